"""The arc variables x̃ and the rows on them that the flow models share (section 3)."""

from roadroute.steiner.models.algebra import Linear, Statement
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.walks import Walk


def add_arcs(model: Model) -> Linear:
    """(29), (41), (60), (71): binary by Lemma 1, and general integers on one-way streets."""
    passes = model.network.passes
    model.x = model.variables(passes.shape, upper=passes, integer=True, start=Walk.per_arc)
    return model.x


def add_circulation(model: Model) -> Linear:
    """There is no (55) or (64), as staying at the depot can be the best plan."""
    net, x = model.network, add_arcs(model)
    model.add("(24), (35), (56), (65) leave each stop", leaves_each_stop(model))
    model.add("(25), (36), (57), (66) leave as often as arrive", net.out_of(x) - net.into(x) == net.surplus)
    return x


def leaves_each_stop(model: Model) -> Statement:
    """A stop that is served is left, unless the tour ends there."""
    net = model.network
    return (net.out_of(model.x) + net.is_end).at(net.stops.node) >= model.y

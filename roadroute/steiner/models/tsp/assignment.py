"""The rows that the arc models of the standard TSP share."""

from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.circulation import add_arcs
from roadroute.steiner.models.model import Model


def add_assignment(model: Model) -> Linear:
    net, x = model.network, add_arcs(model)  # (6)
    model.add("(4) arrive once", net.into(x) == 1)
    model.add("(5) leave once", net.out_of(x) == 1)
    return x

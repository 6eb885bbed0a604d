"""The time-staged models of section 4: TS1, and TS2 with fewer stages."""

import numpy as np

from roadroute.arrays import Bools
from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.circulation import leaves_each_stop
from roadroute.steiner.models.model import Model


def formulate(model: Model, few_stages: bool) -> None:
    net = model.network
    if net.orders:
        where = net.orders.arcs_by_stage()
        r = add_stages(model, len(where), where)
    else:
        stages = int(net.passes.sum())  # |A| on two-way streets
        r = add_stages(model, min(stages, net.longest_tour) if few_stages else stages)
    x, first = model.x, r.rows([0])
    from_depot = net.graph.tail == net.problem.depot
    ends = net.is_depot | net.is_end
    setting_out = first.at(from_depot).sum()
    may_stay = net.problem.depot == net.problem.end and not (net.away & net.stops.compulsory).any()

    model.add("(44) set out in the first stage", setting_out <= 1 if may_stay else setting_out == 1)
    model.add("(45) from the depot only", first.at(~from_depot).sum() == 0)
    model.add("(46) return as often as leave", (net.out_of(x) - net.into(x) - net.surplus).at(ends) == 0)
    model.add("(47), (53) leave each stop", leaves_each_stop(model))
    model.add("(48) drive on in the next stage", staying(model, r).at(~net.is_end) == 0)
    if net.problem.depot != net.problem.end:
        model.add("(48) or stop at the end", staying(model, r).at(net.is_end) >= 0)


def add_stages(model: Model, stages: int, where: Bools | None = None) -> Linear:
    """(49): r[k, a] is 1 if arc a is the k-th to be driven."""
    usable = np.minimum(model.network.passes, 1)
    shape = (max(1, stages), len(usable))
    r = model.variables(shape, upper=usable, integer=True, start=lambda w: w.per_stage(shape[0]), where=where)
    model.x = r.sum(axis=0)
    return r


def staying(model: Model, r: Linear) -> Linear:
    """Arrivals at each node in a stage, less departures in the next."""
    net = model.network
    return net.into(r.rows(slice(-1))) - net.out_of(r.rows(slice(1, None)))

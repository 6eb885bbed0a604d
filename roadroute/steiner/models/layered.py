"""The layered model of the Steiner TSP with time windows (section 5.3, whose rows have no numbers).

Layer k holds the driving after exactly k services. The clock is carried through every node within a
layer, and passes to the next layer only through a service, whose start is the added variable s.
"""

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.timetable import CustomerWindows
from roadroute.steiner.models.walks import trail
from roadroute.steiner.outcome import GraphRoute
from roadroute.steiner.paths.legs import join


def formulate(model: Model) -> None:
    net, graph, table = model.network, model.network.graph, CustomerWindows(model.network.problem)
    n, t, horizon = len(table.node), graph.time, table.horizon
    layers = (n + 1, len(t))
    arcs, places = (net.orders.arcs_by_layer(), net.orders.places()) if net.orders else (None, None)
    x = model.variables(layers, upper=graph.tail != graph.head, integer=True, start=table.driven, where=arcs)
    g = model.variables(layers, start=table.entered, where=arcs)  # the time of entering a driven arc
    y = model.variables((n, n), upper=table.possible_places(), integer=True, start=table.served, where=places)
    s = model.variables((n, n), start=table.started, where=places)  # like y, by place and by customer

    def from_service(per_customer: Linear, at_depot: Floats | Bools) -> Linear:
        return Linear.of(at_depot[None]).above(per_customer.sum_by(table.node, graph.size))

    def to_service(per_customer: Linear, at_end: Floats | Bools) -> Linear:
        return per_customer.sum_by(table.node, graph.size).above(Linear.of(at_end[None]))

    arriving = net.into(x) + from_service(y, net.is_depot)
    leaving = net.out_of(x) + to_service(y, net.is_end)
    time_in = net.into(g + t * x) + from_service(s + table.service * y, np.zeros(graph.size))
    time_out = net.out_of(g) + to_service(s, np.where(net.is_end, horizon, 0.0))
    served_next = y.rows(slice(1, None)).above(Linear.of(np.zeros((1, n))))

    model.add("serve each customer once", y.sum(axis=0) == 1)
    model.add("serve one customer at a time", y.sum(axis=1) == 1)
    model.add("leave as often as arrive", leaving == arriving)
    model.add("time runs on, to the end by T", time_out >= time_in)
    model.add("start after opening", s >= table.opens * y)
    model.add("start before closing", s <= table.closes * y)
    model.add("carry time only on the tour", g <= (horizon - t) * x)
    # Without this the relaxation serves a fraction of each customer in every layer and hardly drives.
    model.add("move on after a service", leaving.rows(slice(1, None)).at(table.node) - served_next >= y)
    if graph.direct:
        model.add("each leg is one arc", x.sum(axis=1) <= 1)

    def read_route(values: Floats) -> GraphRoute:
        order = model.value(y, values).argmax(axis=1).tolist()
        starts = [net.problem.depot, *table.node[order].tolist()]
        legs = zip(model.value(x, values), starts, strict=True)
        return join(order, [np.array(trail(graph, counts, start), dtype=int) for counts, start in legs])

    model.x = x.sum(axis=0)
    model.read_route = read_route

"""The multi-commodity flow model of section 3.4, with the changes of sections 5.1 and 5.2."""

import math

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.circulation import add_circulation
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.models.walks import Walk


def formulate(model: Model) -> None:
    net, x = model.network, add_circulation(model)
    f = add_commodities(model)
    if math.isfinite(net.problem.capacity):
        demand = net.stops.demand[net.away, None]
        model.add("(5.2) load on each arc", (demand * f).sum(axis=0) <= net.problem.capacity * x)


def add_commodities(model: Model) -> Linear:
    """f[k, a]: the commodity of stop k on arc a. With x̃ integral, (42) need not be imposed."""
    net, x, y = model.network, model.x, model.y.at(model.network.away)
    target, size = net.stops.node[net.away], net.graph.size
    f = model.variables((len(target), *x.shape), upper=1, start=_commodities, where=_usable(net))
    left_behind = net.into(f) - net.out_of(f)
    elsewhere = left_behind.select(
        (len(target), max(0, size - 2)), lambda at: at[(np.arange(size) != target[:, None]) & ~net.is_depot]
    )
    at_target = left_behind.select(target.shape, lambda at: at[np.arange(len(target)), target])
    model.add("(37), (18) carry on elsewhere", elsewhere == 0)
    model.add("(38), (17) deliver", at_target == y)
    model.add("(39), (16) load at the depot", left_behind.at(net.is_depot) == -y.column())
    model.add("(40), (15) carry only on the tour", f <= x)
    return f


def _usable(net: ModelGraph) -> Bools | None:
    """A commodity needs just a simple path to its stop, over arcs that are driven before the service."""
    if net.orders is None:
        return None
    usable = np.ones((len(net.stops.node), len(net.graph.tail)), dtype=bool)
    np.logical_and.at(usable, net.stops.of_customer, net.orders.arcs_before())
    usable &= (net.graph.head != net.problem.depot) & (net.graph.tail != net.stops.node[:, None])
    return usable[net.away]


def _commodities(walk: Walk) -> Floats:
    """Each commodity is traced back from its stop, over the arcs by which nodes were first reached."""
    net = walk.network
    target = net.stops.node[net.away]
    f = np.zeros((len(target), len(net.graph.tail)))
    for k in np.flatnonzero(walk.served[net.away]):
        position = walk.first_reached[target[k]]
        while position:
            arc = walk.arcs[position - 1]
            f[k, arc] = 1
            position = walk.first_reached[net.graph.tail[arc]]
    return f

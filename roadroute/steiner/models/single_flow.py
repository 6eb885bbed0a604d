"""The single-commodity flow models of sections 3.2 and 3.3."""

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.models.algebra import Constant, Linear
from roadroute.steiner.models.circulation import add_circulation
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.network import ModelGraph


def formulate(model: Model, strengthened: bool) -> None:
    net = model.network
    add_circulation(model)
    units = net.away.astype(float)  # they add up to n_R - 1
    delivered = fewest_delivered(net)[net.graph.tail] if strengthened else 0.0
    add_commodity(model, units, units.sum() - delivered)


def add_commodity(model: Model, amounts: Floats, most_on_board: Constant) -> Linear:
    """g: what is on board, summed over the passes of an arc. Each stop served takes its amount."""
    net, x, y = model.network, model.x, model.y
    g = model.variables(
        x.shape, start=lambda walk: walk.per_arc(amounts @ walk.served - walk.so_far(amounts))
    )
    left_behind = net.into(g) - net.out_of(g)
    required = np.isin(np.arange(net.graph.size), net.stops.node) & ~net.is_depot
    model.add("(26), (13), (68) deliver", left_behind.at(required) == net.at_nodes(amounts * y).at(required))
    model.add("(27), (69) carry on elsewhere", left_behind.at(~required & ~net.is_depot) == 0)
    model.add("(28), (33), (14), (70) carry only on the tour", g <= most_on_board * x)
    return g


def fewest_delivered(net: ModelGraph) -> Floats:
    """r_i: the fewest required nodes, the depot aside, visited by the time that i is first left."""
    is_stop = np.isin(net.graph.head, net.stops.node[net.away])
    return np.minimum(net.distances(is_stop.astype(float)), float(net.away.sum()))

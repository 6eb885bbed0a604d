"""Fleischmann's model (section 2.3), and its directed form for one-way streets."""

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.circulation import add_circulation
from roadroute.steiner.models.connectivity import Connectivity
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.walks import Walk


def formulate(model: Model) -> None:
    net, graph = model.network, model.network.graph
    if graph.undirected:
        degree = add_edges(model, most=2)  # (22), with Lemma 1
        odd = np.abs(net.surplus)

        def half_degree(walk: Walk) -> Floats:
            ends = np.append(graph.tail[walk.arcs], graph.head[walk.arcs])
            return (np.bincount(ends, minlength=graph.size) - odd) / 2

        most = np.bincount(graph.tail, minlength=graph.size)
        half = model.variables(odd.shape, upper=most, integer=True, start=half_degree)
        model.add("(21) even degrees", degree == 2 * half + odd)
        around = (degree + net.is_end).at(net.stops.node[net.away])
        model.add("(20), (51) for single stops", around >= 2 * model.y.at(net.away))
    else:
        add_circulation(model)
    model.separate = Connectivity(model)  # (20), (51) for all other sets


def add_edges(model: Model, most: int) -> Linear:
    """A variable for each edge, which counts half on each of its arcs. Returns the nodes' degrees."""
    net = model.network
    upper = most * net.passes[::2]
    x = model.variables(
        upper.shape, upper=upper, integer=True, start=lambda w: w.per_arc().reshape(-1, 2).sum(1)
    )
    model.x = 0.5 * x.at(np.arange(len(net.passes)) // 2)
    return 2 * net.out_of(model.x)

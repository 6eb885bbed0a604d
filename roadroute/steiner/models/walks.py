"""From a route to the values of a model's variables, and from counts of arcs back to a route."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.outcome import GraphRoute, GraphVisit
from roadroute.steiner.problem import Graph


class Walk:
    """A known route as the untimed models see it: each stop is served when it is first passed."""

    def __init__(self, network: ModelGraph, route: GraphRoute) -> None:
        self.network = network
        self.route = route
        reversible = network.graph.undirected and network.orders is None
        arcs = _untangled(list(route.arcs)) if reversible else route.arcs
        self.arcs: Ints = np.array(arcs, dtype=int)
        self.served: Bools = np.zeros(len(network.stops.node), dtype=bool)
        self.served[network.stops.of_customer[[visit.customer for visit in route.visits]]] = True

    @cached_property
    def first_reached(self) -> Ints:
        """For each node of the walk, after how many arcs."""
        nodes = np.append(self.network.problem.depot, self.network.graph.head[self.arcs])
        reached = np.zeros(self.network.graph.size, dtype=int)
        distinct, first = np.unique(nodes, return_index=True)
        reached[distinct] = first
        return reached

    def per_arc(self, per_step: Floats | None = None) -> Floats:
        """A quantity summed over the passes of each arc; by default, the passes themselves."""
        return np.bincount(self.arcs, per_step, len(self.network.graph.tail)).astype(float)

    def so_far(self, per_stop: Floats) -> Floats:
        """For each step, a quantity summed over the stops served before it."""
        positions = self.first_reached[self.network.stops.node]
        return np.cumsum(np.bincount(positions, per_stop * self.served, len(self.arcs) + 1), dtype=float)[:-1]

    def per_stage(self, stages: int) -> Floats:
        """One for the arc of each stage. A walk with more arcs is cut short, and is then no solution."""
        arcs = self.arcs[:stages]
        driven = np.zeros((stages, len(self.network.graph.tail)))
        driven[np.arange(len(arcs)), arcs] = 1
        return driven


def trail(graph: Graph, counts: Floats, start: int) -> list[int]:
    """An Euler trail from ``start`` over the arcs that it can reach, each as often as counted."""
    shift = int(graph.undirected)  # an edge may be driven either way, so its two arcs share a count
    left = np.rint(counts[::2] + counts[1::2] if shift else counts).astype(int)
    exits = defaultdict(list)
    for arc in np.flatnonzero(np.repeat(left, 1 + shift)).tolist():
        exits[int(graph.tail[arc])].append(arc)
    ahead: list[int] = []
    behind: list[int] = []
    while True:
        options = exits[int(graph.head[ahead[-1]]) if ahead else start]
        while options and not left[options[-1] >> shift]:
            options.pop()
        if options:
            left[options[-1] >> shift] -= 1
            ahead.append(options[-1])
        elif ahead:
            behind.append(ahead.pop())
        else:
            return behind[::-1]


def route_over(network: ModelGraph, counts: Floats, served: Bools) -> GraphRoute:
    """The route that drives the counted arcs, less any detached loop, and serves these stops."""
    problem, graph = network.problem, network.graph
    arcs = trail(graph, counts, problem.depot)
    waiting = defaultdict(list)
    for index in np.flatnonzero(served[network.stops.of_customer]).tolist():
        waiting[problem.customers[index].node].append(index)
    nodes = [problem.depot, *graph.head[arcs].tolist()]
    visits = []
    if graph.direct:  # every visit on the way needs a customer of its own
        visits = [
            GraphVisit(waiting[nodes[at]].pop(0), at) for at in range(1, len(arcs)) if waiting[nodes[at]]
        ]
    visits += [GraphVisit(index, at) for at, node in enumerate(nodes) for index in waiting.pop(node, [])]
    return GraphRoute(tuple(arcs), tuple(sorted(visits, key=lambda visit: visit.position)))


def _untangled(arcs: list[int]) -> list[int]:
    """Lemma 1: where an arc is driven twice, drop both passes and drive what lies between backwards."""
    while len(set(arcs)) < len(arcs):
        last = {arc: position for position, arc in enumerate(arcs)}
        first = next(position for position, arc in enumerate(arcs) if last[arc] != position)
        again = last[arcs[first]]
        arcs[first : again + 1] = [arc ^ 1 for arc in reversed(arcs[first + 1 : again])]
    return arcs

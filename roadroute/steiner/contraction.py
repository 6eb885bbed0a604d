"""Many shortest paths on a large graph: contract it to a small core that keeps the points, and search that.

As in contraction hierarchies (Geisberger, Sanders, Schultes and Delling, 2008), a node is replaced by
shortcuts between its neighbours, except where a short search finds another path that is no longer.
"""

import heapq

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.compiled import kernel
from roadroute.steiner.dijkstra import Dijkstra
from roadroute.steiner.problem import Graph

# Columns of the arc table. An arc is in two linked lists: out of its tail, and into its head.
TAIL, HEAD, NEXT_OUT, NEXT_IN, FIRST_HALF, SECOND_HALF = range(6)
OUT, IN = 0, 1
NONE = -1
_WITNESS_NODES = 40  # giving up early only costs a needless shortcut
_DENSEST = 150  # a node with more pairs of neighbours stays in the core


class Contraction:
    """Shortest paths between ``points``, over ``arcs``, of which no two are parallel."""

    def __init__(self, graph: Graph, arcs: Ints, weight: Floats, points: Ints) -> None:
        self._given = arcs
        self._table = np.full((4 * len(arcs), 6), NONE, dtype=np.int32)
        self._table[: len(arcs), TAIL] = graph.tail[arcs]
        self._table[: len(arcs), HEAD] = graph.head[arcs]
        weights = np.full(len(self._table), np.inf)
        weights[: len(arcs)] = weight[arcs]
        is_point = np.zeros(graph.size, dtype=np.bool_)
        is_point[points] = True

        in_core, alive = _contract(self._table, weights, len(arcs), is_point, min(_DENSEST, len(points) // 4))
        self._core_node = np.cumsum(in_core) - 1
        kept = np.flatnonzero(alive)
        tail, head = self._core_node[self._table[kept, TAIL]], self._core_node[self._table[kept, HEAD]]
        order = np.lexsort((head, tail))
        self._core = Dijkstra(int(in_core.sum()), tail[order], head[order], weights[kept[order]], kept[order])

    def table(self, nodes: Ints) -> Floats:
        return self._core.table(self._core_node[nodes])

    def sums(self, nodes: Ints, values: Floats) -> Floats:
        totals = values[self._given].tolist()
        shortcuts = self._table[self._table[:, FIRST_HALF] != NONE]
        for first, second in shortcuts[:, FIRST_HALF:].tolist():  # its halves always come before a shortcut
            totals.append(totals[first] + totals[second])
        return self._core.sums(self._core_node[nodes], np.array(totals))

    def paths(self, sources: Ints, targets: Ints, costs: Floats) -> list[Ints]:
        shortcuts = self._core.paths(self._core_node[sources], self._core_node[targets], costs)
        return [self._given[_unpack(self._table, path)] for path in shortcuts]


@kernel
def _link(table: Ints, first: Ints, degree: Ints, alive: Bools, arc: int) -> None:
    for side in (OUT, IN):
        node = table[arc, TAIL + side]
        table[arc, NEXT_OUT + side] = first[node, side]
        first[node, side] = arc
        degree[node, side] += 1
    alive[arc] = True


@kernel
def _unlink(table: Ints, first: Ints, degree: Ints, alive: Bools, arc: int) -> None:
    """The arc keeps its own links, so that a walk along a list may remove as it goes."""
    for side in (OUT, IN):
        node, following = table[arc, TAIL + side], NEXT_OUT + side
        other = first[node, side]
        if other == arc:
            first[node, side] = table[arc, following]
        else:
            while table[other, following] != arc:
                other = table[other, following]
            table[other, following] = table[arc, following]
        degree[node, side] -= 1
    alive[arc] = False


@kernel
def _find_witnesses(
    table: Ints, weight: Floats, first: Ints, entry: int, reach: float, distance: Floats, searched: Ints
) -> None:
    """Label the nodes near the tail of ``entry`` with their distance from it, avoiding its head."""
    source, avoided = np.int64(table[entry, TAIL]), table[entry, HEAD]
    distance[source], searched[source] = 0.0, entry
    queue = [(0.0, source)]
    settled = 0
    while len(queue) and settled < _WITNESS_NODES:
        so_far, node = heapq.heappop(queue)
        if so_far > distance[node]:
            continue
        settled += 1
        arc = first[node, OUT]
        while arc != NONE:
            head, onward = np.int64(table[arc, HEAD]), so_far + weight[arc]
            if head != avoided and onward <= reach and (searched[head] != entry or onward < distance[head]):
                distance[head], searched[head] = onward, entry
                heapq.heappush(queue, (onward, head))
            arc = table[arc, NEXT_OUT]


@kernel
def _contract(table: Ints, weight: Floats, count: int, is_point: Bools, densest: int) -> tuple[Bools, Bools]:
    """Contract the least connected nodes first. Returns the nodes and arcs that remain."""
    size = len(is_point)
    first = np.full((size, 2), NONE, dtype=np.int32)
    degree = np.zeros((size, 2), dtype=np.int32)
    alive = np.zeros(len(table), dtype=np.bool_)
    for given in range(count):
        _link(table, first, degree, alive, given)
    in_core = np.ones(size, dtype=np.bool_)
    distance, searched = np.zeros(size), np.full(size, NONE, dtype=np.int32)

    pairs_allowed = 1
    while pairs_allowed <= densest:
        for node in range(size):
            pairs = degree[node, OUT] * degree[node, IN]
            if is_point[node] or not in_core[node] or pairs > pairs_allowed or count + pairs > len(table):
                continue
            in_core[node] = False
            longest, way_out = 0.0, np.int64(first[node, OUT])
            while way_out != NONE:
                longest, way_out = max(longest, weight[way_out]), table[way_out, NEXT_OUT]
            entry = np.int64(first[node, IN])
            while entry != NONE:
                source = table[entry, TAIL]
                _find_witnesses(table, weight, first, entry, weight[entry] + longest, distance, searched)
                way_out = first[node, OUT]
                while way_out != NONE:
                    target, through = table[way_out, HEAD], weight[entry] + weight[way_out]
                    if searched[target] != entry or through < distance[target]:
                        rival = np.int64(first[source, OUT])
                        while rival != NONE and table[rival, HEAD] != target:
                            rival = table[rival, NEXT_OUT]
                        if rival != NONE:
                            _unlink(table, first, degree, alive, rival)
                        table[count, TAIL], table[count, HEAD], weight[count] = source, target, through
                        table[count, FIRST_HALF], table[count, SECOND_HALF] = entry, way_out
                        _link(table, first, degree, alive, count)
                        count += 1
                    way_out = table[way_out, NEXT_OUT]
                entry = table[entry, NEXT_IN]
            for side in (OUT, IN):
                while first[node, side] != NONE:
                    _unlink(table, first, degree, alive, np.int64(first[node, side]))
        pairs_allowed += 1 + pairs_allowed // 5
    return in_core, alive


@kernel
def _unpack(table: Ints, path: Ints) -> Ints:
    """The given arcs that a path of shortcuts stands for."""
    pending = [np.int64(arc) for arc in path[::-1]]
    found = []
    while len(pending):
        arc = pending.pop()
        if table[arc, FIRST_HALF] == NONE:
            found.append(arc)
        else:
            pending.append(np.int64(table[arc, SECOND_HALF]))
            pending.append(np.int64(table[arc, FIRST_HALF]))
    return np.array(found)

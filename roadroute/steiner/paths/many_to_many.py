"""Shortest paths between many points of a large graph, compiled and on all cores.

Sources that lie close together have nearly the same shortest-path tree. So one tree puts the nodes in
order, and sweeps in that order correct the labels of a whole batch of sources, side by side in vector
registers, until none changes. That is Bellman-Ford, and exact whatever the order.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import kernel
from roadroute.steiner.paths.dijkstra import Dijkstra

_BATCH = 32
_STAGES = 24
_THREADS = min(8, os.cpu_count() or 1)


class ManyToMany(Dijkstra):
    def table(self, nodes: Ints) -> Floats:
        table = np.empty((len(nodes), len(nodes)))

        def fill(batch: tuple[Ints, Ints]) -> None:
            rows, order = batch
            table[rows] = _sweep(*self._arrays, order, nodes[rows])[nodes].T

        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(fill, self._batches(nodes)))
        return table

    def sums(self, nodes: Ints, values: Floats) -> Floats:
        by_slot = np.ascontiguousarray(values[:, self._arcs].T)

        def row(source: int) -> Floats:
            return _search(*self._arrays, source, np.inf, by_slot)[2][nodes]

        with ThreadPoolExecutor(_THREADS) as pool:
            return np.ascontiguousarray(np.array(list(pool.map(row, nodes.tolist()))).transpose(2, 0, 1))

    def _tree(self, source: int, limit: float) -> tuple[Floats, Ints]:
        return _search(*self._arrays, source, limit, np.zeros((len(self._arcs), 0)))[:2]

    @property
    def _arrays(self) -> tuple[Ints, Ints, Floats]:
        return self._matrix.indptr, self._matrix.indices, self._matrix.data

    def _batches(self, nodes: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Positions in ``nodes`` of sources near each other, and all nodes by distance from the first."""
        waiting = np.arange(len(nodes))
        while len(waiting):
            distance, _ = self._tree(int(nodes[waiting[0]]), np.inf)
            waiting = waiting[np.argsort(distance[nodes[waiting]], kind="stable")]
            yield waiting[:_BATCH], np.argsort(distance).astype(np.int32)
            waiting = waiting[_BATCH:]


@kernel
def _search(
    starts: Ints, heads: Ints, weights: Floats, source: int, limit: float, values: Floats
) -> tuple[Floats, Ints, Floats]:
    """Dijkstra's algorithm: each node's distance, the node before it, and each column summed on the way."""
    size = len(starts) - 1
    distance, total = np.full(size, np.inf), np.full((size, values.shape[1]), np.inf)
    before, by = np.full(size, -1, dtype=np.int32), np.full(size, -1, dtype=np.int32)
    distance[source] = 0.0
    # A binary heap on two arrays, which is twice as quick as heapq on tuples. Each arc enters at most once.
    keys, queued, count = np.zeros(len(heads) + 2), np.full(len(heads) + 2, source, dtype=np.int32), 1
    while count:
        so_far, node, count, at = keys[0], queued[0], count - 1, 0
        while 2 * at + 1 < count:  # the last entry stands at ``count``, so it can be compared as a sibling
            child = 2 * at + 1 + (keys[2 * at + 2] < keys[2 * at + 1])
            if keys[child] >= keys[count]:
                break
            keys[at], queued[at], at = keys[child], queued[child], child
        keys[at], queued[at] = keys[count], queued[count]
        if so_far > limit:
            break
        if so_far > distance[node]:
            continue
        for column in range(values.shape[1]):
            total[node, column] = (
                0.0 if node == source else total[before[node], column] + values[by[node], column]
            )
        for arc in range(starts[node], starts[node + 1]):
            head, onward = heads[arc], so_far + weights[arc]
            if onward < distance[head]:
                distance[head], before[head], by[head] = onward, node, arc
                at, count = count, count + 1
                while at and keys[(at - 1) >> 1] > onward:
                    keys[at], queued[at], at = keys[(at - 1) >> 1], queued[(at - 1) >> 1], (at - 1) >> 1
                keys[at], queued[at] = onward, head
    return distance, before, total


@kernel
def _sweep(starts: Ints, heads: Ints, weights: Floats, order: Ints, sources: Ints) -> Floats:
    """The distance to each node, a row each, from each source."""
    size, lanes = len(order), len(sources)
    distance = np.full((size, lanes), np.inf)
    rank = np.empty(size, dtype=np.int32)
    for position in range(size):
        rank[order[position]] = position
    changed = np.zeros(size, dtype=np.bool_)
    for lane in range(lanes):
        distance[sources[lane], lane], changed[rank[sources[lane]]] = 0.0, True
    here = np.empty(lanes)
    for stage in range(1, _STAGES + 1):  # the near nodes settle before the far ones are touched
        end = size * stage // _STAGES
        busy, outwards = True, True
        while busy:
            busy = False
            for step in range(end):
                position = step if outwards else end - 1 - step
                if not changed[position]:
                    continue
                changed[position], busy, node = False, True, order[position]
                for lane in range(lanes):
                    here[lane] = distance[node, lane]
                for arc in range(starts[node], starts[node + 1]):
                    there, weight, better = distance[heads[arc]], weights[arc], 0
                    for lane in range(lanes):
                        old, new = there[lane], here[lane] + weight
                        better += new < old
                        there[lane] = new if new < old else old
                    if better:
                        changed[rank[heads[arc]]] = True
            outwards = not outwards
    return distance

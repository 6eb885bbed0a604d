"""Shortest paths by SciPy's Dijkstra, which needs no preparation and so suits small jobs."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.problem import Graph, tolerance

_CELLS_AT_ONCE = 4_000_000  # bounds the memory that the trees take


def reached(size: int, tail: Ints, head: Ints, sources: Sequence[int]) -> Bools:
    """The nodes to which these arcs lead from any of the sources."""
    links = csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
    found = np.zeros(size, dtype=bool)
    for source in sources:
        found[source] = True  # a fleet may have a thousand starts, which all lead to the same stops
        if not found[links.indices[links.indptr[source] : links.indptr[source + 1]]].all():
            found[breadth_first_order(links, source, return_predecessors=False)] = True
    return found


class Dijkstra:
    """``arcs`` are those to use: at most one between two nodes, sorted by tail and then head."""

    def __init__(self, graph: Graph, arcs: Ints, weight: Floats) -> None:
        self._size = graph.size
        self._arcs = arcs
        tail, head = graph.tail[arcs].astype(np.int64), graph.head[arcs]
        self._keys = tail * graph.size + head
        starts = np.searchsorted(tail, np.arange(graph.size + 1))
        # Built from its parts, the matrix keeps arcs of weight zero.
        parts = (weight[arcs].astype(np.float64), head.astype(np.int32), starts.astype(np.int32))
        self._matrix = csr_array(parts, shape=(graph.size, graph.size))

    def table(self, nodes: Ints) -> Floats:
        step = max(1, _CELLS_AT_ONCE // self._size)
        batches = (nodes[first : first + step] for first in range(0, len(nodes), step))
        return np.vstack([dijkstra(self._matrix, indices=batch)[:, nodes] for batch in batches])

    def sums(self, nodes: Ints, values: Floats) -> Floats:
        """For each row of ``values`` and each two nodes, the sum over the arcs of their path."""
        table = np.empty((len(values), len(nodes), len(nodes)))
        for row, source in enumerate(nodes.tolist()):
            distance, before = self._tree(source, np.inf)
            reached = np.flatnonzero(before >= 0)
            total = np.tile(np.where(np.isfinite(distance), 0.0, np.inf), (len(values), 1))
            total[:, reached] = values[:, self._between(before[reached], reached)]
            # Each pass doubles the stretch of the tree that a node has summed.
            above = np.where(before >= 0, before, source)
            while (above != source).any():
                total, above = total + total[:, above], above[above]
            table[:, row] = total[:, nodes]
        return table

    def paths(self, sources: Ints, targets: Ints, costs: Floats) -> list[Ints]:
        found: dict[int, Ints] = {}
        for source in np.unique(sources):
            wanted = np.flatnonzero(sources == source)
            furthest = float(costs[wanted].max())
            _, before = self._tree(int(source), furthest + tolerance(furthest))
            for pair in wanted.tolist():
                found[pair] = self._path(before, int(source), int(targets[pair]))
        return [found[pair] for pair in range(len(sources))]

    def path(self, source: int, target: int, limit: float) -> tuple[float, Ints | None]:
        """The path and its weight, if that is within the limit."""
        distance, before = self._tree(source, limit)
        weight = float(distance[target])
        return weight, self._path(before, source, target) if weight < np.inf else None

    def _tree(self, source: int, limit: float) -> tuple[Floats, Ints]:
        """Each node's distance, up to the limit, and the node before it, or a negative number."""
        distance, before = dijkstra(self._matrix, indices=source, limit=limit, return_predecessors=True)
        return distance, before

    def _path(self, before: Ints, source: int, target: int) -> Ints:
        backwards = [target]
        while backwards[-1] != source:
            backwards.append(int(before[backwards[-1]]))
        nodes = np.array(backwards[::-1], dtype=np.int64)
        return self._between(nodes[:-1], nodes[1:])

    def _between(self, tails: Ints, heads: Ints) -> Ints:
        return self._arcs[np.searchsorted(self._keys, tails.astype(np.int64) * self._size + heads)]

"""Separation of the connectivity constraints (2), (20) and (51), by maximum flows."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from roadroute.arrays import Bools, Floats
from roadroute.steiner.models.model import Model
from roadroute.steiner.solvers import Cut
from roadroute.steiner.solvers.mip import VIOLATION

_UNIT = 10**8  # SciPy's flows are integers of 32 bits


class Connectivity:
    """A set without the depot is entered at least y times, for each stop in it.

    An edge counts half in each direction. The tour need not leave a set that holds its end, so on an
    undirected graph such a set is credited with half an entry.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._net = model.network
        self._credit = 0.5 if self._net.graph.undirected else 0.0

    @cached_property
    def _matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self._model.x.matrix(self._model.width), self._model.y.matrix(self._model.width)

    def __call__(self, values: Floats, integral: bool) -> Iterator[Cut]:
        x, y = (matrix @ np.append(values, 1.0) for matrix in self._matrices)
        y = y * self._net.away
        support = self._support(x)
        sets = self._detached(support, y)
        if not sets and not integral:
            sets = self._thinly_attached(support, y)
        return (self._cut(inside, y) for inside in sets)

    def _support(self, x: Floats) -> sparse.csr_array:
        """Capacities, with a last node that feeds one unit to the depot."""
        graph, problem, used = self._net.graph, self._net.problem, x > 1e-9
        tail = np.append(graph.tail[used], [problem.depot, graph.size])
        head = np.append(graph.head[used], [problem.end, problem.depot])
        shape = (graph.size + 1, graph.size + 1)
        support = sparse.csr_array((np.append(x[used], [self._credit, 1]), (tail, head)), shape=shape)
        support.data = np.rint(np.minimum(support.data, 1) * _UNIT).astype(np.int32)
        support.eliminate_zeros()
        return support

    def _detached(self, support: sparse.csr_array, y: Floats) -> list[Bools]:
        part = connected_components(support, directed=False)[1][:-1]
        wanted = set(part[self._net.stops.node[y > VIOLATION]].tolist()) - {part[self._net.problem.depot]}
        return [part == label for label in sorted(wanted)]

    def _thinly_attached(self, support: sparse.csr_array, y: Floats) -> list[Bools]:
        source, nodes = self._net.graph.size, self._net.stops.node
        sets: list[Bools] = []
        covered = np.zeros(source, dtype=bool)
        for stop in np.argsort(-y, kind="stable")[: np.count_nonzero(y > VIOLATION)]:
            node = int(nodes[stop])
            if covered[node]:
                continue
            flow = maximum_flow(support, source, node)
            if flow.flow_value < (y[stop] - 2 * VIOLATION) * _UNIT:
                spare = (support - flow.flow) > 0
                inside = np.zeros(source, dtype=bool)
                inside[breadth_first_order(spare.T.tocsr(), node, return_predecessors=False)] = True
                sets.append(inside)
                covered |= inside
        return sets

    def _cut(self, inside: Bools, y: Floats) -> Cut:
        net, (arcs, stops) = self._net, self._matrices
        entering = inside[net.graph.head] & ~inside[net.graph.tail]
        likeliest = np.arange(len(y)) == np.argmax(y * inside[net.stops.node])
        level = entering.astype(float) @ arcs - likeliest.astype(float) @ stops
        columns = np.flatnonzero(level[:-1])
        return Cut(columns, level[columns], lower=-level[-1] - self._credit * inside[net.problem.end])

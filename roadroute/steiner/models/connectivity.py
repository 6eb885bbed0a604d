"""Separation of the connectivity constraints (2), (20) and (51), by minimum cuts."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.mincut import minimum_cuts
from roadroute.steiner.models.model import Model
from roadroute.steiner.solvers import Cut
from roadroute.steiner.solvers.mip import VIOLATION
from roadroute.steiner.support import Support


class Connectivity:
    """A set without the depot is entered at least y times, for each stop in it.

    An edge counts half in each direction. The tour need not leave a set that holds its end, so on an
    undirected graph such a set is credited with half an entry.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._net = model.network
        self._engine = Engine()
        self._credit = 0.5 if self._net.graph.undirected else 0.0

    @cached_property
    def _matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self._model.x.matrix(self._model.width), self._model.y.matrix(self._model.width)

    def __call__(self, values: Floats, integral: bool) -> Iterator[Cut]:
        x, y = (matrix @ np.append(values, 1.0) for matrix in self._matrices)
        y = y * self._net.away
        support = self._support(x, y)
        sets = self._detached(support)
        if not sets and not integral:
            sets = self._thinly_attached(support)
        return (self._cut(inside, y) for inside in sets)

    def _support(self, x: Floats, y: Floats) -> Support:
        """Each node is served as far as its likeliest stop."""
        graph, problem = self._net.graph, self._net.problem
        served = np.zeros(graph.size)
        np.maximum.at(served, self._net.stops.node, y)
        served[problem.depot] = 0
        tail, head = np.append(graph.tail, problem.depot), np.append(graph.head, problem.end)
        return Support.of(served, tail.astype(np.int64), head.astype(np.int64), np.append(x, self._credit))

    def _detached(self, support: Support) -> list[Bools]:
        part = support.components()
        wanted = set(part[support.served > VIOLATION].tolist()) - {part[self._net.problem.depot]}
        return [part == label for label in sorted(wanted)]

    def _thinly_attached(self, support: Support) -> list[Bools]:
        sinks = np.argsort(-support.served, kind="stable")[: np.count_nonzero(support.served > VIOLATION)]
        depot, depth = self._net.problem.depot, 2 * VIOLATION
        found = minimum_cuts(support, depot, sinks[:, None], depth=depth, engine=self._engine)
        return [inside for _, inside in found]

    def _cut(self, inside: Bools, y: Floats) -> Cut:
        net, (arcs, stops) = self._net, self._matrices
        entering = inside[net.graph.head] & ~inside[net.graph.tail]
        likeliest = np.arange(len(y)) == np.argmax(y * inside[net.stops.node])
        level = entering.astype(float) @ arcs - likeliest.astype(float) @ stops
        columns = np.flatnonzero(level[:-1])
        return Cut(columns, level[columns], lower=-level[-1] - self._credit * inside[net.problem.end])

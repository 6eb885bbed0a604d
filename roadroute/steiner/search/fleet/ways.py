"""The paths on offer between the stops and the vehicles' starts and ends."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.engine import Engine
from roadroute.steiner.legs import Legs, Pairs
from roadroute.steiner.pareto import Fronts, Paths
from roadroute.steiner.problem import Customer, Graph, Problem
from roadroute.steiner.run import Run

_CLOSURE_POINTS = 400


class Ways(Protocol):
    def options(self, tail: int, head: int) -> list[tuple[float, float]]:
        """The (cost, time) of each path between two points, the cheapest first."""

    def arcs(self, pairs: Pairs, times: Sequence[float]) -> list[Ints]:
        """The arcs of the option with this time, for each pair."""


class Extremes:
    """The cheapest and the quickest path of each pair. Without a clock, every time is zero."""

    def __init__(self, graph: Graph, nodes: Sequence[int], timed: bool) -> None:
        self._direct = graph.direct
        self._cheapest = self._quickest = Legs(graph, nodes)
        self.cost = self.quick_cost = self._cheapest.cost
        self.time = self.cheap_time = np.where(np.isinf(self.cost), np.inf, 0.0)
        if timed:
            self.time = self.cheap_time = self._cheapest.sums(graph.time)
            scaled = graph.cost * graph.time.sum(), graph.time * graph.cost.sum()
            if not (graph.cost.any() and np.allclose(*scaled, rtol=1e-13, atol=0)):
                self._quickest = Legs(graph, nodes, graph.time)
                self.time, self.quick_cost = self._quickest.cost, self._quickest.sums(graph.cost)
        self.differ = bool((self.cheap_time > self.time + 1e-9).any())
        if not self.differ:
            self.time, self.quick_cost = self.cheap_time, self.cost

    def least_time(self) -> Floats:
        """A lower bound on the time between two points, whatever is served on the way."""
        if not self._direct:
            return self.time
        if len(self.time) > _CLOSURE_POINTS:
            return np.zeros_like(self.time)
        least = self.time.copy()  # in a matrix instance a detour can be a short cut
        for via in range(len(least)):
            np.minimum(least, least[:, via, None] + least[via], out=least)
        return least

    def options(self, tail: int, head: int) -> list[tuple[float, float]]:
        options = [(self.cost.item(tail, head), self.cheap_time.item(tail, head))]
        if self.time[tail, head] < options[0][1]:
            options.append((self.quick_cost.item(tail, head), self.time.item(tail, head)))
        return options if options[0][0] < np.inf else []

    def arcs(self, pairs: Pairs, times: Sequence[float]) -> list[Ints]:
        hurried = [pair for pair, time in zip(pairs, times, strict=True) if time < self.cheap_time[pair]]
        quick = dict(zip(hurried, self._quickest.paths(hurried), strict=True))
        return [quick.get(pair, path) for pair, path in zip(pairs, self._cheapest.paths(pairs), strict=True)]

    def cheapest_paths(self) -> Paths:
        tail, head = np.nonzero(np.isfinite(self.cost))
        return Paths(tail, head, self.cost[tail, head], self.cheap_time[tail, head])


class Pareto:
    """Every path that no other beats on both cost and time, if ``complete``."""

    def __init__(self, problem: Problem, nodes: Sequence[int], room: Floats, run: Run) -> None:
        between = tuple(Customer(node) for node in nodes[1:-1])
        self._fronts = Fronts(
            replace(problem, depot=nodes[0], customers=between, end=nodes[-1]), run, Engine()
        )
        self._fronts.refine(room, run)
        self.complete = self._fronts.complete()
        self.paths = self._fronts.paths()
        self._size = len(nodes)
        self._first = np.searchsorted(
            self.paths.tail * self._size + self.paths.head, np.arange(self._size**2 + 1)
        )

    def options(self, tail: int, head: int) -> list[tuple[float, float]]:
        own = slice(*self._first[tail * self._size + head :][:2])
        return list(zip(self.paths.cost[own].tolist(), self.paths.time[own].tolist(), strict=True))[::-1]

    def arcs(self, pairs: Pairs, times: Sequence[float]) -> list[Ints]:
        return [self._fronts.arcs(*pair, time) for pair, time in zip(pairs, times, strict=True)]

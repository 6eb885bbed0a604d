"""The legs between points, as a list of Pareto paths or as matrices of each pair's two extremes."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.legs import Legs, Pairs
from roadroute.steiner.pareto import Paths
from roadroute.steiner.problem import Problem

# For pairs of a problem's points, the arcs of the cheapest path that takes no longer than each time.
Trace = Callable[[Pairs, Sequence[float]], list[Ints]]


class Extremes(NamedTuple):
    """The cheapest leg of each pair with its time, and the quickest with its cost. Infinite if none."""

    cost: Floats
    cheap_time: Floats
    quick_cost: Floats
    time: Floats

    @classmethod
    def untimed(cls, cost: Floats) -> "Extremes":
        time = np.zeros(cost.shape)  # takes no memory until it is written to
        time[np.isinf(cost)] = np.inf
        return cls(cost, time, cost, time)

    @property
    def differ(self) -> bool:
        return self.cheap_time is not self.time

    def delayed(self, extra: Floats) -> "Extremes":
        """With this much added to the time of each leg."""
        if not extra.any():
            return self
        time = self.time + extra
        return self._replace(time=time, cheap_time=self.cheap_time + extra if self.differ else time)


Table = Paths | Extremes


class Found(NamedTuple):
    """The legs of one profile, with the times of driving alone."""

    table: Table
    trace: Trace | None
    delays: tuple[Floats, ...] = ()  # under traffic, those of the cheapest legs and of the quickest


def shortest_paths(problem: Problem, time_weight: float = 0.0, *, hurry: bool = True) -> Found:
    """The cheapest path has the least cost plus ``time_weight`` times its time. Untimed legs take none."""
    graph, points = problem.graph, problem.points
    weight = graph.time if math.isinf(time_weight) else graph.cost + time_weight * graph.time
    cheapest = quickest = Legs(graph, points, weight if time_weight else None)
    varying = [graph.delay] if graph.delay is not None and "traffic" in problem.rules else []
    table, delays = Extremes.untimed(cheapest.cost), list[Floats]()
    if problem.timed:
        cost, time, *delays = cheapest.all_sums([graph.cost, graph.time, *varying])
        cost = cost if time_weight else cheapest.cost
        table, delays = Extremes(cost, time, cost, time), delays * 2
        if hurry and not (graph.proportional or math.isinf(time_weight)):
            quickest = Legs(graph, points, graph.time)
            if (time > quickest.cost + 1e-9).any():
                quick_cost, *delays[1:] = quickest.all_sums([graph.cost, *varying])
                table = table._replace(quick_cost=quick_cost, time=quickest.cost)

    def trace(pairs: Pairs, times: Sequence[float]) -> list[Ints]:
        hurried = [pair for pair, time in zip(pairs, times, strict=True) if time < table.cheap_time[pair]]
        quick = dict(zip(hurried, quickest.paths(hurried), strict=True))
        return [quick.get(pair, path) for pair, path in zip(pairs, cheapest.paths(pairs), strict=True)]

    return Found(table, trace, tuple(delays))


def paths_of(table: Extremes) -> Paths:
    """The cheapest legs alone."""
    tail, head = np.nonzero(np.isfinite(table.cost))
    return Paths(tail, head, table.cost[tail, head], table.cheap_time[tail, head])


def extremes_of(paths: Paths, size: int) -> Extremes:
    pair = paths.tail * size + paths.head
    quickest, cheapest = np.diff(pair, prepend=-1) != 0, np.diff(pair, append=-1) != 0
    matrices = np.full((4, size * size), np.inf)
    matrices[:2, pair[cheapest]] = paths.cost[cheapest], paths.time[cheapest]
    matrices[2:, pair[quickest]] = paths.cost[quickest], paths.time[quickest]
    return Extremes(*matrices.reshape(4, size, size))


def closed(matrix: Floats) -> Floats:
    """One vehicle's matrix with the end, its last point, as column 0: a route becomes a cycle."""
    return np.column_stack([matrix[:-1, -1], matrix[:-1, 1:-1]])

"""The legs between points, as a list of Pareto paths or as matrices of each pair's two extremes."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.paths.legs import Legs, Pairs
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Graph, Problem

# For pairs of a problem's points, the arcs of the cheapest path that takes no longer than each time.
Trace = Callable[[Pairs, Sequence[float]], list[Ints]]
Weighing = tuple[int, float]  # a mode, and what a unit of time weighs against one of cost
_SEARCHES = 300  # from one point each, for the cheapest paths at the vehicles' own rates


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


class FoundLegs(NamedTuple):
    """The legs of one profile, with the times of driving alone."""

    table: Table
    trace: Trace | None
    delays: tuple[Floats, ...] = ()  # under traffic, those of the cheapest legs and of the quickest


def blend(graph: Graph, time_weight: float) -> Floats:
    """Each arc's cost plus so much of its time."""
    if not time_weight:
        return graph.cost
    return graph.time if math.isinf(time_weight) else graph.cost + time_weight * graph.time


def delays_of(problem: Problem) -> list[Floats]:
    """The arcs' delays, if they count."""
    delay = problem.graph.delay
    return [delay] if delay is not None and "traffic" in problem.rules else []


class ShortestPaths:
    """The cheapest and the quickest paths between a problem's points. ``watch`` precedes each search."""

    def __init__(self, problem: Problem, watch: Callable[[], None]) -> None:
        self._problem, self._watch, self._varying = problem, watch, delays_of(problem)

    @cached_property
    def _quickest(self) -> Legs:
        graph = self._problem.graph
        self._watch()
        return Legs(graph, self._problem.points, graph.time, [graph.cost, *self._varying])

    def weighing(self, time_weight: float = 0.0) -> FoundLegs:
        """The cheapest path has the least cost plus so much of its time. Untimed legs take none."""
        problem, graph, delays = self._problem, self._problem.graph, list[Floats]()
        self._watch()
        if problem.timed:
            summed = [graph.cost] * bool(time_weight) + [graph.time, *self._varying]
            cheapest = Legs(graph, problem.points, blend(graph, time_weight), summed)
            cost, time, *delays = cheapest.summed if time_weight else [cheapest.cost, *cheapest.summed]
            table, delays = Extremes(cost, time, cost, time), delays * 2
        else:
            cheapest = Legs(graph, problem.points, blend(graph, time_weight))
            table = Extremes.untimed(cheapest.cost)
        quickest = cheapest
        if problem.timed and not (graph.proportional or math.isinf(time_weight)):
            quickest, (quick_cost, *quick_delays) = self._quickest, self._quickest.summed
            if (table.time > quickest.cost + 1e-9).any():
                table, delays[1:] = table._replace(quick_cost=quick_cost, time=quickest.cost), quick_delays

        def trace(pairs: Pairs, times: Sequence[float]) -> list[Ints]:
            pressed = [pair for pair, time in zip(pairs, times, strict=True) if time < table.cheap_time[pair]]
            quick = dict(zip(pressed, quickest.paths(pressed), strict=True))
            return [quick.get(pair, path) for pair, path in zip(pairs, cheapest.paths(pairs), strict=True)]

        return FoundLegs(table, trace, tuple(delays))


def shared_weights(wanted: Iterable[Weighing], points: int) -> dict[Weighing, Weighing]:
    """Each weight of time takes a search from every point. Where there are too many, near ones share one."""
    shared = {own: own for own in wanted}
    modes = {mode for mode, _ in shared}
    most = max(1 if len(modes) > 1 else 2, _SEARCHES // (points * len(modes) or 1))
    for mode in modes:
        weights = sorted(weight for own, weight in shared if own == mode and 0 < weight < math.inf)
        for near in np.array_split(weights, most) if len(weights) > most else ():
            shared |= {(mode, weight): (mode, near.item(len(near) // 2)) for weight in near.tolist()}
    return shared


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

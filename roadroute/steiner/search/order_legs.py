"""An instance whose legs are found only when an order drives them. Timing n stops then takes n searches."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.paths.legs import Pairs, SinglePaths
from roadroute.steiner.problem import Problem
from roadroute.steiner.search.building import blank_instance, weighings
from roadroute.steiner.search.leg_table import blend


class OrderLegs:
    """The same legs as `shortest_instance` has. Those not yet asked for are missing from ``instance``."""

    def __init__(self, problem: Problem, *, quickest_too: bool = True) -> None:
        self.instance, self._graph = blank_instance(problem), problem.graph
        self._weighings = weighings(problem)
        self._quickest_too = quickest_too and problem.timed and not problem.graph.proportional
        self._arcs: dict[tuple[int, int, int], tuple[Ints, Ints] | None] = {}

        @cache
        def paths(mode: int, weight: float) -> SinglePaths:
            own = [node for v in problem.fleet if v.profile == mode for node in (v.start, v.end)]
            nodes = [*own, *(customer.nodes[mode] for customer in problem.customers)]
            return SinglePaths(problem.graph, nodes, blend(problem.graph, weight))

        self._paths = paths

    def exists(self, profile: int, tail: int, head: int) -> bool:
        """Whether there is a leg. If so, the instance has it from now on."""
        if (profile, tail, head) not in self._arcs:
            self._arcs[profile, tail, head] = self._find(profile, tail, head)
        return self._arcs[profile, tail, head] is not None

    def trace(self, profile: int, pairs: Pairs, drives: Sequence[float]) -> list[Ints]:
        """The arcs of each pair's cheapest path or, if that takes longer than its drive, of the quickest."""
        instance, paths = self.instance, []
        for (tail, head), drive in zip(pairs, drives, strict=True):
            both = self._arcs[profile, tail, head]
            assert both is not None
            usual = instance.all_extremes[profile].cheap_time[tail, head] - instance.standing(
                tail, head, profile
            )
            paths.append(both[bool(drive < usual)])
        return paths

    def _find(self, profile: int, tail: int, head: int) -> tuple[Ints, Ints] | None:
        instance, graph, (mode, weight) = self.instance, self._graph, self._weighings[profile]
        ends = instance.places[profile, [tail, head]].tolist()
        if (cheapest := self._paths(mode, weight).arcs(*ends)) is None:
            return None
        quickest = (
            self._paths(mode, math.inf).arcs(*ends) if self._quickest_too and weight < math.inf else None
        )
        if quickest is None or graph.time[quickest].sum() >= graph.time[cheapest].sum():
            quickest = cheapest
        legs, standing = instance.all_extremes[profile], instance.standing(tail, head, profile)
        for arcs, cost, time in (
            (cheapest, legs.cost, legs.cheap_time),
            (quickest, legs.quick_cost, legs.time),
        ):
            cost[tail, head] = graph.cost[arcs].sum()
            time[tail, head] = graph.time[arcs].sum() * instance.timed + standing
        for arcs, delay in zip((cheapest, quickest), instance.delays[profile], strict=False):
            delay[tail, head] = np.asarray(graph.delay)[arcs].sum()
        return cheapest, quickest

"""The best plan and the best bound so far."""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from operator import le

import numpy as np

from roadroute.progress import Progress
from roadroute.steiner.outcome import BUILTIN, RELOAD, GraphRoute, Outcome
from roadroute.steiner.paths.legs import join
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.result import relative_gap
from roadroute.steiner.run import Run
from roadroute.steiner.search.bounds import value_step, worst_value
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.schedule import Broken, Schedule, is_plan, schedule, shortfall

_REMEMBERED_ROUTES = 256
_BRIEF_S = 0.1
Orders = Iterable[tuple[int, Sequence[int]]]  # the kind of vehicle and the stops of each route
Rank = tuple[float, ...]  # the priority and the stops left out, and the longest duty or the most stops
SERVING_ALL: Rank = (0.0, 0)  # how the rank of a plan that leaves out nothing begins


def same_rank(one: Rank, other: Rank) -> bool:
    """As far as both go."""
    return all(abs(a - b) <= tolerance(b) for a, b in zip(one, other, strict=False))


class Incumbent:
    """Plans are compared by rank and then by value, and less is better. Several threads may offer them.

    Bounds are given on the plans that are better than ours.
    """

    def __init__(self, instance: Instance, run: Run, bound: float = -math.inf) -> None:
        self.run, self.solver = run, BUILTIN
        self.routes: list[Schedule] | None = None
        self.rank: Rank = (math.inf,) * 3
        self.value = self.cost = math.inf
        self.sighted = math.inf  # the value of a plan that another thread holds
        self.bounds: dict[Rank, float] = {(): bound}  # see `raise_bound`
        self.least_missing = 0  # of the stops that are alive, no plan leaves out fewer
        self._floors: dict[Rank, float] = {}
        self._shown = math.inf, -math.inf
        self._lock, self._timing = threading.RLock(), threading.Lock()
        self.timing_s = 0.0  # how long it has lately taken to time a plan
        self._over: Instance | None = None  # whose legs the routes drive, if not ours
        self.instance = instance
        self.rest_on(instance)

    def rest_on(self, instance: Instance) -> None:
        """Go on with more legs between the same points."""
        former = self.routes, self.rank, self.value, self.cost, self.instance
        self.instance, self._step = instance, value_step(instance)
        self.ceiling = worst_value(instance) + max(self._step, 1.0)  # no plan's value is this high
        self._schedule = lru_cache(_REMEMBERED_ROUTES)(partial(schedule, instance))
        if self.routes:
            self.value = self.value if self._over else math.inf
            self.offer([(route.kind, route.points[1:-1]) for route in self.routes])
            if self.value > former[2] + tolerance(former[2]):  # more legs can crowd out the best labels
                self.routes, self.rank, self.value, self.cost, self._over = former

    @property
    def order(self) -> list[int]:
        """The stops of a lone vehicle."""
        return list(self.routes[0].points[1:-1]) if self.routes else []

    @property
    def serves_all(self) -> bool:
        """Whether there is a plan, and it leaves out no stop that it owes."""
        return self.routes is not None and not self.rank[1]

    @property
    def cutoff(self) -> float:
        """A better plan has a value below this."""
        return min(self.value - max(0.999 * self._step, tolerance(self.value) / 2), self.ceiling)

    @property
    def proven(self) -> bool:
        """Whether the plan is the best or, if there is none, whether there can be none."""
        return self._known_bound(fully_ranked=True) >= self.cutoff

    @property
    def settled(self) -> bool:
        """Whether there is no need, or no time, to go on."""
        return self.proven or self.run.expired()

    @property
    def bound(self) -> float:
        """Infinite once it is proven that there is no plan."""
        if self.proven:
            return self.value if self.value < self.ceiling else math.inf
        floors = [b for most, b in tuple(self._floors.items()) if all(map(le, self.rank, most))]
        return min(max([self._known_bound(fully_ranked=False), *floors]), self.value)

    def _known_bound(self, *, fully_ranked: bool) -> float:
        """The best of the bounds for plans that rank as ours does. Unless ``fully_ranked``, balance aside."""
        instance, bounds = self.instance, tuple(self.bounds.items())
        if self.routes is None:  # then only plans that serve all count
            return max(bound for rank, bound in bounds if len(rank) < 3)
        unsure = fully_ranked and instance.balance and not self._is_even()
        return max(
            (b for rank, b in bounds if same_rank(self.rank, rank) and not (unsure and len(rank) < 3)),
            default=-math.inf,
        )

    def _is_even(self) -> bool:
        """Whether no plan can have fewer stops in its fullest vehicle."""
        instance = self.instance
        _, required = shortfall(instance, [])
        least = math.ceil((required - self.rank[1]) / sum(len(kind.members) for kind in instance.types))
        return instance.balance == "stops" and self.rank[2] <= least

    @property
    def gap(self) -> float:
        return math.inf if self.routes is None else relative_gap(self.value, self.bound) or 0.0

    def offer(self, orders: Orders, longest: float | None = None, over: Instance | None = None) -> None:
        """Take these routes if they are a better plan, or as good but cheaper or fuller.

        To balance hours, no duty is longer than ``longest``, or else than the longest has to be.
        They drive the legs of ``over``, if given: the same points, with other paths.
        """
        instance, listed = self.instance, list(orders)
        with self._timing:  # two threads would only slow each other
            if self._too_late_for(listed):
                return
            began = time.thread_time()
            routes = self._schedules(listed, math.inf if longest is None else longest, over)
            if routes and instance.balance == "hours" and longest is None:
                least = max(route.least_duty for route in routes)
                # A route that is no longer than that stays as it is.
                again = [order for order, route in zip(listed, routes, strict=True) if route.duty > least]
                shorter = self._schedules(again, least, over)
                routes = shorter if shorter is None else [r for r in routes if r.duty <= least] + shorter
            self.timing_s = max(time.thread_time() - began, 0.9 * self.timing_s)
        if routes is None or not is_plan(instance, routes):
            return
        value, cost, rank = sum(r.value for r in routes), sum(r.cost for r in routes), self._rank_of(routes)
        with self._lock:
            noise = tolerance(cost) / 4
            fuller = sum(route.stops for route in routes) > sum(route.stops for route in self.routes or ())
            tied = value <= self.value + 1e-9 and cost < self.cost + (noise if fuller else -noise)
            unlike = [
                ours < theirs
                for ours, theirs in zip(rank, self.rank, strict=True)
                if not same_rank((ours,), (theirs,))
            ]
            if unlike[0] if unlike else value < self.value - tolerance(value) / 4 or tied:
                self._shown = (math.inf, -math.inf) if unlike and self.routes is not None else self._shown
                self.routes, self.rank, self.value, self.cost = routes, rank, value, cost
                self._over = over
                self.report()

    def _too_late_for(self, orders: list[tuple[int, Sequence[int]]]) -> bool:
        """Past the limit, a plan that is slow to time has to serve more than ours."""
        if not (self.routes and self.timing_s > _BRIEF_S and self.run.expired()):
            return False
        stops = sum(bool(self.instance.customers[point]) for _, order in orders for point in order)
        return stops <= sum(route.stops for route in self.routes)

    def _schedules(self, orders: Orders, longest: float, over: Instance | None) -> list[Schedule] | None:
        routes, timed = [], partial(schedule, over) if over else self._schedule
        for kind, order in orders:
            vehicle = self.instance.types[kind]
            if isinstance(route := timed((vehicle.start, *order, vehicle.end), kind, longest), Broken):
                return None
            routes.append(route)
        return routes

    def _rank_of(self, routes: list[Schedule]) -> Rank:
        instance = self.instance
        sizes = [
            route.duty if instance.balance == "hours" else route.stops for route in routes if instance.balance
        ]
        served = [point for route in routes for point in route.points[1:-1]]
        return *(shortfall(instance, served) if "best_effort" in instance.rules else SERVING_ALL), max(
            sizes, default=0
        )

    def offer_tour(self, order: Sequence[int]) -> None:
        self.offer([(0, order)])

    def offer_legs(self, instance: Instance, legs: list[int]) -> None:
        """A lone vehicle's walk. Under paid duty the schedule may not find its legs, so it is shown them."""
        tail, head, time = instance.legs.tail[legs], instance.legs.head[legs], instance.legs.time[legs]
        order, real, own = head[:-1].tolist(), self.instance, None
        if real.per_duty and legs and len(set(order)) == len(order):
            wanted = np.full((real.size, real.size), -1.0)
            wanted[tail, head] = time
            own = real.keeping(real.legs.time == wanted[real.legs.tail, real.legs.head])
        self.offer([(0, order)], over=own)

    def raise_bound(self, bound: float, rank: Rank = ()) -> None:
        """With a ``rank``, or its beginning, no plan ranks better and the bound is on those that rank so."""
        if self._step and math.isfinite(bound):
            bound = max(bound, self._step * math.ceil((bound - tolerance(bound)) / self._step - 1e-4))
        with self._lock:
            self.bounds[rank] = max(self.bounds.get(rank, -math.inf), float(bound))
            self.report()

    def raise_floor(self, bound: float, lacking: Rank) -> None:
        """A bound on the plans that leave out no more priority, and no more stops, than these."""
        with self._lock:
            self._floors[lacking] = max(self._floors.get(lacking, -math.inf), bound)
            self.report()

    def raise_least_missing(self, count: int) -> None:
        self.least_missing = max(self.least_missing, count)

    def take_from(self, other: "Incumbent", *, bounds: bool) -> None:
        """The plan for the same points under other times, and the ``bounds`` if those are no longer."""
        if other.routes is not None:
            self.offer((route.kind, route.points[1:-1]) for route in other.routes)
        for rank, bound in other.bounds.items() if bounds else ():
            self.raise_bound(bound, rank)

    def report(self, bound: float = -math.inf) -> None:
        """Tell the listener of any news, with the bound that a solver at work has reached."""
        with self._lock:
            idle = self.routes == [] and self.rank[1] > 0  # serving nobody is no news
            value = math.inf if idle else min(self.value, self.sighted)
            news = (
                value if value < self.ceiling else math.inf,
                min(max(bound, self.bound, self._shown[1]), value),
            )
            if news != self._shown:
                self._shown = news
                self.run.report(*map(self._objective, news))

    def watched(self, run: Run, beyond: float = math.inf) -> Run:
        """A run for a solver whose bounds count as ours, up to the bound on the plans that it cannot see."""

        def relay(progress: Progress) -> None:
            self.report(-math.inf if progress.bound is None else min(progress.bound, beyond))

        watched = run.part()
        watched.listener = relay
        return watched

    def outcome(self, problem: Problem) -> Outcome:
        """The plan on the problem's own graph."""
        free = [iter(kind.members) for kind in self.instance.types]
        ranked = sorted(
            self.routes or (), key=lambda route: min(set(route.points[1:-1]) - {route.points[0]}, default=0)
        )
        routes = [self._route(problem, route, next(free[route.kind])) for route in ranked]
        routes.sort(key=lambda route: route.vehicle)
        return Outcome(tuple(routes), self._objective(self.bound), self.proven, self.solver)

    def _route(self, problem: Problem, route: Schedule, vehicle: int) -> GraphRoute:
        instance, (start, end) = self._over or self.instance, problem.ends(problem.fleet[vehicle])
        trace = instance.traces[instance.types[route.kind].profile]
        assert trace is not None
        order = [*instance.customers[route.points[0]]]
        for point in route.points[1:-1]:
            order += instance.customers[point] or [RELOAD]
        pairs = list(pairwise([start, *(start if c == RELOAD else c + 1 for c in order), end]))
        joined = join(
            order, trace(pairs, route.drives if instance.timed else [math.inf] * len(pairs)), vehicle
        )
        if not instance.rules:
            return joined
        return replace(joined, leave=route.leave, pauses=route.pauses, windows=route.windows)

    def _objective(self, value: float) -> float | None:
        return self.instance.sign * value + 0.0 if math.isfinite(value) else None

"""Times and prices given orders of stops, and lists the rules that they break. Nothing is reordered."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.checking.checker import Breach, Replay, inspect
from roadroute.steiner.dispatch import without_sink
from roadroute.steiner.outcome import RELOAD, GraphRoute
from roadroute.steiner.paths.legs import join
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.paths.pareto.pairs import PairFronts
from roadroute.steiner.prepare import with_real_ends
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.search.building import with_soft_windows
from roadroute.steiner.search.day.traffic import simplified
from roadroute.steiner.search.instance import NEVER, Instance, VehicleType
from roadroute.steiner.search.order_legs import OrderLegs
from roadroute.steiner.search.schedule import Schedule, timed_schedule

Orders = Mapping[int, Sequence[int]]  # by vehicle: customers, and RELOAD between two trips
Arrivals = Mapping[int, Sequence[float]]  # by vehicle: at each entry of its order, and then at the end
_Order = tuple[int, ...]

_REMEMBERED = 1024  # routes
_DEAR = 1e6  # the price of lateness where none is allowed, so that there is as little as can be
_FEW_POINTS = 60  # with more, only a saved plan is worth the search for every path
_SAME_TIME = 1.0  # sheets round their times to the second


class Audited(NamedTuple):
    replays: tuple[Replay, ...]
    violations: tuple[Breach, ...]


class _Way(NamedTuple):
    route: GraphRoute
    least_duty: float = 0.0
    duty: float = 0.0  # or 0 if it cannot be shortened


def audit(problem: Problem, orders: Orders) -> Audited:
    return Audit(problem)(orders)


class Audit:
    """Can be called with any orders, and finds each of their legs once.

    An order that can keep the clock's rules is driven as the search would drive it: that decides the paths,
    the departure and the breaks. Unless it may ``quickest_too``, a vehicle takes only the cheapest paths.
    """

    def __init__(self, problem: Problem, *, quickest_too: bool = True) -> None:
        self._sink, self._problem, self._quickest_too = (
            problem.graph.size,
            with_real_ends(problem),
            quickest_too,
        )
        self._steady = simplified(self._problem)
        self._legs = OrderLegs(self._steady, quickest_too=quickest_too)
        self._instance = self._legs.instance
        self._kinds = {v: number for number, kind in enumerate(self._instance.types) for v in kind.members}
        self._fronts: dict[int, PairFronts] = {}
        self._way = lru_cache(_REMEMBERED)(self._find_way)

    def __call__(self, orders: Orders, arrivals: Arrivals | None = None) -> Audited:
        """A vehicle with no order stays unused. A customer that it cannot reach is passed over.

        The search does not always know every path. Where the ``arrivals`` of an earlier plan show that it
        drove an order over the cheapest and quickest paths alone, that order is driven so again.
        """
        problem, lost = self._problem, list[Breach]()
        given = orders if problem.vehicles else {0: orders.get(0, ())}
        driven = {vehicle: self._reachable(vehicle, order, lost) for vehicle, order in sorted(given.items())}
        driven = {vehicle: order for vehicle, order in driven.items() if order or not problem.vehicles}
        saved = {vehicle: tuple((arrivals or {}).get(vehicle, ())) for vehicle in driven}
        ways = [self._way(vehicle, order, saved[vehicle], math.inf) for vehicle, order in driven.items()]
        if problem.balance == "hours" and ways:
            longest = max(way.least_duty for way in ways)
            ways = [
                way if way.duty <= longest else self._way(vehicle, order, saved[vehicle], longest)
                for way, (vehicle, order) in zip(ways, driven.items(), strict=True)
            ]
        replays, violations = inspect(problem, [way.route for way in ways])
        passed = {each.customer for each in lost}
        others = (each for each in violations if each.rule != "missing" or each.customer not in passed)
        return Audited(tuple(without_sink(done, self._sink) for done in replays), (*lost, *others))

    def _reachable(self, vehicle: int, order: Sequence[int], lost: list[Breach]) -> _Order:
        kind = self._instance.types[self._kinds[vehicle]]
        exists, here, kept = partial(self._legs.exists, kind.profile), kind.start, []
        points = [kind.start if index == RELOAD else index + 1 for index in order]
        if all(exists(*pair) for pair in pairwise([kind.start, *points, kind.end])):
            return tuple(map(int, order))
        direct = self._problem.graph.direct
        for index, point in zip(order, points, strict=True):
            # A matrix may lack the leg to the end, and yet have a way there through the later stops.
            if exists(here, point) and (direct or exists(point, kind.end)):
                here = point
                kept.append(int(index))
            else:
                customer = None if index == RELOAD else index
                lost.append(Breach("unreachable", f"no path leads to {index}", customer, None, vehicle))
        while not exists(kept[-1] + 1 if kept and kept[-1] != RELOAD else kind.start, kind.end) and kept:
            customer = None if (last := kept.pop()) == RELOAD else last
            lost.append(Breach("unreachable", f"no path leads on from {last}", customer, None, vehicle))
        return tuple(kept)

    def _find_way(self, vehicle: int, order: _Order, saved: tuple[float, ...], longest: float) -> _Way:
        instance, number = self._instance, self._kinds[vehicle]
        kind = instance.types[number]
        points = [kind.start, *(kind.start if index == RELOAD else index + 1 for index in order), kind.end]
        pairs = list(pairwise(points))
        if not (instance.timed or instance.rules):
            return _Way(join(order, self._legs.trace(kind.profile, pairs, [math.inf] * len(pairs)), vehicle))

        def way(found: Schedule, paths: list[Ints] | None = None) -> _Way:
            route = join(order, paths or self._legs.trace(kind.profile, pairs, found.drives), vehicle)
            if instance.rules:
                route = replace(route, leave=found.leave, pauses=found.pauses, windows=found.windows)
            return _Way(route, found.least_duty, found.duty)

        best = timed_schedule(instance, points, number, longest)
        if best and (self._unbeatable(best) or self._arrives(way(best).route, saved)):
            return way(best)
        if (saved or instance.size <= _FEW_POINTS) and (fronts := self._fronts_of(kind)):
            table = instance.with_standing(Paths(*fronts.table(pairs)), kind.profile)
            over = replace(instance, table=table, other_tables=(table,) * len(instance.other_tables))
            finer = timed_schedule(over, points, number, longest)
            if finer and (not best or finer.cost < best.cost - tolerance(best.cost)):
                return way(finer, fronts.trace(pairs, finer.drives))
        if best:
            return way(best)
        attempts = (timed_schedule(each, points, number, math.inf) for each in self._loosened(kind, points))
        return way(next(filter(None, attempts)))._replace(duty=0.0)

    def _unbeatable(self, found: Schedule) -> bool:
        """Whether it costs no more than its cheapest legs do with no waiting."""
        instance, kind = self._instance, self._instance.types[found.kind]
        per_distance, per_driving, per_duty = kind.rates
        if kind.max_distance < NEVER and per_driving + per_duty:  # its legs are then the shortest
            return False
        legs, points = instance.all_extremes[kind.profile], np.array(found.points)
        tails, heads = points[:-1], points[1:]
        time, standing = legs.cheap_time[tails, heads].sum(), instance.standing(tails, heads, kind.profile)
        least = kind.fixed_cost + per_distance * legs.cost[tails, heads].sum()
        least += per_driving * (time - standing.sum())
        least += per_duty * (time + (kind.reload or 0.0) * found.points[1:-1].count(kind.start))
        return bool(found.cost <= least + tolerance(least))

    def _arrives(self, route: GraphRoute, saved: tuple[float, ...]) -> bool:
        if len(saved) != len(route.visits) + 1:
            return False
        ((done,), _) = inspect(self._problem, [route])
        times = sorted([*(halt.arrive for halt in (*done.services, *done.reloads)), done.finish])
        # A result does not say when a reload was reached, nor a sheet when an open tour ends.
        return not (np.abs(np.subtract(times, saved)) > _SAME_TIME).any()

    def _fronts_of(self, kind: VehicleType) -> PairFronts | None:
        """None where the search, too, does without the paths between the cheapest and the quickest."""
        instance, graph = self._instance, self._steady.graph
        if kind.profile not in self._fronts:
            if (
                not self._quickest_too
                or instance.complete
                or instance.congestion
                or not PairFronts.suits(self._steady)
            ):
                return None
            self._fronts[kind.profile] = PairFronts(graph, instance.places[kind.profile])
        return self._fronts[kind.profile]

    @cached_property
    def _soft(self) -> Instance:
        return with_soft_windows(self._steady, self._instance, _DEAR)

    def _loosened(self, kind: VehicleType, points: list[int]) -> Iterator[Instance]:
        """With ever fewer rules, down to none that an order can break. Breaks are given up last."""
        first_trip = points[1 : [*points, kind.start].index(kind.start, 1)]
        ready = max(self._instance.ready[first_trip], default=-math.inf)
        held = (
            kind._replace(depart_by=None) if kind.depart_by is not None and ready > kind.depart_by else kind
        )
        unlimited = replace(kind.vehicle, return_by=math.inf, max_duty=math.inf)
        free = held._replace(return_by=NEVER, max_duty=NEVER, max_distance=NEVER, vehicle=unlimited)
        # Keeping a limit at the price of a window would hide the cause behind its effect.
        attempts = [(self._instance, held), (self._instance, free), (self._soft, held), (self._soft, free)]
        if kind.breaks:
            free = free._replace(long_legs=True)
            attempts += [(self._instance, free), (self._soft, free)]
        for count in range(len(kind.breaks) - 1, -1, -1):
            for rules in dict.fromkeys([kind.breaks[:count], kind.breaks[len(kind.breaks) - count :]]):
                attempts += [(each, free._replace(breaks=rules)) for each in (self._instance, self._soft)]
        for instance, loose in dict.fromkeys(attempts):  # with a late cost, the soft windows are its own
            if instance is not self._instance or loose is not kind:
                yield replace(instance, types=tuple(loose if k is kind else k for k in instance.types))

"""Seeded working days on the real maps, and the one function that prices every tool's plan."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from benchmarks.rounds import draw, road_problem
from roadroute.arrays import Floats, Ints
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import Customer, Graph, Problem, Vehicle

HOUR_S = 3600
SHIFT = (8 * HOUR_S, 18 * HOUR_S)
WINDOWS = tuple((opens * HOUR_S, closes * HOUR_S) for opens, closes in ((8, 12), (13, 17), (10, 11)))
SERVICE_MIN = (3, 8)
PER_KM, PER_HOUR = 0.30, 25
OVERBOOKING = 5  # times the service, which then alone outlasts the shifts of vans with 25 stops each
DRAWS = 50
Plan = Sequence[Sequence[int]]  # the points that each van serves, in order


class Price(NamedTuple):
    served: int
    longest_s: float
    cost: float
    vans: int


NO_PLAN = Price(0, math.inf, math.inf, 0)


@dataclass(frozen=True, eq=False)
class Day:
    """Point 0 is the depot. The matrices are whole numbers, along the quickest paths."""

    places: Floats  # (lat, lon)
    metres: Ints
    seconds: Ints
    service: tuple[int, ...]
    windows: tuple[tuple[int, int], ...]  # the shift, where there is no other
    vans: int

    def overbooked(self) -> "Day":
        return replace(self, service=tuple(OVERBOOKING * time for time in self.service))

    def problem(self, balance: Literal["hours", "stops"] | None = None) -> Problem:
        tail, head = np.nonzero(~np.eye(len(self.places), dtype=bool))
        cost, time = (matrix[tail, head].astype(float) for matrix in (self.metres, self.seconds))
        graph = Graph(len(self.places), tail, head, cost, time, direct=True)
        customers = tuple(
            Customer(point, service=self.service[point], windows=() if window == SHIFT else (window,))
            for point, window in enumerate(self.windows)
            if point
        )
        rates = {"distance_rate": PER_KM / 1000, "duty_rate": PER_HOUR / HOUR_S}
        vans = tuple(Vehicle(str(k + 1), 0, 0, *SHIFT, depart_by=math.inf, **rates) for k in range(self.vans))
        return Problem(graph, 0, 0, customers, vehicles=vans, best_effort=True, balance=balance)

    def latest(self, walk: Sequence[int]) -> list[int]:
        """The latest start at each point of a walk that misses no later closing time."""
        times = [SHIFT[1]]
        for after, point in pairwise(reversed(walk)):
            needed = self.service[point] + int(self.seconds[point, after])
            times.append(min(self.windows[point][1], times[-1] - needed))
        return times[::-1]

    def starts(self, walk: Sequence[int], leave: int) -> list[int]:
        times = [leave]
        for before, point in pairwise(walk):
            needed = self.service[before] + int(self.seconds[before, point])
            times.append(max(self.windows[point][0], times[-1] + needed))
        return times


def price(day: Day, plan: Plan) -> Price:
    """Each van leaves as late as it can, which makes its duty the shortest. A broken rule raises."""
    walks, served = [[0, *order, 0] for order in plan if order], [point for order in plan for point in order]
    if len(walks) > day.vans or len(set(served) - {0}) != len(served):
        raise ValueError("the plan has too many vans, or serves a stop twice")
    duties = []
    for walk in walks:
        times = day.starts(walk, max(SHIFT[0], day.latest(walk)[0]))
        if any(time > day.windows[point][1] for point, time in zip(walk, times, strict=True)):
            raise ValueError("the plan misses a window or the end of the shift")
        duties.append(times[-1] - times[0])
    metres = sum(int(day.metres[walk[:-1], walk[1:]].sum()) for walk in walks)
    cost = PER_KM * metres / 1000 + PER_HOUR * sum(duties) / HOUR_S
    return Price(len(served), max(duties, default=0), cost, len(walks))


def ordinary_day(name: str, stops: int, vans: int, seed: int) -> Day:
    """Every other stop has a window. They are drawn again until plain insertion serves every stop."""
    roads = road_problem(name, stops, seed=seed)
    legs = Legs(roads.graph, [roads.depot, *(customer.node for customer in roads.customers)])
    metres = legs.sums(road_problem(name, stops, seed=seed, minimize="distance").graph.cost)
    matrices = [np.rint(matrix).astype(np.int64) for matrix in (metres, legs.cost)]
    places = draw(name, stops + 1, seed=seed)
    rng = np.random.default_rng([seed, stops, zlib.crc32(name.encode())])
    for _ in range(DRAWS):
        service = (0, *(60 * rng.integers(*SERVICE_MIN, stops, endpoint=True)).tolist())
        windows = tuple(WINDOWS[rng.integers(len(WINDOWS))] if k % 2 else SHIFT for k in range(stops + 1))
        day = Day(places, *matrices, service, windows, vans)
        if price(day, by_insertion(day)).served == stops:
            return day
    raise ValueError(f"found no day on {name} in which {vans} vans serve {stops} stops")


def by_insertion(day: Day) -> Plan:
    """The narrowest windows first, each stop where it adds the least driving."""

    def gaps(walk: list[int]) -> Ints:
        return np.array([walk[:-1], walk[1:], day.starts(walk, SHIFT[0])[:-1], day.latest(walk)[1:]])

    walks, service, seconds = [[0, 0] for _ in range(day.vans)], np.array(day.service), day.seconds
    room = [gaps(walk) for walk in walks]
    for point in sorted(range(1, len(service)), key=lambda k: day.windows[k][1] - day.windows[k][0]):
        (opens, closes), options = day.windows[point], []
        for van, (before, after, earliest, latest) in enumerate(room):
            start = np.maximum(opens, earliest + service[before] + seconds[before, point])
            fits = (start <= closes) & (start + service[point] + seconds[point, after] <= latest)
            detour = seconds[before, point] + seconds[point, after] - seconds[before, after]
            options += [(detour[gap], van, gap) for gap in np.flatnonzero(fits)]
        if options:
            _, van, gap = min(options)
            walks[van].insert(gap + 1, point)
            room[van] = gaps(walks[van])
    return [walk[1:-1] for walk in walks]

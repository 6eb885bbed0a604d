"""A problem as points, the legs between them, and vehicles. Every method of the search works on this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.congestion import Congestion
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Break, Former, Vehicle
from roadroute.steiner.search.halts import halt_tables
from roadroute.steiner.search.leg_table import Extremes, Table, Trace, extremes_of, paths_of

NEVER = 1e300  # a limit that is not set; finite, so that it can be mirrored, subtracted and multiplied by 0
MOST_POINTS = 600  # for the steps of cubic cost
_PER_POINT: tuple[str, ...] = ("opens", "closes", "required", "service", "prize", "demand", "visit_cost")
_PER_POINT += ("due", "amounts", "target", "ready", "setup", "priority", "allowed")


class VehicleType(NamedTuple):
    """Vehicles that differ only in name. The limits allow for rounding; those of ``vehicle`` do not."""

    members: tuple[int, ...]
    start: int  # points
    end: int
    depart: float
    depart_by: float | None
    return_by: float
    capacities: tuple[float, ...]
    fixed_cost: float
    rates: tuple[float, float, float]  # for distance, driving and duty
    max_stops: float
    max_distance: float
    max_duty: float
    breaks: tuple[Break, ...]  # those with a window first, in order
    reload: float | None
    unloads: bool  # a reload also rids it of what it has collected
    profile: int  # its table of legs
    vehicle: Vehicle
    own_legs: bool = True  # if not, its cheapest legs are those for rates that are near its own
    long_legs: bool = False  # right after a break it may drive any one leg, against the rules

    @property
    def capacity(self) -> float:
        return self.capacities[0]

    @property
    def counts_duty(self) -> bool:
        return self.rates[2] > 0 or self.max_duty < NEVER


@dataclass(frozen=True, eq=False)
class Instance:
    """The points are those of ``Problem.points``, or some of them. Limits allow for rounding.

    A plan's *value*, which is minimised, is ``cost_weight`` times its cost less its prizes. Every point is
    in a group, if only of its own, which goes by the number of its first point. At most one is served.
    """

    table: Table  # a leg's time runs from the start of one service to being parked for the next
    customers: Sequence[Sequence[int]]  # of each point; none at a start or an end
    opens: Floats  # a row of windows per point; an empty one opens at infinity and closes at minus that
    closes: Floats
    due: Floats  # the closes as they were given
    group: Ints
    required: Bools  # whether one of the point's group must be served
    before: Bools  # [p, s]: s can be served only after p, by the same vehicle; transitive
    service: Floats
    prize: Floats
    demand: Floats  # from the depot, in the first unit
    visit_cost: Floats
    amounts: Floats  # [point, unit]: what comes from the depot, what is collected, and what shipments add
    target: Ints  # of a point's shipment, or -1
    ready: Floats
    setup: Floats
    priority: Floats
    allowed: Bools  # [point, kind of vehicle]
    places: Ints  # [profile, point]: the node
    types: tuple[VehicleType, ...]
    fleet: bool  # a vehicle may stay unused, while a lone one drives to its end in any case
    timed: bool
    rules: frozenset[str]  # those that only the method for the working day takes
    budget: float
    late_cost: float  # infinite for hard windows
    balance: str | None
    cost_weight: float  # 0 in orienteering
    sign: float  # turns a value into the problem's objective
    metric: bool  # leaving a point out never makes a route longer or later
    traces: tuple[Trace | None, ...]  # for each profile
    other_tables: tuple[Table, ...] = ()  # of the profiles after the first
    complete: bool = True  # no path that a best plan may need is missing from the tables
    congestion: Congestion | None = None  # the tables then have the usual times, which prove nothing
    delays: tuple[tuple[Floats, ...], ...] = ()  # for each profile, of the cheapest legs and the quickest
    details: tuple[Floats, ...] = ()  # for each profile, the rows of ``Graph.detail`` as matrices
    formers: tuple[Former | None, ...] = ()  # of each point, in a re-plan

    @property
    def size(self) -> int:
        return len(self.group)

    @property
    def capacity(self) -> float:
        return max(kind.capacity for kind in self.types)

    @cached_property
    def legs(self) -> Paths:
        return self.table if isinstance(self.table, Paths) else paths_of(self.table)

    @property
    def tables(self) -> tuple[Table, ...]:
        return self.table, *self.other_tables

    @cached_property
    def all_extremes(self) -> list[Extremes]:
        return [
            table if isinstance(table, Extremes) else extremes_of(table, self.size) for table in self.tables
        ]

    @property
    def extremes(self) -> Extremes:
        return self.all_extremes[0]

    @cached_property
    def cost(self) -> Floats:
        """The least cost of a leg between each two points, or infinity."""
        return self.extremes.cost

    @cached_property
    def pair_firsts(self) -> list[Ints]:
        """For each profile, the legs from i to j start at ``[i * size + j]``."""
        tables = [table if isinstance(table, Paths) else self.legs for table in self.tables]
        counts = (np.bincount(legs.tail * self.size + legs.head, minlength=self.size**2) for legs in tables)
        return [np.append(0, np.cumsum(count)) for count in counts]

    @cached_property
    def least_times(self) -> list[Floats]:
        """For each profile, a lower bound on the time between two points, whatever is served on the way."""
        return [self.least_by_any_way(legs.time) for legs in self.all_extremes]

    @property
    def least_time(self) -> Floats:
        return self.least_times[0]

    @cached_property
    def halts(self) -> tuple[Floats, Floats]:
        return halt_tables([kind.vehicle for kind in self.types], self.amounts.shape[1])

    @cached_property
    def stops(self) -> Ints:
        """The points that are neither a start nor an end."""
        return np.setdiff1d(np.arange(self.size), [(kind.start, kind.end) for kind in self.types])

    @cached_property
    def members(self) -> list[Ints]:
        """The points of each group."""
        order = np.argsort(self.group, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(self.group[order])) + 1)

    @cached_property
    def ordered(self) -> bool:
        return bool(self.before.any())

    @cached_property
    def just_before(self) -> Bools:
        """The pairs of ``before`` that no third point has to come between."""
        adjacent = self.before.copy()
        for middle in np.flatnonzero(self.before.any(axis=0) & self.before.any(axis=1)):
            adjacent[self.before[:, middle]] &= ~self.before[middle]
        return adjacent

    @cached_property
    def earliest(self) -> Floats:
        return np.asarray(self.opens.min(axis=1))

    @cached_property
    def latest(self) -> Floats:
        return np.asarray(self.closes.max(axis=1))

    @cached_property
    def alive(self) -> Bools:
        """The points that some plan may yet serve."""
        return self.earliest <= self.latest

    @cached_property
    def certain(self) -> Bools:
        """The points that every plan serves."""
        rivals = np.bincount(self.group[self.alive], minlength=self.size)[self.group]
        return np.asarray(self.required & self.alive & (rivals == 1))

    @cached_property
    def hopeless(self) -> Bools:
        """The points of required groups that no plan can serve."""
        return self.required & ~np.isin(self.group, self.group[self.alive])

    @property
    def per_duty(self) -> float:
        """What the first vehicle is paid for its time."""
        return float(self.types[0].rates[2])

    @cached_property
    def paid_cost(self) -> Floats:
        """Like ``cost``, with that pay."""
        if not self.per_duty:
            return self.cost
        (tail, head, cost, time), least = self.legs, np.full((self.size, self.size), np.inf)
        np.minimum.at(least, (tail, head), cost + self.per_duty * time)
        return least

    @cached_property
    def leg_value(self) -> Floats:
        cost = self.legs.cost + self.per_duty * self.legs.time if self.per_duty else self.legs.cost
        return self.cost_weight * cost - self.prize[self.legs.head]

    @cached_property
    def leg_spend(self) -> Floats:
        return self.legs.cost + self.visit_cost[self.legs.head]

    def former_stops(self, kind: int, *holds: str) -> list[int]:
        """The points that this kind of vehicle had, and that are held in one of these ways, in order."""
        own = (
            (was.place, point)
            for point, was in enumerate(self.formers)
            if was and was.hold in holds and was.vehicle in self.types[kind].members
        )
        return [point for _, point in sorted(own)]

    def with_reloads(self, kind: int, stops: Sequence[int]) -> list[int]:
        """Former stops of one vehicle, with its start wherever it reloaded between them."""
        calls, trip = list[int](), None
        for point in stops:
            was = self.formers[point]
            assert was is not None
            calls += [point] if trip in (None, was.trip) else [self.types[kind].start, point]
            trip = was.trip
        return calls

    @cached_property
    def pasts(self) -> list[list[int]]:
        """For each kind of vehicle, the stops and reloads with which its route must begin."""
        return [self.with_reloads(kind, self.former_stops(kind, "past")) for kind in range(len(self.types))]

    def served(self, points: Ints | Bools) -> list[int]:
        """The customers of these points."""
        return [customer for point in np.arange(self.size)[points] for customer in self.customers[point]]

    def starts(self, points: Ints | int, arrive: Floats) -> Floats:
        """When service can begin after these arrivals, which is infinite after the last window."""
        times = np.maximum(arrive[:, None], self.opens[points])
        return np.asarray(np.where(times <= self.closes[points], times, np.inf).min(axis=1))

    def least_total(self, values: Floats) -> float:
        """The least that any plan adds up of a value that each point has."""
        owed = self.required & ~self.hopeless if "best_effort" in self.rules else self.required
        least = np.where(owed & (self.group == np.arange(self.size)), np.inf, 0.0)
        np.minimum.at(least, self.group[self.alive], values[self.alive])
        return float(least.sum())

    def keeping(self, legs: Bools) -> Self:
        return replace(self, table=Paths._make(column[legs] for column in self.legs))

    def least_by_any_way(self, weight: Floats) -> Floats:
        if self.metric:
            return weight
        return least_gaps(weight) if self.size <= MOST_POINTS else np.zeros_like(weight)

    def standing(self, tail: Ints | int, head: Ints | int, profile: int) -> Floats:
        """The part of a leg's time that is not driving: its tail's service, and the setup at a new place."""
        places = self.places[profile]
        return np.asarray(self.service[tail] + self.setup[head] * (places[tail] != places[head]))

    def legs_of(self, pairs: Ints) -> tuple[Ints, Ints]:
        """The legs of these pairs, numbered as in `pair_firsts`, and how many each pair has."""
        first = self.pair_firsts[0]
        counts = first[pairs + 1] - first[pairs]
        return np.repeat(first[pairs] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()), counts

    def with_standing(self, table: Table, profile: int = 0) -> Table:
        """Times of driving made into those of legs. Paths that no vehicle can drive are left out."""
        places = self.places[profile]
        if isinstance(table, Extremes):
            parking = self.setup * (places[:, None] != places) if self.setup.any() else 0.0
            return table.delayed(self.service[:, None] + parking)
        tail, head, cost, time = table
        driven = (self.group[tail] != self.group[head]) & ~np.isin(tail, [kind.end for kind in self.types])
        driven &= np.isin(head, [k.start for k in self.types if k.reload is not None]) | ~np.isin(
            head, [k.start for k in self.types]
        )
        time = time + self.service[tail] + self.setup[head] * (places[tail] != places[head])
        return Paths(tail[driven], head[driven], cost[driven], time[driven])

    def over(self, paths: Paths) -> Self:
        """The same points, with these paths for legs."""
        return replace(self, table=self.with_standing(paths))

    def within(self, earliest: Floats, latest: Floats) -> Self:
        """The same, with each point's windows cut to these times."""
        opens, closes = np.maximum(self.opens, earliest[:, None]), np.minimum(self.closes, latest[:, None])
        empty = opens > closes
        return replace(self, opens=np.where(empty, np.inf, opens), closes=np.where(empty, -np.inf, closes))

    def without(self, points: Bools | Sequence[bool]) -> Self:
        """The same, with these points no longer alive."""
        return self.within(np.where(points, np.inf, self.earliest), self.latest)

    def among(self, points: Ints) -> Self:
        """For a lone vehicle and these points alone, which are sorted. An end left out becomes point 0."""
        index, pairs = np.full(self.size, -1), np.ix_(points, points)
        index[points] = np.arange(len(points))
        _, first, group = np.unique(self.group[points], return_index=True, return_inverse=True)
        if isinstance(self.table, Paths):
            renamed = self.table._replace(tail=index[self.table.tail], head=index[self.table.head])
            table: Table = Paths._make(c[np.minimum(*renamed[:2]) >= 0] for c in renamed)
        else:
            table = Extremes._make(matrix[pairs] for matrix in self.table)
        return replace(
            self,
            table=table,
            customers=[self.customers[point] for point in points.tolist()],
            group=first[group],
            before=self.before[pairs],
            places=self.places[:, points],
            types=tuple(
                k._replace(start=int(index[k.start]), end=max(int(index[k.end]), 0)) for k in self.types
            ),
            **{name: getattr(self, name)[points] for name in _PER_POINT},
        )


def least_gaps(weight: Floats, source: int | None = None) -> Floats:
    """The least weight of legs from one point, or each, to every other, by way of any others."""
    return np.asarray(shortest_path(csgraph_from_dense(weight, null_value=np.inf), indices=source))

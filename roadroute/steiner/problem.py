"""A routing problem on an abstract graph. Built and validated once, then trusted."""

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.congestion import Congestion

ANYWHERE = -1  # the end of an open tour; the dispatcher turns it into a node, so no method sees it
Window = tuple[float, float]
Goal = Literal["cost", "prizes", "profit"]


def tolerance(value: float) -> float:
    """The rounding error allowed when a cost, bound, load or time is compared with ``value``.

    It suits amounts of 1 and more. The dispatcher changes the units of a problem that has others.
    """
    return 1e-6 + 1e-9 * abs(value) if math.isfinite(value) else 0.0


def lenient(limit: float) -> float:
    """The most that still meets a limit. Half the tolerance is left for sums taken in another order."""
    return limit + tolerance(limit) / 2


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same times, as sorted and disjoint windows."""
    merged: list[Window] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], closes))
        else:
            merged.append((opens, closes))
    return tuple(merged)


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs between nodes ``0..size-1``. Costs and times are finite and not negative.

    Parallel arcs, loops and arcs of zero cost or time may all occur.
    """

    size: int
    tail: Ints
    head: Ints
    cost: Floats
    time: Floats
    undirected: bool = False  # arcs 2e and 2e + 1 are the two directions of edge e
    direct: bool = False  # a matrix instance: each leg is one arc, and no node is merely passed through
    delay: Floats | None = None  # the part of each time that congestion stretches or shrinks
    # For a fleet with real ends on a direct graph, three rows: each arc's driving time, its length, and the
    # stay at its head from the start in a window. Routes must keep to these times too. Bounds ignore them.
    detail: Floats | None = None

    @cached_property
    def proportional(self) -> bool:
        """Whether costs are one multiple of times, so that the quickest paths are the cheapest."""
        scaled = self.cost * self.time.sum(), self.time * self.cost.sum()
        return bool(self.cost.any() and self.time.any() and np.allclose(*scaled, rtol=1e-13, atol=0))


@dataclass(frozen=True)
class Former:
    """Where an earlier plan had a customer, and how much of that is kept.

    ``Customer.vehicles`` must name that vehicle alone unless the customer is free. Those held in *order*
    keep it among themselves, whichever are left out. The *past* is served, in its trips, before all else.
    """

    vehicle: int
    place: int  # in the vehicle's order
    trip: int = 0  # how many reloads came before
    hold: Literal["free", "vehicle", "order", "past"] = "free"
    aboard: bool = False  # it cannot wait until after another reload
    # The past is driven in the way that comes nearest to these.
    arrive: float | None = None
    start: float | None = None
    rests: int | None = None  # breaks taken before the start


@dataclass(frozen=True)
class UnderWay:
    """A vehicle that has a past."""

    calls: int  # its customers and reloads in the past
    loaded: float  # its trip takes no customer that is ready later
    now: float  # no further trip leaves sooner
    returning: bool = False  # its trip takes no more customers


@dataclass(frozen=True)
class Customer:
    """A stop. Several may share a node, the depot's included. Passing a node serves nobody."""

    node: int
    label: str = ""
    service: float = 0.0  # time spent there
    windows: tuple[Window, ...] = ()  # for the start of service; sorted, disjoint; none is always open
    prize: float | None = None  # none makes the stop compulsory
    demand: float = 0.0
    visit_cost: float = 0.0  # what serving it takes from the budget, and from nothing else
    after: tuple[int, ...] = ()  # customers that the same vehicle must have served before this one
    group: str | None = None  # one customer of a group is served; at most one if all have prizes
    _: KW_ONLY  # these need ``Problem.vehicles``, if only one
    extra_demand: tuple[float, ...] = ()  # in further units
    collect: tuple[float, ...] = ()  # in each unit: taken aboard, and brought to the end
    # The demands are then picked up here, not at the start. Both are served, in this order, or neither.
    deliver_to: int | None = None
    ready: float = -math.inf  # the trip that serves it leaves the start no earlier
    setup: float = 0.0  # spent on arriving from another node, and before a window counts
    priority: float = 0.0  # not negative
    vehicles: frozenset[int] | None = None  # the only ones that may serve it
    other_nodes: tuple[int, ...] = ()  # for the vehicles of profiles 1, 2 and so on
    former: Former | None = None

    @property
    def demands(self) -> tuple[float, ...]:
        return self.demand, *self.extra_demand

    @property
    def nodes(self) -> tuple[int, ...]:
        return self.node, *self.other_nodes


@dataclass(frozen=True)
class Break:
    """A rest, taken where the vehicle stands: before it drives on, or on arrival and after any setup.

    One with a ``window`` starts in it, once, and in the order of the windows. A route is spared it if it
    finishes by the window's close. So is one that leaves at or after the close, if its shift, its first
    trip's goods or its first stop's first window begin no earlier: leaving late is no way around a break.

    Without a window, no more than ``after`` is driven between two breaks that are at least this long.
    """

    duration: float
    window: Window | None = None
    after: float = math.inf


@dataclass(frozen=True)
class Halt:
    """A break that no route is spared. It may interrupt a leg, and starts in one of its windows."""

    duration: float
    windows: tuple[Window, ...]  # sorted, disjoint
    max_loads: tuple[float, ...] = ()  # aboard meanwhile, in each unit
    # The vehicle's halts that must come before it. The work doubles with each halt that is free of the rest.
    after: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Vehicle:
    """One vehicle of a fleet. It serves some stops, or stays unused at no cost.

    Its cost is the fixed cost, plus the rates times its *distance* (the sum of the arcs' costs), its time of
    driving, and its *duty* (the time from leaving to finishing), plus what being late costs.
    """

    name: str
    start: int
    end: int
    depart: float = 0.0
    return_by: float = math.inf
    capacity: float = math.inf
    fixed_cost: float = 0.0
    _: KW_ONLY
    extra_capacity: tuple[float, ...] = ()  # in further units; one that is not given has no limit
    depart_by: float | None = None  # it leaves when it suits until then; if none, as soon as it can
    distance_rate: float = 1.0
    driving_rate: float = 0.0
    duty_rate: float = 0.0
    max_stops: float = math.inf
    max_distance: float = math.inf
    max_duty: float = math.inf
    breaks: tuple[Break, ...] = ()
    # The time to reload at its start, between two trips with stops. None allows one trip. Shipments stay
    # aboard, and so do collections unless the start is also the end.
    reload: float | None = None
    profile: int = 0  # which of each customer's nodes it uses; each mode has its own part of the graph
    # These need ``Graph.detail``. Halts are not taken beside breaks or reloads.
    halts: tuple[Halt, ...] = ()
    max_driving: float = math.inf
    max_length: float = math.inf
    under_way: UnderWay | None = None
    exact: bool = False  # its loads add up with no rounding, so their limits, all above 0, allow for none

    @property
    def capacities(self) -> tuple[float, ...]:
        return self.capacity, *self.extra_capacity


@dataclass(frozen=True, eq=False)
class Problem:
    """A walk from ``depot`` to ``end`` that serves customers, leaving at time 0. Waiting is free.

    With ``vehicles`` there is one walk for each, and their own ends, shifts, capacities and costs apply.
    Plans then rank by the priority served and the stops served (under ``best_effort``), by the longest duty
    or the most stops of a vehicle (under ``balance``), and only then by the objective.
    """

    graph: Graph
    depot: int
    end: int
    customers: tuple[Customer, ...]
    return_by: float = math.inf  # latest arrival at the end
    budget: float = math.inf  # on the cost of all routes plus visit costs
    capacity: float = math.inf
    vehicles: tuple[Vehicle, ...] = ()
    best_effort: bool = False  # compulsory stops may be left out; a group with one counts as one stop
    balance: Literal["hours", "stops"] | None = None
    late_cost: float | None = None  # for each unit of time that a service starts after its window's close
    # Messages quote times, costs and loads in the caller's own terms.
    show_time: Callable[[float], str] = field(default="{:g}".format)
    show_cost: Callable[[float], str] = field(default="{:g}".format)
    show_duration: Callable[[float], str] = field(default="{:g}".format)
    show_distance: Callable[[float], str] = field(default="{:g}".format)
    quoted_load: Callable[[float, int], float] = field(default=lambda amount, unit: amount)
    unit_names: tuple[str, ...] = ()  # of the loads
    congestion: Congestion | None = None  # needs ``Graph.delay``, and ``vehicles`` unless times do not matter

    @cached_property
    def goal(self) -> Goal:
        """Least cost, most prizes within the budget, or most prizes less cost."""
        if all(customer.prize is None for customer in self.customers):
            return "cost"
        return "prizes" if math.isfinite(self.budget) else "profit"

    @cached_property
    def fleet(self) -> tuple[Vehicle, ...]:
        """The vehicles, or else the one that the problem itself describes."""
        return self.vehicles or (Vehicle("", self.depot, self.end, 0.0, self.return_by, self.capacity),)

    @cached_property
    def _bases(self) -> tuple[list[int], list[int]]:
        return [*dict.fromkeys(v.start for v in self.fleet)], [*dict.fromkeys(v.end for v in self.fleet)]

    @cached_property
    def points(self) -> list[int]:
        """The node of each point: the first start, customer c as point c + 1, other starts, and the ends."""
        starts, ends = self._bases
        return [starts[0], *(customer.node for customer in self.customers), *starts[1:], *ends]

    def ends(self, vehicle: Vehicle) -> tuple[int, int]:
        """The points at which a vehicle starts and ends."""
        (starts, ends), count = self._bases, len(self.customers)
        start = starts.index(vehicle.start)
        return start and count + start, count + len(starts) + ends.index(vehicle.end)

    @cached_property
    def rules(self) -> frozenset[str]:
        """The names of the rules in force, by which a method is picked."""
        in_force = {
            "fleet": self.vehicles,
            "windows": self.timed,
            "prizes": self.goal != "cost",
            "budget": math.isfinite(self.budget),
            "capacity": any(math.isfinite(vehicle.capacity) for vehicle in self.fleet),
            "group": self.groups,
            "after": self.ordered,
        }
        return frozenset(rule for rule, applies in in_force.items() if applies) | self.day_rules

    @cached_property
    def day_rules(self) -> frozenset[str]:
        """Those of the rules in force that the paper does not have."""
        customers, fleet = self.customers, self.fleet
        in_force = {
            "rates": any((v.distance_rate, v.driving_rate) != (1, 0) for v in fleet),
            "paid hours": any(v.duty_rate for v in fleet),
            "depart_by": any(v.depart_by is not None for v in fleet),
            "max_stops": any(v.max_stops < math.inf for v in fleet),
            "max_distance": any(v.max_distance < math.inf for v in fleet),
            "max_duty": any(v.max_duty < math.inf for v in fleet),
            "break": any(v.breaks for v in fleet),
            "reload": any(v.reload is not None for v in fleet),
            "modes": any(v.profile for v in fleet),
            "units": any(v.extra_capacity for v in fleet),
            "collect": any(any(c.collect) for c in customers),
            "deliver_to": any(c.deliver_to is not None for c in customers),
            "ready": any(c.ready > -math.inf for c in customers),
            "setup": any(c.setup for c in customers),
            "skills": any(c.vehicles is not None for c in customers),
            "detail": self.vehicles and self.graph.detail is not None,
            "former": any(c.former for c in customers),
            "best_effort": self.best_effort,
            "balance": self.balance,
            "late_cost": self.late_cost is not None,
            "traffic": self.congestion and self.timed,
        }
        return frozenset(rule for rule, applies in in_force.items() if applies)

    @cached_property
    def units(self) -> int:
        """How many units loads are counted in."""
        amounts = [
            *(v.capacities for v in self.fleet),
            *(a for c in self.customers for a in (c.demands, c.collect)),
        ]
        return max(map(len, amounts))

    @cached_property
    def timed(self) -> bool:
        """Whether the clock constrains the walk, or costs."""
        deadlines = [self.return_by, *(vehicle.return_by for vehicle in self.vehicles)]
        rated = any((v.distance_rate, v.driving_rate, v.duty_rate) != (1, 0, 0) for v in self.fleet)
        if rated or any(v.breaks or v.max_duty < math.inf for v in self.fleet) or self.balance == "hours":
            return True
        if self.vehicles and self.graph.detail is not None:
            return True
        return math.isfinite(min(deadlines)) or any(customer.windows for customer in self.customers)

    @cached_property
    def ordered(self) -> bool:
        """Whether some customer must follow another."""
        return any(customer.after for customer in self.customers)

    @cached_property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The customers of each group."""
        members: dict[str, list[int]] = {}
        for index, customer in enumerate(self.customers):
            if customer.group is not None:
                members.setdefault(customer.group, []).append(index)
        return tuple(tuple(group) for group in members.values())

    def seen_by(self, profile: int) -> "Problem":
        """With each customer on its node for the vehicles of this profile."""
        if not profile:
            return self
        return replace(self, customers=tuple(replace(c, node=c.nodes[profile]) for c in self.customers))

    def at_level(self, level: float) -> "Problem":
        """With the congestion at this level all day."""
        graph = self.graph
        time = graph.time if graph.delay is None else np.maximum(graph.time + level * graph.delay, 0.0)
        return replace(self, graph=replace(graph, time=time, delay=None), congestion=None)

    def last_opening(self, vehicle: Vehicle) -> float:
        """After this the vehicle has nothing to wait for."""
        windows = [
            *(w for c in self.customers for w in c.windows),
            *(b.window for b in vehicle.breaks if b.window),
        ]
        return max([vehicle.depart, *(opens for opens, _ in windows), *(c.ready for c in self.customers)])

    def label(self, customer: int) -> str:
        """What a message calls the customer."""
        return self.customers[customer].label or f"stop {customer + 1}"

    def objective(self, cost: float, prizes: float) -> float:
        """The objective of a plan with this cost and these prizes."""
        return {"cost": cost, "prizes": prizes, "profit": prizes - cost}[self.goal]

"""A whole plan, as the renderers take it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from roadroute.geo.trace import BackdropStreet
from roadroute.itinerary.changes import Changes
from roadroute.itinerary.route import Route
from roadroute.itinerary.site import Skipped
from roadroute.itinerary.violation import Violation


@dataclass(frozen=True, eq=False, kw_only=True)
class Solving:
    """What was optimized, and how the search went."""

    minimize: str  # the unit of cost: "distance" (m), "time" (s), or "money" and "day", which are money
    goal: str  # "cost", "prizes" or "profit"
    cost: float
    prizes: float
    input_order_cost: float | None = None  # of the same stops in the order given; None if not comparable
    input_order_late: int | None = None  # the stops that would be late in that order, if that was worked out
    best_effort: bool = False
    most_served: int | None = None  # no plan serves more compulsory stops
    balance: str | None = None  # "hours" or "stops"
    traffic: str | None = None  # "free" or "typical"; None for bicycles and walkers
    size_before: Mapping[str, int] | None = None  # of a named model: nodes, arcs, variables and constraints
    size_after: Mapping[str, int] | None = None
    bundled_licence: bool = False
    interrupted: bool = False
    narrowed: str | None = None  # a choice that was made before the search, and stands in the way of a proof
    exhausted: bool = False  # but for that choice it is proven, so more time would not help
    changes: Changes | None = None  # in a re-plan
    terms: Mapping[str, object] = field(default_factory=dict)  # the settings that time and price it
    checked: str | None = None  # of a given plan: where those come from, in words


@dataclass(frozen=True, eq=False, kw_only=True)
class Presentation:
    """What the outputs need to know of the request and the place."""

    place: str = ""
    mode: str = "drive"
    fleet: bool = False
    load_unit: str | None = None  # the name of the first unit, which may be empty; None without a capacity
    columns: Mapping[str, str] = field(default_factory=dict)  # meaning -> the column(s) taken for it
    inputs: tuple[Path, ...] = ()  # files that must never be overwritten
    backdrop: Iterable[BackdropStreet] = ()  # may be worked out only when it is read
    title: str | None = None
    units: str = "km"
    tiles: str | None = None
    tiles_credit: str | None = None
    driving_side: str = "right"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Itinerary:
    """The values of a `roadroute.Plan`, which describes them."""

    status: str
    model: str
    solver: str
    objective: float
    bound: float | None
    gap: float | None
    warnings: tuple[str, ...]
    routes: tuple[Route, ...]
    skipped: tuple[Skipped, ...]
    unused_vehicles: tuple[str, ...]
    solving: Solving
    presentation: Presentation
    violations: tuple[Violation, ...] = ()
    replanned: "Itinerary | None" = None

    @property
    def distance_m(self) -> float:
        """True metres travelled by all vehicles, free of penalties."""
        return float(sum(route.distance_m for route in self.routes))

    @property
    def duty_s(self) -> float:
        return float(sum(route.duty_s for route in self.routes))

    @property
    def drive_s(self) -> float:
        """Seconds under way for all vehicles, without waiting and service."""
        return float(sum(route.drive_s for route in self.routes))

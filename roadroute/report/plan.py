"""A finished plan."""

from dataclasses import dataclass, field
from pathlib import Path

from roadroute.report.itinerary import Skipped, Trip
from roadroute.settings.output import OutputSettings
from roadroute.steiner.outcome import ModelSize
from roadroute.stops.stop import StopList
from roadroute.streets.trace import BackdropStreet


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The best routes found over the streets, and how sure that is."""

    status: str  # "optimal" with a proof, else "feasible"
    model: str
    solver: str
    objective: float
    bound: float | None
    gap: float | None  # a fraction; None without a bound
    warnings: tuple[str, ...]
    _trips: tuple[Trip, ...]
    _skipped: tuple[Skipped, ...]
    _place: str
    _mode: str
    _minimize: str  # the unit of cost: "distance" (m), "time" (s) or "money"
    _goal: str  # "cost", "prizes" or "profit"
    _cost: float
    _prizes: float
    _stop_list: StopList
    _backdrop: tuple[BackdropStreet, ...] = ()
    _input_order_cost: float | None = None  # of the same stops in the order given; None if not comparable
    _size_before: ModelSize | None = None
    _size_after: ModelSize | None = None
    _bundled_licence: bool = False
    _interrupted: bool = False
    _fleet: bool = False
    _unused_vehicles: tuple[str, ...] = ()
    _inputs: tuple[Path, ...] = ()  # files that must never be overwritten
    _output: OutputSettings = field(default_factory=OutputSettings)

"""Who drives: the depot, the ends, the shifts and the capacities."""

import datetime as dt
import math
from dataclasses import dataclass, replace

from roadroute.clock import DAY_S
from roadroute.errors import InputError, listing
from roadroute.planning.requests import timetable
from roadroute.settings import Settings
from roadroute.settings.roads import MOTORISED, Mode, Profile
from roadroute.settings.sizes import DIMENSIONS
from roadroute.steiner.problem import Break, UnderWay
from roadroute.stops.cells.loads import BARE, Load, in_unit
from roadroute.stops.columns.day import some
from roadroute.stops.stop import Stop, parse_stop
from roadroute.stops.vehicles.limits import BreakSpec
from roadroute.stops.vehicles.reading import VehicleSpec, default_vehicle, read_vehicles
from roadroute.stops.vehicles.shifts import Shift


@dataclass(frozen=True)
class RosterVehicle:
    """A vehicle with nothing left to default. Times are seconds after midnight."""

    name: str
    start: Stop
    end: Stop | None  # None for an open tour
    depart_s: float
    return_by_s: float
    capacities: tuple[float, ...]  # in each of the roster's units, and at least one
    fixed_cost: float
    depart_by_s: float | None  # None unless it leaves when it suits
    max_stops: float
    max_distance_m: float
    max_duty_s: float
    breaks: tuple[Break, ...]  # those with a window first, in its order
    reload_s: float | None
    skills: frozenset[str]
    profile: Profile
    cost_per_km: float
    cost_per_hour: float
    # In a re-plan:
    under_way: UnderWay | None = None
    stowed: tuple[float, ...] = ()  # the goods aboard that it will not deliver
    withdrawn: bool = False  # it is there only for what it has done

    @property
    def mode(self) -> Mode:
        return self.profile.mode

    @property
    def capacity(self) -> float:
        return self.capacities[0]

    @property
    def shift(self) -> Shift:
        return Shift(self.depart_s, self.return_by_s)


@dataclass(frozen=True)
class Roster:
    vehicles: tuple[RosterVehicle, ...]
    fleet: bool
    first_stop_is_depot: bool
    units: tuple[str, ...]  # those that some capacity is in
    warnings: tuple[str, ...]
    specs: tuple[VehicleSpec, ...] = ()  # as given; none where the vehicles are only counted


def make_roster(first_stop: Stop, settings: Settings, specs: tuple[VehicleSpec, ...] = ()) -> Roster:
    """What a vehicles file leaves open comes from the settings, and the depot from the first stop."""
    warnings: list[str] = []
    named = bool(specs) or not isinstance(settings.vehicles, int | None)
    if specs:  # in place of those of the settings
        fleet = True
    elif isinstance(settings.vehicles, int | None):
        count = settings.vehicles or 1
        specs = tuple(VehicleSpec(f"Vehicle {number}") for number in range(1, count + 1))
        fleet = count > 1
    else:
        specs = read_vehicles(settings.vehicles, warnings.append, settings.asks_for_day, settings.encoding)
        fleet = True
    default = default_vehicle(settings)
    warnings += _idle_rules(specs, settings)
    units = tuple(dict.fromkeys(unit for spec in specs for unit in _load(_over(default, spec))))
    warnings += _unlimited_units([_over(default, spec) for spec in specs], units)

    needs_depot = any(spec.start is None for spec in specs)
    from_list = needs_depot and settings.depot is None
    depot = first_stop if settings.depot is None else _parse_depot(settings.depot, "depot")
    end: Stop | str | None = None
    if settings.end is not None:
        end = "anywhere" if settings.end.strip().lower() == "anywhere" else _parse_depot(settings.end, "end")

    vehicles, faults = [], []
    for spec in specs:
        try:
            vehicle = _vehicle(spec, default, depot, end, units, settings.minimize == "day")
            listed = from_list and spec.start is None
            vehicles.append(_within_hours(vehicle, settings.date) if listed else vehicle)
        except ValueError as error:
            faults.append(f"{spec.name}: {error}" if fleet else str(error))
    if faults:
        raise InputError(listing("A tour must end after it starts:", faults))
    for doubt in dict.fromkeys(doubt for v in vehicles for doubt in v.profile.warnings):
        names = [v.name for v in vehicles if doubt in v.profile.warnings]
        warnings.append(f"{some(names)}: {doubt}" if fleet else doubt)
    if from_list:
        warnings += _depot_warnings(first_stop)
    if settings.depot is not None and not needs_depot:
        warnings.append("The depot is not used, since every vehicle has a start of its own.")
    return Roster(tuple(vehicles), fleet, from_list, units, tuple(warnings), specs if named else ())


def _parse_depot(text: str, setting: str) -> Stop:
    try:
        return parse_stop(text)
    except InputError as error:
        raise InputError(f"The {setting} cannot be used. {error}") from None


def _over(default: VehicleSpec, spec: VehicleSpec) -> VehicleSpec:
    return replace(default, **{name: value for name, value in vars(spec).items() if value is not None})


def _load(spec: VehicleSpec) -> Load:
    if spec.capacity is None:
        return {}
    return spec.capacity if isinstance(spec.capacity, dict) else {BARE: spec.capacity}


def _limit(value: float | None) -> float:
    return math.inf if value is None else value


def _vehicle(
    own: VehicleSpec,
    default: VehicleSpec,
    depot: Stop,
    default_end: Stop | str | None,
    units: tuple[str, ...],
    leaves_freely: bool,
) -> RosterVehicle:
    spec = _over(default, own)
    start = spec.start or depot
    end = spec.end or default_end or start
    depart_s = spec.depart_s or 0.0
    return_by_s = math.inf if spec.return_by_s is None else timetable.following(depart_s, spec.return_by_s)
    return RosterVehicle(
        name=spec.name,
        start=start,
        end=end if isinstance(end, Stop) else None,
        depart_s=depart_s,
        return_by_s=return_by_s,
        capacities=tuple(_load(spec).get(unit, math.inf) for unit in units or (BARE,)),
        fixed_cost=spec.fixed_cost or 0.0,
        depart_by_s=_depart_by(own, depart_s, spec.depart_by_s) if leaves_freely else None,
        max_stops=_limit(spec.max_stops),
        max_distance_m=_limit(spec.max_distance_m),
        max_duty_s=_limit(spec.max_duty_s),
        breaks=_breaks(spec.breaks or (), depart_s, return_by_s),
        reload_s=spec.reload_s,
        skills=frozenset(spec.skills or ()),
        profile=_profile(own, spec, default),
        cost_per_km=spec.cost_per_km or 0.0,
        cost_per_hour=spec.cost_per_hour or 0.0,
    )


def _profile(own: VehicleSpec, spec: VehicleSpec, default: VehicleSpec) -> Profile:
    """A bike among vans does not take the size that the settings give them."""
    sized = spec if spec.mode in (*MOTORISED, default.mode) else own
    sizes = {name: getattr(sized, name) for name in DIMENSIONS}
    return Profile(spec.mode or "drive", **sizes, avoid=spec.avoid or ())


def _depart_by(own: VehicleSpec, depart_s: float, latest_s: float | None) -> float:
    """A shift that begins after the latest departure of the settings leaves as it begins."""
    try:
        return math.inf if latest_s is None else timetable.following(depart_s, latest_s)
    except ValueError as error:
        if own.depart_s is not None and own.depart_by_s is None:
            return depart_s
        raise ValueError(f"depart_by: {error}, the earliest departure") from None


def _breaks(specs: tuple[BreakSpec, ...], depart_s: float, return_by_s: float) -> tuple[Break, ...]:
    breaks = []
    for spec in dict.fromkeys(specs):
        try:
            window = spec.window_s and timetable.on_its_day(spec.window_s, Shift(depart_s, return_by_s))
        except ValueError as error:
            raise ValueError(f"a break's window closes before it opens, as {error}") from None
        breaks.append(Break(spec.duration_s, window, _limit(spec.after_s)))
    return tuple(sorted(breaks, key=lambda rule: (rule.window or (math.inf,), rule.after)))


def _idle_rules(specs: tuple[VehicleSpec, ...], settings: Settings) -> list[str]:
    warnings = []
    latest = settings.depart_by is not None or any(spec.depart_by_s is not None for spec in specs)
    if latest and settings.minimize != "day":
        warnings.append("depart_by counts only with minimize day. Each vehicle leaves as soon as it can.")
    rates = any((spec.cost_per_km, spec.cost_per_hour) != (None, None) for spec in specs)
    if rates and settings.minimize not in ("money", "day"):
        warnings.append("The vehicles' cost_per_km and cost_per_hour count only with minimize money or day.")
    return warnings


def _unlimited_units(specs: list[VehicleSpec], units: tuple[str, ...]) -> list[str]:
    """A capacity that lacks one of the fleet's units is more often a slip than a boundless vehicle."""
    lacking = {
        unit: [spec.name for spec in specs if _load(spec) and unit not in _load(spec)] for unit in units
    }
    return [
        f"No capacity {in_unit(unit)} is given for {some(names)}, which may carry any amount of it."
        for unit, names in lacking.items()
        if names
    ]


def _within_hours(vehicle: RosterVehicle, day: dt.date | None) -> RosterVehicle:
    """The depot's own window holds back the departure and, if the tour ends there, bounds the return."""
    hours = timetable.windows_of(vehicle.start, [vehicle.shift], day)
    if not hours:
        return vehicle
    still_open = [window for window in hours if window[1] >= vehicle.depart_s]
    if not still_open:
        raise ValueError(
            f"the depot, {vehicle.start.label}, closes at {timetable.show(hours[-1][1])}, "
            f"before the departure at {timetable.show(vehicle.depart_s)}"
        )
    depart_s = max(vehicle.depart_s, still_open[0][0])
    if depart_s > vehicle.return_by_s:
        raise ValueError(
            f"the depot, {vehicle.start.label}, opens after {timetable.show(vehicle.return_by_s)}"
        )
    # A depot that closes for the night is not open again for this tour.
    last_s = max(closes for opens, closes in still_open if opens < DAY_S or opens <= depart_s)
    closes_s = last_s if vehicle.end is vehicle.start else math.inf
    if vehicle.depart_by_s is not None:
        open_until_s = math.inf if vehicle.end is vehicle.start else last_s
        vehicle = replace(vehicle, depart_by_s=max(depart_s, min(vehicle.depart_by_s, open_until_s)))
    return replace(vehicle, depart_s=depart_s, return_by_s=min(vehicle.return_by_s, closes_s))


def _depot_warnings(depot: Stop) -> list[str]:
    intro = f"The first stop, {depot.label}, is the depot"
    warnings = []
    if depot.windows:
        warnings.append(f"{intro}, so its window bounds the departure and the return.")
    unused = [name for name in ("service", "prize", "demand", "after", "group") if getattr(depot, name)]
    if unused:
        warnings.append(f"{intro}, so its {' and '.join(unused)} cannot count. Give --depot to serve it too.")
    return warnings

"""What the user asks for, checked in full before anything is downloaded."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from roadroute.choices import MOST_STOPS
from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.planning.requests import timetable
from roadroute.planning.requests.earlier import Earlier, read_earlier
from roadroute.planning.requests.orders import Order, columns_in_force, make_orders, order_warnings
from roadroute.planning.requests.references import References
from roadroute.planning.requests.vehicles import RosterVehicle, make_roster
from roadroute.settings import Settings
from roadroute.settings.roads import MOTORISED, Profile
from roadroute.settings.tour import Measure
from roadroute.steiner.problem import Window
from roadroute.stops.columns.day import read_day_columns
from roadroute.stops.reading import settle_depot
from roadroute.stops.stop import OtherDay, Stop, StopList
from roadroute.stops.vehicles.reading import VehicleSpec


class Unplaced(NamedTuple):
    """A stop left out before the search: for its date, or as it or one that it needs is off the streets."""

    stop: Stop
    cause: Literal["not_found", "unreachable", "date"]
    reason: str
    location: Location | None = None


@dataclass(frozen=True, eq=False)
class Request:
    """``windows``, ``after`` and ``orders`` follow ``stops``, which leaves out the depot."""

    settings: Settings
    stops: tuple[Stop, ...]
    windows: tuple[tuple[Window, ...], ...]  # seconds after midnight
    after: tuple[tuple[int, ...], ...]
    vehicles: tuple[RosterVehicle, ...]
    fleet: bool
    measure: Measure  # what the cost is counted in
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    columns: Mapping[str, str]  # meaning -> the column(s) of the stop list taken for it
    orders: tuple[Order, ...]
    units: tuple[str, ...]  # that the capacities are in; "" is that of the demand column
    unplaced: tuple[Unplaced, ...] = ()  # no longer among ``stops``
    earlier: Earlier | None = None  # the plan to start from
    specs: tuple[VehicleSpec, ...] = ()  # the vehicles as given, unless they are only counted
    clipped: bool = False  # a better route may run outside the map

    @cached_property
    def depots(self) -> tuple[Stop, ...]:
        """Where vehicles start and end."""
        ends = (depot for vehicle in self.vehicles for depot in (vehicle.start, vehicle.end))
        return tuple(dict.fromkeys(depot for depot in ends if depot is not None))

    @property
    def points(self) -> tuple[Stop, ...]:
        """Everything that must be put on the map: the depots, then the stops."""
        return self.depots + self.stops

    @property
    def origin_s(self) -> float:
        """The time of day that is 0 on the problem's clock."""
        return min(vehicle.depart_s for vehicle in self.vehicles)

    @cached_property
    def profiles(self) -> tuple[Profile, ...]:
        """The road rules in use."""
        return tuple(dict.fromkeys(vehicle.profile for vehicle in self.vehicles))

    def settings_for(self, profile: Profile) -> Settings:
        return self.settings.model_copy(update=profile._asdict())

    @property
    def motorised(self) -> bool:
        return any(vehicle.mode in MOTORISED for vehicle in self.vehicles)

    @property
    def in_traffic(self) -> bool:
        return self.settings.traffic == "typical" and self.motorised

    @property
    def has_deadlines(self) -> bool:
        return any(self.windows) or any(vehicle.return_by_s < math.inf for vehicle in self.vehicles)

    @cached_property
    def day_rules(self) -> tuple[str, ...]:
        """The rules of the working day that are in force, each by its flag or column."""
        settings, fleet, orders = self.settings, self.vehicles, self.orders
        rates = {(vehicle.cost_per_km, vehicle.cost_per_hour) for vehicle in fleet}
        in_force = {
            "--minimize day": settings.minimize == "day",
            "--best-effort": settings.best_effort,
            "--from": self.earlier is not None,
            "--balance": settings.balance,
            "--late-cost": settings.late_cost is not None,
            "--max-stops": any(vehicle.max_stops < math.inf for vehicle in fleet),
            "--max-distance": any(vehicle.max_distance_m < math.inf for vehicle in fleet),
            "--max-duty": any(vehicle.max_duty_s < math.inf for vehicle in fleet),
            "--break": any(vehicle.breaks for vehicle in fleet),
            "--reload": any(vehicle.reload_s is not None for vehicle in fleet),
            "--capacity in several units": len(self.units) > 1,
            "--setup": any(order.setup_s for order in orders),
            "mode, for each vehicle": len({vehicle.mode for vehicle in fleet}) > 1,
            "size or avoid, for each vehicle": len({profile[1:] for profile in self.profiles}) > 1,
            "cost_per_km and cost_per_hour, for each vehicle": self.measure == "money" and len(rates) > 1,
            "collect": any(order.collect for order in orders),
            "deliver_to": any(order.deliver_to is not None for order in orders),
            "ready": any(order.ready_s > -math.inf for order in orders),
            "needs or vehicle": any(order.vehicles is not None for order in orders),
            "--traffic typical": self.in_traffic and (self.measure != "distance" or self.has_deadlines),
        }
        return tuple(rule for rule, applies in in_force.items() if applies)

    def keeping(self, kept: Sequence[int], unplaced: Sequence[Unplaced]) -> "Request":
        """The request for some of the stops, none of which names another one."""
        number = {old: new for new, old in enumerate(kept)}
        orders = (self.orders[index] for index in kept)
        return replace(
            self,
            stops=tuple(self.stops[index] for index in kept),
            windows=tuple(self.windows[index] for index in kept),
            after=tuple(tuple(number[earlier] for earlier in self.after[index]) for index in kept),
            orders=tuple(
                o if o.deliver_to is None else replace(o, deliver_to=number[o.deliver_to]) for o in orders
            ),
            unplaced=tuple(sorted((*self.unplaced, *unplaced), key=lambda each: each.stop.row or 0)),
        )


def check_count(stop_list: StopList) -> None:
    if not stop_list.stops:
        raise InputError("There are no stops. Give at least one address or position.")
    if len(stop_list.stops) > MOST_STOPS:
        raise InputError(f"There are {len(stop_list.stops):,} stops, and one plan takes {MOST_STOPS:,}.")


def make_request(stop_list: StopList, settings: Settings, specs: tuple[VehicleSpec, ...] = ()) -> Request:
    check_count(stop_list)
    roster = make_roster(settle_depot(stop_list, True).stops[0], settings, specs)
    split = int(roster.first_stop_is_depot)
    stop_list = settle_depot(stop_list, roster.first_stop_is_depot)
    stop_list = read_day_columns(stop_list, split, columns_in_force(roster, settings))
    depot, stops = stop_list.stops[:split], stop_list.stops[split:]
    faults: list[str] = []
    windows = _windows(stops, roster.vehicles, settings, faults)
    references = References(stops, depot, faults)
    after = tuple(map(references.after, range(len(stops))))
    shipments = [references.deliver_to(index) for index in range(len(stops))]
    if faults:
        raise InputError("\n".join([listing("These stops cannot be used:", faults), *stop_list.warnings]))
    orders = make_orders(stops, shipments, roster, settings)
    measure = _measure(settings, roster.vehicles)
    warnings = (
        *stop_list.warnings,
        *roster.warnings,
        *order_warnings(stops, roster.vehicles, settings),
        *_idle_input(stops, orders, roster.vehicles, settings, measure),
    )
    given = (stop_list.path, settings.vehicles, settings.address_book, settings.from_)
    files = tuple(path for path in given if isinstance(path, Path))
    request = Request(
        settings=settings,
        stops=stops,
        windows=windows,
        after=after,
        vehicles=roster.vehicles,
        fleet=roster.fleet,
        measure=measure,
        warnings=warnings,
        files=files,
        columns=stop_list.columns,
        orders=orders,
        units=roster.units,
        unplaced=tuple(map(_of_another_day, stop_list.other_days)),
        earlier=read_earlier(settings),
        specs=roster.specs,
    )
    if settings.model != "auto":
        refuse_day_rules(request, f"The model {settings.model}")
    return request


def _of_another_day(other: OtherDay) -> Unplaced:
    return Unplaced(other.stop, "date", f"it is for {other.date}, outside the shifts")


def refuse_day_rules(request: Request, who: str) -> None:
    """The named models are the paper's, which has none of these rules."""
    if request.day_rules:
        refusal = listing(f"{who} cannot take these rules; they need the model auto:", request.day_rules)
        raise InputError("\n".join([refusal, *request.warnings]))  # a column may have set the rule unasked


def _windows(
    stops: Sequence[Stop], vehicles: Sequence[RosterVehicle], settings: Settings, faults: list[str]
) -> tuple[tuple[Window, ...], ...]:
    shifts, soft, windows = {vehicle.shift for vehicle in vehicles}, settings.late_cost is not None, []
    for stop in stops:
        try:
            windows.append(timetable.windows_of(stop, shifts, settings.date, soft=soft))
        except ValueError as error:
            faults.append(f"{stop.label}: {error}")
    return tuple(windows)


def measure_of(settings: Settings) -> Measure:
    """The unit of what is minimized."""
    return "money" if settings.minimize == "day" else settings.minimize


def _measure(settings: Settings, vehicles: Sequence[RosterVehicle]) -> Measure:
    """A budget is a limit on the cost, so its unit decides what the cost is."""
    minimized = measure_of(settings)
    if minimized == "money" and not any(each.cost_per_km or each.cost_per_hour for each in vehicles):
        raise InputError(f"To minimize {settings.minimize}, set cost_per_km or cost_per_hour above 0.")
    if settings.budget is None:
        return minimized
    amount, measure = settings.budget
    if measure is None and minimized != "money":
        raise InputError(f"The budget needs a unit, as in {amount:g}km or {amount:g}min.")
    if measure is not None and settings.minimize not in ("distance", measure):
        raise InputError(
            f"A budget of {measure} cannot be combined with minimize {settings.minimize}: "
            "the budget limits the same thing that is minimized."
            + " To limit each vehicle, give max_distance or max_duty."
            * (settings.minimize == "day")
        )
    return measure or "money"


def _idle_input(
    stops: Sequence[Stop],
    orders: Sequence[Order],
    vehicles: Sequence[RosterVehicle],
    settings: Settings,
    measure: Measure,
) -> list[str]:
    """Warnings of what was given, but cannot have the effect that the user may expect."""
    warnings = []
    limited = any(math.isfinite(min(vehicle.capacities)) for vehicle in vehicles)
    if any(stop.demand for stop in stops) and not limited:
        warnings.append("The stops have demands, but there is no capacity to limit them.")
    if limited and not any(any(order.demands) or order.collect for order in orders):
        warnings.append("There is a capacity, but no stop has a demand.")
    if (
        not limited
        and any(vehicle.reload_s is not None for vehicle in vehicles)
        and not any(s.ready for s in stops)
    ):
        warnings.append("A vehicle may reload, but there is no capacity and no ready time to call for it.")
    if settings.late_cost is not None and not any(stop.windows for stop in stops):
        warnings.append("There is a late cost, but no stop has a window.")
    elif settings.late_cost and measure != "money":
        unit = "metres" if measure == "distance" else "seconds"
        warnings.append(f"The late cost is weighed against {unit} of travel. If it is money, minimize day.")
    prizes = settings.budget is None and any(stop.prize is not None for stop in stops)
    if measure != "money" and (prizes or any(vehicle.fixed_cost for vehicle in vehicles)):
        what, unit = "Prizes" if prizes else "Fixed costs", "metres" if measure == "distance" else "seconds"
        warnings.append(f"{what} are weighed against {unit} of travel. If they are money, minimize money.")
    return warnings

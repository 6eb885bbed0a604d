"""What each stop asks of the day, in the request's units, on its clock, and by the vehicles' numbers."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

from roadroute.errors import InputError, listing
from roadroute.planning.requests import timetable
from roadroute.planning.requests.vehicles import Roster, RosterVehicle
from roadroute.settings import Settings
from roadroute.steiner.problem import Former
from roadroute.stops.cells.loads import BARE, parse_load
from roadroute.stops.cells.quantities import parse_minutes
from roadroute.stops.columns.day import InForce, some
from roadroute.stops.priorities import weigh
from roadroute.stops.stop import Stop


@dataclass(frozen=True)
class Order:
    demands: tuple[float, ...]  # in each unit, and at least one
    collect: tuple[float, ...]  # empty if nothing is
    deliver_to: int | None
    ready_s: float
    setup_s: float
    priority: float
    vehicles: frozenset[int] | None  # None if any may serve it
    # In a re-plan:
    call: tuple[int, int] | None = None  # its route and its place in the earlier plan
    former: Former | None = None  # with times after midnight
    aboard: int | None = None  # the vehicle that has left with its goods
    passed: bool = False  # it is no stop, but where a vehicle was already heading


def columns_in_force(roster: Roster, settings: Settings) -> InForce:
    return InForce(
        strict=settings.asks_for_day,
        priority=settings.best_effort,
        ready=settings.minimize == "day" or any(v.reload_s is not None for v in roster.vehicles),
        skills={skill for vehicle in roster.vehicles for skill in vehicle.skills},
        vehicles=[vehicle.name for vehicle in roster.vehicles],
        units=roster.units,
        most=max(vehicle.capacity for vehicle in roster.vehicles),
        named=settings.columns.keys(),
    )


def make_orders(
    stops: Sequence[Stop], shipments: Sequence[int | None], roster: Roster, settings: Settings
) -> tuple[Order, ...]:
    vehicles, units = roster.vehicles, roster.units or (BARE,)
    setup_min, shifts = default_setup(settings), {vehicle.shift for vehicle in vehicles}
    ranked = [index for index, stop in enumerate(stops) if stop.prize is None]
    weights = dict(zip(ranked, weigh([stops[index].priority for index in ranked]), strict=True))
    orders = []
    for index, stop in enumerate(stops):
        amounts = {BARE: stop.demand or 0.0} | parse_load(stop.amounts or {})
        collect = parse_load(stop.collect or {})
        order = Order(
            demands=tuple(amounts.get(unit, 0.0) for unit in units),
            collect=tuple(collect.get(unit, 0.0) for unit in units) if any(collect.values()) else (),
            deliver_to=shipments[index],
            ready_s=timetable.ready_s(stop, shifts, settings.date),
            setup_s=60 * (setup_min if stop.setup is None else stop.setup),
            priority=weights.get(index, 0.0),
            vehicles=_allowed(stop, vehicles),
        )
        orders.append(order)
    return tuple(orders)


def default_setup(settings: Settings) -> float:
    """Minutes of setup at a stop that gives none of its own."""
    try:
        return parse_minutes(settings.setup or 0)
    except ValueError as error:
        fault = f"setup: {error}; write it like 3 or 3min"
        raise InputError(listing("These settings cannot be used:", [fault])) from None


def _allowed(stop: Stop, vehicles: Sequence[RosterVehicle]) -> frozenset[int] | None:
    if not stop.needs and stop.vehicle is None:
        return None
    allowed = frozenset(
        number
        for number, vehicle in enumerate(vehicles)
        if vehicle.skills.issuperset(stop.needs) and stop.vehicle in (None, vehicle.name)
    )
    return None if len(allowed) == len(vehicles) else allowed


def why_nobody_may(stop: Stop, vehicles: Sequence[RosterVehicle]) -> str:
    """The solver knows only that no vehicle is allowed, and the dispatcher needs the skill's name."""
    offered = {skill for each in vehicles if stop.vehicle in (None, each.name) for skill in each.skills}
    lacking = " and ".join(need for need in stop.needs if need not in offered)
    if stop.vehicle is not None:
        return f"it needs {lacking}, which its vehicle, {stop.vehicle}, lacks"
    if lacking:
        return f"it needs {lacking}, which no vehicle has"
    return f"it needs {' and '.join(stop.needs)}, which no one vehicle has together"


def order_warnings(stops: Sequence[Stop], vehicles: Sequence[RosterVehicle], settings: Settings) -> list[str]:
    warnings = []
    skills = sorted({skill for vehicle in vehicles for skill in vehicle.skills})
    if unknown := sorted({need for stop in stops for need in stop.needs}.difference(skills)):
        near = [match for need in unknown for match in difflib.get_close_matches(need, skills, n=1)]
        warnings.append(
            f"No vehicle has the skill {some(unknown)}" + (f"; did you mean {some(near)}?" if near else ".")
        )
    if both := [stop.title for stop in stops if stop.prize is not None and stop.priority is not None]:
        warnings.append(f"A stop with a prize is served if that pays, whatever its priority: {some(both)}.")
    if settings.balance and any(stop.prize is not None for stop in stops):
        warnings.append(
            "Balance ranks above prizes, so a stop with a prize is left out if that evens the day."
        )
    return warnings

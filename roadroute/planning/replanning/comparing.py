"""A re-plan set beside the earlier plan: what each driver has to be told."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadroute.itinerary.changes import Changes, DriverChanges
from roadroute.itinerary.route import Leg, Load, Route, Visit
from roadroute.planning.plan import Plan
from roadroute.planning.replanning.matching import match_vehicles
from roadroute.planning.requests.earlier import Earlier
from roadroute.planning.requests.request import Request
from roadroute.steiner.result import Result
from roadroute.stops.columns.day import some

_ROUNDING_S = 0.005


class _Move(NamedTuple):
    title: str
    listed: bool
    old: int | None  # vehicles; a missing one has a number past the fleet's
    new: int | None
    place: int  # in the old order


def with_changes(plan: Plan, request: Request, result: Result) -> Plan:
    if (earlier := request.earlier) is None:
        return plan
    served = {done.route.vehicle: [s.customer for s in done.services] for done in result.replays}
    routes = tuple(_as_driven(route, earlier, request, served[route.vehicle - 1]) for route in plan.routes)
    changes = Changes(
        keep=earlier.keep,
        now_s=earlier.now_s,
        constrained=any(order.former and order.former.hold != "free" for order in request.orders),
        drivers=_drivers(earlier, request, served, routes),
    )
    most, passed = plan.solving.most_served, sum(order.passed for order in request.orders)
    return replace(
        plan,
        routes=routes,
        warnings=(*plan.warnings, *_warnings(earlier, request, result)),
        solving=replace(plan.solving, changes=changes, most_served=most and most - passed),
    )


def _drivers(
    earlier: Earlier, request: Request, served: Mapping[int, list[int]], routes: Sequence[Route]
) -> tuple[DriverChanges, ...]:
    names, orders, olds = [vehicle.name for vehicle in request.vehicles], request.orders, []
    listed = [vehicle for vehicle in request.vehicles if not vehicle.withdrawn]
    for route, number in zip(earlier.routes, match_vehicles(earlier, listed), strict=True):
        if number is None and route.name not in names[len(listed) :]:
            names.append(route.name)
        olds.append(names.index(route.name, len(listed)) if number is None else number)
    moves = []
    for new, own in [*served.items(), (None, set(range(len(orders))).difference(*served.values()))]:
        for index in (index for index in own if not orders[index].passed):
            call = orders[index].call
            moves.append(
                _Move(request.stops[index].title, True, call and olds[call[0]], new, call[1] if call else 0)
            )
    known = {order.call for order in orders}
    unplaced = {each.stop.title for each in request.unplaced if each.cause != "date"}
    moves += [
        _Move(call.stop.title, call.stop.title in unplaced, olds[number], None, place)
        for number, route in enumerate(earlier.routes)
        for place, call in enumerate(route.calls)
        if (number, place) not in known
    ]

    def driver(number: int) -> DriverChanges:
        before = earlier.routes[olds.index(number)] if number in olds else None
        after = next((route for route in routes if route.vehicle == number + 1), None)
        had, has = [m for m in moves if m.old == number], [m for m in moves if m.new == number]
        places = [move.place for move in has if move.old == number]
        formers = (orders[index].former for index in served.get(number, ()) if not orders[index].passed)
        return DriverChanges(
            name=names[number],
            available=number < len(listed),
            started=sum(was is not None and was.hold == "past" for was in formers),
            added=tuple(m.title for m in has if m.old is None),
            cancelled=tuple(m.title for m in had if not m.listed),
            left_out=tuple(m.title for m in had if m.listed and m.new is None),
            taken_over=tuple((m.title, names[m.old]) for m in has if m.old is not None and m.old != number),
            handed_over=tuple((m.title, names[m.new]) for m in had if m.new is not None and m.new != number),
            reordered=places != sorted(places),
            former_depart_s=before.depart_s if before else None,
            depart_s=after.depart_s if after else None,
            former_finish_s=before.finish_s if before else None,
            finish_s=after.finish_s if after else None,
        )

    return tuple(driver(number) for number in sorted({*olds, *served}))


def _as_driven(route: Route, earlier: Earlier, request: Request, served: Sequence[int]) -> Route:
    """Without the stop that it only passes, and with all that is aboard on the trip under way."""
    van, orders = request.vehicles[route.vehicle - 1], request.orders
    if van.under_way is None:
        return route
    trip = max((was.trip for i in served if (was := orders[i].former) and was.hold == "past"), default=0)
    trips = [sum(r.start_s <= visit.arrive_s for r in route.reloads) for visit in route.visits]
    unloaded = {index for index, own in zip(served, trips, strict=True) if own <= trip}
    riding = [o.demands for i, o in enumerate(orders) if o.aboard == route.vehicle - 1 and i not in unloaded]
    extra = [sum(unit) for unit in zip(*riding, *[van.stowed] * bool(van.stowed), strict=True)]
    calls, way, stops, reloads, passed = list[Visit](), Leg(()), iter(served), 0, 0
    depart_s = route.depart_s
    for call in route.calls:
        reloads += call.role == "reload"
        if call.role == "break":
            calls.append(call)
            continue
        way = Leg((*way.stretches, *call.leg.stretches))
        order = orders[next(stops)] if call.role == "stop" else None
        if order and order.passed:
            passed += 1
            continue
        if order and order.call and order.former and order.former.hold == "past":
            old = earlier.routes[order.call[0]]
            then, depart_s = old.calls[order.call[1]], _recorded(route.depart_s, old.depart_s)
            arrive_s, start_s, leave_s = map(_recorded, (call.arrive_s, call.start_s, call.leave_s), then[2:])
            call = replace(call, arrive_s=arrive_s, start_s=start_s, leave_s=leave_s)
        number = call.number and call.number - passed * (call.role == "stop")
        calls.append(replace(call, leg=way, number=number, load=_plus(call.load, extra * (reloads == trip))))
        way = Leg(())
    return replace(
        route,
        depart_s=depart_s,
        calls=tuple(calls),
        last_leg=Leg((*way.stretches, *route.last_leg.stretches)),
        first_load=_plus(route.first_load, extra * (trip == 0)),
    )


def _recorded(worked_out_s: float, saved_s: float | None) -> float:
    """The saved time, where the two differ only by its rounding."""
    return saved_s if saved_s is not None and abs(saved_s - worked_out_s) < _ROUNDING_S else worked_out_s


def _plus(load: Load, extra: Sequence[float]) -> Load:
    if not extra:
        return load
    if isinstance(load, Mapping):
        return {unit: amount + more for (unit, amount), more in zip(load.items(), extra, strict=True)}
    return load + extra[0]


def _warnings(earlier: Earlier, request: Request, result: Result) -> list[str]:
    orders, stops, warnings = request.orders, request.stops, []
    formers = {index: order.former for index, order in enumerate(orders) if order.former}
    if lost := [stops[i].title for i in result.skipped if i in formers and formers[i].hold != "free"]:
        warnings.append(f"Left out, since it no longer fits where it had to stay: {some(lost)}.")
    if shifted := [
        stops[service.customer].title
        for done in result.replays
        for service in done.services
        if (was := formers.get(service.customer)) and was.start is not None
        if abs(request.origin_s + service.start - was.start) > 1 + 2 * earlier.rounding_s
    ]:
        warnings.append(
            f"These settings cannot give the times that the earlier plan had for {some(shifted)}. "
            "Use the settings that it was made with."
        )
    return warnings

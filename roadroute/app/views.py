"""What the page is shown of a day."""

import math
from contextlib import suppress
from typing import Any, get_args

from roadroute.app.days import Found
from roadroute.app.launch import shown_rules
from roadroute.app.open_day import OpenDay
from roadroute.app.prepared import PreparedDay
from roadroute.app.schemas import (
    BrokenRule,
    CandidateState,
    DayState,
    LeftOut,
    PlanState,
    RouteState,
    StopState,
    VisitState,
)
from roadroute.errors import InputError, RoadrouteError
from roadroute.itinerary.route import Visit
from roadroute.planning.backdrop import Backdrop
from roadroute.planning.plan import Plan
from roadroute.report.located import Check
from roadroute.report.page.bundle import ground_data, routes_data
from roadroute.report.summary import missed
from roadroute.stops.stop import Stop


def day_state(open_day: OpenDay) -> DayState:
    day, step = open_day.day, open_day.day.step
    listed, stops, found, depots = None, tuple[Stop, ...](), list[Found](), 0
    if step.upload is not None:
        read = open_day.read()
        listed, stops, depots = read.state, read.listed.stops, int(open_day.settings().depot is None)
        with suppress(InputError):  # it is told on planning
            request = open_day.request()
            listed = listed.model_copy(update={"columns": dict(request.columns)})
            depots = len(stops) - len(request.stops)
        with suppress(InputError):
            found = open_day.found()
    plan, plan_error = None, None
    if step.routes is not None:
        try:
            plan = _plan(open_day.plan(), open_day.prepared())
        except RoadrouteError as error:
            plan_error = str(error)
    doubts = sorted((get_args(Check).index(f.check), n) for n, f in enumerate(found, 1) if f.check != "ok")
    return DayState(
        id=open_day.path.stem,
        revision=day.revision,
        title=day.title,
        place=step.place,
        places=open_day.launch.places,
        listed=listed,
        located=bool(found),
        stops=[_stop(n, s, n <= depots, found[n - 1] if found else None) for n, s in enumerate(stops, 1)],
        doubts=[number for _, number in doubts],
        rules=shown_rules(open_day.settings()),
        locks=step.locks,
        plan=plan,
        plan_error=plan_error,
        can_undo=bool(day.earlier),
        solving=open_day.progress(),
    )


def ground(open_day: OpenDay) -> dict[str, Any]:
    locations = [f.location for f in open_day.found() if f.location and f.check != "off the map"]
    points = [(at.lon, at.lat) for at in locations]
    with suppress(InputError):  # a plan's ground reaches wherever it drives
        return ground_data(open_day.plan().presentation.backdrop, points)
    if not points:
        return ground_data((), points)
    settings = open_day.settings()
    area = open_day.streets().covering(locations, settings, open_day.hear)
    return ground_data(Backdrop.around(area, area.network(settings, open_day.hear), settings, points), points)


def _stop(number: int, stop: Stop, depot: bool, found: Found | None) -> StopState:
    at = found.location if found else None
    return StopState(
        number=number,
        name=stop.title,
        address=stop.address,
        row=stop.row,
        depot=depot,
        check=found.check if found else None,
        reason=found.reason if found else "",
        lat=at.lat if at else None,
        lon=at.lon if at else None,
        matched=at.matched if at else None,
        candidates=[CandidateState(**each._asdict()) for each in found.candidates] if found else [],
    )


def _plan(plan: Plan, prepared: PreparedDay) -> PlanState:
    number, fleet = prepared.number, prepared.request.vehicles
    routes = [RouteState(vehicle=n, name=vehicle.name) for n, vehicle in enumerate(fleet, 1)]
    for route in plan.routes:
        routes[route.vehicle - 1] = RouteState(
            vehicle=route.vehicle,
            name=route.name,
            visits=[_visit(call, number(call.stop)) for call in route.calls if call.role == "stop"],
            depart_s=route.depart_s,
            finish_s=route.finish_s,
            distance_m=route.distance_m,
            load=route.load,
            cost=route.cost,
        )
    vehicles = {route.name: route.vehicle for route in routes}
    return PlanState(
        status=plan.status,  # type: ignore[arg-type]
        minimize=plan.solving.minimize,
        cost=plan.solving.cost,
        gap=plan.gap,
        narrowed=plan.solving.narrowed,
        distance_m=sum(route.distance_m for route in routes),
        duty_s=plan.duty_s,
        routes=routes,
        left_out=[LeftOut(stop=number(s.stop), reason=s.reason, movable=bool(s.snap)) for s in missed(plan)],
        other_dates=len(plan.skipped) - len(missed(plan)),
        violations=[
            BrokenRule(
                stop=number(each.at) if each.at else None,
                vehicle=vehicles.get(each.vehicle or ""),
                rule=each.rule,
                reason=each.reason,
            )
            for each in plan.violations
        ],
        warnings=list(plan.warnings),
        map=routes_data(plan),
    )


def _visit(visit: Visit, number: int) -> VisitState:
    return VisitState(
        stop=number,
        **{
            name: round(getattr(visit, name), 1)
            for name in ("arrive_s", "start_s", "leave_s", "wait_s", "late_s")
        },
        windows_s=[(_finite(opens), _finite(closes)) for opens, closes in visit.windows_s],
    )


def _finite(seconds: float) -> float | None:
    return seconds if math.isfinite(seconds) else None

"""A checked result put back on the streets and the clock."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from itertools import pairwise

from roadroute.clock import DAY_S
from roadroute.geo.location import Location
from roadroute.itinerary.record import Presentation, Solving
from roadroute.itinerary.route import Leg, Load, Pause, Route, Visit
from roadroute.itinerary.site import Site, Skipped
from roadroute.planning.input_order import input_order
from roadroute.planning.mixed_roads import AnyRoads, MixedRoads
from roadroute.planning.plan import Plan
from roadroute.planning.requests.orders import why_nobody_may
from roadroute.planning.requests.request import Request
from roadroute.planning.requests.saved_settings import terms_of
from roadroute.steiner.checking.checker import Replay, Rest
from roadroute.steiner.outcome import RELOAD, Omission
from roadroute.steiner.problem import Problem, Window, tolerance
from roadroute.steiner.result import Result
from roadroute.steiner.run import Run

Legs = Callable[[tuple[int, ...], float | None], Leg]
_REMEMBERED_LEGS = 8192


def legs_on(roads: AnyRoads) -> Legs:
    """Gives the leg along some arcs, taking so long or else their own time. Each is traced only once."""

    @lru_cache(_REMEMBERED_LEGS)
    def leg(arcs: tuple[int, ...], drive_s: float | None) -> Leg:
        return Leg(roads.trace(arcs, drive_s))

    return leg


def assemble(
    request: Request,
    locations: Sequence[Location],
    roads: AnyRoads,
    problem: Problem,
    result: Result,
    run: Run,
    *,
    compared: bool = True,
    legs: Legs | None = None,
) -> Plan:
    """``locations`` and ``roads.snaps`` follow ``request.points``."""
    sites = [Site(*parts) for parts in zip(request.points, locations, roads.snaps, strict=True)]
    replays = sorted(result.replays, key=lambda done: done.route.vehicle)
    used = {done.route.vehicle for done in replays}
    leg_along = legs or legs_on(roads)
    listed = input_order(problem, result) if compared and not request.earlier else None
    solving = Solving(
        minimize="day" if request.settings.minimize == "day" else request.measure,
        goal=problem.goal,
        cost=result.cost,
        prizes=result.prizes,
        input_order_cost=listed.cost if listed else None,
        input_order_late=listed.late if listed else None,
        best_effort=problem.best_effort,
        most_served=result.most_served,
        balance=problem.balance,
        traffic=request.settings.traffic if request.motorised else None,
        size_before=asdict(result.size_before) if result.size_before else None,
        size_after=asdict(result.size_after) if result.size_after else None,
        bundled_licence=run.flags.bundled_licence,
        interrupted=run.flags.interrupted,
        terms=terms_of(request.settings, request.specs),
    )
    served_by = {
        request.stops[service.customer].label: done.route.vehicle
        for done in replays
        for service in done.services
    }
    doubts = roads.warnings_given(served_by) if isinstance(roads, MixedRoads) else roads.warnings
    return Plan(
        status=result.status,
        model=result.model,
        solver=result.solver,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        warnings=(*request.warnings, *doubts, *run.flags.warnings),
        routes=tuple(_route(request, sites, roads, problem, done, leg_along) for done in replays),
        skipped=_skipped(request, sites, problem, result),
        unused_vehicles=tuple(
            each.name for number, each in enumerate(request.vehicles) if number not in used
        ),
        solving=solving,
        presentation=_presentation(request, problem),
    )


def _presentation(request: Request, problem: Problem) -> Presentation:
    settings = request.settings
    limited = any(math.isfinite(limit) for vehicle in problem.fleet for limit in vehicle.capacities)
    return Presentation(
        mode=request.profiles[0].mode,
        fleet=request.fleet,
        load_unit=next(iter(problem.unit_names), "") if limited else None,
        columns=request.columns,
        title=settings.title,
        units=settings.units,
        tiles=settings.tiles,
        tiles_credit=settings.tiles_credit,
        driving_side=settings.driving_side,
    )


def _route(
    request: Request, sites: Sequence[Site], roads: AnyRoads, problem: Problem, done: Replay, leg_along: Legs
) -> Route:
    vehicle, origin_s = request.vehicles[done.route.vehicle], request.origin_s
    if isinstance(roads, MixedRoads):
        snaps = roads.snaps_for(roads.profile_of[done.route.vehicle])
        sites = [replace(site, snap=snap) for site, snap in zip(sites, snaps, strict=True)]
    start = sites[request.depots.index(vehicle.start)]
    cuts = [0, *(visit.position for visit in done.route.visits), len(done.route.arcs)]
    drives = done.drives if problem.congestion else [None] * (len(cuts) - 1)
    legs = [
        leg_along(tuple(done.route.arcs[first:last]), drive_s)
        for (first, last), drive_s in zip(pairwise(cuts), drives, strict=True)
    ]
    stops, reloads = enumerate(done.services, 1), enumerate(done.reloads, 1)
    visits: list[Visit] = []
    for (index, _), leg in zip(done.route.visits, legs, strict=False):
        reloading = index == RELOAD
        number, service = next(reloads if reloading else stops)
        site = start if reloading else sites[len(request.depots) + index]
        # Time spent waiting for goods is shown before the reload, which then has its true length.
        begins = (
            service.leave - (problem.fleet[done.route.vehicle].reload or 0.0) if reloading else service.start
        )
        visit = (Pause if reloading else Visit)(
            site.stop,
            site.location,
            site.snap,
            role="reload" if reloading else "stop",
            number=number,
            leg=leg,
            arrive_s=origin_s + service.arrive,
            start_s=origin_s + begins,
            leave_s=origin_s + service.leave,
            windows_s=() if reloading else _of_that_day(request.windows[index], origin_s + service.start),
            setup_s=service.setup,
            late_s=service.late,
            load=_load(problem, service.loads),
        )
        visits.append(visit)
    return Route(
        vehicle=done.route.vehicle + 1,
        name=vehicle.name,
        mode=vehicle.mode,
        start=start,
        depart_s=origin_s + done.leave,
        calls=_with_breaks(start, visits, done, origin_s),
        last_leg=legs[-1],
        end=None if vehicle.end is None else sites[request.depots.index(vehicle.end)],
        finish_s=origin_s + done.finish,
        load=done.load,
        first_load=_load(problem, done.first_loads),
        cost=done.cost,
    )


def _of_that_day(windows: tuple[Window, ...], start_s: float) -> tuple[Window, ...]:
    """Of a window that comes round on two days, the driver is shown the one that is meant."""

    def away_s(window: Window) -> float:
        return max(window[0] - start_s, start_s - window[1])

    def repeats(one: Window, other: Window) -> bool:
        return any(abs(ours - theirs) == DAY_S for ours, theirs in zip(one, other, strict=True))

    return tuple(w for w in windows if not any(repeats(w, o) and away_s(o) < away_s(w) for o in windows))


def _load(problem: Problem, amounts: tuple[float, ...]) -> Load:
    return dict(zip(problem.unit_names, amounts, strict=True)) if len(amounts) > 1 else amounts[0]


def _with_breaks(start: Site, visits: Sequence[Visit], done: Replay, origin_s: float) -> tuple[Visit, ...]:
    """Each break follows the visit at which it is taken, be that before the work there or after it."""
    taken_at: dict[int, list[tuple[int, Rest]]] = {}
    for number, rest in enumerate(done.breaks, 1):
        taken_at.setdefault(rest.leg + rest.on_arrival, []).append((number, rest))
    calls: list[Visit] = []
    for place, site in enumerate([start, *visits]):
        rests, free_s = taken_at.get(place, []), origin_s + done.leave
        if isinstance(site, Visit):
            calls.append(replace(site, rest_s=sum(r.end - r.start for _, r in rests if r.on_arrival)))
            free_s = site.leave_s
        for number, rest in rests:
            start_s, end_s = origin_s + rest.start, origin_s + rest.end
            pause = Pause(
                site.stop,
                site.location,
                site.snap,
                role="break",
                number=number,
                leg=Leg(()),
                arrive_s=min(free_s, start_s),  # a wait before the service is the visit's own
                start_s=start_s,
                leave_s=end_s,
                on_arrival=rest.on_arrival,
            )
            calls.append(pause)
            free_s = max(free_s, end_s)
    return tuple(calls)


def _skipped(
    request: Request, sites: Sequence[Site], problem: Problem, result: Result
) -> tuple[Skipped, ...]:
    left_out = set(result.skipped)
    chosen = {
        s.group: s.title for i, s in enumerate(request.stops) if s.group is not None and i not in left_out
    }
    loads = {done.route.vehicle: done.load for done in result.replays}
    room = max(vehicle.capacity - loads.get(number, 0.0) for number, vehicle in enumerate(problem.fleet))

    def why(index: int) -> Omission:
        customer = problem.customers[index]
        if customer.group in chosen:
            return Omission("group", f"{chosen[customer.group]} is served for the group {customer.group}")
        if request.orders[index].vehicles == frozenset():
            return Omission(
                "skills", f"cannot be served: {why_nobody_may(request.stops[index], request.vehicles)}"
            )
        if index in result.omissions:
            return result.omissions[index]
        if missing := [request.stops[earlier].title for earlier in customer.after if earlier in left_out]:
            return Omission("prize", f"it must follow {missing[0]}, which is left out")
        if customer.windows and customer.windows[-1][1] < 0 and problem.late_cost is None:
            return Omission("window", "it closes before the departure")
        if customer.demand > room + tolerance(room) and not problem.day_rules & {"reload", "deliver_to"}:
            reason = f"its demand of {customer.demand:g} does not fit, with room left for {room:g}"
            return Omission("capacity", reason)
        or_else = ", or the time does not allow it" if problem.timed else ""
        if problem.day_rules:
            or_else = ", or the rules of the day do not allow it"
        if problem.goal == "prizes":
            budget = problem.show_cost(problem.budget)
            return Omission("prize", f"the budget of {budget} earns more elsewhere{or_else}")
        return Omission("prize", f"its prize does not pay for the detour{or_else}")

    skipped = ((sites[len(request.depots) + index], why(index)) for index in result.skipped)
    placed = (Skipped(site.stop, site.location, site.snap, **cause._asdict()) for site, cause in skipped)
    unplaced = (Skipped(u.stop, u.location, None, reason=u.reason, cause=u.cause) for u in request.unplaced)
    return tuple(sorted((*unplaced, *placed), key=lambda each: each.cause == "date"))

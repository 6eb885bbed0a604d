"""Stops become required nodes; lengths and travel times become costs and times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from roadroute.planning.mixed_roads import AnyRoads, MixedRoads, profile_of
from roadroute.planning.requests import timetable, vehicles
from roadroute.planning.requests.request import Request
from roadroute.report.wording import METRES, duration
from roadroute.settings import Settings
from roadroute.settings.tour import Measure
from roadroute.steiner.problem import ANYWHERE, Customer, Problem, Vehicle, Window
from roadroute.streets.traffic import congestion

SHOW_COST: dict[Measure, Callable[[float], str]] = {
    "distance": lambda metres: f"{round(metres / 1000, 3):g} km",
    "time": lambda seconds: f"{round(seconds / 60, 1):g} min",
    "money": "{:.2f}".format,
}


def rates(measure: Measure, costs: Settings | vehicles.RosterVehicle) -> tuple[float, float]:
    """The cost of a metre and of a second."""
    money = (costs.cost_per_km / 1000, costs.cost_per_hour / 3600)
    return {"distance": (1.0, 0.0), "time": (0.0, 1.0), "money": money}[measure]


def formulate(request: Request, roads: AnyRoads) -> Problem:
    """The roads' nodes must follow ``request.points``.

    Under a rule of the working day, arcs cost their metres and each vehicle has its rates. Otherwise arcs
    cost what is minimized, as the paper and the methods with proofs have it.
    """
    settings, origin_s = request.settings, request.origin_s
    profiles = roads.profiles if isinstance(roads, MixedRoads) else [[int(node) for node in roads.nodes]]
    budget = math.inf if settings.budget is None else settings.budget.amount
    time_budget = settings.budget is not None and request.measure == "time"
    customers = tuple(_customer(request, index, profiles, time_budget) for index in range(len(request.stops)))
    fleet = tuple(
        _vehicle(request, v, profile_of(roads, n), profiles) for n, v in enumerate(request.vehicles)
    )
    first = fleet[0]
    problem = partial(
        Problem,
        roads.graph(*((1.0, 0.0) if request.day_rules else rates(request.measure, request.vehicles[0]))),
        first.start,
        first.end,
        customers,
        budget=budget,
        best_effort=settings.best_effort,
        balance=settings.balance,
        late_cost=None if settings.late_cost is None else settings.late_cost / 60,
        show_time=lambda seconds: timetable.show(origin_s + seconds),
        show_cost=SHOW_COST[request.measure],
        show_duration=duration,
        show_distance=lambda metres: f"{round(metres / METRES[settings.units], 3):g} {settings.units}",
        unit_names=request.units if any(request.units) else (),
        congestion=congestion(settings, origin_s) if request.in_traffic else None,
    )
    if request.fleet:
        return problem(vehicles=fleet)
    if request.day_rules:  # waiting, setup and breaks use up a budget of time too
        return problem(
            vehicles=(replace(first, max_duty=min(first.max_duty, budget)) if time_budget else first,)
        )
    may_wait = time_budget and any(request.windows)
    return problem(return_by=min(first.return_by, budget if may_wait else math.inf), capacity=first.capacity)


def _customer(request: Request, index: int, profiles: Sequence[Sequence[int]], time_budget: bool) -> Customer:
    stop, order, origin_s = request.stops[index], request.orders[index], request.origin_s
    service_s = 60 * (request.settings.service if stop.service is None else stop.service)
    node, *other_nodes = (nodes[len(request.depots) + index] for nodes in profiles)
    return Customer(
        node=node,
        label=stop.label,
        service=service_s,
        windows=_from_departure(request.windows[index], origin_s),
        prize=stop.prize,
        demand=order.demands[0],
        visit_cost=service_s if time_budget else 0.0,
        after=request.after[index],
        group=stop.group,
        extra_demand=order.demands[1:],
        collect=order.collect,
        deliver_to=order.deliver_to,
        ready=order.ready_s - origin_s,
        setup=order.setup_s,
        priority=order.priority,
        vehicles=order.vehicles,
        other_nodes=tuple(other_nodes),
    )


def _vehicle(
    request: Request, given: vehicles.RosterVehicle, profile: int, profiles: Sequence[Sequence[int]]
) -> Vehicle:
    origin_s, nodes = request.origin_s, profiles[profile]
    per_m, per_s = rates(request.measure, given) if request.day_rules else (1.0, 0.0)
    paid = request.settings.minimize == "day"
    breaks = (
        replace(rule, window=(rule.window[0] - origin_s, rule.window[1] - origin_s)) if rule.window else rule
        for rule in given.breaks
    )
    return Vehicle(
        name=given.name,
        start=nodes[request.depots.index(given.start)],
        end=ANYWHERE if given.end is None else nodes[request.depots.index(given.end)],
        depart=given.depart_s - origin_s,
        return_by=given.return_by_s - origin_s,
        capacity=given.capacity,
        fixed_cost=given.fixed_cost,
        extra_capacity=given.capacities[1:],
        depart_by=None if given.depart_by_s is None else given.depart_by_s - origin_s,
        distance_rate=per_m,
        driving_rate=0.0 if paid else per_s,
        duty_rate=per_s if paid else 0.0,
        max_stops=given.max_stops,
        max_distance=given.max_distance_m,
        max_duty=given.max_duty_s,
        breaks=tuple(breaks),
        reload=given.reload_s,
        profile=profile,
    )


def _from_departure(windows: tuple[Window, ...], origin_s: float) -> tuple[Window, ...]:
    """Windows that have passed are left out, but for the last one of a stop that has no other."""
    ahead = tuple((max(a - origin_s, 0.0), b - origin_s) for a, b in windows if b >= origin_s)
    if ahead or not windows:
        return ahead
    opens, closes = windows[-1]
    return ((max(opens, 0.0) - origin_s, closes - origin_s),)

"""A bound, and often the best plan, from the same day under the paper's rules alone.

Every vehicle has the lowest rates there, and waiting is unpaid unless there is only one. So no day costs
less than that problem's plans plus the pay for the service.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from roadroute.errors import InfeasibleError, SolverError
from roadroute.progress import Progress
from roadroute.steiner.methods import search
from roadroute.steiner.outcome import GraphRoute
from roadroute.steiner.paths.legs import split
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Customer, Problem, Vehicle, tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import instance_of
from roadroute.steiner.search.fleet.proof import MOST_STOPS
from roadroute.steiner.search.incumbent import SERVING_ALL, Incumbent
from roadroute.steiner.search.instance import NEVER, Instance

_SHARE, _TOUR_SHARE = 0.5, 0.1  # of the time, for a problem that may settle the day, and for a mere bound
_LONE_SHARE = 0.95
_MOST_TOUR_STOPS = 400
_KEPT = {"rates", "paid hours", "depart_by", "best_effort", "setup"}  # the rules that it loses little of


def relax(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    instance = incumbent.instance
    per_duty = min(kind.rates[2] for kind in instance.types)
    standing = per_duty * (_least_standing(instance) + _least_resting(instance))
    incumbent.raise_bound(_cheapest_legs(instance) + instance.cost_weight * standing, SERVING_ALL)
    if problem.goal != "cost" or problem.groups or "modes" in problem.rules or incumbent.proven:
        return
    points = instance.stops[instance.alive[instance.stops]].tolist()
    waits = any(v.duty_rate for v in problem.fleet) and any(c.windows for c in problem.customers)
    faithful = instance.rules - {"after"} <= _KEPT and (len(problem.fleet) == 1 or not waits)
    one_depot = len({node for v in problem.fleet for node in (v.start, v.end)}) == 1
    if len(problem.fleet) == 1 and faithful and points and any(c.windows for c in problem.customers):
        _settle_alone(problem, points, incumbent, run.share(_LONE_SHARE, quiet=True))
        return
    if len(problem.fleet) == 1 and not (problem.graph.direct and "reload" in problem.rules):
        relaxed = _relaxed(problem, points, problem.fleet, faithful)
    elif faithful and not problem.ordered and len(points) <= MOST_STOPS:
        relaxed = _relaxed(problem, points, problem.fleet, True)
    elif one_depot and not problem.graph.direct and (faithful or len(points) <= _MOST_TOUR_STOPS):
        relaxed = _relaxed(problem, points, [min(problem.fleet, key=lambda v: v.fixed_cost)], False)
        faithful &= not problem.rules & {"capacity", "after"} and all(
            v.return_by == math.inf for v in problem.fleet
        )
    else:
        return
    try:
        outcome = search(relaxed, run.share(_SHARE if faithful else _TOUR_SHARE, quiet=True))
    except InfeasibleError:
        incumbent.raise_bound(math.inf, SERVING_ALL)
        return
    except SolverError:
        return
    kinds = {member: number for number, kind in enumerate(instance.types) for member in kind.members}
    incumbent.offer(
        (kinds[route.vehicle], [points[visit.customer] for visit in route.visits]) for route in outcome.routes
    )
    incumbent.solver = outcome.solver
    if outcome.bound is not None:
        incumbent.raise_bound(outcome.bound + standing, SERVING_ALL)


def _settle_alone(problem: Problem, points: list[int], incumbent: Incumbent, run: Run) -> None:
    """The method for windows takes a lone vehicle's day as it is, with its paid waiting."""
    from roadroute.steiner.search.windows.search import WindowSearch

    (vehicle,), graph, place = problem.fleet, problem.graph, {p: k for k, p in enumerate(points, 1)}
    plain = _relaxed(problem, points, problem.fleet, True)
    paid = replace(plain.fleet[0], fixed_cost=0.0, depart_by=vehicle.depart_by, duty_rate=vehicle.duty_rate)
    own = replace(
        plain,
        graph=replace(graph, cost=vehicle.distance_rate * graph.cost + vehicle.driving_rate * graph.time),
        customers=tuple(
            replace(c, setup=problem.customers[point - 1].setup)
            for c, point in zip(plain.customers, points, strict=True)
        ),
        vehicles=(paid,),
    )

    def rival() -> list[int]:
        order = incumbent.order
        return [place[point] for point in order] if len(order) == len(points) else []

    def relay(progress: Progress) -> None:
        if progress.bound is not None and math.isfinite(progress.bound):
            incumbent.raise_bound(progress.bound + vehicle.fixed_cost, SERVING_ALL)

    def over() -> bool:
        """Without a plan for every stop on these very roads, the other bounds need their time."""
        return incumbent.proven or (half.expired() and not rival())

    half, run.listener = run.share(_SHARE), relay
    try:
        search = WindowSearch(own, run.until(over), rival)
        search.pursue()
    except InfeasibleError:
        incumbent.raise_bound(math.inf, SERVING_ALL)
    except SolverError:
        return
    else:
        outcome = search.incumbent.outcome(own)
        _offer_as_driven(problem, points, outcome.routes[0], incumbent)
        incumbent.solver = outcome.solver
        relay(Progress("Solving", None, outcome.bound))


def _offer_as_driven(problem: Problem, points: list[int], route: GraphRoute, incumbent: Incumbent) -> None:
    """Its paths may be neither the cheapest nor the quickest, which are all that the day's table has."""
    order, (start, end) = [points[visit.customer] for visit in route.visits], problem.ends(problem.fleet[0])
    legs = dict(zip(pairwise([start, *order, end]), split(route), strict=True))
    pairs, graph = sorted(legs), problem.graph
    cost, time = (
        np.array([weight[legs[pair]].sum() for pair in pairs]) for weight in (graph.cost, graph.time)
    )
    tail, head = np.array(pairs).T
    driven = instance_of(problem, Paths(tail, head, cost, time), lambda pairs, _: [legs[p] for p in pairs])
    incumbent.offer([(0, order)], over=driven)


def _least_standing(instance: Instance) -> float:
    """The least time spent on service and setup."""
    places, setups = instance.places[0], dict[int, float]()
    for point in instance.stops[instance.alive[instance.stops]].tolist():
        setups[places[point]] = min(setups.get(places[point], math.inf), instance.setup[point])
    visited = set(places[instance.stops[instance.certain[instance.stops]]]) - {
        places[k.start] for k in instance.types
    }
    parking = sum(setups[place] for place in visited) if "modes" not in instance.rules else 0.0
    return instance.least_total(np.where(instance.alive, instance.service, 0.0)) + float(parking)


def _least_resting(instance: Instance) -> float:
    """The breaks that a lone vehicle can avoid neither by finishing early nor by leaving late."""
    kind, stops = instance.types[0], instance.stops
    sure = stops[instance.certain[stops]]
    if len(instance.types) > 1 or len(kind.members) > 1 or not len(sure):
        return 0.0
    finish = max(kind.depart + _least_standing(instance), (instance.earliest + instance.service)[sure].max())
    held = max(kind.depart, instance.ready.max(), instance.earliest[stops[instance.alive[stops]]].max())
    if instance.late_cost == math.inf:
        held = min(held, instance.latest[sure].min())
    closes = [(rule.window[1], rule.duration) for rule in kind.breaks if rule.window]
    return sum(duration for at, duration in closes if held + tolerance(at) < at < finish - tolerance(at))


def _cheapest_legs(instance: Instance) -> float:
    """Each stop served is reached by a leg, at no less than the least blended cost into it."""
    if not all(kind.own_legs for kind in instance.types):
        return -math.inf
    least = np.full(instance.size, np.inf)
    for kind in {(kind.profile, kind.rates): kind for kind in instance.types}.values():
        legs = instance.all_extremes[kind.profile]
        exists = np.isfinite(legs.cost) & ~np.eye(instance.size, dtype=bool)
        blended = kind.max_distance >= NEVER and isinstance(instance.table, type(legs))
        time = np.where(exists, legs.cheap_time if blended else legs.time, 0.0) - instance.service[:, None]
        places = instance.places[kind.profile]
        time -= instance.setup * (places[:, None] != places)
        cost = kind.rates[0] * np.where(exists, legs.cost, 0.0) + sum(kind.rates[1:]) * time
        least = np.minimum(least, cost.min(axis=0, where=exists, initial=np.inf))
    stop = np.isin(np.arange(instance.size), instance.stops) & np.isfinite(least)
    return instance.least_total(instance.cost_weight * np.where(stop, least, 0.0) - instance.prize)


def _relaxed(
    problem: Problem, points: list[int], fleet: tuple[Vehicle, ...] | list[Vehicle], limited: bool
) -> Problem:
    """Only if ``limited`` does it keep the windows, shifts and capacities."""
    per_distance = min(vehicle.distance_rate for vehicle in problem.fleet)
    per_time = min(vehicle.driving_rate + vehicle.duty_rate for vehicle in problem.fleet)
    cost = per_distance * problem.graph.cost + per_time * problem.graph.time
    graph = replace(problem.graph, cost=cost, detail=None)
    customers = [problem.customers[point - 1] for point in points]
    kept = [
        Customer(
            c.node,
            c.label,
            c.service,
            c.windows,
            demand=c.demand,
            after=tuple(points.index(i + 1) for i in c.after),
        )
        if limited
        else Customer(c.node, c.label)
        for c in customers
    ]
    vehicles = [
        Vehicle(
            v.name,
            v.start,
            v.end,
            v.depart,
            *((v.return_by, v.capacity) if limited else (math.inf, math.inf)),
            v.fixed_cost,
        )
        for v in fleet
    ]
    return Problem(graph, vehicles[0].start, vehicles[0].end, tuple(kept), vehicles=tuple(vehicles))

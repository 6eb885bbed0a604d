"""A stop goes to a vehicle that gets near it, unless that costs the plan a stop.

Left to the cost alone, the lorry would serve whatever it cannot reach, since parking short saves driving.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from roadroute.errors import SolverError
from roadroute.planning.mixed_roads import RoadsPart
from roadroute.planning.requests.request import Request
from roadroute.settings.roads import MOTORISED
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Problem
from roadroute.steiner.result import Result, held_to, rank
from roadroute.steiner.run import Run

SEARCHES_PER_S = 600  # from one point each, on a town's map
_SHARES = 0.6, 0.5  # of the time that is left, for each attempt; the whole problem gets the rest


def nearest_vehicles(request: Request, parts: Sequence[RoadsPart]) -> dict[int, frozenset[int]]:
    """By stop, the vehicles left if those stand back that stay much further off than one that can take it."""
    snaps = {vehicle: p.snaps for p in parts if p.profile.mode in MOTORISED for vehicle in p.vehicles}
    fleet, soft = request.vehicles, request.settings.late_cost is not None
    nearest = {}
    for index, order in enumerate(request.orders if len(parts) > 1 else ()):
        point, windows = len(request.depots) + index, request.windows[index]
        allowed = frozenset(range(len(fleet))) if order.vehicles is None else order.vehicles
        away_m = {n: snaps[n][point].distance_m for n in allowed if point in snaps.get(n, ())}
        able = (
            own_m
            for n, own_m in away_m.items()
            if all(demand <= most for demand, most in zip(order.demands, fleet[n].capacities, strict=False))
            and (soft or not windows or any(fleet[n].shift.meets(*window) for window in windows))
        )
        limit_m = min(able, default=math.inf) + request.settings.warn_snap_m
        far = {n for n, own_m in away_m.items() if own_m > limit_m}
        if far and not (order.former and order.former.vehicle in far):
            nearest[index] = allowed - far
    return nearest


def affords(run: Run, problem: Problem, share: float = 1.0) -> bool:
    """Whether this share of the time left is worth a further search, which first needs its shortest paths."""
    searches = len(problem.points) * len({vehicle.profile for vehicle in problem.fleet})
    return share * run.remaining() * SEARCHES_PER_S >= searches


def solve_nearest_first(
    problem: Problem, nearest: Mapping[int, frozenset[int]], run: Run
) -> tuple[Result, bool, bool]:
    """The result, whether the choice of vehicles stands in the way of a proof, and whether all was proven."""
    attempts, held = list[Result](), dict(nearest)
    for share in _SHARES:
        customers = (replace(c, vehicles=held.get(i, c.vehicles)) for i, c in enumerate(problem.customers))
        narrow = replace(problem, customers=tuple(customers), best_effort=True)  # so it shows what is lost
        own = run.share(share) if affords(run, problem, 1 - share) else run
        attempts.append(solve_problem(narrow, "auto", own))
        lost = held.keys() & set(attempts[-1].skipped)
        held = {index: own for index, own in held.items() if index not in lost}
        if not (lost and held and affords(run, problem)):
            break
    plans = [each for each in attempts if problem.best_effort or _serves_all(problem, each)]
    whole = None
    try:
        if not plans or affords(run, problem):
            whole = solve_problem(problem, "auto", run.part(quiet=bool(plans)))
    except SolverError:
        if not plans:
            raise

    def order(result: Result) -> tuple[float, ...]:
        priority, stops, *rest = rank(problem, result.replays)
        served = ((done.route.vehicle, s.customer) for done in result.replays for s in done.services)
        from_afar = sum(index in nearest and vehicle not in nearest[index] for vehicle, index in served)
        return round(priority, 9), stops, from_afar, *rest

    best = min([whole, *plans] if whole else plans, key=order)
    result = best if best is whole else held_to(problem, best, whole)
    exhausted = whole is not None and all(each.status == "optimal" for each in (whole, *attempts))
    return result, best is not whole and result.status != "optimal", exhausted


def _serves_all(problem: Problem, result: Result) -> bool:
    served = set(range(len(problem.customers))).difference(result.skipped)
    groups = {problem.customers[index].group for index in served} - {None}
    lacking = (problem.customers[index] for index in result.skipped)
    return all(customer.prize is not None or customer.group in groups for customer in lacking)

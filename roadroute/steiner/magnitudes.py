"""Tolerances are sound for amounts of an ordinary size. Finds units in which a problem has that size."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadroute.arrays import Floats
from roadroute.steiner.checking.checker import Replay
from roadroute.steiner.problem import Problem, Vehicle
from roadroute.steiner.scaling import Scale

_LEAST, _MOST = 1.0, 2.0**20  # a typical amount between these keeps its unit
_TARGET_EXPONENT = 10  # any other is brought to 512 or more, and under 1,024
_SPREAD = 2.0**20  # how far above the typical amount the largest may be, before it sets the unit
_DEAREST = 2.0**50  # sums of such arcs stay below what solvers take for infinity
_FEW = 0.05  # of the arcs; so many may be tiny by accident
_MANY_ARCS = 20_000
_FINE = 1e-3  # a proof tells apart plans that differ by this share of a typical leg or the least prize
_NEGLIGIBLE = 1e-5  # of a cost of 1 or more, however short most legs are


def scale_for(problem: Problem) -> Scale:
    """Neutral for a problem of ordinary amounts, which keeps its whole numbers."""
    customers, rated = problem.customers, bool(problem.day_rules & {"rates", "paid hours"})
    distance = _reach(problem, problem.graph.cost)
    drive = _reach(problem, problem.graph.time) if problem.timed else 0.0
    cost = _factor(_cost_size(problem, distance, drive))
    prizes = [customer.prize or 0.0 for customer in customers]
    priorities = _sizes(customer.priority for customer in customers)
    return Scale(
        cost=cost,
        distance=_factor(_limited(distance, (v.max_distance for v in problem.fleet))) if rated else cost,
        prize=_factor(_with_room(_typical(prizes), prizes)) if problem.goal == "prizes" else cost,
        time=_factor(_time_size(problem, drive)) if problem.timed else 1.0,
        loads=tuple(_factor(_load_size(problem, unit)) for unit in range(problem.units)),
        priority=_factor(_with_room(min(priorities, default=0.0), priorities)),
    )


def capped(problem: Problem) -> Problem:
    """With no arc or load too large for a solver. It has the same plans, none dearer, so its bounds hold."""
    return _with_arcs_capped(problem if problem.vehicles else _with_loads_capped(problem))


def _with_loads_capped(problem: Problem) -> Problem:
    customers, capacity = problem.customers, problem.capacity
    if max(_DEAREST, sum(customer.demand for customer in customers)) < capacity < math.inf:
        return replace(problem, capacity=math.inf)
    too_much = 2 * capacity + 1
    huge = [c.prize is not None and c.demand > max(_DEAREST, too_much) for c in customers]
    if not any(huge):
        return problem
    lighter = (replace(c, demand=too_much) if over else c for c, over in zip(customers, huge, strict=True))
    return replace(problem, customers=tuple(lighter))


def _with_arcs_capped(problem: Problem) -> Problem:
    graph, limits = problem.graph, [problem.budget, *(vehicle.max_distance for vehicle in problem.fleet)]
    most = max([_DEAREST, *(2 * limit for limit in _sizes(limits))])
    if graph.cost.max(initial=0.0) <= most or ("rates" in problem.day_rules and problem.budget < math.inf):
        return problem
    return replace(problem, graph=replace(graph, cost=np.minimum(graph.cost, most)))


def too_fine(problem: Problem, replays: tuple[Replay, ...], error: float, scale: Scale) -> bool:
    """Whether an error this large in the objective could hide a plan that is noticeably better."""
    if problem.goal == "prizes":
        served = {service.customer for done in replays for service in done.services}
        left = _sizes(c.prize or 0.0 for index, c in enumerate(problem.customers) if index not in served)
        detail = min(left, default=math.inf)
    elif error <= _NEGLIGIBLE * min(scale.cost, 1.0) and sum(done.cost for done in replays) >= _LEAST:
        return False
    else:
        leg = _typical(leg for done in replays for leg in _leg_costs(problem, done))
        detail = leg or _typical(customer.prize or 0.0 for customer in problem.customers) or math.inf
        detail = min(detail, _beside_huge_arcs(problem, replays))
    return error > _FINE * detail and not (error < 0.25 and _whole(problem))


def _factor(size: float) -> float:
    if not size or _LEAST <= size <= _MOST:
        return 1.0
    return math.ldexp(1.0, min(_TARGET_EXPONENT - math.frexp(size)[1], 1000))


def _sizes(amounts: Iterable[float]) -> list[float]:
    return [abs(amount) for amount in amounts if 0 < abs(amount) < math.inf]


def _typical(amounts: Iterable[float]) -> float:
    return median_low(_sizes(amounts) or [0.0])


def _with_room(size: float, amounts: Iterable[float]) -> float:
    """Raised, so that the largest amounts stay far from what solvers take for infinity."""
    largest = max(_sizes(amounts), default=0.0)
    return max(size, largest / _SPREAD) if size else largest


def _limited(use: float, limits: Iterable[float]) -> float:
    """For amounts that count only against limits: the tightest, if it lies between the use and 1."""
    tightest = min((abs(limit) or use for limit in limits), default=math.inf)
    return sorted((use, tightest, _LEAST))[1]


def _reach(problem: Problem, weight: Floats) -> float:
    """The typical way from a start to a stop. Arcs that no shortest path uses, however dear, do not count."""
    graph = problem.graph
    if len(weight) > _MANY_ARCS:  # a search takes time, and most large graphs are plainly ordinary
        sample = weight[:: len(weight) // _MANY_ARCS]
        low, high = np.quantile(sample[sample > 0], [0.1, 0.9]) if sample.any() else (0.0, 0.0)
        if low >= _LEAST / 16 and high <= _MOST / 16:
            return max(float(high), _LEAST)
    order = np.lexsort((weight, graph.tail))
    rows = np.searchsorted(graph.tail[order], np.arange(graph.size + 1))
    # Built from its parts, the matrix keeps parallel arcs and those of weight zero.
    parts = weight[order].astype(np.float64), graph.head[order].astype(np.int32), rows.astype(np.int32)
    matrix = csr_array(parts, shape=(graph.size, graph.size))
    starts = sorted({vehicle.start for vehicle in problem.fleet})
    ends = [vehicle.end for vehicle in problem.fleet if vehicle.end >= 0]
    nodes = [*ends, *(node for customer in problem.customers for node in customer.nodes)]
    reach = _typical(dijkstra(matrix, indices=starts, min_only=True)[nodes].tolist())
    return reach or _typical(weight.tolist())


def _priced(vehicle: Vehicle, distance: float, drive: float) -> float:
    return vehicle.distance_rate * distance + (vehicle.driving_rate + vehicle.duty_rate) * drive


def _cost_size(problem: Problem, distance: float, drive: float) -> float:
    customers = problem.customers
    leg = _typical(_priced(vehicle, distance, drive) for vehicle in problem.fleet)
    others = [vehicle.fixed_cost for vehicle in problem.fleet]
    affordable = problem.budget
    if problem.goal == "profit":
        others += [customer.prize or 0.0 for customer in customers]
        affordable = max(_sizes(others), default=math.inf)
    if not leg:
        others += [(problem.late_cost or 0.0) * drive, *(customer.visit_cost for customer in customers)]
        others += [vehicle.duty_rate * _time_size(problem, drive) for vehicle in problem.fleet]
    return _with_room(min(leg or _typical(others), max(affordable, _LEAST)), others)


def _time_size(problem: Problem, drive: float) -> float:
    customers, fleet = problem.customers, problem.fleet
    rests = [rest for vehicle in fleet for rest in vehicle.breaks]
    windows = [*(w for c in customers for w in c.windows), *(rest.window for rest in rests if rest.window)]
    limits = [closes for _, closes in windows] + [rest.after for rest in rests]
    limits += [limit for vehicle in fleet for limit in (vehicle.return_by, vehicle.max_duty)]
    use = drive + _typical(customer.service + customer.setup for customer in customers)
    use = use or _typical([*limits, *(opens for opens, _ in windows)])
    counts = problem.balance == "hours" or problem.day_rules & {"rates", "paid hours"}
    return _limited(use, [*limits, use] if counts and use < _LEAST else limits or [use])


def _load_size(problem: Problem, unit: int) -> float:
    amounts = (a[unit] for c in problem.customers for a in (c.demands, c.collect) if unit < len(a))
    limits = [v.capacities[unit] for v in problem.fleet if unit < len(v.capacities)]
    return _limited(_typical(amounts), limits) if min(limits, default=math.inf) < math.inf else 0.0


def _leg_costs(problem: Problem, done: Replay) -> list[float]:
    route, vehicle = done.route, problem.fleet[done.route.vehicle]
    costs = problem.graph.cost[list(route.arcs)].tolist()
    spans = pairwise([0, *(visit.position for visit in route.visits), len(costs)])
    return [_priced(vehicle, sum(costs[a:b]), time) for (a, b), time in zip(spans, done.drives, strict=True)]


def _beside_huge_arcs(problem: Problem, replays: tuple[Replay, ...]) -> float:
    """The cost of a short arc if the plan has a huge one, for then its typical leg may be huge too."""
    cost, rate = problem.graph.cost, max(vehicle.distance_rate for vehicle in problem.fleet)
    dearest = max((cost[list(done.route.arcs)].max(initial=0.0) for done in replays), default=0.0)
    short = cost[(cost > 0) & (cost < dearest / _SPREAD)]
    return rate * float(np.median(short)) if rate and len(short) > _FEW * len(cost) else math.inf


def _whole(problem: Problem) -> bool:
    """Whether every plan's objective is a whole number."""
    terms = np.array([customer.prize or 0.0 for customer in problem.customers])
    if problem.goal != "prizes":
        if problem.day_rules & {"rates", "paid hours", "late_cost"}:
            return False
        terms = np.concatenate([terms, problem.graph.cost, [v.fixed_cost for v in problem.fleet]])
    return bool((terms == np.round(terms)).all())

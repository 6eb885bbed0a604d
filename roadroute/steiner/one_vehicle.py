"""Some of a problem's stops as a problem for one vehicle, which the exact methods for one can solve."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.checking.checker import WrongAnswer, replay
from roadroute.steiner.outcome import GraphRoute, GraphVisit, Outcome
from roadroute.steiner.problem import Problem, Vehicle, lenient
from roadroute.steiner.run import Run

Solve = Callable[[Problem, Run], Outcome]


def needs_one_route(problem: Problem) -> bool:
    """Whether some best plan of a fleet is one route through every stop."""
    vehicle, count = problem.vehicles[0], len(problem.vehicles)
    alike = all(replace(other, name=vehicle.name) == vehicle for other in problem.vehicles)
    if not alike or problem.rules - {"fleet", "windows", "capacity", "after"}:
        return False
    # With nothing to stop it, one vehicle can drive the others' rounds too, at no more cost.
    chainable = vehicle.start == vehicle.end and not problem.timed and not problem.graph.direct
    return (chainable or count == 1) and sum(c.demand for c in problem.customers) <= lenient(vehicle.capacity)


def solve_alone(problem: Problem, run: Run, solve: Solve) -> Outcome:
    vehicle = problem.vehicles[0]

    def in_full(cost: float | None) -> float | None:
        return None if cost is None else cost + vehicle.fixed_cost

    own = run.part()
    own.listener = lambda p: run.listener(replace(p, objective=in_full(p.objective), bound=in_full(p.bound)))
    outcome = solve(_own_problem(problem, vehicle, range(len(problem.customers))), own)
    return replace(outcome, bound=in_full(outcome.bound))


def polish(problem: Problem, routes: Sequence[GraphRoute], run: Run, solve: Solve) -> tuple[GraphRoute, ...]:
    """Give each route its cheapest order and paths, as far as time allows."""
    polished = sorted(routes, key=lambda route: len(route.visits))
    for index, route in enumerate(polished):
        if route.visits and not run.expired():
            served = [visit.customer for visit in route.visits]
            own = _own_problem(problem, problem.fleet[route.vehicle], served)
            best = _cheaper(
                own, _cost(problem, route), run.share(1 / (len(routes) - index), quiet=True), solve
            )
            if best:
                visits = tuple(GraphVisit(served[customer], at) for customer, at in best.visits)
                polished[index] = GraphRoute(best.arcs, visits, route.vehicle)
    return tuple(sorted(polished, key=lambda route: route.vehicle))


def _cheaper(problem: Problem, cost: float, run: Run, solve: Solve) -> GraphRoute | None:
    """A route that costs less, if one is found."""
    found: list[GraphRoute] = []
    with suppress(InfeasibleError, SolverError):  # out of time; the route is good as it is
        least = -math.inf
        if problem.timed:  # the best order regardless of the clock is far easier, and may well be on time
            always_open = tuple(replace(customer, windows=()) for customer in problem.customers)
            free = solve(replace(problem, customers=always_open, return_by=math.inf), run.share(1 / 3))
            least = free.bound or least
            with suppress(WrongAnswer):
                found += [done.route for done in replay(problem, free.routes)]
        if min([cost, *(_cost(problem, route) for route in found)]) > lenient(least):
            found += solve(problem, run).routes
    best = min(found, key=lambda route: _cost(problem, route), default=None)
    return best if best and lenient(_cost(problem, best)) < cost else None


def _cost(problem: Problem, route: GraphRoute) -> float:
    return float(problem.graph.cost[list(route.arcs)].sum())


def _own_problem(problem: Problem, vehicle: Vehicle, served: Sequence[int]) -> Problem:
    """Its clock starts when the vehicle departs."""
    customers = []
    for customer in (problem.customers[index] for index in served):
        windows = tuple(
            (opens - vehicle.depart, closes - vehicle.depart) for opens, closes in customer.windows
        )
        after = tuple(map(served.index, customer.after))
        customers.append(replace(customer, windows=windows, after=after, prize=None, group=None))
    return Problem(
        problem.graph,
        vehicle.start,
        vehicle.end,
        tuple(customers),
        vehicle.return_by - vehicle.depart,
        show_time=lambda time: problem.show_time(time + vehicle.depart),
        show_cost=problem.show_cost,
    )

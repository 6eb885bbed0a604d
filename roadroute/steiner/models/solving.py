"""Building and solving a named model."""

import math

import numpy as np

from roadroute.errors import SolverError, listing
from roadroute.progress import Progress
from roadroute.steiner.checking.checker import WrongAnswer, replay
from roadroute.steiner.models import staging
from roadroute.steiner.models.catalogue import refuse_unsupported
from roadroute.steiner.models.infeasibility import explain
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.outcome import BUILTIN, GraphRoute, ModelSize, Outcome
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import Mip, MipResult, solve_mip

MOST_VARIABLES = 5_000_000
BUILDING, SOLVING = Progress("Building the model"), Progress("Solving")


class TooLargeError(SolverError):
    """The model has more variables than are ever built."""


def solve_model(name: str, problem: Problem, run: Run) -> Outcome:
    """Build the named model for a prepared problem and solve it. Only that solve gives a proof."""
    refuse_unsupported(name, problem)
    run.listener(BUILDING)
    staged = staging.unreduced(name, problem)
    size_before = staged.model.size
    if run.reduce:
        staged = staging.reduced(name, problem, run)
    model = staged.model
    if not (run.expired() and (staged.order or staged.reduced.route)):  # else that tour is the answer
        _refuse_too_large(name, model.size, run)
    start = staging.starting_route(staged, run)
    mip = model.build_within(run)
    result = _solve(model, mip, start, run)
    if result.status == "infeasible":
        raise explain(problem, run)
    routes = [*([] if result.values is None else [model.read_route(result.values)]), *filter(None, [start])]
    if not routes:
        raise SolverError(
            f"The model {name} found no tour in time. Raise the time limit, or use the model auto."
        )
    route = min(routes, key=lambda route: _loss(model.network.problem, route))
    bound = result.bound if result.status == "optimal" else _open_bound(staged, route, result.bound)
    if problem.goal == "prizes":
        route = _without_detours(model.network, route, run)
    proven = result.status == "optimal"
    size = model.size_as_built(mip) if mip else model.size
    return Outcome((staged.reduced.restore(route),), bound, proven, result.solver, size_before, size)


def _refuse_too_large(name: str, size: ModelSize, run: Run) -> None:
    if size.variables > MOST_VARIABLES:
        heading = (
            f"The model {name} would have {size.variables:,} variables and {size.constraints:,} "
            f"constraints, and none with over {MOST_VARIABLES:,} variables is built. Ways out:"
        )
        ways = ["use the model auto", "plan fewer stops", *([] if run.reduce else ["drop --no-reduce"])]
        raise TooLargeError(listing(heading, ways))


def _solve(model: Model, mip: Mip | None, start: GraphRoute | None, run: Run) -> MipResult:
    if mip is None or run.expired():
        return MipResult("stopped", None, None, math.inf if model.maximize else -math.inf, BUILTIN)
    values = None if start is None else model.values_on(start)
    run.listener(SOLVING)
    result = solve_mip(mip, run, start=values, separate=model.separate)
    if result.values is not None and not _is_valid(model.network.problem, model.read_route(result.values)):
        # By default a solver lets a budget or deadline slip by a millionth.
        result = solve_mip(mip, run, start=values, separate=model.separate, strict=True)
    return result


def _is_valid(problem: Problem, route: GraphRoute) -> bool:
    try:
        replay(problem, [route])
    except WrongAnswer:
        return False
    return True


def _loss(problem: Problem, route: GraphRoute) -> float:
    """The objective, with the sign that makes less better."""
    prizes = sum(problem.customers[visit.customer].prize or 0.0 for visit in route.visits)
    objective = problem.objective(float(problem.graph.cost[list(route.arcs)].sum()), prizes)
    return objective if problem.goal == "cost" else -objective


def _open_bound(staged: staging.Staged, route: GraphRoute, solver_bound: float) -> float:
    """The best bound of a solve that was cut short, perhaps before its first relaxation."""
    network = staged.model.network
    if network.problem.goal != "cost":
        return min(solver_bound, float(network.stops.prize.sum()))
    cost, legs = _loss(network.problem, route), network.legs.cost
    cheapest_exits = float(np.where(np.eye(len(legs), dtype=bool), np.inf, legs).min(axis=1).sum())
    # Other bounds may narrow the gap, but the proof has to be the model's.
    others = [bound for bound in (cheapest_exits, staged.bound or 0.0) if bound < cost - tolerance(cost)]
    return max(solver_bound, 0.0, *others)


def _without_detours(network: ModelGraph, route: GraphRoute, run: Run) -> GraphRoute:
    """Orienteering counts only prizes, so its models return any walk within the budget."""
    from roadroute.steiner.search.tour import good_tour

    points = np.array([0, *(visit.customer + 1 for visit in route.visits)])
    cost = network.legs.cost[np.ix_(points, points)]
    given = list(range(1, len(points)))
    orders = [given, good_tour(cost, run.part(1, quiet=True))] if len(given) > 1 else [given]
    best = min(orders, key=lambda order: cost[[0, *order], [*order, 0]].sum())
    return network.legs.route((points[best] - 1).tolist())

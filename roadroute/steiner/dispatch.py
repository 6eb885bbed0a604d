"""Picks the method for a problem, and lets no answer out unchecked."""

import math
from dataclasses import replace

from roadroute.errors import InfeasibleError, InputError, SolverError
from roadroute.steiner.checking.checker import Replay, WrongAnswer, replay
from roadroute.steiner.checking.kept import check_kept
from roadroute.steiner.magnitudes import capped, scale_for, too_fine
from roadroute.steiner.methods import search
from roadroute.steiner.one_vehicle import polish
from roadroute.steiner.outcome import GraphRoute, GraphVisit, Outcome
from roadroute.steiner.paths.legs import TourLegs
from roadroute.steiner.prepare import prepare
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.replanning import replan
from roadroute.steiner.result import Result, conclude, rounding_error, unproven
from roadroute.steiner.run import Run
from roadroute.steiner.scaling import Scale

_FLEET_SHARE = 0.96  # of the time; in the rest each route is solved on its own
_SHORTENING_S = 3.0


def solve_problem(problem: Problem, model: str, run: Run) -> Result:
    """Solve with the named model, or with the best method for the problem if it is ``"auto"``."""
    if problem.day_rules and (model != "auto" or not problem.vehicles):
        rules = ", ".join(sorted(problem.day_rules))
        raise InputError(f"These rules need the model auto and a list of vehicles: {rules}.")
    if problem.vehicles and model != "auto":
        raise InputError(f"The model {model} is for one vehicle. A fleet needs the model auto.")
    scale = scale_for(problem)
    result = _checked(scale.apply(problem), model, scale.relaying(problem, run), scale)
    return scale.restore(problem, result)


def _checked(problem: Problem, model: str, run: Run, scale: Scale) -> Result:
    with run.stopping_on_ctrl_c():
        prepared = prepare(problem)
        outcome = _solve(capped(prepared.problem), model, run)
    if prepared.problem.goal != problem.goal:  # every stop with a prize was out of reach
        bound = None if outcome.bound is None else problem.objective(outcome.bound, 0.0)
        outcome = replace(outcome, bound=bound)
    routes = [prepared.restore(route) for route in outcome.routes]
    if prepared.problem.budget != problem.budget:
        _hold_to_budget(prepared.given, routes[0], outcome, prepared.problem.goal == problem.goal)
    outcome = replace(outcome, omissions=prepared.omissions(outcome.omissions))
    replays = replay(prepared.given, routes)
    check_kept(prepared.given, replays)
    if not problem.day_rules:
        replays = _tidied(prepared.given, replays)
    checked = replays
    if prepared.given.graph is not problem.graph:
        replays = tuple(without_sink(done, problem.graph.size) for done in replays)
    result = conclude(problem, model, outcome, replays)
    error = rounding_error(result, problem.goal, outcome)
    doubtful = too_fine(prepared.given, checked, error, scale)
    return unproven(result, problem.goal, error) if doubtful else result


def _solve(problem: Problem, model: str, run: Run) -> Outcome:
    if not problem.customers and problem.vehicles:
        return Outcome((), 0.0, proven=True)
    if not problem.customers and not problem.timed:
        legs = TourLegs(problem)
        return Outcome((legs.route([]),), float(legs.cost[0, 0]), proven=True)
    if model != "auto" and problem.customers:
        from roadroute.steiner.models import solve_model

        return solve_model(model, problem, run)
    if "former" in problem.rules:
        return replan(problem, run)
    if problem.day_rules:
        return search(problem, run)
    outcome = search(problem, run.share(_FLEET_SHARE) if problem.vehicles else run)
    if problem.vehicles and not outcome.proven:
        return replace(outcome, routes=polish(problem, outcome.routes, run, search))
    if problem.goal == "prizes" and problem.timed:  # the driver still wants the cheapest way to the prizes
        return replace(outcome, routes=polish(problem, outcome.routes, run.part(_SHORTENING_S), search))
    return outcome


def _hold_to_budget(problem: Problem, route: GraphRoute, outcome: Outcome, bounds_cost: bool) -> None:
    visits = sum(problem.customers[visit.customer].visit_cost for visit in route.visits)
    spent = visits + float(problem.graph.cost[list(route.arcs)].sum())
    limit, show = problem.budget + tolerance(problem.budget), problem.show_cost
    if spent <= limit:
        return
    bound = outcome.bound if bounds_cost and outcome.bound is not None else -math.inf
    least = spent if outcome.proven else visits + bound
    if least > limit:
        raise InfeasibleError(
            f"Serving the stops takes at least {show(least)}, and the budget is {show(problem.budget)}. "
            "Give prizes to the stops that may be left out."
        )
    raise SolverError(
        f"The best tour found in time takes {show(spent)}, over the budget of {show(problem.budget)}. "
        "A longer time limit may find one that fits."
    )


def _tidied(problem: Problem, replays: tuple[Replay, ...]) -> tuple[Replay, ...]:
    """Serve each stop when it is first passed, if that does no harm: neighbours then come in a row."""
    try:
        tidy = replay(problem, [_at_first_pass(problem, done) for done in replays])
    except WrongAnswer:
        return replays
    pairs = zip(tidy, replays, strict=True)
    return tuple(new if new.finish <= old.finish + tolerance(old.finish) else old for new, old in pairs)


def _at_first_pass(problem: Problem, done: Replay) -> GraphRoute:
    first = {node: position for position, node in reversed(list(enumerate(done.walk)))}
    visits = [GraphVisit(index, first[problem.customers[index].node]) for index, _ in done.route.visits]
    if not (problem.timed or problem.ordered):
        visits.sort()  # stops at one door keep the order of the list
    return replace(done.route, visits=tuple(sorted(visits, key=lambda visit: visit.position)))


def without_sink(done: Replay, sink: int) -> Replay:
    if done.walk[-1] != sink:
        return done
    return replace(done, route=replace(done.route, arcs=done.route.arcs[:-1]), walk=done.walk[:-1])

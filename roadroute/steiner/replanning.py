"""Solves a problem that has an earlier plan. Where nothing of it is kept, the usual method competes."""

from contextlib import suppress
from dataclasses import replace

from roadroute.errors import SolverError
from roadroute.steiner.checker import replay
from roadroute.steiner.methods import Method, search
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run

_AMENDING = Method("amending", frozenset())
_AMENDING_SHARE = 0.3


def replan(problem: Problem, run: Run) -> Outcome:
    """The earlier plan, amended. It gives way to a fresh one only if that is better."""
    holds = {c.former.hold for c in problem.customers if c.former}
    if holds - ({"free", "vehicle"} if len(problem.fleet) == 1 else {"free"}):
        return _AMENDING.solve(problem, run)
    afresh = replace(problem, customers=tuple(replace(c, former=None) for c in problem.customers))
    try:
        amended = _AMENDING.solve(problem, run.share(_AMENDING_SHARE))
    except SolverError:
        return search(afresh, run)
    with suppress(SolverError):
        if not (amended.proven or run.expired()):
            fresh = search(afresh, run)
            pairs = list(zip(_rank(problem, fresh), _rank(problem, amended), strict=True))
            unlike = [new < old for new, old in pairs if abs(new - old) > tolerance(old)]
            if not unlike:
                return replace(fresh, routes=amended.routes, omissions=amended.omissions)
            if unlike[0]:
                return _with_former_drivers(problem, fresh)
    return amended


def _rank(problem: Problem, outcome: Outcome) -> tuple[float, ...]:
    """Less is better."""
    days = replay(problem, outcome.routes)
    served = [problem.customers[service.customer] for done in days for service in done.services]
    owed = {c.group for c in problem.customers if c.prize is None} - {None}
    counted = [c for c in served if problem.best_effort and (c.prize is None or c.group in owed)]
    sizes = (done.finish - done.leave if problem.balance == "hours" else len(done.services) for done in days)
    objective = problem.objective(sum(done.cost for done in days), sum(done.prizes for done in days))
    return (
        -sum(c.priority for c in counted),
        -len(counted),
        max(sizes, default=0) if problem.balance else 0,
        objective if problem.goal == "cost" else -objective,
    )


def _with_former_drivers(problem: Problem, outcome: Outcome) -> Outcome:
    """Among vehicles that are alike, each route goes to the one that had most of its stops."""
    limits = {c.vehicles for c in problem.customers if c.vehicles is not None}
    kinds = [(replace(v, name=""), [n in allowed for allowed in limits]) for n, v in enumerate(problem.fleet)]
    matches = []
    for at, route in enumerate(outcome.routes):
        formers = (problem.customers[index].former for index, _ in route.visits if index >= 0)
        had = [was.vehicle for was in formers if was]
        matches += [(-had.count(n), at, n) for n, kind in enumerate(kinds) if kind == kinds[route.vehicle]]
    drivers: dict[int, int] = {}
    for _, at, number in sorted(matches):
        if at not in drivers and number not in drivers.values():
            drivers[at] = number
    routes = (replace(route, vehicle=drivers[at]) for at, route in enumerate(outcome.routes))
    return replace(outcome, routes=tuple(sorted(routes, key=lambda route: route.vehicle)))

"""Solves a problem that has an earlier plan. Where nothing of it is kept, the usual method competes."""

from contextlib import suppress
from dataclasses import replace

from roadroute.errors import SolverError
from roadroute.steiner.checking.checker import replay
from roadroute.steiner.methods import Method, search
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.result import rank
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
            pairs = zip(
                *(rank(problem, replay(problem, each.routes)) for each in (fresh, amended)), strict=True
            )
            unlike = [new < old for new, old in pairs if abs(new - old) > tolerance(old)]
            if not unlike:
                return replace(fresh, routes=amended.routes, omissions=amended.omissions)
            if unlike[0]:
                return _with_former_drivers(problem, fresh)
    return amended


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

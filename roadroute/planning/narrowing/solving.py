"""Solving where some choice is made before the search. A proof or bound is then taken from the whole problem.

There are three such choices: the vehicle that gets nearest to a stop is tried first, a street that is closed
for part of a shift is avoided throughout, and a map may end too soon.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Self

from roadroute.errors import InfeasibleError, SolverError
from roadroute.planning.formulate import formulate
from roadroute.planning.mixed_roads import AnyRoads, RoadsPart
from roadroute.planning.narrowing.nearest import affords, nearest_vehicles, solve_nearest_first
from roadroute.planning.narrowing.timed_streets import parts_at_best, shortens_a_leg
from roadroute.planning.networks import Networks
from roadroute.planning.placing import Job, joined, parts_of
from roadroute.planning.replanning.holding import held
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Problem
from roadroute.steiner.result import Result, held_to
from roadroute.steiner.run import Run

_NEAREST = "with each stop left to a vehicle that gets near it"
_THROUGHOUT = "on the streets that are open throughout the shift"
_CLIPPED = "on the part of the map that is at hand"
_COMPARING_SHARE = 0.15
_PLANNING_SHARE = 0.7  # of the time, where the rest goes to a bound on other streets


class Solved(NamedTuple):
    result: Result
    narrowed: str | None = None  # the choices that stand in the way of a proof, in words
    exhausted: bool = False  # every search ended with a proof


@dataclass(frozen=True, eq=False)
class StatedJob:
    """A job as a problem, and as the problem that it would be on streets that never changed for the worse."""

    job: Job
    parts: list[RoadsPart]
    roads: AnyRoads
    problem: Problem
    at_best: Problem | None  # None if more stops could then be reached

    @classmethod
    def of(cls, networks: Networks, given: Job) -> Self:
        job, parts = parts_of(networks.usable, given)
        request = job.request
        roads = joined(parts, request)
        problem = held(formulate(request, roads), request)
        if networks.at_best == networks.usable:
            return cls(job, parts, roads, problem, problem)
        best = parts_at_best(networks.at_best, given, job, parts)
        at_best = held(formulate(request, joined(best, request)), request) if best else None
        return cls(job, parts, roads, problem, at_best)


def solve(stated: StatedJob, run: Run) -> Solved:
    problem, wider = stated.problem, stated.at_best
    comparable = wider is not problem and affords(run, problem, _COMPARING_SHARE)
    if wider and comparable and not shortens_a_leg(problem, wider, run.share(_COMPARING_SHARE)):
        wider = problem
    clipped = stated.job.request.clipped
    streets = [_THROUGHOUT] * (wider is not problem) + [_CLIPPED] * clipped
    if not streets:
        return _on_these_streets(stated, run)
    wider = wider if not clipped and affords(run, problem, 1 - _PLANNING_SHARE) else None
    try:
        result, nearest, exhausted = _on_these_streets(stated, run.share(_PLANNING_SHARE) if wider else run)
    except InfeasibleError as error:
        with suppress(SolverError):
            if wider:  # raises if the streets are not to blame
                solve_problem(wider, "auto", run.part(quiet=True))
        raise SolverError(f"No plan exists {' and '.join(streets)}. On those alone:\n{error}") from None
    proof = None
    with suppress(SolverError):
        proof = (
            solve_problem(wider, "auto", run.part(quiet=True)) if wider and affords(run, problem) else None
        )
    result = held_to(problem, result, proof)
    if result.status == "optimal":
        return Solved(result)
    exhausted &= clipped or stated.at_best is None or (proof is not None and proof.status == "optimal")
    return Solved(result, " and ".join(filter(None, [nearest, *streets])), exhausted)


def _on_these_streets(stated: StatedJob, run: Run) -> Solved:
    problem, request = stated.problem, stated.job.request
    if not (nearest := nearest_vehicles(request, stated.parts)):
        result = solve_problem(problem, request.settings.model, run)
        return Solved(result, None, result.status == "optimal")
    result, narrowed, exhausted = solve_nearest_first(problem, nearest, run)
    return Solved(result, _NEAREST if narrowed else None, exhausted)

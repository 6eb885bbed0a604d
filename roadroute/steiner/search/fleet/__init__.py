"""Several vehicles: a search, a proof where the fleet is small enough, and each route made exact."""

import math

from roadroute.errors import InfeasibleError, SolverError, listing
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.alone import needs_one_route, polish, solve_alone
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.search.fleet.proof import MOST_STOPS, prove
from roadroute.steiner.search.fleet.refusals import refuse_impossible, refuse_unsupported
from roadroute.steiner.search.fleet.standing import Standing

__all__ = ["solve_fleet"]

_PROOF_FIRST_STOPS = 10  # so few that listing every route is quicker than loading the search
# Shares of the time that is left when each phase begins.
_MAIN_SHARE = 0.94
_FIRST_SEARCH_SHARE = 0.25
_PROOF_SHARE = 0.7


def solve_fleet(problem: Problem, run: Run) -> Outcome:
    """The best routes found in time, with a bound if the fleet is small enough to have one."""
    refuse_unsupported(problem)
    fleet = Fleet(problem)
    refuse_impossible(fleet)
    if needs_one_route(fleet):
        return solve_alone(fleet, run)

    standing = Standing(fleet, run)
    if fleet.size <= _PROOF_FIRST_STOPS:
        prove(fleet, standing, _share(run, _PROOF_SHARE))
    if not standing.settled or standing.trips is None:
        _search(fleet, standing, run)
    if not standing.settled:
        polish(fleet, standing, run)
    return standing.outcome()


def _search(fleet: Fleet, standing: Standing, run: Run) -> None:
    from roadroute.steiner.search.fleet.heuristic import Search

    search = Search(fleet, standing)
    main = _share(run, _MAIN_SHARE)
    if _PROOF_FIRST_STOPS < fleet.size <= MOST_STOPS:
        search.scout(_share(main, _FIRST_SEARCH_SHARE))
        prove(fleet, standing, _share(main, _PROOF_SHARE))
    if not standing.settled:
        search.pursue(main)
    if standing.trips is None:
        _explain_failure(fleet, standing, search.left_over(run))


def _share(run: Run, share: float) -> Run:
    return run.part(share * run.remaining())


def _explain_failure(fleet: Fleet, standing: Standing, left_over: list[int]) -> None:
    """Raise unless the attempt to place as many stops as possible has placed them all."""
    if standing.trips is not None:
        return
    labels = [fleet.problem.label(customer) for customer in left_over]
    if standing.bound == math.inf:
        heading = "No plan serves every stop within the vehicles' capacities and shifts and the windows."
        raise InfeasibleError(listing(f"{heading} The others can be served without these:", labels))
    raise SolverError(
        listing("No plan was found in time. Add time or vehicles; these stops could not be placed:", labels)
    )

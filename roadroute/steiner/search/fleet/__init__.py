"""Several vehicles: a search, and a proof where the fleet is small enough."""

from functools import partial

from roadroute.steiner import messages
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.fleet.proof import MOST_STOPS, prove
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.infeasibility import refuse_impossible
from roadroute.steiner.search.ruin_recreate import RuinRecreate

_PROOF_FIRST_STOPS = 10  # so few that listing every route is quicker than loading the search
_LISTED_STOPS = 16  # and quicker than pricing them
_PLACING_TURNS = 30  # for each stop
# Shares of the time that is left when each phase begins.
_FIRST_SEARCH_SHARE = 0.25
_PROOF_SHARE = 0.7


def solve(problem: Problem, run: Run) -> Outcome:
    """The best routes found in time, with a proof or a bound."""
    instance, stops = shortest_instance(problem), len(problem.customers)
    refuse_impossible(problem, instance)
    incumbent = Incumbent(instance, run)
    incumbent.offer([])
    if stops <= _PROOF_FIRST_STOPS:
        prove(problem, incumbent, run.share(_PROOF_SHARE))
    if not incumbent.proven:
        from roadroute.steiner.search.fleet import bounding, heuristic

        if _PROOF_FIRST_STOPS < stops <= MOST_STOPS:
            heuristic.begin(instance, incumbent, run.share(_FIRST_SEARCH_SHARE))
            # Pricing needs a plan to beat, and takes several windows for one.
            if stops <= _LISTED_STOPS or incumbent.routes is None or instance.opens.shape[1] > 1:
                prove(problem, incumbent, run.share(_PROOF_SHARE))
        if not incumbent.proven:
            heuristic.pursue(instance, incumbent, run, partial(bounding.raise_bounds, problem, incumbent))
    if incumbent.routes is None:
        place_most(problem, incumbent, run)
    return incumbent.outcome(problem)


def place_most(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    """Raise unless the attempt to place as many stops as possible places them all."""
    search = RuinRecreate(Incumbent(incumbent.instance, run) if incumbent.proven else incumbent, Engine())
    search.descend(run, _PLACING_TURNS * len(problem.customers))
    if incumbent.routes is None:
        left_over = incumbent.instance.served(search.missing())
        raise messages.not_all_placed(problem, left_over, proven=incumbent.proven)

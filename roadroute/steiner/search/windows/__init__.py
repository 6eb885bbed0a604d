"""One vehicle against the clock: exact over the Pareto paths, with any of the other rules."""

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.outcome import GraphRoute, Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.search import WindowSearch


def solve(problem: Problem, run: Run) -> Outcome:
    """The best route found in time, and a bound."""
    search = WindowSearch(problem, run)
    search.pursue()
    return search.incumbent.outcome(problem)


def starting_route(problem: Problem, run: Run) -> GraphRoute | None:
    """A good route for a solver to start from, if one is found."""
    try:
        search = WindowSearch(problem, run.part(quiet=True))
        search.pursue(any_tour=True)
    except (InfeasibleError, SolverError):
        return None
    return search.incumbent.outcome(problem).routes[0]

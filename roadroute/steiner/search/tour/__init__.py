"""The plain tour: every stop is served, and only cost counts."""

import math

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.paths.legs import TourLegs
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.proof import best_tour, candidate_pairs, good_tour

__all__ = ["best_tour", "candidate_pairs", "good_tour", "solve"]


def solve(problem: Problem, run: Run) -> Outcome:
    """The cheapest route through all customers."""
    run.sure_of_plan()
    legs = TourLegs(problem)
    best = best_tour(legs.cost, run, metric=not problem.graph.direct)
    if math.isinf(best.bound):
        raise InfeasibleError("No single tour serves all the stops: some cannot be reached from each other.")
    if math.isinf(best.cost):
        raise SolverError("No tour through all the stops was found in time. Try a longer time limit.")
    route = legs.route([point - 1 for point in best.order])
    return Outcome((route,), best.bound, best.proven, best.solver)

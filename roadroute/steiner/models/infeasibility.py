"""Saying why, once a model has proven that there is no tour."""

import math

from roadroute.errors import InfeasibleError, SolverError, listing
from roadroute.steiner.checking.checker import WrongAnswer
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run

_MOST_S = 10.0


def explain(problem: Problem, run: Run) -> InfeasibleError:
    """The error to raise, naming the stops at fault."""
    if problem.timed:
        from roadroute.steiner.search import windows

        try:  # it narrows the fault down to a few stops
            windows.solve(problem, run.part(_MOST_S, quiet=True))
        except InfeasibleError as error:
            return error
        except SolverError:
            pass
        else:
            raise WrongAnswer("the model is infeasible, but there is a tour")
    compulsory = [customer for customer in problem.customers if customer.prize is None]
    load = sum(customer.demand for customer in compulsory)
    if problem.timed:
        limit = " in time"
    elif load > problem.capacity + tolerance(problem.capacity):
        load, room = problem.quoted_load(load, 0), problem.quoted_load(problem.capacity, 0)
        limit = f" within the capacity of {room:g}, as they need {load:g}"
    elif math.isfinite(problem.budget):
        limit = f" within the budget of {problem.show_cost(problem.budget)}"
    else:
        limit = ""
    if not compulsory:
        return InfeasibleError(f"No tour reaches the end{limit}.")
    labels = [customer.label for customer in compulsory]
    return InfeasibleError(listing(f"No tour serves all of these compulsory stops{limit}:", labels))

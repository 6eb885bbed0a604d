"""From a problem to its task, through the optimiser, and back to a route."""

import math
from dataclasses import replace

import numpy as np

from roadroute.errors import SolverError, listing
from roadroute.steiner.legs import TourLegs
from roadroute.steiner.outcome import Outcome, Route
from roadroute.steiner.problem import Problem, lenient
from roadroute.steiner.run import Run
from roadroute.steiner.search.selective import refusals
from roadroute.steiner.search.selective.finishing import finished
from roadroute.steiner.search.selective.loops import INTERPRETED_POINTS
from roadroute.steiner.search.selective.optimiser import Optimiser
from roadroute.steiner.search.selective.pruning import hopeless, restricted
from roadroute.steiner.search.selective.task import Order, Task, build_task

_FINISHING_SHARE = 0.04  # of the time, kept for the cheapest order and the stops that still fit


def solve_selective(problem: Problem, run: Run) -> Outcome:
    """The best tour of one vehicle without a clock, with prizes, limits, groups or an order to keep.

    Raises
    ------
    InfeasibleError
        If it is proven that there is no tour.
    SolverError
        If none was found in time.
    """
    legs = TourLegs(problem)
    task = _servable(problem, legs, run)
    sign = 1 if problem.goal == "cost" else -1

    def report(value: float, bound: float) -> None:
        run.report(*(sign * figure + 0.0 if math.isfinite(figure) else None for figure in (value, bound)))

    optimiser = Optimiser(task, report)
    stage = run.part((1 - _FINISHING_SHARE) * run.remaining())
    optimiser.start(stage)
    if optimiser.search.order is None and math.isfinite(task.budget):
        _meet_budget(problem, optimiser, stage)
    optimiser.relax(stage)
    optimiser.finish(stage)
    if optimiser.search.order is None:
        if optimiser.proven:
            raise refusals.no_tour(problem, task, task.compulsory[task.choice])
        raise SolverError("No tour that keeps to all the rules was found in time. Try a longer time limit.")
    optimiser.search.descend(run, optimiser.search.order, 0)  # drops detours to stops without a prize
    route = _route(task, legs, finished(task, optimiser.search.order, run))
    return Outcome((route,), sign * optimiser.bound + 0.0, optimiser.proven, optimiser.solver)


def starting_route(problem: Problem, run: Run) -> Route | None:
    """A good route for a named model to start from, if the heuristic finds one."""
    legs = TourLegs(problem)
    task = build_task(problem, legs.cost)
    lost = hopeless(task)
    if refusals.stranded(task, lost).any():
        return None
    optimiser = Optimiser(restricted(task, ~lost))
    optimiser.start(run)
    order = optimiser.search.order
    return None if order is None else _route(optimiser.task, legs, order)


def _route(task: Task, legs: TourLegs, order: Order) -> Route:
    return legs.route([customer for point in [0, *order] for customer in task.customers[point]])


def _servable(problem: Problem, legs: TourLegs, run: Run) -> Task:
    """The task without the points that no tour can serve."""
    task = build_task(problem, legs.cost)
    refusals.refuse_impossible(problem, task)
    if circles := refusals.circles(problem, task, task.before.diagonal()):
        run.flags.warnings.append(
            listing("Stops that must follow each other in a circle are left out:", circles)
        )
    lost = hopeless(task)
    if refusals.stranded(task, lost).any():  # the budget is too small, and the search will say by how much
        lost = hopeless(replace(task, budget=math.inf))
    return restricted(task, ~lost)


def _meet_budget(problem: Problem, optimiser: Optimiser, run: Run) -> None:
    """Seek the tour that spends least. Either it fits, and is a start, or it proves that none does."""
    task = optimiser.task
    keep = task.compulsory[task.choice] | (not task.metric)
    keep |= task.before[:, keep].any(axis=1)
    needed = restricted(task, keep)
    spending = replace(
        needed,
        cost=needed.cost + (needed.visit_cost[:, None] + needed.visit_cost) / 2,
        cost_weight=1.0,
        prize=0 * needed.prize,
        visit_cost=0 * needed.visit_cost,
        budget=math.inf,
    )
    thrifty, limit = Optimiser(spending), lenient(task.budget)
    for stage in (thrifty.start, thrifty.relax, thrifty.finish):
        # On a large task the exact figure is not worth the wait.
        hopelessly_over = (
            thrifty.bound > limit and stage == thrifty.finish and needed.size > 2 * INTERPRETED_POINTS
        )
        if thrifty.search.value > limit and not hopelessly_over:
            stage(run)
    if thrifty.bound == math.inf:
        raise refusals.no_tour(problem, spending, spending.compulsory[spending.choice])
    if thrifty.bound > limit:
        raise refusals.over_budget(problem, thrifty.bound)
    if thrifty.search.order is not None:
        order = np.flatnonzero(keep)[thrifty.search.order].tolist()
        optimiser.search.offer(order)
        optimiser.search.descend(run, order, 0)

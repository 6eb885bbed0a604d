"""One vehicle without a clock, where the stops are chosen or their order is constrained."""

import math
from dataclasses import replace

import numpy as np

from roadroute.errors import SolverError, listing
from roadroute.steiner import messages
from roadroute.steiner.outcome import GraphRoute, Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search import infeasibility
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.leg_table import Extremes
from roadroute.steiner.search.selective.pruning import cycle_instance, pruned
from roadroute.steiner.search.selective.search import FEW_POINTS, SelectiveSearch

_FINISHING_SHARE = 0.04  # of the time, kept for the cheapest order and the stops that still fit


def solve(problem: Problem, run: Run) -> Outcome:
    """The best tour found in time with prizes, limits, groups or an order to keep, and a bound."""
    search = SelectiveSearch(_servable(problem, run), run)
    incumbent, stage = search.incumbent, run.share(1 - _FINISHING_SHARE)
    search.start(stage)
    if incumbent.routes is None and math.isfinite(problem.budget):
        _meet_budget(problem, search, stage)
    search.relax(stage)
    search.finish(stage)
    if incumbent.routes is None:
        if incumbent.proven:
            raise messages.no_tour(problem, incumbent.instance.served(incumbent.instance.required))
        raise SolverError("No tour that keeps to all the rules was found in time. Try a longer time limit.")
    # Among tours of one value, the one that a driver would expect: no needless detour, no stop passed by.
    search.repair(incumbent.order, run)
    served: set[int] = set()
    while not incumbent.instance.cost_weight and served != set(incumbent.order) and not run.expired():
        served = set(incumbent.order)
        search.repair(_cheapest_order(incumbent.instance, incumbent.order, run.part(quiet=True)), run)
    return incumbent.outcome(problem)


def starting_route(problem: Problem, run: Run) -> GraphRoute | None:
    """A good route for a named model to start from, if the heuristic finds one."""
    instance = pruned(cycle_instance(problem))
    if instance.hopeless.any():
        return None
    search = SelectiveSearch(instance.among(np.flatnonzero(instance.alive)), run.part(quiet=True))
    search.start(run)
    return search.incumbent.outcome(problem).routes[0] if search.incumbent.routes else None


def _servable(problem: Problem, run: Run) -> Instance:
    """The instance without the points that no tour can serve."""
    given = cycle_instance(problem)
    infeasibility.refuse_impossible(problem, given)
    if circles := infeasibility.circles(problem, given, given.before.diagonal()):
        heading = "Stops that must follow each other in a circle are left out:"
        run.flags.warnings.append(listing(heading, circles))
    instance = pruned(given)
    if instance.hopeless.any():  # if the budget is too small, the search will say by how much
        instance = replace(pruned(replace(given, budget=NEVER)), budget=given.budget)
    if instance.hopeless.any():
        raise messages.no_tour(replace(problem, budget=math.inf), instance.served(instance.hopeless))
    return instance.among(np.flatnonzero(instance.alive))


def _by_cost(instance: Instance) -> Instance:
    return replace(instance, cost_weight=1.0, prize=0 * instance.prize, budget=NEVER)


def _meet_budget(problem: Problem, search: SelectiveSearch, run: Run) -> None:
    """Seek the tour that spends least. Either it fits, and is a start, or it proves that none does."""
    instance = search.incumbent.instance
    keep = instance.required | (not instance.metric)
    points = np.flatnonzero(keep | instance.before[:, keep].any(axis=1))
    needed = instance.among(points)
    spend = Extremes.untimed(needed.cost + (needed.visit_cost[:, None] + needed.visit_cost) / 2)
    thrifty = SelectiveSearch(
        replace(_by_cost(needed), table=spend, visit_cost=0 * needed.visit_cost), run.part(quiet=True)
    )
    least = thrifty.incumbent
    for stage in (thrifty.start, thrifty.relax, thrifty.finish):
        # On a large instance the exact figure is not worth the wait.
        enough = least.bound > instance.budget and stage == thrifty.finish and needed.size > 2 * FEW_POINTS
        if least.value > instance.budget and not enough:
            stage(run)
    if least.bound == math.inf:
        raise messages.no_tour(replace(problem, budget=math.inf), needed.served(needed.required))
    if least.bound > instance.budget:
        raise messages.over_budget(problem, least.bound)
    if least.routes:
        search.repair(points[least.order].tolist(), run)


def _cheapest_order(instance: Instance, order: list[int], run: Run) -> list[int]:
    points = np.sort([0, *order])
    chosen = _by_cost(instance.among(points))
    if len(order) < 2:
        return order
    if chosen.ordered:
        search = SelectiveSearch(replace(chosen, required=np.ones(chosen.size, dtype=bool)), run)
        search.incumbent.offer_tour(np.searchsorted(points, order).tolist())
        for stage in (search.start, search.relax, search.finish):
            stage(run)
        return list(points[search.incumbent.order].tolist())
    from roadroute.steiner.search.tour import best_tour

    return list(points[best_tour(chosen.cost, run, metric=instance.metric).order].tolist())

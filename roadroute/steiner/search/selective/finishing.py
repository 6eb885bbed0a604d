"""Among tours of one value, the one that a driver would expect."""

import math
from dataclasses import replace

import numpy as np

from roadroute.steiner.problem import lenient
from roadroute.steiner.run import Run
from roadroute.steiner.search.selective.exact.inequality import mask
from roadroute.steiner.search.selective.optimiser import Optimiser
from roadroute.steiner.search.selective.pruning import restricted
from roadroute.steiner.search.selective.task import Order, Task

_ALWAYS_FILLED = 300  # up to this many points, it is quick enough to be done even out of time


def finished(task: Task, order: Order, run: Run) -> Order:
    """Leave out no stop that fits, and in orienteering drive no further than the stops need."""
    while not task.cost_weight and not run.expired():
        order = _cheapest_order(task, order, run.part(quiet=True))
        fuller = _with_all_that_fit(task, order, run)
        if task.length(fuller) <= task.length(order) + 1e-9:
            return fuller
        order = fuller
    return _with_all_that_fit(task, order, run)


def _cheapest_order(task: Task, order: Order, run: Run) -> Order:
    if len(order) < 2:
        return order
    keep = mask(task.size, [0, *order])
    chosen, points = restricted(task, keep), np.flatnonzero(keep)
    if chosen.ordered:
        compulsory = np.ones_like(chosen.compulsory)
        optimiser = Optimiser(
            replace(chosen, cost_weight=1.0, prize=0 * chosen.prize, budget=math.inf, compulsory=compulsory)
        )
        optimiser.search.offer(np.searchsorted(points, order).tolist())
        optimiser.start(run)
        optimiser.relax(run)
        optimiser.finish(run)
        found = optimiser.search.order or []
    else:
        from roadroute.steiner.search.tour import best_tour

        found = best_tour(chosen.cost, run, metric=task.metric).order
    return min(order, points[list(found)].tolist(), key=task.length)


def _with_all_that_fit(task: Task, order: Order, run: Run) -> Order:
    """Add stops one at a time while one fits, and either pays for its detour or needs none."""
    while (task.size <= _ALWAYS_FILLED or not run.expired()) and (fuller := _with_one_more(task, order)):
        order = fuller
    return order


def _with_one_more(task: Task, order: Order) -> Order | None:
    tails, heads = np.array([0, *order]), np.array([*order, 0])
    waiting = task.before[~mask(task.size, tails)].any(axis=0)
    light = task.demand + task.demand[tails].sum() <= lenient(task.capacity)
    free = np.flatnonzero(~np.isin(task.choice, task.choice[tails]) & ~waiting & light & (task.prize >= 0))
    detour = task.cost[np.ix_(tails, free)].T + task.cost[np.ix_(free, heads)] - task.cost[tails, heads]
    good = (detour <= 1e-9) | (task.prize[free, None] > task.cost_weight * np.nan_to_num(detour))
    good &= np.isfinite(detour) & (
        detour + task.visit_cost[free, None] + task.spent(order) <= lenient(task.budget)
    )
    rows, legs = np.nonzero(good)
    for at in np.lexsort((detour[good], -task.prize[free[rows]])):
        fuller = [*order[: legs[at]], int(free[rows[at]]), *order[legs[at] :]]
        if task.allows(fuller):
            return fuller
    return None

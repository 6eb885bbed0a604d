"""Limits on the value of a tour that need no LP."""

import math

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.selective.task import Task

_MULTIPLIERS = 40


def worst_value(task: Task) -> float:
    """No tour's value is higher."""
    dearest = task.cost.max(axis=1, where=np.isfinite(task.cost), initial=0.0)
    return float(task.cost_weight * dearest.sum() + np.maximum(-task.prize, 0).sum())


def quick_bound(task: Task) -> float:
    """For tours with a stop: each point costs half its cheapest two legs, and the limits are priced."""
    others = task.choice[:, None] != task.choice
    legs = sum(task.cost.min(axis=axis, where=others, initial=math.inf) for axis in (0, 1))
    share = np.nan_to_num(np.asarray(legs) / 2, posinf=0.0)
    value = task.cost_weight * share - task.prize
    bound = _least_total(task, value)
    for use, limit in ((share + task.visit_cost, task.budget), (task.demand, task.capacity)):
        paying = (use > 0) & (value < 0)
        if math.isfinite(limit) and paying.any():
            for price in np.quantile(-value[paying] / use[paying], np.linspace(0, 1, _MULTIPLIERS)):
                bound = max(bound, _least_total(task, value + price * use) - price * lenient(limit))
    return bound


def _least_total(task: Task, value: Floats) -> float:
    least = np.where(task.compulsory, math.inf, 0.0)
    np.minimum.at(least, task.choice, value)
    return float(least.sum())

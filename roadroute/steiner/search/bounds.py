"""What is known of a plan's value without any search."""

import math

import numpy as np

from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.search.instance import NEVER, Instance

_MULTIPLIERS = 40


def worst_value(instance: Instance) -> float:
    """No plan's value is higher."""
    if instance.rules:
        return math.inf
    cost = instance.extremes.quick_cost
    dearest = cost.max(axis=1, where=np.isfinite(cost), initial=0.0)
    departures = sum(len(kind.members) * (dearest[kind.start] + kind.fixed_cost) for kind in instance.types)
    driving = dearest[instance.stops].sum() + departures
    return float(instance.cost_weight * driving + np.maximum(-instance.prize, 0).sum())


def value_step(instance: Instance) -> float:
    """The least by which two values can differ, or 0 if that is not known."""
    if instance.rules or not instance.complete:
        return 0.0
    terms = [instance.prize, np.array([kind.fixed_cost for kind in instance.types])]
    if instance.cost_weight:
        terms += [instance.legs.cost] if isinstance(instance.table, Paths) else list(instance.cost)
    for scale in (1, 100):  # whole numbers, or money
        step = 0
        for row in terms:
            scaled = scale * row[np.isfinite(row)]
            whole = np.round(scaled)
            if not np.all((np.abs(scaled - whole) <= 1e-14 * np.abs(whole)) & (np.abs(whole) < 1e12)):
                break
            step = 1 if step == 1 else int(np.gcd.reduce(whole.astype(np.int64), initial=step))
        else:
            return step / scale
    return 0.0


def quick_bound(instance: Instance) -> float:
    """For one vehicle with a stop: each point costs half its cheapest two legs, and the limits are priced."""
    others = instance.group[:, None] != instance.group
    legs = [instance.cost.min(axis=axis, where=others, initial=math.inf) for axis in (0, 1)]
    share = np.nan_to_num(legs, posinf=0.0).mean(axis=0)
    value = instance.cost_weight * share - instance.prize
    bound = instance.least_total(value)
    for use, limit in ((share + instance.visit_cost, instance.budget), (instance.demand, instance.capacity)):
        paying = (use > 0) & (value < 0)
        if limit < NEVER and paying.any():
            for price in np.quantile(-value[paying] / use[paying], np.linspace(0, 1, _MULTIPLIERS)):
                bound = max(bound, instance.least_total(value + price * use) - price * limit)
    return bound

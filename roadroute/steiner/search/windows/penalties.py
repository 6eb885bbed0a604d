"""Lagrangian penalties, which steer the relaxed walks towards serving each group once."""

import math
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.windows.labels import LabelPrices
from roadroute.steiner.search.windows.network import LabelGraph, Side


@dataclass(frozen=True, eq=False)
class Penalties:
    """A reward for each group, then a price for the budget and one for the capacity, as one vector.

    The last two are per typical leg and per typical demand, so that one step length suits all.
    """

    vector: Floats
    units: tuple[float, float]

    @classmethod
    def guess(cls, instance: Instance) -> "Penalties":
        """Each group is worth about its cheapest way in and out."""
        spend = instance.paid_cost + instance.visit_cost
        detour = np.nan_to_num((spend.min(axis=0) + spend.min(axis=1)) / 2, posinf=0.0)
        units = float(detour.mean()) or 1.0, float(instance.demand.mean()) or 1.0
        per_spend = 0.0
        if not instance.cost_weight and instance.budget < detour.sum():
            per_spend = float(instance.prize.sum() / detour.sum())
        reward = np.full(instance.size, np.inf)
        np.minimum.at(reward, instance.group, (instance.cost_weight + per_spend) * detour - instance.prize)
        if instance.certain.all():
            reward = _assignment_duals(instance, reward)
        vector = np.append(np.nan_to_num(reward, posinf=0.0), [per_spend * units[0], 0.0])
        return cls(vector, units).moved(instance, np.zeros(len(vector)))

    def moved(self, instance: Instance, step: Floats) -> "Penalties":
        return Penalties(np.clip(self.vector + step, *_range(instance)), self.units)

    def prices(self, network: LabelGraph, side: Side, *, exact: bool, grain: float = 0.0) -> LabelPrices:
        """An exact pass enforces the budget and the capacity, and a relaxed one only pays for them."""
        instance = network.instance
        reward = self.vector[:-2] * network.groups
        per_spend, per_load = (self.vector[-2:] / self.units).tolist()
        value = instance.leg_value - reward[instance.group[instance.legs.head]]
        spend = instance.leg_spend * (instance.budget < NEVER)
        load = instance.demand[instance.legs.head] * (instance.capacity < NEVER)
        if not exact:
            value = value + per_spend * spend + per_load * load
            spend = load = np.zeros(len(value))
        forfeit = np.where(network.required, np.inf, -reward)
        offset = float(reward.sum()) - per_spend * instance.budget - per_load * instance.capacity
        columns = value[side.legs], spend[side.legs], load[side.legs], forfeit
        limits = instance.budget, instance.capacity
        return LabelPrices(*columns, *limits, per_spend, per_load, offset, grain, instance.per_duty)

    def slope(self, instance: Instance, legs: list[int]) -> Floats:
        """The subgradient at a relaxed walk, less what would lead out of range."""
        heads = instance.legs.head[legs]
        missed = np.isin(np.arange(instance.size), instance.group[instance.alive]).astype(float)
        np.subtract.at(missed, instance.group[heads], 1)
        excess = [
            instance.leg_spend[legs].sum() - instance.budget,
            instance.demand[heads].sum() - instance.capacity,
        ]
        slope = np.append(missed, np.maximum(excess, -1e30) / np.array(self.units))
        lower, upper = _range(instance)
        return np.where(np.where(slope < 0, self.vector <= lower, self.vector >= upper), 0.0, slope)


def _assignment_duals(instance: Instance, otherwise: Floats) -> Floats:
    """Rewards under which no relaxed walk is better than the best assignment of successors."""
    from scipy.optimize import linear_sum_assignment

    cost = instance.paid_cost
    value = np.where(np.isfinite(cost), instance.cost_weight * np.nan_to_num(cost) - instance.prize, np.inf)
    value[-1, 0] = 0.0
    try:
        _, successor = linear_sum_assignment(value)
    except ValueError:  # there is no assignment, as the search will find out
        return otherwise
    taken = value[np.arange(instance.size), successor]
    exchange = value[:, successor] - taken  # [i, k]: i takes over the successor of k
    for middle in range(instance.size):
        exchange = np.minimum(exchange, exchange[:, middle, None] + exchange[middle])
    # Every column of shortest paths is an optimal dual, and their mean leaves the fewest ties.
    reach = np.minimum(exchange, np.abs(exchange[np.isfinite(exchange)]).max() * 2)
    leaving = (reach.mean(axis=1) - reach.mean(axis=0)) / 2
    reward: Floats = leaving + (taken - leaving)[np.argsort(successor)]
    return reward


def _range(instance: Instance) -> tuple[Floats, Floats]:
    """A group that may be left out is only ever discouraged, and a limit only ever costs."""
    limited = [math.inf if limit < NEVER else 0.0 for limit in (instance.budget, instance.capacity)]
    lower = np.append(np.full(instance.size, -np.inf), [0.0, 0.0])
    upper = np.append(np.where(instance.required, np.inf, 0.0), limited)
    ends = [0, instance.size - 1]
    lower[ends] = upper[ends] = 0.0
    return lower, upper

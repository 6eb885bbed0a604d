"""The best choice of legs for a given order of points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.search.windows.instance import Instance


@dataclass(frozen=True)
class Tour:
    """Points from the depot to the end, and how long each leg takes, service included."""

    points: tuple[int, ...]
    durations: tuple[float, ...]
    cost: float
    value: float


def schedule(instance: Instance, points: Sequence[int]) -> Tour | None:
    """The cheapest tour through these points in this order, or None if it breaks a rule."""
    order = np.array(points)
    if not _allowed(instance, order):
        return None
    legs = _cheapest_legs(instance, points)
    if legs is None or instance.leg_spend[legs].sum() > instance.budget:
        return None
    cost, value = float(instance.legs.cost[legs].sum()), float(instance.leg_value[legs].sum())
    return Tour(tuple(points), tuple(instance.legs.time[legs].tolist()), cost, value)


def _allowed(instance: Instance, order: Ints) -> bool:
    served = np.bincount(instance.task[order], minlength=instance.size)
    position = np.full(instance.size, instance.size)
    position[order] = np.arange(len(order))
    follower, leader = np.nonzero(instance.after[order])
    return bool(
        served.max() == 1
        and served[instance.task[instance.required]].all()
        and (position[leader] < follower).all()
        and instance.demand[order].sum() <= instance.capacity
    )


def _cheapest_legs(instance: Instance, points: Sequence[int]) -> list[int] | None:
    """Carries the Pareto front of (time, cost) along the order."""
    time, cost, steps = np.zeros(1), np.zeros(1), []
    for tail, head in pairwise(points):
        pair = tail * instance.size + head
        legs = np.arange(instance.pair_first[pair], instance.pair_first[pair + 1])
        arrive = (time[:, None] + instance.legs.time[legs]).reshape(-1, 1)
        starts = np.where(arrive <= instance.closes[head], np.maximum(arrive, instance.opens[head]), np.inf)
        time, cost = starts.min(axis=1), (cost[:, None] + instance.legs.cost[legs]).ravel()
        front = np.lexsort((cost, time))[: np.isfinite(time).sum()]
        front = front[np.diff(np.minimum.accumulate(cost[front]), prepend=np.inf) < 0]
        if not len(front):
            return None
        time, cost = time[front], cost[front]
        steps.append((front, legs))
    chosen, label = [], len(cost) - 1
    for front, legs in reversed(steps):
        label, leg = divmod(int(front[label]), len(legs))
        chosen.append(int(legs[leg]))
    return chosen[::-1]

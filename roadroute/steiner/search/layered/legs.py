"""The least that any vehicle spends between two stops, over any path."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.legs import Legs
from roadroute.steiner.problem import Problem
from roadroute.steiner.search.instance import Instance


class LeastLegs(NamedTuple):
    """Row 0 is any start and column 0 any end. A leg includes the service at its tail."""

    cost: Floats
    time: Floats
    unpaid: Floats  # the cost without the pay for duty


def reloading(instance: Instance) -> bool:
    """Each trip then counts as a vehicle of its own, with no fixed cost."""
    return any(kind.reload is not None for kind in instance.types)


def least_legs(problem: Problem, instance: Instance, stops: Ints) -> LeastLegs:
    """The problem's times must not vary."""
    graph = problem.graph

    @cache
    def table(profile: int, per_cost: float, per_time: float) -> Floats:
        weight = None if (per_cost, per_time) == (1, 0) else per_cost * graph.cost + per_time * graph.time
        return Legs(graph, instance.places[profile], weight).cost

    least = LeastLegs(*np.full((3, len(stops) + 1, len(stops) + 1), math.inf))
    for number, kind in enumerate(instance.types):
        per_cost, per_driving, per_duty = kind.rates
        for end in {kind.end, kind.end if kind.reload is None else kind.start}:
            tails, heads = np.append(kind.start, stops), np.append(end, stops)
            pairs = np.ix_(tails, heads)
            barred = np.where(
                instance.allowed[tails, number, None] & instance.allowed[heads, number], 0, np.inf
            )
            standing = instance.standing(tails[:, None], heads, kind.profile)
            fixed = barred + (tails == kind.start)[:, None] * kind.fixed_cost * (not reloading(instance))
            cost = table(kind.profile, per_cost, per_driving + per_duty)[pairs] + per_duty * standing + fixed
            time = table(kind.profile, 0, 1)[pairs] + standing + barred if instance.timed else barred
            unpaid = table(kind.profile, per_cost, per_driving)[pairs] + fixed if per_duty else cost
            for column, own in zip(least, (cost, time, unpaid), strict=True):
                np.minimum(column, own, out=column)
    group = np.append(-1, instance.group[stops])
    least.cost[group[:, None] == group] = math.inf
    return least

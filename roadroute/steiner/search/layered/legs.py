"""The least that any vehicle spends between two stops, over any path."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.leg_table import blend, shared_weights


class LeastLegs(NamedTuple):
    """Row 0 is any start and column 0 any end. A leg includes the service at its tail."""

    cost: Floats
    time: Floats
    unpaid: Floats  # the cost without the pay for duty


def reloading(instance: Instance) -> bool:
    """Each trip then counts as a vehicle of its own, with no fixed cost."""
    return any(kind.reload is not None for kind in instance.types)


def least_legs(problem: Problem, instance: Instance, stops: Ints, run: Run | None = None) -> LeastLegs:
    """The problem's times must not vary. With a ``run``, it may raise OutOfTime."""
    graph, places = problem.graph, {k.vehicle.profile: instance.places[k.profile] for k in instance.types}
    blends = ((k.vehicle.profile, sum(k.rates[1:]) / k.rates[0]) for k in instance.types if k.rates[0])
    shared = shared_weights(blends, instance.size)

    @cache
    def search(mode: int, weight: float) -> Floats:
        if run:
            run.watch()
        return Legs(graph, places[mode], blend(graph, weight)).cost

    def table(mode: int, per_cost: float, per_time: float) -> Floats:
        """Where the weight of time is another's, the rest of one rate is priced on its own best path."""
        if not per_time:
            return (
                per_cost * search(mode, 0.0) if per_cost else np.where(search(mode, 0.0) < np.inf, 0, np.inf)
            )
        if not per_cost:
            return per_time * search(mode, math.inf)
        own = per_time / per_cost
        _, weight = shared.get((mode, own), (mode, own))
        if weight < own:
            return per_cost * search(mode, weight) + table(mode, 0.0, per_time - per_cost * weight)
        if weight > own:
            return per_time / weight * search(mode, weight) + table(mode, per_cost - per_time / weight, 0.0)
        return per_cost * search(mode, weight)

    least = LeastLegs(*np.full((3, len(stops) + 1, len(stops) + 1), math.inf))
    for number, kind in enumerate(instance.types):
        (per_cost, per_driving, per_duty), mode = kind.rates, kind.vehicle.profile
        for end in {kind.end, kind.end if kind.reload is None else kind.start}:
            tails, heads = np.append(kind.start, stops), np.append(end, stops)
            pairs = np.ix_(tails, heads)
            barred = np.where(
                instance.allowed[tails, number, None] & instance.allowed[heads, number], 0, np.inf
            )
            standing = instance.standing(tails[:, None], heads, kind.profile)
            fixed = barred + (tails == kind.start)[:, None] * kind.fixed_cost * (not reloading(instance))
            cost = table(mode, per_cost, per_driving + per_duty)[pairs] + per_duty * standing + fixed
            time = table(mode, 0, 1)[pairs] + standing + barred if instance.timed else barred
            unpaid = table(mode, per_cost, per_driving)[pairs] + fixed if per_duty else cost
            for column, own in zip(least, (cost, time, unpaid), strict=True):
                np.minimum(column, own, out=column)
    group = np.append(-1, instance.group[stops])
    least.cost[group[:, None] == group] = math.inf
    return least

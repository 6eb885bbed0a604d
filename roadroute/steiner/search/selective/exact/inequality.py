"""One form for every inequality, from which the coefficient of any leg can be read, as pricing needs.

The variables are y, whether a point is served, and x, whether a leg is used. All inequalities are
for tours of at least two stops.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.selective.task import Task, reach

NO_LEGS: Ints = np.empty((0, 2), dtype=np.int64)


class Inequality(NamedTuple):
    """``sign * x(tails : heads) + x(legs) + per_cost * cost @ x + points @ y <= limit``."""

    tails: Bools
    heads: Bools
    points: Floats
    limit: float = 0.0
    sign: float = 1.0
    legs: Ints = NO_LEGS  # rows of (tail, head), none twice
    per_cost: float = 0.0


def mask(size: int, points: Ints | Sequence[int]) -> Bools:
    chosen = np.zeros(size, dtype=bool)
    chosen[points] = True
    return chosen


def on_points(points: Floats, limit: float) -> Inequality:
    nothing = np.zeros(len(points), dtype=bool)
    return Inequality(nothing, nothing, points, limit)


def subtour(inside: Bools, rivals: Ints) -> Inequality:
    """A set without the depot is entered if it holds the one of ``rivals`` that is served."""
    side = inside if 2 * np.count_nonzero(inside) <= len(inside) else ~inside  # the same cut, but sparser
    points = -side.astype(float)
    points[rivals[inside[rivals]]] += 1
    return Inequality(side, side, points)


def logical(size: int, point: int, other: int) -> Inequality:
    """The two legs between two points are used at most once, and only if ``point`` is served."""
    pair = mask(size, [point, other])
    return Inequality(pair, pair, -mask(size, [point]).astype(float))


def crossing(tails: Bools, heads: Bools, point: int) -> Inequality:
    """Some leg from ``tails`` to ``heads`` is used if ``point`` is served."""
    return Inequality(tails, heads, mask(len(tails), [point]).astype(float), sign=-1.0)


def blossom(handle: Bools, teeth: Ints) -> Inequality:
    """The 2-matching inequality of an odd number of edges that leave the handle."""
    side = handle if 2 * np.count_nonzero(handle) <= len(handle) else ~handle
    return Inequality(
        side, side, -side.astype(float), len(teeth) // 2, legs=np.vstack([teeth, teeth[:, ::-1]])
    )


def cycle_cover(size: int, legs: Ints) -> Inequality:
    """Of a cycle that is over the budget, a tour has only paths."""
    return on_points(-mask(size, legs.ravel()).astype(float), -1.0)._replace(legs=legs)


def knapsack_cover(size: int, points: Ints) -> Inequality:
    """Not all of some points that together exceed the capacity."""
    return on_points(mask(size, points).astype(float), len(points) - 1.0)


def rules(task: Task) -> Iterator[Inequality]:
    """Budget, capacity, groups and what `after` says of which stops are served."""
    if np.isfinite(task.budget):
        per_cost = task.size / max(task.budget, 1e-3)  # coefficients near one, as in the other rows
        yield on_points(per_cost * task.visit_cost, per_cost * reach(task.budget))._replace(per_cost=per_cost)
    if task.demand.sum() > reach(task.capacity):
        whole = np.all(task.demand == np.round(task.demand))  # then the solver's own knapsack cuts apply
        yield on_points(task.demand, np.floor(reach(task.capacity)) if whole else reach(task.capacity))
    for members, compulsory in zip(task.members, task.compulsory, strict=True):
        if len(members) > 1:
            group = mask(task.size, members).astype(float)
            yield on_points(group, 1.0)
            if compulsory:
                yield on_points(-group, -1.0)
    for earlier, later in np.argwhere(task.just_before & ~task.certain[:, None]):
        yield on_points(mask(task.size, [later]).astype(float) - mask(task.size, [earlier]), 0.0)

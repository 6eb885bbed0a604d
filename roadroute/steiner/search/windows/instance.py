"""A timed problem as points and the legs between them, with the streets left out."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.pareto import Paths
from roadroute.steiner.problem import Customer, Problem, lenient

NEVER = 1e300  # the close of a window that has none; finite, so that it can be mirrored and subtracted


@dataclass(frozen=True, eq=False)
class Instance:
    """Point 0 is the depot, customer c is point c + 1, and the end is the last point.

    A tour's *value*, which is minimised, is ``cost_weight`` times its cost less its prizes.
    A *task* is a group, or a point in none, and goes by the number of its first point.
    """

    legs: Paths  # their times run from the start of one service to the arrival for the next
    opens: Floats  # a row of windows per point; an empty one opens at infinity and closes at minus that
    closes: Floats
    task: Ints
    required: Bools  # whether the point's task must be served
    after: Bools  # [j, i]: j can be served only once i has been
    service: Floats
    prize: Floats
    demand: Floats
    visit_cost: Floats
    budget: float
    capacity: float
    cost_weight: float

    @property
    def size(self) -> int:
        return len(self.task)

    @cached_property
    def earliest(self) -> Floats:
        earliest: Floats = self.opens.min(axis=1)
        return earliest

    @cached_property
    def latest(self) -> Floats:
        latest: Floats = self.closes.max(axis=1)
        return latest

    @cached_property
    def alive(self) -> Bools:
        """The points that some tour may yet serve."""
        return self.earliest <= self.latest

    @cached_property
    def certain(self) -> Bools:
        """The points that every tour serves."""
        rivals = np.bincount(self.task[self.alive], minlength=self.size)[self.task]
        certain: Bools = self.required & self.alive & (rivals == 1)
        return certain

    @cached_property
    def hopeless(self) -> Bools:
        """The points of required tasks that no tour can serve."""
        return self.required & ~np.isin(self.task, self.task[self.alive])

    @cached_property
    def leg_value(self) -> Floats:
        return self.cost_weight * self.legs.cost - self.prize[self.legs.head]

    @cached_property
    def leg_spend(self) -> Floats:
        return self.legs.cost + self.visit_cost[self.legs.head]

    @cached_property
    def pair_first(self) -> Ints:
        """The legs from i to j start at ``pair_first[i * size + j]``."""
        counts = np.bincount(self.legs.tail * self.size + self.legs.head, minlength=self.size**2)
        return np.append(0, np.cumsum(counts))

    def least(self, weight: Floats) -> Floats:
        """The matrix of the least weight of a leg between each two points."""
        matrix = np.full((self.size, self.size), np.inf)
        np.minimum.at(matrix, (self.legs.tail, self.legs.head), weight)
        return matrix

    def keeping(self, legs: Bools) -> Self:
        return replace(self, legs=Paths._make(column[legs] for column in self.legs))

    def over(self, paths: Paths) -> Self:
        """The same points, with these paths for legs."""
        tail, head, cost, time = paths
        driven = (tail != self.size - 1) & (head != 0) & (self.task[tail] != self.task[head])
        return replace(self, legs=Paths(tail, head, cost, time + self.service[tail])).keeping(driven)

    def within(self, earliest: Floats, latest: Floats) -> Self:
        """The same, with each point's windows cut to these times."""
        opens, closes = np.maximum(self.opens, earliest[:, None]), np.minimum(self.closes, latest[:, None])
        empty = opens > closes
        return replace(self, opens=np.where(empty, np.inf, opens), closes=np.where(empty, -np.inf, closes))

    def among(self, points: Ints) -> Self:
        """The instance of these points alone, which are sorted and include both ends."""
        index = np.full(self.size, -1)
        index[points] = np.arange(len(points))
        tail, head, cost, time = self.legs
        _, first, task = np.unique(self.task[points], return_index=True, return_inverse=True)
        columns = ("opens", "closes", "required", "service", "prize", "demand", "visit_cost")
        return replace(
            self,
            legs=Paths(index[tail], index[head], cost, time),
            task=first[task],
            after=self.after[np.ix_(points, points)],
            **{name: getattr(self, name)[points] for name in columns},
        ).keeping((index[tail] >= 0) & (index[head] >= 0))


def _allowing_rounding(limit: float) -> float:
    """Half of what the checker allows, so that its own rounding cannot fail a tour."""
    return min(lenient(limit), NEVER)


def instance_of(problem: Problem, paths: Paths) -> Instance:
    depot = Customer(problem.depot, windows=((0.0, 0.0),))
    end = Customer(problem.end, windows=((0.0, problem.return_by),))
    points = (depot, *problem.customers, end)
    size, most = len(points), max(len(point.windows) for point in points)
    opens, closes = np.full((size, most), np.inf), np.full((size, most), -np.inf)
    after = np.zeros((size, size), dtype=bool)
    for index, point in enumerate(points):
        for window, (start, finish) in enumerate(point.windows or [(0.0, NEVER)]):
            opens[index, window], closes[index, window] = start, _allowing_rounding(finish)
        after[index, [customer + 1 for customer in point.after]] = True
    task = np.arange(size)
    for group in problem.groups:
        task[np.add(group, 1)] = group[0] + 1
    instance = Instance(
        paths,
        opens,
        closes,
        task,
        required=np.isin(task, task[[point.prize is None for point in points]]),
        after=after,
        service=np.array([point.service for point in points], dtype=float),
        prize=np.array([point.prize or 0.0 for point in points], dtype=float),
        demand=np.array([point.demand for point in points], dtype=float),
        visit_cost=np.array([point.visit_cost for point in points], dtype=float),
        budget=_allowing_rounding(problem.budget),
        capacity=_allowing_rounding(problem.capacity),
        cost_weight=float(problem.goal != "prizes"),
    )
    return instance.over(paths).within(np.zeros(size), np.full(size, NEVER))

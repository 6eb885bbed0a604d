"""A problem as a matrix of points, and what makes an order of them a tour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.problem import Customer, Problem, lenient

Order = list[int]  # the points served, without the depot


@dataclass(frozen=True, eq=False)
class Task:
    """Point 0 is the depot as a row of ``cost`` and the end as a column. The least value is best.

    Every point is in one *choice*: its group, or a choice of its own. A tour serves at most one
    point of each choice, and exactly one of each that is compulsory.
    """

    customers: Sequence[Sequence[int]]  # of each point
    cost: Floats  # infinite where a leg cannot be used
    metric: bool  # leaving a point out never makes a tour longer
    cost_weight: float  # of the cost in the value: 0 in orienteering, else 1
    prize: Floats
    visit_cost: Floats
    demand: Floats
    budget: float
    capacity: float
    choice: Ints  # of each point
    compulsory: Bools  # for each choice
    before: Bools  # [p, s]: s can only be served after p; transitive

    @property
    def size(self) -> int:
        return len(self.cost)

    @cached_property
    def ordered(self) -> bool:
        return bool(self.before.any())

    @cached_property
    def members(self) -> list[Ints]:
        """The points of each choice."""
        return np.split(np.argsort(self.choice, kind="stable"), np.cumsum(np.bincount(self.choice))[:-1])

    @cached_property
    def certain(self) -> Bools:
        """The points that every tour serves."""
        alone: Bools = (self.compulsory & (np.bincount(self.choice) == 1))[self.choice]
        return alone | self.before[:, alone].any(axis=1)

    @cached_property
    def just_before(self) -> Bools:
        """The pairs of ``before`` that no third point has to come between."""
        adjacent = self.before.copy()
        for middle in np.flatnonzero(self.before.any(axis=0) & self.before.any(axis=1)):
            adjacent[self.before[:, middle]] &= ~self.before[middle]
        return adjacent

    @cached_property
    def step(self) -> float:
        """The least by which two values can differ, or 0 if that is not known."""
        terms = np.append(self.prize, self.cost[np.isfinite(self.cost)] if self.cost_weight else [])
        if np.abs(terms).max() < 1e12:
            for scale in (1, 100):  # whole numbers, or money
                if all(_whole(part * scale) for part in (terms[:1000], terms)):
                    return float(np.gcd.reduce(np.round(terms * scale).astype(np.int64))) / scale
        return 0.0

    def length(self, order: Sequence[int]) -> float:
        return float(self.cost[[0, *order], [*order, 0]].sum())

    def value(self, order: Sequence[int]) -> float:
        return (self.length(order) if self.cost_weight else 0.0) - float(self.prize[[0, *order]].sum())

    def spent(self, order: Sequence[int]) -> float:
        return self.length(order) + float(self.visit_cost[list(order)].sum())

    def allows(self, order: Sequence[int]) -> bool:
        """Whether ``order`` is a tour."""
        points = np.array([0, *order])
        served = np.bincount(self.choice[points], minlength=len(self.compulsory))
        if served.max() > 1 or not served[self.compulsory].all():
            return False
        if self.ordered:
            position = np.full(self.size, self.size)
            position[points] = np.arange(len(points))
            earlier, later = np.nonzero(self.before[:, points])
            if np.any(position[earlier] >= later):
                return False
        spent, load = self.spent(order), self.demand[points].sum()
        return bool(spent < math.inf and spent <= lenient(self.budget) and load <= lenient(self.capacity))


def _whole(values: Floats) -> bool:
    return bool(np.allclose(values, np.round(values), rtol=1e-14, atol=0))


def _gather(problem: Problem) -> list[list[int]]:
    """The customers of each point. Those on one node are one point, if serving one never hinders another."""
    awaited = {earlier for customer in problem.customers for earlier in customer.after}
    points: list[list[int]] = [[]]
    shared = {problem.depot: points[0]}
    for index, customer in enumerate(problem.customers):
        bound = index in awaited or customer.after or customer.group is not None
        if bound or _competes(problem, customer):
            points.append([index])
        elif customer.node in shared:
            shared[customer.node].append(index)
        else:
            points.append([index])
            if not problem.graph.direct:  # there, calling twice at a node can be a shortcut
                shared[customer.node] = points[-1]
    return points


def _competes(problem: Problem, customer: Customer) -> bool:
    spends = customer.visit_cost > 0 and problem.budget < math.inf
    return spends or (customer.demand > 0 and problem.capacity < math.inf) or (customer.prize or 0) < 0


def build_task(problem: Problem, legs: Floats) -> Task:
    """The task of a problem, given the matrix of its ``TourLegs``."""
    points = _gather(problem)
    rows = [0, *(point[0] + 1 for point in points[1:])]
    customers = [[problem.customers[index] for index in point] for point in points]
    names = [
        point[0].group if point and point[0].group is not None else k for k, point in enumerate(customers)
    ]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    choice = np.array([numbers[name] for name in names])
    compulsory = np.arange(len(numbers)) == 0
    compulsory[choice[[any(customer.prize is None for customer in point) for point in customers]]] = True

    def total(field: str, matters: bool = True) -> Floats:
        sums = [sum(getattr(customer, field) or 0.0 for customer in point) for point in customers]
        return np.array(sums, dtype=float) if matters else np.zeros(len(sums))

    return Task(
        customers=points,
        cost=legs[np.ix_(rows, rows)],
        metric=not problem.graph.direct,
        cost_weight=float(problem.goal != "prizes"),
        prize=total("prize"),
        visit_cost=total("visit_cost", problem.budget < math.inf),
        demand=total("demand", problem.capacity < math.inf),
        budget=problem.budget,
        capacity=problem.capacity,
        choice=choice,
        compulsory=compulsory,
        before=_precedence(problem, points),
    )


def _precedence(problem: Problem, points: list[list[int]]) -> Bools:
    point_of = {index: number for number, point in enumerate(points) for index in point}
    pairs = {
        (point_of[p], point_of[s]) for s, customer in enumerate(problem.customers) for p in customer.after
    }
    before = np.zeros((len(points), len(points)), dtype=bool)
    if pairs:
        earlier, later = np.array(sorted(pairs)).T
        rules = csr_array((np.ones(len(pairs)), (earlier, later)), shape=before.shape)
        sources = np.unique(earlier)
        before[sources] = np.isfinite(dijkstra(rules, indices=sources, unweighted=True))
        np.fill_diagonal(before, False)
        looped = earlier[before[later, earlier] | (earlier == later)]
        before[looped, looped] = True
    return before

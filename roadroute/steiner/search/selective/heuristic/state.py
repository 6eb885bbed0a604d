"""The task and a changing tour as flat arrays, and the smallest steps on them."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.selective.loops import inlined
from roadroute.steiner.search.selective.task import Task

NEIGHBOURS = 48
SIZE, PENDING, SEED = range(3)  # the counters of a tour
LENGTH, VISITS, LOAD, PRIZE = range(4)  # its totals
_MODULUS = 2**31 - 1


class Data(NamedTuple):
    """A task in which a missing leg is merely one that breaks the budget."""

    cost: Floats
    cost_weight: float
    prize: Floats
    visit_cost: Floats
    demand: Floats
    budget: float
    capacity: float
    budget_share: float  # of the budget in a unit of cost; 0 without one
    capacity_share: float
    noise: float  # smaller changes of cost are rounding
    symmetric: bool  # between stops; the depot and the end may differ
    near: Ints  # for each point, those cheapest to go to
    choice: Ints
    compulsory: Bools
    member_start: Ints  # this and the next two pairs are lists in compressed rows
    member: Ints
    earlier_start: Ints
    earlier: Ints
    later_start: Ints
    later: Ints


class Tour(NamedTuple):
    """``order[:size + 1]`` runs from 0 to 0. Leg k leaves ``order[k]``."""

    order: Ints
    position: Ints  # -1 for a point that is not served
    holder: Ints  # the point served of each choice, or -1
    counters: Ints
    totals: Floats
    pending: Ints  # a stack of the points whose legs have changed
    is_pending: Bools
    spared: Bools  # the latest perturbation brought it in or threw it out; that is not undone at once
    detour: Floats  # scratch, as are the rest
    appeal: Floats
    buffer: Ints


def flatten(task: Task) -> Data:
    finite = np.isfinite(task.cost)
    longest = float(task.cost[finite].max(initial=0.0))
    beyond = task.size * longest + float(task.visit_cost.sum()) + 1  # more than any tour spends
    cost = np.where(finite, task.cost, 3 * beyond)

    def rows(matrix: Bools) -> tuple[Ints, Ints]:
        return np.append(0, np.cumsum(matrix.sum(axis=1))), np.nonzero(matrix)[1].copy()

    return Data(
        cost,
        task.cost_weight,
        task.prize,
        task.visit_cost,
        task.demand,
        min(lenient(task.budget), beyond),
        float(lenient(task.capacity)),
        1 / lenient(task.budget),
        1 / lenient(task.capacity),
        1e-9 * longest + 1e-12,
        bool(np.array_equal(cost[1:, 1:], cost[1:, 1:].T)),
        _nearest(cost),
        task.choice,
        task.compulsory,
        np.append(0, np.cumsum(np.bincount(task.choice))),
        np.concatenate(task.members),
        *rows(task.before.T),
        *rows(task.before),
    )


def _nearest(cost: Floats) -> Ints:
    near = np.empty((len(cost), min(NEIGHBOURS, len(cost) - 1)), dtype=np.int64)
    for point, row in enumerate(cost):
        closest = np.argpartition(row, near.shape[1])[: near.shape[1] + 1]
        closest = closest[closest != point]
        near[point] = closest[np.argsort(row[closest], kind="stable")][: near.shape[1]]
    return near


def blank_tour(size: int) -> Tour:
    def ints() -> Ints:
        return np.zeros(size + 1, dtype=np.int64)

    counters = np.array([0, 0, 20130101])
    flags, reals = np.zeros((2, size), dtype=bool), np.zeros((2, size))
    return Tour(
        ints(), ints(), ints(), counters, np.zeros(4), ints(), flags[0], flags[1], reals[0], reals[1], ints()
    )


@inlined
def uniform(tour: Tour) -> float:
    """A random number in (0, 1), from the tour's own generator (Park and Miller)."""
    tour.counters[SEED] = tour.counters[SEED] * 48271 % _MODULUS
    return float(tour.counters[SEED]) / _MODULUS


@inlined
def below(tour: Tour, limit: int) -> int:
    return int(uniform(tour) * limit)


@inlined
def wake(tour: Tour, point: int) -> None:
    if not tour.is_pending[point]:
        tour.is_pending[point] = True
        tour.pending[tour.counters[PENDING]] = point
        tour.counters[PENDING] += 1


@inlined
def restore(data: Data, tour: Tour, saved: Ints) -> None:
    """Become the tour that ``saved`` lists from 0 to 0."""
    for point in range(len(data.prize)):
        tour.position[point] = tour.holder[point] = -1
        tour.spared[point] = False
    length = visits = load = prize = 0.0
    size = 0
    while size == 0 or saved[size]:
        point = saved[size]
        tour.order[size], tour.position[point], tour.holder[data.choice[point]] = point, size, point
        size += 1
        length += data.cost[point, saved[size]]
        visits += data.visit_cost[point]
        load += data.demand[point]
        prize += data.prize[point]
    tour.order[size], tour.counters[SIZE] = 0, size
    tour.totals[LENGTH], tour.totals[VISITS], tour.totals[LOAD], tour.totals[PRIZE] = (
        length,
        visits,
        load,
        prize,
    )


@inlined
def save(tour: Tour, saved: Ints) -> None:
    for at in range(tour.counters[SIZE] + 1):
        saved[at] = tour.order[at]


@inlined
def detour(data: Data, tail: int, point: int, head: int) -> float:
    return float(data.cost[tail, point] + data.cost[point, head] - data.cost[tail, head])


@inlined
def _account(data: Data, tour: Tour, point: int, sign: int) -> None:
    tail, head = tour.order[tour.position[point] - 1], tour.order[tour.position[point] + 1]
    tour.totals[LENGTH] += sign * detour(data, tail, point, head)
    tour.totals[VISITS] += sign * data.visit_cost[point]
    tour.totals[LOAD] += sign * data.demand[point]
    tour.totals[PRIZE] += sign * data.prize[point]
    wake(tour, tail)
    wake(tour, point)


@inlined
def insert(data: Data, tour: Tour, point: int, leg: int) -> None:
    size = tour.counters[SIZE]
    for at in range(size, leg + 1, -1):
        tour.order[at] = tour.order[at - 1]
        tour.position[tour.order[at]] = at
    tour.order[leg + 1], tour.position[point], tour.holder[data.choice[point]] = point, leg + 1, point
    tour.order[size + 1], tour.counters[SIZE] = 0, size + 1
    _account(data, tour, point, 1)


@inlined
def remove(data: Data, tour: Tour, point: int) -> None:
    _account(data, tour, point, -1)
    size = tour.counters[SIZE] - 1
    for at in range(tour.position[point], size):
        tour.order[at] = tour.order[at + 1]
        tour.position[tour.order[at]] = at
    tour.order[size], tour.counters[SIZE] = 0, size
    tour.position[point] = tour.holder[data.choice[point]] = -1


@inlined
def spare_budget(data: Data, tour: Tour) -> float:
    return float(data.budget - tour.totals[LENGTH] - tour.totals[VISITS])

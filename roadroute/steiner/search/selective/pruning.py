"""Points and legs that no tour can use."""

from dataclasses import replace

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.selective.task import Task


def _approaches(task: Task) -> tuple[Floats, Floats]:
    """The least budget that any tour uses before reaching each point, and after leaving it."""
    return _from_depot(task.cost, task.visit_cost), _from_depot(task.cost.T, task.visit_cost)


def _from_depot(cost: Floats, visit_cost: Floats) -> Floats:
    """Dijkstra on the matrix: without the triangle inequality the direct leg is no lower bound."""
    distance: Floats = cost[0].copy()
    distance[0] = 0.0
    done = np.arange(len(cost)) == 0
    for _ in range(len(cost) - 1):
        point = int(np.where(done, np.inf, distance).argmin())
        if done[point]:
            break
        done[point] = True
        np.minimum(distance, distance[point] + visit_cost[point] + cost[point], out=distance)
    return distance


def hopeless(task: Task) -> Bools:
    """The points that cannot be served, even with every other optional one left out."""
    there, back = _approaches(task)
    trip = there + task.visit_cost + back
    lost: Bools = np.isinf(trip) | (trip > lenient(task.budget)) | task.before.diagonal()
    lost |= task.demand[task.certain].sum() + task.demand * ~task.certain > lenient(task.capacity)
    lost |= np.isin(task.choice, task.choice[task.certain]) & ~task.certain
    for point in np.flatnonzero(task.before.any(axis=0)):
        needed = task.choice[[point, *np.flatnonzero(task.before[:, point])]]
        lost[point] |= len(np.unique(needed)) < len(needed)
    return lost | task.before[lost].any(axis=0)


def restricted(task: Task, keep: Bools) -> Task:
    """The task on some of its points. Every compulsory choice must keep one."""
    choices, choice = np.unique(task.choice[keep], return_inverse=True)
    return replace(
        task,
        customers=[task.customers[point] for point in np.flatnonzero(keep).tolist()],
        cost=task.cost[np.ix_(keep, keep)],
        prize=task.prize[keep],
        visit_cost=task.visit_cost[keep],
        demand=task.demand[keep],
        choice=choice,
        compulsory=task.compulsory[choices],
        before=task.before[np.ix_(keep, keep)],
    )


def usable_legs(task: Task) -> Bools:
    """The legs that a tour with some stop on it may use."""
    usable: Bools = np.isfinite(task.cost) & (task.choice[:, None] != task.choice)
    if np.isfinite(task.budget):
        there, back = _approaches(task)
        usable &= (there + task.visit_cost)[:, None] + task.cost + (task.visit_cost + back) <= lenient(
            task.budget
        )
    if np.isfinite(task.capacity):
        extra = task.demand * ~task.certain
        usable &= task.demand[task.certain].sum() + extra[:, None] + extra <= lenient(task.capacity)
    if task.ordered:
        before = task.before
        usable &= ~before.T & (task.just_before | ~before)
        usable[0] &= ~before.any(axis=0)
        usable[:, 0] &= ~before[:, task.certain].any(axis=1)
    return usable

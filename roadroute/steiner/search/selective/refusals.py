"""Why there is no tour, in the user's terms."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.errors import InfeasibleError, listing
from roadroute.steiner.problem import Problem, lenient
from roadroute.steiner.search.selective.pruning import hopeless
from roadroute.steiner.search.selective.task import Task


def refuse_impossible(problem: Problem, task: Task) -> None:
    """Raise InfeasibleError where ``after``, the groups or the capacity plainly leave no tour."""
    blocked = stranded(task, np.asarray(task.before[task.before.diagonal()].any(axis=0)))
    if blocked.any():
        needed = np.asarray(task.before[:, blocked].any(axis=1))
        raise InfeasibleError(
            listing("These stops must follow each other in a circle:", circles(problem, task, needed))
        )
    clashes = [points[task.certain[points]] for points in task.members if task.certain[points].sum() > 1]
    if clashes:
        heading = "Only one stop of a group is served, but others must come after all of these:"
        raise InfeasibleError(
            listing(heading, (", ".join(_labels(problem, task, points)) for points in clashes))
        )
    load = _least_load(task)
    if load > lenient(task.capacity):
        raise InfeasibleError(
            f"The stops that must be served need at least {load:g} in all, "
            f"and the capacity is {task.capacity:g}. "
            "Add vehicles, or give prizes to the stops that may be left out."
        )
    lost = stranded(task, hopeless(replace(task, budget=math.inf)))
    if lost.any():
        raise no_tour(problem, task, lost)


def stranded(task: Task, lost: Bools) -> Bools:
    """The points of the compulsory choices that have no other."""
    left = np.bincount(task.choice[~lost], minlength=len(task.compulsory))
    without: Bools = (task.compulsory & (left == 0))[task.choice]
    return without


def over_budget(problem: Problem, least: float) -> InfeasibleError:
    show = problem.show_cost
    return InfeasibleError(
        f"The stops that must be served take at least {show(least)}, "
        f"and the budget is {show(problem.budget)}. "
        "Raise it, or give prizes to the stops that may be left out."
    )


def no_tour(problem: Problem, task: Task, points: Bools) -> InfeasibleError:
    rules = [
        ("the order that `after` asks for", task.ordered),
        ("the groups", bool(problem.groups)),
        (f"the capacity of {task.capacity:g}", math.isfinite(task.capacity)),
        ("that some stops cannot be reached from others", not np.isfinite(task.cost).all()),
    ]
    given = [rule for rule, applies in rules if applies]
    if math.isfinite(task.budget):
        given.append(f"the budget of {problem.show_cost(task.budget)}")
    heading = f"Given {' and '.join(given)}, no tour can serve these stops, or one of each group among them:"
    return InfeasibleError(listing(heading, _labels(problem, task, np.flatnonzero(points))))


def circles(problem: Problem, task: Task, among: Bools) -> list[str]:
    """One circle of ``after`` in each knot of points that all wait for each other."""
    found = []
    waiting = among & task.before.diagonal()
    while waiting.any():
        point = int(waiting.argmax())
        knot = task.before[point] & task.before[:, point]
        waiting &= ~knot
        members = {task.customers[member][0] for member in np.flatnonzero(knot).tolist()}
        path = [task.customers[point][0]]
        while path[-1] not in path[:-1]:
            path.append(min(members.intersection(problem.customers[path[-1]].after)))
        found.append(" after ".join(problem.label(index) for index in path[path.index(path[-1]) :]))
    return found


def _least_load(task: Task) -> float:
    least = np.where(task.compulsory, math.inf, 0.0)
    np.minimum.at(least, task.choice, task.demand)
    least[task.choice[task.certain]] = task.demand[task.certain]
    return float(least.sum())


def _labels(problem: Problem, task: Task, points: Ints) -> Iterable[str]:
    return (problem.label(index) for point in points for index in task.customers[point])

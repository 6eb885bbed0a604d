"""Proofs under traffic. They are made for roads that are all day as quiet as at the best hour in question."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from roadroute.steiner.outcome import Omission
from roadroute.steiner.problem import Problem, Vehicle
from roadroute.steiner.run import OutOfTime, Run
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.day import omissions
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.infeasibility import servable
from roadroute.steiner.search.instance import Instance

Answer = TypeVar("Answer")

_AFTER_THE_LAST_WINDOW = {"max_duty", "break", "late_cost", "balance"}  # rules under which time still counts


def simplified(problem: Problem) -> Problem:
    """Without its congestion, if that is the same throughout the shifts."""
    if "traffic" not in problem.rules:
        return problem
    levels = _levels(problem, max(vehicle.return_by for vehicle in problem.fleet))
    return (
        problem.at_level(levels[0])
        if min(levels) == max(levels) and problem.day_rules > {"traffic"}
        else problem
    )


def obstacles(problem: Problem, instance: Instance, run: Run) -> dict[int, Omission]:
    """The customers that no vehicle can serve even on their own, as far as there is time to prove it."""
    levels = _levels(problem, max(vehicle.return_by for vehicle in problem.fleet))
    quietest, busiest = min(levels), max(0.0, *levels)
    slow = [
        legs._replace(time=legs.time + busiest * np.nan_to_num(delays[1], posinf=0.0))
        for legs, delays in zip(instance.all_extremes, instance.delays, strict=True)
    ]
    at_worst = replace(instance, table=slow[0], other_tables=tuple(slow[1:]))
    doubtful = (np.setdiff1d(instance.stops, np.flatnonzero(servable(at_worst).any(axis=0))) - 1).tolist()
    found = _obstacles_at(problem, doubtful, quietest)
    # To be there in time, only the traffic before a stop closes counts.
    by_level: dict[float, list[int]] = {}
    for index in doubtful:
        if windows := problem.customers[index].windows:
            by_level.setdefault(min(_levels(problem, windows[-1][1])), []).append(index)
    for level, own in by_level.items():
        own = [index for index in own if index not in found or found[index].cause == "window"]
        if level > quietest and not run.expired():
            found |= {
                i: why for i, why in _obstacles_at(problem, own, level).items() if why.cause == "window"
            }
    return found


def bound(
    method: Callable[[Problem, Incumbent, Run], Answer], problem: Problem, incumbent: Incumbent, run: Run
) -> Answer | None:
    """Take the bounds, and try the plan, that a method for steady times finds. None if out of time."""
    last = max(_last_moment(problem, incumbent, vehicle) for vehicle in problem.fleet)
    quiet = problem.at_level(min(_levels(problem, last)))
    try:
        instance = shortest_instance(quiet, run).without(~incumbent.instance.alive)
        run.watch()
    except OutOfTime:
        return None
    own = Incumbent(instance, run.part(quiet=True))
    own.take_from(incumbent, bounds=False)
    answer = method(quiet, own, own.run)
    incumbent.take_from(own, bounds=True)
    return answer


def _levels(problem: Problem, until: float) -> tuple[float, ...]:
    assert problem.congestion is not None
    return problem.congestion.between(min(vehicle.depart for vehicle in problem.fleet), until)


def _obstacles_at(problem: Problem, indices: list[int], level: float) -> dict[int, Omission]:
    if not indices:
        return {}
    # Another stop at the same door may spare one its setup, and late goods may spare one a wait.
    latest = max(problem.customers, key=lambda customer: customer.ready)
    doors = {node for each in (latest, *(problem.customers[i] for i in indices)) for node in each.nodes}
    kept = [i for i, c in enumerate(problem.customers) if problem.graph.direct or doors.intersection(c.nodes)]
    alone = tuple(
        replace(problem.customers[index], after=(), deliver_to=None, group=None, former=None)
        for index in kept
    )
    # Only the quickest paths count here, and the shortest where there is a limit on distance.
    fleet = tuple(replace(v, distance_rate=0.0, driving_rate=1.0) for v in problem.vehicles)
    part = replace(problem.at_level(level), customers=alone, vehicles=fleet)
    found = omissions.obstacles(part, shortest_instance(part))
    return {kept[number]: why for number, why in found.items() if kept[number] in indices}


def _last_departure(problem: Problem, vehicle: Vehicle) -> float:
    """We never wait for quieter roads, but a proof must cover any departure within hours that are stated."""
    latest = vehicle.depart if vehicle.depart_by is None else min(vehicle.depart_by, vehicle.return_by)
    if latest == math.inf:
        return vehicle.depart
    firm = problem.late_cost is None and all(c.windows for c in problem.customers)
    return min(latest, max((c.windows[-1][1] for c in problem.customers), default=latest)) if firm else latest


def _last_moment(problem: Problem, incumbent: Incumbent, vehicle: Vehicle) -> float:
    """After this, in any plan better than ours, the vehicle has finished or its times no longer matter."""
    customers = problem.customers
    windows = [*(w for c in customers for w in c.windows), *(b.window for b in vehicle.breaks if b.window)]
    opened = max(problem.last_opening(vehicle), _last_departure(problem, vehicle))  # no departure is later
    moments = [vehicle.return_by, opened + vehicle.max_duty]
    by_cost = problem.goal == "cost" and not problem.balance and incumbent.rank[:2] == (0, 0)
    if by_cost and vehicle.duty_rate:
        moments.append(opened + incumbent.value / vehicle.duty_rate)
    elif by_cost and vehicle.driving_rate and not vehicle.breaks:
        standing = sum(c.service + c.setup + (vehicle.reload or 0.0) for c in customers)
        moments.append(opened + standing + incumbent.value / vehicle.driving_rate)
    unhurried = vehicle.return_by == math.inf and not problem.rules & _AFTER_THE_LAST_WINDOW
    if unhurried and not (vehicle.duty_rate or vehicle.driving_rate):
        moments.append(max([vehicle.depart, *(time for w in windows for time in w if time < math.inf)]))
    return min(moments)

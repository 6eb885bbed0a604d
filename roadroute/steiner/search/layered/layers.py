"""The day cut into periods, with a node for each stop in each period in which its service may start."""

import math
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.layered.legs import LeastLegs, least_legs, reloading

_PERIODS = (12, 10, 8, 6, 5, 4, 3, 2, 1)  # the most that stay within the nodes allowed
_NODES, _NODES_PER_STOP = 300, 1.5  # more make a stronger bound, but too slowly


@dataclass(frozen=True, eq=False)
class Layers:
    """Node 0, of period 0, is any start as a tail and any end as a head. A missing arc costs infinity."""

    point: Ints
    period: Ints
    times: Floats  # period p runs from times[p - 1] to times[p]
    slack: float  # by which rounding may pass a time
    cost: Floats
    time: Floats
    paid: Floats  # the duty that an arc's cost may be taken to pay for
    per_duty: float


def layers_of(problem: Problem, instance: Instance, stops: Ints, run: Run) -> Layers:
    """May raise OutOfTime."""
    first, last = min(v.depart for v in problem.fleet), max(v.return_by for v in problem.fleet)
    due = instance.due[stops] if instance.late_cost == math.inf else np.abs(instance.due[stops]) + NEVER
    opens, closes = np.maximum(instance.opens[stops], first), np.minimum(due, min(last, NEVER))
    marks = np.append(opens, closes)
    slack = 4 * tolerance(float(np.abs(marks[np.abs(marks) < NEVER]).max(initial=0)))
    marks = np.sort(marks[(marks > first) & (marks < min(last, NEVER))])
    for count in _PERIODS:
        many = len(np.unique(marks)) >= count
        inner = marks[np.arange(1, count) * len(marks) // count] if many else marks
        times = np.unique([first, *inner, *_quieter_from(problem, first, last)])
        times = np.append(times, min(last, NEVER))
        stop, period, low, high = _nodes(opens, closes, times, slack)
        if len(stop) <= _NODES + _NODES_PER_STOP * len(stops):
            break
    row, period = np.append(0, stop + 1), np.append(0, period)
    cost, time, unpaid = _arcs(problem, instance, stops, times, row, period, run)
    cost[np.append(first, low)[:, None] + time > np.append(last, high) + slack] = math.inf
    missing, per_duty = np.isinf(cost), min(kind.rates[2] for kind in instance.types)
    time[missing] = unpaid[missing] = 0.0
    paid = np.maximum(np.where(missing, 0.0, cost) - unpaid, 0.0) / (per_duty or math.inf)
    cost[0, 1:] += per_duty * np.maximum(low - _last_departure(problem, instance) - paid[0, 1:], 0.0)
    return Layers(np.append(0, stops[stop]), period, times, slack, cost, time, paid, per_duty)


def _nodes(opens: Floats, closes: Floats, times: Floats, slack: float) -> tuple[Ints, Ints, Floats, Floats]:
    """Each node's stop and period, and its first and last start. Merely touching a period makes none."""
    low, high = np.maximum(opens[..., None], times[:-1]), np.minimum(closes[..., None], times[1:])
    inside = (low < high) | ((opens >= closes)[..., None] & (low <= high + slack))
    stop, period = np.nonzero(inside.any(axis=1))
    low, high = low.min(axis=1, where=inside, initial=np.inf), high.max(axis=1, where=inside, initial=-np.inf)
    return stop, period + 1, low[stop, period], high[stop, period]


def _quieter_from(problem: Problem, first: float, last: float) -> list[float]:
    """When the traffic, as far as it is below the usual, changes: until it first eases."""
    if not (problem.congestion and "traffic" in problem.rules):
        return []
    levels, changes = np.minimum(problem.congestion.levels, 0.0), []
    for start, step in zip(problem.congestion.starts[1:], np.diff(levels), strict=True):
        if step and first < start < last:
            changes.append(start)
            if step < 0:
                break
    return changes


def _arcs(
    problem: Problem, instance: Instance, stops: Ints, times: Floats, row: Ints, period: Ints, run: Run
) -> LeastLegs:
    """A least cost is concave in the level of traffic, so it is no less than a blend of two levels'."""

    def at_level(level: float) -> LeastLegs:
        legs = least_legs(problem.at_level(level) if level else problem, instance, stops, run)
        return LeastLegs._make(matrix[np.ix_(row, row)] for matrix in legs)

    congestion, usual = problem.congestion if "traffic" in problem.rules else None, at_level(0.0)
    if congestion is None or (lowest := min(congestion.between(times[0], times[-1]))) >= 0:
        return usual
    spans = [(a, b) for a in [times[0], *times[:-1]] for b in [times[-1], *times[1:]]]
    levels = np.reshape(
        [min(0.0, *congestion.between(min(span), max(span))) for span in spans], (len(times), -1)
    )
    share = (levels / lowest)[np.ix_(period, period)]
    for matrix, quiet in zip(usual, at_level(lowest), strict=True):
        exists = np.isfinite(matrix)
        matrix[exists] += share[exists] * (quiet[exists] - matrix[exists])
    return usual


def _last_departure(problem: Problem, instance: Instance) -> float:
    if reloading(instance):
        return math.inf
    ready = float(instance.ready.max())
    latest = max(max(v.depart, ready) if v.depart_by is None else v.depart_by for v in problem.fleet)
    return (
        min(latest, max(map(problem.last_opening, problem.fleet))) if "traffic" in problem.rules else latest
    )

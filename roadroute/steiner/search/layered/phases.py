"""Layers for a lone vehicle that serves every stop, cut by the order of its tour and not by the clock.

A phase ends on reaching the first stop that opens at some time or later, or on leaving the last that closes
by some time. So a tour has just one way through the layers, and a few sums of times decide its windows.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.layered.layers import Layers
from roadroute.steiner.search.layered.legs import least_legs
from roadroute.steiner.search.layered.rows import COUNT, PAID, TIME, FixedRows


class Event(NamedTuple):
    time: float
    closing: bool


def events_of(instance: Instance) -> tuple[list[Event], bool]:
    """Those that every tour passes in this order, and whether they say all that the windows do."""
    kind, opens, closes = instance.types[0], *_hulls(instance)
    found = {Event(time, False) for time in opens[opens > kind.depart].tolist()}
    found |= {Event(time, True) for time in closes[closes < kind.return_by].tolist()}
    kept: list[Event] = []
    # A closing comes first if no stop can be served between an opening just before it and itself.
    brief = min(instance.service[instance.stops].min(), (closes - opens).min()) / 2
    for event in sorted(found, key=lambda event: (event.time - brief * event.closing, event.closing)):
        opened = max((other.time for other in kept if not other.closing), default=-math.inf)
        # An opening is sure to come before a later closing only if some window lies between them.
        if not event.closing or ((opens >= opened) & (closes <= event.time)).any():
            kept.append(event)
    single = np.isfinite(instance.opens[instance.stops]).sum(axis=1).max() == 1
    return kept, bool(single) and len(kept) == len(found)


def _hulls(instance: Instance) -> tuple[Floats, Floats]:
    return instance.earliest[instance.stops], instance.latest[instance.stops]


def _stretches(events: list[Event]) -> Ints:
    """[tail's period, head's period]: the events before such an arc, or -1 if there can be none."""
    count = len(events)
    stretch = np.full((count + 2, count + 2), -1)
    for tail, first in enumerate([0, *range(count + 1)]):
        for head, last in enumerate([count, *range(count + 1)]):
            passed = [event.closing for event in events[first:last]]
            if first <= last and passed == sorted(passed, reverse=True):
                stretch[tail, head] = first + sum(passed)
    return stretch


def phases_of(problem: Problem, instance: Instance, events: list[Event]) -> Layers:
    """Period p is the phase after p - 1 events."""
    kind, (opens, closes) = instance.types[0], _hulls(instance)
    times, closing = np.array([e.time for e in events]), np.array([e.closing for e in events], dtype=bool)
    number = np.arange(len(events))
    first = np.where(~closing & (times <= opens[:, None]), number + 1, 0).max(axis=1, initial=0)
    last = np.where(closing & (times >= closes[:, None]), number, len(events)).min(
        axis=1, initial=len(events)
    )
    phases = np.arange(len(events) + 1)
    stop, phase = np.nonzero((first[:, None] <= phases) & (phases <= last[:, None]))
    row, period = np.append(0, stop + 1), np.append(0, phase + 1)
    cost, time, unpaid = (legs[np.ix_(row, row)] for legs in least_legs(problem, instance, instance.stops))
    stretch = _stretches(events)[np.ix_(period, period)]
    leaving, entering = np.append(0, phase)[:, None], np.append(len(events), phase)
    # The closings that an arc passes are its tail's, and the openings its head's.
    padded = np.append(times, 0.0)
    missing = stretch < 0
    missing |= (stretch > leaving) & (np.append(np.inf, closes[stop])[:, None] > padded[leaving])
    missing |= (stretch < entering) & (np.append(-np.inf, opens[stop]) < padded[entering - 1])
    slack = 4 * tolerance(float(np.abs([*times, kind.depart]).max()))
    early, late = np.append(kind.depart, opens[stop]), np.append(kind.return_by, closes[stop])
    missing |= np.isinf(cost) | (early[:, None] + time > late + slack)
    cost[missing] = time[missing] = unpaid[missing] = 0.0
    paid = np.maximum(cost - unpaid, 0.0) / (instance.per_duty or math.inf)
    cost[missing] = math.inf
    marks = np.array([kind.depart, *times, kind.return_by])
    return Layers(
        np.append(0, instance.stops[stop]), period, marks, slack, cost, time, paid, instance.per_duty
    )


class PhaseRows(FixedRows):
    """The work from an opening to a closing must fit, and all from a closing to an opening is paid."""

    def __init__(self, instance: Instance, layers: Layers, events: list[Event]) -> None:
        self._events = events
        super().__init__(instance, layers, serving_all=True)

    def _limits(self) -> Iterator[tuple[Floats, float]]:
        kind, layers, unit = self._instance.types[0], self._layers, self.scales[TIME]
        row, _, sums, _ = self._blank()
        sums[COUNT, 0] = 1
        yield row, 1.0
        leave = kind.depart if kind.depart_by is None else max(kind.depart, kind.depart_by)
        spans = [(-NEVER, e.time) if e.closing else (e.time, NEVER) for e in self._events]
        spans, stretch = [(kind.depart, leave), *spans, (-NEVER, kind.return_by)], _stretches(self._events)
        for (first, (soonest, latest)), (last, (opens, closes)) in combinations(enumerate(spans), 2):
            between = (first <= stretch) & (stretch < last)
            if soonest > -NEVER and closes < NEVER:
                row, _, sums, _ = self._blank()
                sums[TIME] = between
                yield row, (closes - soonest + layers.slack) / unit
            if opens > latest and layers.per_duty:
                row, _, sums, waits = self._blank()
                sums[PAID], waits[first:last] = between * (-self.scales[PAID] / unit), -1
                due = latest - tolerance(latest) / 2 * (
                    first > 0
                )  # no plan leaves later to use the allowance
                yield row, (due - opens) / unit

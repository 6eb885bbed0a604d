"""One vehicle's stops in order, over the cheapest paths that keep it on time."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from roadroute.steiner.legs import join
from roadroute.steiner.outcome import Route
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.search.fleet.ways import Ways

_SEARCH_LABELS = 24


class Trip(NamedTuple):
    kind: int
    order: tuple[int, ...]
    cost: float  # with the vehicle's fixed cost
    route: Callable[[], Route]  # finding the arcs is slow, so it waits for the final plan


class _Label(NamedTuple):
    cost: float
    clock: float
    times: tuple[float, ...]  # of the path taken on each leg


def drive(fleet: Fleet, kind: int, order: Sequence[int], exact: Ways | None = None) -> Trip | None:
    """The trip, or None if it is overloaded or late. Without ``exact`` its paths may not be the best."""
    ways, of_kind = exact or fleet.ways, fleet.kinds[kind]
    if fleet.demand[list(order)].sum() > lenient(of_kind.vehicle.capacity):
        return None
    pairs = list(pairwise([of_kind.start, *order, of_kind.end]))
    options = [ways.options(*pair) for pair in pairs]
    best = _choose(fleet, kind, order, [choice[:1] for choice in options], math.inf)
    best = best or _choose(fleet, kind, order, options, math.inf if exact else _SEARCH_LABELS)
    if best is None:
        return None
    return Trip(kind, tuple(order), best.cost, lambda: join(order, ways.arcs(pairs, best.times)))


def _choose(
    fleet: Fleet,
    kind: int,
    order: Sequence[int],
    options: list[list[tuple[float, float]]],
    most_labels: float,
) -> _Label | None:
    vehicle = fleet.kinds[kind].vehicle
    labels = [_Label(vehicle.fixed_cost, vehicle.depart, ())]
    for customer, paths in zip([*order, None], options, strict=True):
        onward = sorted(
            (label.cost + cost, label.clock + time, (*label.times, time))
            for label in labels
            for cost, time in paths
        )
        labels = []
        for cost, arrive, times in onward:
            clock = arrive if customer is None else fleet.leave(customer, arrive)
            if clock < (labels[-1].clock if labels else math.inf) and clock <= lenient(vehicle.return_by):
                labels.append(_Label(cost, clock, times))
        if len(labels) > most_labels:  # the quickest stays, so thinning never loses the trip
            labels = [*labels[:-1:2], labels[-1]]
    return labels[0] if labels else None

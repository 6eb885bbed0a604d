"""What the windows imply: narrower windows, an order among the stops, and legs that no tour drives."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from roadroute.arrays import Bools, Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import Instance

MOST_POINTS = 600  # for the steps of cubic cost, and so for the exact search
MOST_TRIPLES = 30_000_000
MOST_ROUNDS = 8


def least_gaps(instance: Instance, weight: Floats) -> Floats:
    """The least weight of legs from one point to another, by way of any others."""
    gaps: Floats = floyd_warshall(csgraph_from_dense(instance.least(weight), null_value=np.inf))
    return gaps


def never_before(instance: Instance, gaps: Floats) -> Bools:
    """[i, j]: no tour serves i and later j."""
    never: Bools = (instance.earliest[:, None] + gaps > instance.latest) | instance.after
    while True:
        through = never[:, instance.certain].astype(np.float32) @ never[instance.certain].astype(np.float32)
        if not (through[~never] > 0).any():
            return never
        never |= through > 0


def tighten(instance: Instance, run: Run) -> Instance:
    """An instance with the same tours. If it shows that there are none, some point is ``hopeless``."""
    for _ in range(MOST_ROUNDS):
        before = instance
        instance = _by_legs(_by_rules(instance))
        if instance.hopeless.any() or run.expired():
            break
        if instance.size <= MOST_POINTS:
            instance = _by_order(instance)
        same_legs = len(instance.legs.tail) > 0.99 * len(before.legs.tail)
        if same_legs and np.array_equal(instance.alive, before.alive):
            break
    return instance


def _without(instance: Instance, points: Bools) -> Instance:
    return instance.within(np.where(points, np.inf, instance.earliest), instance.latest)


def _by_rules(instance: Instance) -> Instance:
    """What a certain point must follow is certain too, and what follows a lost point is lost."""
    while True:
        needed = instance.after[instance.certain].any(axis=0) & instance.alive & ~instance.certain
        lost = instance.after[:, ~instance.alive].any(axis=1) | (instance.demand > instance.capacity)
        if not (needed | (lost & instance.alive)).any():
            return instance
        if needed.any():
            chosen = int(needed.argmax())
            group = instance.task == instance.task[chosen]
            lost |= group & (np.arange(instance.size) != chosen)
            instance = replace(instance, required=instance.required | group)
        instance = _without(instance, lost)


def _by_legs(instance: Instance) -> Instance:
    """A point is served no earlier than a leg can arrive, and no later than one can still leave."""
    tail, head, _, time = instance.legs
    arrive, leave = instance.earliest[tail] + time, instance.latest[head] - time
    usable = arrive <= instance.latest[head]
    earliest, latest = np.full(instance.size, np.inf), np.full(instance.size, -np.inf)
    np.minimum.at(earliest, head[usable], arrive[usable])
    np.maximum.at(latest, tail[usable], leave[usable])
    earliest[0], latest[-1] = -np.inf, np.inf
    return instance.keeping(usable).within(earliest, latest)


def _by_order(instance: Instance) -> Instance:
    gaps = least_gaps(instance, instance.legs.time)
    never = never_before(instance, gaps)
    instance = _without(instance, never.diagonal())
    certain = instance.certain
    soonest = np.where(never.T & certain[:, None], instance.earliest[:, None] + gaps, -np.inf).max(axis=0)
    last = np.where(never.T & certain, instance.latest - gaps, np.inf).min(axis=1)
    instance = instance.within(soonest, last)
    instance = instance.keeping(~never[instance.legs.tail, instance.legs.head])
    return instance.keeping(_leaves_room(instance, np.where(never, np.inf, gaps)))


def _leaves_room(instance: Instance, gaps: Floats) -> Bools:
    """The legs that let every other certain point be served either before them or after."""
    tail, head, _, time = instance.legs
    earliest, latest = instance.earliest, instance.latest
    arrive = np.maximum(earliest[tail] + time, earliest[head])
    leave = np.minimum(latest[head] - time, latest[tail])
    keep = np.ones(len(tail), dtype=bool)
    others = np.flatnonzero(instance.certain)
    tightest = others[np.argsort((latest - earliest)[others], kind="stable")]
    for other in tightest[: MOST_TRIPLES // (len(tail) + 1)]:
        fits_before = (earliest[other] + gaps[other])[tail] <= leave
        fits_after = arrive <= (latest[other] - gaps[:, other])[head]
        keep &= fits_before | fits_after | (tail == other) | (head == other)
    return keep

"""Minimum cuts in the support of an LP's solution: the sets that too little flow enters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.jit.engine import INTERPRETED_STEPS, Engine, inlined
from roadroute.steiner.support import Support

VIOLATION = 1e-3  # shallower cuts are not worth a row
_INTERPRETED_NODES = 26  # up to here, loading numba takes longer than a whole search does without it
_TRICKLE = 1e-7


class _Network(NamedTuple):
    """Arc a ^ 1 is the reverse of arc a. Those into a node are ``entering[start[v]:start[v + 1]]``."""

    start: Ints
    entering: Ints
    tail: Ints
    capacity: Floats
    residual: Floats
    wanted: Floats  # flow that each node still asks for
    onward: Ints  # the arc by which the search reached each node; -1 for a sink, -2 if it did not
    queue: Ints


def minimum_cuts(
    support: Support,
    source: Ints | int,
    sinks: Sequence[Ints] | Ints,
    closed: Bools | None = None,
    depth: float = VIOLATION,
    engine: Engine | None = None,
) -> list[tuple[int, Bools]]:
    """Each q for which ``source[q]`` cannot feed ``sinks[q]``, with the sinks' side of a minimum cut.

    The sinks ask, all at once, for as much as they are served, and may lack ``depth`` of it.
    The flow avoids the nodes ``closed[q]``. With none given, sinks that lie in earlier cuts are passed over.
    Without the job's ``engine``, the size of the graph decides whether the loop is compiled.
    """
    (served, tail, head, used), size, count = support, support.size, len(sinks)
    if not count:
        return []
    tails, heads = np.column_stack([tail, head]).ravel(), np.column_stack([head, tail]).ravel()
    both = np.column_stack([used, np.zeros(len(used))]).ravel()
    start = np.append(0, np.cumsum(np.bincount(heads, minlength=size)))
    onward, queue = np.zeros((2, size), dtype=np.int64)
    network = _Network(start, np.argsort(heads), tails, both, both.copy(), np.zeros(size), onward, queue)
    sides, covered = np.zeros((count, size), dtype=bool), np.zeros(size, dtype=bool)
    steps = count * (size + len(both)) if engine or size <= _INTERPRETED_NODES else INTERPRETED_STEPS
    engine = engine or Engine()
    engine.charge(steps, _answer)
    wanted = np.full(count, source), np.cumsum([0, *map(len, sinks)]), np.concatenate(list(sinks))
    barred = np.zeros_like(sides) if closed is None else closed
    engine.call(_answer, network, served, *wanted, barred, closed is None, depth, covered, sides)
    return [(question, sides[question]) for question in np.flatnonzero(sides.any(axis=1)).tolist()]


@inlined
def _search(network: _Network, source: int, closed: Bools, question: int, sinks: Ints) -> bool:
    """Search backwards from the sinks that want more, and say whether the source was met."""
    start, entering, tail, _, residual, wanted, onward, queue = network
    for node in range(len(onward)):
        onward[node] = -2
    length = done = 0
    for sink in sinks:
        if wanted[sink] > _TRICKLE:
            onward[sink], queue[length] = -1, sink
            length += 1
    while done < length:
        node = queue[done]
        done += 1
        for entry in range(start[node], start[node + 1]):
            arc = entering[entry]
            other = tail[arc]
            if onward[other] == -2 and residual[arc] > _TRICKLE and not closed[question, other]:
                onward[other], queue[length] = arc, other
                length += 1
                if other == source:
                    return True
    return False


@inlined
def _augment(network: _Network, source: int) -> float:
    amount, node = 1.0, source
    while network.onward[node] >= 0:
        amount = min(amount, network.residual[network.onward[node]])
        node = network.tail[network.onward[node] ^ 1]
    amount = min(amount, network.wanted[node])
    network.wanted[node] -= amount
    node = source
    while network.onward[node] >= 0:
        arc = network.onward[node]
        network.residual[arc] -= amount
        network.residual[arc ^ 1] += amount
        node = network.tail[arc ^ 1]
    return amount


def _answer(
    network: _Network,
    share: Floats,
    source: Ints,
    sink_start: Ints,
    sinks: Ints,
    closed: Bools,
    disjoint: bool,
    depth: float,
    covered: Bools,
    sides: Bools,
) -> None:
    for question in range(len(source)):
        asking = sinks[sink_start[question] : sink_start[question + 1]]
        lacking, fresh = 0.0, False
        for sink in asking:
            network.wanted[sink] = share[sink]
            lacking += share[sink]
            fresh |= share[sink] > _TRICKLE and not covered[sink]
        if not fresh:
            continue
        for arc in range(len(network.capacity)):
            network.residual[arc] = network.capacity[arc]
        while lacking > depth and _search(network, source[question], closed, question, asking):
            lacking -= _augment(network, source[question])
        if lacking > depth:
            for node in range(len(share)):
                sides[question, node] = network.onward[node] > -2
                covered[node] |= disjoint and network.onward[node] > -2

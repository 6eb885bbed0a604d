"""Minimum cuts in the support of a fractional tour."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.selective.loops import call, inlined

VIOLATION = 1e-3  # shallower cuts are not worth a row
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


class Demands(NamedTuple):
    """Question q: can ``source[q]`` send each of ``sinks[q]`` its share at once, avoiding ``closed[q]``?"""

    source: Ints
    sinks: list[Ints]
    closed: Bools


def bottlenecks(
    tail: Ints, head: Ints, capacity: Floats, share: Floats, demands: Demands, disjoint: bool
) -> list[tuple[int, Bools]]:
    """Each question whose answer is no, with the sinks' side of a minimum cut.

    With ``disjoint``, a question whose sinks all lie in cuts found earlier is not asked.
    """
    size, count = len(share), len(demands.sinks)
    if not count:
        return []
    tails, heads = np.column_stack([tail, head]).ravel(), np.column_stack([head, tail]).ravel()
    both = np.column_stack([capacity, np.zeros(len(capacity))]).ravel()
    start = np.append(0, np.cumsum(np.bincount(heads, minlength=size)))
    onward, queue = np.zeros((2, size), dtype=np.int64)
    network = _Network(start, np.argsort(heads), tails, both, both.copy(), np.zeros(size), onward, queue)
    sink_start = np.cumsum([0, *map(len, demands.sinks)])
    sides, covered = np.zeros((count, size), dtype=bool), np.zeros(size, dtype=bool)
    call(
        _answer,
        size,
        network,
        share,
        demands.source,
        sink_start,
        np.concatenate(demands.sinks),
        demands.closed,
        disjoint,
        covered,
        sides,
    )
    return [(question, sides[question]) for question in np.flatnonzero(sides.any(axis=1)).tolist()]


@inlined
def _search(
    network: _Network, source: int, closed: Bools, question: int, first: int, last: int, sinks: Ints
) -> bool:
    """Search backwards from the sinks that want more, and say whether the source was met."""
    for node in range(len(network.onward)):
        network.onward[node] = -2
    length = done = 0
    for entry in range(first, last):
        if network.wanted[sinks[entry]] > _TRICKLE:
            network.onward[sinks[entry]], network.queue[length] = -1, sinks[entry]
            length += 1
    while done < length:
        node = network.queue[done]
        done += 1
        for entry in range(network.start[node], network.start[node + 1]):
            arc = network.entering[entry]
            other = network.tail[arc]
            if (
                network.onward[other] == -2
                and network.residual[arc] > _TRICKLE
                and not closed[question, other]
            ):
                network.onward[other], network.queue[length] = arc, other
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
    covered: Bools,
    sides: Bools,
) -> None:
    for question in range(len(source)):
        first, last = sink_start[question], sink_start[question + 1]
        lacking, fresh = 0.0, False
        for entry in range(first, last):
            network.wanted[sinks[entry]] = share[sinks[entry]]
            lacking += share[sinks[entry]]
            fresh |= share[sinks[entry]] > _TRICKLE and not covered[sinks[entry]]
        if not fresh:
            continue
        for arc in range(len(network.capacity)):
            network.residual[arc] = network.capacity[arc]
        while lacking > VIOLATION and _search(
            network, source[question], closed, question, first, last, sinks
        ):
            lacking -= _augment(network, source[question])
        if lacking > VIOLATION:
            for node in range(len(share)):
                sides[question, node] = network.onward[node] > -2
                covered[node] |= disjoint and network.onward[node] > -2

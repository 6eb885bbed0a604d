"""Sets that a fractional tour crosses about twice, or less, found by shrinking its support graph."""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import kernel
from roadroute.steiner.search.tour.cuts import VIOLATION, Words


@kernel
def _adjacency(
    ends: Ints, weight: Floats, group: Ints, starts: Ints, others: Ints, links: Floats, degree: Floats
) -> None:
    """Fill in the graph between groups, parallel edges summed: g's are at ``starts[g, 0]:starts[g, 1]``."""
    size = len(group)
    slot = np.full(size, 0, np.int32)
    for e in range(len(weight)):
        slot[group[ends[e, 0]]] += 1
        slot[group[ends[e, 1]]] += 1
    total = 0
    for g in range(size):
        starts[g, 0] = starts[g, 1] = total
        total += slot[g]
        degree[g] = 0.0
    for e in range(len(weight)):
        for side in range(2):
            g, other = group[ends[e, side]], group[ends[e, 1 - side]]
            if g != other:
                at = starts[g, 0]
                while at < starts[g, 1] and others[at] != other:
                    at += 1
                if at == starts[g, 1]:
                    others[at], links[at] = other, 0.0
                    starts[g, 1] += 1
                links[at] += weight[e]
                degree[g] += weight[e]


@kernel
def _last_two(start: int, starts: Ints, others: Ints, links: Floats) -> tuple[int, int]:
    """The end of a maximum adjacency order: no cut between these two is lighter than that of the last."""
    size = len(starts)
    pull, frontier = np.zeros(size), np.full(size, start, np.int32)
    width, previous, last = 1, start, start
    while width:
        best = 0
        for k in range(width):
            if pull[frontier[k]] > pull[frontier[best]]:
                best = k
        previous, last = last, frontier[best]
        width -= 1
        frontier[best], pull[last] = frontier[width], -np.inf
        for at in range(starts[last, 0], starts[last, 1]):
            if pull[others[at]] == 0:
                frontier[width] = others[at]
                width += 1
            pull[others[at]] += links[at]
    return previous, last


@kernel
def light_sets(
    ends: Ints, weight: Floats, members: Words, limit: float, exact: bool, sets: Words, crossing: Floats
) -> int:
    """Write sets crossed less than ``limit`` to ``sets``, as two halves of a bit per node; return how many.

    ``crossing`` gets the weight that crosses each set, and the sum of that for its halves.
    Groups joined by a weight of one are merged first, which hides no violated set (Padberg and Rinaldi).
    When there are none, an ``exact`` search merges as Stoer and Wagner do, and so finds a violated set if
    there is one; otherwise the two groups with the lightest union are merged.
    ``members`` starts with each node's own bit.
    """
    size, words = members.shape
    group, into = np.full(size, 0, np.int32), np.full(size, 0, np.int32)
    fresh = np.full(size, 1, np.int32)
    for node in range(size):
        group[node] = node
    starts, degree = np.full((size, 2), 0, np.int32), np.zeros(size)
    others, links = np.full(2 * len(weight), 0, np.int32), np.zeros(2 * len(weight))
    count = 0
    while True:
        _adjacency(ends, weight, group, starts, others, links, degree)
        for g in range(size):
            into[g] = g
        lightest, left, right, merging = np.inf, -1, -1, False
        for a in range(size):
            for at in range(starts[a, 0] - 1, starts[a, 1]):
                alone = at < starts[a, 0]  # the group itself comes before its unions
                b = a if alone else others[at]
                union = degree[a] if alone else degree[a] + degree[b] - 2 * links[at]
                wanted = union < (2 - VIOLATION if alone else limit) and (fresh[a] or fresh[b])
                if wanted and a <= b and count < len(sets):
                    for w in range(words):
                        sets[count, 0, w], sets[count, 1, w] = members[a, w], members[b, w]
                    crossing[count, 0], crossing[count, 1] = union, degree[a] + degree[b]
                    count += 1
                if a < b and links[at] > 1 - VIOLATION / 100 and into[a] == a and into[b] == b:
                    into[a], into[b], merging = -1, a, True
                if a < b and union < lightest:
                    lightest, left, right = union, a, b
        if left < 0:
            return count
        if not merging:
            if exact:
                left, right = _last_two(left, starts, others, links)
            into[left], into[right] = -1, left
        for g in range(size):
            fresh[g] = into[g] < 0
            if into[g] >= 0 and into[g] != g:
                for w in range(words):
                    members[into[g], w] |= members[g, w]
        for node in range(size):
            if into[group[node]] >= 0:
                group[node] = into[group[node]]

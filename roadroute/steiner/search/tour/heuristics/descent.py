"""Iterated 3-opt for asymmetric costs. Running sums price a reversed segment in constant time."""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import inline, interpreted, kernel

# A move cuts the tour into  a | first | second | rest  and puts the two segments back otherwise.
SWAP, FLIP_FIRST, FLIP_SECOND = 1, 2, 4
KICK_SPAN = 30
ALL_MOVES = 2**62


@inline
def _index(cost: Floats, tour: Ints, place: Ints, after: Ints, skew: Floats, turned: Floats) -> None:
    """Set each node's place, and ``turned[p]``: the extra cost of driving up to place p backwards."""
    size = len(tour)
    total = 0.0
    for p in range(size):
        node, following = tour[p], tour[p + 1 if p + 1 < size else 0]
        place[node] = p
        if after[node] != following:
            after[node] = following
            skew[node] = cost[following, node] - cost[node, following]
        total += skew[node]
        turned[p + 1] = total


@inline
def _reversal(turned: Floats, first: int, last: int) -> float:
    """The extra cost of reversing the tour between two places."""
    return float(turned[last] - turned[first] + (turned[-1] if last < first else 0.0))


@inline
def _best_move(
    cost: Floats, near: Ints, tour: Ints, place: Ints, turned: Floats, a: int, noise: float
) -> tuple[float, int, int, int]:
    """An improving move that replaces the arc out of ``a``: its gain, kind and the segments' last nodes."""
    size, origin = len(tour), place[a]
    a1 = tour[origin + 1 - size]
    best, kind, first, second = noise, -1, 0, 0
    for b in near[a]:
        opened = cost[a, a1] - cost[a, b]
        if opened <= 0:
            continue
        rank_b = place[b] - origin + (size if place[b] <= origin else 0)
        b0, b1 = tour[place[b] - 1], tour[place[b] + 1 - size]
        # b starts the second segment, which moves to the front.
        so_far = opened + cost[b0, b]
        for flip in range(2):
            end = a1 if flip else b0
            base = so_far - (_reversal(turned, place[a1], place[b0]) if flip else 0.0)
            for c in near[end]:
                if base > cost[end, c] and place[c] - origin + (size if place[c] <= origin else 0) > rank_b:
                    c0 = tour[place[c] - 1]
                    gain = base - cost[end, c] + cost[c0, c] - cost[c0, b0 if flip else a1]
                    if gain > best:
                        best, kind, first, second = gain, SWAP + flip * FLIP_FIRST, b0, c0
        # b ends a segment, which is reversed.
        so_far = opened + cost[b, b1]
        flipped = so_far - _reversal(turned, place[a1], place[b])
        if flipped - cost[a1, b1] > best:
            best, kind, first, second = flipped - cost[a1, b1], FLIP_FIRST, b, b
        for c in near[a1]:
            rank_c = place[c] - origin + (size if place[c] <= origin else 0)
            if flipped > cost[a1, c] and rank_b < rank_c < size:
                c1 = tour[place[c] + 1 - size]
                gain = flipped - cost[a1, c] + cost[c, c1] - cost[b1, c1]
                gain -= _reversal(turned, place[b1], place[c])
                if gain > best:
                    best, kind, first, second = gain, FLIP_FIRST + FLIP_SECOND, b, c
        for c in near[b1]:
            if place[c] - origin + (size if place[c] <= origin else 0) < rank_b:
                c1 = tour[place[c] + 1 - size]
                gain = so_far - cost[c, b1] + cost[c, c1] - cost[c1, a1]
                gain -= _reversal(turned, place[c1], place[b])
                if gain > best:
                    best, kind, first, second = gain, SWAP + FLIP_SECOND, c, b
        if kind >= 0:
            break
    return best, kind, first, second


@inline
def _rearrange(tour: Ints, twice: Ints, origin: int, first: int, second: int, kind: int) -> None:
    """Make a move, whose segments end ``first`` and ``second`` places after ``origin``."""
    size = len(tour)
    for p in range(size):
        twice[p] = twice[p + size] = tour[p]
    at = 0
    for turn in range(3):
        if turn == 2:
            low, high, flip = second + 1, size, 0
        elif turn == kind & SWAP:
            low, high, flip = 1, first, kind & FLIP_FIRST
        else:
            low, high, flip = first + 1, second, kind & FLIP_SECOND
        for k in range(high - low + 1):
            tour[at + k] = twice[origin + (high - k if flip else low + k)]
        at += high - low + 1


@kernel
def descend(cost: Floats, near: Ints, best: Ints, kicks: int, moves: int, noise: float, seed: int) -> None:
    """Improve ``best`` in place to a local optimum, and again after each random segment swap.

    It stops improving after so many ``moves``.
    """
    np.random.seed(seed)
    size = len(best)
    tour, twice = best.copy(), np.empty(2 * size, np.int32)
    place, after = np.empty(size, np.int32), np.full(size, -1, np.int32)
    skew, turned = np.empty(size), np.zeros(size + 1)
    stack, waiting, top = best.copy(), np.ones(size, np.int32), size
    span = min(KICK_SPAN, (size - 1) // 2)
    for attempt in range(kicks + 1):
        _index(cost, tour, place, after, skew, turned)
        gained, kick = 0.0, attempt > 0
        while kick or (top and moves > 0):
            if kick:
                a, kind, kick = np.random.randint(0, size), SWAP, False
                first = tour[(place[a] + np.random.randint(1, span + 1)) % size]
                second = tour[(place[first] + np.random.randint(1, span + 1)) % size]
                gain = cost[a, after[a]] + cost[first, after[first]] + cost[second, after[second]]
                gain -= cost[a, after[first]] + cost[second, after[a]] + cost[first, after[second]]
            else:
                top -= 1
                a = stack[top]
                waiting[a] = 0
                gain, kind, first, second = _best_move(cost, near, tour, place, turned, a, noise)
                if kind < 0:
                    continue
            gained, moves = gained + gain, moves - 1
            for end in (a, first, second):
                for node in (np.int32(end), after[end]):
                    if not waiting[node]:
                        waiting[node], stack[top] = 1, node
                        top += 1
            origin = place[a]
            _rearrange(
                tour, twice, origin, (place[first] - origin) % size, (place[second] - origin) % size, kind
            )
            _index(cost, tour, place, after, skew, turned)
        source, target = (tour, best) if gained > -noise else (best, tour)
        for p in range(size):
            target[p] = source[p]


def descend_slowly(
    cost: Floats, near: Ints, best: Ints, kicks: int, moves: int, noise: float, seed: int
) -> None:
    """The same in plain Python, where the random numbers are the user's and must be put back."""
    state = np.random.get_state()
    try:
        interpreted(descend)(cost, near, best, kicks, moves, noise, seed)
    finally:
        np.random.set_state(state)


@kernel
def wander(cost: Floats, near: Ints, tour: Ints, seed: int) -> None:
    """Fill ``tour`` by going to the first free candidate, or now and then to a later one."""
    np.random.seed(seed)
    size = len(tour)
    free = np.ones(size, np.int32)
    node = np.random.randint(0, size)
    for p in range(size):
        tour[p], free[node] = node, 0
        following = -1
        for other in near[node]:
            if free[other]:
                following = other
                if np.random.random() < 0.75:
                    break
        if following < 0:
            for other in range(size):
                if free[other] and (following < 0 or cost[node, other] < cost[node, following]):
                    following = other
        node = following


@kernel
def diversify(cost: Floats, near: Ints, kept: int) -> None:
    """Replace all but the first ``kept`` candidates by the nearest nodes that lie behind no earlier one.

    A stop's nearest neighbours may all be in its own cluster; these lead to the clusters around.
    """
    size, width = near.shape
    unhidden = np.empty(size)
    for node in range(size):
        for other in range(size):
            unhidden[other] = cost[node, other]
        unhidden[node] = np.inf
        for k in range(width):
            if k >= kept:
                nearest = 0
                for other in range(size):
                    if unhidden[other] < unhidden[nearest]:
                        nearest = other
                if unhidden[nearest] == np.inf:
                    break
                near[node, k] = nearest
            screen, weight = near[node, k], 1.0 if k >= kept else 2.0
            unhidden[screen] = np.inf
            for other in range(size):
                if weight * cost[screen, other] < cost[node, other]:
                    unhidden[other] = np.inf

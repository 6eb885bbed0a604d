"""The cuts that a solution of the LP violates."""

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.mincut import minimum_cuts
from roadroute.steiner.search.tour.cuts import (
    HANDLE,
    SMALL,
    VIOLATION,
    Words,
    distinct,
    smaller_side,
    subtour_cuts,
)
from roadroute.steiner.support import Support

MOST_SUBTOURS = 600  # in one round, which bounds its time and memory


def subtours(support: Support) -> Words:
    """Violated subtour constraints: at least one, if there is any."""
    if support.size <= SMALL:
        sinks = np.arange(1, support.size)[:, None]
        found = minimum_cuts(support.both_ways(), 0, sinks, depth=VIOLATION / 2, engine=Engine())
        sets = np.array([inside for _, inside in found], dtype=bool).reshape(-1, support.size)
    else:  # shrinking meets many more violated sets, which saves rounds
        halves, crossing = dominoes(support, 2 - VIOLATION, exact=True)
        halves = halves[np.argsort(crossing[:, 0], kind="stable")[: 2 * MOST_SUBTOURS]]
        sets = unpacked(halves[:, 0] | halves[:, 1], support.size)
    return subtour_cuts(sets[distinct(smaller_side(sets))[:MOST_SUBTOURS]])


def _bits(rows: Ints, columns: Ints, height: int, width: int) -> Words:
    bits = np.zeros((height, (width + 63) // 64), np.uint64)
    np.bitwise_or.at(bits, (rows, columns // 64), np.uint64(1) << (columns % 64).astype(np.uint64))
    return bits


def unpacked(bits: Words, size: int) -> Bools:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=size, bitorder="little").view(bool)


def dominoes(
    support: Support, limit: float, rng: np.random.Generator | None = None, exact: bool = False
) -> tuple[Words, Floats]:
    """Pairs of sets, a bit per node, whose union is crossed less than ``limit``.

    With each comes the weight that crosses the union, and the sum of that for the two sets.
    """
    from roadroute.steiner.search.tour.shrinking import light_sets

    size = support.size
    rename = rng.permutation(size) if rng else np.arange(size)  # another order of shrinking meets other sets
    members = _bits(rename, np.arange(size), size, size)
    halves, crossing = np.empty((8 * size, 2, members.shape[1]), np.uint64), np.empty((8 * size, 2))
    ends = np.column_stack([rename[support.tail], rename[support.head]]).astype(np.int32)
    count = light_sets(ends, support.used, members, limit, exact, halves, crossing)
    proper = np.bitwise_count(halves[:count, 0] | halves[:count, 1]).sum(axis=1) < size
    return halves[:count][proper], crossing[:count][proper]


def combs(support: Support, most: int, rng: np.random.Generator) -> Words:
    """Blossoms, combs and other domino-parity cuts of an undirected support, the most promising first."""
    from roadroute.steiner.search.tour.parity import assemble, eliminate, mark_dominoes

    size, (_, tail, head, value) = support.size, support
    teeth, crossing = dominoes(support, 3.0, rng)
    slack, sizes = crossing.sum(axis=1) / 2 - 3, np.bitwise_count(teeth).sum(axis=2, dtype=np.int64)
    order = np.argsort(sizes.sum(axis=1) * rng.uniform(0.5, 1.0, len(sizes)))
    order = order[(slack[order] < 0.5 - VIOLATION) & (slack[order] > -1e-6)]
    teeth, slack, sizes = teeth[order], slack[order], sizes[order]

    # A row per node and per tooth; a column per edge and per slack, the heaviest first.
    loose = np.flatnonzero(slack > 1e-6)
    weight = np.concatenate([value, slack[loose]])
    order = np.argsort(-weight * rng.uniform(0.9, 1.0, len(weight)))
    column = np.argsort(order)
    own, front = np.arange(size + len(teeth)), -(-len(weight) // 64) * 64
    places = np.concatenate([column[: len(value)], column, front + own])
    rows = _bits(np.concatenate([tail, head, size + loose, own]), places, len(own), front + len(own))
    mark_dominoes(teeth, tail, head, column, rows[size:])
    density = np.concatenate([np.full(size, 0.1), np.sqrt(sizes.sum(axis=1))])
    weights = np.concatenate([weight[order], np.zeros(front - len(weight)), density])

    sums, score = np.zeros((len(own), rows.shape[1] - front // 64), np.uint64), np.zeros(len(own))
    eliminate(rows, (own >= size).astype(np.int32), weights, len(weight), sums, score)
    sums = sums[np.argsort(-score, kind="stable")[: min(np.count_nonzero(score), 3 * most)]]
    sums = sums[distinct(sums)[:most]]
    cuts = np.zeros((len(sums), size), np.uint64)
    assemble(sums, teeth, sizes, cuts)
    cuts[2 * (cuts & HANDLE).sum(axis=1) > size] ^= HANDLE  # the same cut, from the smaller side
    return cuts[cuts.any(axis=1)]

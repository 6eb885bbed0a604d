"""Finding which constraints to add up, so that halving and rounding down cuts off a point.

The sum must have an odd right-hand side, and its slack plus the value of the arcs with an odd coefficient
must be under one. Gaussian elimination modulo 2, heaviest column first, leaves such sums in its rows
(Caprara, Fischetti and Letchford, 2000; Koster, Zymolka and Kutschka, 2009).
"""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.compiled import kernel
from roadroute.steiner.search.tour.cuts import ENTRY, EXIT, MOST_SETS, Words

ONE = np.uint64(1)


@kernel
def _lowest_bit(word: np.uint64) -> int:
    place = 0
    for width in (32, 16, 8, 4, 2, 1):
        if not word & ((ONE << np.uint64(width)) - ONE):
            word >>= np.uint64(width)
            place += width
    return place


@kernel
def _weigh(row: Words, first: int, last: int, weight: Floats, limit: float) -> float:
    """The weight of the bits in words ``first:last``, as far as ``limit``."""
    total = 0.0
    for w in range(first, last):
        word = row[w]
        while word:
            total += weight[64 * w + _lowest_bit(word)]
            if total >= limit:
                return total
            word &= word - ONE
    return total


@kernel
def eliminate(rows: Words, odd: Ints, weight: Floats, columns: int, best: Words, score: Floats) -> None:
    """Leave in ``best`` the most promising sum that each row has been, with its ``score``; zero is none.

    A row's bits are ``columns`` weighted columns, and then, from the next word on, a bit for each
    constraint in the sum, weighted by how dense it makes the cut. Earlier rows are preferred as pivots.
    """
    count, words = rows.shape
    front = (columns + 63) // 64
    used, strip = np.full(count, 0, np.int32), rows[:, 0].copy()
    for column in range(columns):
        word, bit = column // 64, ONE << np.uint64(column % 64)
        if column % 64 == 0:
            for r in range(count):
                strip[r] = rows[r, word]
        pivot = 0
        while pivot < count and (used[pivot] or not strip[pivot] & bit):
            pivot += 1
        if pivot == count:
            continue
        used[pivot] = 1
        source = rows[pivot]
        for r in range(count):
            if r != pivot and strip[r] & bit:
                row = rows[r]
                for w in range(words):
                    row[w] ^= source[w]
                strip[r] = row[word]
                odd[r] ^= odd[pivot]
                if odd[r]:
                    violation = 1 - _weigh(row, 0, front, weight, 0.98)
                    if violation > 0.02:
                        promise = violation / np.sqrt(_weigh(row, front, words, weight, np.inf))
                        if promise > score[r]:
                            score[r] = promise
                            for w in range(front, words):
                                best[r, w - front] = row[w]


@kernel
def assemble(sums: Words, sets: Words, equations: int, cuts: Words) -> None:
    """Write each sum as a cut. One with too many sets is left empty."""
    size = cuts.shape[1]
    for k in range(len(sums)):
        taken = 0
        for w in range(sums.shape[1]):
            word = sums[k, w]
            while word and taken <= MOST_SETS:
                row = 64 * w + _lowest_bit(word)
                word &= word - ONE
                if row < equations:
                    cuts[k, row % size] |= (
                        EXIT | ENTRY if equations == size else EXIT if row < size else ENTRY
                    )
                    continue
                taken += 1
                for node in range(size):
                    inside = sets[row - equations, node // 64] >> np.uint64(node % 64) & ONE
                    cuts[k, node] |= inside << np.uint64((taken + 1) % 64)
        if taken > MOST_SETS:
            for node in range(size):
                cuts[k, node] = 0

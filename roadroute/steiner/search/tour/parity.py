"""Finding which constraints to add up, so that halving and rounding down cuts off a point.

A tooth is a domino: two sets and their union, whose three subtour constraints add up to a row that is odd
on the right and on the edges between the two sets. A sum of degree equations and an odd number of teeth is
a violated cut if its slack plus the value of its odd edges is under one. Gaussian elimination modulo 2,
heaviest column first, leaves such sums in its rows.
"""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import kernel
from roadroute.steiner.search.tour.cuts import HANDLE, MOST_SETS, Words
from roadroute.steiner.search.tour.pricing import ONE, lowest_bit


@kernel
def _weigh(row: Words, first: int, last: int, weight: Floats, limit: float) -> float:
    """The weight of the bits in words ``first:last``, as far as ``limit``."""
    total = 0.0
    for w in range(first, last):
        word = row[w]
        while word:
            total += weight[64 * w + lowest_bit(word)]
            if total >= limit:
                return float(total)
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
def _holds(nodes: Words, node: int) -> bool:
    return bool(nodes[node >> 6] >> np.uint64(node & 63) & ONE)


@kernel
def mark_dominoes(dominoes: Words, tail: Ints, head: Ints, column: Ints, rows: Words) -> None:
    """Set in each domino's row the columns of the arcs between its halves."""
    for k in range(len(dominoes)):
        left, right = dominoes[k, 0], dominoes[k, 1]
        for arc in range(len(tail)):
            a, b = tail[arc], head[arc]
            if (_holds(left, a) and _holds(right, b)) or (_holds(right, a) and _holds(left, b)):
                rows[k, column[arc] >> 6] |= ONE << np.uint64(column[arc] & 63)


@kernel
def assemble(sums: Words, dominoes: Words, sizes: Ints, cuts: Words) -> None:
    """Write each sum as a cut. One with too many sets is left empty."""
    size = cuts.shape[1]
    for k in range(len(sums)):
        taken = 0
        for w in range(sums.shape[1]):
            word = sums[k, w]
            while word:
                row = 64 * w + lowest_bit(word)
                word &= word - ONE
                if row < size:
                    cuts[k, row] |= HANDLE
                    continue
                taken += 1
                union = ONE << np.uint64(taken % 64)
                for half in range(2):
                    bits = union
                    if sizes[row - size, half] > 1:
                        taken += 1
                        bits |= ONE << np.uint64(taken % 64)
                    nodes = dominoes[row - size, half]
                    for node in range(size):
                        if _holds(nodes, node):
                            cuts[k, node] |= bits
        if taken > MOST_SETS:
            for node in range(size):
                cuts[k, node] = 0

"""One form for every cut: half a sum of degree equations and subtour constraints, rounded down.

A cut is a 64-bit word per node. Bit 0 takes the equation of the node's exits and bit 1 that of its
entries; together they are the handle. Each higher bit marks a set S and takes x(E(S)) <= |S| - 1.
Whatever the words, the cut is valid (Chvátal-Gomory), and any arc's coefficient follows from the words of
its two ends, which is what pricing needs. A subtour constraint is a set taken twice; blossoms, combs and
their asymmetric kin have a handle.
"""

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Bools, Floats, Ints

Words = NDArray[np.uint64]  # a row per cut, a column per node
EXIT, ENTRY, HANDLE = np.uint64(1), np.uint64(2), np.uint64(3)
SUBTOUR = np.uint64(0b1100)
MOST_SETS = 62
VIOLATION = 1e-4  # less is rounding noise


def smaller_side(sets: Bools) -> Bools:
    """Each set or its complement, which makes the same subtour constraint."""
    flip = 2 * sets.sum(axis=1) + sets[:, 0] > sets.shape[1]
    return np.logical_xor(sets, flip[:, None])


def subtour_cuts(sets: Bools) -> Words:
    return smaller_side(sets) * SUBTOUR


def limits(cuts: Words) -> Floats:
    """The right-hand sides."""
    members = np.bitwise_count(cuts).sum(axis=1, dtype=np.int64)
    sets = np.bitwise_count(np.bitwise_or.reduce(cuts, axis=1) & ~HANDLE)
    return np.asarray((members - sets) // 2, dtype=np.float64)


def coefficients(cuts: Words, tail: Ints, head: Ints) -> NDArray[np.uint8]:
    """A row per cut and a column per arc."""
    leaving, entering = cuts[:, tail], cuts[:, head]
    taken = (leaving & entering & ~HANDLE) | (leaving & EXIT) | (entering & ENTRY)
    return np.bitwise_count(taken) >> 1


def distinct(rows: Words | Bools) -> list[int]:
    """The index of the first of each different row."""
    first: dict[bytes, int] = {}
    for index, row in enumerate(rows):
        first.setdefault(row.tobytes(), index)
    return list(first.values())

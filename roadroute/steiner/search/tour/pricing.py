"""The coefficients of :func:`cuts.coefficients`, compiled, for many cuts and arcs at once."""

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import kernel
from roadroute.steiner.search.tour.cuts import HANDLE, Words

ONE = np.uint64(1)


@kernel
def count_bits(word: np.uint64) -> int:
    count = 0
    while word:  # the compiler knows this loop for a single instruction
        word &= word - ONE
        count += 1
    return count


@kernel
def lowest_bit(word: np.uint64) -> int:
    return count_bits(word ^ (word - ONE)) - 1


@kernel
def _coefficient(one_end: np.uint64, other_end: np.uint64) -> int:
    both = count_bits(one_end & other_end)
    return (both + count_bits((one_end | other_end) & HANDLE)) >> 1


@kernel
def shift_large_sets(cuts: Words, points: int, large: int, shift: NDArray[np.int8]) -> None:
    """Count for each exit the large sets that hold it, a handle counting twice; for a split point, double."""
    sizes, nodes = np.zeros(64), cuts.shape[1]
    for k in range(len(cuts)):
        for bit in range(64):
            sizes[bit] = 0
        for word in cuts[k, :points]:
            while word:
                sizes[lowest_bit(word)] += 1
                word &= word - ONE
        mask = np.uint64(0)
        for bit in range(64):
            if sizes[bit] > large:
                mask |= ONE << np.uint64(bit)
        for node in range(points):
            held = cuts[k, node] & mask
            shift[k, node] = (count_bits(held) + count_bits(held & HANDLE)) * (nodes // points)


@kernel
def sparse_rows(cuts: Words, shift: NDArray[np.int8], tail: Ints, head: Ints) -> tuple[Floats, Ints, Ints]:
    """The values, columns and row starts, for the edges between these nodes."""
    starts = np.full(len(cuts) + 1, 0, np.int32)
    values, columns = np.zeros(0), np.full(0, 0, np.int32)
    count = 0
    for k in range(len(cuts)):
        if count + len(tail) > len(values):
            old_values, old_columns = values, columns
            values, columns = np.zeros(2 * (count + len(tail))), np.full(2 * (count + len(tail)), 0, np.int32)
            for at in range(count):
                values[at], columns[at] = old_values[at], old_columns[at]
        words, taken = cuts[k], shift[k]
        for arc in range(len(tail)):
            a, b = tail[arc], head[arc]
            if words[a] | words[b]:
                quarters = 4 * _coefficient(words[a], words[b]) - taken[a] - taken[b]
                if quarters:
                    values[count], columns[count] = quarters / 4, arc
                    count += 1
        starts[k + 1] = count
    return values[:count], columns[:count], starts


@kernel
def levels(cuts: Words, shift: NDArray[np.int8], tail: Ints, head: Ints, used: Floats) -> Floats:
    """Those rows times ``used``."""
    totals = np.zeros(len(cuts))
    for k in range(len(cuts)):
        words, taken, total = cuts[k], shift[k], 0.0
        for arc in range(len(tail)):
            a, b = tail[arc], head[arc]
            if words[a] | words[b]:
                total += used[arc] * (4 * _coefficient(words[a], words[b]) - taken[a] - taken[b])
        totals[k] = total / 4
    return totals


@kernel
def charge(cuts: Words, shift: NDArray[np.int8], prices: Floats, matrix: Floats) -> None:
    """Add to each arc's entry its coefficients times the cuts' prices."""
    size, nodes = len(matrix), cuts.shape[1]
    entry = nodes - size
    heads, refund = np.full(size, 0, np.int32), np.zeros(nodes)
    for k in range(len(cuts)):
        if prices[k] == 0:
            continue
        words, count = cuts[k], 0
        for b in range(size):
            if words[entry + b]:
                heads[count] = b
                count += 1
        for a in range(size):
            if words[a]:
                refund[a] += prices[k] * shift[k, a] / 4
                for b in heads[:count]:
                    matrix[a, b] += prices[k] * _coefficient(words[a], words[entry + b])
    for a in range(size):
        for b in range(size):
            matrix[a, b] -= refund[a] + refund[entry + b]

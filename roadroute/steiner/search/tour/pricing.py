"""The coefficients of :func:`cuts.coefficients`, compiled, for many cuts and arcs at once."""

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Floats, Ints
from roadroute.steiner.compiled import kernel
from roadroute.steiner.search.tour.cuts import ENTRY, EXIT, HANDLE, Words

ONE = np.uint64(1)


@kernel
def _bits(word: np.uint64) -> int:
    count = 0
    while word:  # the compiler knows this loop for a single instruction
        word &= word - ONE
        count += 1
    return count


@kernel
def _coefficient(leaving: np.uint64, entering: np.uint64) -> int:
    return _bits((leaving & entering & ~HANDLE) | (leaving & EXIT) | (entering & ENTRY)) >> 1


@kernel
def shift_large_sets(cuts: Words, large: int, shift: NDArray[np.int8]) -> None:
    """Count for each node the large sets that hold it; a large handle counts twice."""
    sizes = np.zeros(64)
    for k in range(len(cuts)):
        for bit in range(64):
            sizes[bit] = 0
        for word in cuts[k]:
            sizes[0] += word & HANDLE == HANDLE
            rest = word & ~HANDLE
            while rest:
                sizes[_bits(rest ^ (rest - ONE)) - 1] += 1
                rest &= rest - ONE
        mask = np.uint64(0)
        for bit in range(2, 64):
            if sizes[bit] > large:
                mask |= ONE << np.uint64(bit)
        for node in range(cuts.shape[1]):
            word = cuts[k, node]
            shift[k, node] = _bits(word & mask) + 2 * (sizes[0] > large and word & HANDLE == HANDLE)


@kernel
def sparse_rows(
    cuts: Words, shift: NDArray[np.int8], tail: Ints, head: Ints, symmetric: bool
) -> tuple[Floats, Ints, Ints]:
    """The values, columns and row starts."""
    other = head if symmetric else tail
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
            leaving, entering = words[tail[arc]], words[head[arc]]
            if leaving | entering:
                quarters = 4 * _coefficient(leaving, entering) - taken[tail[arc]] - taken[other[arc]]
                if quarters:
                    values[count], columns[count] = quarters / 4, arc
                    count += 1
        starts[k + 1] = count
    return values[:count], columns[:count], starts


@kernel
def charge(cuts: Words, shift: NDArray[np.int8], prices: Floats, symmetric: bool, matrix: Floats) -> None:
    size = len(matrix)
    inside, refund = np.full(size, 0, np.int32), np.zeros(size)
    for k in range(len(cuts)):
        if prices[k] == 0:
            continue
        words, count = cuts[k], 0
        for node in range(size):
            if words[node]:
                inside[count] = node
                count += 1
                refund[node] += prices[k] * shift[k, node] / 4
        for a in inside[:count]:
            for b in inside[:count]:
                matrix[a, b] += prices[k] * _coefficient(words[a], words[b])
    for a in range(size):
        for b in range(size):
            matrix[a, b] -= refund[a] + refund[b if symmetric else a]

"""Whole-array operations on graphs that are held as lists of arcs."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from roadroute.arrays import Bools, Ints


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every position in each range ``starts[i]:stops[i]``, as (i, position)."""
    counts = stops - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stops - np.cumsum(counts))[owner]


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with ``left[i] == right[j]``, in order. The values are not negative."""
    counts = np.bincount(right, minlength=int(left.max(initial=0)) + 1)
    stops = np.cumsum(counts)[left]
    i, position = spans(stops - counts[left], stops)
    return i, np.argsort(right, kind="stable")[position]


def marked(size: int, members: Ints) -> Bools:
    """A mask that is true at ``members``."""
    mask = np.zeros(size, bool)
    mask[members] = True
    return mask


def components(size: int, tail: Ints, head: Ints, connection: str = "strong") -> Ints:
    """A label for each node, shared by those that are connected."""
    labels: Ints = csgraph.connected_components(_matrix(size, tail, head), connection=connection)[1]
    return labels


def reached(size: int, tail: Ints, head: Ints, sources: Ints) -> Bools:
    """The nodes that some source leads to, the sources included."""
    matrix = _matrix(size + 1, np.r_[tail, np.full(len(sources), size)], np.r_[head, sources])
    return marked(size + 1, csgraph.breadth_first_order(matrix, size, return_predecessors=False))[:-1]


def _matrix(size: int, tail: Ints, head: Ints) -> Any:
    return csr_array((np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), (size, size))

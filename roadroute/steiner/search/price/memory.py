"""The neighbourhoods of ng-routes (Baldacci, Mingozzi and Roberti 2011).

A route may come back to a stop only by way of another that does not have it for a neighbour.
"""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.price.columns import Columns

FIRST_NEIGHBOURS, MOST_NEIGHBOURS = 6, 24
_MOST_CYCLES = 12  # broken at once


class NgMemory(NamedTuple):
    """Neighbourhoods as bits. The fields are those of ``labels.Rules`` and ``labels.Course``."""

    neighbours: Bools
    near: Ints
    bit: Ints
    felt: Ints  # [tail, head]


def memory_of(neighbours: Bools) -> NgMemory:
    size = len(neighbours)
    near = np.argsort(-(neighbours + 2 * np.eye(size)), axis=1, kind="stable")[:, :MOST_NEIGHBOURS].copy()
    bit = np.zeros((size, size), np.int64)
    np.put_along_axis(bit, near, 1 << np.arange(near.shape[1]), axis=1)
    bit *= neighbours
    # Every label at a node remembers that node, so its bit sets none apart.
    return NgMemory(neighbours, near, bit, (bit & ~1) @ neighbours.T)


def first_neighbours(cost: Floats) -> Bools:
    """[node, other]: the nearest that it can be left for and come back to."""
    size, around = len(cost), cost + cost.T
    around[0] = around[:, 0] = np.inf
    neighbours = np.eye(size, dtype=bool)
    np.put_along_axis(neighbours, np.argsort(around, axis=1)[:, :FIRST_NEIGHBOURS], True, axis=1)
    neighbours &= np.isfinite(around) | np.eye(size, dtype=bool)
    neighbours[0, 0] = False
    return neighbours


def widened(neighbours: Bools, used: Columns) -> Bools | None:
    """With the shortest cycles of these routes forbidden, or None if none can be."""
    cycles = set()
    for column in range(len(used.cost)):
        order, last = used.order(column), dict[int, int]()
        for place, node in enumerate(order):
            if node in last:
                cycles.add((place - last[node], node, tuple(order[last[node] + 1 : place])))
            last[node] = place
    wider, broken = neighbours.copy(), 0
    for _, node, between in sorted(cycles):
        lacking = [other for other in between if not wider[other, node]]
        if lacking and broken < _MOST_CYCLES and wider[lacking].sum(axis=1).max() < MOST_NEIGHBOURS:
            wider[lacking, node], broken = True, broken + 1
    return wider if broken else None


def forbidden(neighbours: Bools, walks: Ints) -> Bools:
    """Which of these walks are no ng-routes."""
    rows, broken = np.arange(len(walks)), np.zeros(len(walks), dtype=bool)
    remembered = np.zeros((len(walks), len(neighbours)), dtype=bool)
    for nodes in walks.T:
        broken |= remembered[rows, nodes]
        remembered[rows, nodes] = True
        remembered &= neighbours[nodes]
    return broken

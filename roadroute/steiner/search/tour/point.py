"""A solution of the LP."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints

SMALL = 32  # up to this many points, plain numpy is done before numba would have loaded


class Point(NamedTuple):
    """The arcs with a value above zero. Each node has a total of two, in and out together."""

    size: int
    tail: Ints
    head: Ints
    value: Floats

    @classmethod
    def of(cls, size: int, tail: Ints, head: Ints, value: Floats) -> "Point":
        used = value > 1e-7
        return cls(size, tail[used], head[used], value[used])

    def undirected(self) -> "Point":
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        edges, index = np.unique(low * self.size + high, return_inverse=True)
        value = np.bincount(index, self.value).astype(np.float64)
        return Point(self.size, edges // self.size, edges % self.size, value)

    def split(self) -> "Point":
        """The same point on the graph of exits and entries."""
        size, points = self.size, np.arange(self.size)
        tail, head = np.append(self.tail, points), np.append(self.head, points) + size
        return Point(2 * size, tail, head, np.append(self.value, np.ones(size)))

    def cycles(self) -> list[list[int]] | None:
        """Its cycles, in the direction of their first arc, or None if it is fractional."""
        whole = self.value > 0.5
        if whole.sum() != self.size or np.abs(self.value - whole).max() > 1e-5:
            return None
        neighbours: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in zip(self.tail[whole].tolist(), self.head[whole].tolist(), strict=True):
            neighbours[a].insert(0, b)
            neighbours[b].append(a)
        cycles, free = [], [True] * self.size
        for start in range(self.size):
            cycle, following = [], [start] if free[start] else []
            while following:
                cycle.append(following[0])
                free[following[0]] = False
                following = [node for node in neighbours[following[0]] if free[node]]
            if cycle:
                cycles.append(cycle)
        return cycles

"""The legs that an optimal tour can drive at each place in its order, and the arcs that this leaves."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from roadroute.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Orders:
    """Some optimal tour has, for each k, a leg of ``layers[k]`` as its leg after k services.

    A leg is one path between two of ``Problem.points``, over a graph of so many ``arcs``.
    """

    tail: Ints
    head: Ints
    paths: list[Ints]
    layers: Bools  # [k, leg]
    arcs: int

    def places(self) -> Bools:
        """[k, customer]: it can be served after k others."""
        layer, leg = np.nonzero(self.layers[:-1])
        places = np.zeros((len(self.layers) - 1,) * 2, dtype=bool)
        places[layer, self.head[leg] - 1] = True
        return places

    def arcs_by_layer(self) -> Bools:
        """[k, arc]: it can be driven after exactly k services."""
        return self._arcs_of(self.layers)

    def arcs_before(self) -> Bools:
        """[customer, arc]: it can be driven before that service."""
        places = self.places()
        last = len(places) - 1 - places[::-1].argmax(axis=0)
        return np.asarray(np.logical_or.accumulate(self.arcs_by_layer())[last])

    def arcs_by_stage(self) -> Bools:
        """[s, arc]: it can be driven after exactly s arcs. There is at least one stage."""
        lengths, tail, head = [len(path) for path in self.paths], self.tail.tolist(), self.head.tolist()
        # Sets of stages are the bits of integers: those at which each point is reached, and each leg begun.
        reached, begun = {0: 1}, [0] * len(lengths)
        for layer in self.layers:
            before, reached = reached, {}
            for leg in np.flatnonzero(layer).tolist():
                stages = before.get(tail[leg], 0)
                begun[leg] |= stages
                reached[head[leg]] = reached.get(head[leg], 0) | stages << lengths[leg]
        usable = np.zeros((max(1, max(reached.values()).bit_length() - 1), self.arcs), dtype=bool)
        for path, stages in zip(self.paths, begun, strict=True):
            first = np.flatnonzero([bit == "1" for bit in reversed(f"{stages:b}")])
            usable[first[:, None] + np.arange(len(path)), path] = True
        return usable

    def passes(self) -> Ints:
        """How often each arc can be driven: once from each point, once to each, and once in each layer."""
        points = np.arange(len(self.layers) + 1)[:, None]
        groups = points == self.tail, points == self.head, self.layers
        return np.asarray(np.min([self._arcs_of(legs).sum(axis=0) for legs in groups], axis=0))

    def _arcs_of(self, legs: Bools) -> Bools:
        """For each row, the arcs of its legs."""
        arcs, starts = np.concatenate(self.paths), np.cumsum([0, *map(len, self.paths)])
        driven = csr_array((np.ones(len(arcs), np.float32), arcs, starts), (len(self.paths), self.arcs))
        return np.asarray(legs @ driven > 0)


def layers_of(tail: Ints, head: Ints, places: Bools) -> Bools:
    """[k, leg]: it is on a walk from the first point to the last that keeps to ``places[k, point]``."""
    points = np.arange(len(places))
    layers: Bools = places[:-1, tail] & places[1:, head]
    for rows, near, far, start in ((layers, tail, head, 0), (layers[::-1], head, tail, points[-1])):
        reached = points == start
        for row in rows:
            row &= reached[near]
            reached = np.isin(points, far[row])
    return layers

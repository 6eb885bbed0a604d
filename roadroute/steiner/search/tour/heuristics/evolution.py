"""Ever larger populations of local optima, each bred until it converges."""

from collections.abc import Iterator

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.search.arcs import cheapest
from roadroute.steiner.search.tour.heuristics.construction import (
    arcs_of,
)
from roadroute.steiner.search.tour.heuristics.crossover import breed
from roadroute.steiner.search.tour.heuristics.descent import ALL_MOVES, descend, diversify, wander
from roadroute.steiner.support import Support

CANDIDATES = 10
POPULATIONS = (1, 12, 36, 100, 300)  # the last is repeated
SLICE = 40_000  # nodes times tours in one call of a kernel, which cannot be interrupted
STALE_GENERATIONS = 12


class Evolution:
    """The tours depend on the matrix and the stage alone."""

    def __init__(self, cost: Floats) -> None:
        self._cost, self._size = cost, len(cost)
        self._near = cheapest(cost, CANDIDATES)
        diversify(cost, self._near, CANDIDATES // 2)
        self._noise = noise_of(cost)

    def stage(self, number: int) -> Iterator[Ints]:
        """Yield a good tour after each short piece of work."""
        rng = np.random.default_rng(number)
        members = POPULATIONS[min(number, len(POPULATIONS) - 1)]
        tours = np.empty((members, self._size), np.int32)
        for after in tours:
            tour = np.empty(self._size, np.int32)
            wander(self._cost, self._near, tour, _seed(rng))
            descend(self._cost, self._near, tour, 0, ALL_MOVES, self._noise, _seed(rng))
            after[tour] = arcs_of(tour)[1]
            yield tour
        if members > 1:
            yield from self._generations(tours, rng)
        else:
            for _ in range(1 + self._size // 400):
                descend(
                    self._cost, self._near, tour, min(self._size, 400), ALL_MOVES, self._noise, _seed(rng)
                )
                yield tour

    def _generations(self, tours: Ints, rng: np.random.Generator) -> Iterator[Ints]:
        members, nodes, ones = len(tours), np.arange(self._size), np.ones(self._size)
        uses = np.zeros((self._size, self._size), np.int16)
        for after in tours:
            uses[nodes, after] += 1
        share = np.arange(members + 2) / members
        entropy = -share * np.log(np.maximum(share, 1e-9))
        stale, record, costs = 0, np.inf, self._cost[nodes, tours].sum(axis=1)
        while stale < STALE_GENERATIONS:
            order = rng.permutation(members)
            pairs = np.column_stack([order, np.roll(order, 1)])
            gain = 0.0
            for part in np.array_split(pairs, 1 + members * self._size // SLICE):
                gain += breed(self._cost, self._near, tours, part, uses, entropy, self._noise, _seed(rng))
                costs[part[:, 0]] = self._cost[nodes, tours[part[:, 0]]].sum(axis=1)
                if costs.min() < record - self._noise:
                    cycles = Support(ones, nodes, tours[costs.argmin()], ones).cycles() or []
                    record, stale, best = costs.min(), 0, np.concatenate(cycles)
                yield best
            stale += 1 if gain < 1e-4 * (costs - record).sum() + self._noise else 0


def noise_of(cost: Floats) -> float:
    """A smaller gain may be one of rounding."""
    return 1e-13 * len(cost) * float(cost.max()) + 1e-12


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))

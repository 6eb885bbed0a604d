"""The bound that the LP's duals give on all tours, and the arcs that it rules out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Bools, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import cheapest_arcs
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.tour.cuts import Words
from roadroute.steiner.search.tour.heuristics.construction import (
    arcs_of,
    cycle_of,
    offer_cycle,
    patched,
)
from roadroute.steiner.search.tour.program import Branch, TourProgram
from roadroute.steiner.search.tour.rows import CutPool, TourCuts

FIRST_ARCS = 5  # at each point
MOST_PATCHED = 50  # cycles
CORE_ARCS = 6  # per point, that stay in the LP when they are not used


class Checkpoint(NamedTuple):
    """What a node of the tree hands down."""

    bound: float
    cuts: Ints  # the numbers of those with a price
    tail: Ints
    head: Ints
    alive: NDArray[np.uint8]  # a bit per arc


class Relaxation:
    """Bounds come from pricing every arc, so they hold whatever the LP solver did."""

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self.incumbent, self.lp = incumbent, TourProgram(incumbent, run)
        # A better tour costs at least the floor, plus the positive reduced costs of its arcs.
        self.floor, self.reduced = 0.0, incumbent.instance.cost
        self.bound = 0.0  # on the better tours that meet the branches in force
        self.alive: Bools = ~np.eye(incumbent.instance.size, dtype=bool)  # the arcs that those tours may use
        self._latest = self.floor, self.reduced  # under those branches
        self._pool, self._numbered = CutPool(self.lp.cuts), 0
        self.lp.add_arcs(*arcs_of(cycle_of(incumbent)))
        self.lp.add_arcs(*np.nonzero(cheapest_arcs(incumbent.instance.cost, FIRST_ARCS)))

    @property
    def hopeless(self) -> bool:
        """Whether no better tour meets the branches in force."""
        return self.bound > self.incumbent.cutoff

    def solve(self) -> bool:
        """Whether there was reason, and time, to solve the LP."""
        if self.hopeless or not self.lp.solve():
            return False
        cycles = self.lp.support.cycles()
        if cycles and len(cycles) <= MOST_PATCHED:  # among many ties the LP may never close them itself
            offer_cycle(self.incumbent, patched(self.incumbent.instance.cost, cycles))
        return True

    def cut(self, words: Words, most: int) -> int:
        """Add the deepest of those cuts that are violated, and return how many."""
        lp = self.lp
        if not len(words):
            return 0
        cuts, rows = TourCuts.of(words, lp.size, lp.symmetric).deepest(lp.support, lp.tail, lp.head, most)
        self._numbered += len(cuts)
        return lp.add_cuts(cuts, self._numbered - np.arange(len(cuts)), rows)

    def recall(self, most: int) -> int:
        """Add violated cuts from the pool, and return how many."""
        return self._bring_back(self._pool.violated(self.lp.support, most))

    def checkpoint(self) -> Checkpoint:
        lp = self.lp
        return Checkpoint(
            self.bound, lp.state["number"][self._binding()], lp.tail, lp.head, np.packbits(self.alive)
        )

    def enter(self, parent: Checkpoint, branches: Sequence[Branch]) -> None:
        """Move to another node of the tree."""
        self.bound, self._latest = parent.bound, (self.floor, self.reduced)
        self.alive = np.unpackbits(parent.alive, count=self.alive.size).view(bool).reshape(self.alive.shape)
        self._keep_arcs(parent.tail, parent.head)
        self._bring_back(parent.cuts)
        self.lp.impose(branches)

    def price(self) -> int:
        """Raise the bound; add arcs that could lower the LP, and return how many."""
        lp, prices = self.lp, self.lp.state["price"]
        reduced = self.incumbent.instance.cost - lp.node_duals[: lp.size, None]
        reduced -= lp.node_duals[-lp.size :]
        lp.cuts.charge(reduced, prices.copy())
        tail, head = np.nonzero((reduced < 0) & self.alive)
        below = reduced[tail, head]
        floor = float(lp.node_duals @ lp.degrees - prices @ lp.limits + below.sum() / (1 + lp.symmetric))
        self.bound, self._latest = max(self.bound, floor), (floor, reduced)
        if floor > self.floor and not lp.state["lowered"].any():
            self.floor, self.reduced = floor, reduced
            self.incumbent.raise_bound(floor)
        self._pool.keep(lp.cuts, lp.state["number"], self._binding())
        if self.hopeless or lp.run.expired():
            return 0
        wanted = (below < -1e-7 * lp.unit) & ~lp.holds(tail, head)
        tail, head, below = tail[wanted], head[wanted], below[wanted]
        chosen = np.zeros(len(below), bool)
        for end in (tail, head):
            least = np.zeros(lp.size)
            np.minimum.at(least, end, below)
            ties = np.flatnonzero(below == least[end])
            chosen[ties[np.unique(end[ties], return_index=True)[1]]] = True
        chosen[np.argpartition(below, lp.size)[: lp.size] if len(below) > lp.size else slice(None)] = True
        return lp.add_arcs(tail[chosen], head[chosen])

    def fix(self) -> None:
        """Rule out the arcs that are too dear for any better tour, and thin out the LP."""
        lp = self.lp
        if lp.run.expired():
            return
        for floor, reduced in ((self.floor, self.reduced), self._latest):
            self.alive &= reduced <= self.incumbent.cutoff - floor
        if lp.symmetric:
            self.alive |= self.alive.T  # rounding may tell the two directions apart
        wanted, dear = self.alive[lp.tail, lp.head], reduced[lp.tail, lp.head]
        if len(dear) > (CORE_ARCS + 1) * lp.size:
            wanted &= dear <= max(np.sort(dear)[CORE_ARCS * lp.size], 1e-3 * lp.unit)
        self._keep_arcs(lp.tail[wanted], lp.head[wanted])

    def _keep_arcs(self, tail: Ints, head: Ints) -> None:
        """Make the LP's arcs these and our tour's, which keeps it feasible."""
        lp, (tour, following) = self.lp, arcs_of(cycle_of(self.incumbent))
        tail, head = np.append(tail, tour), np.append(head, following)
        lp.keep_arcs(tail, head)
        lp.add_arcs(tail, head)

    def _binding(self) -> Ints:
        return np.flatnonzero((self.lp.state["price"] > 0) & (self.lp.state["number"] > 0))

    def _bring_back(self, numbers: Ints) -> int:
        absent = set(numbers.tolist()).difference(self.lp.state["number"].tolist())
        return self.lp.add_cuts(*self._pool.fetch(absent)) if absent else 0

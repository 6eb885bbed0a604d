"""The bound that the LP's duals give on all tours, and the arcs that it rules out."""

from collections.abc import Sequence

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.cuts import Words
from roadroute.steiner.search.tour.pool import Pool
from roadroute.steiner.search.tour.program import Branch, Program
from roadroute.steiner.search.tour.rows import Cuts
from roadroute.steiner.search.tour.standing import Standing, arcs_of, cheapest, patched

FIRST_ARCS = 5  # at each point
MOST_PATCHED = 50  # cycles
CORE_ARCS = 6  # per point, that stay in the LP when they are not used


class Relaxation:
    """Bounds come from pricing every arc, so they hold whatever the LP solver did."""

    def __init__(self, standing: Standing, run: Run) -> None:
        self.standing, self.lp = standing, Program(standing, run)
        self.alive: Bools = ~np.eye(standing.size, dtype=bool)  # the arcs that a better tour may use
        # A better tour costs at least the floor, plus the positive reduced costs of its arcs.
        self.floor, self.reduced = 0.0, standing.matrix
        self.bound = 0.0  # on the better tours that meet the branches in force
        self._latest = standing.matrix  # reduced costs under those branches
        self._pool, self._numbered = Pool(self.lp.cuts), 0
        self.lp.add_arcs(*arcs_of(standing.tour))
        heads = cheapest(standing.matrix, FIRST_ARCS)
        self.lp.add_arcs(np.repeat(np.arange(standing.size), heads.shape[1]), heads.ravel())

    @property
    def hopeless(self) -> bool:
        """Whether no better tour meets the branches in force."""
        return self.bound > self.standing.cutoff

    def solve(self) -> bool:
        """Whether there was reason, and time, to solve the LP."""
        if self.hopeless or not self.lp.solve():
            return False
        cycles = self.lp.point.cycles()
        if cycles and len(cycles) <= MOST_PATCHED:  # among many ties the LP may never close them itself
            self.standing.offer(patched(self.standing.matrix, cycles))
        return True

    def cut(self, words: Words, most: int) -> int:
        """Add the deepest of those cuts that are violated, and return how many."""
        lp = self.lp
        if not len(words):
            return 0
        cuts, rows = Cuts.of(words, lp.size, lp.symmetric).deepest(lp.point, lp.tail, lp.head, most)
        self._numbered += len(cuts)
        return lp.add_cuts(cuts, self._numbered - np.arange(len(cuts)), rows)

    def recall(self, most: int) -> int:
        """Add violated cuts from the pool, and return how many."""
        return self._bring_back(self._pool.violated(self.lp.point, most))

    def binding(self) -> Ints:
        """The numbers of the cuts that have a price."""
        state = self.lp.state
        return np.asarray(state["number"][(state["price"] > 0) & (state["number"] > 0)])

    def enter(self, branches: Sequence[Branch], bound: float, cuts: Ints) -> None:
        """Move to another node of the tree, starting from its parent's bound and binding cuts."""
        self.bound = bound
        self._bring_back(cuts)
        self.lp.impose(branches)

    def price(self) -> int:
        """Raise the bound; add arcs that could lower the LP, and return how many."""
        lp, prices = self.lp, self.lp.state["price"]
        reduced = self.standing.matrix - lp.node_duals[: lp.size, None]
        reduced -= lp.node_duals[-lp.size :]
        lp.cuts.charge(reduced, prices.copy())
        tail, head = np.nonzero((reduced < 0) & self.alive)
        below = reduced[tail, head]
        floor = float(lp.node_duals @ lp.degrees - prices @ lp.limits + below.sum() / (1 + lp.symmetric))
        self.bound, self._latest = max(self.bound, floor), reduced
        if floor > self.floor and not lp.state["lowered"].any():
            self.floor, self.reduced = floor, reduced
            self.standing.raise_bound(floor)
        self._pool.keep(lp.cuts, lp.state["number"], np.flatnonzero((prices > 0) & (lp.state["number"] > 0)))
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
        lp, tour = self.lp, arcs_of(self.standing.tour)
        if lp.run.expired():
            return
        self.alive &= self.reduced <= self.standing.cutoff - self.floor
        if lp.symmetric:
            self.alive |= self.alive.T  # rounding may tell the two directions apart
        lp.add_arcs(*tour)
        unwanted, dear = ~self.alive[lp.tail, lp.head], self._latest[lp.tail, lp.head]
        if len(dear) > (CORE_ARCS + 1) * lp.size:
            unwanted |= dear > max(np.sort(dear)[CORE_ARCS * lp.size], 1e-3 * lp.unit)
        lp.drop_arcs(unwanted & ~np.isin(lp.key(lp.tail, lp.head), lp.key(*tour)))

    def _bring_back(self, numbers: Ints) -> int:
        return self.lp.add_cuts(*self._pool.fetch(np.setdiff1d(numbers, self.lp.state["number"])))

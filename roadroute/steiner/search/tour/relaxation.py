"""The LP over a few arcs and cuts, and the bound on all tours that its duals give."""

import math

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.cuts import Words
from roadroute.steiner.search.tour.rows import Cuts
from roadroute.steiner.search.tour.separation import Point
from roadroute.steiner.search.tour.simplex import Simplex
from roadroute.steiner.search.tour.standing import Standing, arcs_of, cheapest

FIRST_ARCS = 5  # at each node
IDLE_ROUNDS = 4  # after which a cut with slack leaves the LP


class Relaxation:
    """With symmetric costs a variable is an edge, held as the arc to its higher end."""

    def __init__(self, standing: Standing, run: Run) -> None:
        self.standing, self._run = standing, run
        self.size, self.symmetric = standing.size, standing.symmetric
        self.degrees = np.full(self.size, 2.0) if self.symmetric else np.ones(2 * self.size)
        self.unit = standing.cost / self.size / 100 or 1.0  # keeps the LP's tolerances in proportion
        self.alive: Bools = ~np.eye(self.size, dtype=bool)  # the arcs that a better tour may use
        self.tail: Ints = np.zeros(0, np.int64)
        self.head: Ints = np.zeros(0, np.int64)
        self.cuts = Cuts.of(np.zeros((0, self.size), np.uint64), self.symmetric)
        # A better tour costs at least the floor, plus the positive reduced costs of its arcs.
        self.floor, self.reduced = 0.0, standing.matrix
        self.objective = -math.inf
        self.point = Point(self.size, self.tail, self.head, np.zeros(0))
        self.prices = np.zeros(0)  # of the cuts
        self._node_duals = np.zeros(len(self.degrees))
        self._idle = np.zeros(0, np.int64)
        self._lp = Simplex(self.degrees)
        self._add_arcs(*arcs_of(standing.tour))
        nodes = np.repeat(np.arange(self.size), min(FIRST_ARCS, self.size - 1))
        self._add_arcs(nodes, cheapest(standing.matrix, FIRST_ARCS).ravel())

    def incidence(self, tail: Ints, head: Ints) -> sparse.csr_array:
        """The degree equations over these arcs."""
        rows = np.column_stack([tail, head + len(self.degrees) - self.size]).ravel()
        entries = np.ones(len(rows)), rows, np.arange(0, len(rows) + 1, 2)
        return sparse.csc_array(entries, shape=(len(self.degrees), len(tail))).tocsr()

    def solve(self) -> bool:
        """Whether the optimum was reached. The duals are kept either way."""
        vertex, equations = self._lp.solve(self._run), len(self.degrees)
        if len(vertex.duals) == equations + len(self.cuts) and np.isfinite(vertex.duals).all():
            self._node_duals = vertex.duals[:equations] * self.unit
            self.prices = np.maximum(-vertex.duals[equations:], 0.0) * self.unit
        if not vertex.optimal:
            return False
        self.point = Point.of(self.size, self.tail, self.head, vertex.values)
        if vertex.objective * self.unit > self.objective + 1e-6 * self.unit:  # on a plateau cuts must stay
            self._idle = np.where(vertex.levels[equations:] < self.cuts.limit - 1e-6, self._idle + 1, 0)
            self._drop_cuts(self._idle >= IDLE_ROUNDS)
        self.objective = vertex.objective * self.unit
        cycles = self.point.cycles()
        if cycles and len(cycles) == 1:
            self.standing.offer(np.array(cycles[0]))
        return True

    def add_cuts(self, words: Words, most: int) -> int:
        """Add the deepest of those that are violated, and return how many."""
        if not len(words):
            return 0
        cuts = Cuts.of(words, self.symmetric)
        cuts, rows = cuts.deepest(self.point, self.tail, self.head, most)
        if len(cuts):
            self._lp.add_rows(rows, np.full(len(cuts), -np.inf), cuts.limit)
            self.cuts += cuts
            self._idle = np.append(self._idle, np.zeros(len(cuts), np.int64))
            self.prices = np.append(self.prices, np.zeros(len(cuts)))
        return len(cuts)

    def price(self) -> int:
        """Bound all tours, whatever the duals; add arcs that could lower the LP, and return how many."""
        reduced = self.standing.matrix - self._node_duals[: self.size, None]
        reduced -= self._node_duals[-self.size :]
        self.cuts.charge(reduced, self.prices)
        tail, head = np.nonzero((reduced < 0) & self.alive)
        below = reduced[tail, head]
        floor = self._node_duals @ self.degrees - self.prices @ self.cuts.limit
        floor += below.sum() / (2 if self.symmetric else 1)
        if floor > self.floor:
            self.floor, self.reduced = float(floor), reduced
            self.standing.raise_bound(self.floor)
        wanted = (below < -1e-7 * self.unit) & ~self._held(tail, head)
        tail, head, below = tail[wanted], head[wanted], below[wanted]
        order = np.argsort(below, kind="stable")
        best = [order[np.unique(end[order], return_index=True)[1]] for end in (tail, head)]
        chosen = np.concatenate([*best, order[: self.size // 2]])
        return self._add_arcs(tail[chosen], head[chosen])

    def fix(self) -> None:
        """Rule out the arcs that are too dear for any better tour. Those of our own keep the LP feasible."""
        self.alive &= self.reduced <= self.standing.cutoff - self.floor
        tail, head = arcs_of(self.standing.tour)
        self.alive[tail, head] = True
        if self.symmetric:
            self.alive |= self.alive.T
        self._add_arcs(tail, head)
        dead = ~self.alive[self.tail, self.head]
        self._lp.drop_columns(np.flatnonzero(dead))
        self.tail, self.head = self.tail[~dead], self.head[~dead]

    def _drop_cuts(self, idle: Bools) -> None:
        if idle.any():
            self._lp.drop_rows(len(self.degrees) + np.flatnonzero(idle))
            self.cuts, self._idle, self.prices = self.cuts[~idle], self._idle[~idle], self.prices[~idle]

    def key(self, tail: Ints, head: Ints) -> Ints:
        """One number for each variable."""
        if self.symmetric:
            tail, head = np.minimum(tail, head), np.maximum(tail, head)
        return tail.astype(np.int64) * self.size + head

    def _held(self, tail: Ints, head: Ints) -> Bools:
        held = np.zeros(self.size**2, bool)
        held[self.key(self.tail, self.head)] = True
        return held[self.key(tail, head)]

    def _add_arcs(self, tail: Ints, head: Ints) -> int:
        tail, head = np.divmod(np.unique(self.key(tail, head)[~self._held(tail, head)]), self.size)
        if len(tail):
            columns = sparse.vstack([self.incidence(tail, head), self.cuts.rows(tail, head)], format="csr")
            self._lp.add_columns(columns.tocsc(), self.standing.matrix[tail, head] / self.unit)
            self.tail, self.head = np.append(self.tail, tail), np.append(self.head, head)
        return len(tail)

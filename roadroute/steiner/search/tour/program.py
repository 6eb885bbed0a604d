"""The LP over a few arcs and cuts, both of which come and go."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import incidence
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.lp import LinearProgram
from roadroute.steiner.search.tour.rows import TourCuts
from roadroute.steiner.solvers.simplex import Highs, Scip
from roadroute.steiner.support import Support

IDLE_SOLVES = 2  # for which a cut with slack stays
MEAN_COST = 100  # of a tour's arc, as the LP sees it, whatever the user's unit
_STATE = np.dtype([("number", int), ("lowered", float), ("price", float)])
_NONE = np.zeros(0, np.int64)


class Branch(NamedTuple):
    """A valid row with its limit lowered, which only some tours meet. Its number is negative."""

    number: int
    cut: TourCuts
    lowered: float


class TourProgram:
    """With symmetric costs a variable is an edge, held as the arc to its higher end.

    The artificial column lets branches be broken for more than a tour costs, so that a program which holds
    a tour is never infeasible.
    """

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self.incumbent, self.run = incumbent, run
        self.size, self.matrix = incumbent.instance.size, incumbent.instance.cost
        self.symmetric = all(np.array_equal(row, self.matrix[:, i]) for i, row in enumerate(self.matrix))
        self.degrees = np.full(self.size, 2.0) if self.symmetric else np.ones(2 * self.size)
        self.unit = incumbent.cost / self.size / MEAN_COST or 1.0
        self.tail: Ints = _NONE
        self.head: Ints = _NONE
        self.cuts = TourCuts.of(np.zeros((0, self.size), np.uint64), self.size, self.symmetric)
        self.state = np.zeros(0, _STATE)  # of each cut
        self.objective = -math.inf
        self.support = Support(np.ones(self.size), _NONE, _NONE, np.zeros(0))
        self.node_duals = np.zeros(len(self.degrees))
        self._busy: Bools = np.zeros(0, bool)  # the columns that cannot leave without harm to the basis
        self._held: Bools = np.zeros(self.size**2, bool)  # by key
        self.load(Highs)

    def load(self, simplex: type[Highs | Scip]) -> None:
        """Start afresh on this LP solver."""
        lp = LinearProgram(self.degrees, self.degrees, self.unit, simplex)
        lp.add_artificial(np.zeros(len(self.degrees)), 2.0 * MEAN_COST * self.size, self.size)
        if len(self.tail):
            arcs = self.tail, self.head
            lp.add_columns(incidence(*arcs, self.size, self.symmetric), self.matrix[arcs])
            lp.add_cuts(self.cuts.rows(*arcs), self.limits, np.where(self.state["number"] < 0, -1.0, 0.0))
            lp.idle = self._lp.idle
        self._lp: LinearProgram = lp

    @property
    def limits(self) -> Floats:
        return np.asarray(self.cuts.limit - self.state["lowered"])

    def key(self, tail: Ints, head: Ints) -> Ints:
        """One number for each variable."""
        if self.symmetric:
            tail, head = np.minimum(tail, head), np.maximum(tail, head)
        return tail.astype(np.int64) * self.size + head

    def solve(self) -> bool:
        """Whether the optimum was reached."""
        if self.run.expired():
            return False
        self.incumbent.report()
        pivots = max(100, 1_000_000 // len(self.degrees))
        if (optimal := self._lp.solve(self.run, pivots, self.incumbent.report)) is None:
            self.load(Highs)
            optimal = self._lp.solve(self.run, pivots, self.incumbent.report)
        if not optimal:
            return False
        vertex, (basic, slack), state = self._lp.vertex(), self._lp.basic(), self.state
        self.node_duals, duals = np.split(vertex.duals, [len(self.degrees)])
        state["price"] = np.maximum(-duals, 0.0)
        self.support = Support.of(self.support.served, self.tail, self.head, vertex.values)
        self._busy = vertex.values > 0
        self._busy[basic] = True
        if self._lp.objective > self.objective + 1e-6 * self.unit:  # on a plateau cuts must stay
            patience = np.where(state["lowered"] == 0, IDLE_SOLVES * (state["number"] > 0), np.inf)
            kept = self._lp.drop_idle(slack, patience)
            self.cuts, self.state = self.cuts[kept], state[kept]
        self.objective = self._lp.objective
        return True

    def add_cuts(self, cuts: TourCuts, numbers: Ints, rows: sparse.csr_array | None = None) -> int:
        if len(cuts):
            rows = cuts.rows(self.tail, self.head) if rows is None else rows
            self._lp.add_cuts(rows, cuts.limit, np.where(numbers < 0, -1.0, 0.0))
            state = np.zeros(len(cuts), _STATE)
            state["number"] = numbers
            self.cuts, self.state = self.cuts + cuts, np.concatenate([self.state, state])
        return len(cuts)

    def holds(self, tail: Ints, head: Ints) -> Bools:
        return self._held[self.key(tail, head)]

    def add_arcs(self, tail: Ints, head: Ints) -> int:
        """Add those that are new, and return how many."""
        keys = np.unique(self.key(tail, head)[~self.holds(tail, head)])
        tail, head = np.divmod(keys, self.size)
        if len(tail):
            self._lp.add_columns(self._columns(tail, head), self.matrix[tail, head])
            self._held[keys] = True
            self.tail, self.head = np.append(self.tail, tail), np.append(self.head, head)
            self._busy = np.append(self._busy, np.ones(len(tail), bool))
        return len(tail)

    def keep_arcs(self, tail: Ints, head: Ints) -> None:
        """Drop the others, unless the basis needs them."""
        keys = self.key(self.tail, self.head)
        self._held[self.key(tail, head)] = False
        kept = ~self._held[keys] | self._busy
        self._held[keys] = kept
        if not kept.all():
            self._lp.drop_columns(~kept)
            self.tail, self.head, self._busy = self.tail[kept], self.head[kept], self._busy[kept]

    def _columns(self, tail: Ints, head: Ints) -> sparse.csc_array:
        """Their entries in the degree equations and the cuts."""
        values, columns, starts = self.cuts.entries(tail, head)
        arcs, first = np.arange(len(tail)), len(self.degrees)
        in_cuts = np.repeat(np.arange(first, first + len(self.cuts)), starts[1:] - starts[:-1])
        rows = np.concatenate([tail, head + first - self.size, in_cuts], dtype=np.int32)
        columns, values = np.concatenate([arcs, arcs, columns]), np.append(np.ones(2 * len(arcs)), values)
        order = np.argsort(columns.astype(np.min_scalar_type(len(arcs))), kind="stable")  # a radix sort
        starts = np.concatenate([[0], np.bincount(columns).cumsum()], dtype=np.int32)
        return sparse.csc_array(
            (values[order], rows[order], starts), shape=(first + len(self.cuts), len(arcs))
        )

    def impose(self, branches: Sequence[Branch]) -> None:
        """Make these the branches in force."""
        rows = self._rows_of(branches)
        lowered = np.zeros(len(self.cuts))
        lowered[rows] = [branch.lowered for branch in branches]
        for row in np.flatnonzero(lowered != self.state["lowered"]).tolist():
            self._lower(row, lowered[row])
        self.state["lowered"], self.objective = lowered, -math.inf

    def prober(self, branches: Sequence[Branch], pivots: int) -> Callable[[int], float]:
        """How far a few pivots raise the objective under the k-th branch. An estimate, never a bound."""
        rows = self._rows_of(branches)
        basis = self._lp.simplex.basis() if self._lp.pivot(pivots) is not None else None

        def probe(k: int) -> float:
            if basis is None or self.run.expired():
                return 0.0
            self._lower(rows[k], branches[k].lowered)
            self._lp.pivot(pivots)
            self._lower(rows[k], 0.0)
            self._lp.simplex.restore(basis)
            return self._lp.objective - self.objective

        return probe

    def _lower(self, row: int, by: float) -> None:
        self._lp.set_limit(row, self.cuts.limit[row] - by)

    def _rows_of(self, branches: Sequence[Branch]) -> list[int]:
        present = set(self.state["number"].tolist())
        if new := [branch for branch in branches if branch.number not in present]:
            cuts = new[0].cut.joined(*(branch.cut for branch in new[1:]))
            self.add_cuts(cuts, np.array([branch.number for branch in new]))
        return [int((self.state["number"] == branch.number).argmax()) for branch in branches]

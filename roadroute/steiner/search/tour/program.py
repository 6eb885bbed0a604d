"""The LP over a few arcs and cuts, both of which come and go."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.point import Point
from roadroute.steiner.search.tour.rows import Cuts
from roadroute.steiner.search.tour.simplex import Highs, Simplex
from roadroute.steiner.search.tour.standing import Standing

IDLE_SOLVES = 3  # after which a cut with slack leaves
MEAN_COST = 100  # of a tour's arc, as the LP sees it, whatever the user's unit
_STATE = np.dtype([("number", int), ("idle", int), ("lowered", float), ("price", float)])
_NONE = np.zeros(0, np.int64)


class Branch(NamedTuple):
    """A valid row with its limit lowered, which only some tours meet. Its number is negative."""

    number: int
    cut: Cuts
    lowered: float


class Program:
    """With symmetric costs a variable is an edge, held as the arc to its higher end.

    Column 0 lets branches be broken for more than a tour costs, so that a program which holds a tour is
    never infeasible.
    """

    def __init__(self, standing: Standing, run: Run) -> None:
        self.standing, self.run = standing, run
        self.size, self.symmetric = standing.size, standing.symmetric
        self.degrees = np.full(self.size, 2.0) if self.symmetric else np.ones(2 * self.size)
        self.unit = standing.cost / self.size / MEAN_COST or 1.0
        self.tail: Ints = _NONE
        self.head: Ints = _NONE
        self.cuts = Cuts.of(np.zeros((0, self.size), np.uint64), self.size, self.symmetric)
        self.state = np.zeros(0, _STATE)  # of each cut
        self.objective = -math.inf
        self.point = Point(self.size, _NONE, _NONE, np.zeros(0))
        self.node_duals = np.zeros(len(self.degrees))
        self._busy: Bools = np.zeros(0, bool)  # the columns that cannot leave without harm to the basis
        self.load(Highs)

    def load(self, engine: Callable[[], Simplex]) -> None:
        """Start afresh on this LP solver."""
        self._lp, equations = engine(), len(self.degrees)
        self._lp.add_rows(sparse.csr_array((equations, 0)), self.degrees, equal=True)
        self._lp.add_columns(
            sparse.csc_array((equations, 1)), np.array([2.0 * MEAN_COST * self.size]), self.size
        )
        if len(self.tail):
            self._lp.add_columns(
                self.incidence(self.tail, self.head).tocsc(), self._cost(self.tail, self.head)
            )
        self._add_rows(self.cuts.rows(self.tail, self.head), self.limits, self.state["number"])

    @property
    def limits(self) -> Floats:
        return np.asarray(self.cuts.limit - self.state["lowered"])

    def key(self, tail: Ints, head: Ints) -> Ints:
        """One number for each variable."""
        if self.symmetric:
            tail, head = np.minimum(tail, head), np.maximum(tail, head)
        return tail.astype(np.int64) * self.size + head

    def incidence(self, tail: Ints, head: Ints) -> sparse.csr_array:
        """The degree equations over these arcs."""
        rows = np.column_stack([tail, head + len(self.degrees) - self.size]).ravel()
        entries = np.ones(len(rows)), rows, np.arange(0, len(rows) + 1, 2)
        return sparse.csc_array(entries, shape=(len(self.degrees), len(tail))).tocsr()

    def solve(self) -> bool:
        """Whether the optimum was reached."""
        objective, optimal = self._optimize()
        if optimal is None:
            self.load(Highs)
            objective, optimal = self._optimize()
        if not optimal:
            return False
        vertex, equations, state = self._lp.vertex(), len(self.degrees), self.state
        self.node_duals = vertex.duals[:equations] * self.unit
        state["price"] = np.maximum(-vertex.duals[equations:], 0.0) * self.unit
        self.point = Point.of(self.size, self.tail, self.head, vertex.values[1:])
        self._busy = vertex.values[1:] > 0
        self._busy[vertex.basic[vertex.basic > 0] - 1] = True
        if objective * self.unit > self.objective + 1e-6 * self.unit:  # on a plateau cuts must stay
            slack = np.zeros(equations + len(state), bool)
            slack[-1 - vertex.basic[vertex.basic < 0]] = True
            state["idle"] = np.where(slack[equations:], state["idle"] + 1, 0)
            idle = (state["idle"] >= np.where(state["number"] < 0, 1, IDLE_SOLVES)) & (state["lowered"] == 0)
            self._lp.drop(equations + np.flatnonzero(idle), _NONE)
            self.cuts, self.state = self.cuts[~idle], state[~idle]
        self.objective = objective * self.unit
        return True

    def add_cuts(self, cuts: Cuts, numbers: Ints, rows: sparse.csr_array | None = None) -> int:
        if len(cuts):
            self._add_rows(cuts.rows(self.tail, self.head) if rows is None else rows, cuts.limit, numbers)
            state = np.zeros(len(cuts), _STATE)
            state["number"] = numbers
            self.cuts, self.state = self.cuts + cuts, np.concatenate([self.state, state])
        return len(cuts)

    def holds(self, tail: Ints, head: Ints) -> Bools:
        return np.isin(self.key(tail, head), self.key(self.tail, self.head), kind="table")

    def add_arcs(self, tail: Ints, head: Ints) -> int:
        """Add those that are new, and return how many."""
        tail, head = np.divmod(np.unique(self.key(tail, head)[~self.holds(tail, head)]), self.size)
        if len(tail):
            columns = sparse.vstack([self.incidence(tail, head), self.cuts.rows(tail, head)], format="csr")
            self._lp.add_columns(columns.tocsc(), self._cost(tail, head))
            self.tail, self.head = np.append(self.tail, tail), np.append(self.head, head)
            self._busy = np.append(self._busy, np.ones(len(tail), bool))
        return len(tail)

    def drop_arcs(self, unwanted: Bools) -> None:
        kept = ~unwanted | self._busy
        self._lp.drop(_NONE, 1 + np.flatnonzero(~kept))
        self.tail, self.head, self._busy = self.tail[kept], self.head[kept], self._busy[kept]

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
        basis = self._lp.basis() if self._lp.pivot(pivots)[1] is not None else None

        def probe(k: int) -> float:
            if basis is None or self.run.expired():
                return 0.0
            self._lower(rows[k], branches[k].lowered)
            reached = self._lp.pivot(pivots)[0] * self.unit
            self._lower(rows[k], 0.0)
            self._lp.restore(basis)
            return reached - self.objective

        return probe

    def _optimize(self) -> tuple[float, bool | None]:
        # Slices are counted in pivots, since timed ones would make the path depend on the machine's load.
        while not self.run.expired():
            self.standing.show()
            objective, optimal = self._lp.pivot(max(100, 1_000_000 // len(self.degrees)))
            if optimal is not False:
                return objective, optimal
        return 0.0, False

    def _cost(self, tail: Ints, head: Ints) -> Floats:
        return self.standing.matrix[tail, head] / self.unit

    def _lower(self, row: int, by: float) -> None:
        self._lp.set_upper(len(self.degrees) + row, self.cuts.limit[row] - by)

    def _add_rows(self, rows: sparse.csr_array, limits: Floats, numbers: Ints) -> None:
        if len(limits):
            elastic = rows.indptr[:-1][numbers < 0]
            starts = rows.indptr + np.append(0, np.cumsum(numbers < 0))
            entries = np.insert(rows.data, elastic, -1.0), np.insert(rows.indices + 1, elastic, 0), starts
            self._lp.add_rows(sparse.csr_array(entries, shape=(len(limits), 1 + len(self.tail))), limits)

    def _rows_of(self, branches: Sequence[Branch]) -> list[int]:
        if new := [branch for branch in branches if branch.number not in self.state["number"]]:
            cuts = sum((branch.cut for branch in new[1:]), new[0].cut)
            self.add_cuts(cuts, np.array([branch.number for branch in new]))
        return [int((self.state["number"] == branch.number).argmax()) for branch in branches]

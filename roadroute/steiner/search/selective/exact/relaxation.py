"""The root LP, solved by adding cuts and pricing legs, and what its duals rule out."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.selective.exact.formulation import Flow, Formulation, Legs
from roadroute.steiner.search.selective.exact.inequality import Inequality
from roadroute.steiner.search.selective.exact.program import Program, Vertex
from roadroute.steiner.search.selective.exact.separation import separate
from roadroute.steiner.search.selective.task import Order

_FIRST_LEGS = 5  # from and to each point
_ROUNDS_BETWEEN_PRICING = 6


class Prices(NamedTuple):
    """Every tour's value is at least ``bound``, plus what its variables give up of their reduced costs.

    That holds for any duals, so it does not rest on the LP having been solved to the end.
    """

    bound: float
    points: Floats  # the optional ones
    legs: Floats


class Relaxation:
    """Its first column is artificial: it satisfies every row alone, at a prohibitive cost."""

    def __init__(self, formulation: Formulation, start: Order) -> None:
        self.formulation = formulation
        self.inequalities: list[Inequality] = []
        self.flow: Flow | None = None
        self.prices = Prices(-math.inf, np.zeros(len(formulation.optional)), np.zeros_like(formulation.cost))
        self.solved = False
        task = formulation.task
        self._legs = Legs(np.empty(0, np.int64), np.empty(0, np.int64))
        self._priced = np.zeros_like(formulation.usable)
        self._rounds = 0
        self._idle = np.empty(0, np.int64)  # rounds for which each cut has been slack

        largest = task.cost_weight * float(formulation.cost.max()) + float(np.abs(task.prize).max())
        self._unit = largest / 10 or 1.0
        degrees = formulation.degrees(self._legs)
        self._program = Program()
        self._program.add_rows(degrees.matrix[:, :0], degrees.lower, degrees.upper)
        self._program.add_columns(
            sparse.hstack([sparse.csc_array(degrees.upper[:, None]), degrees.matrix], format="csc"),
            np.append(100.0 * task.size, formulation.objective(self._legs) / self._unit),
        )
        self._add_legs(self._first_legs(start))
        self._add_rows(formulation.rules())
        self._rules = len(self.inequalities)

    def advance(self, run: Run) -> None:
        """One round: solve, then cut or price."""
        vertex = self._program.solve(run)
        self._rounds += 1
        cuts = []
        if vertex.optimal and vertex.values[0] < 1e-7:
            self.flow = self.formulation.flow(self._legs, vertex.values[1:])
            cuts = separate(self.formulation, self.flow)
        wanted = None
        if not cuts or self._rounds % _ROUNDS_BETWEEN_PRICING == 1 or run.expired():
            wanted = self._price(vertex)
        self.solved = not vertex.optimal or (not cuts and wanted is None)
        if vertex.optimal:
            self._drop_idle(vertex, 0 if self.solved else 8)
        if wanted is not None:
            self._add_legs(wanted)
        self._add_rows([self.formulation.sparser(cut, self._legs) for cut in cuts])

    def _first_legs(self, start: Order) -> Bools:
        formulation = self.formulation
        usable = formulation.usable | formulation.usable.T if formulation.undirected else formulation.usable
        cost = np.where(usable, formulation.task.cost, np.inf)
        legs = _least_of_rows(cost, _FIRST_LEGS) | _least_of_rows(cost.T, _FIRST_LEGS).T
        legs[[0, *start], [*start, 0]] = True
        return formulation.folded(legs) & formulation.usable

    def _price(self, vertex: Vertex) -> Bools | None:
        """Take the bound that the duals give, and return the legs that they ask for."""
        if len(vertex.duals) != self.formulation.equations + len(self.inequalities):
            return None  # the solver broke down
        constant, points, legs = self.formulation.reduced_costs(self.inequalities, vertex.duals * self._unit)
        bound = constant + float(np.minimum(points, 0).sum() + legs[legs < 0].sum())
        if bound >= self.prices.bound:
            self.prices = Prices(bound, points, legs)
        missing = np.where(self._priced | (legs > -1e-6 * self._unit), np.inf, legs)
        wanted = _least_of_rows(missing, 2) | _least_of_rows(missing.T, 1).T
        return wanted if wanted.any() else None

    def _add_legs(self, chosen: Bools) -> None:
        formulation, legs = self.formulation, Legs(*np.nonzero(chosen))
        rows = [formulation.degrees(legs).matrix, formulation.rows(self.inequalities, legs).matrix]
        skip = len(formulation.optional)
        self._program.add_columns(
            sparse.vstack(rows, format="csc")[:, skip:], formulation.objective(legs)[skip:] / self._unit
        )
        self._legs = Legs(*(np.append(old, new) for old, new in zip(self._legs, legs, strict=True)))
        self._priced |= chosen

    def _add_rows(self, inequalities: list[Inequality]) -> None:
        if inequalities:
            rows = self.formulation.rows(inequalities, self._legs)
            artificial = sparse.csr_array(np.minimum(rows.upper, 0)[:, None])
            self._program.add_rows(
                sparse.hstack([artificial, rows.matrix], format="csr"), rows.lower, rows.upper
            )
            self.inequalities += inequalities
            self._idle = np.append(self._idle, np.zeros(len(inequalities), np.int64))

    def _drop_idle(self, vertex: Vertex, patience: int) -> None:
        first, certain = self.formulation.equations, self.formulation.task.certain
        limits = np.array([row.limit - row.points @ certain for row in self.inequalities])
        self._idle = np.where(vertex.levels[first:] < limits - 1e-4, self._idle + 1, 0)
        keep = self._idle <= patience
        keep[: self._rules] = True
        if not keep.all():
            self._program.drop_rows(first + np.flatnonzero(~keep))
            self.inequalities = [row for row, kept in zip(self.inequalities, keep, strict=True) if kept]
            self._idle = self._idle[keep]


def _least_of_rows(matrix: Floats, count: int) -> Bools:
    """The smallest few finite entries of each row."""
    count = min(count, len(matrix))
    chosen = np.zeros(matrix.shape, dtype=bool)
    np.put_along_axis(chosen, np.argpartition(matrix, count - 1, axis=1)[:, :count], True, axis=1)
    return chosen & np.isfinite(matrix)

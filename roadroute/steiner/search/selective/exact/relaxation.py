"""The root LP, solved by adding cuts and pricing legs, and what its duals rule out."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import cheapest_arcs
from roadroute.steiner.search.lp import LinearProgram, Vertex
from roadroute.steiner.search.selective.exact.formulation import Formulation, LegColumns
from roadroute.steiner.search.selective.exact.inequality import Inequality
from roadroute.steiner.search.selective.exact.separation import separate
from roadroute.steiner.support import Support

_FIRST_LEGS = 5  # from and to each point
_ROUNDS_BETWEEN_PRICING = 6


class ReducedCosts(NamedTuple):
    """Every tour's value is at least ``bound``, plus what its variables give up of their reduced costs.

    That holds for any duals, so it does not rest on the LP having been solved to the end.
    """

    bound: float
    points: Floats  # the optional ones
    legs: Floats


class SelectiveRelaxation:
    """Its artificial column satisfies every row alone."""

    def __init__(self, formulation: Formulation, start: list[int]) -> None:
        self.formulation = formulation
        self.inequalities: list[Inequality] = []
        self.flow: Support | None = None
        self.prices = ReducedCosts(
            -math.inf, np.zeros(len(formulation.optional)), np.zeros_like(formulation.cost)
        )
        self.solved = False
        instance = formulation.instance
        self._legs = LegColumns(np.empty(0, np.int64), np.empty(0, np.int64))
        self._priced = np.zeros_like(formulation.usable)
        self._rounds = 0

        largest = instance.cost_weight * float(formulation.cost.max()) + float(np.abs(instance.prize).max())
        degrees = formulation.degrees(self._legs)
        self._lp = LinearProgram(degrees.lower, degrees.upper, largest / 10 or 1.0)
        self._lp.add_artificial(degrees.upper, 100.0 * instance.size)
        self._lp.add_columns(degrees.matrix, formulation.objective(self._legs))
        self._add_legs(self._first_legs(start))
        self._add_rows(formulation.rules())
        self._rules = len(self.inequalities)

    def advance(self, run: Run) -> None:
        """One round: solve, then cut or price."""
        optimal, vertex = self._lp.solve(run), self._lp.vertex()
        self._rounds += 1
        cuts = []
        if optimal and vertex.artificial < 1e-7:
            self.flow = self.formulation.flow(self._legs, vertex.values)
            cuts = separate(self.formulation, self.flow)
        wanted = None
        if not cuts or self._rounds % _ROUNDS_BETWEEN_PRICING == 1 or run.expired():
            wanted = self._price(vertex)
        self.solved = not optimal or (not cuts and wanted is None)
        if optimal:
            self._drop_idle(vertex, 0 if self.solved else 8)
        if wanted is not None:
            self._add_legs(wanted)
        self._add_rows([self.formulation.sparser(cut, self._legs) for cut in cuts])

    def _first_legs(self, start: list[int]) -> Bools:
        formulation = self.formulation
        usable = formulation.usable | formulation.usable.T if formulation.undirected else formulation.usable
        cost = np.where(usable, formulation.instance.cost, np.inf)
        legs = cheapest_arcs(cost, _FIRST_LEGS, _FIRST_LEGS)
        legs[[0, *start], [*start, 0]] = True
        return formulation.folded(legs) & formulation.usable

    def _price(self, vertex: Vertex) -> Bools | None:
        """Take the bound that the duals give, and return the legs that they ask for."""
        if len(vertex.duals) != self.formulation.equations + len(self.inequalities):
            return None  # the solver broke down
        constant, points, legs = self.formulation.reduced_costs(self.inequalities, vertex.duals)
        bound = constant + float(np.minimum(points, 0).sum() + legs[legs < 0].sum())
        if bound >= self.prices.bound:
            self.prices = ReducedCosts(bound, points, legs)
        missing = np.where(self._priced | (legs > -1e-6 * self._lp.unit), np.inf, legs)
        wanted = cheapest_arcs(missing, 2, 1)
        return wanted if wanted.any() else None

    def _add_legs(self, chosen: Bools) -> None:
        formulation, legs = self.formulation, LegColumns(*np.nonzero(chosen))
        rows = [formulation.degrees(legs).matrix, formulation.rows(self.inequalities, legs).matrix]
        skip = len(formulation.optional)
        self._lp.add_columns(sparse.vstack(rows, format="csc")[:, skip:], formulation.objective(legs)[skip:])
        self._legs = LegColumns(*(np.append(old, new) for old, new in zip(self._legs, legs, strict=True)))
        self._priced |= chosen

    def _add_rows(self, inequalities: list[Inequality]) -> None:
        rows = self.formulation.rows(inequalities, self._legs)
        self._lp.add_cuts(rows.matrix, rows.upper, np.minimum(rows.upper, 0))
        self.inequalities += inequalities

    def _drop_idle(self, vertex: Vertex, patience: int) -> None:
        certain = self.formulation.instance.certain
        limits = np.array([row.limit - row.points @ certain for row in self.inequalities])
        slack = vertex.levels < limits - 1e-4
        slack[: self._rules] = False
        self.inequalities = list(itertools.compress(self.inequalities, self._lp.drop_idle(slack, patience)))

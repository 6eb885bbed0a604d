"""The master program: how much of each route to take, so that every stop is served once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.lp import LinearProgram
from roadroute.steiner.search.partition import RoutePool
from roadroute.steiner.search.price.columns import Columns, RouteCuts, RoutePrices
from roadroute.steiner.search.price.pricing import GivingUp
from roadroute.steiner.solvers import Rows
from roadroute.steiner.solvers.simplex import Highs

_COLUMNS_PER_ROW = 6  # before the dearest are dropped
_PATIENCE = 1  # rounds of cuts for which a slack one is kept
USED = 1e-6


class Cover(NamedTuple):
    """The fixed rows: each group is served once, or at most once, and each network has so many vehicles."""

    group: Ints  # of each node; -1 for node 0
    required: Bools
    vehicles: Ints

    def rows(self, columns: Columns) -> Rows:
        groups, count = len(self.required), len(columns.cost)
        column, place = np.nonzero(columns.walks)
        rows = np.append(self.group[columns.walks[column, place]], groups + columns.network)
        entries = np.ones(len(rows)), (rows, np.append(column, np.arange(count)))
        lower = np.append(np.where(self.required, 1.0, -np.inf), np.full(len(self.vehicles), -np.inf))
        matrix = sparse.csr_array(entries, shape=(len(lower), count))
        return Rows(matrix, lower, np.append(np.ones(groups), self.vehicles))


class Master:
    """Its first columns let each group be served a little more or less, which keeps its dual in a box."""

    def __init__(self, cover: Cover, unit: float, penalty: float, columns: Columns, cuts: RouteCuts) -> None:
        self.cover, self.unit, self._groups = cover, unit, len(cover.required)
        self._fixed = fixed = cover.rows(Columns.none())
        self._lp = LinearProgram(fixed.lower, fixed.upper, unit)
        self._lp.add_artificial(np.maximum(fixed.lower, 0.0), penalty / unit, math.inf)
        slacks = sparse.eye_array(len(fixed), self._groups)
        self._lp.add_columns(sparse.hstack([slacks, -slacks]), np.zeros(2 * self._groups), 0.0)
        assert isinstance(self._lp.simplex, Highs)
        self._simplex = self._lp.simplex
        self.columns, self.cuts = Columns.none(), RouteCuts.none(len(cover.group))
        self.values = np.zeros(0)
        self.add_cuts(cuts)
        self.add_columns(columns)
        self._simplex.prefer_primal(False)

    def solve(self, run: Run) -> None:
        solved = self._lp.solve(run, pivots=2000)
        if solved is None:  # the other method mostly gets through
            self._simplex.prefer_primal(False)
            solved = self._lp.solve(run, pivots=2000)
        if not solved:
            raise GivingUp
        self._simplex.prefer_primal(True)
        vertex, self.objective = self._lp.vertex(), self._lp.objective
        slacks, self.values = np.split(vertex.values, [2 * self._groups])
        self.boxed, self.artificial = slacks.sum() > USED, vertex.artificial > USED
        self._levels, self.duals = vertex.levels, np.minimum(vertex.duals, 0.0)
        self.duals[: self._groups][self.cover.required] = vertex.duals[: self._groups][self.cover.required]

    def box(self, centre: Floats, width: float) -> None:
        """An infinite width lifts it."""
        middle, binds = centre[: self._groups], width < math.inf
        costs = (np.append(middle, -middle) + (width if binds else 0.0)) / self.unit
        self._simplex.set_columns(1 + np.arange(len(costs)), costs, np.full(len(costs), float(binds)))

    def used(self) -> tuple[Columns, Floats]:
        taken = self.values > USED
        return self.columns.only(taken), self.values[taken]

    def prices(self, duals: Floats) -> RoutePrices:
        groups, vehicles, of_cuts = np.split(duals, [self._groups, len(self._fixed)])
        cuts, size = self.cuts, len(self.cover.group)
        tight = (of_cuts < 0) & ~cuts.subset
        weighted = cuts.first[tight] * (of_cuts * cuts.sign)[tight, None]
        arcs = (sparse.csr_array(cuts.second[tight].T) @ weighted).T.reshape(size, size)
        tolled = (of_cuts < 0) & cuts.subset
        worth = float(duals @ np.append(self._fixed.upper, cuts.limit))
        return RoutePrices(
            arcs + np.append(0, groups[self.cover.group[1:]]),
            vehicles,
            cuts.only(tolled),
            -of_cuts[tolled],
            worth,
        )

    def entries(self, columns: Columns) -> sparse.csc_array:
        return sparse.vstack(
            [self.cover.rows(columns).matrix, self.cuts.entries(columns.walks)], format="csc"
        )

    def add_columns(self, columns: Columns, entries: sparse.csc_array | None = None) -> None:
        self._lp.add_columns(self.entries(columns) if entries is None else entries, columns.cost, math.inf)
        self.columns = Columns.join([self.columns, columns])
        self.values = np.append(self.values, np.zeros(len(columns.cost)))

    def drop_columns(self, unwanted: Bools) -> None:
        self._lp.drop_columns(np.append(np.zeros(2 * self._groups, dtype=bool), unwanted))
        self.columns, self.values = self.columns.only(~unwanted), self.values[~unwanted]

    def prune(self) -> None:
        """After `solve`: drop the dearest columns, if there are many."""
        most = _COLUMNS_PER_ROW * (len(self._fixed) + 20)
        if len(self.columns.cost) > most:
            reduced = self.columns.cost - self.duals @ self.entries(self.columns)
            self.drop_columns(reduced > max(np.sort(reduced)[2 * most // 3], 1e-4 * self.unit))

    def add_cuts(self, cuts: RouteCuts) -> None:
        slacks = sparse.csr_array((len(cuts.limit), 2 * self._groups))
        rows = sparse.hstack([slacks, cuts.entries(self.columns.walks)], format="csr")
        self._lp.add_cuts(rows, cuts.limit, np.minimum(cuts.limit, 0.0))
        self.cuts = RouteCuts.join([self.cuts, cuts])
        self._simplex.prefer_primal(False)

    def drop_idle(self) -> Bools:
        """After `solve`: drop the cuts that have been slack for a while. Says which rows stay."""
        patience = np.where(self.cuts.lasting, np.inf, _PATIENCE * ~self.cuts.subset)
        kept = self._lp.drop_idle(self._levels < self.cuts.limit - USED, patience)
        self.cuts = self.cuts.only(kept)
        return np.append(np.ones(len(self._fixed), dtype=bool), kept)

    def pool(self, routes: Columns, offer: Callable[[Ints], None]) -> RoutePool:
        """A listed route stands for all with its stops, so there our cuts may ask about nothing else."""
        serves, cuts = routes.visits(len(self.cover.group)), self.cuts.only(~self.cuts.lasting)
        counts = sparse.csr_array(np.where(cuts.subset[:, None], cuts.first / 2, cuts.second)) @ serves
        holds = sparse.csr_array(sparse.diags_array(cuts.sign) @ (counts >= 1))
        return RoutePool(
            routes.cost, serves, Rows.stack([self.cover.rows(routes), Rows.at_most(holds, cuts.limit)]), offer
        )

    def probe(self, cut: RouteCuts) -> float:
        """The objective with this cut, over the columns that there are."""
        basis = self._simplex.basis()
        self.add_cuts(cut)
        self._lp.pivot(300)
        kept = self._lp.drop_idle(np.arange(len(self.cuts.limit)) == len(self.cuts.limit) - 1, 0)
        self.cuts = self.cuts.only(kept)
        self._simplex.restore(basis)
        return self._lp.objective

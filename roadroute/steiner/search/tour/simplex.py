"""A linear program that is changed a little and solved again, on HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest-edge weights are too dear to set up each time
}


class Vertex(NamedTuple):
    optimal: bool
    objective: float
    values: Floats
    levels: Floats  # of the rows
    duals: Floats


class Simplex:
    """Minimises over variables between zero and one."""

    def __init__(self, degrees: Floats) -> None:
        self._lp = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._lp.setOptionValue(name, value)
        # Slices are counted in pivots, since timed ones would make the path depend on the machine's load.
        self._lp.setOptionValue("simplex_iteration_limit", max(200, 1_000_000 // len(degrees)))
        self.add_rows(sparse.csr_array((len(degrees), 0)), degrees, degrees)

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._lp.addRows(len(upper), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, columns: sparse.csc_array, cost: Floats) -> None:
        count = len(cost)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._lp.addCols(count, cost, np.zeros(count), np.ones(count), *entries)

    def drop_rows(self, rows: Ints) -> None:
        self._lp.deleteRows(len(rows), rows.astype(np.int32))

    def drop_columns(self, columns: Ints) -> None:
        self._lp.deleteCols(len(columns), columns.astype(np.int32))

    def solve(self, run: Run) -> Vertex:
        """The optimum, or where the method stood when time ran out."""
        self._lp.run()
        while self._lp.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and not run.expired():
            self._lp.run()
        found = self._lp.getSolution()
        return Vertex(
            self._lp.getModelStatus() == highspy.HighsModelStatus.kOptimal,
            self._lp.getObjectiveValue(),
            np.array(found.col_value),
            np.array(found.row_value),
            np.array(found.row_dual),
        )

"""The root LP as HiGHS holds it, which starts each solve from the last basis."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    "simplex_iteration_limit": 500,  # between looks at the clock
}


class Vertex(NamedTuple):
    optimal: bool
    values: Floats
    levels: Floats  # of the rows
    duals: Floats


class Program:
    """Minimises over variables between zero and one."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def add_columns(self, matrix: sparse.csc_array, cost: Floats) -> None:
        lower, upper = np.zeros_like(cost), np.ones_like(cost)
        self._highs.addCols(
            len(cost), cost, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(self, run: Run) -> Vertex:
        """The optimum, or where the method stood when time ran out or it broke down."""
        while True:
            self._highs.run()
            status = self._highs.getModelStatus()
            if status != highspy.HighsModelStatus.kIterationLimit or run.expired():
                break
        found = self._highs.getSolution()
        parts = (np.array(part) for part in (found.col_value, found.row_value, found.row_dual))
        return Vertex(status == highspy.HighsModelStatus.kOptimal, *parts)

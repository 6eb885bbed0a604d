"""The simplex methods of HiGHS and SCIP, for a program that is changed a little and solved again."""

import itertools
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints


class Highs:
    """HiGHS, which lets a heuristic's thread run while it works."""

    def __init__(self) -> None:
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("presolve", "off")
        self._lp.setOptionValue("solver", "simplex")
        self._lp.setOptionValue("simplex_scale_strategy", 0)
        # Devex pricing: steepest-edge weights are too dear to set up after each change.
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._lp.addRows(len(upper), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, columns: sparse.csc_array, cost: Floats, upper: float) -> None:
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._lp.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), upper), *entries)

    def drop(self, rows: Ints, columns: Ints) -> None:
        self._lp.deleteRows(len(rows), rows.astype(np.int32))
        self._lp.deleteCols(len(columns), columns.astype(np.int32))

    def set_upper(self, row: int, upper: float) -> None:
        self._lp.changeRowBounds(row, -np.inf, upper)

    def set_columns(self, columns: Ints, cost: Floats, upper: Floats) -> None:
        self._lp.changeColsCost(len(cost), columns.astype(np.int32), cost)
        self._lp.changeColsBounds(len(cost), columns.astype(np.int32), 0 * cost, upper)

    def prefer_primal(self, primal: bool) -> None:
        """It suits new columns, as the dual simplex method does new rows."""
        self._lp.setOptionValue("simplex_strategy", 4 if primal else 1)

    def pivot(self, most: int) -> tuple[float, bool | None]:
        """The objective, and True at the optimum, False after ``most`` pivots, None on a breakdown."""
        self._lp.setOptionValue("simplex_iteration_limit", most)
        self._lp.run()
        known = {highspy.HighsModelStatus.kOptimal: True, highspy.HighsModelStatus.kIterationLimit: False}
        return self._lp.getObjectiveValue(), known.get(self._lp.getModelStatus())

    def solution(self) -> tuple[list[float], list[float], list[float]]:
        found = self._lp.getSolution()
        return found.col_value, found.row_dual, found.row_value

    def basic(self) -> Ints:
        """Column c as c, row r as -1 - r."""
        return np.asarray(self._lp.getBasicVariables()[1])

    def basis(self) -> Any:
        return self._lp.getBasis()

    def restore(self, basis: Any) -> None:
        self._lp.setBasis(basis)


def _entries(matrix: Any) -> list[list[tuple[int, float]]]:
    pairs = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    return [pairs[start:end] for start, end in itertools.pairwise(matrix.indptr.tolist())]


class Scip:
    """SCIP's LP solver, for the tour's tree."""

    def __init__(self) -> None:
        import pyscipopt

        self._lp, self._names = pyscipopt.LP(), pyscipopt.SCIP_LPPARAM
        self._lp.setIntParam(self._names.PRESOLVING, 0)
        self._lp.setIntParam(self._names.SCALING, 0)
        self._lp.setRealParam(self._names.DUALFEASTOL, 1e-8)
        self._lp.setRealParam(self._names.FEASTOL, 1e-7)

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._lp.addRows(_entries(rows), np.maximum(lower, -self._lp.infinity()).tolist(), upper.tolist())

    def add_columns(self, columns: sparse.csc_array, cost: Floats, upper: float) -> None:
        self._lp.addCols(_entries(columns), cost.tolist(), None, [upper] * len(cost))

    def drop(self, rows: Ints, columns: Ints) -> None:
        for places, delete in ((rows, self._lp.delRows), (columns, self._lp.delCols)):
            for block in reversed(np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)):
                if len(block):
                    delete(block[0], block[-1])

    def set_upper(self, row: int, upper: float) -> None:
        self._lp.chgSide(row, -self._lp.infinity(), upper)

    def pivot(self, most: int) -> tuple[float, bool | None]:
        self._lp.setIntParam(self._names.LPITLIM, most)
        try:
            objective = self._lp.solve()
        except Exception:  # PySCIPOpt has no error class
            return 0.0, None
        if self._lp.isOptimal():
            return objective, True
        return objective, False if self._lp.getNIterations() >= most else None

    def solution(self) -> tuple[list[float], list[float], list[float]]:
        return self._lp.getPrimal(), self._lp.getDual(), self._lp.getActivity()

    def basic(self) -> Ints:
        return np.array(self._lp.getBasisInds())

    def basis(self) -> Any:
        return self._lp.getBase()

    def restore(self, basis: Any) -> None:
        self._lp.setBase(*basis)

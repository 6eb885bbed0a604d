"""A linear program that is changed a little and solved again. No variable is negative."""

import itertools
from typing import Any, NamedTuple, Protocol

import highspy
import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints


class Vertex(NamedTuple):
    values: Floats
    duals: Floats
    basic: Ints  # column c as c, row r as -1 - r


class Simplex(Protocol):
    """Rows and columns keep their order when others are dropped."""

    def add_rows(self, rows: sparse.csr_array, upper: Floats, equal: bool = False) -> None: ...

    def add_columns(self, columns: sparse.csc_array, cost: Floats, upper: float = 1.0) -> None: ...

    def drop(self, rows: Ints, columns: Ints) -> None: ...

    def set_upper(self, row: int, upper: float) -> None: ...

    def pivot(self, most: int) -> tuple[float, bool | None]:
        """The objective, and True at the optimum, False after ``most`` pivots, None on a breakdown."""

    def vertex(self) -> Vertex: ...

    def basis(self) -> Any: ...

    def restore(self, basis: Any) -> None: ...


class Highs:
    """HiGHS, which lets the heuristic's thread run while it works."""

    def __init__(self) -> None:
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("presolve", "off")
        self._lp.setOptionValue("solver", "simplex")
        self._lp.setOptionValue("simplex_scale_strategy", 0)
        # Devex pricing: steepest-edge weights are too dear to set up after each change.
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def add_rows(self, rows: sparse.csr_array, upper: Floats, equal: bool = False) -> None:
        lower = upper if equal else np.full(len(upper), -np.inf)
        self._lp.addRows(len(upper), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, columns: sparse.csc_array, cost: Floats, upper: float = 1.0) -> None:
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._lp.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), upper), *entries)

    def drop(self, rows: Ints, columns: Ints) -> None:
        self._lp.deleteRows(len(rows), rows.astype(np.int32))
        self._lp.deleteCols(len(columns), columns.astype(np.int32))

    def set_upper(self, row: int, upper: float) -> None:
        self._lp.changeRowBounds(row, -np.inf, upper)

    def pivot(self, most: int) -> tuple[float, bool | None]:
        self._lp.setOptionValue("simplex_iteration_limit", most)
        self._lp.run()
        known = {highspy.HighsModelStatus.kOptimal: True, highspy.HighsModelStatus.kIterationLimit: False}
        return self._lp.getObjectiveValue(), known.get(self._lp.getModelStatus())

    def vertex(self) -> Vertex:
        found = self._lp.getSolution()
        return Vertex(np.array(found.col_value), np.array(found.row_dual), self._lp.getBasicVariables()[1])

    def basis(self) -> Any:
        return self._lp.getBasis()

    def restore(self, basis: Any) -> None:
        self._lp.setBasis(basis)


def _entries(matrix: Any) -> list[list[tuple[int, float]]]:
    pairs = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    return [pairs[start:end] for start, end in itertools.pairwise(matrix.indptr.tolist())]


class Scip:
    """SCIP's LP solver."""

    def __init__(self) -> None:
        import pyscipopt

        self._lp, self._names = pyscipopt.LP(), pyscipopt.SCIP_LPPARAM
        self._lp.setIntParam(self._names.PRESOLVING, 0)
        self._lp.setIntParam(self._names.SCALING, 0)
        self._lp.setRealParam(self._names.DUALFEASTOL, 1e-8)
        self._lp.setRealParam(self._names.FEASTOL, 1e-7)

    def add_rows(self, rows: sparse.csr_array, upper: Floats, equal: bool = False) -> None:
        lower = upper.tolist() if equal else [-self._lp.infinity()] * len(upper)
        self._lp.addRows(_entries(rows), lower, upper.tolist())

    def add_columns(self, columns: sparse.csc_array, cost: Floats, upper: float = 1.0) -> None:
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

    def vertex(self) -> Vertex:
        lp = self._lp
        return Vertex(np.array(lp.getPrimal()), np.array(lp.getDual()), np.array(lp.getBasisInds()))

    def basis(self) -> Any:
        return self._lp.getBase()

    def restore(self, basis: Any) -> None:
        self._lp.setBase(*basis)

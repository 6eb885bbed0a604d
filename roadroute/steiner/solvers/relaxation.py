"""The linear relaxation of a program, by HiGHS, with no cuts but the formulation's own."""

from typing import Any

import numpy as np

from roadroute.errors import SolverError
from roadroute.steiner.run import Run
from roadroute.steiner.solvers.job import supervise
from roadroute.steiner.solvers.mip import Mip, MipResult, Rows, Separator


def solve_lp(mip: Mip, run: Run, *, separate: Separator | None = None) -> MipResult:
    """Solve with integrality dropped, adding the separator's cuts until none is violated."""
    import highspy

    lp, width, statuses = highspy.Highs(), len(mip.objective), highspy.HighsModelStatus
    lp.silent()
    lp.HandleUserInterrupt = True
    lp.addVars(width, mip.lower, mip.upper)
    lp.changeColsCost(
        width, np.arange(width, dtype=np.int32), -mip.objective if mip.maximize else mip.objective
    )
    rows, bound = mip.rows, mip.no_bound
    while not run.expired():
        _add(lp, rows)
        lp.setOptionValue("time_limit", lp.getRunTime() + run.remaining())  # presolve heeds nothing else
        supervise(lp.run, lp.cancelSolve, run.expired)
        status = lp.getModelStatus()
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return MipResult("infeasible", None, None, -mip.no_bound, "highs")
        if status not in (statuses.kOptimal, statuses.kModelEmpty):
            if run.expired() or status == statuses.kTimeLimit:
                break
            raise SolverError(f"HiGHS gave up on the relaxation: {lp.modelStatusToString(status)}.")
        values = np.array(lp.getSolution().col_value)
        bound = mip.value(values)
        cuts = [cut for cut in separate(values, False) if cut.cuts_off(values)] if separate else []
        if not cuts:
            return MipResult("optimal", values, bound, bound, "highs")
        rows = Rows.of(cuts, width)
    return MipResult("stopped", None, None, bound, "highs")


def _add(lp: Any, rows: Rows) -> None:
    matrix = rows.matrix
    lp.addRows(len(rows), rows.lower, rows.upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

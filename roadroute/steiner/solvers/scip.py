"""SCIP, the open solver."""

import contextlib
import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import (
    SCIP_EVENTTYPE,
    SCIP_HEURTIMING,
    SCIP_LPSOLSTAT,
    SCIP_PARAMSETTING,
    SCIP_RESULT,
    SCIP_STAGE,
)
from pyscipopt.scip import Expr, ExprCons, Term

from roadroute.arrays import Floats
from roadroute.errors import SolverError
from roadroute.steiner.solvers.job import SolverJob
from roadroute.steiner.solvers.mip import Cut, MipResult

_FINISHED = ("optimal", "infeasible", "inforunbd")
_LAST = -9_000_000  # a priority below that of integrality and of the linear rows


def solve(job: SolverJob) -> MipResult:
    """Solve the job."""
    program = _Program(job)
    try:
        return job.result("scip", finished=program.load() and program.optimize())
    finally:
        program.model.free()  # last, as dropping the open nodes is announced as a better bound


def _side(value: float) -> float | None:
    return value if math.isfinite(value) else None


class _Program:
    """A job as SCIP holds it."""

    def __init__(self, job: SolverJob) -> None:
        self.job = job
        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.variables: list[Any] = []
        self._terms: list[Any] = []

    def load(self) -> bool:
        """Hand the program over, which is slow enough that time may run out."""
        job, mip, model = self.job, self.job.mip, self.model
        for column, (low, high, gain, integer) in enumerate(
            zip(mip.lower.tolist(), mip.upper.tolist(), mip.objective.tolist(), mip.integer, strict=True)
        ):
            if column % 1024 == 0 and job.run.expired():
                return False
            kind = "C" if not integer else "B" if low >= 0 and high <= 1 else "I"
            self.variables.append(model.addVar(vtype=kind, lb=_side(low), ub=_side(high), obj=gain))
            self._terms.append(Term(self.variables[-1]))
        for row, cut in enumerate(mip.rows):
            if row % 256 == 0 and job.run.expired():
                return False
            self.constrain(cut)
        if mip.maximize:
            model.setMaximize()
        model.addObjoffset(mip.offset)
        self._configure()
        if job.best is not None:
            model.addSol(self.solution(job.best))
        return True

    def solution(self, values: Floats, finder: Any = None) -> Any:
        solution = self.model.createOrigSol(finder)
        for column in np.flatnonzero(values):
            self.model.setSolVal(solution, self.variables[column], values[column])
        return solution

    def constrain(self, cut: Cut) -> None:
        if math.isfinite(cut.lower) or math.isfinite(cut.upper):
            terms = [self._terms[column] for column in cut.columns.tolist()]
            level = Expr(dict(zip(terms, cut.coefficients.tolist(), strict=True)))
            self.model.addCons(ExprCons(level, _side(cut.lower), _side(cut.upper)))

    def values(self, solution: Any = None) -> Floats:
        """Those of a solution, or else of the current LP."""
        read = self.model.getSolVal
        return np.array([read(solution, variable) for variable in self.variables], float)

    def optimize(self) -> bool:
        job, model = self.job, self.model
        stop = _interrupter(model)
        while not job.run.expired():
            # Sub-solves heed only SCIP's own clock, which does not pause when the run's does.
            model.setParam("limits/time", min(model.getSolvingTime() + job.run.remaining() + 0.01, 1e20))
            try:
                job.watch(model.optimizeNogil, stop)
            except Exception as error:
                if not str(error).startswith("SCIP"):  # PySCIPOpt has no error class
                    raise
                raise SolverError(f"SCIP failed ({error}). Try another --model or --solver.") from error
            if model.getNSols():
                job.found(self.values(model.getBestSol()))
            if model.getStatus() in _FINISHED:
                return True
            if model.getStage() == SCIP_STAGE.SOLVING:
                job.bounded(model.getDualbound())
            if model.getStatus() != "timelimit":
                break
        return False

    def _configure(self) -> None:
        job, model = self.job, self.model
        if job.lean:
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
            model.setPresolve(SCIP_PARAMSETTING.FAST)
            model.setSeparating(SCIP_PARAMSETTING.FAST)
        # Symmetry detection cannot see lazy rows, and cannot be interrupted.
        model.setParams({"misc/catchctrlc": False, "misc/usesymmetry": 0, "limits/gap": 0.0})
        if job.strict:
            model.setParam("numerics/feastol", 1e-9)
        if job.separate:
            handler = _LazyRows(self)
            model.includeConshdlr(
                handler, "lazy", "", sepapriority=100_000, enfopriority=_LAST, chckpriority=_LAST, sepafreq=1
            )
            model.addPyCons(model.createCons(handler, "lazy", initial=False, propagate=False))
            model.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
        if job.improve:
            timing = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
            model.includeHeur(_Heuristic(self), "improve", "", "Y", timingmask=timing)
        if job.priority is not None:
            for variable, priority in zip(self.variables, job.priority.tolist(), strict=True):
                model.chgVarBranchPriority(variable, priority)
        if job.cutoff is not None:
            model.setObjlimit(job.cutoff)
        model.includeEventhdlr(_Progress(self), "progress", "")
        model.setParams(dict(job.scip_settings))


def _interrupter(model: Any) -> Callable[[], None]:
    """A way to stop SCIP from another thread, in the middle of an LP where the platform allows."""

    def stop() -> None:
        if model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
            model.interruptSolve()
        if model.getStage() == SCIP_STAGE.SOLVING:
            with contextlib.suppress(OSError, AttributeError):  # PySCIPOpt does not wrap SCIPinterruptLP
                unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
                address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip")
                ctypes.PyDLL(pyscipopt.scip.__file__).SCIPinterruptLP(ctypes.c_void_p(address), 1)

    return stop


class _Progress(pyscipopt.Eventhdlr):  # type: ignore[misc]
    def __init__(self, program: _Program) -> None:
        self.program = program

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    def eventexec(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.program.job.found(self.program.values(self.model.getBestSol()))
        elif self.model.getStage() == SCIP_STAGE.SOLVING:
            self.program.job.bounded(self.model.getDualbound())


class _Heuristic(pyscipopt.Heur):  # type: ignore[misc]
    def __init__(self, program: _Program) -> None:
        self.program = program

    def heurexec(self, *_: Any) -> dict[str, Any]:
        if self.model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        values = self.program.job.proposal(self.program.values())
        taken = values is not None and self.model.trySol(
            self.program.solution(values, self), printreason=False
        )
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTFIND}


class _LazyRows(pyscipopt.Conshdlr):  # type: ignore[misc]
    """The job's separator as a constraint handler."""

    def __init__(self, program: _Program) -> None:
        self.program = program

    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, Any]:
        violated = self.program.job.cuts(self.program.values(solution), True)
        return {"result": SCIP_RESULT.INFEASIBLE if violated else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        cuts = self.program.job.cuts(self.program.values(), True)
        for cut in cuts:
            self.program.constrain(cut)
        return {"result": SCIP_RESULT.CONSADDED if cuts else SCIP_RESULT.FEASIBLE}

    def consenfops(self, _: Any, __: int, infeasible: bool, too_good: bool) -> dict[str, Any]:
        # Without an LP the point may break the ordinary rows, which separators need not expect.
        return {"result": SCIP_RESULT.SOLVELP} if infeasible or too_good else self.consenfolp()

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        model, result = self.model, SCIP_RESULT.DIDNOTFIND
        for cut in self.program.job.cuts(self.program.values(), False):
            row = model.createEmptyRowUnspec(lhs=_side(cut.lower), rhs=_side(cut.upper), local=False)
            model.cacheRowExtensions(row)
            for column, coefficient in zip(cut.columns.tolist(), cut.coefficients.tolist(), strict=True):
                model.addVarToRow(row, self.program.variables[column], coefficient)
            model.flushRowExtensions(row)
            empties_node = model.addCut(row, forcecut=True)
            model.addPoolCut(row)
            model.releaseRow(row)
            if empties_node:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def conslock(self, constraint: Any, kind: Any, up: int, down: int) -> None:
        # Rows yet to come may hold any variable with either sign.
        for variable in self.program.variables:
            locked = variable if constraint.isOriginal() else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(locked, kind, up + down, up + down)

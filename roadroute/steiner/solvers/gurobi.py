"""Gurobi, on whichever licence gurobipy finds."""

import ctypes
import functools
import math
import re
import signal
import threading
from collections.abc import Callable
from pathlib import Path

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from roadroute.errors import SolverError
from roadroute.steiner.solvers.job import SolverJob, UnlicensedError
from roadroute.steiner.solvers.mip import Cut, MipResult

BUNDLED_LIMIT = 2000  # variables, and constraints
_FINISHED = (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF)


def solve(job: SolverJob) -> MipResult:
    """Solve the job, or raise UnlicensedError and leave in it what was found until then."""
    try:
        environment = gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        raise UnlicensedError(f"it has no usable licence ({str(error).rstrip('.')})") from error
    try:
        with environment, gp.Model(env=environment) as model:
            bundled = _is_bundled(model)
            if bundled and max(job.mip.rows.matrix.shape) > BUNDLED_LIMIT:
                raise UnlicensedError(f"the licence bundled with gurobipy stops at {BUNDLED_LIMIT:,} of each")
            if job.run.expired():
                return job.result("gurobi", finished=False)
            finished = _optimize(model, _load(model, job), job)
    except gp.GurobiError as error:
        if error.errno in (GRB.Error.NO_LICENSE, GRB.Error.SIZE_LIMIT_EXCEEDED):
            raise UnlicensedError("its licence does not hold the model") from error
        raise SolverError(f"Gurobi failed: {error}. Try --solver scip.") from error
    job.run.flags.bundled_licence |= bundled
    return job.result("gurobi", finished)


def _is_bundled(model: gp.Model) -> bool:
    """Gurobi does not say which licence it took, but it does say when that one ends."""
    for path in Path(gp.__file__).parent.rglob("gurobi.lic"):
        ends = re.search(r"EXPIRATION=(\d+)-(\d+)-(\d+)", path.read_text())
        if ends and int("".join(ends.groups())) == model.getAttr("LicenseExpiration"):
            return True
    return False


def _load(model: gp.Model, job: SolverJob) -> list[gp.Var]:
    mip, rows = job.mip, job.mip.rows
    kinds = np.where(mip.integer, GRB.INTEGER, GRB.CONTINUOUS)
    block = model.addMVar(len(kinds), lb=mip.lower, ub=mip.upper, obj=mip.objective, vtype=kinds)
    model.ModelSense = GRB.MAXIMIZE if mip.maximize else GRB.MINIMIZE
    model.ObjCon = mip.offset
    equal = rows.lower == rows.upper
    for sense, side, chosen in (
        ("=", rows.lower, equal),
        (">", rows.lower, ~equal),
        ("<", rows.upper, ~equal),
    ):
        picked = np.flatnonzero(chosen & np.isfinite(side))
        if len(picked):
            model.addMConstr(rows.matrix[picked], block, sense, side[picked])
    if job.best is not None:
        block.setAttr("Start", job.best)
    if job.priority is not None:
        block.setAttr("BranchPriority", job.priority)
    settings: dict[str, float] = {"MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-7}
    if job.separate:
        settings |= {"LazyConstraints": 1, "PreCrush": 1}
    if job.strict:
        settings |= {"IntFeasTol": 1e-9, "FeasibilityTol": 1e-9}
    if job.lean:
        settings["Heuristics"] = 0
    if job.cutoff is not None:
        settings["Cutoff"] = job.cutoff
    for name, value in settings.items():
        model.setParam(name, value)
    model.update()
    return model.getVars()


def _optimize(model: gp.Model, variables: list[gp.Var], job: SolverJob) -> bool:
    take_back, stopped = _keeper_of_ctrl_c(), threading.Event()

    def stop() -> None:
        stopped.set()
        model.terminate()

    def callback(_: gp.Model, where: int) -> None:
        try:
            take_back()
            _visit(model, variables, job, where)
        except BaseException as failure:
            job.failure = failure
            stop()

    job.watch(lambda: model.optimize(callback), stop)
    if model.Status not in (*_FINISHED, GRB.INTERRUPTED):
        raise SolverError(f"Gurobi gave up with status {model.Status}. Try --solver scip.")
    if model.Status == GRB.INTERRUPTED and not stopped.is_set():  # Ctrl-C came before the first callback
        signal.raise_signal(signal.SIGINT)
    if model.SolCount:
        job.found(np.array(model.getAttr("X", variables)))
    return model.Status in _FINISHED


def _keeper_of_ctrl_c() -> Callable[[], object]:
    """Gurobi 13 takes Ctrl-C for itself while it solves, and prints of it. This puts our handler back."""
    if GRB.VERSION_MAJOR > 13:
        return lambda: None
    # The signal module would do this only in the main thread.
    address, number = ctypes.c_void_p, ctypes.c_int
    ours = ctypes.PYFUNCTYPE(address, number)(("PyOS_getsig", ctypes.pythonapi))(signal.SIGINT)
    install = ctypes.PYFUNCTYPE(address, number, address)(("PyOS_setsig", ctypes.pythonapi))
    return functools.cache(lambda: install(signal.SIGINT, ours))  # once


def _visit(model: gp.Model, variables: list[gp.Var], job: SolverJob, where: int) -> None:
    def add(cuts: list[Cut]) -> None:
        for cut in cuts:
            level = gp.LinExpr(cut.coefficients.tolist(), [variables[j] for j in cut.columns])
            if math.isfinite(cut.lower):
                model.cbLazy(level >= cut.lower)
            if math.isfinite(cut.upper):
                model.cbLazy(level <= cut.upper)

    if where == GRB.Callback.MIP:
        job.bounded(model.cbGet(GRB.Callback.MIP_OBJBND))
    elif where == GRB.Callback.MIPSOL:
        values = np.array(model.cbGetSolution(variables))
        if cuts := job.cuts(values, True):
            add(cuts)
        elif not job.failure:
            job.found(values)
    elif where == GRB.Callback.MIPNODE:
        job.bounded(model.cbGet(GRB.Callback.MIPNODE_OBJBND))
        if (job.separate or job.improve) and model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL:
            values = np.array(model.cbGetNodeRel(variables))
            add(job.cuts(values, False))
            if (proposal := job.proposal(values)) is not None:
                model.cbSetSolution(variables, proposal.tolist())

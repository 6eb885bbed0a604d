"""Solving on the solver that was asked for, or for ``auto`` on the one that can."""

from collections.abc import Callable, Mapping

from roadroute.arrays import Floats, Ints
from roadroute.errors import SolverError, listing
from roadroute.steiner.run import Run
from roadroute.steiner.solvers.job import SolverJob, UnlicensedError
from roadroute.steiner.solvers.mip import Mip, MipResult, Separator


def solve_mip(
    mip: Mip,
    run: Run,
    *,
    start: Floats | None = None,
    separate: Separator | None = None,
    cutoff: float | None = None,
    improve: Callable[[Floats], Floats | None] | None = None,
    priority: Ints | None = None,
    lean: bool = False,
    strict: bool = False,
    scip_settings: Mapping[str, object] | None = None,
) -> MipResult:
    """Solve to a gap of zero, or until the run expires.

    Parameters
    ----------
    mip
        The program. Its objective and bound are reported to the run as they move.
    run
        Gives the solver and the time.
    start
        A value for every variable. If it is feasible, the result is no worse.
    separate
        Lazy constraints and cutting planes. It is called from another thread.
    cutoff
        Look only for better objectives. The status ``infeasible`` then says that there is none,
        though a solution that ties may be returned as ``optimal``.
    improve
        Given the LP values of a node, may return a solution. It is called from another thread.
    priority
        For each variable; those with the highest are branched on first.
    lean
        Switch off the solver's heuristics and most of its presolving, as suits a good start.
    strict
        Hold the rows to a billionth, not a millionth, at some cost in speed.
    scip_settings
        Further SCIP parameters, by name.
    """
    job = SolverJob(mip, run, separate, cutoff, improve, priority, lean, strict, scip_settings or {})
    if start is not None and mip.admits(start) and not job.cuts(start, True):
        job.found(start)
    if run.solver != "scip":
        from roadroute.steiner.solvers import gurobi

        try:
            return gurobi.solve(job)
        except UnlicensedError as cause:
            if run.solver == "gurobi":
                raise SolverError(_ways_out(mip, str(cause))) from None
    from roadroute.steiner.solvers import scip

    return scip.solve(job)


def _ways_out(mip: Mip, cause: str) -> str:
    return listing(
        f"Gurobi cannot solve this model of {len(mip.objective):,} variables and "
        f"{len(mip.rows):,} constraints: {cause}. Ways out:",
        [
            "use --solver scip, which has no size limit, or --solver auto, which moves to it when needed",
            "use a smaller model (--model auto or scf, without --no-reduce) or fewer stops",
            "install a full Gurobi licence and point GRB_LICENSE_FILE at it",
        ],
    )

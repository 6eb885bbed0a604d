import itertools
import math
import os
import signal
import threading

import gurobipy
import numpy as np
import pytest
from scipy import sparse

from roadroute.errors import SolverError
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import Cut, Mip, Rows, solve_lp, solve_mip

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("solver", ["gurobi", "scip"])


def binary(objective, matrix, lower, upper, **options):
    width = len(objective)
    rows = Rows(sparse.csr_array(np.array(matrix, float)), np.array(lower, float), np.array(upper, float))
    return Mip(
        np.array(objective, float), np.zeros(width), np.ones(width), np.ones(width, bool), rows, **options
    )


def knapsack():
    return binary([10, 7, 6], [[5, 3, 3]], [-math.inf], [7], maximize=True, offset=100)


def pick_one(width):
    return binary(np.arange(width) + 1, [np.ones(width)], [1], [math.inf])


def market_split():
    """Far too hard to finish; the last ten variables take up the slack."""
    weights = np.random.default_rng(0).integers(0, 100, (5, 45))
    half = weights.sum(axis=1) // 2
    mip = binary([0] * 45 + [1] * 10, np.hstack([weights, np.eye(5), -np.eye(5)]), half, half)
    mip.upper[45:] = 5000
    return mip, np.concatenate([np.zeros(45), half, np.zeros(5)])


def at_most_one_of_each_pair(values, integral):
    for pair in itertools.combinations(range(3), 2):
        yield Cut(np.array(pair), np.ones(2), upper=1)


@both
def test_solves_and_reports_in_silence(solver, capfd):
    seen = []
    run = Run(solver=solver, listener=seen.append)
    result = solve_mip(knapsack(), run)
    assert (result.status, result.objective, result.bound, result.solver) == ("optimal", 113, 113, solver)
    assert result.values.tolist() == [0, 1, 1]
    assert (seen[-1].objective, seen[-1].bound) == (113, 113)
    assert run.flags.bundled_licence == (solver == "gurobi")
    assert capfd.readouterr() == ("", "")


@both
def test_infeasible(solver):
    result = solve_mip(binary([1, 1], [[2, 2]], [1], [1.5]), Run(solver=solver))
    assert (result.status, result.values) == ("infeasible", None)


@both
@pytest.mark.parametrize("lean", [False, True])
def test_lazy_rows_bind_solutions_and_the_start(solver, lean):
    start = np.array([0.0, 1, 1])
    result = solve_mip(
        knapsack(), Run(solver=solver), start=start, separate=at_most_one_of_each_pair, lean=lean
    )
    assert (result.status, result.objective) == ("optimal", 110)


@both
def test_cutoff(solver):
    assert solve_mip(knapsack(), Run(solver=solver), cutoff=112.5).objective == 113
    result = solve_mip(knapsack(), Run(solver=solver), cutoff=113.5, start=np.zeros(3))
    assert (result.status, result.bound) == ("infeasible", 113.5)


@both
def test_a_fault_in_the_separator_is_not_swallowed(solver):
    with pytest.raises(ZeroDivisionError):
        solve_mip(knapsack(), Run(solver=solver), separate=lambda values, integral: 1 / 0)


@both
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_time_limit_gives_the_best_so_far(solver, seconds):
    mip, start = market_split()
    result = solve_mip(mip, Run(seconds, solver), start=start)
    assert result.status == "stopped"
    assert mip.admits(result.values)
    assert result.bound <= result.objective <= mip.value(start)


@both
def test_a_search_cut_short_keeps_its_gap(solver):
    # SCIP announces the incumbent as its bound while it frees the open nodes.
    def stop_early(values):
        run.flags.interrupted = next(relaxations) > 3

    (mip, start), relaxations, run = market_split(), itertools.count(), Run(solver=solver)
    result = solve_mip(mip, run, start=start, improve=stop_early, lean=True)
    assert (result.status, result.bound) == ("stopped", pytest.approx(0, abs=1e-6))


@both
def test_ctrl_c_gives_the_best_so_far(solver, capfd):
    mip, start = market_split()
    run = Run(solver=solver)
    previous = signal.signal(signal.SIGINT, lambda *_: setattr(run.flags, "interrupted", True))
    timer = threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT))
    try:
        timer.start()
        result = solve_mip(mip, run, start=start)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert (result.status, run.flags.interrupted) == ("stopped", True)
    assert mip.admits(result.values)
    assert capfd.readouterr() == ("", "")


def test_auto_moves_to_scip_past_the_bundled_licence():
    assert solve_mip(pick_one(2000), Run()).solver == "gurobi"
    run = Run()
    result = solve_mip(pick_one(2001), run)
    assert (result.solver, result.objective, run.flags.bundled_licence) == ("scip", 1, False)


def test_gurobi_gives_the_size_and_the_ways_out():
    with pytest.raises(SolverError, match=r"(?s)2,001 variables and 1 constraints.*--solver scip"):
        solve_mip(pick_one(2001), Run(solver="gurobi"))


def test_a_missing_or_expired_licence(monkeypatch):
    def refuse(**_):
        raise gurobipy.GurobiError(10009, "License expired")

    monkeypatch.setattr(gurobipy, "Env", refuse)
    assert solve_mip(knapsack(), Run()).solver == "scip"
    with pytest.raises(SolverError, match="License expired"):
        solve_mip(knapsack(), Run(solver="gurobi"))


def test_the_licence_gives_out_in_mid_solve(monkeypatch):
    def refuse(*_):
        raise gurobipy.GurobiError(10010, "Model too large for size-limited license")

    monkeypatch.setattr(gurobipy, "LinExpr", refuse)
    result = solve_mip(knapsack(), Run(), separate=at_most_one_of_each_pair)
    assert (result.solver, result.status, result.objective) == ("scip", "optimal", 110)


def test_relaxation(capfd):
    assert solve_lp(knapsack(), Run()).bound == pytest.approx(115)
    assert solve_lp(knapsack(), Run(), separate=at_most_one_of_each_pair).bound == pytest.approx(111.5)
    assert solve_lp(binary([1], [[1]], [2], [3]), Run()).status == "infeasible"
    assert solve_lp(knapsack(), Run(0)).status == "stopped"
    assert capfd.readouterr() == ("", "")


@both
def test_takes_a_solution_from_the_callers_heuristic(solver):
    mip, _ = market_split()
    planted = np.append(np.random.default_rng(1).integers(0, 2, 45), np.zeros(10))
    mip.rows.lower[:] = mip.rows.upper[:] = mip.rows.matrix @ planted
    result = solve_mip(
        mip, Run(20, solver), improve=lambda values: planted, priority=np.arange(55), lean=True
    )
    assert result.status == "optimal"
    assert result.values.tolist() == planted.tolist()

"""The working day, held to brute force."""

import contextlib

import pytest

from roadroute.errors import InfeasibleError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.run import Run
from roadroute.steiner.search import day
from roadroute.steiner.search.fleet import heuristic
from roadroute.steiner.search.incumbent import Incumbent
from tests.steiner.day_brute import best_day, random_day, rank_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(300))
def test_any_mix_of_rules_is_solved_and_proven(seed):
    problem = random_day(seed)
    best = best_day(problem)
    if best is None:
        with pytest.raises(InfeasibleError):
            solve_problem(problem, "auto", Run(solver="scip"))
        return
    result = solve_problem(problem, "auto", Run(solver="scip"))
    assert rank_of(problem, result) == pytest.approx(best)
    assert result.status == "optimal"


def test_without_the_enumeration_plans_are_nearly_all_best_and_bounds_hold(monkeypatch):
    monkeypatch.setattr(day, "MOST_STOPS", -1)
    monkeypatch.setattr(engine, "INTERPRETED_STEPS", 0)
    monkeypatch.setattr(heuristic, "_IDLE_ROUNDS", 1)
    hits, bounds = [], 0
    for seed in range(150):
        problem = random_day(seed)
        if (best := best_day(problem)) is None:
            continue
        result = solve_problem(problem, "auto", Run(solver="scip"))
        rank = rank_of(problem, result)
        hits.append(rank == pytest.approx(best))
        assert hits[-1] or result.status == "feasible", seed
        if result.bound is not None and rank[:2] == pytest.approx(best[:2]):
            sign, bounds = 1 if problem.goal == "cost" else -1, bounds + 1
            assert sign * result.bound <= sign * best[3] + 1e-6, seed
    assert sum(hits) >= 0.9 * len(hits)
    assert bounds >= len(hits) / 2


def test_no_relaxation_is_dearer_than_the_best_day(monkeypatch):
    bounds, prove = [], day.prove

    def relax_after_the_proof(problem, incumbent, run):
        prove(problem, incumbent, run)
        if incumbent.routes is not None and incumbent.rank[:2] == (0, 0):
            fresh = Incumbent(incumbent.instance, run)
            monkeypatch.setattr(fresh, "raise_bound", lambda bound, _: bounds.append(bound - incumbent.value))
            day.relax(problem, fresh, run)

    monkeypatch.setattr(day, "prove", relax_after_the_proof)
    for seed in range(300, 600):
        with contextlib.suppress(InfeasibleError):
            solve_problem(random_day(seed), "auto", Run(solver="scip"))
        assert max(bounds, default=0) <= 1e-6, seed
    assert len(bounds) > 100

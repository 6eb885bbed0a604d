"""A job with a time limit does not wait for a long compilation. Each script has an empty cache of its own."""

import os
import subprocess
import sys

import numpy as np
import pytest

from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.run import Flags, Run
from roadroute.steiner.search import ruin_recreate
from roadroute.steiner.search.tour import best_tour, first_run, heuristic
from roadroute.steiner.search.tour.heuristics.construction import first_incumbent
from roadroute.steiner.search.windows import sweep
from tests.reference import ROOT
from tests.steiner.brute import assert_exact
from tests.steiner.search.windows.cases import mixed_problem, town

pytestmark = pytest.mark.slow

_PREAMBLE = """
import sys
from pathlib import Path
import numpy as np
from filelock import FileLock
from numba.core import event
from roadroute.steiner.jit import engine
from roadroute.steiner.compilation import announcing_compilation
from roadroute.steiner.run import Run
from loops import rehearse, total

def call(run):
    job = engine.Engine()
    job.charge(engine.INTERPRETED_STEPS)
    with event.install_recorder("numba:compile") as recorder:
        result, awaited = job.call_long(total, run, (np.arange(5), 5), (np.arange(5), 3))
    return result, awaited, bool(recorder.buffer)

def finish():
    for compiler in engine._compilers.values():
        compiler.join()

def held_up():
    return FileLock(Path(engine._kernel(total)._cache.cache_path, "compiling.lock"))
"""
_LOOPS = """
def total(values, count):
    result = 0
    for index in range(count):
        result += values[index]
    return result

def rehearse():
    import numpy as np
    from roadroute.steiner.jit import engine
    engine._kernel(total)(np.arange(5), 5)
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "loops.py").write_text(_LOOPS)

    def run(text, **changes):
        own = {"NUMBA_CACHE_DIR": "kernels", "ROADROUTE_COMPILE": "", "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-c", _PREAMBLE + text]
        done = subprocess.run(
            command, env=os.environ | own | changes, capture_output=True, text=True, check=False
        )
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")

    return run


def test_a_loop_runs_as_plain_python_until_another_process_has_cached_it(script):
    script("""
heard = []
with held_up(), announcing_compilation(heard.append):
    assert call(Run(60)) == call(Run(60).share(0.5)) == (3, True, False)
finish()
assert call(Run(60)) == (10, False, False)
assert len(heard) == 1 and "a second may do better" in heard[0].message
""")


def test_a_loop_is_compiled_in_place_if_the_other_process_fails(script):
    script("""
with held_up():
    assert call(Run(60)) == (3, True, False)
    Path("loops.py").write_text("raise ImportError")
finish()
assert call(Run(60)) == (10, False, True)
""")


@pytest.mark.parametrize(("run", "mode"), [("Run().part(5)", ""), ("Run(60)", "wait")])
def test_a_job_without_a_limit_or_told_to_wait_compiles_in_place(script, run, mode):
    script(f"assert call({run}) == (10, False, True) and not engine._compilers", ROADROUTE_COMPILE=mode)


def test_a_proof_is_the_same_while_the_loops_are_awaited(monkeypatch):
    def call_long(_, loop, _run, _usual, meanwhile):
        return loop(*map(engine._viewed, meanwhile)), True

    monkeypatch.setattr(engine.Engine, "call_long", call_long)
    monkeypatch.setattr(ruin_recreate, "AWAITING_WORK", 1)
    monkeypatch.setattr(sweep, "STEPS_BETWEEN_POLLS", (20, 10**7))
    results = [assert_exact(mixed_problem(seed, stops=5)) for seed in range(30)]
    assert 0 < results.count(None) < 30


def test_a_rehearsal_is_compiled_by_another_process(script):
    script("""
with held_up():
    assert not engine.prepared(rehearse, Run(60)) and not engine.if_cached(rehearse)
finish()
with event.install_recorder("numba:compile") as recorder:
    assert engine.prepared(rehearse, Run(60)) and engine.if_cached(rehearse)
assert not recorder.buffer
""")


def test_the_rehearsal_calls_every_kernel_of_a_plain_tour(script):
    script(
        """
from roadroute.steiner.search.tour import best_tour, first_run, parity, pricing, shrinking
from roadroute.steiner.search.tour.heuristics import crossover, descent
def loaded():
    modules = crossover, descent, parity, pricing, shrinking
    return {(name, *k.signatures) for m in modules for name, k in vars(m).items() if hasattr(k, "signatures")}
first_run.rehearse()
before, cost = loaded(), np.random.default_rng(0).random((90, 90))
next(first_run.stopgap(cost, np.arange(90)))
assert all(best_tour(matrix, Run(solver="scip")).proven for matrix in (cost, cost + cost.T))
assert loaded() == before
""",
        NUMBA_CACHE_DIR=os.environ.get("NUMBA_CACHE_DIR", ""),
    )


def scattered(size):
    points = np.random.default_rng(size).random((size, 2))
    return np.linalg.norm(points[:, None] - points, axis=2) + np.maximum(points[:, None, 0] - points[:, 0], 0)


def test_a_plain_tour_is_improved_without_any_kernel(monkeypatch):
    monkeypatch.setattr(heuristic, "prepared", lambda *_: False)
    monkeypatch.setattr(first_run, "if_cached", lambda _: False)
    cost, random_state = scattered(60), np.random.get_state()[1].copy()
    found = best_tour(cost, Run(0, "scip", flags=Flags(time_limited=True)))
    assert (np.random.get_state()[1] == random_state).all()
    best = best_tour(cost, Run(solver="scip"))
    assert sorted(found.order) == list(range(1, 60)) and not found.proven
    assert found.bound <= best.cost <= found.cost < 1.05 * best.cost < first_incumbent(cost, Run()).value


def test_a_proven_tour_does_not_depend_on_the_wait(monkeypatch):
    answers, cost = iter([False, False, True]), np.ceil(10 * scattered(50))
    monkeypatch.setattr(heuristic, "prepared", lambda *_: next(answers))
    waited = best_tour(cost, Run(solver="scip", flags=Flags(time_limited=True)))
    assert waited.proven and waited == best_tour(cost, Run(solver="scip"))


@pytest.fixture
def search(monkeypatch):
    """Ruin and recreate, which seems to be waiting for the compiler."""
    search = ruin_recreate.RuinRecreate
    monkeypatch.setattr(search, "would_wait", lambda *_: True)
    monkeypatch.setattr(search, "awaited", staticmethod(lambda: True))
    return search


@pytest.mark.usefixtures("search")
def test_pyvrp_standing_in_changes_no_answer():
    for seed in range(120):
        assert_exact(mixed_problem(seed))


def test_pyvrp_fits_tight_windows_while_the_search_is_awaited(monkeypatch, search):
    monkeypatch.setattr(search, "descend", lambda self, run, *_: setattr(run.flags, "interrupted", True))
    result = solve_problem(town(20, 0, 30), "auto", Run(60))
    assert len(result.replays[0].services) == 20

"""Which compilations count against the time limit. The clock here moves only when a test moves it."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import pytest
from numba.extending import overload

import roadroute.steiner.jit.compiled  # noqa: F401 (it listens to numba)
from roadroute.steiner import compilation
from roadroute.steiner.compilation import announcing_compilation, compiling
from roadroute.steiner.run import Run


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(compilation, "time", clock)
    return clock


def test_each_run_counts_its_own_time_less_nested_compilations(clock):
    first = Run(10)
    clock.now += 1
    second, part = Run(10), first.part(5)
    with compiling():
        with compiling():
            clock.now += 30
        clock.now += 30
        assert first.remaining() == 9
    clock.now += 2
    assert [run.remaining() for run in (first, second, part)] == [7, 8, 3]


def test_numba_stops_the_clock_from_any_thread_and_is_announced_once(clock):
    def slow():
        raise NotImplementedError

    @overload(slow)
    def slow_to_compile():
        clock.now += 60
        return lambda: 1

    run, heard = Run(10), []
    with announcing_compilation(heard.append), ThreadPoolExecutor(1) as pool:
        assert pool.submit(numba.njit(lambda: slow() + 1)).result() == 2
    assert clock.now >= 160
    clock.now += 1
    assert run.remaining() == 9
    assert [(news.message.split()[0], news.notice) for news in heard] == [("Compiling", True)]


def test_the_clock_runs_again_after_a_compilation_that_failed(clock):
    run = Run(10)
    with pytest.raises(numba.TypingError):
        numba.njit(lambda: object())()
    clock.now += 4
    assert run.remaining() == 6


def test_a_brief_compilation_counts_once_the_job_has_a_plan(clock, monkeypatch):
    def left_after(*, brief):
        with compiling(brief=brief):
            clock.now += 2
        return run.remaining()

    monkeypatch.delenv("ROADROUTE_COMPILE")
    run = Run(10)
    run.report(bound=1)
    run.part(quiet=True).report(objective=3)  # of a subproblem
    assert left_after(brief=True) == 10
    run.share(0.5).report(objective=3)
    assert [left_after(brief=False), left_after(brief=True)] == [10, 8]

"""One solve in progress: what both solvers are given, and how they are watched."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.solvers.mip import Cut, Mip, MipResult, Separator

POLL_S = 0.05


class UnlicensedError(Exception):
    """Gurobi's licence is missing, has expired or does not hold the model."""


def supervise(
    work: Callable[[], object], stop: Callable[[], object], should_stop: Callable[[], bool]
) -> None:
    """Do ``work`` in a thread of its own, since signal handlers run only while this one is free."""
    failures: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    threading.Thread(target=guarded, name="roadroute-solver").start()
    try:
        while not done.wait(POLL_S):
            if should_stop():
                stop()
    finally:
        while not done.is_set():
            stop()
            done.wait(POLL_S)
    if failures:
        raise failures[0]


@dataclass
class SolverJob:
    """A program with its options, and the best that is known of it so far."""

    mip: Mip
    run: Run
    separate: Separator | None
    cutoff: float | None
    improve: Callable[[Floats], Floats | None] | None
    priority: Ints | None
    lean: bool
    strict: bool
    scip_settings: Mapping[str, object]
    best: Floats | None = None
    bound: float = field(init=False)
    failure: BaseException | None = None  # raised in a callback, where the solver would swallow it
    _reported: tuple[float | None, float | None] = (None, None)

    def __post_init__(self) -> None:
        self.bound = self.mip.no_bound

    @property
    def objective(self) -> float | None:
        return None if self.best is None else self.mip.value(self.best)

    def cuts(self, values: Floats, integral: bool) -> list[Cut]:
        """The separator's cuts that the point violates."""
        if self.separate is None or self.failure:
            return []
        point = self.mip.rounded(values) if integral else values
        try:
            return [cut for cut in self.separate(point, integral) if cut.cuts_off(point)]
        except BaseException as failure:
            self.failure = failure
            return []

    def proposal(self, values: Floats) -> Floats | None:
        """The solution, if any, that the caller's heuristic makes of a node's LP values."""
        if self.improve is None or self.failure:
            return None
        try:
            return self.improve(values)
        except BaseException as failure:
            self.failure = failure
            return None

    def found(self, values: Floats) -> None:
        """Keep a solution if it is the best yet."""
        values, sign = self.mip.rounded(values), -1 if self.mip.maximize else 1
        if self.objective is None or sign * self.mip.value(values) < sign * self.objective:
            self.best = values

    def bounded(self, bound: float) -> None:
        if abs(bound) < 1e19:  # the solvers' own infinities are finite
            self.bound = min(self.bound, bound) if self.mip.maximize else max(self.bound, bound)

    def watch(self, work: Callable[[], object], stop: Callable[[], object]) -> None:
        """Solve until done, out of time or interrupted, reporting progress on the way."""

        def should_stop() -> bool:
            self._report()
            return self.failure is not None or self.run.expired()

        supervise(work, stop, should_stop)
        failure, self.failure = self.failure, None  # the job may go on to another solver
        if failure:
            raise failure

    def result(self, solver: str, finished: bool) -> MipResult:
        """``finished`` says that the whole tree was searched."""
        objective, sign = self.objective, -1 if self.mip.maximize else 1
        limits = [sign * limit for limit in (objective, self.cutoff) if limit is not None]
        self.bound = sign * min([math.inf if finished else sign * self.bound, *limits])
        self._report()
        if not finished:
            return MipResult("stopped", self.best, objective, self.bound, solver)
        if objective != self.bound:
            return MipResult("infeasible", None, None, self.bound, solver)
        return MipResult("optimal", self.best, objective, self.bound, solver)

    def _report(self) -> None:
        state = self.objective, self.bound if math.isfinite(self.bound) else None
        if state != self._reported:
            self._reported = state
            self.run.report(*state)

"""The conditions of one solve: which solver, how long, and who is listening."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from roadroute.progress import Listener, Progress, silent
from roadroute.steiner.compilation import Stopwatch, told_to_wait

_AGES = 1e9  # seconds


class OutOfTime(Exception):
    """Ends a step that has nothing to show until it is done."""


@dataclass
class Flags:
    """What a run and all its parts have in common."""

    interrupted: bool = False  # Ctrl-C: finish with the best so far
    bundled_licence: bool = False  # Gurobi solved something on the licence in its wheel
    time_limited: bool = False  # the job has a time limit, and does not wait for a long compilation
    warnings: list[str] = field(default_factory=list)


class Run:
    """Methods poll :meth:`expired` several times a second, and :meth:`report` what they find."""

    def __init__(
        self,
        time_limit: float = math.inf,
        solver: str = "auto",
        reduce: bool = True,
        listener: Listener = silent,
        flags: Flags | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.solver = solver
        self.reduce = reduce
        self.listener = listener
        self.flags = flags or Flags(time_limited=time_limit < math.inf and not told_to_wait())
        self._on_plan: Callable[[], None] | None = None
        if clock is None:
            stopwatch = Stopwatch()
            clock = stopwatch.elapsed
            if (
                flags is None and self.flags.time_limited
            ):  # before there is a plan, counting could cost the plan
                self._on_plan = stopwatch.count_brief_compilations
        self._clock: Callable[[], float] = clock
        self._deadline = self._clock() + time_limit

    def remaining(self) -> float:
        """Seconds left; none after Ctrl-C."""
        return 0.0 if self.flags.interrupted else max(0.0, self._deadline - self._clock())

    def expired(self) -> bool:
        return self.remaining() <= 0

    def watch(self) -> None:
        """Raise OutOfTime if no time is left."""
        if self.expired():
            raise OutOfTime

    def part(self, seconds: float = math.inf, *, quiet: bool = False) -> "Run":
        """A run for one phase or subproblem, which ends no later than this one."""
        return self._within(seconds, self._clock, quiet=quiet)

    def share(self, share: float, *, quiet: bool = False) -> "Run":
        """A run for a phase that gets this share of the time left."""
        return self.part(share * self.remaining(), quiet=quiet)

    def until(self, over: Callable[[], bool]) -> "Run":
        """A run that, with its parts, is also out of time once ``over`` says so."""

        def clock() -> float:
            return self._clock() + _AGES * over()

        return self._within(_AGES / 2, clock, quiet=False)

    def _within(self, seconds: float, clock: Callable[[], float], *, quiet: bool) -> "Run":
        listener = silent if quiet else self.listener
        run = Run(min(seconds, self.remaining()), self.solver, self.reduce, listener, self.flags, clock)
        run._on_plan = None if quiet else self._on_plan
        return run

    def report(self, objective: float | None = None, bound: float | None = None) -> None:
        """Tell the listener of a better plan or bound, in terms of the problem's objective."""
        if objective is not None:
            self.sure_of_plan()
        self.listener(Progress("Solving", objective, bound))

    def sure_of_plan(self) -> None:
        """There will be a plan however little time is left, so brief compilations can count against it."""
        if self._on_plan:
            self._on_plan()

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search, as the time limit would; a second one aborts."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            self.flags.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

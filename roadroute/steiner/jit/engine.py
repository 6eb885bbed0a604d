"""Runs inner loops as plain Python while a job is small, and compiled once it is not.

Loading numba takes about a second, and compiling several more on first use, which is longer
than most small jobs take without it. The longest loops take up to a minute to compile, so a job with
a time limit leaves that to another process and goes on in plain Python meanwhile.
"""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from roadroute.steiner.compilation import NotCachedError, compiling, long_loop
from roadroute.steiner.run import Run

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

INTERPRETED_STEPS = 2_000_000  # a second or two of plain Python
OWN_SHARE = 0.2  # of those, before a loop is worth compiling even in a large job

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
_compilers: dict[Callable[..., Any], threading.Thread | None] = {}  # the latest in the background
_ordered: set[tuple[Callable[..., Any], object]] = set()  # from there, with the types of the arguments
_rehearsed: set[Callable[[], None]] = set()


def inlined(function: Function) -> Function:
    """Mark a helper of a loop. It allocates nothing."""
    _unregistered.append(function)
    return function


class Engine:
    """One job's loops. They index their arrays and nothing else, and give the same result either way."""

    def __init__(self) -> None:
        self.steps = 0
        self._own_steps: Counter[Callable[..., Any] | None] = Counter()

    def charge(self, steps: int, loop: Callable[..., Any] | None = None) -> None:
        """Count work, done or sure to come, against one loop or else against all."""
        self.steps += steps
        self._own_steps[loop] += steps

    def compiles(self, loop: Callable[..., Any]) -> bool:
        own = self._own_steps[loop] + self._own_steps[None]
        large = self.steps >= INTERPRETED_STEPS and own >= OWN_SHARE * INTERPRETED_STEPS
        return large or loop in _compiled

    def call(self, loop: Callable[..., Result], *arguments: object) -> Result:
        """Run a loop that is quick to compile."""
        if not self.compiles(loop):
            return loop(*map(_viewed, arguments))
        result: Result = _kernel(loop)(*arguments)
        return result

    def call_long(
        self, loop: Callable[..., Result], run: Run, usual: tuple[object, ...], meanwhile: tuple[object, ...]
    ) -> tuple[Result, bool]:
        """Run a loop that is slow to compile, and say whether it is still awaited.

        If so it took the arguments ``meanwhile``, which ask for no more than plain Python does in a moment.
        """
        if not self.compiles(loop):
            return self.call(loop, *usual), False
        time_limited = run.flags.time_limited
        while not (time_limited and awaited(loop)):
            try:
                with long_loop(cached_only=time_limited):
                    return self.call(loop, *usual), False
            except NotCachedError as missing:
                time_limited = _order(loop, partial(_cache, loop, missing.signature), missing)
        return loop(*map(_viewed, meanwhile)), True


def awaited(loop: Callable[..., Any]) -> bool:
    """Whether another process is compiling it."""
    compiler = _compilers.get(loop)
    return compiler is not None and compiler.is_alive()


def prepared(rehearsal: Callable[[], None], run: Run) -> bool:
    """Whether to use the kernels that ``rehearsal`` calls. If not, another process is compiling them."""
    while run.flags.time_limited and rehearsal not in _rehearsed:
        if awaited(rehearsal):
            return False
        try:
            with long_loop(cached_only=True):
                rehearsal()
            _rehearsed.add(rehearsal)
        except NotCachedError as missing:
            if not _order(rehearsal, rehearsal, missing):
                break
    return True


def if_cached(call: Callable[[], None]) -> bool:
    """Call a kernel unless it would have to be compiled, and say whether it ran."""
    with suppress(NotCachedError), long_loop(cached_only=True):
        call()
        return True
    return False


def _order(loop: Callable[..., Any], task: Callable[[], None], missing: NotCachedError) -> bool:
    """Have it compiled in the background. False if that has been tried, and left nothing in the cache."""
    from roadroute.steiner.jit import background

    with _lock:
        if awaited(loop):
            return True
        if (loop, missing.signature) in _ordered:
            return False
        _ordered.add((loop, missing.signature))
        with compiling():
            _compilers[loop] = background.start(task, missing.folder)
        return True


def _cache(loop: Callable[..., Any], signature: object) -> None:
    _kernel(loop).compile(signature)


def _viewed(value: Any) -> Any:
    """Python indexes a memoryview several times faster than it does an array."""
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    return value


def _kernel(loop: Callable[..., Any]) -> Any:
    """numba's dispatcher, which compiles or loads the loop when first called."""
    with _lock:
        if loop not in _compiled:
            from roadroute.steiner.jit.compiled import inline, kernel

            while _unregistered:
                inline(_unregistered.pop())
            _compiled[loop] = kernel(loop)
        return _compiled[loop]

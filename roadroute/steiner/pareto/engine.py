"""Runs inner loops as plain Python while a job is small, and compiled once it is not.

Loading numba takes about a second, and compiling several more on first use, which is longer
than most small jobs take without it.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

INTERPRETED_STEPS = 2_000_000  # about a second of plain Python

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}


def inlined(function: Function) -> Function:
    """Mark a helper of a loop. It allocates nothing. numba's cache watches the loop's file only."""
    _unregistered.append(function)
    return function


class Engine:
    """One job's loops. They index their arrays and nothing else, and give the same result either way."""

    def __init__(self) -> None:
        self.steps = 0

    def charge(self, steps: int) -> None:
        """Count work done, or about to be."""
        self.steps += steps

    def call(self, loop: Callable[..., Result], *arguments: object) -> Result:
        result: Result
        if self.steps < INTERPRETED_STEPS and loop not in _compiled:
            result = loop(*map(_viewed, arguments))
        else:
            result = _compile(loop)(*arguments)
        return result


def _viewed(value: Any) -> Any:
    """Python indexes a memoryview several times faster than it does an array."""
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    return value


def _compile(loop: Callable[..., Any]) -> Callable[..., Any]:
    with _lock:
        if loop not in _compiled:
            from numba.extending import register_jitable

            from roadroute.steiner.compiled import kernel

            while _unregistered:
                # Counting references to a helper's arrays would cost more than the helper.
                register_jitable(forceinline=True, _nrt=False)(_unregistered.pop())
            _compiled[loop] = kernel(loop)
        return _compiled[loop]

"""Inner loops that run as plain Python on small tasks, and compiled on the rest."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED_POINTS = 26  # up to here, importing numba takes longer than the loops do
_unregistered: list[Callable[..., Any]] = []


def inner(function: Function) -> Function:
    """Mark a function that compiled loops call. It must allocate no array."""
    _unregistered.append(function)
    return function


def suited(function: Function, points: int) -> Function:
    """The faster form of ``function`` for a task of this size."""
    return function if points <= INTERPRETED_POINTS else cast(Function, _compiled(function))


@cache
def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    from numba.extending import register_jitable

    from roadroute.steiner.compiled import kernel

    while _unregistered:
        register_jitable(_nrt=False)(_unregistered.pop())  # counting references would dominate the calls
    return kernel(function)

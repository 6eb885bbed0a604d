"""Inner loops compiled by numba. Importing this is slow, so small jobs must not reach it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from roadroute.steiner.run import STOPWATCH

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # nowhere to write the cache
        compiled = numba.njit(nogil=True)(function)
    return cast(Function, compiled)


class _PauseWhileCompiling(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        STOPWATCH.pause()

    def on_end(self, _: object) -> None:
        STOPWATCH.resume()


event.register("numba:compile", _PauseWhileCompiling())

"""Inner loops compiled by numba. Importing this is slow, so small jobs must not reach it."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from roadroute.steiner.compilation import cached_only_call, compiling
from roadroute.steiner.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL = {"nogil": True}
_HELPER = {"forceinline": True, "_nrt": False}  # counting references to its arrays would cost more than it


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    compiled = numba.njit(**_KERNEL)(function)
    with contextlib.suppress(RuntimeError, OSError):  # nowhere to write the cache
        # numba has no public way to give a function another cache.
        compiled._cache = KernelCache(function, (_KERNEL, _HELPER))  # noqa: SLF001
    return cast(Function, compiled)


def inline(helper: Function) -> Function:
    """Let kernels call a plain function that allocates nothing."""
    register_jitable(**_HELPER)(helper)
    return helper


def interpreted(compiled: Function) -> Function:
    """A kernel as plain Python. Its helpers should be inline ones, or they are compiled after all."""
    return cast(Function, cast(Any, compiled).py_func)


class _Compilations(event.Listener):  # type: ignore[misc]
    """numba compiles under one lock, so starts and ends pair up like brackets."""

    def __init__(self) -> None:
        self._under_way: list[contextlib.ExitStack] = []
        self._brief = False

    def on_start(self, started: event.Event) -> None:
        if not self._under_way:
            cache = getattr(started.data["dispatcher"], "_cache", None)
            self._brief = isinstance(cache, KernelCache) and cached_only_call.get() is None
        self._under_way.append(contextlib.ExitStack())
        self._under_way[-1].enter_context(compiling(brief=self._brief))

    def on_end(self, _: object) -> None:
        if self._under_way:  # else another library's compilation had begun before this was imported
            self._under_way.pop().close()


event.register("numba:compile", _Compilations())

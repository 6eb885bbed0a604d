"""Inner loops compiled by numba. Importing this is slow, so small jobs must not reach it."""

import contextlib
import functools
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from roadroute.steiner.compilation import cached_only_call, compiling

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL = {"nogil": True}
_HELPER = {"forceinline": True}
_UNCACHED = (
    f"roadroute cannot cache its compiled search with numba {numba.__version__}, so every run compiles it "
    "again. Upgrade roadroute, or install an older numba."
)
_cached: set[object] = set()

# What is private to numba may go in any release. That costs speed, and never the answer.
with contextlib.suppress(ImportError, AttributeError):
    from numba.core.cpu import CPUTargetOptions

    if hasattr(CPUTargetOptions, "_nrt"):
        _HELPER["_nrt"] = False  # counting references to a helper's arrays would cost more than it


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    compiled = numba.njit(**_KERNEL)(function)
    try:
        from roadroute.steiner.jit.kernel_cache import KernelCache

        # numba has no public way to give a function another cache.
        compiled._cache = KernelCache(function, (_KERNEL, _HELPER))  # noqa: SLF001
        _cached.add(function)
    except (RuntimeError, OSError):  # nowhere to write the cache
        pass
    except (ImportError, AttributeError, TypeError):
        _warn_once()
    return cast(Function, compiled)


@functools.cache
def _warn_once() -> None:
    warnings.warn(_UNCACHED, stacklevel=1)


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
            function = getattr(started.data["dispatcher"], "py_func", None)
            self._brief = function in _cached and cached_only_call.get() is None
        self._under_way.append(contextlib.ExitStack())
        self._under_way[-1].enter_context(compiling(brief=self._brief))

    def on_end(self, _: object) -> None:
        if self._under_way:  # else another library's compilation had begun before this was imported
            self._under_way.pop().close()


event.register("numba:compile", _Compilations())

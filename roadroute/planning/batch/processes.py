"""Worker processes that die alone. In an ordinary pool, one death fails every job that is not yet done."""

import contextlib
import os
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, Self

import loky

_temporary: list[Path] = []


def start_with_pipe(target: Callable[[Any], None]) -> tuple[Any, Any]:
    """A process that runs ``target(pipe)``, and our end of that pipe. Either end closes if its owner dies."""
    context = loky.backend.get_context("loky")
    ours, theirs = context.Pipe()
    process = context.Process(target=target, args=(theirs,))
    process.start()
    theirs.close()
    return process, ours


class SeparateProcesses:
    """Each worker is a pool of one, with its own thread. It is replaced if it dies, and dies with us."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "roadroute-worker")
        self._pools: dict[int, Any] = {}
        # Nothing is sent. The system closes our end however this process ends, and the workers see that.
        self._theirs, self._ours = loky.backend.get_context("loky").Pipe(duplex=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._theirs, self._ours:
            self._threads.shutdown(wait=False, cancel_futures=True)
            if failure:  # nobody will read the plans that are under way
                self._ours.close()
            self._threads.shutdown()
            for pool in self._pools.values():
                pool.shutdown()

    def submit(self, function: Callable[..., Any], /, *arguments: object) -> Future[Any]:
        return self._threads.submit(self._call, function, *arguments)

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        thread = threading.get_ident()
        if thread not in self._pools:
            # loky's workers, unlike the standard library's, need no __main__ guard in the user's script.
            self._pools[thread] = loky.ProcessPoolExecutor(1, initializer=_end_with, initargs=(self._theirs,))
        try:
            return self._pools[thread].submit(function, *arguments).result()
        except BrokenProcessPool:
            self._pools.pop(thread).shutdown()
            raise


def remove_if_orphaned(folder: Path) -> None:
    """In a worker: the caller's temporary folder, which it cannot remove if it is killed."""
    _temporary[:] = [folder]


def _end_with(pipe: Any) -> None:
    def wait() -> None:
        with contextlib.suppress(EOFError, OSError):
            pipe.recv_bytes()
        for folder in _temporary:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=wait, name="roadroute-lifeline", daemon=True).start()

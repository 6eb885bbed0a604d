"""Worker processes that die alone. In an ordinary pool, one death fails every job that is not yet done."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self

import loky


def start_with_pipe(target: Callable[[Any], None]) -> tuple[Any, Any]:
    """A process that runs ``target(pipe)``, and our end of that pipe. Either end closes if its owner dies."""
    context = loky.backend.get_context("loky")
    ours, theirs = context.Pipe()
    process = context.Process(target=target, args=(theirs,))
    process.start()
    theirs.close()
    return process, ours


class SeparateProcesses:
    """Each worker is a pool of one, fed by a thread of its own and replaced when it dies."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "roadroute-worker")
        self._pools: dict[int, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        for pool in self._pools.values():
            pool.shutdown()

    def submit(self, function: Callable[..., Any], /, *arguments: object) -> Future[Any]:
        return self._threads.submit(self._call, function, *arguments)

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        thread = threading.get_ident()
        if thread not in self._pools:
            # loky's workers, unlike the standard library's, need no __main__ guard in the user's script.
            self._pools[thread] = loky.ProcessPoolExecutor(1)
        try:
            return self._pools[thread].submit(function, *arguments).result()
        except BrokenProcessPool:
            self._pools.pop(thread).shutdown()
            raise

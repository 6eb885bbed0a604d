"""Compiles a loop into the cache, in a process of its own that may outlive the job."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_MOST_WAIT_S = 900  # for the lock, in case its holder is suspended
_DETACHED = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


def start(task: Callable[[], None], folder: Path) -> threading.Thread | None:
    """Do the task in the cache's folder. The thread ends with the process; None if there can be none."""
    if not Path(sys.executable or "").name.lower().startswith("python"):  # an application that embeds it
        return None
    environment = dict(os.environ)
    if chosen := environment.get("NUMBA_CACHE_DIR"):
        environment["NUMBA_CACHE_DIR"] = str(Path(chosen).absolute())
    try:
        with tempfile.TemporaryFile() as order:
            pickle.dump(task, order)
            order.seek(0)
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *(str(Path(entry).absolute()) for entry in sys.path)],
                stdin=order,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=folder,
                env=environment,
                start_new_session=True,
                creationflags=_DETACHED,
            )
    except (OSError, pickle.PicklingError):
        return None
    waiter = threading.Thread(target=process.wait, name="roadroute-compiler", daemon=True)
    waiter.start()
    return waiter


def serve() -> None:
    """The other process. One works at a time, and the next may find its loop in the cache."""
    from filelock import FileLock

    with FileLock("compiling.lock", timeout=_MOST_WAIT_S):
        pickle.load(sys.stdin.buffer)()

"""A search in a process of its own, which reports as it goes, stops when told and ends with the server."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from roadroute.app import days
from roadroute.app.prepared import Numbers, routes_of
from roadroute.errors import RoadrouteError, SolverError
from roadroute.loading import StreetMap
from roadroute.planning.batch.processes import start_with_pipe
from roadroute.planning.horizon import plan_in_hours
from roadroute.planning.networks import Networks
from roadroute.planning.pipeline import plan_on
from roadroute.planning.placing import Job
from roadroute.planning.plan import Plan
from roadroute.progress import Listener, Progress, silent
from roadroute.settings import Settings
from roadroute.steiner.compilation import announcing_compilation
from roadroute.steiner.run import Run
from roadroute.vroom.solving import answer_request

_GRACE_S, _IDLE_GRACE_S = 30.0, 1.0  # to hand in the best plan so far; and where none is known
_EARLY = "It was stopped before it had a plan."


class Worker:
    """Calls ``task(line, *arguments)`` in a new process."""

    def __init__(self, task: Callable[..., Any], *arguments: object) -> None:
        self._job = pickle.dumps((task, arguments))
        self._process, self._pipe = start_with_pipe(_serve)
        self._sending = threading.Lock()
        self._stopped = self._sent = False

    def result(self, listener: Listener = silent) -> Any:
        """Wait for what the task returns or raises."""
        try:
            self._pipe.send_bytes(self._job)
            with self._sending:
                self._sent = True
            while isinstance(news := self._pipe.recv(), Progress):
                listener(news)
        except (EOFError, OSError):
            raise SolverError(
                _EARLY if self._stopped else "The search died, perhaps for lack of memory."
            ) from None
        finally:
            with self._sending:
                self._pipe.close()
            self._process.join()
        if isinstance(news, Exception):
            raise news
        return news

    def stop(self) -> None:
        with self._sending, suppress(OSError):
            self._stopped = True
            if self._sent:
                self._pipe.send("stop")
            else:
                self._process.terminate()


class WorkerPipe:
    """The worker's end. A word from the server, or its death, ends the search as Ctrl-C would."""

    def __init__(self, pipe: Any) -> None:
        self._pipe, self._sending = pipe, threading.Lock()
        self._runs: list[Run] = []
        self._stopped = self._has_plan = False
        threading.Thread(target=self._watch, daemon=True).start()

    def send(self, news: object) -> None:
        self._has_plan |= isinstance(news, Progress) and news.objective is not None
        with self._sending, suppress(OSError):
            self._pipe.send(news)

    def starting(self, run: Run) -> None:
        self._runs.append(run)
        run.flags.interrupted |= self._stopped

    def _watch(self) -> None:
        with suppress(EOFError, OSError):
            self._pipe.recv()
        self._stopped = True
        for run in self._runs:
            run.flags.interrupted = True
        time.sleep(_IDLE_GRACE_S * bool(self._runs))
        time.sleep(_GRACE_S * self._has_plan)
        os._exit(1)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to pass on
    with suppress(EOFError, OSError):
        job = pipe.recv_bytes()
        line = WorkerPipe(pipe)
        task, arguments = pickle.loads(job)
        try:
            with announcing_compilation(line.send):
                line.send(task(line, *arguments))
        except RoadrouteError as error:
            line.send(error)
        except Exception as error:
            line.send(RoadrouteError(f"This is a bug in roadroute: {error!r}"))
            raise


def plan_day(
    line: WorkerPipe, streets: StreetMap, job: Job, number: Numbers, revision: int, path: Path
) -> None:
    def solve(networks: Networks, jobs: Sequence[Job]) -> list[Plan]:
        return [plan_on(networks, jobs[0], line.send, line.starting)]

    ((plan, _),) = plan_in_hours(streets, [job], solve, line.send)
    if plan.solving.interrupted and not plan.routes:
        raise SolverError(_EARLY)
    days.write(path, days.SearchOutcome(revision=revision, routes=routes_of(plan, number)))


def answer_vroom(
    _: WorkerPipe,
    request: object,
    streets: StreetMap | None,
    settings: Settings,
    geometry: bool,
    check: bool,
    notes: list[str],
) -> dict[str, Any]:
    return answer_request(request, streets, settings, geometry=geometry, check=check, notes=notes)

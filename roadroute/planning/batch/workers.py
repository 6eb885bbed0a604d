"""Running jobs on an executor, so that each worker gets the networks once."""

import functools
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import loky
import numpy as np

from roadroute.errors import SolverError
from roadroute.planning.batch.processes import SeparateProcesses, remove_if_orphaned
from roadroute.planning.networks import Networks
from roadroute.planning.pipeline import plan_on
from roadroute.planning.placing import Job
from roadroute.planning.plan import Plan
from roadroute.streets.network import Network

Answers = list[Plan | Exception]


class _OutOfSight(Exception):
    """The worker is on another machine, and cannot read the network's file."""


def run_jobs(networks: Networks, jobs: Sequence[Job], executor: Executor | None) -> Answers:
    """Each job's plan, or what it raised."""
    if executor is None:
        return _on_own_processes(networks, jobs, loky.cpu_count())
    client: Any = getattr(executor, "_client", executor)  # a Dask client, or the executor made from one
    if hasattr(client, "scatter"):
        return _on_dask(networks, jobs, client)
    if isinstance(executor, ThreadPoolExecutor):
        return _gather([executor.submit(_plan, networks, job) for job in jobs])
    # A broken pool takes no more work, and does not say which job broke it.
    count = getattr(executor, "_max_workers", 1)
    answers = _through_file(networks, jobs, executor)
    return _retried(jobs, answers, BrokenProcessPool, lambda lost: _on_own_processes(networks, lost, count))


def _on_own_processes(networks: Networks, jobs: Sequence[Job], count: int) -> Answers:
    with SeparateProcesses(count) as processes:
        return [_explained(answer, BrokenProcessPool) for answer in _through_file(networks, jobs, processes)]


def _on_dask(networks: Networks, jobs: Sequence[Job], client: Any) -> Answers:
    from distributed import KilledWorker

    def singly(lost: Sequence[Job]) -> Answers:
        return [_gather([client.submit(_plan, networks, job, pure=False)])[0] for job in lost]

    (shared,) = client.scatter([networks], broadcast=True, hash=False)
    answers = _gather([client.submit(_plan, shared, job, pure=False) for job in jobs])
    # Dask blames all that a dead worker held, and cancels the rest once the network's last copy is gone.
    answers = _retried(jobs, answers, (KilledWorker, CancelledError), singly)
    return [_explained(answer, KilledWorker) for answer in answers]


def _through_file(networks: Networks, jobs: Sequence[Job], executor: Executor | SeparateProcesses) -> Answers:
    def send(function: Callable[..., Plan], source: list[Path] | Networks, batch: Sequence[Job]) -> Answers:
        futures: list[Future[Plan]] = []
        try:
            for job in batch:
                futures.append(executor.submit(function, source, job))
        except BrokenProcessPool as error:
            return [*_gather(futures), *[error] * (len(batch) - len(futures))]
        return _gather(futures)

    every = (*networks.usable, *networks.at_best)
    with ExitStack() as stack:
        try:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="roadroute-")))
            files = {network: folder / f"{number}.npz" for number, network in enumerate(every)}
            for network, path in files.items():
                np.savez(path, allow_pickle=False, **network.to_arrays())
        except OSError:  # a full disk
            return send(_plan, networks, jobs)
        answers = send(_plan_from_files, [files[network] for network in every], jobs)
    return _retried(jobs, answers, _OutOfSight, lambda remote: send(_plan, networks, remote))


def _retried(
    jobs: Sequence[Job],
    answers: Answers,
    fault: type[Exception] | tuple[type[Exception], ...],
    run: Callable[[Sequence[Job]], Answers],
) -> Answers:
    failed = [job for job, answer in zip(jobs, answers, strict=True) if isinstance(answer, fault)]
    again = iter(run(failed) if failed else ())
    return [next(again) if isinstance(answer, fault) else answer for answer in answers]


def _explained(answer: Plan | Exception, death: type[Exception]) -> Plan | Exception:
    if not isinstance(answer, death):
        return answer
    error = SolverError(
        "The worker process died while planning this list, perhaps for want of memory. Try the list alone."
    )
    error.__cause__ = answer
    return error


def _gather(futures: Sequence["Future[Plan]"]) -> Answers:
    try:
        return [_answer(future) for future in futures]
    except (KeyboardInterrupt, SystemExit):
        for future in futures:
            future.cancel()
        raise


def _answer(future: "Future[Plan]") -> Plan | Exception:
    try:
        return future.result()
    except Exception as error:  # even a bug or a dead worker must not lose the other plans
        return error


def _plan(networks: Networks, job: Job) -> Plan:
    return plan_on(networks, job)


def _plan_from_files(paths: Sequence[Path], job: Job) -> Plan:
    remove_if_orphaned(paths[0].parent)
    loaded, count = {path: _load(path) for path in dict.fromkeys(paths)}, len(paths) // 2
    every = tuple(loaded[path] for path in paths)
    return _plan(Networks(every[:count], every[count:]), job)


@functools.lru_cache(maxsize=8)
def _load(path: Path) -> Network:
    try:
        with np.load(path) as arrays:
            return Network.from_arrays(dict(arrays))
    except OSError:
        raise _OutOfSight from None

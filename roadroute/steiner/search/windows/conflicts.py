"""Proves that stops cannot share a tour, and finds a small set of them to name."""

import math
from dataclasses import replace

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.engine import Engine
from roadroute.steiner.pareto import Paths
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import NEVER, Instance
from roadroute.steiner.search.windows.network import Network
from roadroute.steiner.search.windows.penalties import Penalties
from roadroute.steiner.search.windows.sweep import Sweeper
from roadroute.steiner.search.windows.tightening import MOST_POINTS, tighten
from roadroute.steiner.search.windows.untimed import overruns

FEW_STOPS = 12  # up to which labelling settles any subset at once
STEPS_PER_TEST = 3_000_000


class Conflicts:
    """Tests sets of tasks on their own, over the quickest ways between them and free of other limits.

    Leaving out stops never makes a tour late, so a set that fails here fails in every tour.
    """

    def __init__(self, instance: Instance, least_time: Floats, engine: Engine) -> None:
        tail, head = np.nonzero(np.isfinite(least_time))
        paths = Paths(tail, head, np.zeros(len(tail)), least_time[tail, head])
        self._instance = replace(instance, budget=NEVER, capacity=NEVER, prize=np.zeros(instance.size)).over(
            paths
        )
        self._engine = engine
        self._tasks = np.unique(instance.task[instance.required])[1:-1]

    def around(self, task: int, steps: int, run: Run) -> Ints | None:
        """A conflict among the tasks whose windows lie closest about this one's, if one can be proven."""
        instance, tasks = self._instance, self._tasks
        if not len(tasks):
            return None
        earliest, latest = instance.earliest, np.minimum(instance.latest, 1e12)
        span = np.maximum(latest[tasks], latest[task]) - np.minimum(earliest[tasks], earliest[task])
        order = np.lexsort((tasks != task, span))
        whole_spans = np.flatnonzero(np.diff(span[order], append=np.inf) > 0) + 1
        sizes = {min(len(tasks), round(1.5**power)) for power in range(1, 20)}
        sizes |= {int(whole_spans[np.searchsorted(whole_spans, size)]) for size in sizes}
        for size in sorted(sizes):
            affordable = size**3 <= steps and not run.expired()
            if affordable and self._clash(tasks[order[:size]], steps // 8, run):
                return tasks[order[:size]]
        return None

    def smallest(self, tasks: Ints | None, run: Run) -> Ints | None:
        """Shrink a proven conflict, or else all the tasks if they are one, while time allows."""
        if tasks is None:
            tasks = self._tasks
            if not self._clash(tasks, 10 * STEPS_PER_TEST, run):
                return None
        instance = self._instance
        tasks = tasks[np.argsort(instance.earliest[tasks] - instance.latest[tasks], kind="stable")]
        chunk = len(tasks)
        while chunk > 1:
            chunk, at = (chunk + 1) // 2, 0
            while at < len(tasks) and not run.expired():
                fewer = np.delete(tasks, slice(at, at + chunk))
                if self._clash(fewer, STEPS_PER_TEST, run):
                    tasks = fewer
                else:
                    at += chunk
        return np.sort(tasks)

    def points(self, tasks: Ints) -> Ints:
        """The points of these tasks, and all that those must follow."""
        chosen = np.isin(self._instance.task, tasks)
        while (leaders := self._instance.after[chosen].any(axis=0) & ~chosen).any():
            chosen |= np.isin(self._instance.task, self._instance.task[leaders])
        return np.flatnonzero(chosen)

    def _clash(self, tasks: Ints, steps: int, run: Run) -> bool:
        """True only with a proof."""
        points = np.union1d(self.points(tasks), [0, self._instance.size - 1])
        instance = tighten(self._instance.among(points), run)
        if instance.hopeless.any():
            return True
        if instance.size > MOST_POINTS:
            return False
        network = Network(instance)
        sweeper = Sweeper(network, network.forward, network.whole_memory(), self._engine, run)
        prices = Penalties(np.zeros(instance.size + 2), (1.0, 1.0)).prices(
            network, network.forward, exact=True
        )
        swept = sweeper.sweep(prices, None, math.inf, steps)
        if swept.whole:
            return not swept.legs
        return len(tasks) > FEW_STOPS and overruns(instance, run.part(run.remaining() / 10))

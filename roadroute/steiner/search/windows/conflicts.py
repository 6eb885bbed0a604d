"""Proves that stops cannot share a tour, and finds a small set of them to name."""

import math
from dataclasses import replace

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import MOST_POINTS, NEVER, Instance
from roadroute.steiner.search.tightening import tighten
from roadroute.steiner.search.windows.network import LabelGraph
from roadroute.steiner.search.windows.penalties import Penalties
from roadroute.steiner.search.windows.sweep import Sweeper
from roadroute.steiner.search.windows.untimed import overruns

FEW_STOPS = 12  # up to which labelling settles any subset at once
STEPS_PER_TEST = 3_000_000


class Conflicts:
    """Tests sets of groups on their own, over the quickest ways between them and free of other limits.

    Leaving out stops never makes a tour late, so a set that fails here fails in every tour.
    """

    def __init__(self, instance: Instance, engine: Engine) -> None:
        tail, head = np.nonzero(np.isfinite(instance.least_time))
        driving = np.maximum(instance.least_time[tail, head] - instance.service[tail], 0.0)
        roomy = (instance.types[0]._replace(capacities=(NEVER,)),)
        free = replace(instance, budget=NEVER, types=roomy, prize=np.zeros(instance.size))
        self._instance = free.over(Paths(tail, head, np.zeros(len(tail)), driving))
        self._engine = engine
        self._groups = np.unique(instance.group[instance.required])[1:-1]

    def around(self, group: int, steps: int, run: Run) -> Ints | None:
        """A conflict among the groups whose windows lie closest about this one's, if one can be proven."""
        instance, groups = self._instance, self._groups
        if not len(groups):
            return None
        earliest, latest = instance.earliest, np.minimum(instance.latest, 1e12)
        span = np.maximum(latest[groups], latest[group]) - np.minimum(earliest[groups], earliest[group])
        order = np.lexsort((groups != group, span))
        whole_spans = np.flatnonzero(np.diff(span[order], append=np.inf) > 0) + 1
        sizes = {min(len(groups), round(1.5**power)) for power in range(1, 20)}
        sizes |= {int(whole_spans[np.searchsorted(whole_spans, size)]) for size in sizes}
        for size in sorted(sizes):
            affordable = size**3 <= steps and not run.expired()
            if affordable and self._clash(groups[order[:size]], steps // 8, run):
                return groups[order[:size]]
        return None

    def smallest(self, groups: Ints | None, run: Run) -> Ints | None:
        """Shrink a proven conflict, or else all the groups if they are one, while time allows."""
        if groups is None:
            groups = self._groups
            if not self._clash(groups, 10 * STEPS_PER_TEST, run):
                return None
        instance = self._instance
        groups = groups[np.argsort(instance.earliest[groups] - instance.latest[groups], kind="stable")]
        chunk = len(groups)
        while chunk > 1:
            chunk, at = (chunk + 1) // 2, 0
            while at < len(groups) and not run.expired():
                fewer = np.delete(groups, slice(at, at + chunk))
                if self._clash(fewer, STEPS_PER_TEST, run):
                    groups = fewer
                else:
                    at += chunk
        return np.sort(groups)

    def points(self, groups: Ints) -> Ints:
        """The points of these groups, and all that those must follow."""
        chosen = np.isin(self._instance.group, groups)
        while (leaders := self._instance.before[:, chosen].any(axis=1) & ~chosen).any():
            chosen |= np.isin(self._instance.group, self._instance.group[leaders])
        return np.flatnonzero(chosen)

    def _clash(self, groups: Ints, steps: int, run: Run) -> bool:
        """True only with a proof."""
        points = np.union1d(self.points(groups), [0, self._instance.size - 1])
        instance = tighten(self._instance.among(points), run)
        if instance.hopeless.any():
            return True
        if instance.size > MOST_POINTS:
            return False
        network = LabelGraph(instance)
        sweeper = Sweeper(network, network.forward, network.whole_memory(), self._engine, run)
        prices = Penalties(np.zeros(instance.size + 2), (1.0, 1.0)).prices(
            network, network.forward, exact=True
        )
        swept = sweeper.sweep(prices, None, math.inf, steps)
        if swept.whole:
            return not swept.legs
        return len(groups) > FEW_STOPS and overruns(instance, run.part(run.remaining() / 10))

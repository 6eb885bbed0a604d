"""Subgradient ascent on the penalties, over relaxed walks whose memory grows where they loop."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.pareto.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import Instance
from roadroute.steiner.search.windows.network import Memory, Network
from roadroute.steiner.search.windows.penalties import Penalties, blind_table
from roadroute.steiner.search.windows.standing import Standing
from roadroute.steiner.search.windows.sweep import Sweeper

MOST_PASSES = 150
PATIENCE = 5  # passes without a better bound before the step is shortened
STEPS_PER_LEVEL = 10_000  # what a level costs outside the inner loop, once that is compiled


class Ascent:
    """Keeps the best penalties, and the memory and grain of time that they were tuned for."""

    def __init__(self, instance: Instance, standing: Standing, engine: Engine) -> None:
        self.penalties = Penalties.guess(instance)
        self.near = np.eye(instance.size, dtype=bool)
        hops = instance.least(instance.legs.time).min(axis=1)
        self.grain = 2 * float(hops[np.isfinite(hops)].sum()) / instance.size
        self._standing, self._engine = standing, engine
        self._neighbours, self._stride = 2, 1.0

    def climb(self, network: Network, steps: int, run: Run) -> None:
        instance, standing, side = network.instance, self._standing, network.backward
        last_step = self._engine.steps + steps
        self.penalties = penalties = self.penalties.moved(instance, np.zeros(instance.size + 2))
        sweeper = self._sweeper(network, run)
        best, stalled, direction = -math.inf, 0, np.zeros(instance.size + 2)
        passes = min(MOST_PASSES, 2 + steps // (STEPS_PER_LEVEL * network.most))
        for done in range(passes):
            prices = penalties.prices(network, side, exact=False, grain=self.grain)
            swept = sweeper.sweep(
                prices, blind_table(network, prices), standing.cutoff, last_step - self._engine.steps
            )
            standing.raise_bound(swept.bound)
            if not swept.whole or standing.settled:
                break
            points = np.append(0, instance.legs.head[swept.legs])
            standing.offer(points.tolist())
            if swept.bound > best:
                self.penalties, best, stalled = penalties, swept.bound, 0
            elif (stalled := stalled + 1) == PATIENCE:
                self._stride, stalled = 0.6 * self._stride, 0
            slope = penalties.slope(instance, swept.legs)
            if not slope.any() or self._stride < 0.01:
                break
            direction = slope + 0.6 * direction
            penalties = penalties.moved(instance, self._step(swept.bound, best, direction))
            if self._remember_loops(instance.task[points]):
                sweeper = self._sweeper(network, run)
        if swept.whole and (done > 30 or done + 1 < passes):  # there is effort to spare
            self._neighbours, self.grain = self._neighbours + 2, self.grain / 2
        self._stride = max(self._stride, 0.3)

    def _sweeper(self, network: Network, run: Run) -> Sweeper:
        return Sweeper(network, network.backward, Memory(network.chain, self.near), self._engine, run)

    def _step(self, bound: float, best: float, direction: Floats) -> Floats:
        """Polyak's step, aimed at the best tour unless that is far off or missing."""
        reach = 0.2 * max(abs(best), self.penalties.units[0] * self._standing.instance.cost_weight, 1e-3)
        target = min(self._standing.cutoff, best + reach)
        return self._stride * (target - bound) / max(float(direction @ direction), 1.0) * direction

    def _remember_loops(self, tasks: Ints) -> bool:
        """Forbid the walk's shortest loops, by having the tasks on each remember the one served twice."""
        last_seen: dict[int, int] = {}
        loops = []
        for at, task in enumerate(tasks.tolist()):
            if task in last_seen:
                loops.append((at - last_seen[task], at, task))
            last_seen[task] = at
        grown = False
        for length, at, task in sorted(loops):
            between = tasks[at - length + 1 : at]
            between = between[~self.near[between, task]]
            if length <= self._neighbours + 1 and (self.near[between].sum(axis=1) <= self._neighbours).all():
                self.near[between, task], grown = True, True
        return grown

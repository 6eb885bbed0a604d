"""Subgradient ascent on the penalties, over relaxed walks whose memory grows where they loop."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.windows.network import GroupMemory, LabelGraph
from roadroute.steiner.search.windows.penalties import Penalties
from roadroute.steiner.search.windows.sweep import Sweeper

MOST_PASSES, ENOUGH_PASSES = 300, 40
PATIENCE = 6  # passes without a better bound before the step is shortened
STEPS_PER_LEVEL = 10_000  # what a level costs outside the inner loop, once that is compiled
LEG_GRAIN = 1 / 8  # of the grain of labels


def _first_grain(instance: Instance) -> float:
    """A couple of legs, or more where the windows are so wide that labels would differ in many times."""
    hops = instance.extremes.time.min(axis=1)
    day = float(hops[np.isfinite(hops)].sum())
    widths = np.clip(instance.latest - instance.earliest, 0, 2 * day)
    return max(2 * day / instance.size, float(np.median(widths)) / 10)


class Ascent:
    """Keeps the best penalties, and the memory and grain of time that they were tuned for."""

    def __init__(self, instance: Instance, incumbent: Incumbent, engine: Engine) -> None:
        self.penalties = Penalties.guess(instance)
        self.near = np.eye(instance.size, dtype=bool)
        self.grain = _first_grain(instance)
        self._incumbent, self._engine = incumbent, engine
        self._neighbours, self._stride, self._passes = 3, 0.5, 0

    @property
    def has_settled(self) -> bool:
        """Whether the last climb had the passes to get near the best penalties."""
        return self._passes >= ENOUGH_PASSES // 4

    def climb(self, network: LabelGraph, steps: int, run: Run) -> bool:
        """Improve the penalties for about so many steps, and say whether that allowed even one pass."""
        instance, incumbent, engine = network.instance, self._incumbent, self._engine
        if self._passes >= ENOUGH_PASSES:  # the last climb had effort to spare
            self._neighbours, self.grain = self._neighbours + 2, self.grain / 2
        self._stride, self._passes = max(self._stride, 0.2), 0
        last_step, side = engine.steps + steps, network.backward.coarse(LEG_GRAIN * self.grain)
        self.penalties = penalties = self.penalties.moved(instance, np.zeros(instance.size + 2))
        best, stalled, direction = -math.inf, 0, np.zeros(instance.size + 2)
        sweeper = None
        for _ in range(min(MOST_PASSES, 5 + steps // (STEPS_PER_LEVEL * network.most))):
            sweeper = sweeper or Sweeper(network, side, GroupMemory(network.chain, self.near), engine, run)
            prices = penalties.prices(network, side, exact=False, grain=self.grain)
            swept = sweeper.sweep(prices, None, incumbent.cutoff, last_step - engine.steps)
            incumbent.raise_bound(swept.bound)
            if not swept.whole or incumbent.proven:
                break
            self._passes += 1
            points = np.append(0, instance.legs.head[swept.legs])
            incumbent.offer_legs(instance, swept.legs)
            if swept.bound > best:
                self.penalties, best, stalled = penalties, swept.bound, 0
            elif (stalled := stalled + 1) == PATIENCE:
                self._stride, stalled = 0.6 * self._stride, 0
            slope = penalties.slope(instance, swept.legs)
            if not slope.any() or self._stride < 0.01:
                self._passes += ENOUGH_PASSES
                break
            direction = slope + 0.7 * direction
            penalties = penalties.moved(instance, self._step(best, direction))
            if self._remember_loops(instance.group[points]):
                sweeper = None
        return self._passes > 0

    def _step(self, best: float, direction: Floats) -> Floats:
        """Polyak's step, aimed at the best tour unless that is far off or missing."""
        scale = max(abs(best), self.penalties.units[0] * self._incumbent.instance.cost_weight, 1e-3)
        rise = min(self._incumbent.cutoff - best, 0.3 * scale)
        return self._stride * rise / max(float(direction @ direction), 1.0) * direction * 3

    def _remember_loops(self, groups: Ints) -> bool:
        """Forbid the walk's shortest loops, by having the groups on each remember the one served twice."""
        last_seen: dict[int, int] = {}
        loops = []
        for at, group in enumerate(groups.tolist()):
            if group in last_seen:
                loops.append((at - last_seen[group], at, group))
            last_seen[group] = at
        grown = False
        for length, at, group in sorted(loops):
            between = groups[at - length + 1 : at]
            between = between[~self.near[between, group]]
            if length <= self._neighbours + 1 and (self.near[between].sum(axis=1) <= self._neighbours).all():
                self.near[between, group], grown = True, True
        return grown

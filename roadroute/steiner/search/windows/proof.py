"""Closes the gap: tunes the penalties, climbs a ladder of relaxations, and ends in the exact search."""

import math

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.tightening import tighten
from roadroute.steiner.search.windows.ascent import LEG_GRAIN, Ascent
from roadroute.steiner.search.windows.clusters import find_clusters
from roadroute.steiner.search.windows.labels import Completions
from roadroute.steiner.search.windows.network import GroupMemory, LabelGraph
from roadroute.steiner.search.windows.sweep import Sweeper, Swept

# Each rung adds so many nearest neighbours to the ascent's memory, and keeps this share of its grain.
RUNGS = ((0, 1.0), (2, 0.5), (4, 0.25), (7, 0.1), (10, 0.0), (14, 0.0), (19, 0.0))
CLUSTER_GAP = 0.02  # left by the penalties, beyond which it pays to count visits to clusters
NARROWEST_BEAM = 5
STEPS_PER_LEG = 6  # in an exact pass, for each unit of the beam's width


class Proof:
    """Each attempt takes a few times the steps it is given, and leaves its penalties to the next."""

    def __init__(self, instance: Instance, incumbent: Incumbent, engine: Engine, exact: bool = True) -> None:
        """Unless ``exact``, only relaxations give bounds, and the exact search just offers tours."""
        self._exactly = exact
        self.places = np.ones((instance.size, instance.size), dtype=bool)  # see `Sweeper.used_places`
        self.exhausted = False  # the last attempt searched its instance in full
        self._incumbent, self._engine = incumbent, engine
        self._clusters: list[Ints] = []
        self._ascent = Ascent(instance, incumbent, engine)

    def attempt(self, instance: Instance, steps: int, run: Run) -> Instance:
        """Returns the part of the instance that may still hold a better tour."""
        incumbent = self._incumbent
        if not self._clusters and self._ascent.has_settled and incumbent.gap > CLUSTER_GAP:
            self._clusters = find_clusters(instance)
        network = LabelGraph(instance, self._clusters)
        table, legs, self.exhausted = None, None, False
        # Where the penalties have left a wide gap, more memory does more for the bound than more tuning.
        tuning, climbing = (steps, 4 * steps) if self._clusters else (2 * steps, steps)
        if self._ascent.climb(network, tuning, run) and not incumbent.proven:
            table, legs = self._ladder(network, climbing, run)
        if not (incumbent.proven or self.exhausted or run.expired()):
            self._exact(network, table, steps if table else steps // 4, run)
        if legs is not None and not incumbent.proven:
            instance = tighten(instance.keeping(legs), run)
            if instance.hopeless.any():
                incumbent.raise_bound(incumbent.cutoff)
        return instance

    def _ladder(self, network: LabelGraph, steps: int, run: Run) -> tuple[Completions | None, Bools | None]:
        """Passes from alternate ends, each remembering more and pruned by the one before.

        Returns the last table from the far end, and the legs that a better tour may still drive.
        """
        ascent, engine = self._ascent, self._engine
        table = completions = legs = None
        last_step = engine.steps + steps
        for rung, (neighbours, share) in enumerate(RUNGS):
            grain = share * ascent.grain
            side = (network.forward if rung % 2 else network.backward).coarse(LEG_GRAIN * grain)
            memory = GroupMemory(network.chain, ascent.near | (network.closeness <= neighbours))
            sweeper = Sweeper(network, side, memory, engine, run)
            swept = self._pass(sweeper, table, grain=grain, steps=last_step - engine.steps)
            if not swept.whole or self._incumbent.proven:
                break
            table, legs = sweeper.table(swept), sweeper.used_legs()
            self.places &= sweeper.used_places(swept)
            if not side.forward:
                completions = table
            if rung % 4 == 0:  # a better tour makes every later pass smaller, and a proof ends them
                self._exact(network, completions, steps // 8, run)
                if self.exhausted or self._incumbent.proven:
                    break
        return completions, legs

    def _exact(self, network: LabelGraph, table: Completions | None, steps: int, run: Run) -> None:
        """Exact while a level's labels fit the beam, and a heuristic with a bound beyond that."""
        sweeper = Sweeper(network, network.forward, network.whole_memory(), self._engine, run)
        width = max(steps // (STEPS_PER_LEG * len(network.forward.legs) + 1), NARROWEST_BEAM)
        self.exhausted |= self._pass(sweeper, table, width=min(width, sweeper.widest)).whole

    def _pass(
        self,
        sweeper: Sweeper,
        table: Completions | None,
        grain: float = 0.0,
        steps: float = math.inf,
        width: float = math.inf,
    ) -> Swept:
        incumbent, network = self._incumbent, sweeper.network
        prices = self._ascent.penalties.prices(network, sweeper.side, exact=sweeper.memory.exact, grain=grain)
        swept = sweeper.sweep(prices, table, incumbent.cutoff, steps, width)
        incumbent.offer_legs(network.instance, swept.legs)
        if sweeper.memory.exact and not self._exactly:
            return Swept()
        incumbent.raise_bound(swept.bound)
        return swept

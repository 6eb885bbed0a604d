"""Closes the gap: tunes the penalties, climbs a ladder of relaxations, and ends in the exact search."""

import math

import numpy as np

from roadroute.arrays import Bools
from roadroute.steiner.pareto.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.ascent import Ascent
from roadroute.steiner.search.windows.instance import Instance
from roadroute.steiner.search.windows.labels import Completions
from roadroute.steiner.search.windows.network import Memory, Network, Side
from roadroute.steiner.search.windows.penalties import blind_table
from roadroute.steiner.search.windows.standing import Standing
from roadroute.steiner.search.windows.sweep import Sweeper, Swept
from roadroute.steiner.search.windows.tightening import tighten

RUNGS = ((0, 1.0), (2, 0.5), (4, 0.25), (7, 0.1), (10, 0.0), (14, 0.0), (19, 0.0))  # neighbours, grain


class Proof:
    """Each attempt takes about as many steps as it is given, and leaves the next one a smaller instance."""

    def __init__(self, instance: Instance, standing: Standing, engine: Engine) -> None:
        self.exhausted = False  # the instance has been searched in full
        self._instance, self._standing, self._engine = instance, standing, engine
        self._ascent = Ascent(instance, standing, engine)

    def attempt(self, steps: int, run: Run) -> None:
        network = Network(self._instance)
        self._ascent.climb(network, steps, run)
        if self._standing.settled or run.expired():
            return
        cutoff = self._standing.cutoff
        table, legs = self._ladder(network, steps, run)
        if not self._standing.settled:
            self._exact(network, table, steps, run)
        if legs is not None and not self._standing.settled:
            self._instance = tighten(self._instance.keeping(legs), run)
            if self._instance.hopeless.any():
                self._standing.raise_bound(cutoff)
                self.exhausted = True

    def _ladder(self, network: Network, steps: int, run: Run) -> tuple[Completions, Bools | None]:
        """Passes from alternate ends, each remembering more and pruned by the one before.

        Returns the last table from the far end, and the legs that a better tour may still drive.
        """
        ascent, standing = self._ascent, self._standing
        side, legs = network.backward, None
        table = completions = blind_table(network, ascent.penalties.prices(network, side, exact=False))
        last_step = self._engine.steps + steps
        for rung, (neighbours, grain) in enumerate(RUNGS):
            memory = Memory(network.chain, ascent.near | (network.closeness <= neighbours))
            sweeper, swept = self._pass(
                network, side, memory, grain, table, last_step - self._engine.steps, run
            )
            if not swept.whole or standing.settled:
                break
            table, legs = sweeper.table(swept), sweeper.used_legs()
            if not side.forward:
                completions = table
            if rung == 0:  # a better tour makes every later pass smaller
                self._exact(network, completions, steps // 8, run)
            side = network.backward if side.forward else network.forward
        return completions, legs

    def _exact(self, network: Network, table: Completions, steps: int, run: Run) -> None:
        """Exact while a level's labels fit the beam, and a heuristic with a bound beyond that."""
        swept = self._pass(network, network.forward, network.whole_memory(), 0.0, table, steps, run)[1]
        self.exhausted |= swept.whole

    def _pass(
        self,
        network: Network,
        side: Side,
        memory: Memory,
        grain: float,
        table: Completions,
        steps: int,
        run: Run,
    ) -> tuple[Sweeper, Swept]:
        standing = self._standing
        sweeper = Sweeper(network, side, memory, self._engine, run)
        prices = self._ascent.penalties.prices(
            network, side, exact=memory.exact, grain=grain * self._ascent.grain
        )
        if memory.exact:
            width = np.clip(steps // (4 * len(side.legs) + 1), 5, sweeper.widest)
            swept = sweeper.sweep(prices, table, standing.cutoff, math.inf, width)
        else:
            swept = sweeper.sweep(prices, table, standing.cutoff, steps)
        standing.offer([0, *network.instance.legs.head[swept.legs].tolist()])
        standing.raise_bound(swept.bound)
        return sweeper, swept

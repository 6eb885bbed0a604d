"""The heuristic, on a second core.

Its stages are the same on every run, and the proof takes their tours only at set points, waiting if it must.
So a proven tour does not depend on which thread was ahead.
"""

import math
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import TYPE_CHECKING

from roadroute.arrays import Ints
from roadroute.steiner.jit.engine import Engine, prepared
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.tour.cuts import SMALL
from roadroute.steiner.search.tour.heuristics.construction import (
    cycle_of,
    length,
    offer_cycle,
)

if TYPE_CHECKING:
    from roadroute.steiner.search.tour.heuristics.evolution import Evolution

POLL_S = 0.05
LEAST_PIECES = 4  # of the stopgap, even out of time: the first tour is a poor one
SMALL_TURNS = 6  # of ruin and recreate, which needs no compiler, in the first stage of a small tour


class Heuristic:
    """Works through the stages of the heuristic for as long as the ``with`` block lasts."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._pool = ThreadPoolExecutor(1, "roadroute-heuristic")
        self._stages: list[Future[Ints]] = []
        self._taken = 0
        self._best = cycle_of(incumbent)
        self._stop = threading.Event()

    def __enter__(self) -> "Heuristic":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)
        if not self._incumbent.proven:
            offer_cycle(self._incumbent, self._best)
        for stage in self._stages:
            if not stage.cancelled():
                stage.result()  # raises what the thread raised

    def await_kernels(self) -> bool:
        """Improve the tour until the kernels are compiled, and say whether that was in time."""
        incumbent, run = self._incumbent, self._incumbent.run
        if incumbent.instance.size <= SMALL or incumbent.proven or not run.flags.time_limited:
            return True
        from roadroute.steiner.search.tour.first_run import rehearse, stopgap

        tours, pieces = stopgap(incumbent.instance.cost, self._best), 0
        while not prepared(rehearse, run):
            if run.flags.interrupted or (run.expired() and pieces >= LEAST_PIECES):
                return False
            self._best, pieces = next(tours), pieces + 1
            incumbent.sighted = length(incumbent.instance.cost, self._best)
            incumbent.report()
        return True

    def start(self, stages: int) -> None:
        """Have the first so many stages worked on."""
        if self._incumbent.instance.size > SMALL and not self._incumbent.settled:
            self._stages += [self._pool.submit(self._work, k) for k in range(len(self._stages), stages)]

    def take(self, stages: int) -> None:
        """Wait for the first so many stages, and take their tours."""
        self.start(stages)
        while self._taken < stages and not self._incumbent.settled:
            if self._incumbent.instance.size <= SMALL:
                self._few.descend(
                    self._incumbent.run, SMALL_TURNS << self._taken, [(0, self._incumbent.order)]
                )
            elif wait([self._stages[self._taken]], POLL_S).done:
                offer_cycle(self._incumbent, self._stages[self._taken].result())
            else:
                self._incumbent.report()
                continue
            self._taken += 1

    def glance(self) -> None:
        """Take one local optimum if time ran out before any: it is quick, and far better than none."""
        if self._incumbent.instance.size > SMALL and not self._stages and not self._incumbent.proven:
            offer_cycle(self._incumbent, next(self._evolution.stage(0)))

    @cached_property
    def _few(self) -> RuinRecreate:
        return RuinRecreate(self._incumbent, Engine())

    @cached_property
    def _evolution(self) -> "Evolution":
        from roadroute.steiner.search.tour.heuristics.evolution import Evolution

        return Evolution(self._incumbent.instance.cost)

    def _work(self, stage: int) -> Ints:
        incumbent, best, least = self._incumbent, self._best, math.inf
        for tour in self._evolution.stage(stage):
            if (cost := length(incumbent.instance.cost, tour)) < least:
                best, least = tour.copy(), cost
                if cost < incumbent.sighted:
                    self._best, incumbent.sighted = best, cost
            if self._stop.is_set():
                break
        return best

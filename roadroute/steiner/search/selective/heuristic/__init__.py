"""Good tours, quickly and without proof."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.selective.heuristic.annealing import anneal
from roadroute.steiner.search.selective.heuristic.state import blank_tour, flatten
from roadroute.steiner.search.selective.loops import call
from roadroute.steiner.search.selective.task import Order, Task

_WORK_BETWEEN_POLLS = 50_000  # steps times points
_COOLING = 0.03  # the last temperature of a descent, as a share of the first
_GRACE = 0.1  # of its time, before the clock affects the cooling: unhurried runs repeat exactly


class Search:
    """Keeps the best tour that it has found or been offered."""

    def __init__(self, task: Task, improved: Callable[[], object] = lambda: None) -> None:
        self.task = task
        self.order: Order | None = None
        self.value = math.inf
        self._improved = improved
        self._data = flatten(task)
        self._tour = blank_tour(task.size)
        self.random = np.random.default_rng(0)

    def offer(self, order: Order) -> None:
        """Keep ``order`` if it is a tour and better, or as good and shorter."""
        task, value = self.task, self.task.value(order)
        if value > self.value + 1e-9 or not task.allows(order):
            return
        if self.order is None or value < self.value - 1e-9 or task.length(order) < task.length(self.order):
            self.order, self.value = order, value
            self._improved()

    def descend(self, run: Run, draft: Sequence[int], steps: int, heat: float = 1.0) -> None:
        """Repair ``draft`` and anneal from it, cooling faster if time is short.

        The draft may leave out anything and exceed any limit, but holds at most one point of a
        choice, and none behind a point that must follow it. The repair is done even out of time.
        """
        current, best = np.zeros((2, self.task.size + 1), dtype=np.int64)
        current[1 : len(draft) + 1] = draft
        scores = np.full(5, math.inf)
        advance = partial(call, anneal, self.task.size, self._data, self._tour, current, best, scores)
        rate = self.task.cost_weight or self._prize_rate()
        advance(1, 0.0, rate)
        self.offer(_listed(best))
        temperature = heat * self._typical_change(_listed(best))
        chunk = max(1, min(steps // 20, _WORK_BETWEEN_POLLS // self.task.size))
        seconds = run.remaining()
        for done in range(0, steps, chunk):
            if run.expired():
                break
            spent = 1 - run.remaining() / seconds if seconds < math.inf else 0.0
            share = max(done / steps, (spent - _GRACE) / (1 - _GRACE))
            advance(chunk, temperature * _COOLING**share, rate)
            if scores[2] == 0 and scores[3] < self.value:
                self.offer(_listed(best))
        self.offer(_listed(best))

    def _prize_rate(self) -> float:
        """What a unit of unspent budget is taken to be worth. It varies, so that descents differ."""
        collected = -self.value if self.order else self.task.prize.sum() / 2
        return float(self.random.uniform(0.1, 0.6) * max(collected, 1e-9) / self._data.budget)

    def _typical_change(self, order: Order) -> float:
        if not self.task.cost_weight:
            prizes = self.task.prize[self.task.prize > 0]
            return float(prizes.mean()) / 2 if len(prizes) else 0.0
        legs = self.task.cost[[0, *order], [*order, 0]]
        return float(legs[np.isfinite(legs)].sum()) / len(legs) / 2


def _listed(closed: Ints) -> Order:
    order: Order = closed[1:].tolist()
    return order[: order.index(0)]

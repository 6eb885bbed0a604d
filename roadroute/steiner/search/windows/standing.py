"""The best tour and the best bound so far."""

import math
from collections.abc import Sequence

import numpy as np

from roadroute.steiner.outcome import BUILTIN
from roadroute.steiner.problem import tolerance
from roadroute.steiner.result import relative_gap
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import Instance
from roadroute.steiner.search.windows.schedule import Tour, schedule


class Standing:
    """In terms of value, which is minimised. ``sign`` turns a value into the problem's objective."""

    def __init__(self, instance: Instance, sign: float, run: Run) -> None:
        self.instance = instance  # whose legs are real paths
        self.tour: Tour | None = None
        self.solver = BUILTIN
        self._sign, self._run = sign, run
        self._bound = -math.inf
        self._ceiling, self._whole_numbers = math.inf, False

    @property
    def cutoff(self) -> float:
        """A better tour has a value below this."""
        if self.tour is None:
            return self._ceiling
        value = self.tour.value
        below = value - tolerance(value)
        return math.ceil(below) - 0.999 if self._whole_numbers else below

    @property
    def settled(self) -> bool:
        """Whether the tour is proven best, or it is proven that there is none."""
        return self._bound >= self.cutoff

    @property
    def bound(self) -> float:
        return self.tour.value if self.tour and self.settled else self._bound

    @property
    def gap(self) -> float:
        return relative_gap(self.tour.value, self.bound) or 0.0 if self.tour else math.inf

    def rest_on(self, real: Instance, relaxed: Instance, *, complete: bool) -> None:
        """From now on tours come from one, and bounds from the other, whose legs are real if ``complete``."""
        self.instance = real
        if self.tour:
            self.offer(self.tour.points)
        values, heads = relaxed.leg_value, relaxed.task[relaxed.legs.head]
        self._whole_numbers = bool(
            complete and (values == np.round(values)).all() and np.abs(values).max(initial=0) < 1e9
        )
        lowest = np.where(np.isin(np.arange(relaxed.size), relaxed.task[relaxed.required]), np.inf, 0.0)
        highest = np.zeros(relaxed.size)
        np.minimum.at(lowest, heads, values)
        np.maximum.at(highest, heads, values)
        self._ceiling = 1.001 * float(highest.sum()) + 1
        self.raise_bound(math.inf if relaxed.hopeless.any() else float(lowest[1:].sum()))

    def offer(self, points: Sequence[int]) -> bool:
        """Take this order if it makes a better tour, or an equal one at less cost."""
        tour = schedule(self.instance, points) if points else None
        if tour is None or (self.tour and (tour.value, tour.cost) >= (self.tour.value, self.tour.cost)):
            return False
        self.tour = tour
        self._report()
        return True

    def raise_bound(self, bound: float) -> None:
        if self._whole_numbers and math.isfinite(bound):
            bound = math.ceil(bound - 1e-4)
        if bound > self._bound:
            self._bound = bound
            self._report()

    def _report(self) -> None:
        bound = self._sign * self.bound if math.isfinite(self.bound) else None
        self._run.report(self._sign * self.tour.value if self.tour else None, bound)

"""Whole amounts of any size, as numbers that the solver compares as exactly."""

import math
from collections.abc import Iterable, Sequence

from roadroute.vroom.request import VroomRequest

_ORDINARY = 10**8  # below this the solver's tolerance is less than half a unit
_WHOLE = 2**53  # below this a float holds every whole number


class Loads:
    """Amounts past `_WHOLE` are counted in coarser steps: goods rounded up, and limits down."""

    def __init__(self, request: VroomRequest) -> None:
        limits = [vehicle.capacity or request.nothing for vehicle in request.vehicles]
        limits += [rest.max_load for vehicle in request.vehicles for rest in vehicle.breaks if rest.max_load]
        goods = [task.pickup for task in request.tasks]
        goods += [task.delivery for task in request.tasks if task.type == "job"]
        self._totals = [sum(unit) for unit in zip(*goods, strict=True)]
        self._largest = [
            max((limit for limit in unit if limit < max(total, _ORDINARY)), default=0)
            for unit, total in zip(zip(*limits, strict=True), self._totals, strict=True)
        ]
        self._steps, self.rounded = list[int](), False
        for unit, largest in zip(zip(*goods, strict=True), self._largest, strict=True):
            common = 1 if largest < _WHOLE else math.gcd(*unit)
            coarser = largest // common // _WHOLE + 1
            self._steps.append(common * coarser)
            self.rounded |= coarser > 1
        self.large = max([0, *self._largest, *self._totals]) >= _ORDINARY

    def goods(self, amounts: Sequence[int]) -> tuple[float, ...]:
        """Whatever exceeds every limit that counts is alike, and is kept within a solver's range."""
        return tuple(
            float(min(-(-amount // step), 2 * (largest // step) + 1) if self.large else amount)
            for amount, step, largest in zip(amounts, self._steps, self._largest, strict=False)
        )

    def limits(self, amounts: Iterable[int]) -> tuple[float, ...]:
        return tuple(self._limit(amount, unit) for unit, amount in enumerate(amounts))

    def _limit(self, amount: int, unit: int) -> float:
        if amount > self._largest[unit]:  # all the goods together fit
            return math.inf
        return max(float(amount // self._steps[unit]), 0.5) if self.large else float(amount)

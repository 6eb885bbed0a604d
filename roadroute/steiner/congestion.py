"""Travel times that vary by the hour.

A leg with a usual ``time`` and a ``delay`` is driven at the pace of ``time + level * delay``, and changes
pace when the level does. So leaving later never arrives earlier (Ichoua, Gendreau and Potvin 2003).
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.jit.engine import inlined

Times = TypeVar("Times", float, Floats)
Steps = tuple[float, ...] | Floats


@dataclass(frozen=True)
class Congestion:
    """Each level holds from its start to the next. The first start is minus infinity. None is below -1."""

    starts: tuple[float, ...]
    levels: tuple[float, ...]

    def travel(self, time: Times, delay: Times, leave: float | Floats) -> Times:
        """How long legs take that begin then."""
        if isinstance(time, float) and isinstance(leave, float):  # many times quicker than NumPy on one
            return one_leg(self.starts, self.levels, time, float(delay), leave)
        left, taken = np.ones(np.shape(time)), np.zeros(np.shape(time))
        exists = np.isfinite(time)
        usual, varying = np.where(exists, time, 0.0), np.where(exists, delay, 0.0)
        for end, level in zip([*self.starts[1:], math.inf], self.levels, strict=True):
            pace = usual + level * varying
            spent = np.clip(end - (leave + taken), 0.0, left * pace)
            passed = (pace <= 0) & (leave + taken < end)
            left = np.maximum(left - spent / np.where(pace > 0, pace, 1.0), 0.0) * ~passed
            taken = taken + spent
        return np.where(exists, taken, np.inf)[()]  # type: ignore[return-value]

    def travel_until(self, time: float, delay: float, arrive: float) -> float:
        """How long a leg takes that ends then."""
        return one_leg_until(self.starts, self.levels, time, delay, arrive)

    def between(self, first: float, last: float) -> tuple[float, ...]:
        """The levels in force at some time in this span."""
        low = bisect_right(self.starts, first) - 1
        return self.levels[low : max(bisect_left(self.starts, last), low + 1)]


@inlined
def one_leg(starts: Steps, levels: Steps, time: float, delay: float, leave: float) -> float:
    """`Congestion.travel`, for compiled loops too."""
    left, clock = 1.0, leave
    if not (delay > 0 and time < math.inf and abs(leave) < math.inf):
        return time
    for step in range(len(levels) - 1):
        pace, end = time + levels[step] * delay, starts[step + 1]
        if clock < end:
            if clock + left * pace <= end:
                return float(clock - leave + left * pace)
            left, clock = left - (end - clock) / pace, end
    return float(clock - leave + left * (time + levels[len(levels) - 1] * delay))


@inlined
def one_leg_until(starts: Steps, levels: Steps, time: float, delay: float, arrive: float) -> float:
    """`Congestion.travel_until`, for compiled loops too."""
    left, clock = 1.0, arrive
    if not (delay > 0 and time < math.inf and abs(arrive) < math.inf):
        return time
    for step in range(len(levels) - 1, 0, -1):
        pace, begin = time + levels[step] * delay, starts[step]
        if clock > begin:
            if clock - left * pace >= begin:
                return float(arrive - clock + left * pace)
            left, clock = left - (clock - begin) / pace, begin
    return float(arrive - clock + left * (time + levels[0] * delay))

"""Fitting a time into a point's windows, for the inner loops."""

import math

from roadroute.arrays import Floats
from roadroute.steiner.jit.engine import inlined


@inlined
def first_start(opens: Floats, closes: Floats, point: int, arrive: float) -> float:
    """When service can begin after this arrival, or infinity."""
    for window in range(opens.shape[1]):
        if arrive <= closes[point, window]:
            return float(max(arrive, opens[point, window]))
    return math.inf


@inlined
def last_start(opens: Floats, closes: Floats, point: int, limit: float) -> float:
    """The last time up to ``limit`` at which service can begin, or minus infinity."""
    for window in range(opens.shape[1] - 1, -1, -1):
        if limit >= opens[point, window]:
            return float(min(limit, closes[point, window]))
    return -math.inf

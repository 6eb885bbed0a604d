"""Compulsory breaks that may be taken anywhere along a leg. The schedule and the heuristic share this."""

import math

from roadroute.arrays import Floats
from roadroute.steiner.engine import inlined


@inlined
def drive_leg(
    clocks: Floats,
    halts: Floats,
    windows: Floats,
    kind: int,
    count: int,
    cargo: Floats,
    row: int,
    leg: int,
    drive: float,
) -> None:
    """``clocks[k]`` is the earliest time with k halts taken: before the leg, and afterwards on arrival.

    ``halts`` and ``windows`` are those of ``Instance.halts``. ``cargo[row, leg, :, 0]`` is aboard.
    """
    for taken in range(count, -1, -1):
        clock, ahead = clocks[taken], drive
        clocks[taken] = clock + ahead
        for halt in range(taken, count if clock < math.inf else 0):
            start = math.inf
            for number in range(windows.shape[2]):
                if clock <= windows[kind, halt, number, 1]:
                    start = min(start, max(clock, windows[kind, halt, number, 0]))
            for unit in range(cargo.shape[2]):
                if cargo[row, leg, unit, 0] > halts[kind, halt, 1 + unit]:
                    start = math.inf
            if start == math.inf:
                break
            clock, ahead = start + halts[kind, halt, 0], max(ahead - (start - clock), 0.0)
            clocks[halt + 1] = min(clocks[halt + 1], clock + ahead)

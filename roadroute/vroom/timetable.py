"""When the steps of a fixed route start, as VROOM chooses. Times are whole hundredths of a second."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints

Span = tuple[int, int]
NO_END = 2**62  # later than any route can take


class Slot(NamedTuple):
    """A step. The first is the start and the last the end."""

    drive: int  # from the last step that is no break; 0 for a break
    stay: int
    windows: Sequence[Span]
    bounds: Span  # which, unlike the windows, cannot be broken
    is_break: bool = False


def start_times(slots: Sequence[Slot]) -> list[int] | None:
    """Those that break the windows least, or None if the bounds cannot be kept.

    A route that can keep its windows finishes as early as it can, and for that leaves as late as it can.
    """
    allowed = [
        [(max(a, low), min(b, high)) for a, b in slot.windows if max(a, low) <= min(b, high)]
        for slot in slots
        for low, high in [slot.bounds]
    ]
    soonest = _soonest(slots, allowed, 0)
    if soonest is None:
        return _least_broken(slots)

    def too_late(leave: int) -> bool:
        times = _soonest(slots, allowed, leave)
        return times is None or times[-1] > soonest[-1]

    return _soonest(slots, allowed, bisect_left(range(soonest[-1] + 1), True, soonest[0], key=too_late) - 1)


def arrivals(slots: Sequence[Slot], starts: Sequence[int]) -> list[int]:
    """A vehicle drives on until its break starts, and waits only once it has no way left to go."""
    times, driven = [starts[0]], 0
    for at, leg in enumerate(_legs(slots)[1:], 1):
        clock = starts[at - 1] + slots[at - 1].stay
        times.append(min(clock + leg - driven, starts[at]))
        driven = driven + times[-1] - clock if slots[at].is_break else 0
    return times


def violation(windows: Sequence[Span], start: int) -> Span:
    """How early and how late a start is for the nearest window."""
    return min(((max(a - start, 0), max(start - b, 0)) for a, b in windows), key=sum)


def _legs(slots: Sequence[Slot]) -> list[int]:
    """The whole drive that each step ends or interrupts."""
    legs = [slot.drive for slot in slots]
    for at in range(len(slots) - 2, 0, -1):
        legs[at] = legs[at + 1] if slots[at].is_break else legs[at]
    return legs


def _soonest(slots: Sequence[Slot], allowed: Sequence[Sequence[Span]], leave: int) -> list[int] | None:
    times, clock, driven = [], leave, 0
    for slot, windows in zip(slots, allowed, strict=True):
        clock += max(slot.drive - driven, 0)
        start = next((max(clock, opens) for opens, closes in windows if clock <= closes), None)
        if start is None:
            return None
        times.append(start)
        clock, driven = start + slot.stay, driven + start - clock if slot.is_break else 0
    return times


def _least_broken(slots: Sequence[Slot]) -> list[int] | None:
    """The least sum of early and late time, and then the shortest day.

    A step's start less the time that must pass before it is its *shift*. Shifts never fall along a route,
    and the best lie where some step meets a limit. A break may start later by any part of its leg.
    """
    elapsed = np.cumsum([0, *(one.stay + other.drive for one, other in pairwise(slots))])
    slack = [leg * slot.is_break for slot, leg in zip(slots, _legs(slots), strict=True)]
    rows = list(zip(slots, elapsed.tolist(), slack, strict=True))
    limits = {
        time - past
        for slot, past, room in rows
        for opens, closes in (*slot.windows, slot.bounds)
        for time in (opens - room, closes)
        if past <= time < NO_END
    }
    shifts = np.array(sorted({0, *limits}))
    # Complex numbers are ordered by their real part first: the violation, and then the length of the day.
    least, gains = -1j * shifts, []
    for number, row in enumerate(rows, 1):
        total = least + _starts(*row, shifts)[1] + 1j * shifts * (number == len(rows))
        least = np.minimum.accumulate(total)
        gains.append(np.packbits(np.append(True, least[1:] != least[:-1])))
    if np.isinf(least[-1].real):
        return None
    chosen, wanted = len(shifts) - 1, list[list[Span]]()
    for row, gain in zip(rows[::-1], gains[::-1], strict=True):
        chosen = int(np.flatnonzero(np.unpackbits(gain, count=chosen + 1))[-1])
        wanted.append([(int(_starts(*row, shifts[[chosen]])[0][0]), row[0].bounds[1])])
    # Two breaks on one leg were timed apart, so the first may have to push the second.
    return _soonest(slots, wanted[::-1], 0)


def _starts(slot: Slot, past: int, room: int, shifts: Ints) -> tuple[Ints, Floats]:
    """At each shift, a step's best start and by how much that breaks its windows."""
    first, last = np.maximum(shifts + past, slot.bounds[0]), np.minimum(shifts + past + room, slot.bounds[1])
    opens, closes = np.array(slot.windows).T[:, :, None]
    starts = np.minimum(np.maximum(opens, first), last)
    broken = np.maximum(np.maximum(opens - starts, starts - closes), 0)
    best = broken.argmin(axis=0), np.arange(len(shifts))
    return starts[best], np.where(first <= last, broken[best], np.inf)

"""Times of day laid out on one clock, which runs on past midnight."""

import datetime as dt
import math
from collections.abc import Collection, Iterable

from roadroute.clock import DAY_S, HOUR_S, format_clock, parse_moment
from roadroute.steiner.problem import Window, merge_windows
from roadroute.stops.cells.windows import lasts_days
from roadroute.stops.dates import on_the_clock, seconds_after
from roadroute.stops.stop import ClockWindow, Stop, spans_of
from roadroute.stops.vehicles.shifts import LOOK_AHEAD_S, Shift

_LONGEST_NIGHT_S = 16 * HOUR_S  # a span across midnight that is longer is more likely a slip of the pen
_DAWN_S = 6 * HOUR_S  # unless it ends by then, as a bar's hours do
_ALWAYS = -math.inf, math.inf


def show(seconds: float) -> str:
    """A time such as 09:30, or 09:30:15 where the seconds matter."""
    if math.isinf(seconds):
        return "any time"
    day = int(round(seconds) // DAY_S)
    return format_clock(seconds).removesuffix(":00") + (f" (day {day + 1})" if day > 0 else "")


def following(start_s: float, end_s: float) -> float:
    """``end_s``, on the next day if it is before ``start_s``. Raises ValueError if that is not plausible."""
    if end_s >= start_s:
        return end_s
    if end_s > _DAWN_S and end_s + DAY_S - start_s > _LONGEST_NIGHT_S:
        raise ValueError(f"{show(end_s)} is before {show(start_s)}")
    return end_s + DAY_S


def windows_of(
    stop: Stop, shifts: Collection[Shift], day: dt.date | None, *, soft: bool = False
) -> tuple[Window, ...]:
    """Sorted and disjoint: every time at which some vehicle may serve the stop, for the solver to choose.

    Raises ValueError, with the cause, if a window cannot be laid out.
    """
    daily, dated = list[ClockWindow](), list[Window]()
    for span, window in zip(spans_of(stop), stop.windows, strict=True):
        if day and (fixed := on_the_clock(day, span)):
            dated.append(_within_plan(fixed, shifts))
        elif lasts_days(span):
            first, last = (moment and moment.date for moment in span)
            raise ValueError(f"the window runs from {first} to {last}; pass --date to say which day to plan")
        else:
            daily.append(window)
    met = [window for window in dated if any(shift.meets(*window) for shift in shifts)]
    if dated and not (met or daily):  # the nearest tells why the stop is missed
        met = [min(dated, key=lambda window: min(abs(end - DAY_S / 2) for end in window))]
    try:
        windows = merge_windows([*met, *(own for each in daily for own in _for_fleet(each, shifts, soft))])
    except ValueError as error:
        raise ValueError(f"the window closes before it opens, as {error}") from None
    return () if windows == (_ALWAYS,) else windows


def ready_s(stop: Stop, shifts: Collection[Shift], day: dt.date | None) -> float:
    """When its goods can leave. Those that are ready before any vehicle leaves hold nobody back."""
    if stop.ready is None:
        return -math.inf
    moment, first = parse_moment(stop.ready), min(shifts)
    seconds = seconds_after(day, moment) if day else None
    if seconds is None:
        seconds, _ = on_its_day((moment.seconds, None), first)
    return seconds if seconds > first.depart_s else -math.inf


def lay_out(windows: Iterable[ClockWindow], depart_s: float, latest_s: float) -> tuple[Window, ...]:
    """Sorted, disjoint windows, on each day that a tour from ``depart_s`` to ``latest_s`` can use them."""
    return merge_windows(own for each in windows for own in _for_fleet(each, [Shift(depart_s, latest_s)]))


def on_its_day(window: ClockWindow, shift: Shift) -> Window:
    """The window on the one day that a vehicle with this shift most likely means."""
    (opens, closes), (depart_s, latest_s) = window, shift
    if closes is None:
        assert opens is not None
        after_midnight = opens <= _DAWN_S and opens + DAY_S - depart_s <= LOOK_AHEAD_S
        return opens + DAY_S * after_midnight, math.inf
    if opens is None:  # a deadline is that of the day on which it is nearer to the shift
        beyond_s = closes + DAY_S - (latest_s if latest_s < math.inf else depart_s)
        return -math.inf, closes + DAY_S * (closes < depart_s and beyond_s <= depart_s - closes)
    if closes < opens:
        if depart_s <= closes and depart_s <= _DAWN_S:  # it opened last night, and is open still
            return opens - DAY_S, closes
        return opens, following(opens, closes)
    soon = opens + DAY_S - depart_s <= LOOK_AHEAD_S or opens + DAY_S <= latest_s < math.inf
    shift_s = DAY_S * (closes < depart_s and soon)
    return opens + shift_s, closes + shift_s


def _for_fleet(window: ClockWindow, shifts: Collection[Shift], soft: bool = False) -> list[Window]:
    """A window with no date comes round every day. Each vehicle keeps all the times that it has alone."""
    (opens, closes), readers = window, dict[Window, list[Shift]]()
    for shift in shifts:
        readers.setdefault(on_its_day(window, shift), []).append(shift)
    meant, again = sorted(readers), list[Window]()
    if opens is not None and closes is not None:
        closes += DAY_S * (closes < opens)
        again = [(opens + days * DAY_S, closes + days * DAY_S) for days in (-1, 0, 1) if opens < DAY_S]
        again = [own for own in again if any(_uses(shift, own) for shift in shifts)]
    elif len(meant) > 1:  # the night van's "by 10:00" must not let the day van come at noon
        (opens, closes), tomorrow = meant
        if opens == -math.inf:
            meant[1] = min(shift.depart_s for shift in readers[tomorrow]), tomorrow[1]
        else:
            meant[0] = opens, max(opens, *(shift.return_by_s for shift in readers[meant[0]]))
    usable = [own for own in meant if soft or any(shift.meets(*own) for shift in shifts)]
    return [*usable, *again] or meant


def _uses(shift: Shift, window: Window) -> bool:
    """Whether a window's coming round again is of use. With no end to the shift, only within its hours."""
    return window[1] > shift.depart_s and window[0] < shift.end_s


def _within_plan(window: tuple[float | None, float | None], shifts: Collection[Shift]) -> Window:
    """A window of several days loses the ends that lie beyond the plan's hours."""
    opens, closes = (end if given is None else given for given, end in zip(window, _ALWAYS, strict=True))
    if not DAY_S < closes - opens < math.inf:
        return opens, closes
    last_s = max(DAY_S, *(min(shift.return_by_s, shift.depart_s + DAY_S) for shift in shifts))
    return -math.inf if opens < 0 else opens, math.inf if closes > last_s else closes

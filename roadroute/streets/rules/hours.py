"""Whether opening hours, as mappers write them, hold during the hours of a plan."""

import datetime as dt
import functools
import re
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from roadroute.clock import DAY_S
from roadroute.streets.rules.dates import MONTH, WHOLE_SPAN, season_readings, with_plain_dates

Position = tuple[float, float]  # lat, lon


class Holds(IntEnum):
    """Ordered, so that the least of several says whether they hold together."""

    NEVER = 0
    MAYBE = 1  # for part of the time, or for all that is known
    ALWAYS = 2


class Period(NamedTuple):
    """Seconds after midnight on a date or, without one, on any working day of the coming year."""

    date: dt.date | None = None
    begin_s: float = 0.0
    end_s: float = DAY_S
    at_best: bool = False  # a rule that changes meanwhile is taken at its mildest, and not at its strictest


_DAY = "Mo|Tu|We|Th|Fr|Sa|Su"
_DAY_ENDINGS = "(?<=[ou])n|es?|d|dnes|u|urs?|i|(?<=a)t|tur"
_BY_SUN = re.compile("sunrise|sunset|dawn|dusk", re.IGNORECASE)
_BY_SEASON = re.compile(rf"{MONTH}|week|easter|\d{{4}}|\[|{_BY_SUN.pattern}", re.IGNORECASE)
_TIME = r"(\d\d?)(?:[:.h](\d\d)(?::00)?)?(?: ?(am|pm|h))?"
_RANGE = re.compile(rf"(?<![\w:.\[]){_TIME}-{_TIME}(?![\w:.\]])", re.IGNORECASE)
_OF_DATES = re.compile(rf"(?:{MONTH}|week) ?(?:\d\d?(?:-\d\d?)?, ?)*$", re.IGNORECASE)


@functools.lru_cache(maxsize=4096)
def holds(text: str, period: Period, position: Position) -> Holds:
    """Hours that cannot be read, or that can be read in ways that disagree, may hold."""
    readings = (each for dated in season_readings(_tidied(text), position[0]) for each in _readings(dated))
    verdicts = {_holds(reading, period, position) for reading in readings}
    return verdicts.pop() if len(verdicts) == 1 else Holds.MAYBE


def changes(text: str, period: Period, position: Position) -> bool:
    """Whether the hours may begin or end during a period."""
    if holds(text, period._replace(at_best=False), position) != Holds.MAYBE:
        return False
    clocks = re.findall(r"(\d\d):(\d\d)", _tidied(text))
    times = {0, *(3600 * int(hour) + 60 * int(minute) for hour, minute in clocks)}  # days change at midnight
    ahead_s = ((time - period.begin_s) % DAY_S or DAY_S for time in times)
    return bool(_BY_SUN.search(text)) or min(ahead_s) < period.end_s - period.begin_s


def _tidied(text: str) -> str:
    """Mend the usual slips, such as ``Mon-Fri 7-9,Sat 8.30-10h``."""
    text = with_plain_dates(re.sub(" ?[-–—] ?| to ", "-", " ".join(text.split())))
    text = re.sub(rf"\b({_DAY})(?:{_DAY_ENDINGS})?(?:day)?\b\.?:?", r"\1", text, flags=re.I)
    text = re.sub(r"(?<![\d:-])24 ?h\b", "00:00-24:00", text)
    text = re.sub(r"\b([01]\d|2[0-4])([0-5]\d)-([01]\d|2[0-4])([0-5]\d)\b", _unless_years, text)
    text = _RANGE.sub(_clock_range, text)
    return re.sub(rf"(:\d\d) ?,? ?(?=(?:{_DAY}|PH)\b)", r"\1, ", text)


def _unless_years(match: re.Match[str]) -> str:
    years = {match[1], match[3]} <= {"19", "20"}
    return match[0] if years else f"{match[1]}:{match[2]}-{match[3]}:{match[4]}"


def _clock_range(match: re.Match[str]) -> str:
    if not match[2] and _OF_DATES.search(match.string[: match.start()]):
        return match[0]
    times = []
    for hour, minute, half in (match.groups()[:3], match.groups()[3:]):
        shift = {"am": 0, "pm": 12}.get((half or "").lower())
        times.append(f"{int(hour) if shift is None else int(hour) % 12 + shift:02}:{minute or '00'}")
    return "-".join(times)


def _readings(text: str) -> set[str]:
    # By the standard a later rule replaces an earlier one for its days, but mappers often mean both.
    readings = {text, re.sub(r" ?; ?(?![^;]*\b(?:off|closed)\b)", ", ", text)}
    # No calendar has the school holidays, so any day may be one.
    return readings | {re.sub(rf"\bSH\b(?: (?={_DAY})())?", _every_day, each) for each in readings}


def _every_day(match: re.Match[str]) -> str:
    return "Mo-Su" if match[1] is None else ""


def _holds(text: str, period: Period, position: Position) -> Holds:
    from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]

    holidays = period.date is not None and "PH" in text  # an ordinary working day is none
    where: dict[str, Any] = {"coords": position} if holidays or _BY_SUN.search(text) else {}
    try:
        hours = OpeningHours(text, auto_country=holidays, **where)
    except ParserError:
        # Whatever follows a span of dates can only narrow it.
        span = WHOLE_SPAN.match(text)
        narrowed = span and span[0] != text and not re.search(rf"[;|]|{MONTH}|^,", text[span.end() :])
        return min(_holds(span[0], period, position), Holds.MAYBE) if span and narrowed else Holds.MAYBE
    first = dt.datetime.combine(period.date or dt.date.today(), dt.time())
    days = np.arange(1 if period.date else 366 if _BY_SEASON.search(text) else 7)
    days = days if period.date else days[(first.weekday() + days) % 7 < 5]
    begins, ends = days * DAY_S + period.begin_s, days * DAY_S + max(period.end_s, period.begin_s + 1)
    seen = set()
    last = first + dt.timedelta(seconds=int(ends[-1]) + 60)
    for since, until, state, comment in hours.intervals(first, last):
        since_s, until_s = (
            ((moment or dt.datetime.max).replace(tzinfo=None) - first).total_seconds()
            for moment in (since, until)
        )
        if ((since_s < ends) & (begins < until_s)).any():
            known = state != State.UNKNOWN and not comment
            seen.add(Holds.MAYBE if not known else Holds.ALWAYS if state == State.OPEN else Holds.NEVER)
    return seen.pop() if len(seen) == 1 else Holds.MAYBE

"""Time windows, from ranges such as ``9-12; 14-17`` or from opening and closing times."""

import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

from roadroute.clock import DATE, DAY_S, Moment, format_clock, parse_moment
from roadroute.stops.cells.text import is_blank, lines_of, text_of

_HALF_DAY_S = DAY_S // 2
_AND = re.compile(r"[;|&]|,(?!\d{3,}$|\d$)| (?:and|or|und|oder|et|ou|y|e|en|ja|och) |(?<=\d) ?/ ?(?=\d)")
_TO = re.compile(
    r" ?(?:[-‐‑–—−~]+|\.\.+) ?|(?:^| )(?:to|till?|until|before|by|bis|avant|à|a|hasta|alle|tot|do) "
)
_FROM = re.compile(r"^(?:from|after|ab|nach|von|de|dès|après|desde|dalle|van|vanaf|od) ")
_ALWAYS = frozenset({"any", "anytime", "any time", "all day", "always", "24/7", "24h", "ganztags"})


class Span(NamedTuple):
    """One window. A missing end is unbounded."""

    opens: Moment | None
    closes: Moment | None


def parse_ranges(value: object) -> list[Span]:
    """The windows of one cell, or of a list of ranges or of (opens, closes) pairs."""
    if isinstance(value, list | tuple):
        pairs = [part for part in value if isinstance(part, list | tuple) and len(part) == 2]
        spans = [_span(opens, closes) for opens, closes in pairs]
        return spans + [span for part in value if part not in pairs for span in parse_ranges(part)]
    if isinstance(value, dt.date):
        raise ValueError(
            f"{value:%Y-%m-%d} is a date; a spreadsheet turns 9-12 into one, so write 9:00-12:00"
        )
    if is_blank(value) or text_of(value).lower() in _ALWAYS:
        return []
    return [_range(part) for part in _parts(value)]


def pair_times(opens: object, closes: object) -> list[Span]:
    """The windows from one or several opening times and as many closing times."""
    if is_blank(closes) and isinstance(opens, str) and is_range(opens):
        return parse_ranges(opens)
    starts, ends = _times(opens), _times(closes)
    if len(starts) != len(ends) and max(len(starts), len(ends)) > 1:
        raise ValueError(f"{len(starts)} opening and {len(ends)} closing times do not pair up")
    pairs = zip(starts or [None], ends or [None], strict=True)
    return [span for start, end in pairs if any(span := _span(start, end))]


def is_range(cell: object) -> bool:
    """Whether the cell is written as a range of times, even as an ambiguous one."""
    text = DATE.sub("", text_of(cell).lower())
    zoned = DATE.search(text_of(cell)) and re.fullmatch(r".?[\d:.]+-\d\d:?\d\d", text)
    return bool(re.search(r"\d", text) and (_TO.search(text) or _FROM.match(text)) and not zoned)


def _times(value: object) -> list[object]:
    if isinstance(value, list | tuple):
        return list(value)
    if is_blank(value):
        return []
    return list(_parts(value)) if isinstance(value, str) else [value]


def _parts(value: object) -> list[str]:
    text = ";".join(lines_of(value)).lower()
    # Dates hold commas and slashes of their own, and 9,30 is more likely one time than two.
    whole = DATE.search(text) or re.fullmatch(r"\d\d?,\d\d", text)
    return [part.strip() for part in (text.split(";") if whole else _AND.split(text)) if part.strip()]


def _range(written: str) -> Span:
    text = _FROM.sub("", written)
    masked = DATE.sub(lambda date: "0" * len(date[0]), text)
    dash = re.search(r"/| - ", masked) or _TO.search(masked)
    if dash:
        return _span(text[: dash.start()], text[dash.end() :])
    if text != written:
        return _span(text, None)
    raise ValueError(f"{written!r} is not a range of times; write it like 9-12 or 9:00-12:30")


def _span(opens: object, closes: object) -> Span:
    start, end = (None if is_blank(value) else parse_moment(value) for value in (opens, closes))
    if start is None or end is None:
        return Span(start, end)
    if start.half == "?" and end.half == "p" and start.seconds + _HALF_DAY_S <= end.seconds:  # 1-3pm
        start = start._replace(seconds=start.seconds + _HALF_DAY_S)
    elif end.half == "?" and start.half in ("a", "p") and end.seconds < start.seconds:  # 9am-5
        if end.seconds + _HALF_DAY_S > start.seconds:
            end = end._replace(seconds=end.seconds + _HALF_DAY_S)
    elif end.half == "?" and end.seconds < start.seconds < _HALF_DAY_S + 3600:  # 9-5
        late, early = (format_clock(end.seconds + shift)[:5] for shift in (_HALF_DAY_S, 0))
        raise ValueError(
            f"{text_of(opens)}-{text_of(closes)} closes before it opens; "
            f"write {late} for the afternoon, or {early} for the next morning"
        )
    _check_dates(start, end)
    return Span(start, end)


def _check_dates(start: Moment, end: Moment) -> None:
    apart = _days_apart(start, end)
    if apart and max(days * DAY_S + end.seconds for days in apart) < start.seconds:
        raise ValueError("the window closes before it opens")


def lasts_days(span: Span) -> bool:
    """Whether it is longer than a day, so that its hours depend on the date."""
    if not (span.opens and span.closes and span.opens.date and span.closes.date):
        return False
    apart = _days_apart(span.opens, span.closes)
    return not (0 in apart or (1 in apart and span.closes.seconds < span.opens.seconds))


def _days_apart(start: Moment, end: Moment) -> set[int]:
    """With the month first, and with the day first."""
    if not (start.date and end.date):
        return set()
    if start.date == end.date:
        return {0}
    from dateutil.parser import parse

    apart = set()
    for day_first in {False, not start.date[:4].isdigit()}:
        with suppress(ValueError):
            apart.add((parse(end.date, dayfirst=day_first) - parse(start.date, dayfirst=day_first)).days)
    return apart

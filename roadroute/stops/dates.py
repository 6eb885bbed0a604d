"""The dates in a list, and where they lie from the date of the plan."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from roadroute.clock import DATE, DAY_S, Moment
from roadroute.errors import InputError
from roadroute.stops.cells.text import from_epoch, is_blank, text_of
from roadroute.stops.cells.windows import Span
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.tables.grid import Row, name_some_rows
from roadroute.stops.tables.table import Table

LISTED = 3  # dates in one message
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DATED = ("opens", "closes", "window")


class Calendar(NamedTuple):
    """The date of the plan, and how the list writes its own."""

    day: dt.date
    day_first: bool = True

    def date(self, text: str | None) -> dt.date | None:
        """None if it cannot be read. A weekday is the nearest one, and so Monday is the day after Sunday."""
        from dateutil.parser import parse

        if not text:
            return None
        for weekday, name in enumerate(_WEEKDAYS):
            if text.lower().rstrip(".") in (name, name[:3]):
                return self.day + dt.timedelta((weekday - self.day.weekday() + 3) % 7 - 3)
        with suppress(ValueError, OverflowError):
            if re.fullmatch(r"[3-6]\d{4}", text):  # a spreadsheet's count of days
                return dt.date(1899, 12, 30) + dt.timedelta(int(text))
            if numeric := re.match(r"(?:[a-z]+,? )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b", text.lower()):
                day, month = (1, 3) if self.day_first or numeric[2] == "." else (3, 1)
                return dt.date(2000 + int(numeric[4]) % 100, int(numeric[month]), int(numeric[day]))
            if date := DATE.search(text) or re.fullmatch(r"20\d{6}", text):
                return parse(date[0]).date()
        return None

    def dated(self, spans: Sequence[Span], written: str) -> list[Span]:
        """A row's windows, with dates that read only one way. ``written`` is the date of the row.

        Bare times stay bare on the plan's own date, where 03:00 may be the end of the night.
        """

        def plain(moment: Moment | None) -> Moment | None:
            date = self.date(moment.date) if moment else None
            return moment and moment._replace(date=date.isoformat() if date else None)

        spans = [Span(*map(plain, span)) for span in spans]
        own = self.date(next((m.date for span in spans for m in span if m and m.date), written))
        if own is None or own == self.day:
            return spans

        def on_own_date(span: Span) -> Span:
            if any(moment and moment.date for moment in span):
                return span
            end = "opens" if span.opens else "closes"
            return span._replace(**{end: getattr(span, end)._replace(date=own.isoformat())})

        return [on_own_date(span) for span in spans or [Span(Moment(0), Moment(DAY_S))]]


def seconds_after(day: dt.date, moment: Moment) -> float | None:
    """From the midnight that begins a day, if the moment has a date. Of two readings the nearer counts."""
    dates = (Calendar(day, day_first).date(moment.date) for day_first in (True, False))
    days = min(((date - day).days for date in dates if date), key=abs, default=None)
    return None if days is None else days * DAY_S + moment.seconds


def on_the_clock(day: dt.date, span: Span) -> tuple[float | None, float | None] | None:
    """A window in seconds after the midnight that begins a day. None if neither end has a date."""
    opens, closes = (moment and seconds_after(day, moment) for moment in span)
    if span.opens and span.closes:
        length_s = span.closes.seconds - span.opens.seconds
        length_s += DAY_S * (length_s < 0)
        if closes is None and opens is not None:
            closes = opens + length_s
        elif opens is None and closes is not None:
            opens = closes - length_s
    return None if opens is None and closes is None else (opens, closes)


def several_dates(rows_by_date: Mapping[str, Sequence[int]]) -> str:
    listed = [f"{date} in {name_some_rows(rows)}" for date, rows in rows_by_date.items()]
    more = f"; and {len(listed) - LISTED} more" if listed[LISTED:] else ""
    return (
        f"The list has {len(listed)} dates, but all stops are planned as one day: "
        f"{'; '.join(listed[:LISTED])}{more}. Pass --date to plan one of them."
    )


def calendar_of(table: Table, layouts: Sequence[Columns], day: dt.date) -> Calendar:
    """With day and month in the order that the list's dates allow."""
    written = {row.number: dates_in(row, layouts) for row in table.rows}
    texts = list(dict.fromkeys(text for own in written.values() for text in own))
    calendars = Calendar(day, day_first=True), Calendar(day, day_first=False)
    readings = {calendar: {text: calendar.date(text) for text in texts} for calendar in calendars}
    fewest = min(list(dates.values()).count(None) for dates in readings.values())
    likely = [each for each in calendars if list(readings[each].values()).count(None) == fewest]
    calendar, one, other = likely[0], readings[likely[0]], readings[likely[-1]]
    if doubtful := [text for text in texts if (one[text] == day) != (other[text] == day)]:
        if day in one.values() and day in other.values():
            raise InputError(
                f"In the date {doubtful[0]!r} the day or the month could be first; write it like {day}."
            )
        calendar = next(each for each in likely if day in readings[each].values())
        table.warnings.append(f"Took {doubtful[0]!r} for {day}, though day and month could be swapped.")
    elif one != other:  # a window may span the day, or a shift run into the next
        calendar = min(likely, key=lambda each: sum(abs(d - day).days for d in readings[each].values() if d))
    if unread := [number for number, own in written.items() if own and readings[calendar][own[0]] is None]:
        table.warnings.append(f"No date can be read in {name_some_rows(unread)}, so --date keeps them.")
    return calendar


def dates_in(row: Row, layouts: Sequence[Columns]) -> list[str]:
    """Those of its windows, or else that of its date column."""
    cells = (row.cells[c] for columns in layouts for part in _DATED for c in columns.get(part, ()))
    found = (date[0] for cell in cells for date in DATE.finditer(text_of(from_epoch(cell) or cell)))
    bare = ("1899", "1900", "1904")  # where spreadsheets put a time with no date
    return [text for text in found if not text.startswith(bare)] or date_cells(row, layouts[0])[:1]


def date_cells(row: Row, columns: Columns) -> list[str]:
    cells = (row.cells[column] for column in columns.get("date", ()))
    return [text_of(from_epoch(cell) or cell) for cell in cells if not is_blank(cell)]

"""The rows that belong to another day's plan. A plan spans the hours of its shifts, and not just a date."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from roadroute.clock import DAY_S
from roadroute.errors import InputError
from roadroute.settings import Settings
from roadroute.stops.columns.blocks import Blocks
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.dates import LISTED, Calendar, dates_in, on_the_clock
from roadroute.stops.destinations import read_destinations
from roadroute.stops.rows import RowReader
from roadroute.stops.stop import OtherDay, Stop, StopList, spans_of
from roadroute.stops.tables.grid import name_some_rows
from roadroute.stops.tables.table import Table
from roadroute.stops.vehicles.shifts import Shift, shifts_of


class Sorter:
    """Tells this plan's stops from those of other days, and keeps the others."""

    def __init__(self, settings: Settings, day: dt.date) -> None:
        self._settings, self.day = settings, day
        self._others: list[OtherDay] = []
        self._visitors: list[Stop] = []  # of another date, but in this plan's hours
        self._dated = False  # whether the list knows of this date at all

    @cached_property
    def _shifts(self) -> set[Shift]:
        return shifts_of(self._settings)

    def keeps(self, stops: Sequence[Stop]) -> bool:
        """The stops of one row go together, by the first that has a date."""
        windows = next(filter(None, map(self._windows, stops)), None)
        if windows is None:
            return True
        on_the_day = any(opens_s < DAY_S and closes_s > 0 for opens_s, closes_s in windows)
        ours = any(self._is_ours(*window) for window in windows)
        self._dated |= ours or on_the_day
        if ours:
            self._visitors += [] if on_the_day else [stops[0]]
            return True
        date = self.day + dt.timedelta(windows[0][0] // DAY_S)
        self._others += [OtherDay(stop, date) for stop in stops]
        return False

    def _windows(self, stop: Stop) -> list[tuple[float, float]]:
        """Those with a date. One that lacks an end stays within its date."""
        windows = []
        for opens_s, closes_s in filter(None, (on_the_clock(self.day, span) for span in spans_of(stop))):
            midnight_s = (closes_s - 1 if opens_s is None and closes_s else opens_s or 0) // DAY_S * DAY_S
            windows.append(
                (
                    midnight_s if opens_s is None else opens_s,
                    midnight_s + DAY_S if closes_s is None else closes_s,
                )
            )
        return windows

    def _is_ours(self, opens_s: float, closes_s: float) -> bool:
        if any(shift.meets(opens_s, closes_s) for shift in self._shifts):
            return True
        # One of this date that no shift meets has been missed, unless it is last night's.
        last_night = (shift.meets(opens_s + DAY_S, closes_s + DAY_S) for shift in self._shifts)
        return 0 <= opens_s < DAY_S and not any(last_night)

    def sort_rows(
        self, table: Table, columns: Columns, blocks: Blocks, calendar: Calendar, planned: Collection[int]
    ) -> None:
        """Take the rows of other days out of the table. Those that are ``planned`` stay in any case."""
        reader, kept = RowReader(table, columns, calendar), []
        for row in table.rows:
            dates = [d for text in dates_in(row, [columns, *blocks.values()]) if (d := calendar.date(text))]
            faults, alone = len(reader.faults), replace(table, rows=[row], warnings=[])
            stops = read_destinations(alone, blocks, reader, False) if blocks else [reader.read(row)]
            readable = list(filter(None, stops)) if len(reader.faults) == faults else []
            ours = bool(dates) and min(dates) <= self.day <= max(dates)
            if row.number in planned or (self.keeps(readable) if readable else ours or not dates):
                self._dated |= ours or row.number in planned
                kept.append(row)
            elif not readable:  # its faults are for its own day to tell
                self._others.append(OtherDay(reader.outline(row), dates[0]))
        table.rows = kept

    def result(self) -> tuple[tuple[OtherDay, ...], list[str]]:
        """The stops of other days, and the warnings. Raises InputError if no dated stop is left."""
        dates = [str(date) for date in dict.fromkeys(other.date for other in self._others)]
        if dates and not self._dated:
            raise InputError(
                f"No row is dated {self.day}, or open during its shifts. The list has "
                f"{', '.join(dates[:LISTED])}{' and others' if dates[LISTED:] else ''}. "
                "To plan every row, leave --date out."
            )
        warnings = []
        if dates:
            warnings.append(
                f"Planned the rows for {self.day}, and left out {len(self._others)} of other dates: "
                f"{_named([other.stop for other in self._others])}."
            )
        if self._visitors:
            warnings.append(
                f"Not dated {self.day}, but planned because a shift meets their hours: "
                f"{_named(self._visitors)}."
            )
        return tuple(self._others), warnings


def by_date_alone(listed: StopList, day: dt.date) -> StopList:
    """With the rows whose first date is that day, or that have none. Stored days are numbered so."""
    stops = sorted((*listed.stops, *(other.stop for other in listed.other_days)), key=lambda s: s.row or 0)
    dates = {other.stop.row: other.date for other in listed.other_days}
    for stop in stops:
        if written := next((m.date for span in spans_of(stop) for m in span if m and m.date), None):
            dates.setdefault(stop.row, dt.date.fromisoformat(written))
    return replace(
        listed,
        stops=tuple(stop for stop in stops if dates.get(stop.row, day) == day),
        other_days=tuple(OtherDay(s, dates[s.row]) for s in stops if dates.get(s.row, day) != day),
    )


def _named(stops: Sequence[Stop]) -> str:
    rows = sorted({stop.row for stop in stops if stop.row is not None})
    titles = [stop.title for stop in stops if stop.row is None]
    return ", ".join(
        [name_some_rows(rows)] * bool(rows) + titles[:LISTED] + ["others"] * (len(titles) > LISTED)
    )

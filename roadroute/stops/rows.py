"""From the rows of a table to stops."""

import re
import time
from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import Any

from roadroute.clock import DAY_S, Moment, format_clock
from roadroute.errors import InputError
from roadroute.stops.cells.links import NO_COORDINATES, link_in
from roadroute.stops.cells.positions import find_position, parse_degrees, split_short_code
from roadroute.stops.cells.quantities import (
    MINUTES_PER,
    decimal_mark,
    parse_amount,
    parse_minutes,
    parse_share,
)
from roadroute.stops.cells.text import from_epoch, is_blank, lines_of, text_of
from roadroute.stops.cells.windows import Span, lasts_days, pair_times, parse_ranges
from roadroute.stops.columns.blocks import PERSON
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.dates import Calendar, date_cells, several_dates
from roadroute.stops.stop import Stop, label_of, negative_hint
from roadroute.stops.tables.grid import Row, name_rows, name_some_rows
from roadroute.stops.tables.headers import unit_of
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import key_of

_NUMERIC = ("lat", "lon", "service", "prize", "demand")


def table_mark(table: Table, columns: list[int]) -> str | None:
    """The decimal mark of these columns. Semicolons go with decimal commas, so they leave 1.234 open."""
    mark = decimal_mark(value for column in columns for value in table.values(column))
    return mark or ("?" if table.separator == ";" else None)


def overflow_fault(table: Table, row: Row) -> str:
    return (
        f"it has {len(row.cells)} cells, but the header has {len(table.header)}; "
        f"put quotes around a value that holds {table.separator!r}"
    )


class RowReader:
    """Reads rows one by one, keeping every fault and what the list as a whole should be warned of."""

    def __init__(self, table: Table, columns: Columns, calendar: Calendar | None = None) -> None:
        self.faults: list[str] = []
        self._calendar = calendar
        self._table, self._common, self._columns = table, columns, columns
        self._counted: dict[str, list[int]] = {}  # how times given as counts were read -> their rows
        self._dates: dict[str, list[int]] = {}
        self._zoned: list[int] = []
        self._null_island: list[int] = []
        self._names = {self._text(row, "name") for row in table.rows}
        mark = self.mark = table_mark(table, [c for name in _NUMERIC for c in columns.get(name, ())])
        unit_min = MINUTES_PER.get(unit_of(self._header("service")) or "", 1.0)
        self._parsers: dict[str, Callable[[object], float]] = {
            "lat": partial(parse_degrees, sides="NS"),
            "lon": partial(parse_degrees, sides="EW"),
            "service": partial(parse_minutes, mark=mark, unit_min=unit_min),
            "prize": partial(parse_amount, mark=mark),
            "demand": partial(parse_share, mark=mark),
        }

    def read(self, row: Row, block: Columns | None = None) -> Stop | None:
        """The row's stop, at one of its address blocks if it has them, or None after noting its faults."""
        self._columns = self._common | (block or {})
        faults: list[str] = []
        row = self._fit(row, faults)
        name = self._text(row, "name") or self._text(row, PERSON)
        fields: dict[str, Any] = {"name": name, "address": self._address(row)}
        if not faults:
            fields |= self._numbers(row, faults) | self._windows(row, faults)
            self._place(row, fields, faults)
        if faults:
            self.faults.append(
                f"{label_of(row.number, fields['name'] or fields['address'])}: {'; '.join(faults)}"
            )
            return None
        source = dict(zip(self._table.header, row.cells, strict=True))
        group = " ".join(text_of(cell) for cell in self._cells(row, "group") if not is_blank(cell))
        try:
            return Stop(**fields, after=self._after(row), group=group, row=row.number, source=source)
        except InputError as error:
            self.faults.append(str(error))
            return None

    def outline(self, row: Row) -> Stop:
        """Only the name and the cells, for a row that is not planned and cannot be read."""
        name = self._text(row, "name") or self._text(row, "address") or label_of(row.number, None)
        source = dict(zip(self._table.header, row.cells, strict=False))
        return Stop(name, label_of(row.number, None), row=row.number, source=source)

    def warnings(self) -> list[str]:
        warnings = []
        if len(self._dates) > 1:
            warnings.append(several_dates(self._dates))
        for how, rows in self._counted.items():
            warnings.append(f"The times in {name_some_rows(sorted({*rows}))} are read as {how}.")
        if self._zoned:
            warnings.append(
                f"The times in {name_rows(self._zoned)} are taken as written, whatever their time zone."
            )
        if self._null_island:
            warnings.append(f"The position 0, 0 in {name_rows(self._null_island)} gives way to the address.")
        return warnings

    def _header(self, meaning: str) -> str:
        return " + ".join(self._table.header[column] for column in self._columns.get(meaning, ()))

    def _cells(self, row: Row, meaning: str) -> list[object]:
        return [row.cells[column] for column in self._columns.get(meaning, ())]

    def _text(self, row: Row, meaning: str) -> str:
        return " ".join(text for cell in self._cells(row, meaning) if (text := text_of(cell)))

    def _fit(self, row: Row, faults: list[str]) -> Row:
        """Cells beyond the header are the commas of a last column that holds the place."""
        last = len(self._table.header) - 1
        if len(row.cells) == last + 1:
            return row
        if any(last in self._columns.get(meaning, ()) for meaning in ("address", "street", "position")):
            rest = (self._table.separator or ",").join(map(str, row.cells[last:]))
            return Row(row.number, [*row.cells[:last], rest])
        faults.append(overflow_fault(self._table, row))
        return row

    def _address(self, row: Row) -> str | None:
        def part(meaning: str) -> list[str]:
            cells = (cell for cell in self._cells(row, meaning) if not is_blank(cell))
            if meaning in ("postcode", "house_number"):  # a column with gaps is often saved as decimals
                cells = (
                    re.sub(r"^(\d+)\.0$", r"\1", cell) if isinstance(cell, str) else cell for cell in cells
                )
            stray = ", '" if meaning == "postcode" else ", "  # an apostrophe guards its leading zeros
            return [line for cell in cells for text in lines_of(cell) if (line := text.strip(stray))]

        lines = part("address")
        lines += [street for street in part("street") if not _mentions(lines, street)]
        if not lines:
            return None
        lines[0] = " ".join([lines[0], *(n for n in part("house_number") if not lines[0].endswith(f" {n}"))])
        lines = re.sub(r"^(\D+), (\d{1,3} ?[a-zA-Z]?)(?=,|$)", r"\1 \2", ", ".join(lines)).split(", ")
        for meanings in (("postcode", "town"), ("region",), ("country",)):
            # A town may lend its name to a street, so only what follows the street can repeat it.
            new = [text for meaning in meanings for text in part(meaning) if not _mentions(lines[1:], text)]
            lines += [" ".join(new)] if new else []
        return ", ".join(lines)

    def _numbers(self, row: Row, faults: list[str]) -> dict[str, float]:
        numbers = {}
        for meaning, parse in self._parsers.items():
            for cell in self._cells(row, meaning):
                try:
                    if not is_blank(cell):
                        numbers[meaning] = parse(cell)
                except ValueError as error:
                    faults.append(f"{self._header(meaning)}: {error}{negative_hint(meaning, error)}")
        return numbers

    def _place(self, row: Row, fields: dict[str, Any], faults: list[str]) -> None:
        header = self._header("position").lower()
        lon_first = bool(re.search(r"lo?ng?.*lat|\bx\W*y\b", header))
        for cell in self._cells(row, "position"):
            if position := find_position(cell, lon_first):
                fields["lat"], fields["lon"] = position
            elif link_in(text_of(cell)):
                faults.append(f"{self._header('position')}: {NO_COORDINATES}")
            elif split_short_code(text_of(cell)):
                fields["address"] = ", ".join(filter(None, [text_of(cell), fields["address"]]))
            elif not is_blank(cell) and not fields["address"] and re.search(r"[^\W\d]{3}", text_of(cell)):
                fields["address"] = cell
            elif not is_blank(cell):
                faults.append(
                    f"{self._header('position')}: {text_of(cell)!r} is not a latitude and a longitude"
                )
        for cell in self._cells(row, "address")[:1]:
            if "lat" not in fields and (position := find_position(cell)):
                fields["address"], (fields["lat"], fields["lon"]) = None, position
        if fields.get("lat") == fields.get("lon") == 0:
            if fields["address"]:
                self._null_island.append(row.number)
                del fields["lat"], fields["lon"]
            else:
                faults.append("the position 0, 0 is in the ocean, and usually stands for a missing one")

    def _windows(self, row: Row, faults: list[str]) -> dict[str, object]:
        spans: list[Span] = []
        for opens, closes in zip_longest(self._cells(row, "opens"), self._cells(row, "closes")):
            spans += self._spans(partial(pair_times, self._time(row, opens), self._time(row, closes)), faults)
        for cell in self._cells(row, "window"):
            spans += self._spans(partial(parse_ranges, cell), faults)
        moments = [moment for span in spans for moment in span if moment]
        dates = [moment.date for moment in moments if moment.date]
        if self._calendar:
            spans = self._calendar.dated(spans, next(iter(date_cells(row, self._columns)), ""))
        elif date := (dates[0] if dates else self._text(row, "date").removesuffix(" 00:00:00")):
            self._dates.setdefault(date, []).append(row.number)
        if any(moment.zoned for moment in moments):
            self._zoned.append(row.number)
        if not self._calendar:
            spans = [span if lasts_days(span) else _undated(span) for span in spans]
        return {
            "opens": _written([span.opens for span in spans]),
            "closes": _written([span.closes for span in spans]),
        }

    def _time(self, row: Row, cell: object) -> object:
        """Route planners write times as counts, since 1970 or since midnight."""
        text = text_of(cell)
        if moment := from_epoch(cell):
            zone = time.localtime(moment.timestamp()).tm_zone
            how = f"counts since 1970, in this computer's time zone ({zone})"
            self._counted.setdefault(how, []).append(row.number)
            return moment
        if re.fullmatch(r"[1-9]\d{3,4}", text) and 2400 < int(text) < DAY_S and int(text) % 300 == 0:
            self._counted.setdefault("seconds after midnight", []).append(row.number)
            return format_clock(int(text))
        return _as_typed(cell)

    @staticmethod
    def _spans(parse: Callable[[], list[Span]], faults: list[str]) -> list[Span]:
        try:
            return parse()
        except ValueError as error:
            faults.append(str(error))
            return []

    def _after(self, row: Row) -> list[str]:
        """Commas separate names only where a name does not hold them."""
        names = []
        for line in (
            line for cell in self._cells(row, "after") if not is_blank(cell) for line in lines_of(cell)
        ):
            for part in [line] if line in self._names else map(str.strip, re.split("[;|]", line)):
                names += [part] if part in self._names else part.split(",")
        return names


def _mentions(lines: list[str], text: str) -> bool:
    words = re.findall(r"\w+", " ".join(lines))
    return all(key_of(word) in map(key_of, words) for word in re.findall(r"\w+", text))


def _as_typed(cell: object) -> object:
    """A spreadsheet stores a typed 0900 as the number 900."""
    return text_of(cell) if isinstance(cell, int | float) and 100 <= cell <= 2400 else cell


def _undated(span: Span) -> Span:
    return Span(*(moment and moment._replace(date=None) for moment in span))


def _written(moments: list[Moment | None]) -> object:
    """One time or several, in a form that can be read in only one way."""
    times = [m and f"{m.date or ''} {_hours_and_minutes(round(m.seconds))}".lstrip() for m in moments]
    return times[0] if len(times) == 1 else times or None


def _hours_and_minutes(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")

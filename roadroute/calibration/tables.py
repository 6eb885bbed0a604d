"""Trips from a table with a row for each."""

import re
from collections.abc import Iterable, Sequence

from dateutil import parser

from roadroute.calibration.trip import Trip, weekday_and_clock
from roadroute.calibration.zones import LocalClock
from roadroute.clock import parse_moment
from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.stops.cells.positions import check_position, parse_degrees
from roadroute.stops.cells.quantities import decimal_mark, parse_amount
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.tables.headers import Lexicon
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import Meaning, key_of


def _coordinate(name: str, ends: str, axes: str) -> Meaning:
    return Meaning(name, " ".join(f"{end}_{axis}" for end in ends.split() for axis in axes.split()))


_MEANINGS = (
    Meaning("depart", "departure departed start_time"),
    _coordinate("from_lat", "from start origin", "lat latitude"),
    _coordinate("from_lon", "from start origin", "lon lng longitude"),
    _coordinate("to_lat", "to end destination", "lat latitude"),
    _coordinate("to_lon", "to end destination", "lon lng longitude"),
    Meaning("seconds", "duration_s time_s"),
    Meaning("metres", "meters distance_m"),
)
_REQUIRED = [meaning.name for meaning in _MEANINGS[:-1]]
LEXICON = Lexicon(_MEANINGS, _REQUIRED)
_YEAR_LAST = re.compile(r"(?<![\d:/.-])(\d\d?)([-/.]) ?(\d\d?)\2 ?\d{2,4}")


def table_trips(table: Table, name: str, clock: LocalClock, warnings: list[str]) -> list[Trip]:
    """Raises one InputError that names every row at fault."""
    columns = _columns(table, name)
    if unused := [header for at, header in enumerate(table.header) if at not in columns.values()]:
        warnings.append(f"{name}: did not use the columns {', '.join(unused)}.")
    day_first = _day_first(table.values(columns["depart"]))
    mark = decimal_mark(cell for column in columns.values() for cell in table.values(column))
    trips, faults = [], []
    for row in table.rows:
        cells = {meaning: row.cells[column] for meaning, column in columns.items()}
        try:
            if len(row.cells) > len(table.header):
                raise ValueError("it has more cells than the header")
            if blank := [meaning for meaning in _REQUIRED if is_blank(cells[meaning])]:
                raise ValueError(f"it has no {', '.join(blank)}")
            origin, destination = (
                _position(cells[f"{end}_lat"], cells[f"{end}_lon"]) for end in ("from", "to")
            )
            when = _departure(cells["depart"], day_first, origin, clock)
            metres = None if is_blank(cells.get("metres")) else parse_amount(cells["metres"], mark)
            seconds = parse_amount(cells["seconds"], mark)
            trips.append(Trip(f"{name} row {row.number}", origin, destination, *when, seconds, metres))
        except (ValueError, OverflowError) as error:
            faults.append(f"row {row.number}: {error}")
    if faults:
        raise InputError(listing(f"These trips in {name} cannot be read:", faults))
    return trips


def _columns(table: Table, name: str) -> dict[str, int]:
    columns = {}
    for meaning in _MEANINGS:
        found = [at for at, header in enumerate(table.header) if key_of(header) in meaning.spellings]
        if len(found) > 1:
            raise InputError(f"{name} has {len(found)} columns for {meaning.name}. Keep one.")
        if found:
            columns[meaning.name] = found[0]
    if missing := [meaning for meaning in _REQUIRED if meaning not in columns]:
        raise InputError(f"{name} lacks {', '.join(missing)}. A table of trips has {', '.join(_REQUIRED)}.")
    return columns


def _position(lat: object, lon: object) -> Location:
    at = Location(parse_degrees(lat, "NS"), parse_degrees(lon, "EW"))
    check_position(at.lat, at.lon)
    return at


def _day_first(cells: Iterable[object]) -> bool | None:
    """Whether dates such as 01/07/2013 begin with the day. None if the column does not show it."""
    dates: Sequence[re.Match[str]] = [date for cell in cells if (date := _YEAR_LAST.search(text_of(cell)))]
    day = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month = any(int(date[3]) > 12 for date in dates)
    return None if day == month else day


def _departure(
    cell: object, day_first: bool | None, at: Location, clock: LocalClock
) -> tuple[int | None, float]:
    moment = parse_moment(cell)
    if moment.date is None:
        if moment.zoned:
            raise ValueError(f"{text_of(cell)!r} has a time zone, so it needs a date")
        return None, moment.seconds
    if moment.zoned:
        return weekday_and_clock(clock.local(parser.isoparse(text_of(cell).replace(" UTC", "Z")), at))
    date = _YEAR_LAST.search(moment.date)
    if date and day_first is None and int(date[1]) != int(date[3]):
        raise ValueError(f"in {moment.date!r} the day or the month could be first; write it like 2027-03-01")
    return parser.parse(moment.date, dayfirst=bool(date and day_first)).weekday(), moment.seconds

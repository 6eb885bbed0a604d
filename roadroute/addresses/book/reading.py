"""Reading an address book, and looking addresses up in it."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from roadroute.addresses.book.keys import accents_clash, exact_key, plain_keys
from roadroute.addresses.matching import Match
from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.stops.cells.positions import check_position, parse_degrees
from roadroute.stops.cells.text import is_blank, lines_of, text_of
from roadroute.stops.columns.meanings import match_headers
from roadroute.stops.formats.files import read_grids
from roadroute.stops.rows import overflow_fault
from roadroute.stops.saved_plans.located import is_located
from roadroute.stops.tables.grid import MAX_STOPS, Grid, Row
from roadroute.stops.tables.headers import HEADER_SEARCH_ROWS, Lexicon
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import STOP_MEANINGS, key_of

FORMAT = 1
SHEET = "Address book"
NEEDED = ("address", "lat", "lon")
_LEXICON = Lexicon([meaning for meaning in STOP_MEANINGS if meaning.name in NEEDED], NEEDED)
_SAME_DEGREES = 1e-5  # about a metre


class BookEntry(NamedTuple):
    address: str
    lat: float
    lon: float
    row: int = 0

    def agrees_with(self, other: "BookEntry") -> bool:
        return max(abs(self.lat - other.lat), abs(self.lon - other.lon)) < _SAME_DEGREES


@dataclass(frozen=True)
class Book:
    entries: list[BookEntry]
    grid: Grid
    header: Row
    columns: dict[str, int]  # address, lat, lon and, if the file has it, format

    @cached_property
    def _by_plain_key(self) -> dict[str, list[tuple[str, BookEntry]]]:
        index: dict[str, list[tuple[str, BookEntry]]] = {}
        for entry in self.entries:
            for plain in plain_keys(key := exact_key(entry.address)):
                index.setdefault(plain, []).append((key, entry))
        return index

    def match(self, address: str) -> Match | None:
        """What the book says of an address, or None if it lacks it."""
        key = exact_key(address)
        near = [pair for plain in sorted(plain_keys(key)) for pair in self._by_plain_key.get(plain, ())]
        fitting = [entry for own, entry in near if own == key]
        fitting = fitting or [entry for own, entry in near if not accents_clash(own, key)]
        if not fitting:
            return None
        first = fitting[0]
        if rival := next((entry for entry in fitting if not entry.agrees_with(first)), None):
            both = f"{first.address} and {rival.address}"
            return Match(fault=f"fits both {both} in the address book. Type its accents", final=True)
        location = Location(first.lat, first.lon, "book", first.address, source="book", address=address)
        return Match(location, final=True)


def read_book(path: Path) -> Book:
    """The whole book. Raises one InputError that names every row that cannot be read."""
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"There is no address book {path}. roadroute locate --remember starts one.")
    try:
        grids = read_grids(path, None, _LEXICON)
    except InputError as error:
        raise InputError(str(error).replace(*_TOO_LONG)) from error
    for grid in grids:
        _refuse_newer(path, grid)
    grid, header, rows = _sheet(path, grids)
    table = _table(header, rows, grid.separator)
    if is_located(table.header):
        raise InputError(
            f"{path} is a list from roadroute locate, whose doubts are not settled. To enter its "
            f"corrections in an address book: roadroute locate PLACE {path} --address-book BOOK --remember"
        )
    columns = _columns(path, table)
    entries, faults = _entries(table, columns)
    if faults:
        raise InputError(listing(f"Some rows of the address book {path} cannot be read:", faults))
    return Book(entries, grid, header, columns)


_TOO_LONG = (
    f"The list has more than {MAX_STOPS:,} stops, the most that one plan takes",
    f"An address book takes at most {MAX_STOPS:,} rows",
)


def _version_column(header: Row, rows: list[Row]) -> int | None:
    """A column called format that holds words is the user's own."""
    keys = [key_of(text_of(cell)) for cell in header.cells]
    if "bookformat" in keys:
        return keys.index("bookformat")
    if "format" in keys and all(re.fullmatch(r"[\d.,]+", v) for v in _values(rows, keys.index("format"))):
        return keys.index("format")
    return None


def _values(rows: list[Row], column: int) -> set[str]:
    cells = (cell for row in rows for cell in row.cells[column : column + 1] if not is_blank(cell))
    return {text for cell in cells if key_of(text := text_of(cell)) not in ("format", "bookformat")}


def _refuse_newer(path: Path, grid: Grid) -> None:
    """Before anything else, as another format may have other columns."""
    rows = _with_header(grid)
    for at, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if (column := _version_column(row, rows[at + 1 :])) is not None:
            versions = {re.sub(r"[.,]0*$", "", value) for value in _values(rows[at + 1 :], column)}
            if others := sorted(versions - {str(FORMAT)}):
                raise InputError(
                    f"The address book {path} has format {others[0]}, and this roadroute reads format "
                    f"{FORMAT}. If a newer roadroute wrote it, upgrade."
                )


def _with_header(grid: Grid) -> list[Row]:
    return [Row(0, grid.header), *grid.rows] if grid.header else grid.rows


def _sheet(path: Path, grids: list[Grid]) -> tuple[Grid, Row, list[Row]]:
    headed = [(grid, at) for grid in grids if (at := _LEXICON.find(_with_header(grid))) is not None]
    headed = [pair for pair in headed if pair[0].name.casefold() == SHEET.casefold()] or headed
    if not headed:
        raise InputError(f"The address book {path} needs a header with the columns address, lat and lon.")
    if len(headed) > 1:
        raise InputError(f"{path} has several sheets of addresses. Name the address book's {SHEET!r}.")
    grid, at = headed[0]
    rows = _with_header(grid)
    return grid, rows[at], rows[at + 1 :]


def _table(header: Row, rows: list[Row], separator: str | None) -> Table:
    names = [text_of(cell) for cell in header.cells]
    rows = [row for row in rows if [text_of(cell) for cell in row.cells] != names]
    padded = [Row(row.number, [*row.cells, *[None] * (len(names) - len(row.cells))]) for row in rows]
    return Table(names, padded, True, separator)


def _columns(path: Path, table: Table) -> dict[str, int]:
    found: dict[str, list[int]] = {}
    faults = match_headers(table, _LEXICON, found, "rename {header!r}")
    if missing := [name for name in NEEDED if not found.get(name)]:
        faults.append(f"there is no column {' or '.join(missing)}")
    elif len(found["address"]) > 1:
        faults.append("the whole address must be in one column")
    else:  # the user's further columns may be called anything
        faults = [fault for fault in faults if "misspelt" not in fault]
    if faults:
        raise InputError(listing(f"The columns of the address book {path} are not clear:", faults))
    version = _version_column(Row(0, table.header), table.rows)
    return {name: found[name][0] for name in NEEDED} | ({} if version is None else {"format": version})


def _entries(table: Table, columns: dict[str, int]) -> tuple[list[BookEntry], list[str]]:
    entries, faults, first = [], [], dict[str, BookEntry]()
    for row in table.rows:
        cells = [row.cells[columns[name]] for name in NEEDED]
        if all(map(is_blank, cells)):
            continue  # a remark
        try:
            if table.separator and any(map(text_of, row.cells[len(table.header) :])):
                raise ValueError(overflow_fault(table, row))
            entry = make_entry(*cells)._replace(row=row.number)
        except ValueError as error:
            faults.append(f"row {row.number} ({text_of(cells[0]) or 'no address'}): {error}")
            continue
        if not entry.agrees_with(earlier := first.setdefault(exact_key(entry.address), entry)):
            faults.append(f"row {row.number} ({entry.address}): row {earlier.row} gives it another position")
        entries.append(entry)
    return entries, faults


def make_entry(address: object, lat: object, lon: object) -> BookEntry:
    """Raises ValueError."""
    text = ", ".join(line.strip(", ") for line in lines_of(address))
    if is_blank(address) or not exact_key(text):
        raise ValueError("it needs an address")
    if is_blank(lat) or is_blank(lon):
        raise ValueError("it needs both lat and lon")
    position = parse_degrees(lat, "NS"), parse_degrees(lon, "EW")
    check_position(*position)
    if position == (0, 0):
        raise ValueError("the position 0, 0 is in the ocean, and usually stands for a missing one")
    return BookEntry(text, *position)

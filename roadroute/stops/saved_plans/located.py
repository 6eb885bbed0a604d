"""A list that ``roadroute locate`` wrote, read as the list that it came from, with its corrections."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from roadroute.errors import InputError, listing
from roadroute.stops.cells.positions import check_position, find_position, parse_degrees
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.stop import Stop, StopList
from roadroute.stops.tables.grid import Row, name_rows
from roadroute.stops.tables.table import Table

FORMAT = 1
ORDER, FOUND_AT, VERSION = "list_order", "found_at", "locate_format"
RENAMED = "own_"  # before the name of a user's column that is also one of these:
ADDED = re.compile(
    rf"check|reason|choice|found_(lat|lon|link)|precision|matched|{ORDER}|{FOUND_AT}|{VERSION}"
    r"|candidates|candidate_\d+(_at|_link)?"
)
_YES = ("ok", "yes", "y", "x", "true", "ja", "oui", "si", "sí", "sim")
_SAME_DEGREES = 2e-6  # a spreadsheet may round the last digit
Position = tuple[float, float]


def is_located(header: Collection[str]) -> bool:
    return VERSION in header or (FOUND_AT in header and bool({ORDER, "choice"} & set(header)))


@dataclass
class Corrections:
    """What was settled in such a list, by row number."""

    chosen: dict[int, Position] = field(default_factory=dict)
    found: dict[int, Position | None] = field(default_factory=dict)
    from_book: dict[int, Position] = field(default_factory=dict)

    def applied(self, listed: StopList, has_book: bool) -> StopList:
        """A position that nobody changed is looked up again, and so keeps its doubt and its street."""
        if not self.found:
            return listed
        unplaced = {stop.row for stop in listed.stops if stop.lat is None and stop.row not in self.chosen}
        kept = {row: at for row, at in self.from_book.items() if row in unplaced and not has_book}
        stops = tuple(_moved(stop, (kept | self.chosen).get(stop.row or 0)) for stop in listed.stops)
        corrected = frozenset(
            row
            for stop in stops
            if (row := stop.row or 0) in self.chosen
            or (
                stop.lat is not None
                and stop.lon is not None
                and not _same((stop.lat, stop.lon), self.found[row])
            )
        )
        warnings = listed.warnings
        if kept:
            warnings += (f"Kept the position that an address book gave to {name_rows(sorted(kept))}.",)
        return replace(listed, stops=stops, warnings=warnings, corrected=corrected)


def _moved(stop: Stop, position: Position | None) -> Stop:
    return replace(stop, lat=position[0], lon=position[1]) if position else stop


def _same(one: Position, other: Position | None) -> bool:
    return other is not None and max(abs(one[0] - other[0]), abs(one[1] - other[1])) < _SAME_DEGREES


def as_listed(table: Table) -> tuple[Table, Corrections]:
    """The user's own columns, in the order of the original rows. Any other table is left as it is."""
    corrections = Corrections()
    if not is_located(table.header):
        return table, corrections
    records = {row.number: dict(zip(table.header, row.cells, strict=False)) for row in table.rows}
    _check_whole(table, records.values())
    axes = [
        table.fixed.get(axis) or (f"found_{axis}" if f"found_{axis}" in table.header else axis)
        for axis in ("lat", "lon")
    ]
    order, faults = {}, []
    for number, record in records.items():
        try:
            order[number] = _order(record[ORDER])
            found = corrections.found[number] = find_position(record[FOUND_AT])
            if chosen := _chosen(record, _typed(*map(record.get, axes)), found):
                check_position(*chosen)
                corrections.chosen[number] = chosen
            elif found and text_of(record.get("precision")) == "book":
                corrections.from_book[number] = found
        except ValueError as error:
            faults.append(f"row {number}: {error}")
    if faults:
        raise InputError(listing("Some corrections cannot be read:", faults))
    own = [c for c, name in enumerate(table.header) if name not in axes and not ADDED.fullmatch(name)]
    rows = [
        Row(row.number, [*(_unguarded(row.cells[c]) for c in own), *row.cells[len(table.header) :]])
        for row in sorted(table.rows, key=lambda row: order[row.number])
    ]
    warnings = list(table.warnings)
    if 1 not in order.values():
        warnings.append(
            f"The first row of the original list is gone, so row {rows[0].number} now comes first."
        )
    header = [_own_name(table.header[c]) for c in own]
    return replace(table, header=header, rows=rows, fixed={}, warnings=warnings), corrections


def _check_whole(table: Table, records: Collection[Mapping[str, object]]) -> None:
    if others := {text_of(record.get(VERSION)) for record in records} - {"", str(FORMAT), f"{FORMAT}.0"}:
        raise InputError(f"The list has {VERSION} {min(others)}, and this roadroute reads format {FORMAT}.")
    if missing := [name for name in (ORDER, FOUND_AT) if name not in table.header]:
        raise InputError(
            f"This list from roadroute locate has lost its column {' and '.join(missing)}. {ORDER} tells "
            f"which row is the depot, and {FOUND_AT} what was corrected. Put it back, or locate again."
        )


def _unguarded(cell: object) -> object:
    """Without the apostrophe that keeps a CSV's text from being run as a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell) if isinstance(cell, str) else cell


def _own_name(name: str) -> str:
    return name.removeprefix(RENAMED) if ADDED.fullmatch(name.removeprefix(RENAMED)) else name


def _order(cell: object) -> float:
    if is_blank(cell):
        return float("inf")  # a row that was added
    if not re.fullmatch(r"\d+([.,]\d+)?", text_of(cell)):
        raise ValueError(f"{ORDER} is {text_of(cell)!r}, which is not a number")
    return float(text_of(cell).replace(",", "."))


def _typed(lat: object, lon: object) -> Position | None:
    """The position in the two cells. A whole one may be pasted into either."""
    if pasted := find_position(lat) or find_position(lon):
        return pasted
    if is_blank(lat) and is_blank(lon):
        return None
    if is_blank(lat) or is_blank(lon):
        raise ValueError("it has only one of lat and lon")
    return parse_degrees(lat, "NS"), parse_degrees(lon, "EW")


def _candidate(record: Mapping[str, object], number: int) -> Position | None:
    listed = record.get("candidates")  # JSON keeps them in a list
    if (
        isinstance(listed, list)
        and 1 <= number <= len(listed)
        and isinstance(each := listed[number - 1], dict)
    ):
        return find_position([each.get("lat"), each.get("lon")])
    return find_position(record.get(f"candidate_{number}_at"))


def _chosen(record: Mapping[str, object], typed: Position | None, found: Position | None) -> Position | None:
    edited = typed if typed and not _same(typed, found) else None
    choice = text_of(record.get("choice"))
    if is_blank(choice):
        return edited
    if choice.casefold() in _YES:
        if not (edited or found):
            raise ValueError(f"choice is {choice!r}, but no position was found to accept")
        return edited or found
    picked = _candidate(record, int(choice)) if choice.isdecimal() else find_position(choice)
    if not picked:
        raise ValueError(
            f"choice is {choice!r}; write ok, the number of one of its candidates, or a position"
        )
    if edited and not _same(edited, picked):
        raise ValueError("choice gives one position, and lat and lon were changed to another")
    return picked

"""A grid with its header found and its rows squared up."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from roadroute.errors import InputError
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.tables.grid import Grid, Row, name_rows
from roadroute.stops.tables.headers import Lexicon

_TOTAL = re.compile(r"(grand )?(total[e]?|totaal|sum(me|a)?|gesamt|razem):?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]?(?:[$€£%°]|h+:mm|eur|usd|chf|kg|t|lbs?|m[3³]?|km|mi|l|min|h|s|pcs)[)\]]?", re.IGNORECASE
)


@dataclass
class Table:
    header: list[str]  # no two alike, and none empty
    rows: list[Row]  # each at least as long as the header
    headed: bool  # False if the header is made up
    separator: str | None = None
    fixed: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def values(self, column: int) -> list[object]:
        """The cells of a column that are not blank."""
        return [row.cells[column] for row in self.rows if not is_blank(row.cells[column])]


def choose_table(grids: Sequence[Grid], lexicon: Lexicon, sheet: str | None) -> Table:
    """The one sheet or layer that holds the list."""
    names = ", ".join(repr(grid.name) for grid in grids)
    if sheet is not None:
        chosen = [grid for grid in grids if grid.name.casefold() == sheet.casefold()]
        if not chosen:
            known = f"It has {names}." if any(grid.name for grid in grids) else "It has no sheets."
            raise InputError(f"There is no sheet or layer {sheet!r} in the list. {known}")
        return _table(chosen[0], lexicon)
    filled = [grid for grid in grids if grid.rows] or [Grid([])]
    likely = [grid for grid in filled if grid.header or lexicon.find(grid.rows) is not None] or filled
    if len(likely) > 1:
        names = ", ".join(repr(grid.name) for grid in likely)
        raise InputError(f"The file has several sheets or layers: {names}. Choose one with --sheet.")
    table = _table(likely[0], lexicon)
    if others := [repr(grid.name) for grid in filled if grid is not likely[0]]:
        table.warnings.append(f"Read the sheet {likely[0].name!r}, and not {', '.join(others)}.")
    return table


def _table(grid: Grid, lexicon: Lexicon) -> Table:
    header, rows, warnings = grid.header, grid.rows, list(grid.warnings)
    if header is None and (at := lexicon.find(rows)) is not None:
        header = [text_of(cell) for cell in rows[at].cells]
        # A title has fewer cells than the header, and seldom a number.
        full = [row.number for row in rows[:at] if _filled(row) >= _filled(rows[at]) and _has_digit(row)]
        if full:
            warnings.append(f"Took {name_rows(full)}, above the header, for a title.")
        rows = [row for row in rows[at + 1 :] if [text_of(cell) for cell in row.cells] != header]
        if len(rows) > 1 and _gives_units(rows[0]):
            warnings.append(
                f"Took row {rows[0].number} for the units of the columns, which are not converted."
            )
            rows = rows[1:]
    if _ends_in_a_total(rows):
        warnings.append(f"Took row {rows[-1].number} for a total of the rows above.")
        rows = rows[:-1]
    width = len(header or ())
    if header is None or not grid.separator:  # in a text file, cells beyond the header are a fault
        width = max([width, *(_extent(row) for row in rows)])
    while header and not grid.header and width and not any(header[width - 1 : width]):
        if any(text_of(cell) for row in rows for cell in row.cells[width - 1 : width]):
            break
        width -= 1
    rows = [Row(row.number, [*row.cells, *[None] * width][: max(width, _extent(row))]) for row in rows]
    return Table(_unique(header or [], width), rows, header is not None, grid.separator, grid.fixed, warnings)


def _gives_units(row: Row) -> bool:
    """Such a row would pass for a vehicle with no name and no limit."""
    texts = [text_of(cell) for cell in row.cells if not is_blank(cell)]
    return bool(texts) and is_blank(row.cells[0]) and all(map(_UNIT.fullmatch, texts))


def _ends_in_a_total(rows: list[Row]) -> bool:
    """Total is also a chain of filling stations, so the row has to add up."""
    if len(rows) < 3 or not any(_TOTAL.fullmatch(text_of(cell)) for cell in rows[-1].cells):
        return False
    for column in zip_longest(*(row.cells for row in rows)):
        with suppress(ValueError):
            *parts, total = (float(text_of(cell).replace(",", ".") or 0) for cell in column)
            if total and math.isclose(sum(parts), total, rel_tol=1e-4):
                return True
    return False


def _filled(row: Row) -> int:
    return sum(bool(text_of(cell)) for cell in row.cells)


def _has_digit(row: Row) -> bool:
    return any(letter.isdigit() for cell in row.cells for letter in text_of(cell))


def _extent(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if text_of(cell)), default=0)


def _unique(header: list[str], width: int) -> list[str]:
    names: dict[str, None] = {}
    for index, given in enumerate([*header, *[""] * width][:width]):
        name = base = given or f"column {index + 1}"
        count = 1
        while name in names:
            count += 1
            name = f"{base} ({count})"
        names[name] = None
    return list(names)

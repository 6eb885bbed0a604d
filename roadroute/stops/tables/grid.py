"""Rows of cells, which is what every format is read into."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from roadroute.errors import InputError
from roadroute.stops.cells.text import text_of

MAX_STOPS = 5000
_MOST_KEYS = 1000
_SPARE_ROWS = 100  # for titles, the header and the depot


class Row(NamedTuple):
    number: int  # as the user's editor counts
    cells: Sequence[object]


@dataclass
class Grid:
    """A sheet, layer or text file, without its empty rows."""

    rows: list[Row]
    name: str = ""
    header: list[str] | None = None  # None where it has to be found among the rows
    separator: str | None = None  # of a text file
    fixed: dict[str, str] = field(default_factory=dict)  # meaning -> column, where the format says so
    warnings: list[str] = field(default_factory=list)
    terms: dict[str, object] = field(default_factory=dict)  # of a saved result: the settings behind it


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold anything. Reading stops as soon as there are too many."""
    kept = []
    for row in rows:
        if any(text_of(cell) for cell in row.cells):
            kept.append(row)
        if len(kept) > MAX_STOPS + _SPARE_ROWS:
            raise InputError(f"The list has more than {MAX_STOPS:,} stops, the most that one plan takes.")
    return kept


def grid_of_records(records: Iterable[tuple[int, Mapping[str, object]]], name: str = "") -> Grid:
    """Numbered records, which need not all have the same keys."""
    numbered = list(records)
    header = list(dict.fromkeys(key for _, record in numbered for key in record))
    if len(header) > _MOST_KEYS:  # every record gets a cell for each
        raise InputError(f"The list has more than {_MOST_KEYS:,} different keys, the most that are read.")
    rows = filled_rows(Row(number, [record.get(key) for key in header]) for number, record in numbered)
    return Grid(rows, name, [str(key) for key in header])


def name_rows(numbers: Sequence[int]) -> str:
    """Such as "row 4" or "rows 2-5, 9"."""
    return name_some_rows(numbers, None)


def name_some_rows(numbers: Sequence[int], most: int | None = 4) -> str:
    """The first few runs of rows, and a count of the other rows."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    spans = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:most])
    if more := len(numbers) - sum(map(len, runs[:most])):
        spans += f" and {more} more"
    return f"rows {spans}" if len(numbers) > 1 else f"row {spans}"

"""A saved workbook has the plan twice, whole and by driver. Either may have been edited."""

from collections.abc import Sequence
from dataclasses import replace

from roadroute.bounded import parse_json
from roadroute.errors import InputError
from roadroute.stops.cells.text import text_of
from roadroute.stops.saved_plans.rows import SavedRow, as_written, is_plan, plan_sheet, saved_rows
from roadroute.stops.stop import TERM
from roadroute.stops.tables.grid import Grid, Row
from roadroute.stops.tables.headers import Lexicon
from roadroute.stops.tables.table import Table, choose_table


def plan_table(grids: Sequence[Grid], lexicon: Lexicon, sheet: str | None) -> Table:
    """The table to follow. Raises InputError where the two were edited, and disagree."""
    whole = plan_sheet(grids) if sheet is None else None
    table = as_written(choose_table(grids, lexicon, whole or sheet))
    others = {
        g.name: as_written(choose_table([g], lexicon, g.name))
        for g in grids
        if whole not in (None, g.name) and is_plan(g)
    }
    if not others:
        return table
    rows, own = saved_rows(table), {name: saved_rows(other) for name, other in others.items()}
    routed = [row for row in rows if row.role != "skipped"]
    if _contents(routed) == _contents([row for each in own.values() for row in each]):
        return table
    edited = ", ".join(repr(name) for name, each in own.items() if not _untouched(each))
    if not edited:
        table.warnings.append("The sheet 'Plan' is followed. The drivers' own sheets differ from it.")
        return table
    if not _untouched(routed):
        raise InputError(
            f"Rows were changed both on the sheet 'Plan' and on {edited}, and they disagree. "
            "Make the changes in one place, or pass --sheet Plan to follow that sheet alone."
        )
    taken = {row.cells for each in own.values() for row in each}
    left = {row.number for row in rows if row.role == "skipped" and row.cells not in taken}
    parts = [(table, [row for row in table.rows if row.number in left])]
    for name, other in others.items():  # all that is on a driver's sheet lies between its start and its end
        place = {row.number: {"start": -1, "end": 1}.get(row.role, 0) for row in own[name]}
        parts.append((other, sorted(other.rows, key=lambda row: place[row.number])))
    header = list(dict.fromkeys(column for part, _ in parts for column in part.header))
    records = [dict(zip(part.header, row.cells, strict=False)) for part, kept in parts for row in kept]
    merged = [Row(number, [*map(record.get, header)]) for number, record in enumerate(records, 2)]
    warning = (
        f"Rows were changed on {edited}, so the drivers' own sheets are followed, and not 'Plan'. "
        "Rows are numbered as if those were one sheet."
    )
    return replace(table, header=header, rows=merged, warnings=[*table.warnings, warning])


def saved_terms(grids: Sequence[Grid]) -> dict[str, object]:
    """The settings that a result, or a workbook's summary, says that the plan was made with."""
    terms = {name: value for grid in grids for name, value in grid.terms.items()}
    fleet = []
    for row in (row for grid in grids if grid.name == "Summary" for row in grid.rows):
        label, text = (text_of(cell) for cell in [*row.cells, None][:2])
        if label.startswith(TERM) and text:
            try:
                value = parse_json(text)
            except ValueError:
                value = text
            if (name := label.removeprefix(TERM)) == "fleet":
                fleet.append(value)
            else:
                terms[name] = value
    return terms | ({"fleet": fleet} if fleet else {})


def _contents(rows: Sequence[SavedRow]) -> list[tuple[object, ...]]:
    return [(row.vehicle, row.role, row.cells) for row in rows]


def _untouched(rows: Sequence[SavedRow]) -> bool:
    """Whether the rows still follow each other as they were written."""
    count = 0
    for before, row in zip([None, *rows], rows, strict=False):
        count = 0 if row.role == "start" else count + (row.role == "stop")
        if row.role != "start" and not (before and row.follows(before) and row.vehicle == before.vehicle):
            return False
        if row.role == "stop" and row.order != count:
            return False
    return True

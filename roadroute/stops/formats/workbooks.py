"""Excel and OpenDocument workbooks."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from roadroute.errors import InputError
from roadroute.stops.tables.grid import Grid, Row, filled_rows, name_rows


def read_xlsx(content: bytes) -> list[Grid]:
    """The visible sheets, with cells as they are shown."""
    import openpyxl

    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # about styles and extensions, which do not matter here
            # The streaming pass sees formulas, and refuses a huge sheet before it is loaded whole.
            written = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            sheets = [sheet for sheet in written.worksheets if sheet.sheet_state == "visible"]
            rows = {sheet.title: filled_rows(_written_rows(sheet)) for sheet in sheets}
            shown = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise ValueError(f"it is not a sound Excel workbook ({error}).") from error
    return [_grid(shown[title], sheet_rows) for title, sheet_rows in rows.items()]


def _written_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        yield Row(number, cells)


def _grid(sheet: Any, written: list[Row]) -> Grid:
    rows = {}
    for number, cells in written:
        rows[number] = [
            None if typed is None else _shown(sheet.cell(number, column), typed)
            for column, typed in enumerate(cells, 1)
        ]
    for merged in sheet.merged_cells.ranges:  # a cell merged downwards holds for each of its rows
        top, column = rows.get(merged.min_row, []), merged.min_col - 1
        for number in rows.keys() & range(merged.min_row + 1, merged.max_row + 1) if top[column:] else ():
            rows[number] += [None] * (column + 1 - len(rows[number]))
            rows[number][column] = top[column]
    grid = Grid(filled_rows(Row(*row) for row in rows.items()), sheet.title)
    if hidden := [row.number for row in grid.rows if sheet.row_dimensions[row.number].hidden]:
        grid.warnings.append(f"Hidden or filtered, but read like the others: {name_rows(hidden)}.")
    return grid


def _shown(cell: Any, typed: object) -> object:
    value = cell.value
    if value is None and cell.data_type == "n":
        return str(typed)  # a formula that was never calculated must not pass for an empty cell
    if isinstance(value, dt.datetime) and value.time() == dt.time() and "h" not in cell.number_format.lower():
        return value.date()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    if type(value) is float and cell.number_format in ("0.00", "00.00") and round(value, 2) == value < 24:
        return f"{value:.2f}"  # 9.30 may be a time, which 9.3 is not
    return value


def read_other_workbook(content: bytes) -> list[Grid]:
    """The visible sheets of an .xls, .xlsb or .ods file."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except CalamineError as error:
        raise ValueError(f"it is not a workbook, or is damaged or has a password ({error}).") from error
    return [
        Grid(
            filled_rows(
                Row(number, [_whole(cell) for cell in cells]) for number, cells in enumerate(rows, 1)
            ),
            name,
        )
        for name, rows in sheets.items()
    ]


def _whole(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

"""Entering positions in an address book. Only their cells change, and the file is replaced in one step."""

import csv
import io
import re
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

from filelock import FileLock, Timeout

from roadroute.addresses.book.keys import exact_key
from roadroute.addresses.book.reading import FORMAT, NEEDED, SHEET, Book, BookEntry, make_entry, read_book
from roadroute.errors import InputError
from roadroute.files import FilePath, check_outputs, write_together
from roadroute.report.exports.csv_sheet import inert
from roadroute.stops.cells.text import text_of
from roadroute.stops.formats.decoding import decode
from roadroute.stops.tables.vocabulary import key_of

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_WAIT_S = 30
_Edits = dict[int, dict[int, object]]  # row number -> column -> value


def remember(path: FilePath, positions: Iterable[tuple[str, float, float]]) -> None:
    """Enter each (address, lat, lon) that a person has settled, starting the book if there is none.

    Raises InputError, and then leaves the file as it was.
    """
    target, entries = Path(path).expanduser().resolve(), _checked(positions)
    check_outputs([target], (), SUFFIXES)
    if not entries:
        return
    try:
        with (
            FileLock(target.with_name(f".{target.name}.lock"), _WAIT_S),
            tempfile.TemporaryDirectory() as tmp,
        ):
            write_together({target: _updated(target, entries, Path(tmp, target.name))})
    except Timeout:
        raise InputError(f"Another program is writing the address book {target}. Try again.") from None
    except OSError as error:
        raise InputError(f"Could not write {target}: {error.strerror or error}.") from error


def _checked(positions: Iterable[tuple[str, float, float]]) -> dict[str, BookEntry]:
    entries: dict[str, BookEntry] = {}
    for address, lat, lon in positions:
        try:
            entry = make_entry(address, lat, lon)
        except ValueError as error:
            raise InputError(f"{address!r} cannot go in the address book: {error}.") from None
        entry = entry._replace(lat=round(entry.lat, 7), lon=round(entry.lon, 7))
        if not entry.agrees_with(entries.setdefault(exact_key(address), entry)):
            raise InputError(f"{address!r} is given two positions, and the address book takes one.")
    return entries


def _updated(path: Path, entries: dict[str, BookEntry], draft: Path) -> bytes:
    source = path
    if not path.exists() or not path.stat().st_size:
        source = draft
        draft.write_bytes(_empty(path.suffix.lower()))
    book, content = read_book(source), source.read_bytes()
    try:
        edit = _edited_text if book.grid.separator else _edited_workbook
        draft.write_bytes(content := edit(content, book, entries))
        wanted = {exact_key(entry.address): entry for entry in book.entries} | entries
        held = {exact_key(entry.address): entry for entry in read_book(draft).entries}
        if held.keys() != wanted.keys() or not all(held[key].agrees_with(wanted[key]) for key in held):
            raise ValueError("it would not read back the same. Save it as a plain CSV file or workbook.")
    except (ValueError, InputError) as error:
        cause = str(error).replace(str(draft), "as it would be saved")
        raise InputError(f"The address book {path} is left as it was: {cause}") from error
    return content


def _empty(suffix: str) -> bytes:
    header = [*NEEDED, "format"]
    if suffix != ".xlsx":
        return (("\t" if suffix == ".tsv" else ",").join(header) + "\r\n").encode()
    from openpyxl import Workbook

    from roadroute.report.exports.packing import packed

    workbook = Workbook()
    workbook.active.title, workbook.active.column_dimensions["A"].width = SHEET, 50
    workbook.active.append(header)
    return packed(workbook)


def _edits(book: Book, entries: dict[str, BookEntry], last_row: int) -> _Edits:
    edits: _Edits = {}
    address, lat, lon = (book.columns[name] for name in NEEDED)
    if (version := book.columns.get("format")) is None:
        version = max(len(row.cells) for row in book.grid.rows if row.number >= book.header.number)
        taken = "format" in (key_of(text_of(cell)) for cell in book.header.cells)
        edits[book.header.number] = {version: "book_format" if taken else "format"}
        edits |= {entry.row: {version: FORMAT} for entry in book.entries}
    new = dict(entries)
    for old in book.entries:
        if entry := entries.get(key := exact_key(old.address)):
            edits[old.row] = {lat: entry.lat, lon: entry.lon, version: FORMAT}
            new.pop(key, None)
    for number, entry in enumerate(new.values(), last_row + 1):
        edits[number] = {address: entry.address, lat: entry.lat, lon: entry.lon, version: FORMAT}
    return edits


def _edited_text(content: bytes, book: Book, entries: dict[str, BookEntry]) -> bytes:
    text, doubts = decode(content, None)
    if doubts:
        raise ValueError("it is not sound UTF-8, so letters could be lost. Save it as CSV UTF-8.")
    ending = "\r\n" if "\r\n" in text else "\n"
    lines = dict(enumerate(re.findall(r"[^\r\n]*(?:\r*\n|\r)", text.rstrip("\r\n") + ending), 1))
    rows = {row.number: row.cells for row in book.grid.rows}
    commas = any(re.fullmatch(r"-?\d+,\d+", text_of(rows[e.row][book.columns["lat"]])) for e in book.entries)
    for number, changes in _edits(book, entries, len(lines)).items():
        cells = list(rows.get(number, ()))
        for further in range(sum(len(re.findall(r"\r*\n|\r", str(cell))) for cell in cells)):
            lines[number + further + 1] = ""  # the rest of a cell of several lines
        cells += [""] * (max(len(book.header.cells), max(changes) + 1) - len(cells))
        for column, value in changes.items():
            degrees = f"{value:.7f}".replace(".", "," if commas else ".") if isinstance(value, float) else ""
            cells[column] = degrees or inert(value)
        line = io.StringIO()
        csv.writer(line, delimiter=book.grid.separator or ",").writerow(cells)
        lines[number] = line.getvalue().removesuffix("\r\n") + ending
    return "".join(lines.values()).encode("utf-8-sig")


def _edited_workbook(content: bytes, book: Book, entries: dict[str, BookEntry]) -> bytes:
    import openpyxl

    from roadroute.report.exports.packing import packed

    parts = zipfile.ZipFile(io.BytesIO(content)).namelist() if content.startswith(b"PK") else []
    if "xl/workbook.xml" not in parts:
        raise ValueError("only CSV and .xlsx can be written. Save it as one of them.")
    if any(re.match(r"xl/(media|charts|drawings/drawing|vbaProject)", part) for part in parts):
        raise ValueError("its pictures, charts or macros could be lost. Move them to another workbook.")
    workbook = openpyxl.load_workbook(io.BytesIO(content), rich_text=True)
    sheet = workbook[book.grid.name]
    for number, changes in _edits(book, entries, book.grid.rows[-1].number).items():
        for column, value in changes.items():
            cell = sheet.cell(number, column + 1)
            if isinstance(cell, openpyxl.cell.MergedCell):
                raise ValueError(f"the cell {cell.coordinate} is merged with another.")
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
    return packed(workbook)

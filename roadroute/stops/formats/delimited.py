"""CSV with any separator, and plain lines."""

import re
from collections.abc import Iterator
from itertools import islice

from roadroute.stops.tables.grid import Grid, Row, filled_rows
from roadroute.stops.tables.headers import HEADER_SEARCH_ROWS, Lexicon

_SEPARATORS = "\t;|,"  # the comma is last, as addresses and numbers hold commas of their own


def read_delimited(text: str, lexicon: Lexicon) -> Grid:
    """The rows of a text. Cells are kept as typed, spaces included."""
    declared = re.match(r'"?sep=(.)"?\W*?(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text, lexicon)
    text = text[: len(text.rstrip(separator + "\r\n")) + 1000]  # spreadsheets may add a million empty rows
    unclosed: list[int] = []
    rows = filled_rows(_rows(text, separator, unclosed))
    if unclosed:
        raise ValueError(f"a quote is opened and never closed in line {', '.join(map(str, unclosed))}.")
    # Saving a CSV that a spreadsheet opened as one column wraps each whole line in quotes.
    if rows and all(len(row.cells) == 1 for row in rows) and text.lstrip().startswith('"'):
        inner = "\n".join(str(row.cells[0]) for row in rows)
        if lexicon.score(re.split(f"[{_SEPARATORS}]", str(rows[0].cells[0]))) > lexicon.score(rows[0].cells):
            return read_delimited(inner, lexicon)
    comments = [
        row for row in rows if re.match(r"# \D|#$|```", str(row.cells[0])) and not lexicon.score(row.cells)
    ]
    grid = Grid([row for row in rows if row not in comments], separator=separator)
    if late := [str(row.number) for row in comments if grid.rows and row.number > grid.rows[0].number]:
        grid.warnings.append(f"Skipped as a comment: line {', '.join(late)}.")
    return grid


def _separator(text: str, lexicon: Lexicon) -> str:
    def merit(separator: str) -> tuple[int, bool]:
        rows = filled_rows(islice(_rows(text[:200_000], separator, []), 10 * HEADER_SEARCH_ROWS))
        rows = rows[:HEADER_SEARCH_ROWS]
        header = max((lexicon.score(row.cells) for row in rows if len(row.cells) > 1), default=0)
        return header, 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)

    best = max(_SEPARATORS, key=merit)
    return best if any(merit(best)) else ","


def _rows(text: str, separator: str, unclosed: list[int]) -> Iterator[Row]:
    """Split by hand into records, so that a stray quote cannot swallow the rows below it."""
    gap = re.escape(separator)
    cell = rf' *"(?:[^"]|"")*+" *(?=[{gap}\r\n]|\Z)|[^{gap}\r\n]*+'
    record = re.compile(rf"(?:(?>{cell}){gap})*+(?>{cell})(?:\r*\n|\r|\Z)")
    cells = re.compile(rf"(?:^|{gap})({cell})")
    number = 1
    for match in record.finditer(text):
        line = match[0].rstrip("\r\n")
        if line.strip(separator):
            raw = cells.findall(line if line[0] != separator else '""' + line)
            if any(part.lstrip().startswith('"') and part.count('"') % 2 for part in raw):
                unclosed.append(number)
            yield Row(number, [_unquoted(part) for part in raw])
        number += len(re.findall(r"\r*\n|\r", match[0]))


def _unquoted(cell: str) -> str:
    quoted = re.fullmatch(r' *"((?:[^"]|"")*+)" *', cell)
    return quoted[1].replace('""', '"') if quoted else cell

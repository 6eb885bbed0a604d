"""Opening a file within the size limit, and telling its format."""

import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from roadroute.bounded import check_size, read_file, read_within, unpacked
from roadroute.errors import InputError
from roadroute.stops.formats import features, markup, workbooks
from roadroute.stops.formats.decoding import decode
from roadroute.stops.formats.delimited import read_delimited
from roadroute.stops.formats.sealing import SHAPEFILE_PARTS
from roadroute.stops.tables.grid import Grid
from roadroute.stops.tables.headers import Lexicon

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FORMATS = "CSV, plain text, Excel, ODS, GeoJSON, GPX, KML, GeoPackage or a Shapefile"


def read_grids(path: Path | None, encoding: str | None, lexicon: Lexicon) -> list[Grid]:
    """The sheets or layers of a file, or of standard input. The content decides the format, not the name."""
    with reading(path):
        return _by_content(_read(path), path, encoding, lexicon)


def grids_of_content(content: bytes, name: str, encoding: str | None, lexicon: Lexicon) -> list[Grid]:
    """The same for a file that is not on the disk. Its name is only for messages."""
    with reading(name):
        check_size(len(content))
        return _by_content(content, None, encoding, lexicon)


def content_of(path: Path) -> bytes:
    """All that `grids_of_content` needs of a file: for a Shapefile, a zip of its parts."""
    with reading(path):
        content = _read(path)
        if path.suffix.lower() != ".shp":
            return content
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for part in path.parent.iterdir():
                if part.stem == path.stem and part.suffix.lower() in SHAPEFILE_PARTS:
                    archive.write(part, part.name)
        return packed.getvalue()


def read_content(path: Path) -> bytes:
    """The bytes of a file, unpacked if it is gzipped. Call it within `reading`."""
    return unpacked(_read(path))


@contextmanager
def reading(path: Path | str | None) -> Iterator[None]:
    """Turns whatever goes wrong with a file into an InputError that names it."""
    name = str(path) if path else "Standard input"
    try:
        yield
    except (ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name} cannot be read: {error}") from error
    except FileNotFoundError:
        raise InputError(f"There is no file {name}.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from error


def _read(path: Path | None) -> bytes:
    if path is None:
        return read_within(getattr(sys.stdin, "buffer", sys.stdin))
    parts = [path, path.with_suffix(".dbf")] if path.suffix.lower() == ".shp" else [path]
    check_size(sum(part.stat().st_size for part in parts if part.exists()))
    return read_file(path)


def _by_content(content: bytes, path: Path | None, encoding: str | None, lexicon: Lexicon) -> list[Grid]:
    if content.startswith(b"\x1f\x8b"):
        content, path = unpacked(content), None
    if content.startswith(b"PK\x03\x04"):
        return _from_archive(content, encoding, lexicon)
    if content.startswith(_OLD_OFFICE):
        return workbooks.read_other_workbook(content)
    if content.startswith((b"SQLite format 3", b"\x00\x00\x27\x0a", b"fgb\x03")):
        return features.read_layers(path or content, encoding)
    if content.startswith((b"%PDF", b"{\\rtf")):
        raise ValueError(f"it is a document, and a list has to be {_FORMATS}.")
    text, warnings = decode(content, encoding)
    if re.search(r"[\x00-\x08]", text):
        raise ValueError(f"it is not {_FORMATS}.")
    if re.match(r"\s*<[?!a-zA-Z]", text):
        grids = markup.read_markup(text)
    elif re.match(r'\s*(\{\s*["}]|\[\s*[{\["\]])', text) or (path and path.suffix.lower().endswith("json")):
        grids = [features.read_json(text)]
    else:
        grids = [read_delimited(text, lexicon)]
    for grid in grids:
        grid.warnings += warnings
    return grids


def _from_archive(content: bytes, encoding: str | None, lexicon: Lexicon) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX") and name[-1] != "/"]
        if "xl/workbook.xml" in names:
            return workbooks.read_xlsx(content)
        if "xl/workbook.bin" in names or "content.xml" in names:
            return workbooks.read_other_workbook(content)
        if any(name.lower().endswith(".shp") for name in names):
            return features.read_layers(content, encoding)
        lists = [name for name in names if name.lower().endswith(".kml")] or names
        inner = archive.read(lists[0]) if len(lists) == 1 else None
    if inner is None or inner.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ValueError(f"it does not hold exactly one list, as {_FORMATS}.")
    return _by_content(inner, None, encoding, lexicon)

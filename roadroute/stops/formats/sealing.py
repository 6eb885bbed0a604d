"""GDAL picks its reader by the content, and some formats name other files or URLs for it to open."""

import io
import re
import sqlite3
import zipfile
from contextlib import closing

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE = b"\x00\x00\x27\x0a"
_FLATGEOBUF = re.compile(rb"fgb\x03fgb.{4}\x00", re.DOTALL)  # no reader of text looks past a zero
_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING '
    r"(rtree|fts\d|VirtualSpatialIndex|VirtualElementary|VirtualKNN2?) ?\(",
    re.IGNORECASE,
)


def sealed(content: bytes) -> bytes:
    """A GIS file that holds all its own data, with nothing else in it. Raises ValueError."""
    if content.startswith(b"PK"):
        return _shapefiles(content)
    if content.startswith(b"SQLite format 3\x00"):
        _check_tables(content)
    elif not content.startswith(_SHAPEFILE) and not _FLATGEOBUF.match(content):
        raise ValueError("it only begins like a GIS file.")
    return content


def _shapefiles(content: bytes) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as given, zipfile.ZipFile(packed, "w") as kept:
        for name in dict.fromkeys(given.namelist()):
            if name.lower().endswith(SHAPEFILE_PARTS) and not name.startswith("__MACOSX"):
                part = given.read(name)
                if name.lower().endswith(".shp") and not part.startswith(_SHAPEFILE):
                    raise ValueError(f"its {name} is not a Shapefile.")
                kept.writestr(name, part)
    return packed.getvalue()


def _check_tables(content: bytes) -> None:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content[:18] + b"\x01\x01" + content[20:])  # memory has no write-ahead log
            statements = [str(sql) for (sql,) in database.execute("SELECT sql FROM sqlite_master")]
    except sqlite3.Error as error:
        raise ValueError(f"it is a damaged database ({error}).") from None
    for sql in statements:
        if re.search(r"\bvirtual\b.*\busing\b", sql, re.IGNORECASE | re.DOTALL) and not _INDEX.match(sql):
            raise ValueError("it has a virtual table, which may refer to another file.")

"""One pass over an OpenStreetMap file, wherever it lies.

libosmium takes a file's name as a narrow string, which Windows reads in a legacy code page. So it does not
find a file under a folder such as Büro, and Python has to read that one for it.
"""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import osmium

_PLAIN_NAME = 260  # Windows' limit for a narrow one
_PIECE_BYTES = 1 << 21  # libosmium copies a buffer, and takes time by the square of its size
_MOST_HEADER_BYTES, _MOST_BLOB_BYTES = 1 << 16, 1 << 25  # by the definition of PBF
_BLOB_SIZE = 3 << 3  # the key of that field in a blob's header


def read_objects(path: Path, kinds: Any, *handlers: Any) -> Iterator[Any]:
    """The visible objects of these kinds that the handlers let through."""
    for part in _parts(path.resolve()):
        processor: Any = osmium.FileProcessor(part, kinds)
        for handler in handlers:
            processor.with_filter(handler)
        yield from (item for item in processor if item.visible)


def _parts(path: Path) -> Iterator[Any]:
    kind = _format(path)
    if _opens_by_name(str(path), kind):
        yield osmium.io.File(str(path), kind)
    elif kind == "pbf":
        with path.open("rb") as file:
            for piece in _pieces(file):
                yield osmium.io.FileBuffer(piece, kind)
    else:
        text = _unpacked(path.read_bytes(), kind)  # the buffer does not keep it alive
        yield osmium.io.FileBuffer(text, "osm")


def _format(path: Path) -> str:
    """Judged by content, since browsers unpack a download and leave its name."""
    with path.open("rb") as file:
        start = file.read(32)
    if b"OSMHeader" in start:
        return "pbf"
    return {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(start[:2], "osm")


def _opens_by_name(name: str, kind: str) -> bool:
    if name.isascii() and len(name) < _PLAIN_NAME:
        return True
    try:
        osmium.io.Reader(osmium.io.File(name, kind), osmium.osm.NOTHING).close()
    except (RuntimeError, TypeError):  # the second for a name that is not Unicode
        return False
    return True


def _unpacked(content: bytes, kind: str) -> bytes:
    """From a buffer, libosmium would unpack only the first of a file's streams."""
    try:
        return {"osm.gz": gzip, "osm.bz2": bz2}[kind].decompress(content) if kind != "osm" else content
    except (EOFError, OSError, zlib.error) as error:
        raise ValueError(error) from error


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """A PBF file as several small ones, each of which begins with its first block."""
    first, blocks, size = _block(file), [], 0
    while block := _block(file):
        blocks.append(block)
        if (size := size + len(block)) >= _PIECE_BYTES:
            yield b"".join([first, *blocks])
            blocks, size = [], 0
    yield b"".join([first, *blocks])


def _block(file: IO[bytes]) -> bytes:
    """The next header and its blob, or nothing at the end. libosmium judges what is damaged."""
    length = file.read(4)
    header = file.read(min(int.from_bytes(length), _MOST_HEADER_BYTES))
    at = size = 0
    while at < len(header):
        key, at = _number(header, at)
        value, at = _number(header, at)
        size = value if key == _BLOB_SIZE else size
        at += value if key & 7 else 0  # any other field is a number, or has this many bytes
    return length + header + file.read(min(size, _MOST_BLOB_BYTES))


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A protocol buffer's integer, and where it ends."""
    value = shift = 0
    for end in range(at, len(content)):
        value, shift = value | (content[end] & 0x7F) << shift, shift + 7
        if content[end] < 0x80:
            return value, end + 1
    return value, len(content)

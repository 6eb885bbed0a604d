"""Limits on the size and nesting of what users hand us. They are checked before anything is built from it."""

import gzip
import io
import json
import re
import zlib
from array import array
from itertools import accumulate
from pathlib import Path
from typing import IO, Any

MAX_BYTES = 50_000_000
MOST_DEPTH = 100
MOST_CONTAINERS = 5_000_000  # lists and objects of JSON, or elements of XML

_ALL_BUT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # as signed bytes


class OverLimit(ValueError):
    """Its message is a clause, for the reader to put after the name of the file."""


def check_size(size: int, most: int = MAX_BYTES) -> None:
    if size > most:
        limit = f"{most // 10**6} MB" if most >= 10**6 else f"{most // 1000} kB"
        raise OverLimit(f"it is larger than the limit of {limit}.")


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise OverLimit(f"it has more than the limit of {most:,} {what}.")


def check_depth(depth: int) -> None:
    if depth > MOST_DEPTH:
        raise OverLimit(f"it is nested deeper than the limit of {MOST_DEPTH} levels.")


def read_within(stream: IO[Any] | gzip.GzipFile, most: int = MAX_BYTES) -> bytes:
    """Reads no further than the limit, so the stream may be endless."""
    read = stream.read(most + 1)
    content: bytes = read.encode() if isinstance(read, str) else read
    check_size(len(content), most)
    return content


def read_file(path: Path, most: int = MAX_BYTES) -> bytes:
    """Raises OSError too."""
    with path.open("rb") as file:
        return read_within(file, most)


def unpacked(content: bytes) -> bytes:
    """If it is gzipped, the limit holds for what is in it. Raises ValueError."""
    try:
        packed = content.startswith(b"\x1f\x8b")
        return read_within(gzip.GzipFile(fileobj=io.BytesIO(content))) if packed else content
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(str(error)) from None
    except OverLimit as error:
        raise OverLimit(f"unpacked, {error}") from None


def check_json(text: str | bytes, most: int = MOST_CONTAINERS) -> None:
    """By its brackets alone. A parser takes seconds and gigabytes for 50 MB of them."""
    text = text if isinstance(text, str) else text.decode(json.detect_encoding(text), "replace")
    content = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = content.translate(None, _ALL_BUT_MARKS).replace(b'""', b"")
    check_count(marks.count(b'"') // 2, most, "texts with brackets")
    brackets = re.sub(rb'"[^"]*"?', b"", marks).translate(_STEPS)
    check_depth(max(accumulate(array("b", brackets[: 2 * most])), default=0))
    check_count(brackets.count(1), most, "lists and objects")


def parse_json(text: str | bytes, most: int = MOST_CONTAINERS, **options: Any) -> Any:
    """As ``json.loads``. Raises ValueError, of which `OverLimit` is one."""
    check_json(text, most)
    return json.loads(text, **options)

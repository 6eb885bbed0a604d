"""A file as numbered lines of numbers, so that every fault can be given its place."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats
from roadroute.bounded import MAX_BYTES
from roadroute.errors import InputError

MAX_MAGNITUDE = 1e15  # whole numbers are exact up to about here
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Line(NamedTuple):
    """A line that is neither empty nor a comment."""

    number: int
    text: str

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def numbers(self) -> Floats:
        words = self.text.split()
        values = np.fromiter(map(_number, words), float, len(words))
        unusable = ~(np.abs(values) <= MAX_MAGNITUDE)
        if unusable.any():
            word = excerpt(words[unusable.argmax()])
            raise self.fault(f"expected a number of at most 15 digits before the point, found {word}")
        return values

    def fields(self, *names: str) -> Floats:
        """One number for each name."""
        values = self.numbers()
        if len(values) != len(names):
            raise self.fault(f"expected {', '.join(names)}; found {excerpt(self.text)}")
        return values

    def whole(self, value: float, name: str, least: int, most: int) -> int:
        if value != int(value) or not least <= value <= most:
            raise self.fault(f"{name} must be a whole number from {least} to {most:,}, not {value:.15g}")
        return int(value)

    def amount(self, value: float, name: str) -> float:
        if value < 0:
            raise self.fault(f"{name} cannot be negative, but is {value:.15g}")
        return float(value)

    def window(self, opens: float, closes: float) -> tuple[float, float]:
        if closes < self.amount(opens, "a time"):
            raise self.fault(f"the window closes at {closes:g}, before it opens at {opens:g}")
        return float(opens), float(closes)


class Stream:
    """An expected count of numbers, wherever their lines happen to break."""

    def __init__(self, heading: Line, lines: Sequence[Line], count: int, what: str) -> None:
        rows = [line.numbers() for line in lines]
        self._lines = lines
        self._ends = np.cumsum([len(row) for row in rows])
        self.values = np.concatenate([np.empty(0), *rows])
        if len(self.values) != count:
            place = self.line(count) if len(self.values) > count else [heading, *lines][-1]
            raise place.fault(f"expected {count:,} numbers for {what}, found {len(self.values):,}")

    def line(self, index: int) -> Line:
        """The line that holds the number at ``index``."""
        return self._lines[int(np.searchsorted(self._ends, index, side="right"))]

    def refuse_negative(self, indices: Iterable[int]) -> None:
        for index in indices:
            self.line(index).amount(self.values[index], "a weight")


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def read_lines(path: Path) -> list[Line]:
    rows = re.split(r"\r*\n|\r", decode(read_bytes(path)))
    lines = (Line(number, text.strip().strip("\x1a\ufeff")) for number, text in enumerate(rows, 1))
    return [line for line in lines if line.text and not line.text.startswith("#")]


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(
                MAX_BYTES + 1
            )
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', None) or error})") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 10**6} MB")
    return content


def decode(content: bytes) -> str:
    """Only names and comments can hold more than ASCII, so a wrong code page does no harm."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    if "\0" in text:
        raise InputError("not a text file")
    return text

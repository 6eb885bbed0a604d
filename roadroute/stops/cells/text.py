"""The content of a cell, which may be text or a value from a spreadsheet or a frame."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\u00ad\x1a"))
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = {**_INVISIBLE, **_FULL_WIDTH}
_PLACEHOLDERS = frozenset({"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "nat", "null", "none", "\\n"})


def text_of(cell: object) -> str:
    """The cell as one tidy line."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if text.isascii() and text.isprintable() and "=" not in text and "'" not in text:  # as most are
        return " ".join(text.split())
    text = unicodedata.normalize("NFC", _COLOUR_CODE.sub("", text).translate(_PLAIN))
    guarded = re.fullmatch(r'="([^"]*)"|\'([-+=@]?[\d.,:]+)', text.strip())  # kept as text for Excel's sake
    return " ".join((guarded[1] or guarded[2] or "" if guarded else text).split())


def lines_of(cell: object) -> list[str]:
    """The tidy lines of a cell, or the items of a list."""
    if isinstance(cell, str):
        cell = cell.splitlines()
    return [text for part in (cell if isinstance(cell, list | tuple) else [cell]) if (text := text_of(part))]


def labels_of(cell: object) -> tuple[str, ...]:
    """The distinct labels of a cell such as ``Cooling; lift``, without their case."""
    lines = lines_of(sorted(cell) if isinstance(cell, set | frozenset) else cell)
    parts = (part.strip().rstrip(". ").casefold() for line in lines for part in re.split("[;,|]", line))
    return tuple(dict.fromkeys(filter(None, parts)))


def is_blank(cell: object) -> bool:
    """Whether the cell is empty, or says that it is."""
    return text_of(cell).lower() in _PLACEHOLDERS or (isinstance(cell, list | tuple) and not cell)


def from_epoch(cell: object) -> dt.datetime | None:
    """Seconds or milliseconds since 1970, on this computer's clock. None for any other cell."""
    match = re.fullmatch(r"([12]\d{9})(\d{3})?", text_of(cell))
    return dt.datetime.fromtimestamp(int(match[1])) if match else None


def readable_by(parse: Callable[[object], object]) -> Callable[[object], bool]:
    """A test of whether ``parse`` accepts a cell."""

    def readable(cell: object) -> bool:
        try:
            parse(cell)
        except ValueError:
            return False
        return True

    return readable

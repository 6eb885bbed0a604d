"""Numbers and durations, with either decimal mark."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from numbers import Real
from unicodedata import category, normalize

from roadroute.stops.cells.text import text_of

MINUTES_PER = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden"], 1 / 60),
    **dict.fromkeys(["m", "mn", "min", "mins", "minute", "minutes", "minuten", "minutos", "minuti"], 1.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas", "ore"], 60.0),
}
_CURRENCY = re.compile(r"[€$£¥]|\b(?:eur|usd|gbp|chf|kr|zł)\b|[.,]-$")
_OTHER_CURRENCY = re.compile(r"(?<![^\W\d_])(?:euros?|eur|usd|gbp|chf|cad|aud|nzd|dkk|nok|pln|czk|kč|inr)\b")
_VULGAR = "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that these cells are seen to use: "?" if both are, None if neither is."""
    texts = (text_of(cell) for cell in cells if isinstance(cell, str))
    plain = (text for text in texts if not _THOUSANDS_OR_DECIMALS.fullmatch(text))
    marks = {match[1] for text in plain if (match := re.fullmatch(r"[+-]?\d+([.,])\d+", text))}
    return "?" if len(marks) > 1 else next(iter(marks), None)


def names_a_currency(text: str) -> bool:
    return bool(_CURRENCY.search(text.lower()) or _OTHER_CURRENCY.search(text.lower())) or any(
        category(letter) == "Sc" for letter in text
    )


def parse_amount(value: object, mark: str | None = None) -> float:
    """A finite number that is not negative. ``mark`` settles what 1,234 and 1.234 mean."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
    else:
        number = _from_text(text_of(value), mark)
    if not math.isfinite(number):
        raise ValueError(f"{value} is not a finite number")
    if number < 0:
        raise ValueError(f"{text_of(value)} is negative")
    return number


def _from_text(written: str, mark: str | None) -> float:
    text = _CURRENCY.sub("", written.lower()).replace("−", "-").strip()
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)
    if doubtful := _THOUSANDS_OR_DECIMALS.fullmatch(text):
        whole = text.replace(doubtful[1], "")
        if doubtful[1] == "," and mark == ".":
            text = whole
        elif doubtful[1] != (mark or "."):
            decimals = text.rstrip("0").rstrip(".,") if text.endswith("0") else f"{text}0"
            raise ValueError(f"{written!r} could be {whole} or a decimal; write {whole} or {decimals}")
    elif grouped := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", text):
        text = text.replace(grouped[1], "")
    if not re.fullmatch(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", text):
        raise ValueError(f"{written!r} is not a number")
    return float(text.replace(",", "."))


def parse_share(value: object, mark: str | None = None) -> float:
    """An amount, which may be a fraction such as ``1/3``, ``1 1/2`` or ``½``."""
    text = "".join(f" {normalize('NFKC', c)}" if c in _VULGAR else c for c in text_of(value)).strip()
    if not (fraction := re.fullmatch(r"(?:(\d{1,9}) +)?(\d{1,9}) ?[/⁄] ?([1-9]\d{0,8})", text)):
        return parse_amount(value, mark)
    return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])


def parse_minutes(value: object, mark: str | None = None, unit_min: float = 1.0) -> float:
    """A duration such as ``10``, ``10 min``, ``1h30`` or ``0:10``. A bare number counts ``unit_min``."""
    if isinstance(value, dt.timedelta):
        return parse_amount(value.total_seconds() / 60)
    text = text_of(value).lower()
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text):
        if int(clock[1]) >= 5:  # typed as minutes and seconds, a spreadsheet takes 10:00 for ten hours
            raise ValueError(f"{text!r} could be hours or minutes; write the number of minutes")
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    text = re.sub(r"(?<=\d)( ?h ?\d\d)$", r"\1min", text)
    part = r"([\d.,]+) ?([a-z]+)\.? ?"
    parts = re.findall(part, text) if re.fullmatch(f"(?:{part})+", text) else []
    if parts and all(unit in MINUTES_PER for _, unit in parts):
        return sum(parse_amount(number, mark) * MINUTES_PER[unit] for number, unit in parts)
    return parse_amount(value, mark) * unit_min

"""Everyday headers that are read as rules of the day, though a list may mean something else by them."""

import re
from collections.abc import Mapping, Sequence

from roadroute.stops.cells.quantities import names_a_currency, parse_amount
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.columns.meanings import OTHER, column_flag
from roadroute.stops.stop import Stop
from roadroute.stops.tables.vocabulary import key_of

_EFFECTS = {
    "collect": "goods that are taken aboard, and count against the capacity",
    "setup": "minutes that are spent on arriving",
    "vehicle": "the one vehicle that may serve the stop",
    "deliver_to": "the stop to which the row's load is carried",
    "needs": "skills that the stop's vehicle must have",
}


def bound_warnings(taken: Mapping[str, str], stops: Sequence[Stop], asked: bool) -> list[str]:
    """``taken`` has the headers that the user did not choose. ``asked`` is whether a day's rule is set."""
    return [
        f"The column {header!r} is read as {_EFFECTS[meaning]}. If it is only a note, pass "
        f"{column_flag(OTHER, header)}; {column_flag(meaning, header)} silences this."
        for meaning, header in taken.items()
        if meaning in _EFFECTS
        and not _is_meant(meaning, header, asked)
        and any(not is_blank(cell := stop.source.get(header)) and text_of(cell) != "0" for stop in stops)
    ]


def _is_meant(meaning: str, header: str, asked: bool) -> bool:
    """Whoever plans a working day and spells a header as the manual does has read the manual."""
    if meaning == "needs" and key_of(header) != "needs":
        return asked or key_of(header) != "skills"
    return asked and header == meaning


def money_in(header: str, cells: Sequence[object], most: float | None = None) -> bool:
    """Whether a column holds money: it names a currency, or has cents and more than ``most``, a full load."""
    texts = [text_of(cell) for cell in cells]
    if not any(re.search(r"\d", text) for text in texts):
        return False
    if re.search(r"\b(cash|cod|fee|charge)\b", header.lower()) or any(
        map(names_a_currency, [header, *texts])
    ):
        return True
    if most is None or not all(re.fullmatch(r"\d+([.,]\d\d)?", text) for text in texts):
        return False
    return not all(map(str.isdecimal, texts)) and max(map(parse_amount, texts)) > most

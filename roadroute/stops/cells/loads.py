"""Loads in named units, such as ``800kg, 6m3``, and the columns that hold them."""

import re
import unicodedata
from collections.abc import Mapping

from roadroute.stops.cells.quantities import parse_share
from roadroute.stops.cells.text import text_of

Load = dict[str, float]  # unit -> amount
BARE = ""  # the unit of a number without one, which is that of the demand column

_SPELLINGS = {
    "kg": "kgs kilo kilos kilogram kilograms kilogramme kilogrammes kilogramm",
    "t": "tonne tonnes tonnen",
    "lb": "lbs pound pounds",
    "m3": "cbm",
    "ft3": "cuft cft",
    "l": "ltr litre litres liter liters",
    "ldm": "",
    "pallets": "pallet",
    "parcels": "parcel",
    "boxes": "box",
    "seats": "seat",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
COMMON_UNITS = tuple(_SPELLINGS)
# A comma between digits is a decimal mark, unless those before it end a unit, as in 6m3,800kg.
_BETWEEN = re.compile(r"[;|+&]| and |, |(?<=[^\d\s]),|(?<=[^\W\d_][23]),")
_AMOUNT = re.compile(r"(.*?[\d¼-¾⅓-⅞]) ?((?!e[-+]?\d)[^\W\d_¼-¾⅓-⅞][^\W\d]*(?: [^\W\d]+)*\^?[23]?)\.?")


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text).replace("^", ""))
    return [_UNITS.get(word, word) for word in re.findall(r"[^\W_]+", spaced.casefold())]


def unit_key(text: str) -> str:
    """One spelling for each unit: ``m3`` for ``m³``, and ``kg`` for ``Kilos``."""
    return " ".join(_words(text))


def closeness(header: str, unit: str) -> int:
    """2 if the header is the unit's name, 1 if it ends in it, as ``Weight (kg)`` does, and else 0."""
    name = unit_key(header)
    if name.removesuffix("s") == unit.removesuffix("s"):
        return 2
    return int(name.endswith(f" {unit}") and not re.search(r"\bper\b|/", header.lower()))


def parse_load(value: object, mark: str | None = None, unit: str = BARE) -> Load:
    """Amounts by unit, from a number, a text or a mapping. A number alone counts ``unit``."""
    if isinstance(value, Mapping):
        return {unit_key(str(name)): parse_share(amount, mark) for name, amount in value.items()}
    try:
        return {unit: parse_share(value, mark)}
    except ValueError:
        if not re.search(r"\d ?[^\W\d]|[¼-¾⅓-⅞]", text_of(value)):
            raise
    load: Load = {}
    for part in filter(None, map(str.strip, _BETWEEN.split(text_of(value)))):
        named = _AMOUNT.fullmatch(part)
        number, name = (named[1], unit_key(named[2])) if named else (part, unit)
        if name in load:
            raise ValueError(f"{text_of(value)!r} has two amounts {in_unit(name)}")
        load[name] = parse_share(number, mark)
    return load


def in_unit(unit: str) -> str:
    return f"in {unit}" if unit else "without a unit"

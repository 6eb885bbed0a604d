"""The parts of an address that say who or where in the house, and numbers that hold a flat's as well."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from roadroute.addresses.house_numbers import HouseNumber

ADDRESSEE = "attn"  # the word that is left before a name which may run on into the street
_CARE_OF = r"\b(?:c/o|attn|z\. ?hd|chez)\b"
_UNIT = (
    r"\b(?:apt|appt?|apartment|appartement|suite|ste(?=\.? ?#?\d)|unit|flat|floor|room|rm|studio|office|bldg"
    r"|building|level|whg|wohnung|top|stiege|stg|t[uü]e?r|b[uü]e?ro|etage|étage|b[aâ]t|b[aâ]timent|bureau"
    r"|escalier|esc|apto|piso|sala|lok|as(?=\.? ?\d)|кв|квартира|оф|офис|эт|этаж|подъезд|пом|помещение|комн?)"
    r"(?:\b|(?=\d))\.? ?(?:no\.? ?|nr\.? ?|[#№] ?)?"
)
_WIDEST_RANGE = 8
# A flat that is joined to the house's number: "Unit 4/43 Maple Ave", "#401-43 Maple Ave".
_JOINED = re.compile(rf"(?:{_UNIT}|# ?)[a-z]?\d{{1,5}}[a-z]? ?[-/] ?(?=\d+[a-z]?,? \w+\.?\b(?<!\d))", re.I)
_INDOORS = re.compile(
    r"\b\d{1,3}(?:st|nd|rd|th|\.|er|e|[eè]me|-?й)"
    r" ?(?:floor|fl|stock|og|[eé]tage|krs|этаж)\b\.?(?! ?\d{1,2}\b)"
    rf"|{_UNIT}(?:[a-z]?-?\d[\w-]*|(?<![^\W\d])[a-z]\b)"
    r"|\b(?:(?:ground|first|second|third|top) floor|hinterhaus|erdgeschoss|rez-de-chauss[eé]e)\b",
    re.IGNORECASE,
)
_HASH = re.compile(
    r"(\d[^#]{0,99})# ?\w+(?:-\w+)?|^ ?# ?\w+(?=,? \d|,|[^,\d]{3,60} \d{1,4}[^\W\d]?\b ?(?:,|$))"
)
_PAIR = re.compile(r"(\d+[^\W\d]?) ?([-/]) ?(\d+[^\W\d]?)")
_FLAT_FIRST = {"-": {"canada"}, "/": {"australia", "newzealand"}}


def without_units(address: str) -> str:
    """The address without its flat or floor, and without an addressee who has a part to themselves."""

    def addressee(part: re.Match[str]) -> str:
        return f", {ADDRESSEE} {part[1]}" if re.search(r"\d", part[1]) else ""

    text = re.sub(
        rf"{_CARE_OF}([^,;\n]*)", addressee, " ".join(address.replace("\n", ",").split()), flags=re.I
    )
    text = _HASH.sub(r"\1,", _INDOORS.sub(",", _JOINED.sub(",", text)))
    return ", ".join(filter(None, (part.strip() for part in re.split("[,;]", text))))


def without_indoors(address: str) -> str:
    """The address without its flat, floor or addressee, which are not sent to Nominatim."""
    return ", ".join(
        part for part in without_units(address).split(", ") if not part.startswith(f"{ADDRESSEE} ")
    )


class TypedNumber(NamedTuple):
    """A house number as it was written, folded."""

    text: str
    leads: bool = False  # it stands before the street
    has_flat: bool = False  # a flat's number follows: 6 A 12, 90/3/13
    countries: frozenset[str] = frozenset()  # keys that may name the country

    def meanings(
        self, is_mapped: Callable[[HouseNumber], bool], tags: Sequence[str]
    ) -> tuple[HouseNumber, HouseNumber | None]:
        """The house most likely meant on a street with these ``addr:housenumber``s, and any other."""
        whole = HouseNumber.of(self.text)
        pair = _PAIR.fullmatch(self.text)
        if not pair:
            bare = HouseNumber(whole.first, whole.last, "")
            is_stair = len(whole.suffix) == 1 and (self.has_flat or "finland" in self.countries)
            return bare if is_stair and not is_mapped(whole) and is_mapped(bare) else whole, None
        first, second = HouseNumber.of(pair[1]), HouseNumber.of(pair[3])
        alike = [each for tag in tags if (each := _PAIR.match(tag)) and each[2] == pair[2]]
        if any(each.group(1, 3) == pair.group(1, 3) for each in alike) or self.text.endswith(" 1/2"):
            return whole, None
        if self.leads and _FLAT_FIRST[pair[2]] & self.countries:
            return second, None
        gap = abs(second.first - first.first)
        is_range = pair[2] == "-" and (gap <= 2 or (gap % 2 == 0 and gap <= _WIDEST_RANGE))
        if is_range and not (self.leads and gap > 2 and is_mapped(second)):
            return whole, None
        if 2 * len(alike) > len(tags) and not is_mapped(first):
            return whole, None  # the street is numbered so: 37-40
        if not self.leads:
            return first, None
        if is_mapped(second) and (first.first < second.first or not is_mapped(first) or " - " in self.text):
            return second, first if is_mapped(first) or first.first > second.first else None
        if is_mapped(first):
            return first, second if is_mapped(second) or first.first < second.first else None
        return second, first

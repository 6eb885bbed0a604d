"""Reading an address against a gazetteer: which words are the street, the number and the town.

No order of the parts is assumed. The street is whichever run of words is the name of a street on the map.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from roadroute.addresses.firms import FIRM_ENDS, FRENCH_STREET, has_house, may_be_postcode, number_comes_first
from roadroute.addresses.house_numbers import NUMBER, HouseNumber
from roadroute.addresses.street_names import Fit, Named, StreetNames, one_slip_from, street_names
from roadroute.addresses.units import TypedNumber, without_indoors, without_units
from roadroute.maps.houses.gazetteer import Gazetteer
from roadroute.maps.houses.spelling import WORD, fold, key_of, name_key, qualifies_street, starts_name, words
from roadroute.maps.houses.towns import EPITHET

__all__ = ["ParsedAddress", "readings", "suggestion", "without_indoors"]

_LONGEST_NAME = 9  # words
_LONGEST_ADDRESS = 300  # characters
_SIGN = r"(?:(?:no|nr|n|num|numero|д|дом|вл|владение)(?:\b|(?=\d))[.°]* ?|# ?)?"
_NUMBER_AFTER = re.compile(rf"[ .)]*(,?) ?{_SIGN}({NUMBER})")
_NUMBER_BEFORE = re.compile(rf"(?:^|,|(?<=[^\d/-]) |(?<= -) ) ?{_SIGN}({NUMBER}) ?(,?) ?$")
_SECOND_NUMBER = re.compile(rf"(?<=\d) ({NUMBER}) ?(,?) ?$")  # Garage 21 1901 Maple Avenue
_FLAT = re.compile(r"(?: ?[-/] ?\d{1,3}[a-z]?\b)+|(?<=[^\W\d]) ?\d{1,3}\b")
_CANADIAN = r"[a-z]\d[a-z] ?\d[a-z]\d"
_POSTCODE = re.compile(
    rf"\b(?:[a-z]{{1,2}}-)?(\d{{4,6}}(?:-\d{{3,4}})?|\d\d-\d{{3}}"
    rf"|[a-z]{{1,2}}\d[a-z\d]? \d[a-z]{{2}}|{_CANADIAN})\b"
)


@dataclass(frozen=True)
class ParsedAddress:
    """One way to understand an address."""

    streets: Sequence[str] = ()  # keys
    fit: Fit = "whole"
    street_text: str = ""
    number: HouseNumber | None = None
    typed_number: TypedNumber | None = None
    spare_numbers: Sequence[HouseNumber] = ()  # others beside the street, which may be the house's
    rival_number: HouseNumber | None = None  # one that the map shows may be meant instead
    place: str = ""  # the key of a named place
    towns: Sequence[str] = ()  # keys
    misspelt_town: str = ""
    postcode: str = ""  # key
    unknown: Sequence[str] = ()  # words that may name a town that is not on the map
    prefix: str = ""  # words that run into the street, and may be a firm or part of its name
    stray_number: bool = False
    firm_doubt: str = ""  # why a firm's name and the address may have been mistaken for each other

    @property
    def partial(self) -> bool:
        """Whether the street's name was not given as the map has it."""
        return self.fit != "whole"


def readings(
    address: str,
    gazetteer: Gazetteer,
    setting: Collection[str] = (),
    streets: Sequence[str] = (),
    place: str = "",
) -> list[ParsedAddress]:
    """The likeliest first, and last the one without a street.

    ``setting`` has the keys of names that hold all over the map. ``streets`` and ``place`` are names to look
    for besides the gazetteer's.
    """
    address = address[: 2 * _LONGEST_ADDRESS]
    text = re.sub(r"(?<=\d)[ -]+(?=1/2\b)", " ", fold(without_units(address)))[:_LONGEST_ADDRESS]
    reader = _Reader(gazetteer, setting, streets, name_key(place))
    runs = list(_runs(text))
    named = {(start, end): reader.named(parts) for start, end, parts in runs}
    found = reader.on_streets(text, named)
    plain = reader.rest("", text)
    if not plain.place and (whole := reader.rest("", fold(address)[:_LONGEST_ADDRESS])).place:
        plain = plain if found or whole.stray_number else whole  # "Studio 54"
    if not found or not _is_plain(found[0]):
        slips = {(a, b): reader.slipped(parts) for a, b, parts in runs if not named[a, b]}
        is_other = plain.place or not (plain.unknown or plain.misspelt_town)
        found = [
            reading
            for reading in reader.on_streets(text, named | slips)
            if reading.number or reading.fit != "slip" or not is_other
        ]
    return [*found, plain]


def _towns_one_slip_from(key: str, towns: Collection[str]) -> list[str]:
    """One slip leaves the start or the end of a name, which mostly spares the import of the search."""
    alike = [
        town
        for town in towns
        if abs(len(town) - len(key)) < 2 and (town[:2] == key[:2] or town[-2:] == key[-2:])
    ]
    return one_slip_from(key, alike) if alike else []


def _is_plain(reading: ParsedAddress) -> bool:
    return bool(reading.number) and not (reading.partial or reading.prefix or reading.unknown)


def suggestion(address: str, gazetteer: Gazetteer) -> str:
    """The end of a message, with the names on the map that are nearest to the address."""
    from rapidfuzz import fuzz, process

    names = gazetteer.spellings
    typed = (name_key(part) for part in re.split(r"[,\d]+", without_indoors(address)[:_LONGEST_ADDRESS]))
    found = [
        (-score, names[key])
        for part in typed
        if len(part) > 2 and part not in gazetteer.towns.by_key
        for key, score, _ in process.extract(part, list(names), scorer=fuzz.ratio, limit=3, score_cutoff=70)
    ]
    nearest = list(dict.fromkeys(name for _, name in sorted(found)))[:3]
    return f"; nearest names: {', '.join(nearest)}" if nearest else ""


def _runs(text: str) -> Iterator[tuple[int, int, list[str]]]:
    """The start, end and words of every run that no comma divides, the longest first at each start."""
    found = list(WORD.finditer(text))
    for first, word in enumerate(found):
        if len(word[0]) == 1 and text[: word.start()][-1:].isdigit():
            continue  # the letter of 12e
        for last in reversed(range(first, min(first + _LONGEST_NAME, len(found)))):
            if "," not in text[word.start() : found[last].end()]:
                yield word.start(), found[last].end(), [each[0] for each in found[first : last + 1]]


@dataclass(frozen=True)
class _Reader:
    gazetteer: Gazetteer
    setting: Collection[str]
    streets: Sequence[str]
    place: str

    def named(self, parts: list[str]) -> Named | None:
        """The streets that these words name, in full or in part."""
        key = key_of(parts)
        if keys := self.gazetteer.street_keys(key) or [key] * (key in map(name_key, self.streets)):
            return Named(keys, "whole")
        found = next(filter(None, (index.shortened(parts) for index in self._indexes())), None)
        if (
            found
            and found.fit == "whole"
            and set(found.keys) == {*self.gazetteer.street_keys(key_of(parts[:-1]))}
        ):
            return None  # the last word is an article, and may begin the town
        if (keys := list(self.gazetteer.partials.get(key, ()))) and not (found and found.fit == "whole"):
            return Named(keys, "partial")
        return found

    def slipped(self, parts: list[str]) -> Named | None:
        key = key_of(parts)
        if key.isdigit() or key in self.gazetteer.towns.by_key or self._is_region(key):
            return None
        return next(filter(None, (index.slipped(parts) for index in self._indexes())), None)

    def _indexes(self) -> Iterator[StreetNames]:
        yield street_names(self.gazetteer)
        if self.streets:
            yield StreetNames.of(self.streets)

    def on_streets(self, text: str, named: dict[tuple[int, int], Named | None]) -> list[ParsedAddress]:
        """A reading for each run that can be the street. The one that explains most comes first."""

        def rank(reading: ParsedAddress) -> tuple[bool, bool, int]:
            cost = {"whole": 0, "partial": 1, "slip": 2}[reading.fit]
            is_fragment = reading.fit == "partial" and bool(reading.prefix)
            return reading.number is None, is_fragment, 2 * (cost - len(reading.street_text)) + cost

        found = (self._around(text[:a], text[a:b], text[b:], each) for (a, b), each in named.items() if each)
        return self._firm_named_as_a_house(text, sorted(filter(None, found), key=rank))

    def _firm_named_as_a_house(self, text: str, found: list[ParsedAddress]) -> list[ParsedAddress]:
        """Doubt a text that holds two addresses, as "Broadway 21, 5 Elm Street" does."""
        if not found or not (first := found[0]).number or not first.stray_number:
            return found
        left_over = words(text.replace(first.street_text, ",", 1))
        for digits in set(words(str(first.number))).intersection(left_over):
            left_over.remove(digits)
        for other in found[1:]:
            is_apart = other.number and {*words(other.street_text), str(other.number.first)} <= {*left_over}
            if is_apart and not other.partial and self._has(other.streets, str(other.number)):
                taken, left = (other, first) if first.partial else (first, other)
                doubt = f'"{left.street_text} {left.number}" was taken for a name, but may be the address'
                return [replace(taken, firm_doubt=doubt), *(each for each in found if each is not taken)]
        return found

    def _around(self, before: str, street: str, after: str, named: Named) -> ParsedAddress | None:
        """The reading in which the words between ``before`` and ``after`` are the street."""
        if street[0].isdigit() and re.search(r"\d[-/]$", before):
            return None
        leading, trailing = self._leading(before, named), _NUMBER_AFTER.match(after)
        if leading and not leading[2] and leading[1].split()[-1] in ("n", "s", "e", "w"):
            return None  # 100 W Pratt St is not on East Pratt Street
        prefix = "" if leading else self._prefix(before)
        if prefix and (starts_name(words(prefix)[-1]) or named.fit == "partial" or before.endswith("-")):
            return None
        if leading and self._is_postcode(leading[1]) and (trailing or len(leading[1]) > 4):
            leading = None
        name = before[: leading.start(1)].rpartition(",")[2] if leading else ""
        firm = bool(WORD.search(name))
        if trailing and len(trailing[2]) > 3 and self._ends_in_postcode(trailing, after):
            trailing = None
        if trailing and leading and _POSTCODE.match(after, trailing.start(2)):
            trailing = trailing if firm and self._is_no_postcode(trailing, after, named) else None
        follower = None if trailing else re.match(r"[ .-]*([^\W\d_]+)", after)
        if follower and (qualifies_street(follower[1]) or not (leading or self.rest("", after).towns)):
            return None  # only the start of a longer name
        is_town, whole = name_key(street) in self.gazetteer.towns.by_key, named.fit == "whole"
        typed, spare, doubt = None, [], ""
        if trailing and (not leading or leading[2] or (firm and self._outranks(trailing, leading, named))):
            flat = _FLAT.match(after, trailing.end())
            typed, after = TypedNumber(trailing[2], False, bool(flat)), after[(flat or trailing).end() :]
            # "Acme 21 Maple Avenue 6" may as well end in a flat.
            spare = (
                [leading[1]]
                if leading and (not firm or (number_comes_first(street) and not leading[2]))
                else []
            )
            spare += re.findall(r"^ (?:\w+ |[&+] )?(\d{1,3})\b", after)
        elif leading and not (is_town and (before[: leading.start(1)].strip() or not whole)):
            typed, before = TypedNumber(leading[1], True), before[: leading.start(1)]
            spare = [trailing[2]] if trailing else []
            if re.fullmatch(r"[\d /-]+ ", name) and firm and not self._is_postcode(name):
                prefix = name.strip()  # nothing shows that it is a name
            elif firm and leading[2] and not (FRENCH_STREET.match(street) or self._prefix(name) == ""):
                doubt = (
                    f'{leading[1]} was taken for the house, but may be part of "{name.strip()} {leading[1]}"'
                )
        elif is_town or named.fit == "partial" or prefix:
            return None
        reading = replace(self.rest(before, after), streets=named.keys, fit=named.fit, street_text=street)
        if typed is None:
            return None if reading.stray_number else reading
        return replace(
            reading,
            number=HouseNumber.of(typed.text),
            typed_number=typed._replace(countries=self._countries(after)),
            spare_numbers=[HouseNumber.of(each) for each in spare],
            prefix=prefix,
            firm_doubt=doubt,
        )

    def _leading(self, before: str, named: Named) -> re.Match[str] | None:
        """The number before a street, which may follow one that ends a firm's name."""
        if (number := _NUMBER_BEFORE.search(before)) or not (number := _SECOND_NUMBER.search(before)):
            return number
        if named.fit == "partial" and not number[1].isdigit():
            return None  # the ordinal that the name lacks: 15 3-я Парковая
        earlier = words(before[: number.start()].rpartition(",")[2])[-_LONGEST_NAME:-1]
        is_on_street = any(self.gazetteer.street_keys(key_of(earlier[at:])) for at in range(len(earlier)))
        # "Maple Avenue 6 9490 Oberfeld" ends in a postcode and a hamlet, though a street has that name too.
        is_code = is_on_street and _POSTCODE.fullmatch(number[1]) and not self._has(named.keys, number[1])
        return None if is_code else number

    def _is_no_postcode(self, number: re.Match[str], after: str, named: Named) -> bool:
        """Tell "Garage 21 Maple Avenue 1901" from "Acme 21 Landstrasse 9494"."""
        return not self._is_postcode(number[2]) and (
            self._has(named.keys, number[2])
            or bool(_POSTCODE.search(after, number.end()))
            or not may_be_postcode(self.gazetteer, number[2])
        )

    def _outranks(self, trailing: re.Match[str], leading: re.Match[str], named: Named) -> bool:
        """Whether the number after the street is the house's, and the one before it a firm's."""
        return not trailing[1] or (
            self._has(named.keys, trailing[2]) and not self._has(named.keys, leading[1])
        )

    def _has(self, streets: Sequence[str], number: str) -> bool:
        return has_house(self.gazetteer, streets, HouseNumber.of(number))

    def rest(self, before: str, after: str) -> ParsedAddress:
        """What the words on either side of the street say."""
        text, towns, place, postcode, misspelt = f"{before},{after}", [], "", "", ""
        known = self.gazetteer.towns
        for start, end, parts in _runs(text):
            if not text[start].strip():
                continue
            key = key_of(parts)
            whole_part = not (text[:start].rpartition(",")[2] + text[end:].partition(",")[0]).strip(" .()!-")
            is_place = key in self.gazetteer.place_rows or (key and key == self.place)
            if key in known.by_key:
                runs_on = end <= len(before) and re.match(r"[ -]+[^\W\d]", text[end:]) and WORD.search(after)
                if runs_on and not self.rest("", text[end : len(before)]).towns:
                    continue  # a firm named after a town
                if (full := known.epithets(key)) and (epithet := EPITHET.match(text, end)):
                    if name := next((full[word] for word in words(epithet[0]) if word in full), None):
                        key = name_key(name)
                    else:
                        misspelt = text[start : epithet.end()].strip()
                towns.append(key)
            elif is_place and whole_part and not place and not self._is_region(key):
                place = key
            elif not self._is_region(key):
                continue
            text = text[:start] + " " * (end - start) + text[end:]
        early = (code for code in _POSTCODE.finditer(text) if not self._is_in_a_name(code))
        if code := _POSTCODE.search(text, len(before)) or next(early, None):
            postcode = name_key(code[1])
            text = text[: code.start()] + " " * len(code[0]) + text[code.end() :]
        # Words before the street are more likely a firm than a town, and short ones a state.
        unknown = [word for word in WORD.findall(text[len(before) :]) if len(word) > 2 and word.isalpha()]
        if (
            not towns
            and len(key := key_of(unknown)) > 4
            and len(near := _towns_one_slip_from(key, known.by_key)) == 1
        ):
            towns, misspelt = near, " ".join(unknown)
        return ParsedAddress(
            place=place,
            towns=towns,
            misspelt_town=misspelt,
            postcode=postcode,
            unknown=unknown,
            stray_number=any(letter.isdigit() for letter in text),
        )

    def _prefix(self, before: str) -> str:
        """The words that run into a street's name, unless they are plainly a firm, a place or a town."""
        part = before.rpartition(",")[2]
        if not WORD.search(part):
            return ""
        if FIRM_ENDS.search(part) and not (part[-2:-1].isalpha() and part[-1] == "-"):
            return part.strip() if part.rstrip()[-1].isalpha() and starts_name(words(part)[-1]) else ""
        other = self.rest("", part)
        return "" if (other.towns or other.place) and not other.unknown else part.strip()

    def _countries(self, after: str) -> frozenset[str]:
        typed = {key_of(parts) for _, _, parts in _runs(after)}
        implied = {"canada"} if re.search(_CANADIAN, after) else set()
        return frozenset({*typed, *implied, *self.setting, *self.gazetteer.towns.regions})

    def _is_region(self, key: str) -> bool:
        return key in self.gazetteer.towns.regions or key in self.setting

    def _is_postcode(self, digits: str) -> bool:
        return name_key(digits) in self.gazetteer.postcodes

    def _is_in_a_name(self, code: re.Match[str]) -> bool:
        """As the number of "Expo 2000" is."""
        named = WORD.search(code.string[: code.start()].rpartition(",")[2])
        return bool(named) and not (self._is_postcode(code[1]) or may_be_postcode(self.gazetteer, code[1]))

    def _ends_in_postcode(self, number: re.Match[str], after: str) -> bool:
        """Tell "Landstrasse, 9494 Schaan" from "Avenida Paulista, 1578"."""
        then_town = WORD.search(after[number.end() :].partition(",")[0])
        code = _POSTCODE.match(after, number.start(2))
        return bool(code and number[1] and (then_town or len(code[1]) > 4 or self._is_postcode(code[1])))

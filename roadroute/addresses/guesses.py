"""What to ask Overpass for when an address fits none of the streets whose names are held.

The patterns are POSIX regular expressions, to be used without case. None holds a house number.
"""

import re
from collections.abc import Collection
from functools import cached_property
from itertools import groupby, islice

from roadroute.addresses.units import ADDRESSEE, without_indoors, without_units
from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import (
    letter_pattern,
    name_key,
    name_pattern,
    qualifies_street,
    stems,
    words,
)

_DIGITS = "[0-9]+"
_MARKS = "[ .&+#!/'-]*"
_WORD_START = "(^|[ .'-])"
_STEM_END = "(str|ga|pl|katu|tie|v|la|[ .-]|$)"
_TELLING = 5  # letters that set a street's name apart from most others
_SHORTEST_SLIP = 3  # letters, in the stems
_GAPS = 4  # ways to leave some letters open, one of which covers any slip
_MOST_WORDS = 4
_MOST_STREETS = 20  # a pattern that finds more of the known ones says too little
_STREETS_TRIED = 3000
_LONGEST = 200  # characters
_BARE_NUMBER = re.compile(r", (?=\d{1,3}[^\W\d]?(?:,|$))|^(\d{1,3}[^\W\d]?), ")


def as_written(name: str, pattern: str) -> str:
    """A pattern for a name that its usual one misses, as it has a rare letter or a sign such as №."""
    return "" if re.search(pattern, name, re.IGNORECASE) else ".*".join(re.findall(r"[^\W_]+", name))


class Guesses:
    """Patterns for the addresses of one map. ``setting`` is as for `Matcher`."""

    def __init__(self, gazetteer: Gazetteer, setting: Collection[str]) -> None:
        self._gazetteer = gazetteer
        self._towns = (gazetteer.towns.by_key, gazetteer.towns.regions, setting)

    def places(self, address: str) -> list[str]:
        """For the parts that have a number, as any others may be a person's name; without one, for all."""
        parts = [part for part in _parts(without_indoors(address[:_LONGEST])) if not self._is_town(part)]
        worded = [part for part in parts if not all(map(self._is_town, re.split(r"\d+", part)))]
        numbered = [part for part in worded if re.search(r"\d", part)]
        if any(len(name_key(name)) > 2 and not self._is_town(name) for p in numbered for name in _names(p)):
            worded = numbered
        # With nothing else to go by, "Studio 54" and "Helsinki 1992" are no flat and no postcode.
        whole = [
            p for p in _parts(address[:_LONGEST]) if re.search(r"\d", p) and ADDRESSEE not in without_units(p)
        ]
        return [pattern for part in worded or whole for pattern in _place_patterns(part)]

    def streets(self, address: str, slips: bool) -> list[str]:
        """For a street that only its houses name: the words beside a number, or else the end of each part."""
        text = _BARE_NUMBER.sub(r"\1 ", without_indoors(address[:_LONGEST]))
        beside, alone = [], []
        for part in _parts(text):
            groups = [list(group) for _, group in groupby(words(part), str.isdigit)]
            for at, group in enumerate(groups):
                if len(groups) == 1 and not group[0].isdigit():
                    alone.append((group, -1))
                elif not group[0].isdigit():
                    beside += [(group, -1)] * (at + 1 < len(groups))
                    beside += [(group[len(group[0]) == 1 :], 1)] * (at > 0)  # less the letter of 12a
        own, others = ([s for s in sides if not self._is_town(" ".join(s[0]))] for sides in (beside, alone))
        # Where a hamlet's houses are numbered, its name stands for the street.
        return [self._street(*side, slips) for side in own or others or beside]

    def _street(self, side: list[str], step: int, slips: bool) -> str:
        """From as few words as will tell, going outwards from the number: those beyond may be a firm's."""
        forms: list[str] = []
        outwards = side[::step][:_MOST_WORDS]
        for count in range(1, len(outwards) + 1):
            own, beyond = stems(outwards[:count][::step]), outwards[count : count + 1]
            ends = not beyond or qualifies_street(beyond[0]) or self._is_town(beyond[0])
            letters = len("".join(own))
            if letters >= _SHORTEST_SLIP or (own and ends):
                every = _forms(" ".join(own), slips)
                forms += (narrow := [form for form in every if not self._is_broad(form)])
                if (narrow == every and letters >= _TELLING) or (ends and narrow):
                    break
        return "|".join(forms)

    def _is_town(self, name: str) -> bool:
        key = name_key(name)
        return not key or any(key in keys for keys in self._towns)

    def _is_broad(self, pattern: str) -> bool:
        names, most = self._sample
        finds = re.compile(pattern, re.IGNORECASE).search
        return any(islice((name for name in names if finds(name)), most, None))

    @cached_property
    def _sample(self) -> tuple[list[str], int]:
        rows = self._gazetteer.street_rows
        step = len(rows) // _STREETS_TRIED + 1
        return [Entry(*rows[key][0]).street for key in sorted(rows)[::step]], max(_MOST_STREETS // step, 2)


def postcode_pattern(key: str) -> str:
    """For a postcode's key, with or without a country before it. This one is to be used with case."""
    return "^([A-Z]+-)?" + "[ -]?".join(key[:5] if len(key) == 9 else key.upper())


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;\n]", text) if words(part)]


def _names(part: str) -> list[str]:
    return [name for name in re.split(r"\d+(?:st|nd|rd|th)?", part) if words(name)]


def _place_patterns(part: str) -> list[str]:
    names = _names(part)
    if not names:  # it may be a house's number after all, so only its length is told
        return ["^" + ".?".join(f"[0-9]{{{len(word)}}}" for word in words(part)) + "$"]
    if names == [part] and len(name_key(part)) > 2:
        pattern = name_pattern(part)
    elif len("".join(stems(words(" ".join(names))))) > 2:
        pieces = (_DIGITS if word[0].isdigit() else _letters("".join(stems([word]))) for word in words(part))
        pattern = ".*".join(filter(None, pieces))
    else:
        pattern = _whole(part)
    return [pattern, re.sub(r"\d+", _DIGITS, as_written(part, pattern))]


def _whole(name: str) -> str:
    """A short name must be all of the map's, or it would find half the town."""
    pieces = (f"{_DIGITS}(st|nd|rd|th)?" if word[0].isdigit() else _letters(word) for word in words(name))
    return _MARKS.join(["(^|;)(the )?", *pieces, "(;|$)"])


def _letters(letters: str) -> str:
    return "[ '-]?".join(".*" if letter == " " else letter_pattern(letter, None) for letter in letters)


def _forms(text: str, slips: bool) -> list[str]:
    """Patterns for some stems. With ``slips``, one finds them if a letter was swapped, dropped or changed."""
    start, end = (_WORD_START, _STEM_END) if len(text) <= _TELLING else ("", "")
    forms = [start + _letters(text)]
    step = -(-(len(text) - 1) // _GAPS)
    room = (step + 3) * (1 if text.isascii() else 2)  # a server without UTF-8 counts bytes
    for at in range(0, len(text) - 1, step) if slips and len(text) >= _SHORTEST_SLIP else ():
        head, gap, tail = text[:at], text[at : at + step + 1], text[at + step + 1 :]
        opening = start + _letters(head) if head else _WORD_START
        between = ".*" if " " in gap else f"[^ ]{{0,{room}}}"
        forms.append(opening + between + (_letters(tail) + end if tail else _STEM_END))
    return forms

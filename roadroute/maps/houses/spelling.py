"""Keys under which the ways of writing one name fall together."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

WORD = re.compile(r"\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+")

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "⁄": "/"}
    | {"½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys(";\n|", ",")
    | dict.fromkeys("'’`´ʼ", "")
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ACCENT = re.compile("[\u0300-\u036f]")
_SPELT_OUT = re.compile(r"(?<=a)[ae]+|(?<=[ou])e+")  # ae, oe, ue and aa, as typed for ä, ö, ü and å


def _table(groups: str) -> dict[str, str]:
    """Each word of a comma-separated group, mapped to the group's first."""
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


_DIRECTIONS = _table(
    "n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest"
)
# Endings, which may be joined to the name: Landstrasse, Land-Str., Landstr.
_ENDINGS = _table(
    "st str strasse straat street, g gasse gass gatan gata gade, pl platz plein place plaza, k katu, "
    "t tie, v vagen veien vej, ln laan lane"
)
_KINDS = _ENDINGS | _table(
    "av ave avenue avenida avda, rd road, dr drive, bd blvd boulevard boul, ct court, cir circle, "
    "hwy highway, pkwy parkway, ter terr terrace, sq square, cres crescent, cl close, aly alley, trl trail, "
    "expy expressway, gdns gardens, way wy, r rua rue, tv trav travessa, pc pca praca, al alameda, "
    "estr estrada, c calle carrer, pza piazza, ch chemin, rte route, ul ulica"
)
# Russian puts the kind of street before or after its name at will.
_MOVABLE = _table(
    "ул улица, пер переулок, пр просп проспект, прд проезд, наб набережная, бул бульвар, ш шоссе, пл площадь"
)
_SHORT = (
    _DIRECTIONS
    | _KINDS
    | _MOVABLE
    | _table(
        "st saint sankt, ste sainte, s sao san, sta santa, sto santo, dr doctor doktor doutor, "
        "prof professor, mt mount, ft fort, gen general, б большая большой, м малая малый, "
        "1st first, 2nd second, 3rd third, "
        "4th fourth, 5th fifth, 6th sixth, 7th seventh, 8th eighth, 9th ninth, 10th tenth"
    )
    | dict.fromkeys(("de", "da", "do", "das", "dos", "del", "di", "du", "des", "the", "of", "and"), "")
)
# Keys are stored with cached maps. What follows is not part of them, and is applied by `Name`.
_MORE_KINDS = _table(
    "av avinguda avgda avd aven, al allee all aleja aleje, imp impasse, quai qu, cours crs, "
    "pg passeig paseo, bd bld bvd bul, pl plac placa plza, via, vle viale, cso corso, os osiedle, "
    "туп тупик, ал аллея, "
    "st stra stre, ch chem, imp impa, прд прое, пер пере, пр прос, бул буль, пл площ"
)
_PHRASES = {
    tuple(phrase.split()): group.split("=")[0].strip().split()
    for group in [
        "sr = state route = state road = state highway = state rte = state rd = state hwy",
        " cr = county road = county route = county rd = co rd",
        " us = us highway = us route = us hwy = u s",
        " пр = пр т = пр кт",
        " прд = пр д",
        " бул = б р",
        " наб = наб я",
    ]
    for phrase in group.split("=")[1:]
}
_ROMAN = {
    numeral: str(value)
    for value, numeral in enumerate(
        ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv"], 1
    )
} | {"ier": "1"}
_ORDINAL_ENDS = {"er", "ere", "e", "eme", "я", "и", "ая", "ыи", "ии", "ои", "е"}
# Words that make another street of a name.
_QUALIFYING_WORDS = (
    "old new upper lower little great inner outer alte alter neue neuer obere oberer untere unterer "
    "hintere vordere innere aussere kleine grosse vieux vieille ancien ancienne petit petite grand "
    "grande haut haute bas basse superieur inferieur nord sud ost est ouest vanha uusi iso pieni "
    "stara nowa б м новая новыи старая старыи верхняя верхнии нижняя нижнии средняя среднии"
)
_QUALIFIERS = set(_QUALIFYING_WORDS.split())
_ARTICLES = {"la", "le", "les", "el", "los", "las", "dels", "l", "d"}
_ENDING = re.compile(f"(?:{'|'.join(ending for ending in _ENDINGS if len(ending) > 2)})$")


def fold(text: str) -> str:
    """Lower case, without accents or apostrophes, and with commas for every separator."""
    return _ACCENT.sub("", unicodedata.normalize("NFKD", text.translate(_LETTERS)).casefold()).translate(
        _LETTERS
    )


def words(text: str) -> list[str]:
    return WORD.findall(fold(text))


def key_of(parts: list[str]) -> str:
    """The key of a name, given as folded words."""
    short = [_shortened(word) for word in parts]
    return "".join(sorted(short, key=_MOVABLE.__contains__))


def name_key(name: str) -> str:
    """The key of the name of a street, place or town."""
    return key_of(words(name))


def partial_keys(street: str) -> set[str]:
    """The keys of a street's name without its direction or its kind: "Wolfe St" for South Wolfe Street."""
    whole = words(street)
    names = [whole]
    for dropped in (_DIRECTIONS, _KINDS | _MOVABLE):
        names += [name[1:] for name in names if name and name[0] in dropped]
        names += [name[:-1] for name in names if name and name[-1] in dropped]
    return {key for name in names if len(key := key_of(name)) > 2} - {key_of(whole)}


def name_pattern(name: str, alphabet: str | None = None) -> str:
    """A POSIX regular expression, to be used without case, that finds a name's spellings and few others.

    It has the words that are never shortened, less their endings, with anything between them. Their
    letters may have any accent, or those in ``alphabet``. The cache records the patterns that were asked
    for, so a street whose pattern changed could no longer be used offline.
    """
    whole = words(name)
    gap = "( |-|'|’)?" if alphabet is None or "’" in alphabet else "[ '-]?"
    if own := stems(whole):
        return ".*".join(gap.join(letter_pattern(each, alphabet) for each in stem) for stem in own)
    forms = ([form for form in _SHORT if _SHORT[form] == _SHORT.get(word)] or [word] for word in whole)
    spelt = "[ .-]*".join(f"({'|'.join(each)})" for each in forms)  # North Street has no other words
    return f"^{spelt}[.]?$" if whole else ""


def stems(parts: list[str]) -> list[str]:
    """What all spellings of these folded words have in common."""
    own = (_SPELT_OUT.sub("", _ENDING.sub("", word)) for word in parts if word not in _SHORT)
    return [stem.replace("ss", "ß") for stem in own if stem]


@lru_cache(maxsize=1024)
def letter_pattern(letter: str, alphabet: str | None) -> str:
    # Alternatives, as brackets would split a letter into bytes on a server without a UTF-8 locale.
    forms = [letter, *(each for each in _accented().get(letter, ()) if alphabet is None or each in alphabet)]
    forms += ["ss"] * (letter == "ß") + [letter.upper()] * (not letter.isascii() and letter != "ß")
    spelt_out = {"a": "[ae]*", "o": "e*", "u": "e*"}.get(letter, "")
    return (f"({'|'.join(forms)})" if forms[1:] else letter) + spelt_out


@lru_cache(maxsize=1)
def _accented() -> dict[str, list[str]]:
    """The Latin, Greek and Cyrillic letters that fold to each plain one."""
    forms: dict[str, list[str]] = {}
    for code in (*range(0xC0, 0x17F), *range(0x218, 0x21C), *range(0x386, 0x3CF), *range(0x400, 0x460)):
        if fold(chr(code)) != chr(code).lower():
            forms.setdefault(fold(chr(code)), []).append(chr(code))
    return forms


def qualifies_street(word: str) -> bool:
    """Whether a word is a direction or a kind of street, and so belongs to the name before it."""
    return word in _DIRECTIONS or word in _KINDS


def starts_name(word: str) -> bool:
    """Whether a word before a street's name makes it another street's: "Neue Landstrasse"."""
    return qualifies_street(word) or word in _MOVABLE or _SHORT.get(word, word) in _QUALIFIERS


def forms_of(word: str) -> list[str]:
    """A folded word as it is, without spelt-out accents, and as it is in a key."""
    return list(dict.fromkeys([word, _shortened(word), _SPELT_OUT.sub("", word)]))


class Name(NamedTuple):
    """A street's name taken apart. Ordinals and Roman numerals are plain numbers."""

    core: tuple[str, ...]
    kinds: frozenset[str]
    directions: frozenset[str]
    numbers: tuple[str, ...]
    kind_leads: bool

    @classmethod
    def of(cls, parts: list[str]) -> "Name":
        return _taken_apart(tuple(parts))

    @property
    def last(self) -> str:
        """The word that a shortened name keeps."""
        return (self.core or self.numbers or ("",))[-1]

    @property
    def is_movable(self) -> bool:
        return not self.kinds.isdisjoint(_MOVABLE)

    def contradicts(self, full: "Name") -> bool:
        """Whether the two differ in a way that is no slip: North for South, Court for Street, 5th for 6th."""
        return (
            self.numbers != full.numbers
            or bool(self.directions - full.directions and self.core == full.core)
            or bool(self.kinds and full.kinds and self.kinds != full.kinds and self.core == full.core)
        )

    def shortens(self, full: "Name") -> Literal["abbreviated", "familiar", "partial"] | None:
        """How this stands for a name with the same last word. A familiar one lacks a first name or title."""
        if self.directions - full.directions or (full.kinds and self.kinds - full.kinds):
            return None
        if self.numbers != full.numbers and (self.numbers or not self.core):
            return None
        if not self.core and not self.kinds:
            return None
        dropped, rest = [], list(full.core[:-1])
        for word in self.core[:-1]:
            while rest and not rest[0].startswith(word):
                dropped.append(rest.pop(0))
            if not rest:
                return None
            rest.pop(0)
        dropped += rest
        if full.kinds - self.kinds or (self.directions, self.numbers) != (full.directions, full.numbers):
            return "partial"
        if self.kinds - full.kinds and not (self.kinds == {"ul"} or self.is_movable):
            return "partial" if self.kind_leads else None  # Polish maps leave "ulica" out
        if not dropped:
            return "abbreviated"
        return "familiar" if self.kind_leads and _QUALIFIERS.isdisjoint(dropped) else "partial"


@lru_cache(maxsize=65536)
def _taken_apart(parts: tuple[str, ...]) -> Name:
    rest = list(parts)
    plain: list[str] = []
    while rest:
        if phrase := _PHRASES.get(tuple(rest[:2])):
            rest[:2] = phrase
        word = rest.pop(0)
        if word[0].isdigit() and rest and rest[0] in _ORDINAL_ENDS and (rest[0] != "e" or not plain):
            rest.pop(0)
        plain.append(word)
    core: list[str] = []
    kinds, directions, numbers = set(), set(), []
    kind_leads = False
    for place, word in enumerate(plain):
        short = _shortened(word)
        kind = _MORE_KINDS.get(word) or _KINDS.get(word) or _MOVABLE.get(word) or (word in ("sr", "cr", "us"))
        is_saint = word == "st" and place == 0 and len(plain) > 1
        if digits := re.match(r"\d+", _ROMAN.get(word, short) if len(plain) > 1 else short):
            numbers.append(digits[0])
        elif kind and not is_saint and (len(word) > 1 or place == 0 or word in _MOVABLE):
            kinds.add(word if kind is True else kind)
            kind_leads |= not core
        elif word in _DIRECTIONS:
            directions.add(short)
        elif short and word not in _ARTICLES:
            core.append(short)
    return Name(tuple(core), frozenset(kinds), frozenset(directions), tuple(numbers), kind_leads)


def accents_typed(name: str, text: str) -> bool:
    """Whether a name has an accent, and the text has it too: Bödastrasse in "Boedastr. 4"."""
    start = re.match(r".*?[^\x00-\x7f]", unicodedata.normalize("NFC", name).casefold())
    typed = unicodedata.normalize("NFC", text).casefold()
    return start is not None and start[0].translate(_UMLAUTS) in typed.translate(_UMLAUTS)


@lru_cache(maxsize=65536)
def _shortened(word: str) -> str:
    if word in _SHORT:
        return _SHORT[word]
    return _SPELT_OUT.sub("", _ENDING.sub(lambda ending: _ENDINGS[ending[0]], word))

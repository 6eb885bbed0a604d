"""Recognising a header: its known words, its misspelt ones, and which row it is."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from roadroute.stops.cells.quantities import MINUTES_PER
from roadroute.stops.cells.text import text_of
from roadroute.stops.tables.grid import Row
from roadroute.stops.tables.vocabulary import ORDINARY, Meaning, key_of

HEADER_SEARCH_ROWS = 30
_QUALIFIED = re.compile(r"(?:id)?(.+?)(?:id|no|nr|pk|fk|ok|\d\d+)?")  # address_id is about an address
_UNIT = re.compile(rf"(?<=\w)[\W_]+(?:in )?({'|'.join(MINUTES_PER)}|kg|eur|wgs84)\W*$", re.IGNORECASE)
_SIDE = re.compile(r"((?:window|slot|shift)(?: ?\d)?) ?[(\[](from|to|start|end)[)\]]", re.IGNORECASE)
# Most cells below a header are numbers, with a unit or without, and are quickly passed over.
_WORD, _FIGURE = re.compile(r"[^\W\d_]"), re.compile(r"(?!.*[^\W\d_]{4})\W*\d.*")
_LONGEST = 60  # letters in a header


def unit_of(header: str) -> str | None:
    """The unit that ends a header, as in ``service_s`` or ``Service (min)``."""
    match = _UNIT.search(header)
    return match[1].lower() if match else None


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, int]:
    """A header's key, and the number that ends it: 1 for ``opens`` and 2 for ``Opens 2``."""
    key = key_of(_SIDE.sub(r"\1 \2", _UNIT.sub("", header)))
    match = re.fullmatch(r"(\D+)(\d)(from|to|(?:start|end|open|close)(?:time)?|)", key)
    return (match[1] + match[3], int(match[2])) if match else (key, 1)


def is_patterned(header: str, pattern: str) -> bool:
    """Whether the header is one of a pattern's keys, with its unit and its brackets or without."""
    if not pattern or header.startswith("#") or len(header) > _LONGEST:
        return False
    keys = (split_header(header)[0], key_of(header), key_of(re.sub(r"[()\[\]]", " ", header)))
    return any(re.fullmatch(pattern, key) for key in keys)


@dataclass(frozen=True)
class Lexicon:
    """The meanings that one kind of list has, and the headers that the user has named."""

    meanings: Sequence[Meaning]
    anchors: Collection[str]  # a row that names one of these meanings is a header
    named: Collection[str] = ()
    tells: Callable[[Sequence[str]], bool] = lambda _: False  # whether these cells can only be a header

    @cached_property
    def _known(self) -> dict[str, str]:
        loose = {key: meaning.name for meaning in self.meanings for key in meaning.loose_keys}
        return loose | {key: meaning.name for meaning in self.meanings for key in meaning.spellings}

    def _patterned(self, header: str) -> set[str]:
        return {meaning.name for meaning in self.meanings if is_patterned(header, meaning.pattern)}

    def misspelt(self, header: str) -> tuple[Meaning, str] | None:
        """The meaning and the word that an unknown header is a slip of the finger away from."""
        key = split_header(header)[0]
        if key in self._known or key in ORDINARY or not 3 <= len(key) <= 30 or self._patterned(header):
            return None
        if (qualified := _QUALIFIED.fullmatch(key)) and qualified[1] in self._known:
            return None
        from rapidfuzz.distance import OSA

        slips = [
            (distance, rank, index, word)
            for index, meaning in enumerate(self.meanings)
            for rank, (known, word) in enumerate(meaning.spellings.items())
            if (distance := OSA.distance(key, known, score_cutoff=2))
            <= _slips_allowed(key, known, rank, meaning)
        ]
        return (self.meanings[min(slips)[2]], min(slips)[3]) if slips else None

    def score(self, cells: Sequence[object]) -> int:
        """How much a row looks like a header; 0 if it is none."""
        headers = [text for cell in cells if isinstance(cell, str) and (text := text_of(cell))]
        named = {key_of(name) for name in self.named}
        found = {self._known.get(split_header(header)[0]) for header in headers} - {None}
        # Kansas City is phrased like a header too, so only words that no address has can count.
        worded = [header for header in headers if _WORD.search(header) and not _FIGURE.fullmatch(header)]
        phrased = {meaning.name for meaning in self.meanings if any(map(meaning.is_phrased, worded))}
        telling = len(headers) > 1 and ("address" in phrased or {"lat", "lon"} <= phrased)
        found |= phrased if telling else set()
        found |= {name for h in worded if not re.search(r"\d\d", h) for name in self._patterned(h)}
        found |= {slip[0].name for header in worded if (slip := self.misspelt(header))}
        mentioned = sum(key_of(header) in named for header in headers) + self.tells(headers)
        score = len(found) + 2 * mentioned + len(found & set(self.anchors))
        # "Ring 1, Town, x" is a stop, though two of its cells could be headers.
        keys = {split_header(header)[0]: header for header in headers}
        numbers = any(re.search(r"\d", header) for key, header in keys.items() if key not in self._known)
        numbers |= any(not isinstance(cell, str | None) for cell in cells)
        sure = (
            mentioned
            or telling
            or any(keys.keys() & m.spellings for m in self.meanings if m.name in self.anchors)
        )
        return score if score >= (4 if numbers and not sure else 2) else 0

    def find(self, rows: Sequence[Row]) -> int | None:
        """The index of the header among the rows."""
        scores = [self.score(row.cells) for row in rows[:HEADER_SEARCH_ROWS]]
        return scores.index(max(scores)) if any(scores) else None


def _slips_allowed(key: str, known: str, rank: int, meaning: Meaning) -> int:
    """Short words have too many innocent neighbours, so only a swap of letters counts for them."""
    if rank == 0 and sorted(key) == sorted(known):
        return 1
    if len(known) < (5 if rank == 0 else 7) or (rank and not meaning.strict):
        return 0
    return 2 if rank <= 1 and len(known) >= 7 and key[:2] == known[:2] else 1

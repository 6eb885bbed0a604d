"""Which streets some words name: in full, shortened, or with a slip of the pen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import Literal, NamedTuple

from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import Name, forms_of, key_of, name_key, words

Fit = Literal["whole", "partial", "slip"]

_FORMS_PER_NAME = 64
_SHORTEST_SLIP = 4  # letters in the name


class Named(NamedTuple):
    """The keys of some streets, and how well the words fit them."""

    keys: Sequence[str]
    fit: Fit


class StreetNames:
    """An index of names, each given with its street's key. Its parts are built when first needed."""

    def __init__(self, names: Iterable[tuple[str, str]], other_keys: Iterable[tuple[str, str]] = ()) -> None:
        self._names = [(words(name), key) for name, key in names]
        self._other_keys = list(other_keys)

    @classmethod
    def of(cls, names: Iterable[str]) -> "StreetNames":
        return cls((name, name_key(name)) for name in names)

    def shortened(self, typed: list[str]) -> Named | None:
        """The streets whose names these words abbreviate, or else give a part of."""
        name = Name.of(typed)
        fits = [(key, name.shortens(full)) for full, key in self._by_last_word.get(name.last, ())]
        for level in ("abbreviated", "familiar", "partial"):
            if keys := sorted({key for key, fit in fits if fit == level}):
                sure = level != "partial" and (level == "abbreviated" or len(keys) == 1)
                return Named(keys, "whole" if sure else "partial")
        return None

    def slipped(self, typed: list[str]) -> Named | None:
        """The streets that are one letter swapped, dropped, added or replaced from these words."""
        name, keys = Name.of(typed), set()
        for text in {key_of(typed), *_spellings(typed, 4)}:
            for length in range(len(text) - 1, len(text) + 2):
                forms = self._by_length.get(length, {})
                for form in one_slip_from(text, forms):
                    keys |= {key for full, key in forms[form] if not name.contradicts(full)}
        return Named(sorted(keys), "slip") if keys else None

    @cached_property
    def _by_last_word(self) -> dict[str, list[tuple[Name, str]]]:
        index = defaultdict(list)
        for parts, key in self._names:
            name = Name.of(parts)
            index[name.last].append((name, key))
        index.pop("", None)
        return index

    @cached_property
    def _by_length(self) -> dict[int, dict[str, list[tuple[Name, str]]]]:
        index: dict[int, dict[str, list[tuple[Name, str]]]] = defaultdict(dict)
        for parts, key in [*self._names, *(([other], key) for other, key in self._other_keys)]:
            name = Name.of(parts)
            for form in {key_of(parts), *_spellings(parts, _FORMS_PER_NAME)}:
                if len(form) >= _SHORTEST_SLIP:
                    index[len(form)].setdefault(form, []).append((name, key))
        return index


def one_slip_from(text: str, keys: Iterable[str]) -> list[str]:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    found = process.extract(text, list(keys), scorer=OSA.distance, score_cutoff=1, limit=None)
    return [key for key, _, _ in found]


def _spellings(parts: list[str], most: int) -> set[str]:
    """The words joined, each in full or shortened, as a slip may be in the part that a key leaves out."""
    orders = [parts, *([[*parts[1:], parts[0]], [parts[-1], *parts[:-1]]] * Name.of(parts).is_movable)]
    return {"".join(each) for order in orders for each in islice(product(*map(forms_of, order)), most)}


@lru_cache(maxsize=2)
def street_names(gazetteer: Gazetteer) -> StreetNames:
    """The index of a gazetteer's streets."""
    indexes = (gazetteer.house_rows, gazetteer.street_rows)
    names = {(Entry(*rows[0]).street, key) for index in indexes for key, rows in index.items()}
    return StreetNames(names, ((other, key) for other, keys in gazetteer.aliases.items() for key in keys))

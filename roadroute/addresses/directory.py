"""The addresses of a named place, downloaded only as far as a list needs them.

The names of all streets come first, and the list is read against them here. Overpass is then asked for the
houses of those streets, in the map's own spelling. Only what is still in doubt is searched for by its words.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from roadroute.addresses.address import readings, without_indoors
from roadroute.addresses.corners import corners_in
from roadroute.addresses.firms import has_house
from roadroute.addresses.guesses import Guesses, as_written, postcode_pattern
from roadroute.addresses.postcodes import postcodes
from roadroute.cache import Cache, pack_json, unpack_json
from roadroute.geo.area import Box
from roadroute.maps.houses.features import overpass_features
from roadroute.maps.houses.gazetteer import Entry, Gazetteer, build_gazetteer
from roadroute.maps.houses.spelling import fold, key_of, name_key, name_pattern, words
from roadroute.maps.sources import DownloadSource
from roadroute.progress import Listener
from roadroute.services.overpass import Element, Overpass
from roadroute.settings.services import ServiceSettings
from roadroute.stops.cells.positions import split_short_code

_PATTERNS_PER_QUERY = 100
_QUERY_LENGTH = 30_000  # characters in its patterns
_MOST_SLIPS = 200  # addresses; a list with more that fit no street is hardly one for this place
_ROUNDS = 3
_LONGEST_PART = 9  # words


@dataclass
class Directory:
    """What has been downloaded of the addresses in one box."""

    box: Box
    _elements: list[Element] = field(default_factory=list)
    _asked: set[str] = field(default_factory=set)
    _gazetteer: Gazetteer | None = None
    _complete: bool = False

    def gazetteer(
        self,
        addresses: Sequence[str],
        setting: Collection[str],
        settings: ServiceSettings,
        listener: Listener,
    ) -> Gazetteer:
        """A gazetteer that has what these addresses may mean. ``setting`` is as for `Matcher`."""
        if self._complete and self._gazetteer:
            return self._gazetteer
        source, local = DownloadSource(self.box), settings.geocoder == "local"
        known = self._gazetteer or source.cached_gazetteer(settings)
        if known and not self._gazetteer:
            self._gazetteer, self._complete = known, True
            return known
        if self.box.km2 > settings.max_area_km2 and not local:
            return build_gazetteer([])  # even its names are too many, so Nominatim has to find the stops
        cache, key = Cache(settings, listener), f"directory {source.key(settings)}"
        if known is None and (names := cache.read(key, unpack_json)) is not None:
            # Offline, any houses will do: a copy of the cache has other times, and so other stamps.
            stamp = None if settings.offline else cache.stamp(key) or "-"
            more = cache.read(f"houses {key}", unpack_json, stamp) or {}
            self._elements, self._asked = more.get("elements", names), set(more.get("asked", ()))
            known = self._index()
        if local and not (known and settings.offline):  # any narrower query would tell of the list
            self._gazetteer, self._complete = source.gazetteer(settings, listener), True
            return self._gazetteer
        if known is None:
            self._elements = Overpass(self.box, settings, listener).street_names()
            cache.write(key, pack_json(self._elements))
            known = self._index()

        def fetch(ask: Callable[[Overpass, list[str]], list[Element]], patterns: Iterable[str]) -> Gazetteer:
            wanted = sorted(
                {each for each in patterns if each and f"{ask.__name__} {each}" not in self._asked}
            )
            for batch in _batches(wanted):
                # What is held comes last and wins, as a town would lose its outline to a bare centre.
                found = [*ask(Overpass(self.box, settings, listener), batch), *self._elements]
                found.sort(key=lambda item: (bool(item.get("tags")), "geometry" in item))
                self._elements = list({(item["type"], item["id"]): item for item in found}.values())
                self._asked |= {f"{ask.__name__} {each}" for each in batch}
                if stamp := cache.stamp(key):  # so the houses expire with the names
                    entry = {"elements": self._elements, "asked": sorted(self._asked)}
                    cache.write(f"houses {key}", pack_json(entry), stamp)
            return self._gazetteer if self._gazetteer and not wanted else self._index()

        letters = {letter for rows in known.street_rows.values() for letter in Entry(*rows[0]).street}
        alphabet = "".join(sorted(letters)).lower()
        alphabet += alphabet.upper()
        texts = list(dict.fromkeys(addresses))
        if settings.offline:  # what was fetched on a guess is held, but cannot be insisted on
            meant = _names(known.street_rows, (_streets_meant(t, known, setting, most=1) for t in texts))
            # An earlier version may have asked for a street's houses by another pattern.
            meant = {name for name in meant if name_key(name) not in known.house_rows}
            return fetch(Overpass.houses, (name_pattern(name, alphabet) for name in meant))

        # An answer may change how an address is read. Ask until none does, so that a repeat sends nothing.
        for _ in range(_ROUNDS):
            before, rows = known, {**known.house_rows, **known.street_rows}
            meant = _names(rows, (_streets_meant(text, known, setting) for text in texts))
            usual = {name: name_pattern(name, alphabet) for name in meant}
            known = fetch(Overpass.houses, [*usual.values(), *map(as_written, usual, usual.values())])
            known = fetch(Overpass.postcodes, (_unknown_postcode(text, known, setting) for text in texts))
            texts = [text for text in texts if _lacks_a_name(text, known, setting)]
            guesses = Guesses(known, setting)
            known = fetch(Overpass.named, (each for text in texts for each in guesses.places(text)))
            unplaced = [text for text in texts if _lacks_a_street(text, known, setting)]
            slips = len(unplaced) <= _MOST_SLIPS
            known = fetch(Overpass.houses, (each for t in unplaced for each in guesses.streets(t, slips)))
            if known is before:
                break
        return known

    def _index(self) -> Gazetteer:
        self._gazetteer = build_gazetteer(overpass_features(self._elements))
        return self._gazetteer


def _batches(patterns: list[str]) -> Iterator[list[str]]:
    batch: list[str] = []
    for pattern in patterns:
        if len(batch) == _PATTERNS_PER_QUERY or sum(map(len, batch)) > _QUERY_LENGTH:
            yield batch
            batch = []
        batch.append(pattern)
    if batch:
        yield batch


def _names(rows: Mapping[str, Sequence[Sequence[Any]]], keys: Iterable[set[str]]) -> set[str]:
    return {Entry(*row).street for key in set().union(*keys) for row in rows.get(key, ())}


def _streets_meant(
    address: str, gazetteer: Gazetteer, setting: Collection[str], most: int | None = None
) -> set[str]:
    """The keys of the streets that an address names in its ``most`` likely readings, or else nearly names."""
    keys = {key for reading in readings(address, gazetteer, setting)[:most] for key in reading.streets}
    keys |= {key for each in corners_in(address, gazetteer, setting) for key in (*each.first, *each.second)}
    return keys or _similar_streets(address, gazetteer)


def _similar_streets(address: str, gazetteer: Gazetteer) -> set[str]:
    """The keys of the streets that are a slip or two from some run of an address's words."""
    from rapidfuzz import fuzz, process

    names = [*gazetteer.street_rows, *gazetteer.aliases]
    parts = (words(part)[:_LONGEST_PART] for part in re.split(r"[,\d]+", without_indoors(address)))
    runs = {key_of(part[a:b]) for part in parts for a, b in combinations(range(len(part) + 1), 2)}
    return {
        key
        for run in runs
        if len(run) > 3 and run not in gazetteer.towns.by_key
        for name, _, _ in process.extract(run, names, scorer=fuzz.ratio, limit=3, score_cutoff=75)
        for key in gazetteer.street_keys(name)
    }


def _lacks_a_name(address: str, gazetteer: Gazetteer, setting: Collection[str]) -> bool:
    """Whether an address may mean a named place, or a street that only its houses name."""
    if split_short_code(address) or any(corners_in(address, gazetteer, setting)):
        return False
    first = readings(address, gazetteer, setting)[0]
    if first.number is None or first.partial or not has_house(gazetteer, first.streets, first.number):
        return True
    # The only number may belong to a name: "Le 29, Rue Haute".
    parts = [part for part in fold(without_indoors(address)).split(",") if re.search(r"[^\W\d]{2}", part)]
    own = [re.search(r"\d", part) for part in parts if first.street_text in part]
    return not any(own) and bool(parts) and bool(re.search(r"\d", parts[0]))


def _lacks_a_street(address: str, gazetteer: Gazetteer, setting: Collection[str]) -> bool:
    found = readings(address, gazetteer, setting)
    is_place = found[-1].place and not found[-1].stray_number
    is_town = found[-1].towns and not (found[-1].unknown or found[-1].stray_number)
    return not (is_place or is_town) and name_key(found[0].street_text) not in found[0].streets


def _unknown_postcode(address: str, gazetteer: Gazetteer, setting: Collection[str]) -> str:
    """The pattern of a postcode that alone must tell the town, and that none of the houses held has."""
    first = readings(address, gazetteer, setting)[0]
    is_needed = first.postcode and not first.towns and (first.streets or first.place)
    return (
        postcode_pattern(first.postcode)
        if is_needed and not postcodes(gazetteer).towns(first.postcode)
        else ""
    )

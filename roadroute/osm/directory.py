"""The addresses of a named place, downloaded only as far as a list needs them.

The names of all streets come first, and the list is read against them here. Overpass is then asked for the
houses of those streets, in the map's own spelling. Only what is still unplaced is searched for by its words.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from roadroute.osm.address import readings, without_indoors
from roadroute.osm.area import Box
from roadroute.osm.cache import Cache, pack_json, unpack_json
from roadroute.osm.corners import corners_in
from roadroute.osm.features import overpass_features
from roadroute.osm.gazetteer import Entry, Gazetteer, build_gazetteer
from roadroute.osm.overpass import Element, Overpass
from roadroute.osm.sources import DownloadSource
from roadroute.osm.spelling import key_of, name_key, name_pattern, words
from roadroute.progress import Listener
from roadroute.settings.services import ServiceSettings
from roadroute.stops.positions import split_short_code

_PATTERNS_PER_QUERY = 100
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
            for start in range(0, len(wanted), _PATTERNS_PER_QUERY):
                batch = wanted[start : start + _PATTERNS_PER_QUERY]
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
        streets = {text: _streets_meant(text, known, setting) for text in addresses}
        meant = {name for each in streets.values() for name in each}
        if settings.offline:  # an earlier version may have asked for these houses by another pattern
            meant = {name for name in meant if name_key(name) not in known.house_rows}
        known = fetch(Overpass.houses, (name_pattern(name, alphabet) for name in meant))
        if settings.offline:
            return known
        unplaced = (text for text in streets if _lacks_a_name(text, known, setting))
        return fetch(
            Overpass.named, (each for text in unplaced for each in _name_patterns(text, known, setting))
        )

    def _index(self) -> Gazetteer:
        self._gazetteer = build_gazetteer(overpass_features(self._elements))
        return self._gazetteer


def _streets_meant(address: str, gazetteer: Gazetteer, setting: Collection[str]) -> set[str]:
    """The map's names of the streets that an address names, or else nearly names."""
    keys = {key for reading in readings(address, gazetteer, setting) for key in reading.streets}
    keys |= {key for each in corners_in(address, gazetteer, setting) for key in (*each.first, *each.second)}
    keys = keys or _similar_streets(address, gazetteer)
    return {Entry(*row).street for key in keys for row in gazetteer.street_rows.get(key, ())}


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
    return first.number is None or first.fit == "partial"


def _name_patterns(address: str, gazetteer: Gazetteer, setting: Collection[str]) -> list[str]:
    """For the words beside a house number, as any others may be a person's name; without one, for all."""
    towns = (gazetteer.towns.by_key, gazetteer.towns.regions, setting)
    names = [
        (name, name != part)
        for part in without_indoors(address).split(",")
        for name in re.split(r"\d+", part)
        if len(key := name_key(name)) > 2 and not any(key in keys for keys in towns)
    ]
    numbered = [name for name, has_number in names if has_number]
    return [name_pattern(name) for name in numbered or [name for name, _ in names]]

"""An area's houses, streets, named places and towns, indexed by the keys of their names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from roadroute.osm.area import Line, centre_of, is_closed
from roadroute.osm.cache import Arrays, pack_json, unpack_json
from roadroute.osm.data import Tags
from roadroute.osm.features import Feature
from roadroute.osm.spelling import name_key, partial_keys
from roadroute.osm.towns import DISTRICTS_M, REACH_M, Town, Towns

FORMAT = 1  # of what is stored, the keys of `spelling` included

_NAME_KEY = re.compile(r"(?:(?:alt|short|official|loc)_)?name(?::[a-z]{2})?")
_PLACE_KEYS = {
    *("aeroway", "amenity", "building", "craft", "healthcare", "historic", "landuse", "leisure"),
    *("man_made", "office", "place", "shop", "tourism"),
}
_NO_STREET = {"bus_stop", "construction", "platform", "proposed"}

_Index = Mapping[str, Sequence[Sequence[Any]]]


class Entry(NamedTuple):
    """A house, a piece of a street or a named place, with what the map says of its address."""

    lat: float
    lon: float
    street: str = ""
    number: str = ""
    town: str = ""
    postcode: str = ""
    name: str = ""
    span_m: int = 0  # across the building or site


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """Rows stay plain lists until they are looked up, so that a city loads quickly."""

    house_rows: _Index
    street_rows: _Index
    place_rows: _Index
    aliases: Mapping[str, Sequence[str]]  # another language's key -> the keys of the streets
    partials: Mapping[str, Sequence[str]]  # the key of part of a name -> the keys of the streets
    postcodes: Mapping[str, Sequence[Sequence[Any]]]  # key -> one house that has it
    town_rows: Sequence[Sequence[Any]]

    @cached_property
    def towns(self) -> Towns:
        return Towns([Town(*row) for row in self.town_rows])

    def street_keys(self, key: str) -> list[str]:
        """The keys of the streets that have a name with this key."""
        own = [key] if key in self.house_rows or key in self.street_rows else []
        return [*own, *self.aliases.get(key, ())]

    def houses(self, keys: Iterable[str]) -> list[Entry]:
        return _entries(self.house_rows, keys)

    def streets(self, keys: Iterable[str]) -> list[Entry]:
        return _entries(self.street_rows, keys)

    def places(self, keys: Iterable[str]) -> list[Entry]:
        return _entries(self.place_rows, keys)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """A name for each key, to suggest."""
        places = {key: Entry(*rows[0]).name for key, rows in self.place_rows.items()}
        streets = {
            key: Entry(*rows[0]).street for key, rows in {**self.house_rows, **self.street_rows}.items()
        }
        return places | streets

    def to_arrays(self) -> Arrays:
        return pack_json({name: getattr(self, name) for name in self.__dataclass_fields__})

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Gazetteer":
        return cls(**unpack_json(arrays))


def _entries(index: _Index, keys: Iterable[str]) -> list[Entry]:
    return [Entry(*row) for key in keys for row in index.get(key, ())]


def build_gazetteer(features: Iterable[Feature]) -> Gazetteer:
    """Index whatever among the features an address can name."""
    houses: dict[str, list[Entry]] = defaultdict(list)
    streets: dict[str, list[Entry]] = defaultdict(list)
    places: dict[str, list[Entry]] = defaultdict(list)
    aliases: dict[str, set[str]] = defaultdict(set)
    towns = []
    for tags, lines in features:
        if not any(lines):
            continue
        entry, keys = _entry(tags, lines), _name_keys(tags)
        if entry.street and entry.number:
            houses[name_key(entry.street)].append(entry)
        if not entry.name:
            continue
        if tags.get("boundary") == "administrative" or tags.get("place") in REACH_M:
            towns.append(_town(tags, lines, entry, keys))
        elif tags.get("highway", "bus_stop") not in _NO_STREET:
            streets[name_key(entry.name)].append(Entry(*_middle(max(lines, key=len)), street=entry.name))
            for key in set(keys) - {name_key(entry.name)}:
                aliases[key].add(name_key(entry.name))
        elif _PLACE_KEYS & tags.keys() or tags.get("railway") in ("station", "halt"):
            for key in keys:
                places[key].append(entry)
    all_houses = [house for rows in houses.values() for house in rows]
    postcodes = {name_key(house.postcode): [house] for house in all_houses if house.postcode}
    towns += _postal_towns(all_houses, towns)
    other_names = {key: sorted(keys) for key, keys in aliases.items()}
    partials = _partials({**houses, **streets})
    return Gazetteer(dict(houses), dict(streets), dict(places), other_names, partials, postcodes, towns)


def _entry(tags: Tags, lines: Sequence[Line]) -> Entry:
    centre, span_m = centre_of(lines)
    street = tags.get("addr:street") or tags.get("addr:place", "")
    town = tags.get("addr:city", "").partition("(")[0].strip()
    return Entry(
        round(centre.lat, 7),
        round(centre.lon, 7),
        street.rpartition(",")[2].strip(),  # mappers sometimes put a building's name first
        tags.get("addr:housenumber", ""),
        "" if town.isdigit() else town,
        tags.get("addr:postcode", ""),
        tags.get("name") or tags.get("addr:housename", ""),
        round(span_m),
    )


def _name_keys(tags: Tags) -> list[str]:
    names = [value for key, value in tags.items() if _NAME_KEY.fullmatch(key) or key == "addr:housename"]
    return sorted({name_key(part) for name in names for part in (name, *name.split(";"))} - {""})


def _middle(line: Line) -> tuple[float, float]:
    before, after = line[(len(line) - 1) // 2], line[len(line) // 2]
    return round((before[1] + after[1]) / 2, 7), round((before[0] + after[0]) / 2, 7)


def _town(tags: Tags, lines: Sequence[Line], entry: Entry, keys: list[str]) -> Town:
    level = tags.get("admin_level", "")
    if tags.get("boundary") != "administrative":
        return Town(entry.name, keys, entry.lat, entry.lon, tags["place"])
    if not level.isdecimal() or int(level) < 6:
        return Town(entry.name, keys, entry.lat, entry.lon, "region")
    whole = all(lines) and len(lines[0]) > 1 and is_closed(lines)
    return Town(entry.name, keys, entry.lat, entry.lon, "boundary", int(level), lines if whole else ())


def _postal_towns(houses: list[Entry], towns: list[Town]) -> list[Town]:
    """For a town without a boundary, a centre in each square kilometre or so of the houses tagged with it."""
    settled = {key for town in towns if town.lines or town.kind in DISTRICTS_M for key in town.keys}
    patches = {(house.town, round(house.lat, 2), round(house.lon, 2)): house for house in houses}
    return [
        Town(house.town, [key], house.lat, house.lon, "postal")
        for house in patches.values()
        if (key := name_key(house.town)) and key not in settled
    ]


def _partials(streets: Mapping[str, list[Entry]]) -> dict[str, list[str]]:
    partials = defaultdict(list)
    for key, entries in streets.items():
        for partial in partial_keys(entries[0].street):
            partials[partial].append(key)
    return dict(partials)

"""An area's houses, streets, named places and towns, indexed by the keys of their names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from roadroute.cache import Arrays, pack_json, unpack_json
from roadroute.geo.area import Line, centre_of, is_closed
from roadroute.maps.data import Tags
from roadroute.maps.houses.buildings import Buildings, Footprint, index_buildings, no_buildings, outline_of
from roadroute.maps.houses.features import Feature
from roadroute.maps.houses.spelling import name_key, partial_keys
from roadroute.maps.houses.towns import DISTRICTS_M, REACH_M, Town, Towns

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
    # Lines are kept as text, which loads quickly. A gazetteer from an earlier version has none.
    line_rows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    interpolation_rows: _Index = field(default_factory=dict)
    buildings: Buildings = field(default_factory=no_buildings)  # those without a number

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

    def lines(self, keys: Iterable[str]) -> list[Line]:
        """The shapes of the streets' ways, as far as they are known."""
        return [_line(text) for key in keys for text in self.line_rows.get(key, ())]

    def interpolations(self, keys: Iterable[str]) -> list[tuple[int, Line]]:
        """Lines from one house to another, each with the step between the numbers along it."""
        return [(step, _line(text)) for key in keys for step, text in self.interpolation_rows.get(key, ())]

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
        rows = {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "buildings"}
        return {**pack_json(rows), "buildings": self.buildings}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Gazetteer":
        return cls(**unpack_json(arrays), buildings=arrays.get("buildings", no_buildings()))


def _entries(index: _Index, keys: Iterable[str]) -> list[Entry]:
    return [Entry(*row) for key in keys for row in index.get(key, ())]


def _text(line: Line) -> str:
    return " ".join([f"{point[0]:.7f},{point[1]:.7f}" for point in line])


def _line(text: str) -> Line:
    return [tuple(map(float, point.split(","))) for point in text.split()]


def build_gazetteer(features: Iterable[Feature | Footprint]) -> Gazetteer:
    """Index whatever among the features an address can name."""
    houses: dict[str, list[Entry]] = defaultdict(list)
    streets: dict[str, list[Entry]] = defaultdict(list)
    places: dict[str, list[Entry]] = defaultdict(list)
    aliases: dict[str, set[str]] = defaultdict(set)
    shapes: dict[str, list[str]] = defaultdict(list)
    towns, interpolations, streetless = [], [], []
    outlines: list[Footprint] = []
    for feature in features:
        if isinstance(feature, Footprint):
            outlines.append(feature)
            continue
        tags, lines = feature
        if not any(lines):
            continue
        if outline := outline_of(tags, lines):
            outlines.append(outline)
        if "addr:interpolation" in tags and "addr:housenumber" not in tags:
            interpolations.append(Feature(tags, lines))
            continue
        entry, keys = _entry(tags, lines), _name_keys(tags)
        if entry.street and entry.number:
            houses[name_key(entry.street)].append(entry)
        elif entry.number:
            streetless.append(entry)
        if not entry.name:
            continue
        if tags.get("boundary") == "administrative" or tags.get("place") in REACH_M:
            towns.append(_town(tags, lines, entry, keys))
        elif tags.get("highway", "bus_stop") not in _NO_STREET:
            streets[name_key(entry.name)].append(Entry(*_middle(max(lines, key=len)), street=entry.name))
            shapes[name_key(entry.name)] += [_text(line) for line in lines if len(line) > 1]
            for key in set(keys) - {name_key(entry.name)}:
                aliases[key].add(name_key(entry.name))
        elif _PLACE_KEYS & tags.keys() or tags.get("railway") in ("station", "halt"):
            for key in keys:
                places[key].append(entry)
    between = _interpolations(interpolations, houses, streetless)
    all_houses = [house for rows in houses.values() for house in rows]
    postcodes = {name_key(house.postcode): [house] for house in all_houses if house.postcode}
    towns += _postal_towns(all_houses, towns)
    other_names = {key: sorted(keys) for key, keys in aliases.items()}
    partials = _partials({**houses, **streets})
    return Gazetteer(
        dict(houses),
        dict(streets),
        dict(places),
        other_names,
        partials,
        postcodes,
        towns,
        dict(shapes),
        between,
        index_buildings(outlines, [(door.lon, door.lat) for door in all_houses if not door.span_m]),
    )


def _interpolations(
    ways: Sequence[Feature], houses: dict[str, list[Entry]], streetless: list[Entry]
) -> dict[str, list[tuple[int, str]]]:
    """Cut the lines at their houses. A house that names no street joins ``houses`` under its line's."""
    found: dict[str, list[tuple[int, str]]] = defaultdict(list)
    at = {(house.lon, house.lat): house for rows in (streetless, *houses.values()) if ways for house in rows}
    for tags, (line, *_) in ways:
        kind = tags["addr:interpolation"]
        step = {"odd": 2, "even": 2, "all": 1}.get(kind) or (int(kind) if kind.isdecimal() else 0)
        points = [(round(point[0], 7), round(point[1], 7)) for point in line]
        stops = {index: at[point] for index, point in enumerate(points) if point in at}
        street = tags.get("addr:street") or next(
            (house.street for house in stops.values() if house.street), ""
        )
        if street and step:
            key = name_key(street)
            houses[key] += [house._replace(street=street) for house in stops.values() if not house.street]
            found[key] += [(step, _text(points[first : last + 1])) for first, last in pairwise(stops)]
            if not houses[key]:
                del houses[key]
    return dict(found)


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

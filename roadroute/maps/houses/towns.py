"""Which town a point is in, from boundaries where the map has them and from town centres where not."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from roadroute.geo import sphere
from roadroute.geo.area import Line, Outline, Position, distance_m
from roadroute.maps.houses.spelling import fold, name_key, words

# How far from its centre each kind of place is taken to reach.
_SETTLEMENTS_M = {"city": 15_000, "town": 6000, "village": 3000, "postal": 2000, "hamlet": 1000}
DISTRICTS_M = {"borough": 4000, "suburb": 2000, "quarter": 1500, "neighbourhood": 1200}
REACH_M = _SETTLEMENTS_M | DISTRICTS_M
_MUNICIPALITY = 8  # the usual admin_level

# What tells namesakes apart, and is often left out: Neustadt an der Aue, Neustadt/Aue, Stoke-on-Trent.
EPITHET = re.compile(r"(?:[ -](?:an?|am|im?|in|ob|bei|b|vor|on|upon|sur|sous|en|nad|на)[ .-]| ?[/(])[^,\d]+")


class Town(NamedTuple):
    """A centre, a boundary or a patch of addresses. One town may be listed as each."""

    name: str
    keys: Sequence[str]
    lat: float
    lon: float
    kind: str  # a key of REACH_M, "boundary", or "region" for a state or country
    level: int = 0
    lines: Sequence[Line] = ()  # empty unless the whole boundary is known


class Towns:
    """The towns of one map."""

    def __init__(self, towns: Sequence[Town]) -> None:
        self.by_key: dict[str, list[Town]] = {}
        self.regions: set[str] = set()  # names that say nothing of where on this map an address is
        self._cities: set[str] = set()  # those that reach beyond the map, and have towns within them
        self._outlines: dict[str, list[Outline]] = defaultdict(list)
        self._bounded = []
        for town in sorted(towns, key=lambda town: (abs(town.level - _MUNICIPALITY), town.level)):
            if town.lines:
                self._bounded.append((town, Outline(town.lines)))
            elif town.kind not in REACH_M:
                self.regions.update(town.keys)
                self._cities.update(
                    town.keys if town.kind == "boundary" and town.level < _MUNICIPALITY else ()
                )
                continue
            for key in town.keys:
                self.by_key.setdefault(key, []).append(town)
                self._outlines[key] += [self._bounded[-1][1]] if town.lines else []
        self._full_names: dict[str, dict[str, str]] = defaultdict(dict)  # short key -> last word -> name
        for town in [town for namesakes in self.by_key.values() for town in namesakes]:
            short, last = _split(town.name)
            if last:
                self._full_names[short].setdefault(last, town.name)
                if town not in self.by_key.setdefault(short, []):
                    self.by_key[short].append(town)
                    self._outlines[short] += [outline for each, outline in self._bounded if each is town]
        self._centres = [town for town in towns if town.kind in _SETTLEMENTS_M]
        self._reaches = np.array([(town.lat, town.lon, REACH_M[town.kind]) for town in self._centres])

    def name_at(self, point: Position, tagged: str = "") -> str:
        """The town of a point whose ``addr:city`` is ``tagged``; empty if there is no telling."""
        short, last = _split(name := self._name_at(point, tagged))
        full = self._full_names.get(short, {})
        if last:
            return full.get(last, name)
        return next((each for each in full.values() if self._reaches_to(name_key(each), point)), name)

    def epithets(self, key: str) -> dict[str, str]:
        """The full names of the towns with this short one, by their last words."""
        return self._full_names.get(key, {})

    def _reaches_to(self, key: str, point: Position) -> bool:
        centres = (town for town in self.by_key.get(key, ()) if town.kind in REACH_M)
        return any(outline.holds(point.lat, point.lon) for outline in self._outlines.get(key, ())) or any(
            distance_m(town, point) <= REACH_M[town.kind] for town in centres
        )

    def _name_at(self, point: Position, tagged: str) -> str:
        if tagged and not self._is_district(tagged):
            return tagged
        for town, outline in self._bounded:
            if outline.holds(point.lat, point.lon):
                return town.name
        centre = self._centre_near(point)
        return centre.name if centre else tagged

    def agreement(self, key: str, point: Position, tagged: str = "") -> int:
        """2 if the point is surely in the town with this key, 1 if it probably is, and else 0."""
        namesakes = self.by_key[key]
        if tagged and any(name_key(tagged) in town.keys for town in namesakes):
            return 2
        if self._full_names and self.name_at(point, tagged) in {
            self.epithets(short).get(last) for short, last in (_split(town.name) for town in namesakes)
        }:
            return 2
        if self._outlines[key]:
            return 2 * any(outline.holds(point.lat, point.lon) for outline in self._outlines[key])
        near = [town for town in namesakes if distance_m(town, point) <= REACH_M[town.kind]]
        if key in self._cities or any(town.kind in DISTRICTS_M for town in near):
            return 1
        if tagged and not self._is_district(tagged):
            # A house tagged with another town is in this one only if this one is a part of that.
            near = [
                town for town in near if town.kind == "hamlet" or (self._bounded and town.kind == "village")
            ]
        return int(self._centre_near(point) in near)

    def _is_district(self, name: str) -> bool:
        return {town.kind in DISTRICTS_M for town in self.by_key.get(name_key(name), ())} == {True}

    def _centre_near(self, point: Position) -> Town | None:
        """The centre that is nearest for its size."""
        if not self._centres:
            return None
        lat, lon, reach_m = self._reaches.T
        shares = sphere.distance_m(lat, lon, np.array(point.lat), np.array(point.lon)) / reach_m
        return self._centres[shares.argmin()] if shares.min() <= 1 else None


@lru_cache(maxsize=4096)
def _split(name: str) -> tuple[str, str]:
    """The key of a town's name without its epithet, and the epithet's last word."""
    text = fold(name)
    epithet = EPITHET.search(text, 1)
    if not epithet or not words(epithet[0]):
        return name_key(name), ""
    return name_key(text[: epithet.start()]), words(epithet[0])[-1]

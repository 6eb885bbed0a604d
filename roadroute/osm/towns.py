"""Which town a point is in, from boundaries where the map has them and from town centres where not."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from roadroute.osm.area import Line, Outline, Position, distance_m
from roadroute.osm.spelling import name_key

# How far from its centre each kind of place is taken to reach.
_SETTLEMENTS_M = {"city": 15_000, "town": 6000, "village": 3000, "postal": 3000, "hamlet": 1000}
_DISTRICTS_M = {"borough": 4000, "suburb": 2000, "quarter": 1500, "neighbourhood": 1200}
REACH_M = _SETTLEMENTS_M | _DISTRICTS_M
_MUNICIPALITY = 8  # the usual admin_level


class Town(NamedTuple):
    """A centre or a boundary. One town may be listed as both."""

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
        self.regions = {key for town in towns if town.kind == "region" for key in town.keys}
        self.by_key: dict[str, list[Town]] = {}
        self._centres = [town for town in towns if town.kind in _SETTLEMENTS_M]
        nearest_level_first = sorted(towns, key=lambda town: (abs(town.level - _MUNICIPALITY), town.level))
        self._bounded = [(town, Outline(town.lines)) for town in nearest_level_first if town.lines]
        self._outlines = defaultdict(list)
        for town, outline in self._bounded:
            for key in town.keys:
                self._outlines[key].append(outline)
        for town in towns:
            for key in town.keys:
                if town.kind in REACH_M or town.lines:
                    self.by_key.setdefault(key, []).append(town)
                else:
                    self.regions.add(key)

    def name_at(self, point: Position, tagged: str = "") -> str:
        """The town of a point whose ``addr:city`` is ``tagged``; empty if there is no telling."""
        if tagged:
            return tagged
        for town, outline in self._bounded:
            if outline.holds(point.lat, point.lon):
                return town.name
        centre = self._centre_near(point)
        return centre.name if centre else ""

    def agreement(self, key: str, point: Position, tagged: str = "") -> int:
        """2 if the point is surely in the town with this key, 1 if it probably is, and else 0."""
        namesakes = self.by_key[key]
        if tagged and any(name_key(tagged) in town.keys for town in namesakes):
            return 2
        if key in self._outlines:
            return 2 * any(outline.holds(point.lat, point.lon) for outline in self._outlines[key])
        near = [town for town in namesakes if distance_m(town, point) <= REACH_M[town.kind]]
        if any(town.kind in _DISTRICTS_M for town in near):
            return 1
        # A house tagged with another town is in this one only if this one is a part of that.
        parts = ("village", "hamlet") if self._bounded else ("hamlet",)
        return int(self._centre_near(point) in [town for town in near if not tagged or town.kind in parts])

    def _centre_near(self, point: Position) -> Town | None:
        """The centre that is nearest for its size."""
        shares = [(distance_m(town, point) / REACH_M[town.kind], town) for town in self._centres]
        return min((pair for pair in shares if pair[0] <= 1), key=lambda pair: pair[0], default=(0, None))[1]

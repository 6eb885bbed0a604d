"""The streets that one mode may use, cut at junctions, barriers and signals.

Street ``s`` has two segments: ``2 * s`` runs in the direction of its way, ``2 * s + 1`` against it.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.errors import InputError
from roadroute.geo.sphere import distance_m
from roadroute.maps.data import MapData
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import Access, node_access, way_ruling
from roadroute.streets.rules.avoiding import avoided_links
from roadroute.streets.rules.ways import WayRules, unmerged, way_rules
from roadroute.streets.sparse import spans


@dataclass(frozen=True, eq=False)
class Layout:
    # For each point of each street:
    lon: Floats
    lat: Floats
    share: Floats  # how far along its street it is, from 0 to 1
    # For each street:
    start: Ints  # its points are start[s]:start[s + 1]
    way_id: Ints
    name: Ints  # into ``names``
    kind: Ints  # into ``kinds``
    roundabout: Bools
    stoppable: Bools
    doorless: Bools
    avoided: Ints  # 0, or 1 + the place of the reason in the setting ``avoid``
    # For each segment:
    source: Ints  # the junction that it starts at, as a node of the map data
    access: Ints
    length_m: Floats
    time_s: Floats
    signal: Bools  # at its end
    barred: Bools  # by a barrier at its end
    names: Sequence[str]
    kinds: Sequence[str]
    other_names: Mapping[str, str]  # as in the map data

    @cached_property
    def target(self) -> Ints:
        """The junction that each segment ends at."""
        return self.source.reshape(-1, 2)[:, ::-1].ravel()

    @cached_property
    def boxes(self) -> Floats:
        """Four rows: the west, south, east and north of each street."""
        edges = (
            (np.minimum, self.lon),
            (np.minimum, self.lat),
            (np.maximum, self.lon),
            (np.maximum, self.lat),
        )
        return np.array([extreme.reduceat(values, self.start[:-1]) for extreme, values in edges])

    def line(self, segment: int, begin: float = 0.0, end: float = 1.0) -> Floats:
        """The (lon, lat) rows between two shares of a segment, in its direction."""
        street, backward = divmod(segment, 2)
        points = slice(self.start[street], self.start[street + 1])
        line, share = self._points[points], self.share[points]
        if (begin, end) != (0, 1):
            low, high = (1 - end, 1 - begin) if backward else (begin, end)
            at = np.concatenate([[low], share[(low + 1e-12 < share) & (share < high - 1e-12)], [high]])
            line = np.column_stack([np.interp(at, share, along) for along in line.T])
        return line[:: -1 if backward else 1].copy()

    @cached_property
    def _points(self) -> Floats:
        return np.column_stack([self.lon, self.lat])

    def street_name(self, street: int) -> str:
        return self.names[int(self.name[street])]

    def all_names(self, street: int) -> set[str]:
        """Every name that a street goes by."""
        name, others = self.street_name(street), self.other_names.get(str(self.way_id[street]), "")
        return {name, *re.split(r";| / | - |\|", f"{name};{others}")} - {""}


def lay_out(data: MapData, settings: RoadSettings) -> Layout:
    """Apply the rules for ways and nodes to the map."""
    rules = [way_rules(tags, settings) for tags in data.tag_sets]
    access = np.array([rule.access for rule in rules], np.int8)
    ways = np.flatnonzero(access[data.way_tags].any(axis=1))
    if not len(ways):
        rulings = (way_ruling(tags, "forward", settings) for tags in data.tag_sets)
        why = next((f": {each.tag}; the vehicle is {each.vehicle}" for each in rulings if each.vehicle), "")
        raise InputError(f"The map has no street that is open in mode {settings.mode}{why}.")
    avoided = avoided_links(data, settings)
    way, first, last = _cut(data, ways, avoided)
    tags = data.way_tags[way]

    street, position = spans(first, last + 1)
    nodes = data.way_nodes[position]
    start = np.r_[0, np.cumsum(last + 1 - first)]
    lat, lon = data.lat[nodes], data.lon[nodes]
    steps_m = distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]) * (street[:-1] == street[1:])
    along_m = np.r_[0, np.cumsum(steps_m)]
    drawn_m = along_m[start[1:] - 1] - along_m[start[:-1]]
    share = (along_m - along_m[start[:-1]][street]) / np.maximum(drawn_m, 1e-9)[street]
    length_m, time_s = _measures(data, rules, way, drawn_m, settings)

    ends = np.column_stack([data.way_nodes[first], data.way_nodes[last]])
    end_tags = data.node_tags[ends[:, ::-1]]
    passable = [min(node_access(part, settings) for part in unmerged(tags)) for tags in data.tag_sets]
    gates = np.array(passable, np.int8)[end_tags]
    # A gate for residents and deliveries makes the streets on both sides of it local.
    local = (gates == Access.LOCAL).any(axis=1) | (avoided[first] > 0)
    most = np.where(local, Access.LOCAL, Access.OPEN)[:, None]
    kinds, kind = np.unique([rule.kind for rule in rules], return_inverse=True)
    return Layout(
        lon=lon,
        lat=lat,
        share=share,
        start=start,
        way_id=data.way_id[way],
        name=data.way_name[way],
        kind=kind[tags].astype(np.int32),
        roundabout=np.array([rule.roundabout for rule in rules])[tags],
        stoppable=np.array([rule.stoppable for rule in rules])[tags],
        doorless=np.array([rule.doorless for rule in rules])[tags],
        avoided=avoided[first],
        source=ends.ravel(),
        access=np.minimum(access[tags], most).ravel().astype(np.int8),
        length_m=length_m.ravel(),
        time_s=time_s.ravel(),
        signal=_signals(data)[end_tags, [0, 1]].ravel(),
        barred=(gates == Access.CLOSED).ravel(),
        names=data.names,
        kinds=kinds.tolist(),
        other_names=data.other_names,
    )


def _cut(data: MapData, ways: Ints, avoided: Ints) -> tuple[Ints, Ints, Ints]:
    """For each street its way, and its first and last position in ``data.way_nodes``."""
    owner, position = spans(data.way_start[ways], data.way_start[ways + 1])
    nodes = data.way_nodes[position]
    is_junction = (np.bincount(nodes, minlength=len(data.node_id)) > 1) | (data.node_tags > 0)
    is_junction[data.way_nodes[np.r_[data.way_start[ways], data.way_start[ways + 1] - 1]]] = True
    cuts = np.flatnonzero(is_junction[nodes] | (avoided[position] != avoided[position - 1]))
    within = owner[cuts[:-1]] == owner[cuts[1:]]
    return ways[owner[cuts[:-1][within]]], position[cuts[:-1][within]], position[cuts[1:][within]]


def _measures(
    data: MapData, rules: list[WayRules], way: Ints, drawn_m: Floats, settings: RoadSettings
) -> tuple[Floats, Floats]:
    """Each street's length and time in both directions. Figures for a whole way are shared out by length."""
    tags = data.way_tags[way]
    whole_m = np.bincount(way, drawn_m)[way]
    part = np.divide(drawn_m, whole_m, out=np.ones(len(way)), where=whole_m > 0)[:, None]
    length_m = np.where(np.isnan(data.way_length_m[way]), drawn_m[:, None], part * data.way_length_m[way])
    time_s = 3.6 * length_m / np.array([rule.kmh for rule in rules])[tags]
    own_s = [np.array([rule.crossing_s for rule in rules])[tags, None]]
    if settings.mode == "drive":  # OSMnx gives car speeds to every kind of graph
        own_s.append(data.way_time_s[way] / settings.speed_factor)
    for whole_s in own_s:
        time_s = np.where(np.isnan(whole_s), time_s, part * whole_s)
    return length_m, time_s


def _signals(data: MapData) -> Bools:
    """For each tag set, whether a node that has it stops forward and backward traffic."""
    return np.array(
        [
            [
                tags.get("highway") == "traffic_signals" and tags.get("traffic_signals:direction") != other
                for other in ("backward", "forward")
            ]
            for tags in data.tag_sets
        ]
    )

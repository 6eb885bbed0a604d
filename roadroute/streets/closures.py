"""Which rule keeps a vehicle from a stop. It takes the streets that are closed, which a layout leaves out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadroute.arrays import Bools, Floats, Ints
from roadroute.geo.location import Location
from roadroute.geo.sphere import M_PER_DEGREE, distance_m
from roadroute.maps.data import MapData, Tags
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import VEHICLES, Ruling, is_street, node_ruling, way_ruling
from roadroute.streets.rules.ways import is_stoppable, unmerged
from roadroute.streets.segments import Layout
from roadroute.streets.sparse import spans

_CLOSED_M = 1e6  # so that the way with the fewest closures is the one explained
_NEARER_M = 5
_TIMED = ":conditional"


@dataclass(frozen=True, eq=False)
class Closures:
    """Every street, open or not, as straight links between the nodes of the map."""

    node_lat: Floats
    node_lon: Floats
    node_rule: Ints  # into ``rules``
    link_ends: Ints  # rows of two nodes
    link_rule: Ints
    link_name: Ints  # into the layout's names
    link_stoppable: Bools
    rules: Sequence[Sequence[str]]  # the tag, and what about the vehicle it bars; empty where none closes


def find_closures(data: MapData, settings: RoadSettings) -> Closures:
    streets = np.array([is_street(unmerged(tags)[0], settings.mode) for tags in data.tag_sets])
    ways = np.flatnonzero(streets[data.way_tags])
    owner, position = spans(data.way_start[ways], data.way_start[ways + 1] - 1)
    way = ways[owner]
    rules = [_rule(tags, street, settings) for tags, street in zip(data.tag_sets, streets, strict=True)]
    closing = np.array([number if tag else 0 for number, (tag, _) in enumerate(rules)], np.int32)
    return Closures(
        node_lat=data.lat,
        node_lon=data.lon,
        node_rule=closing[data.node_tags],
        link_ends=np.column_stack([data.way_nodes[position], data.way_nodes[position + 1]]),
        link_rule=closing[data.way_tags[way]],
        link_name=data.way_name[way],
        link_stoppable=np.array([is_stoppable(tags) for tags in data.tag_sets])[data.way_tags[way]],
        rules=rules,
    )


def _rule(tags: Tags, street: bool, settings: RoadSettings) -> tuple[str, str]:
    rulings: list[Ruling] = [node_ruling(part, settings) for part in unmerged(tags)]
    if street:
        rulings = [
            way_ruling(part, way, settings) for part in unmerged(tags) for way in ("forward", "backward")
        ]
    ruling = next((each for each in rulings if each.tag and not each.access), None)
    if ruling is None:
        return "", ""
    # Where the hours have a say, the plain tag may be only what they came to.
    keys = (*VEHICLES[settings.mode], "access")
    deciding = ruling.tag.rpartition(" with ")[2].partition("=")[0]
    for key in (deciding, *(keys if deciding in (*keys, "highway", "barrier") else ())):
        if hours := tags.get(key + _TIMED):
            return f"{key}{_TIMED}={hours}", ruling.vehicle
    return ruling.tag, ruling.vehicle


class Closure(NamedTuple):
    text: str  # such as "maxheight=1.8 on Bridge Lane; the vehicle is 2.6 m high"
    for_this_plan: bool  # another vehicle might pass, or this one at another hour


class ClosureFinder:
    """Explains what lies between a position and the streets that can be used."""

    def __init__(self, closures: Closures, layout: Layout, usable: Bools) -> None:
        self._closures, self._layout, self._usable = closures, layout, usable
        self.timed = any(_TIMED in tag for tag, _ in closures.rules)

    def before(self, place: Location, served_m: float) -> Closure | None:
        """The rule that cuts off the place's own street, if that is nearer than ``served_m``."""
        closures, link = self._closures, self._nearest_link(place, served_m - _NEARER_M)
        if link is None:
            return None
        found = [(closures.link_rule[link], link)]
        if not found[0][0]:
            cost, previous, links = self._tree
            node = min(closures.link_ends[link], key=lambda end: cost[end])
            found.append((closures.node_rule[node], link))
            while previous[node] >= 0:
                link, node = links[previous[node], node] - 1, previous[node]
                found += [(closures.link_rule[link], link), (closures.node_rule[node], link)]
        rule, link = next((pair for pair in found if pair[0]), found[0])
        tag, vehicle = closures.rules[rule]
        street = self._layout.names[closures.link_name[link]] or "an unnamed street"
        text = f"{tag} on {street}" + (f"; the vehicle is {vehicle}" if vehicle else "")
        return Closure(text, bool(vehicle) or _TIMED in tag) if tag else None

    def _nearest_link(self, place: Location, within_m: float) -> int | None:
        closures, east_m = self._closures, M_PER_DEGREE * math.cos(math.radians(place.lat))
        south, north, west, east = self._boxes
        high, wide = within_m / M_PER_DEGREE, within_m / east_m
        near = np.flatnonzero((south <= place.lat + high) & (north >= place.lat - high))
        near = near[(west[near] <= place.lon + wide) & (east[near] >= place.lon - wide)]
        near = near[closures.link_stoppable[near]]
        ends = closures.link_ends[near].T
        x, y = (
            (closures.node_lon[ends] - place.lon) * east_m,
            (closures.node_lat[ends] - place.lat) * M_PER_DEGREE,
        )
        dx, dy = x[1] - x[0], y[1] - y[0]
        along = (-(x[0] * dx + y[0] * dy) / np.maximum(dx**2 + dy**2, 1e-9)).clip(0, 1)
        away_m = np.hypot(x[0] + along * dx, y[0] + along * dy)
        return int(near[away_m.argmin()]) if away_m.min(initial=math.inf) < within_m else None

    @cached_property
    def _boxes(self) -> list[Floats]:
        closures = self._closures
        ends = (values[closures.link_ends.T] for values in (closures.node_lat, closures.node_lon))
        return [extreme(*values) for values in ends for extreme in (np.minimum, np.maximum)]

    @cached_property
    def _tree(self) -> tuple[Floats, Ints, Any]:
        """From the usable streets to each node: the cost, the node before, and 1 + the link between two."""
        closures, size = self._closures, len(self._closures.node_lat)
        lat, lon = closures.node_lat, closures.node_lon
        tail, head = closures.link_ends.T.astype(np.int64)
        tail, head, link = np.r_[tail, head], np.r_[head, tail], np.tile(np.arange(len(tail)), 2)
        once = np.unique(tail * size + head, return_index=True)[1]
        tail, head, link = tail[once], head[once], link[once]
        closed = (closures.link_rule[link] > 0) | (closures.node_rule[tail] > 0)
        cost = 1e-3 + distance_m(lat[tail], lon[tail], lat[head], lon[head]) + _CLOSED_M * closed
        ends = tail.astype(np.int32), head.astype(np.int32)
        graph, links = (csr_array((values, ends), shape=(size, size)) for values in (cost, link + 1))
        sources = np.unique(self._layout.source.reshape(-1, 2)[self._usable])
        total, previous, _ = dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)
        return total, previous, links

"""Tiny maps, drawn in metres east and north of one point, and the legs between stops on them."""

import math
import re
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest

from roadroute.geo.location import Location
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.steiner.paths.legs import Legs
from roadroute.streets.network import build_network
from roadroute.streets.roads import attach

LAT, LON = 47.0, 9.0
M_PER_DEGREE = 6_371_009 * math.pi / 180


def at(east, north, **fields):
    scale = math.cos(math.radians(LAT))
    return Location(LAT + north / M_PER_DEGREE, LON + east / M_PER_DEGREE / scale, **fields)


def about(expected):
    """Equal but for the Earth's curve and OSM's seven decimals."""
    return pytest.approx(expected, abs=0.2, rel=2e-4)


def _tags(text):
    """Tags from "key=value,key=value"."""
    return dict(tag.split("=", 1) for tag in re.split(r",(?=[a-z_:]+=|,|$)", text) if tag)


def _xml(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


class Map:
    """Nodes are letters, at (east, north[, tags]). A way, residential by default, is named by its nodes."""

    def __init__(self, nodes, ways):
        self.nodes = nodes
        self.ways = dict.fromkeys(ways.split(), "") if isinstance(ways, str) else ways
        self.relations = []

    def tagged(self, **ways):
        self.ways = {**self.ways, **ways}
        return self

    def restricted(self, tags, from_ways, via, to_ways):
        """Members are names with spaces between. ``tags`` may be just the sign."""
        tags = {"type": "restriction", **_tags(tags if "=" in tags else f"restriction={tags}")}
        members = [
            {"type": "node" if len(name) == 1 else "way", "ref": self._id(name), "role": role}
            for role, names in (("from", from_ways), ("via", via), ("to", to_ways))
            for name in names.split()
        ]
        self.relations.append({"type": "relation", "members": members, "tags": tags})
        return self

    @staticmethod
    def _id(name):
        return int.from_bytes(name.encode()[:7])

    def write(self, path="map.osm"):
        lines = []
        for name, (east, north, *tags) in self.nodes.items():
            where = f'lat="{at(east, north).lat:.7f}" lon="{at(east, north).lon:.7f}"'
            lines.append(f'<node id="{self._id(name)}" {where}>{_xml(_tags("".join(tags)))}</node>')
        for name, text in self.ways.items():
            tags = _tags(text) if "route=" in text else {"highway": "residential", **_tags(text)}
            refs = "".join(f'<nd ref="{self._id(node)}"/>' for node in name)
            lines.append(f'<way id="{self._id(name)}">{refs}{_xml({"name": name, **tags})}</way>')
        for number, relation in enumerate(self.relations, 1):
            members = (
                f'<member type="{m["type"]}" ref="{m["ref"]}" role="{m["role"]}"/>'
                for m in relation["members"]
            )
            lines.append(f'<relation id="{number}">{"".join(members)}{_xml(relation["tags"])}</relation>')
        Path(path).write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]), encoding="utf-8")
        return Path(path)

    def trip(self, *stops, **settings):
        """Stops are nodes, (east, north) pairs or locations."""
        stops = [self.nodes[stop][:2] if isinstance(stop, str) else stop for stop in stops]
        return Trip(read_extract(self.write()), stops, **settings)


class Trip:
    """The shortest, or quickest, legs between stops: ``metres[i, j]`` and ``seconds[i, j]``."""

    def __init__(self, data, stops, quickest=False, period=None, **settings):
        settings = RoadSettings(**settings)
        locations = [stop if isinstance(stop, Location) else at(*stop) for stop in stops]
        labels = [f"stop {number}" for number in range(len(stops))]
        self.network = build_network(data, settings, period)
        self.roads = attach(self.network, locations, labels, settings)
        graph = self.roads.graph(0, 1) if quickest else self.roads.graph(1, 0)
        self.legs = Legs(graph, self.roads.nodes)
        self.metres, self.seconds = self.legs.sums(self.roads.length_m), self.legs.sums(graph.time)
        self.there_and_back = (self.metres[0, -1], self.metres[-1, 0])

    def stretches(self, i, j):
        return self.roads.trace(self.legs.arcs(i, j))

    def streets(self, i, j):
        return " ".join(stretch.name for stretch in self.stretches(i, j))


def bypass(tags="", middle=""):
    """From s to t it is 400 m through ``amb``, which has the tags, and 600 m round by c and d.

        c---d
    s---a-m-b---t
    """
    nodes = {"s": (-100, 0), "a": (0, 0), "m": (100, 0, middle), "b": (200, 0), "t": (300, 0)}
    return Map({**nodes, "c": (0, 100), "d": (200, 100)}, "sa acdb bt").tagged(amb=tags)


def crossing():
    """Four arms of 100 m from x, and a road of 200 m round the corner from n to w.

    c---n
    w---x---e
        s
    """
    nodes = {"x": (0, 0), "n": (0, 100), "e": (100, 0), "s": (0, -100), "w": (-100, 0), "c": (-100, 100)}
    return Map(nodes, "sx xn xe xw ncw")


def block(tags=""):
    """A square of 100 m sides, drawn anticlockwise from a."""
    return Map({"a": (0, 0), "b": (100, 0), "c": (100, 100), "d": (0, 100)}, {"abcda": tags})


def town(size=11):
    """Blocks of 100 m. Every fifth street is a main road, with signals where two of them cross."""
    name = {(x, y): chr(0x100 + x * size + y) for x in range(size) for y in range(size)}
    signal = "highway=traffic_signals"
    nodes = {name[x, y]: (100 * x, 100 * y, "" if x % 5 or y % 5 else signal) for x, y in name}
    ways = {}
    for line in range(size):
        for points in ([(line, y) for y in range(size)], [(x, line) for x in range(size)]):
            ways["".join(map(name.get, points))] = "" if line % 5 else "highway=secondary"
    return Map(nodes, ways)

"""Roads from an OSMnx graph: a download, or one that the user made.

OSMnx turns a way into directed edges, merges them and rewrites ``oneway``. This undoes as much of that as the
graph allows, so that one set of rules serves every source.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from roadroute.errors import InputError
from roadroute.geo.sphere import distance_m
from roadroute.maps.data import (
    MERGED,
    NODE_TAGS,
    SIZE_TAGS,
    WAY_TAGS,
    MapData,
    Restriction,
    Tags,
    Way,
    assemble,
)

_TURNED_ROUND = ("-1", "reverse", "T")  # OSMnx stores ways with these ``oneway`` values back to front
_WAY_KEYS, _NODE_KEYS = frozenset(WAY_TAGS), frozenset(NODE_TAGS)
_BEYOND_OSMNX = frozenset((*SIZE_TAGS, "hgv", "toll"))  # none of which it keeps by default
_Point = tuple[float, float]


class _Edge(NamedTuple):
    tail: int
    head: int
    bends: tuple[_Point, ...]  # (x, y) between its ends
    values: Mapping[str, Any]


def from_osmnx(graph: Any, relations: Iterable[Mapping[str, Any]] | None = None) -> MapData:
    """The roads of a graph, simplified or not and in any CRS.

    A download comes with its ``relations``, as Overpass JSON elements, and with every tag. A graph of the
    user's has only the tags that OSMnx was told to keep.
    """
    ids = _node_ids(graph)
    points = {ids[node]: _point(node, values) for node, values in graph.nodes(data=True)}
    edges = [_edge(ids[u], ids[v], values, points) for u, v, values in graph.edges(data=True)]
    if not edges:
        raise InputError("The graph has no streets.")
    spare_ids = itertools.count(min(0, *points) - 1, -1)
    ways = []
    for edge, back, tags in _streets(edges, graph.is_directed()):
        bends = {next(spare_ids): bend for bend in edge.bends}
        points.update(bends)
        osmid = edge.values.get("osmid")
        length, time = ((_amount(edge, key), _amount(back or edge, key)) for key in ("length", "travel_time"))
        way_id = int(osmid) if isinstance(osmid, int | np.integer) else 0
        ways.append(Way(way_id, [edge.tail, *bends, edge.head], tags, length, time))
    positions = _positions(points, graph.graph.get("crs"))
    node_tags = {ids[node]: _tags(values, _NODE_KEYS) for node, values in graph.nodes(data=True)}
    restrictions = (
        Restriction.of(item.get("tags", {}), [(m["type"], m["ref"], m["role"]) for m in item["members"]])
        for item in relations or ()
        if "members" in item
    )
    data = assemble(_rejoined(ways, positions), positions, node_tags, restrictions)
    whole = relations is not None or any(not _BEYOND_OSMNX.isdisjoint(way.tags) for way in ways)
    return data if whole else replace(data, tag_generation=1)


def read_graphml(path: Path | str) -> MapData:
    """The roads of a graph saved by ``osmnx.save_graphml``."""
    import osmnx

    def flag(text: str) -> bool | str:
        return {"True": True, "False": False}.get(text, text)

    try:
        graph = osmnx.load_graphml(path, edge_dtypes={"oneway": flag})
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except Exception as error:  # the XML, networkx, shapely and OSMnx layers each raise their own kinds
        raise InputError(f"{path} is damaged, or is not a graph saved by OSMnx: {error}.") from error
    return from_osmnx(graph)


def _node_ids(graph: Any) -> dict[Hashable, int]:
    if all(isinstance(node, int | np.integer) for node in graph):
        return {node: int(node) for node in graph}
    return {node: number for number, node in enumerate(graph)}


def _point(node: Hashable, values: Mapping[str, Any]) -> _Point:
    try:
        return float(values["x"]), float(values["y"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"Node {node} of the graph has no x and y. roadroute.solve takes graphs without geography."
        ) from None


def _edge(tail: int, head: int, values: Mapping[str, Any], points: Mapping[int, _Point]) -> _Edge:
    geometry: Any = values.get("geometry")
    line = [xy[:2] for xy in geometry.coords] if getattr(geometry, "geom_type", "") == "LineString" else []
    if line and math.dist(line[0], points[tail]) > math.dist(line[-1], points[tail]):
        line.reverse()
    return _Edge(tail, head, tuple(line[1:-1]), values)


def _positions(points: Mapping[int, _Point], crs: Any) -> dict[int, _Point]:
    x, y = np.array(list(points.values())).T
    if crs is not None and str(crs).lower() != "epsg:4326":
        import pyproj

        try:
            x, y = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"The graph's CRS is not understood: {error}") from error
    if not ((np.abs(x) <= 180) & (np.abs(y) <= 90)).all():
        raise InputError("The graph's x and y are not longitude and latitude. Set graph.graph['crs'].")
    return dict(zip(points, zip(y.tolist(), x.tolist(), strict=True), strict=True))


def _tags(values: Mapping[str, Any], keys: frozenset[str]) -> dict[str, str]:
    if isinstance(values.get("osmid"), list):  # a merged edge is tagged as a bridge if any part of it is one
        keys -= {"bridge", "layer"}
    tags = {}
    for key, value in values.items():
        if key in keys and value is not None and value == value:  # a GeoDataFrame leaves NaN in gaps
            parts = sorted(map(str, value)) if isinstance(value, list | tuple | set) else [str(value)]
            tags[key] = (" / " if key in ("name", "ref") else MERGED).join(parts)
    return tags


def _amount(edge: _Edge, key: str) -> float:
    try:
        amount = float(edge.values.get(key, math.nan))
    except (TypeError, ValueError):
        return math.nan
    return amount if 0 < amount < math.inf else math.nan


def _flipped(edge: _Edge) -> _Edge:
    return _Edge(edge.head, edge.tail, edge.bends[::-1], edge.values)


def _streets(edges: list[_Edge], directed: bool) -> Iterator[tuple[_Edge, _Edge | None, Tags]]:
    """Each street once: its edge in the direction of its way, the opposite edge if any, and its tags."""
    # Under osmnx.settings.all_oneway a way has one run of edges, and keeps its own ``oneway`` tag.
    raw = all(
        edge.values.get("reversed") is False and isinstance(edge.values.get("oneway", ""), str)
        for edge in edges
    )
    for edge, back in ((edge, None) for edge in edges) if raw or not directed else _paired(edges):
        tags = _tags(edge.values, _WAY_KEYS)
        if "route" not in tags:
            tags.setdefault("highway", "road")
        if raw:
            yield _flipped(edge) if tags.get("oneway") in _TURNED_ROUND else edge, None, tags
            continue
        one_way = back is None and (directed or tags.get("oneway") == "True")
        tags["oneway"] = "yes" if one_way else "no"
        if not one_way and directed and edge.values.get("reversed") is False:
            del tags["oneway"]  # OSMnx's False also stands for no tag, where the road may imply one
        yield edge, back, tags


def _paired(edges: list[_Edge]) -> Iterator[tuple[_Edge, _Edge | None]]:
    """Edges with their opposites. Two one-way streets between the same nodes are not a pair."""
    waiting: dict[Hashable, list[_Edge]] = defaultdict(list)
    for edge in edges:
        tags = _tags(edge.values, _WAY_KEYS)
        if tags.get("oneway") == "True":
            yield edge, None
            continue
        key = frozenset(tags.items())
        if opposites := waiting.get((*_flipped(edge)[:3], key)):
            other = opposites.pop()
            yield (edge, other) if other.values.get("reversed") is True else (other, edge)
        else:
            waiting[*edge[:3], key].append(edge)
    yield from ((edge, None) for alone in waiting.values() for edge in alone)


def _rejoined(ways: list[Way], positions: Mapping[int, _Point]) -> list[Way]:
    """Join the single edges of each OSM way again, unless they carry lengths or times of their own."""
    ends = np.array([[*positions[way.nodes[0]], *positions[way.nodes[-1]]] for way in ways])
    straight_m = distance_m(*ends.T)[:, None]
    own_length = (np.abs(np.array([way.length_m for way in ways]) - straight_m) > 0.01).any(axis=1)
    joined = []
    groups: dict[Hashable, list[Way]] = defaultdict(list)
    for way, own in zip(ways, own_length, strict=True):
        if own or len(way.nodes) > 2 or not all(map(math.isnan, way.time_s)):
            joined.append(way)
        else:
            groups[way.id, frozenset(way.tags.items())].append(way)
    for group in groups.values():
        joined += [Way(group[0].id, nodes, group[0].tags) for nodes in _chains(group)]
    return joined


def _chains(edges: list[Way]) -> Iterator[list[int]]:
    onward = defaultdict(list)
    for edge in edges:
        onward[edge.nodes[0]].append(edge.nodes[1])
    heads = {edge.nodes[1] for edge in edges}
    for start in sorted(onward, key=heads.__contains__):
        while onward[start]:
            chain = [start]
            while onward[chain[-1]]:
                chain.append(onward[chain[-1]].pop())
            yield chain

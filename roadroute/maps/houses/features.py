"""Whatever has an address or a name, from an extract, an Overpass reply or bare roads."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from roadroute.errors import InputError
from roadroute.geo.area import Line
from roadroute.maps.data import MapData, Tags
from roadroute.maps.houses.buildings import Footprint, may_be_house
from roadroute.services.overpass import Element

_KEYS = ("addr:housenumber", "addr:interpolation", "name")
_STREET_RELATIONS = ("associatedStreet", "street")
_RELATIONS = ("multipolygon", "boundary", "building", "site")


class Feature(NamedTuple):
    """An object's tags and shape. A node is one line of one point."""

    tags: Tags
    lines: Sequence[Line]


def extract_features(path: Path) -> Iterator[Feature | Footprint]:
    """The features of an OpenStreetMap file, and the outlines of its other buildings."""
    import osmium

    try:
        yield from _read(path)
    except (OSError, RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"The addresses in {path} cannot be read: {error}.") from error


def _read(path: Path) -> Iterator[Feature | Footprint]:
    import osmium
    from osmium.filter import IdFilter, KeyFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

    from roadroute.maps.passes import read_objects

    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()

    @cache
    def drafts() -> dict[int, Any]:
        """The store takes no negative ids, which editors give to objects not yet uploaded."""
        return {node.id: node.location for node in read_objects(path, NODE) if node.id < 0}

    def line(way: Any) -> Line:
        spots = (node.location if node.ref >= 0 else drafts().get(node.ref) for node in way.nodes)
        return [(spot.lon, spot.lat) for spot in spots if spot is not None and spot.valid()]

    ties = [
        (dict(relation.tags), [(member.type, member.ref, member.role) for member in relation.members])
        for relation in read_objects(
            path, RELATION, TagFilter(*(("type", each) for each in _STREET_RELATIONS))
        )
    ]
    unnamed = {ref for tags, members in ties if "name" not in tags for _, ref, _ in members if ref > 0}
    named = read_objects(path, WAY, IdFilter(unnamed), KeyFilter("highway")) if unnamed else ()
    tied = _tied_addresses(ties, {way.id: way.tags.get("name", "") for way in named})

    for node in read_objects(path, NODE, locator, KeyFilter(*_KEYS)):
        if node.location.valid():
            yield Feature(tied.get(("n", node.id), {}) | dict(node.tags), [[(node.lon, node.lat)]])
    shapes = osmium.geom.WKBFactory()
    for way in read_objects(path, WAY, KeyFilter(*_KEYS, "building"), locator):
        if any(key in way.tags for key in _KEYS):
            yield Feature(tied.get(("w", way.id), {}) | dict(way.tags), [line(way)])
        elif may_be_house(way.tags.get("building")):
            with suppress(osmium.InvalidLocationError, RuntimeError):  # cut by the extract's edge
                yield Footprint(bytes.fromhex(shapes.create_linestring(way)))
    relations = [
        (
            tied.get(("r", relation.id), {}) | dict(relation.tags),
            [member.ref for member in relation.members if member.type == "w"],
        )
        for relation in read_objects(path, RELATION, KeyFilter(*_KEYS, "building"))
        if relation.tags.get("type") in _RELATIONS
    ]
    if members := {ref for _, refs in relations for ref in refs if ref > 0}:
        lines = {way.id: line(way) for way in read_objects(path, WAY, IdFilter(members), locator)}
        yield from (Feature(tags, [lines.get(ref, []) for ref in refs]) for tags, refs in relations)


def _tied_addresses(
    relations: Iterable[tuple[Tags, Sequence[tuple[str, int, str]]]], way_names: Mapping[int, str]
) -> dict[tuple[str, int], dict[str, str]]:
    """The address tags that houses take from a street's relation, by their type's initial and their id."""
    tied: dict[tuple[str, int], dict[str, str]] = {}
    for tags, members in relations:
        names = (way_names.get(ref) for kind, ref, role in members if kind == "w" and role == "street")
        if street := tags.get("name") or tags.get("addr:street") or next(filter(None, names), ""):
            shared = {key: tags[key] for key in ("addr:postcode", "addr:city") if key in tags}
            address = {**shared, "addr:street": street}
            tied |= {(kind, ref): address for kind, ref, role in members if role != "street"}
    return tied


def overpass_features(elements: Sequence[Element]) -> Iterator[Feature]:
    """The features of a reply, whether it gives centres, geometry or only the ids of members."""
    by_id = {(element["type"], element["id"]): element for element in elements}

    def line(item: Mapping[str, Any]) -> Line:
        nodes = (by_id.get(("node", ref)) for ref in item.get("nodes", ()))
        shape = _points([item]) or _points([item.get("center")]) or _points(item.get("geometry") or nodes)
        # Other parts of a reply may hold a few of a way's nodes, and only its bounds tell its extent.
        is_cut = "bounds" in item and len(shape) < len(item.get("nodes", ()))
        return [] if is_cut else shape

    ties = [
        (
            item["tags"],
            [(each["type"][0], each["ref"], each.get("role", "")) for each in item.get("members", ())],
        )
        for item in elements
        if (item.get("tags") or {}).get("type") in _STREET_RELATIONS
    ]
    roads = (item for item in elements if ties and item["type"] == "way")
    tied = _tied_addresses(ties, {way["id"]: (way.get("tags") or {}).get("name", "") for way in roads})

    for element in by_id.values():
        tags = tied.get((element["type"][0], element["id"]), {}) | (element.get("tags") or {})
        if element["type"] == "relation" and tags.get("type") not in _RELATIONS:
            continue
        if any(key in tags for key in _KEYS):
            ways = [member for member in element.get("members", ()) if member.get("type") == "way"]
            if own := line(element):
                yield Feature(tags, [own])
            else:
                lines = [line(way) or line(by_id.get(("way", way.get("ref")), {})) for way in ways]
                yield Feature(tags, lines if lines and all(lines) else _diagonal(element) or lines)


def _diagonal(element: Element) -> list[Line]:
    """A line with the middle and the extent of an object that came with only its bounds."""
    box = element.get("bounds")
    return [[(box["minlon"], box["minlat"]), (box["maxlon"], box["maxlat"])]] if box else []


def _points(items: Iterable[Mapping[str, Any] | None]) -> Line:
    return [(item["lon"], item["lat"]) for item in items if item and "lat" in item and "lon" in item]


def road_features(data: MapData) -> Iterator[Feature]:
    """The named streets of a graph, which has nothing else to match an address with."""
    for way, name in enumerate(data.way_name.tolist()):
        nodes = data.way_nodes[data.way_start[way] : data.way_start[way + 1]]
        line = list(zip(data.lon[nodes].tolist(), data.lat[nodes].tolist(), strict=True))
        for part in filter(None, data.names[name].split(" / ")):
            yield Feature(
                {"highway": data.tag_sets[data.way_tags[way]].get("highway", ""), "name": part}, [line]
            )

"""Water, woods, built-up land, railways and the names of places, from an extract or from Overpass."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely

from roadroute.cache import Arrays, Cache, pack_json, unpack_json
from roadroute.errors import RoadrouteError
from roadroute.geo.area import Box, Line
from roadroute.geo.scenery import AREAS, LINES, PLACES, Scenery
from roadroute.maps import shores
from roadroute.maps.houses.features import Feature
from roadroute.maps.sources import DownloadSource, FileSource
from roadroute.progress import silent
from roadroute.services.overpass import Element, Overpass
from roadroute.settings.services import ServiceSettings

FORMAT = 1
_VALUES = {
    "natural": {
        "coast": "coastline",
        "water": "water",
        "wood": "wood scrub",
        "park": "grassland heath",
        "sand": "beach sand",
    },
    "waterway": {"water": "riverbank dock", "river": "river canal", "stream": "stream"},
    "leisure": {"park": "park garden golf_course pitch common"},
    "landuse": {
        "water": "reservoir basin",
        "wood": "forest",
        "park": "grass cemetery recreation_ground village_green allotments",
        "field": "farmland meadow orchard vineyard",
        "built": "residential retail commercial",
        "works": "industrial railway port",
    },
    "man_made": {"pier": "pier breakwater"},
    "railway": {"rail": "rail light_rail narrow_gauge subway"},
    "place": {
        "city": "city",
        "town": "town",
        "village": "village",
        "suburb": "suburb quarter",
        "hamlet": "hamlet neighbourhood",
    },
}
KINDS = {
    (key, value): kind
    for key, kinds in _VALUES.items()
    for kind, values in kinds.items()
    for value in values.split()
}
_FAULTS = (
    RoadrouteError,
    OSError,
    RuntimeError,
    ValueError,
    LookupError,
    TypeError,
    shapely.errors.GEOSException,
)


def load_scenery(source: FileSource | DownloadSource, settings: ServiceSettings) -> Scenery:
    """The source's scenery, or none if it cannot be had: a map is of use without."""
    cache, key = Cache(settings), f"scenery {FORMAT} {source.key(settings)}"
    try:
        stamp = source.stamp(settings) if isinstance(source, FileSource) else ""
        if (stored := cache.read(key, _unpacked, stamp)) is not None:
            return stored
        if isinstance(source, FileSource):
            scenery = build_scenery(() if source.is_graphml else _from_file(source.path))
        else:
            scenery = build_scenery(_from_reply(_download(source.box, settings)), source.box)
    except _FAULTS as error:
        logging.getLogger("roadroute").info("The map has no scenery: %s", error)
        return Scenery.of()
    cache.write(key, _packed(scenery), stamp)
    return scenery


def _packed(scenery: Scenery) -> Arrays:
    shapes = shapely.to_wkb(scenery.shapes, hex=True)
    return pack_json([column.tolist() for column in (scenery.kinds, scenery.names, shapes)])


def _unpacked(arrays: Arrays) -> Scenery:
    kinds, names, shapes = unpack_json(arrays)
    return Scenery.of(list(zip(kinds, names, shapely.from_wkb(shapes), strict=True)))


def build_scenery(features: Iterable[Feature], box: Box | None = None) -> Scenery:
    """``box`` is the area in which the features are complete, if that is known."""
    items: list[tuple[str, str, Any]] = []
    coast: list[Line] = []
    for tags, parts in features:
        kinds = {KINDS.get((key, tags.get(key, ""))): None for key in _VALUES}
        lines = [line for line in parts if len(line) > 1]
        coast += lines if "coast" in kinds else []
        if not lines:
            if parts and tags.get("name") and (kind := next((k for k in kinds if k in PLACES), None)):
                items.append((kind, tags["name"], shapely.Point(parts[0][0])))
        elif kind := next((k for k in kinds if k in AREAS), None):
            if kind != "pier" or lines[0][0] == lines[0][-1]:  # a pier may be a mere line
                items.append((kind, "", shores.enclosed(lines)))
        elif (kind := next((k for k in kinds if k in LINES), None)) and tags.get("tunnel", "no") == "no":
            items.append((kind, "", shapely.MultiLineString(lines)))
    if coast:
        box = box or Box(*shapely.total_bounds([shapely.MultiLineString(coast), *(i[2] for i in items)]))
        try:
            items.append(("sea", "", shores.sea(coast, box)))
        except shapely.errors.GEOSException:
            logging.getLogger("roadroute").info("The map's coastline encloses no sea.")
    return Scenery.of([item for item in items if not item[2].is_empty])


def _pieces(points: Iterable[tuple[float, float] | None]) -> list[Line]:
    """The runs of a way between the nodes that the map lacks."""
    return [list(filter(None, run)) for known, run in groupby(points, bool) if known]


def _from_file(path: Path) -> Iterator[Feature]:
    import osmium
    from osmium.filter import IdFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

    from roadroute.maps.passes import read_objects

    locator = osmium.NodeLocationsForWays(store := osmium.index.create_map("flex_mem"))
    locator.ignore_errors()

    def pieces(way: Any) -> list[Line]:
        return _pieces((node.lon, node.lat) if node.location.valid() else None for node in way.nodes)

    for node in read_objects(path, NODE, locator, TagFilter(*(tag for tag in KINDS if tag[0] == "place"))):
        if node.location.valid():
            yield Feature(dict(node.tags), [[(node.lon, node.lat)]])
    for way in read_objects(path, WAY, TagFilter(*KINDS), locator):
        yield Feature(dict(way.tags), pieces(way))
    relations = [
        (dict(relation.tags), [member.ref for member in relation.members if member.type == "w"])
        for relation in read_objects(path, RELATION, TagFilter(*KINDS))
        if relation.tags.get("type") == "multipolygon"
    ]
    if members := {ref for _, refs in relations for ref in refs if ref > 0}:
        ways = {way.id: pieces(way) for way in read_objects(path, WAY, IdFilter(members), locator)}
        for tags, refs in relations:
            yield Feature(tags, [line for ref in dict.fromkeys(refs) for line in ways.get(ref, ())])
    store.clear()


def _download(box: Box, settings: ServiceSettings) -> list[Element]:
    # One try: nobody should wait for a busy server on account of a park.
    overpass = Overpass(box, settings.model_copy(update={"retry_for_s": 0}), silent)
    return overpass.scenery({key: " ".join(kinds.values()).split() for key, kinds in _VALUES.items()})


def _from_reply(elements: Sequence[Element]) -> Iterator[Feature]:
    """A reply may give each way's geometry, or the ids of nodes that it also holds."""
    by_id = {(element["type"], element["id"]): element for element in elements}

    def pieces(way: Mapping[str, Any]) -> list[Line]:
        nodes = way.get("geometry") or (by_id.get(("node", ref)) for ref in way.get("nodes", ()))
        return _pieces((node["lon"], node["lat"]) if node and "lat" in node else None for node in nodes)

    for (kind, _), element in by_id.items():
        tags = element.get("tags") or {}
        if KINDS.keys().isdisjoint(tags.items()):
            continue
        if kind != "relation":
            yield Feature(tags, pieces(element if kind == "way" else {"geometry": [element]}))
        elif tags.get("type") == "multipolygon":
            ways = {way["ref"]: way for way in element.get("members", ()) if way["type"] == "way"}
            outlines = (pieces(way) or pieces(by_id.get(("way", ref), {})) for ref, way in ways.items())
            yield Feature(tags, [line for outline in outlines for line in outline])

"""Roads from an OpenStreetMap file."""

from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter

from roadroute.errors import InputError
from roadroute.maps.data import (
    NODE_TAGS,
    OBSTACLE_TAGS,
    WAY_TAGS,
    MapData,
    Restriction,
    Tags,
    Way,
    assemble,
    is_road,
)
from roadroute.maps.passes import read_objects

_WAY_KEYS, _NODE_KEYS = frozenset(WAY_TAGS), frozenset(NODE_TAGS)


def read_extract(path: Path | str) -> MapData:
    """Read a ``.osm.pbf``, ``.osm``, ``.osm.gz`` or ``.osm.bz2`` file, which may be clipped or unsorted."""
    path = Path(path)
    try:
        data = _read(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is damaged, or is not an OpenStreetMap extract: {error}.") from error
    if not len(data.way_id):
        raise InputError(f"{path} holds no streets.")
    return data


def _read(path: Path) -> MapData:
    # Nodes have a pass of their own, because a file written by hand or by Overpass may list them last.
    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()
    nodes = read_objects(path, osmium.osm.NODE, locator, KeyFilter("highway", *OBSTACLE_TAGS))
    node_tags = {node.id: _tags(node, _NODE_KEYS) for node in nodes}

    ways: dict[int, Way] = {}
    restrictions = []
    # The locator sorts its store when it meets the first way.
    wanted = KeyFilter("highway", "route", "type")
    for item in read_objects(path, osmium.osm.WAY | osmium.osm.RELATION, wanted, locator):
        if not item.is_way():
            if item.tags.get("type", "").startswith("restriction"):
                members = [(member.type, member.ref, member.role) for member in item.members]
                restrictions.append(Restriction.of(dict(item.tags), members))
        elif is_road(tags := _tags(item, _WAY_KEYS)):
            ways[item.id] = Way(item.id, [node.ref for node in item.nodes], tags)

    positions = _positions(path, store, {node for way in ways.values() for node in way.nodes})
    return assemble(list(ways.values()), positions, node_tags, restrictions)


def _tags(item: Any, keys: frozenset[str]) -> Tags:
    return {key: value for key, value in item.tags if key in keys}


def _positions(path: Path, store: Any, nodes: set[int]) -> dict[int, tuple[float, float]]:
    """The (lat, lon) of those of ``nodes`` that the file has."""
    # The store takes no negative ids, which editors give to objects not yet uploaded.
    drafts = {}
    if min(nodes, default=0) < 0:
        drafts = {node.id: node.location for node in read_objects(path, osmium.osm.NODE) if node.id < 0}
    positions = {}
    for node in nodes:
        try:
            location = drafts[node] if node < 0 else store.get(node)
            positions[node] = location.lat, location.lon
        except (KeyError, osmium.InvalidLocationError):
            continue
    return positions

"""The roads of an area as OpenStreetMap has them, whatever their source and before any rule is applied."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Floats, Ints

FORMAT = 1
Tags = Mapping[str, str]
# A value merged from several ways, as in a simplified OSMnx graph, lists each of them with this between.
MERGED = "|"

# Goes up when more tags are kept. The first generation has no sizes, lorries, tolls, surfaces or hours.
TAG_GENERATION = 2

_ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot", "hgv", "goods")
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_DIRECTED = ("", ":forward", ":backward")
_TIMED = ("", ":conditional")
_SIZES = (
    *(f"max{size}{kind}" for size in ("height", "width", "length") for kind in ("", ":physical", ":hgv")),
    *(f"max{size}{who}" for size in ("weight", "weightrating") for who in ("", ":hgv", ":goods")),
    *("maxgcweight", "maxgcweightrating", "maxaxleload"),
)


def _variants(*keys: str) -> tuple[str, ...]:
    return tuple(f"{key}{direction}{when}" for key in keys for direction in _DIRECTED for when in _TIMED)


SIZE_TAGS = _variants(*_SIZES)
_LANGUAGES = "ar be br ca cs cy de el en es eu fi fr ga gd gl he hr hu it ja ko nl pl pt ro ru sl sr sv uk zh"
OTHER_NAME_TAGS = frozenset(
    (
        *(f"{kind}_name" for kind in ("alt", "short", "official", "loc", "old")),
        *(f"name:{which}" for which in ("left", "right", *_LANGUAGES.split())),
    )
)
WAY_TAGS = (
    *("bridge", "layer", "expressway", *sorted(OTHER_NAME_TAGS)),
    *("highway", "route", "name", "ref", "service", "area", "junction", "tunnel", "motorroad", "duration"),
    *("maxspeed:type", "zone:maxspeed", "surface", "smoothness", "tracktype", "impassable"),
    *("toll", "toll:hgv", "toll:motorcar", "toll:motor_vehicle", "toll:bicycle", "toll:foot"),
    *_variants("maxspeed", "maxspeed:hgv", *_ACCESS),
    *(f"oneway{who}{when}" for who in ("", *(f":{key}" for key in _ACCESS[1:])) for when in _TIMED),
    *SIZE_TAGS,
    *_CYCLEWAYS,
    *(f"{key}:oneway" for key in _CYCLEWAYS),
)
NODE_TAGS = (
    *("highway", "barrier", "locked", "traffic_signals:direction", "kerb", "bollard"),
    *(f"{key}{when}" for key in (*_ACCESS, *_SIZES) for when in _TIMED),
)
# A node says something about the road through it if it has one of these, or is a signal.
OBSTACLE_TAGS = frozenset(("barrier", *SIZE_TAGS)).intersection(NODE_TAGS)
UNPAVED = frozenset(
    {
        *("unpaved", "compacted", "fine_gravel", "gravel", "pebblestone", "rock", "shells", "ground", "dirt"),
        *("earth", "soil", "clay", "grass", "mud", "sand", "woodchips", "snow", "ice", "salt", "laterite"),
    }
)
_NAME_TAGS = OTHER_NAME_TAGS | {"name", "ref"}
_SMOOTH = frozenset({"excellent", "good", "intermediate", "bad", "very_bad", "horrible", "very_horrible"})


class Way(NamedTuple):
    """A road as it is read. Lengths and times, forward and backward, are the source's own if it has any."""

    id: int
    nodes: Sequence[int]
    tags: Tags
    length_m: tuple[float, float] = (np.nan, np.nan)
    time_s: tuple[float, float] = (np.nan, np.nan)


@dataclass(frozen=True)
class Restriction:
    """A turn restriction relation, by the OSM ids of its members."""

    tags: Tags
    from_ways: Sequence[int]
    via_nodes: Sequence[int]
    via_ways: Sequence[int]
    to_ways: Sequence[int]

    @classmethod
    def of(cls, tags: Tags, members: Iterable[tuple[str, int, str]]) -> Self | None:
        """From (type, id, role) members; None for another kind of relation, or one that lacks a role."""
        roles: dict[str, list[int]] = {"w from": [], "n via": [], "w via": [], "w to": []}
        for kind, ref, role in members:
            roles.get(f"{kind[0]} {role}", []).append(ref)
        complete = roles["w from"] and roles["w to"] and (roles["n via"] or roles["w via"])
        is_restriction = tags.get("type", "").partition(":")[0] == "restriction"
        return cls(dict(tags), *roles.values()) if complete and is_restriction else None


@dataclass(frozen=True, eq=False)
class MapData:
    """Roads, barriers, signals and turn restrictions, for every mode.

    Way ``w`` runs through the nodes ``way_nodes[way_start[w]:way_start[w + 1]]``, at least two. An OSM way
    that leaves the area and comes back is several ways with one id.
    """

    node_id: Ints  # sorted
    lat: Floats
    lon: Floats
    node_tags: Ints  # into ``tag_sets``, of which the first is empty
    way_id: Ints
    way_start: Ints
    way_nodes: Ints
    way_tags: Ints
    way_name: Ints  # into ``names``
    way_length_m: Floats  # (forward, backward) rows; NaN where the source has none of its own
    way_time_s: Floats
    tag_sets: Sequence[Tags]
    names: Sequence[str]
    restrictions: Sequence[Restriction]
    tag_generation: int = TAG_GENERATION
    other_names: Mapping[str, str] = field(default_factory=dict)  # a way's id -> names with ";" between

    @property
    def lacks_tags(self) -> bool:
        """Whether its source dropped the tags for sizes, lorries, tolls, surfaces and hours."""
        return self.tag_generation < TAG_GENERATION

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north; all zero when there is no road."""
        if not len(self.lat):
            return 0.0, 0.0, 0.0, 0.0
        return float(self.lon.min()), float(self.lat.min()), float(self.lon.max()), float(self.lat.max())

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays, which NumPy stores without pickle."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return pack({**values, "restrictions": [astuple(rule) for rule in self.restrictions]}, FORMAT)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The inverse of `to_arrays`. Raises ValueError or KeyError on anything else."""
        values = {"tag_generation": 1, "other_names": {}, **unpack(arrays, FORMAT)}
        values["restrictions"] = [Restriction(*rule) for rule in values["restrictions"]]
        return cls(**{each.name: values[each.name] for each in fields(cls)})


def pack(values: Mapping[str, Any], version: int) -> dict[str, NDArray[Any]]:
    """The arrays among ``values`` as they are, and the rest as the bytes of one JSON text."""
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    rest = {name: value for name, value in values.items() if name not in arrays}
    return {**arrays, "json": np.frombuffer(json.dumps({**rest, "format": version}).encode(), np.uint8)}


def unpack(arrays: Mapping[str, NDArray[Any]], version: int) -> dict[str, Any]:
    """The inverse of `pack`."""
    rest = json.loads(arrays["json"].tobytes())
    if rest.pop("format") != version:
        raise ValueError("stored in another format")
    return {**{name: arrays[name] for name in arrays if name != "json"}, **rest}


def is_road(tags: Tags) -> bool:
    """Whether some mode might travel along a way with these tags."""
    return "highway" in tags or tags.get("route") == "ferry"


def assemble(
    ways: Sequence[Way],
    positions: Mapping[int, tuple[float, float]],
    node_tags: Mapping[int, Tags],
    restrictions: Iterable[Restriction | None],
) -> MapData:
    """Put ways into arrays, cutting them at nodes that have no (lat, lon) in ``positions``."""
    ways = [way._replace(nodes=run) for way in ways for run in _runs(way.nodes, positions)]
    refs = np.array([node for way in ways for node in way.nodes], np.int64)
    node_id, way_nodes = np.unique(refs, return_inverse=True)
    lat, lon = np.array([positions[node] for node in node_id.tolist()], float).reshape(-1, 2).T.copy()
    tag_sets: dict[tuple[tuple[str, str], ...], int] = {(): 0}
    names: dict[str, int] = {}

    def tag_set(tags: Tags) -> int:
        rest = tuple(sorted(tag for tag in tags.items() if _matters(*tag, tags)))
        return tag_sets.setdefault(rest, len(tag_sets))

    def name(tags: Tags) -> int:
        return names.setdefault(tags.get("name") or tags.get("ref", ""), len(names))

    # Other node tags, such as a crossing's bicycle=no, say nothing about the road through the node.
    marked = {
        node: tag_set(tags)
        for node, tags in node_tags.items()
        if not OBSTACLE_TAGS.isdisjoint(tags) or tags.get("highway") == "traffic_signals"
    }
    return MapData(
        node_id=node_id,
        lat=lat,
        lon=lon,
        node_tags=np.array([marked.get(node, 0) for node in node_id.tolist()], np.int32),
        way_id=np.array([way.id for way in ways], np.int64),
        way_start=np.cumsum([0, *(len(way.nodes) for way in ways)]),
        way_nodes=way_nodes.astype(np.int32),
        way_tags=np.array([tag_set(way.tags) for way in ways], np.int32),
        way_name=np.array([name(way.tags) for way in ways], np.int32),
        way_length_m=np.array([way.length_m for way in ways], float).reshape(-1, 2),
        way_time_s=np.array([way.time_s for way in ways], float).reshape(-1, 2),
        tag_sets=[dict(tags) for tags in tag_sets],
        names=list(names),
        restrictions=[rule for rule in restrictions if rule is not None],
        other_names={
            str(way.id): ";".join(way.tags[key] for key in sorted(OTHER_NAME_TAGS.intersection(way.tags)))
            for way in ways
            if way.id and not OTHER_NAME_TAGS.isdisjoint(way.tags)
        },
    )


def _matters(key: str, value: str, tags: Tags) -> bool:
    """Rules are applied once for each set of tags, so a tag that changes no rule is left out of it."""
    if key == "surface":
        return value in UNPAVED or MERGED in value or "tracktype" in tags or tags.get("highway") == "track"
    if key == "layer":
        return "bridge" not in tags and not value.startswith(("-", "0"))
    return key not in _NAME_TAGS and not (key == "smoothness" and value in _SMOOTH)


def _runs(nodes: Sequence[int], known: Mapping[int, object]) -> list[list[int]]:
    """The unbroken runs of known nodes. Joining across a gap would invent a road."""
    runs: list[list[int]] = [[]]
    previous = None
    for node in nodes:
        if node not in known:
            runs.append([])
        elif node != previous:
            runs[-1].append(node)
        previous = node
    return [run for run in runs if len(run) > 1]

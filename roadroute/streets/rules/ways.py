"""All that a way's tags mean for one mode."""

import re
from typing import NamedTuple

from roadroute.maps.data import MERGED, Tags
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import MOTORWAYS, Access, road_class, way_access
from roadroute.streets.rules.speeds import crossing_s, speed_kmh

_DIRECTIONS = ("forward", "backward")


class WayRules(NamedTuple):
    access: tuple[Access, ...]  # forward and backward
    kmh: tuple[float, ...]
    crossing_s: float  # a ferry's own time for the whole way, or NaN
    kind: str
    roundabout: bool
    stoppable: bool  # whether a stop may be served from it
    doorless: bool  # a bridge or an expressway, which serves a stop only for want of a street


def way_rules(tags: Tags, settings: RoadSettings) -> WayRules:
    """Read a way's tags. Of an edge merged from unlike ways, the strictest part counts."""
    parts = unmerged(tags)
    return WayRules(
        access=tuple(min(way_access(part, way, settings) for part in parts) for way in _DIRECTIONS),
        kmh=tuple(min(speed_kmh(part, way, settings) for part in parts) for way in _DIRECTIONS),
        crossing_s=crossing_s(parts[0]),
        kind=road_class(parts[0]),
        roundabout=tags.get("junction") in ("roundabout", "circular"),
        stoppable=all(map(is_stoppable, parts)),
        doorless=all(map(_is_doorless, parts)),
    )


def unmerged(tags: Tags) -> list[Tags]:
    """Plain tag sets in which each of the merged values occurs at least once. An empty one is no tag."""
    first = {key: value.partition(MERGED)[0] for key, value in tags.items()}
    others = ({**first, key: part} for key, value in tags.items() for part in value.split(MERGED)[1:])
    return [{key: value for key, value in part.items() if value} for part in (first, *others)]


def _is_doorless(tags: Tags) -> bool:
    raised = tags.get("bridge", "no") != "no" or tags.get("layer", "0")[:1] in tuple("123456789")
    limit = re.fullmatch(r"(\d{2,3})( ?mph)?", tags.get("maxspeed", ""))
    fast = limit is not None and int(limit[1]) >= (50 if limit[2] else 80)
    divided = road_class(tags) == "trunk" and tags.get("oneway") == "yes"
    return (
        raised or tags.get("expressway") == "yes" or tags.get("highway") == "trunk_link" or (divided and fast)
    )


def is_stoppable(tags: Tags) -> bool:
    fast = road_class(tags) in MOTORWAYS or tags.get("motorroad") == "yes"
    return not fast and road_class(tags) != "ferry" and tags.get("tunnel", "no") == "no"

"""Who may go where: access, one-way and barrier tags, read for one mode."""

from collections.abc import Iterable
from enum import IntEnum

from roadroute.osm.data import Tags
from roadroute.settings.roads import Mode, RoadSettings


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1  # only to reach or leave a stop
    OPEN = 2


# The access hierarchy below ``access``, most specific first.
VEHICLES: dict[Mode, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "walk": ("foot",),
}
MOTORWAYS = {"motorway", "motorway_link"}
_STREETS = {
    *(f"{kind}{link}" for kind in ("trunk", "primary", "secondary", "tertiary") for link in ("", "_link")),
    *("unclassified", "residential", "living_street", "service", "track", "road"),
}
_FOOTWAYS = {"footway", "pedestrian", "corridor", "platform", "path", "cycleway", "bridleway"}
_PATHS = _FOOTWAYS | {"steps", "elevator"}
# The classes that a mode may use unless a tag forbids it, and those that it may use if a tag allows it.
_BY_DEFAULT = {
    "drive": _STREETS | MOTORWAYS,
    "bike": _STREETS | {"cycleway", "path", "ferry"},
    "walk": _STREETS | _PATHS | {"ferry"},
}
_IF_TAGGED = {
    "drive": _FOOTWAYS | {"ferry", "busway"},
    "bike": _PATHS | MOTORWAYS | {"busway"},
    "walk": MOTORWAYS | {"busway"},
}
_VALUES = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public", "dismount"), Access.OPEN),
    **dict.fromkeys(("destination", "delivery", "customers", "discouraged", "use_sidepath"), Access.LOCAL),
}
_PRIVATE = ("private", "permit", "residents")
_CARS_PASS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "toll_booth", "border_control"),
    *("cattle_grid", "entrance", "sally_port", "height_restrictor", "arch", "kerb", "no"),
}
_NOBODY_PASSES = {"wall", "fence", "hedge", "retaining_wall", "ditch"}
_ONLY_WALKERS_PASS = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_FORWARD_ONLY, _BACKWARD_ONLY = ("yes", "true", "1"), ("-1", "reverse")


def road_class(tags: Tags) -> str:
    """The highway class, or "ferry"."""
    return "ferry" if tags.get("route") == "ferry" else tags.get("highway", "").partition(";")[0]


def way_access(tags: Tags, direction: str, settings: RoadSettings) -> Access:
    """Whether a way may be travelled "forward" or "backward"."""
    mode, kind = settings.mode, road_class(tags)
    usual = kind in _BY_DEFAULT[mode] and (mode == "drive" or tags.get("motorroad") != "yes")
    possible = kind in _BY_DEFAULT[mode] or kind in _IF_TAGGED[mode]
    if not possible or direction not in _directions(tags, mode) or (kind == "ferry" and not settings.ferries):
        return Access.CLOSED
    access = _tagged(tags, usual, (f":{direction}", ""), settings)
    minor = kind == "track" or (kind == "service" and settings.service_roads == "stops")
    square = tags.get("area") == "yes"  # its outline is no lane for through traffic
    return min(access, Access.LOCAL) if mode == "drive" and (minor or square) else access


def node_access(tags: Tags, settings: RoadSettings) -> Access:
    """Whether a node may be passed."""
    barrier = tags.get("barrier")
    if barrier is None:
        return Access.OPEN
    usual = {
        "drive": barrier in _CARS_PASS,
        "bike": barrier not in _NOBODY_PASSES | _ONLY_WALKERS_PASS,
        "walk": barrier not in _NOBODY_PASSES,
    }[settings.mode]
    if tags.get("locked") == "yes":
        tags = {**tags, "access": "private"}
    return _tagged(tags, usual, ("",), settings)


def _tagged(tags: Tags, usual: bool, suffixes: Iterable[str], settings: RoadSettings) -> Access:
    # A general access=yes opens neither a footway nor a bollard to cars: that takes a tag for the vehicle.
    keys = (*VEHICLES[settings.mode], "access") if usual else VEHICLES[settings.mode]
    for key in keys:
        for suffix in suffixes:
            value = tags.get(key + suffix, "unknown")
            if value != "unknown":
                return max(_value(part.strip(), settings) for part in value.split(";"))
    return Access.OPEN if usual else Access.CLOSED


def _value(value: str, settings: RoadSettings) -> Access:
    if value in _PRIVATE and settings.private_roads:
        return Access.LOCAL
    return _VALUES.get(value, Access.CLOSED)


def _directions(tags: Tags, mode: Mode) -> tuple[str, ...]:
    oneway = next((tags[f"oneway:{key}"] for key in VEHICLES[mode] if f"oneway:{key}" in tags), None)
    if mode == "bike" and "oneway:bicycle" not in tags and _has_contraflow(tags):
        oneway = "no"
    if oneway is None and mode != "walk":
        implied = tags.get("junction") in ("roundabout", "circular") or road_class(tags) in MOTORWAYS
        oneway = tags.get("oneway", "yes" if implied else "no")
    if oneway in _FORWARD_ONLY:
        return ("forward",)
    if oneway in _BACKWARD_ONLY:
        return ("backward",)
    # A reversible road changes direction by the hour, so neither direction can be relied on.
    return () if oneway == "reversible" else ("forward", "backward")


def _has_contraflow(tags: Tags) -> bool:
    against = _FORWARD_ONLY if tags.get("oneway") in _BACKWARD_ONLY else _BACKWARD_ONLY
    return any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(key) not in ("no", "separate") and tags.get(f"{key}:oneway") in ("no", *against))
        for key in ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
    )

"""Who may go where: access, one-way and barrier tags, read for one mode."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from roadroute.maps.data import Tags
from roadroute.settings.roads import MOTORISED, Mode, RoadSettings
from roadroute.streets.rules.clearance import misfit


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1  # only to reach or leave a stop
    OPEN = 2


class Ruling(NamedTuple):
    access: Access
    tag: str = ""  # that decides it
    vehicle: str = ""  # what about the vehicle makes that tag apply, if it would not to any other


# The access hierarchy below ``access``, most specific first.
VEHICLES: dict[Mode, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "truck": ("hgv", "motor_vehicle", "vehicle"),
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
    **dict.fromkeys(MOTORISED, _STREETS | MOTORWAYS),
    "bike": _STREETS | {"cycleway", "path", "ferry"},
    "walk": _STREETS | _PATHS | {"ferry"},
}
_IF_TAGGED = {
    **dict.fromkeys(MOTORISED, _FOOTWAYS | {"ferry", "busway"}),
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
_MOVABLE = {"chain", "rope", "bar", "rising", "removable", "foldable"}  # barriers, and kinds of bollard
_NOBODY_PASSES = {"wall", "fence", "hedge", "retaining_wall", "ditch"}
_ONLY_WALKERS_PASS = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_FORWARD_ONLY, _BACKWARD_ONLY = ("yes", "true", "1"), ("-1", "reverse")


def road_class(tags: Tags) -> str:
    """The highway class, or "ferry"."""
    return "ferry" if tags.get("route") == "ferry" else tags.get("highway", "").partition(";")[0]


def is_street(tags: Tags, mode: Mode) -> bool:
    """Whether one would expect to reach a stop along this way, if no rule closed it."""
    return road_class(tags) in _BY_DEFAULT[mode] or road_class(tags) == "pedestrian"


def way_access(tags: Tags, direction: str, settings: RoadSettings) -> Access:
    """Whether a way may be travelled "forward" or "backward"."""
    return way_ruling(tags, direction, settings).access


def way_ruling(tags: Tags, direction: str, settings: RoadSettings) -> Ruling:
    """`way_access`, with its reason. Going against a one-way street has none."""
    mode, kind, motorised = settings.mode, road_class(tags), settings.motorised
    usual = kind in _BY_DEFAULT[mode] and (motorised or tags.get("motorroad") != "yes")
    possible = kind in _BY_DEFAULT[mode] or kind in _IF_TAGGED[mode]
    if not possible or direction not in _directions(tags, mode) or (kind == "ferry" and not settings.ferries):
        return Ruling(Access.CLOSED)
    for key, value in (("impassable", "yes"), ("smoothness", "impassable")):
        if tags.get(key) == value and mode != "walk":
            return Ruling(Access.CLOSED, f"{key}={value}")
    for_deliveries = kind == "pedestrian" and _admits_deliveries(tags)
    ruling = _tagged(tags, usual or for_deliveries, (f":{direction}", ""), settings)
    ruling = ruling or Ruling(Access.OPEN if usual else Access.CLOSED, f"highway={kind}")
    minor = kind == "track" or (kind == "service" and settings.service_roads == "stops")
    square = tags.get("area") == "yes"  # its outline is no lane for through traffic
    if motorised and (minor or square):
        ruling = ruling._replace(access=min(ruling.access, Access.LOCAL))
    return _if_it_fits(ruling, tags, direction, settings)


def node_access(tags: Tags, settings: RoadSettings) -> Access:
    """Whether a node may be passed."""
    return node_ruling(tags, settings).access


def node_ruling(tags: Tags, settings: RoadSettings) -> Ruling:
    """`node_access`, with its reason."""
    barrier = tags.get("barrier")
    if barrier is None:
        return _if_it_fits(Ruling(Access.OPEN), tags, "", settings)
    if settings.motorised:
        raised = barrier == "kerb" and tags.get("kerb") == "raised" and tags.get("highway") != "crossing"
        usual = barrier in _CARS_PASS and not raised
    else:
        usual = barrier not in _NOBODY_PASSES and (
            settings.mode == "walk" or barrier not in _ONLY_WALKERS_PASS
        )
    opens = tags.get("bollard", barrier) in _MOVABLE or (barrier == "bollard" and _admits_deliveries(tags))
    if tags.get("locked") == "yes":
        tags = {**tags, "access": "private"}
    ruling = _tagged(tags, usual or opens, ("",), settings) or Ruling(Access.OPEN if usual else Access.CLOSED)
    named = " with ".join(filter(None, (f"barrier={barrier}", ruling.tag)))
    return _if_it_fits(ruling._replace(tag=named), tags, "", settings)


def _admits_deliveries(tags: Tags) -> bool:
    return "delivery" in map(str.strip, tags.get("access", "").split(";"))


def _if_it_fits(ruling: Ruling, tags: Tags, direction: str, settings: RoadSettings) -> Ruling:
    if not ruling.access or not (limit := misfit(tags, direction, settings)):
        return ruling
    return Ruling(Access.CLOSED, limit.tag, limit.vehicle)


def _tagged(tags: Tags, general: bool, suffixes: Sequence[str], settings: RoadSettings) -> Ruling | None:
    # A general access=yes opens neither a footway nor a bollard to cars: that takes a tag for the vehicle.
    keys = (*VEHICLES[settings.mode], "access") if general else VEHICLES[settings.mode]
    ruling = _first(tags, keys, suffixes, settings)
    if settings.mode != "truck":
        return ruling
    if ruling and ruling.tag.startswith("hgv"):
        return ruling._replace(vehicle="a lorry")
    # What keeps out cars or vans keeps out lorries, but what admits them does not admit lorries.
    for key in ("goods", "motorcar"):
        lighter = _first(tags, (key,), suffixes, settings)
        if lighter and lighter.access < (ruling.access if ruling else Access.OPEN) and (ruling or general):
            ruling = lighter._replace(vehicle="a lorry")
    return ruling


def _first(tags: Tags, keys: Sequence[str], suffixes: Sequence[str], settings: RoadSettings) -> Ruling | None:
    for key in keys:
        for suffix in suffixes:
            value = tags.get(key + suffix, "unknown")
            if value != "unknown":
                access = max(_value(part.strip(), settings) for part in value.split(";"))
                return Ruling(access, f"{key}{suffix}={value}")
    return None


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

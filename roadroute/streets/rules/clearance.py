"""Whether a vehicle fits: the limits of height, width, length and weight on a way or a node."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from roadroute.maps.data import SIZE_TAGS, Tags
from roadroute.settings.roads import RoadSettings
from roadroute.settings.sizes import DIMENSIONS

_SIZE_KEYS = frozenset(SIZE_TAGS)
_KEYS = {
    "height": ("maxheight", "maxheight:physical"),
    "width": ("maxwidth", "maxwidth:physical"),
    "length": ("maxlength", "maxlength:physical"),
    "weight": ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating", "maxaxleload"),
}
_BELOW_DEFAULT_M = 3.0  # lower than a lorry may be, yet with no sign: vans pass
_RESTRICTOR_M = 2.2  # a bar of unknown height is there to stop whatever is taller than a car
_AXLE_SHARE, _MOST_AXLE_T = (
    11.5 / 18,
    11.5,
)  # the driven axle of a full two-axle lorry; heavier ones have more


class Misfit(NamedTuple):
    tag: str
    vehicle: str  # such as "2.6 m high"


def misfit(tags: Tags, direction: str, settings: RoadSettings) -> Misfit | None:
    """A limit that the vehicle exceeds, going "forward", "backward" or, at a node, ""."""
    if _SIZE_KEYS.isdisjoint(tags) and "barrier" not in tags:
        return None
    return next(_misfits(tags, direction, settings), None)


def axle_load_t(weight_t: float) -> float:
    """What the heaviest axle is taken to carry."""
    return min(_AXLE_SHARE * weight_t, _MOST_AXLE_T)


def _misfits(tags: Tags, direction: str, settings: RoadSettings) -> Iterator[Misfit]:
    classes = (":hgv", ":goods", "") if settings.mode == "truck" else ("",)
    for dimension, size in settings.size.items():
        vehicle = DIMENSIONS[dimension].phrase.format(size)
        for base in _KEYS[dimension]:
            amount = axle_load_t(size) if base == "maxaxleload" else size
            keys = [f"{base}{who}{way}" for who in classes for way in (f":{direction}", "")]
            key = next((key for key in keys if key in tags), None)
            if key and amount > _limit(tags[key], dimension):
                yield Misfit(f"{key}={tags[key]}", vehicle)
        if dimension == "height" and tags.get("barrier") == "height_restrictor" and size > _RESTRICTOR_M:
            measured = any(_limit(tags.get(key, ""), dimension) < math.inf for key in _KEYS[dimension])
            if not measured:
                yield Misfit("barrier=height_restrictor", vehicle)


def _limit(text: str, dimension: str) -> float:
    """The lowest of a tag's values. Words such as none and default set no limit."""
    limits, kind = [math.inf], DIMENSIONS[dimension]
    for part in re.split(r"[;|]", text):
        if part.strip() == "below_default" and dimension == "height":
            limits.append(_BELOW_DEFAULT_M)
        with suppress(ValueError):
            amount = kind.amount(part)
            if part.strip().isdigit() and amount > max(kind.most, 100):  # kilograms or centimetres
                amount /= 1000 if dimension == "weight" else 100
            limits.append(amount or math.inf)
    return min(limits)

"""Conditions that are no time: the vehicle's size and kind, its load, and the weather.

A plan is for a dry day, and for a vehicle with no dangerous goods. What the settings leave open may hold.
"""

import math
import operator
import re

from roadroute.settings.roads import LORRY_OVER_T, RoadSettings
from roadroute.settings.sizes import DIMENSIONS
from roadroute.streets.rules.access import VEHICLES
from roadroute.streets.rules.clearance import axle_load_t
from roadroute.streets.rules.hours import Holds

_COMPARISON = re.compile(r"(?:max|gc|maxgc)?([a-z_:]+?)(?:rating)? ?(<=|>=|≤|≥|<|>|=) ?([^;<>=]+)")
_OPERATORS = {"<": operator.lt, ">": operator.gt, "=": operator.eq}
_OPERATORS |= {"<=": operator.le, "≤": operator.le, ">=": operator.ge, "≥": operator.ge}
_LONGEST_VAN_M = 7.5  # anything longer may be a vehicle with a trailer


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_BAD_WEATHER = _words(
    "wet rain rainy raining snow snowy snowing snowfall sleet hail slush ice icy frost slippery mud muddy "
    "fog foggy wind winds windy storm storms flood floods flooded flooding high_water bad_weather avalanche "
    "smog nass nässe regen schnee eis glätte nebel hochwasser pluie neige verglas pioggia neve nebbia"
)
_DANGEROUS_GOODS = _words("hazmat hazardous dangerous_goods")
_TOWED = _words("trailer trailers caravan semi_trailer hgv_articulated bdouble")
_OTHER_USERS = _words(
    "bus psv minibus coach tourist_bus school_bus taxi share_taxi motorcycle moped mofa motorhome atv "
    "snowmobile horse carriage agricultural forestry emergency military police doctor"
)
_CLASSES = {"goods"}.union(*VEHICLES.values())
_KNOWN = _BAD_WEATHER | _DANGEROUS_GOODS | _TOWED | _OTHER_USERS | _CLASSES | {"dry"}
_WORDED = re.compile(
    r"(?P<not>(?:not?|without)[ _]|! ?)?(?:(?:when|if|during|in case of|in|with|bei|heavy|strong) )*"
    r"(?:(?:weather|surface|road_?condition)[=:])?(?P<word>\w+)(?::\w+)?"
    r"(?: roads?| weather| conditions|=(?P<value>\w+))?"
)


def is_circumstance(term: str) -> bool:
    """Whether a term is one of these conditions, and no span of time."""
    return bool(_worded(term) or _COMPARISON.fullmatch(term.lower()))


def applies(term: str, settings: RoadSettings) -> Holds:
    """Whether a term that `is_circumstance` holds, such as ``weight>7.5``, ``trailer`` or ``wet``."""
    if worded := _worded(term):
        verdict = _is_so(worded["word"], settings)
        return Holds(Holds.ALWAYS - verdict) if worded["not"] or worded["value"] == "no" else verdict
    name, sign, written = _COMPARISON.findall(term.lower())[0]
    if name == "fuel" and not settings.motorised:
        return Holds.NEVER
    try:
        least, most = _amounts(settings)[name]
        measure = DIMENSIONS.get("weight" if name == "axleload" else name)
        limit = measure.amount(written) if measure else float(written)
    except (KeyError, ValueError):
        return Holds.MAYBE
    met = {_OPERATORS[sign](own, limit) for own in (least, most, min(max(limit, least), most))}
    return Holds.MAYBE if len(met) > 1 else Holds.ALWAYS if met.pop() else Holds.NEVER


def _worded(term: str) -> re.Match[str] | None:
    match = _WORDED.fullmatch(term.lower().strip('" '))
    return match if match and match["word"] in _KNOWN else None


def _is_so(word: str, settings: RoadSettings) -> Holds:
    if word == "dry" or word in VEHICLES[settings.mode]:
        return Holds.ALWAYS
    possible = {
        **dict.fromkeys(_TOWED, _may_tow(settings)),
        **dict.fromkeys(("goods", "motorcar"), settings.motorised),
        "hgv": settings.motorised and settings.size["weight"] > LORRY_OVER_T,
    }
    return Holds.MAYBE if possible.get(word) else Holds.NEVER


def _may_tow(settings: RoadSettings) -> bool:
    return settings.size.get("length", 0) > _LONGEST_VAN_M


def _amounts(settings: RoadSettings) -> dict[str, tuple[float, float]]:
    """The least and the most that the vehicle may have of each property."""
    size = dict.fromkeys(DIMENSIONS, 0.0) | settings.size  # a walker or a bicycle is smaller than any limit
    size["axleload"] = axle_load_t(size["weight"])
    axles, wheels = {"walk": (0, 0), "bike": (2, 2)}.get(settings.mode, (2, 4))
    is_large = settings.mode == "truck" or _may_tow(settings) or size["weight"] > LORRY_OVER_T
    return {
        **{name: (amount, amount) for name, amount in size.items()},
        "axles": (axles, math.inf if is_large else axles),
        "wheels": (wheels, math.inf if is_large else wheels),
        **dict.fromkeys(("occupants", "seats"), (1, 9 if settings.motorised else 1)),  # more make it a bus
    }

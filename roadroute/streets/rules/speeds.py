"""How fast a way is travelled. Only its own tags and the settings count, never the area around it."""

import math
import re

from roadroute.maps.data import Tags
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.access import road_class

_KMH_PER_UNIT = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "kmph": 1, "mph": 1.609344, "knots": 1.852}
_PLAUSIBLE_KMH = (3, 200)
# Limits given by name, with or without a country. Any other name takes the speed of the road class.
_NAMED_KMH = {
    "walk": 7,
    "living_street": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 80,
    "de:rural": 100,
    "at:rural": 100,
    "ru:urban": 60,
    "ru:rural": 90,
    "by:urban": 60,
    "nsl_restricted": 48.28,
    "nsl_single": 96.56,
    "nsl_dual": 112.65,
}


def speed_kmh(tags: Tags, direction: str, settings: RoadSettings) -> float:
    """The speed along a way, "forward" or "backward"."""
    by_class = {"bike": settings.bike_kmh, "walk": settings.walk_kmh}
    speeds, kind = by_class.get(settings.mode, settings.drive_kmh), road_class(tags)
    usual = speeds.get(kind, speeds["other"])
    if kind == "ferry":
        return usual
    if settings.mode == "bike" and tags.get("bicycle") == "dismount":
        usual = settings.walk_kmh.get(kind, settings.walk_kmh["other"])
    keys = (f"maxspeed:{direction}", "maxspeed", "zone:maxspeed", "maxspeed:type")
    limit = next((kmh for key in keys if key in tags and (kmh := limit_kmh(tags[key]))), usual)
    if settings.mode == "truck":
        own = tags.get(f"maxspeed:hgv:{direction}", tags.get("maxspeed:hgv", ""))
        limit = min(limit, limit_kmh(own) or limit, settings.truck_top_kmh)
    return settings.speed_factor * (limit if settings.motorised else min(limit, usual))


def limit_kmh(text: str) -> float | None:
    """A ``maxspeed`` value in km/h: the lowest if it has several, None if it sets no plausible limit."""
    limits = [_one_limit(part.strip()) for part in re.split(r"[;|]", text.lower())]
    return min((kmh for kmh in limits if _PLAUSIBLE_KMH[0] <= kmh <= _PLAUSIBLE_KMH[1]), default=None)


def _one_limit(text: str) -> float:
    if match := re.fullmatch(r"(?:([a-z-]+):(?:zone:?)?)?(\d+(?:[.,]\d+)?)\s*([a-z/]*)", text):
        country, number, unit = match.groups()
        unit = unit or ("mph" if country in ("gb", "uk", "us") else "")
        return float(number.replace(",", ".")) * _KMH_PER_UNIT.get(unit, 0)
    return _NAMED_KMH.get(text) or _NAMED_KMH.get(text.rpartition(":")[2], 0)


def crossing_s(tags: Tags) -> float:
    """A ferry's tagged duration (minutes, H:MM, H:MM:SS or ISO 8601), or NaN."""
    text = tags.get("duration", "").strip() if road_class(tags) == "ferry" else ""
    for pattern in (r"()(\d+)()", r"(\d+):(\d\d)(?::(\d\d))?", r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?"):
        if match := re.fullmatch(pattern, text):
            hours, minutes, seconds = (float(part or 0) for part in match.groups())
            return 3600 * hours + 60 * minutes + seconds or math.nan
    return math.nan

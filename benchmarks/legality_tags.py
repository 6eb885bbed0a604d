"""Sizes and conditional tags as the replay reads them: at one moment, and with no code of the router's."""

import datetime as dt
import re
from collections.abc import Mapping

DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
UNITS = {"": 1, "m": 1, "t": 1, "kg": 0.001, "'": 0.3048, "ft": 0.3048, '"': 0.0254, "in": 0.0254}
LIMITS = {
    f"max{name}{kind}": name for name in ("height", "width", "length", "weight") for kind in ("", ":physical")
}
Size = Mapping[str, float]  # height, width and length in metres, and weight in tonnes


def amount(text: str) -> float:
    """Metres or tonnes. A word sets no limit."""
    parts = re.findall(r"""(\d+(?:\.\d+)?) ?(kg|ft|in|[mt'"]?)""", text)
    return sum(float(number) * UNITS[unit] for number, unit in parts) or float("inf")


def too_large(tags: Mapping[str, str], size: Size) -> str | None:
    """The dimension in which a vehicle exceeds a limit."""
    found = ((LIMITS[key], tags[key]) for key in LIMITS.keys() & tags.keys())
    return min((name for name, limit in found if size.get(name, 0) > amount(limit)), default=None)


def is_timed(tags: Mapping[str, str]) -> bool:
    return "hour_on" in tags or ":conditional" in " ".join(tags)


def in_force(tags: Mapping[str, str], moment: dt.datetime, size: Size) -> dict[str, str]:
    """The plain tags at a moment."""
    plain = dict(tags)
    if "hour_on" in tags:
        days = f"{tags['day_on'][:2]}-{tags['day_off'][:2]} " if "day_on" in tags else ""
        if not is_met(f"{days}{tags['hour_on']}-{tags['hour_off']}", moment, size):
            plain.pop("restriction", None)
    for key, text in tags.items():
        if key.endswith(":conditional") and "lanes" not in key and "parking" not in key:
            for value, condition in re.findall(r"([^;@]+)@ *(\([^)]*\)|[^;]*)", text):
                terms = condition.strip("() ").split(" AND ")
                if all(is_met(term, moment, size) for term in terms):
                    for_stops = {"destination", "delivery"} & set(terms)
                    for_stops = for_stops and (not key.startswith("max") or too_large(tags, size))
                    plain[key.removesuffix(":conditional")] = value.strip()
                    plain |= {"access": "destination"} if for_stops else {}
    return plain


def is_met(term: str, moment: dt.datetime, size: Size) -> bool:
    """Raises ValueError on what it cannot read, so that nothing goes unchecked."""
    if term in ("destination", "delivery", "dry"):
        return True
    if term in ("wet", "snow", "hazmat"):  # every replay is on a dry day, with harmless goods
        return False
    is_lorry = size.get("weight", 0) > 3.5  # the replay's lorry has three axles, and tows
    if term == "trailer":
        return is_lorry
    if match := re.fullmatch(r"(\d{4} \w{3})-(\d{4} \w{3})", term):
        first, last = (dt.datetime.strptime(month, "%Y %b") for month in match.groups())
        return first <= dt.datetime(moment.year, moment.month, 1) <= last
    if match := re.fullmatch(r"(\w+) ?([<>]) ?(.+)", term):
        own, limit = {**size, "axles": 2 + is_lorry}.get(match[1], 0), amount(match[3])
        return own > limit if match[2] == ">" else own < limit
    return any(_is_within(rule.strip(), moment) for rule in term.split(";"))


def _is_within(rule: str, moment: dt.datetime) -> bool:
    match = re.fullmatch(r"(?:([A-Z][a-z])(?:-([A-Z][a-z]))?)? ?([-\d:,]*)", rule)
    if not match:
        raise ValueError(f"the replay cannot read the hours {rule!r}")
    first, last = DAYS.index(match[1] or "Mo"), DAYS.index(match[2] or match[1] or "Su")
    now = moment.hour + moment.minute / 60 + moment.second / 3600
    for span in (match[3] or "0-24").split(","):
        begin, end = (int(h) + int(m or 0) / 60 for h, m in re.findall(r"(\d+)(?::(\d+))?", span))
        for days_ago in (0, 1):
            on_the_day = (moment.weekday() - days_ago - first) % 7 <= (last - first) % 7
            if on_the_day and begin <= now + 24 * days_ago < end + 24 * (end <= begin):
                return True
    return False

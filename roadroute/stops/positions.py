"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import re
from numbers import Real

from roadroute.stops.cells import text_of

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>(?:{_NUMBER}|\.\d+)(?:E[+-]?\d+)?)"
    rf"(?: ?[°º](?: ?(?P<minutes>{_NUMBER}) ?['′’](?: ?(?P<seconds>{_NUMBER}) ?(?:[\"″”]|''|′′))?)?)?"
    r" ?(?P<after>[NSEW])?"
)
_POINT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) ([^\s)]+)(?: [^\s)]+)? ?\)")


def parse_degrees(value: object, sides: str = "NSEW") -> float:
    """One coordinate, which may name a hemisphere among ``sides``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    match = _ANGLE.fullmatch(text_of(value).upper().replace("−", "-").replace("–", "-"))
    if not match:
        raise ValueError(f"{text_of(value)!r} is not a number of degrees")
    parts = [float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")]
    side = match["before"] or match["after"] or ""
    if side not in sides or max(parts[1:]) >= 60 or (match["before"] and match["after"]):
        raise ValueError(f"{text_of(value)!r} is not a {'longitude' if sides == 'EW' else 'latitude'}")
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -degrees if match["sign"] == "-" or side in ("S", "W") else degrees


def find_position(value: object, lon_first: bool = False) -> tuple[float, float] | None:
    """The (lat, lon) that a cell holds, or None if it holds something else, such as an address."""
    if hasattr(value, "geom_type"):
        value = str(value)
    if isinstance(value, list | tuple):
        return _pair(value[0], value[1], lon_first) if len(value) == 2 else None
    text = text_of(value).upper()
    if point := _POINT.fullmatch(text):
        return _pair(point[1], point[2], lon_first=True)
    text = text.removeprefix("GEO:").strip("()[] ")
    for gap in (r" ?[;/|] ?", r" ?, ", r" ?,", r"(?<=[NSEW]) (?=[\d+-])", r" (?=[NSEW] ?\d)", r" "):
        halves = re.split(gap, text)
        if gap == " ?," and len(halves) == 4:  # 47,14,9,52
            halves = [".".join(halves[:2]), ".".join(halves[2:])]
        # Whole numbers are house numbers and postcodes, or the two halves of one decimal.
        exact = gap == r" ?, " or any(re.search(r"[.,°º]", half) for half in halves)
        if len(halves) == 2 and exact and (position := _pair(halves[0], halves[1], lon_first)):
            return position
    return None


def _pair(first: object, second: object, lon_first: bool) -> tuple[float, float] | None:
    if side := re.search(r"^[NSEW]|[NSEW]$", text_of(first)):
        lon_first = side[0] in "EW"
    lat, lon = (second, first) if lon_first else (first, second)
    try:
        return parse_degrees(lat, "NS"), parse_degrees(lon, "EW")
    except ValueError:
        return None


def check_position(lat: float, lon: float) -> None:
    """Raise ValueError unless the position is on Earth."""
    if abs(lat) <= 90 and abs(lon) <= 180:
        return
    if abs(lon) <= 90 and abs(lat) <= 180:
        raise ValueError(f"latitude {lat:g} is beyond 90; latitude and longitude look swapped")
    raise ValueError(
        f"{lat:.10g}, {lon:.10g} is not a latitude and longitude in degrees; "
        "projected coordinates need a file that names its CRS, such as a GeoPackage"
    )

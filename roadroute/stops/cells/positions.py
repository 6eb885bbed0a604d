"""Latitudes and longitudes: as degrees in any spelling, as Plus Codes, or in links to maps."""

import re
from numbers import Real

from openlocationcode import openlocationcode as olc

from roadroute.stops.cells.links import link_in, places_in
from roadroute.stops.cells.text import text_of

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>(?:{_NUMBER}|\.\d+)(?:E[+-]?\d+)?)"
    rf"(?:(?: ?° ?|[ :-])(?P<minutes>{_NUMBER})(?:(?: ?' ?|[ :-])(?P<seconds>{_NUMBER})(?: ?\")?| ?')?| ?°)?"
    r" ?(?P<after>[NSEW])?"
)
_SIGNS = str.maketrans(
    dict.fromkeys("−–", "-")
    | dict.fromkeys("º˚*", "°")
    | dict.fromkeys("′’‘´`ʹ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | {"，": ","}
)
_WORDS = {
    r"(?<=\d) ?(?:DEG(?:REES?)?|D)(?![A-Z])": "°",
    r"(?<=\d) ?(?:MIN(?:UTES?)?|M)(?![A-Z])": "'",
    r"(?<=\d) ?SEC(?:ONDS?)?(?![A-Z])|''|(?<=\d)S(?= ?[NS]| ?[EW](?! ?\d))": '"',
    r"NORTH|NORD": "N",
    r"SOUTH|SÜD|SUD": "S",
    r"EAST|OST": "E",
    r"WEST": "W",
}
_LABELLED = re.compile(r"(LAT|LON|LNG)[A-Z]*[ :=.]+(.+?)[ ,;]+(LAT|LON|LNG)[A-Z]*[ :=.]+(.+)")
_DIGIT = "[23456789CFGHJMPQRVWX]"
_PLUS_CODE = re.compile(rf"(?<![\w+])(?:{_DIGIT}{{2}}){{2,4}}\+{_DIGIT}{{2,7}}(?![\w+])", re.IGNORECASE)
_LONGEST = 120  # characters of a position
_POINT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) ([^\s)]+)(?: [^\s)]+)? ?\)")


def parse_degrees(value: object, sides: str = "NSEW") -> float:
    """One coordinate, which may name a hemisphere among ``sides``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    match = _ANGLE.fullmatch(_plain(text_of(value)))
    if not match or not _is_sexagesimal(match):
        raise ValueError(f"{text_of(value)!r} is not a number of degrees")
    parts = [float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")]
    side = match["before"] or match["after"] or ""
    if side not in sides or max(parts[1:]) >= 60 or (match["before"] and match["after"]):
        raise ValueError(f"{text_of(value)!r} is not a {'longitude' if sides == 'EW' else 'latitude'}")
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -degrees if match["sign"] == "-" or side in ("S", "W") else degrees


def _plain(text: str) -> str:
    """In capitals, with one sign for each of degrees, minutes and seconds."""
    text = text.upper().translate(_SIGNS)
    for word, sign in _WORDS.items():
        text = re.sub(word, sign, text)
    return text


def _is_sexagesimal(angle: re.Match[str]) -> bool:
    """Only the last part may have a fraction, and parts without signs need a hemisphere or a fraction."""
    *whole, last = filter(None, angle.group("degrees", "minutes", "seconds"))
    marked = angle["before"] or angle["after"] or "°" in angle[0] or ("." in last and "-" not in angle[0][1:])
    return not whole or bool(marked and all(part.isdecimal() for part in whole))


def find_position(value: object, lon_first: bool = False) -> tuple[float, float] | None:
    """The (lat, lon) that a cell holds, or None if it holds something else, such as an address."""
    if hasattr(value, "geom_type"):
        value = str(value)
    if isinstance(value, list | tuple):
        return _pair(value[0], value[1], lon_first) if len(value) == 2 else None
    text = text_of(value)
    if link := link_in(text):
        found = (_written(place) for place in places_in(link))
        return next((each for each in found if each and each != (0, 0)), None) or _coded(
            link.replace("%2B", "+").replace("%2b", "+")
        )
    return _coded(text) or _written(text, lon_first)


def split_short_code(text: str) -> tuple[str, str] | None:
    """A short Plus Code, and the rest of the text, which should name its town."""
    code = _PLUS_CODE.search(text)
    if not code or not olc.isShort(code[0]):
        return None
    return code[0].upper(), f"{text[: code.start()]} {text[code.end() :]}".strip(" ,")


def recover_code(code: str, lat: float, lon: float) -> tuple[float, float]:
    """The position of a short Plus Code that is nearest to a point."""
    area = olc.decode(olc.recoverNearest(code, lat, lon))
    return area.latitudeCenter, area.longitudeCenter


def _coded(text: str) -> tuple[float, float] | None:
    code = _PLUS_CODE.search(text)
    return recover_code(code[0], 0, 0) if code and olc.isFull(code[0]) else None


def _written(text: str, lon_first: bool = False) -> tuple[float, float] | None:
    if len(text) > _LONGEST:
        return None
    if point := _POINT.fullmatch(text.upper()):
        return _pair(point[1], point[2], lon_first=True)
    text = _plain(" ".join(text.split())).removeprefix("GEO:").strip("()[] ")
    if (named := _LABELLED.fullmatch(text)) and (named[1] == "LAT") != (named[3] == "LAT"):
        return _pair(named[2], named[4], lon_first=named[1] != "LAT")
    if re.search(r"[^\d NSEW°'\".,:;/|+-]", text):
        return None
    lettered = len(re.findall("[NS]", text)) == len(re.findall("[EW]", text)) == 1
    beside_letter = r"(?<=.) ?(?=[NSEW])" if text.startswith(tuple("NSEW")) else r"(?<=[NSEW]) ?(?=.)"
    for gap in (r" ?[;/|] ?", r" ?, ", r" ?,", beside_letter, r"(?<=['\"]) (?=[+-]?\d+ ?°)", r" "):
        halves = re.split(gap, text)
        if gap == " ?," and len(halves) == 4:  # 47,14,9,52
            halves = [".".join(halves[:2]), ".".join(halves[2:])]
        if gap == " " and len(halves) in (4, 6):  # 52 4 0.77 4 18 2.5
            halves = [" ".join(halves[: len(halves) // 2]), " ".join(halves[len(halves) // 2 :])]
        # Whole numbers are house numbers and postcodes, or the two halves of one decimal.
        exact = gap == r" ?, " or any(re.search(r"[.,°]", half) for half in halves)
        exact = exact or (lettered and all(re.search(r"\d[ :-]\d", half) for half in halves))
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

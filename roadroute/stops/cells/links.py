"""The coordinates in a link to a map. No link is ever opened."""

import re
from collections.abc import Iterator
from urllib.parse import unquote_plus

NO_COORDINATES = (
    "this link holds no coordinates, and links are never opened. Open it in a browser, and paste the long "
    "link from the address bar, or the pin's lat,lon or Plus Code"
)

_LINK = re.compile(
    r"(?<![\w.@/-])(?:https?://|(?:geo|waze|maps|comgooglemaps):(?=\S)"
    r"|(?:(?:www|maps|maps\.app|ul)\.)?(?:google\.[a-z.]{2,6}|goo\.gl|apple(?:\.com)?|waze\.com"
    r"|openstreetmap\.org|osm\.org)/)\S*",
    re.IGNORECASE,
)
# Other sites may put the longitude first.
_KNOWN = re.compile(
    r"(?:geo|waze|maps|comgooglemaps):"
    r"|(?:https?://)?(?:[\w-]+\.){0,2}(?:google|apple|waze|openstreetmap|osm|bing)\.",
    re.IGNORECASE,
)
_DEGREES = r"(-?\d{1,3}(?:\.\d+)?)"
_PIN_KEYS = ("destination", "daddr", "coordinate", "q", "query", "to", "ll", "latlng")


def link_in(text: str) -> str | None:
    """The link in a text, which may follow a name, as when a place is shared from a phone."""
    found = _LINK.search(text)
    return text[found.start() :] if found and "," in found[0][-1:] else found and found[0]


def places_in(link: str) -> Iterator[str]:
    """The parts of a link that may be a position, latitude first: the pin, then the middle of the view."""
    if not _KNOWN.match(link):
        return
    values = {key.lower(): unquote_plus(value) for key, value in re.findall(r"[?&#;](\w+)=([^&#]*)", link)}
    text = unquote_plus(link)
    yield from _pairs(rf"!3d{_DEGREES}!4d{_DEGREES}", text)
    if "mlat" in values and "mlon" in values:
        yield f"{values['mlat']}, {values['mlon']}"
    for value in (values[key] for key in _PIN_KEYS if key in values):
        yield re.sub(r"^(?:loc:|ll\.|[^@]*@)|\(.*", "", value).replace(",", ", ")
    yield from _pairs(rf";{_DEGREES},{_DEGREES}$", values.get("route", ""))
    yield from _pairs(rf"^point\.{_DEGREES}_{_DEGREES}", values.get("sp", ""))
    if path := re.search(r"/maps/(place|search|dir)/([^@?]*)", link):
        parts = [part for part in path[2].split("/") if part and not part.startswith("data=")]
        yield from (unquote_plus(part) for part in parts[-1:])
        if path[1] == "dir":  # the view of a journey is centred on neither end
            ends = re.findall(rf"!2m2!1d{_DEGREES}!2d{_DEGREES}", text)
            yield from (f"{lat}, {lon}" for lon, lat in ends[-1:])
            return
    if values.keys() & {"destination", "daddr", "route"}:
        return
    yield from _pairs(rf"(?i)(?:^geo:|/@|[#&]map=[\d.]+/|[?&]cp=){_DEGREES}(?:, ?|/|~){_DEGREES}", text)
    yield from (values[key].replace(",", ", ") for key in ("center", "viewpoint") if key in values)
    if "lat" in values and "lon" in values:
        yield f"{values['lat']}, {values['lon']}"


def _pairs(pattern: str, text: str) -> list[str]:
    """The last match, as a link also recalls the places that were looked at before."""
    return [f"{lat}, {lon}" for lat, lon in re.findall(pattern, text)[-1:]]

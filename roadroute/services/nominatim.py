"""Nominatim searches: cached, one at a time, and no faster than its policy allows."""

import ipaddress
import math
import re
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from roadroute.cache import Cache, pack_json, unpack_json
from roadroute.geo.area import Box
from roadroute.progress import Listener
from roadroute.services.service import CONNECT_TIMEOUT_S, FailedAttempt, Service, user_agent, whole_json
from roadroute.settings.services import ServiceSettings

_GLOBE = Box(-180, -90, 180, 90)
_NUMBERED_NAME = re.compile(
    r"(?:[^,]+, )??(?P<house_number>\d[^,]{0,7}), (?P<road>[^,]+)(?:, (?P<town>[^,]+))?"
)
_turn = threading.Lock()  # the limit is on the whole process, whichever thread or plan asks
_last_request: dict[str, float] = {}


@dataclass(frozen=True)
class Hit:
    """One search result. Servers differ in what they send beyond a position."""

    lat: float
    lon: float
    name: str
    kind: str  # the OSM key, such as "highway" or "boundary"
    rank: int | None  # 30 is a house, 26 and 27 a street, and less is an area
    importance: float
    address: Mapping[str, str]
    geojson: Mapping[str, Any]
    names: Sequence[str] = ()  # its own, in every language, the usual one first
    box: Box | None = None


def search(
    text: str, options: Mapping[str, str], what: str, settings: ServiceSettings, listener: Listener
) -> list[Hit]:
    """The results for ``text``, best first. ``what`` names the search in messages."""
    service = Service("Nominatim", settings.nominatim_url, settings, listener)
    query = {"q": text, "format": "jsonv2", "limit": "10", **options}
    cache, key = Cache(settings, listener), f"nominatim {service.url} {query}"
    items = cache.read(key, unpack_json)
    if items is None:
        # Left out of the key, so that answers cached without names are still found.
        extras = {"namedetails": "1"} if "addressdetails" in options else {}
        items = service.ask(what, lambda: _request(service, query | extras))
        cache.write(key, pack_json(items))
    return [_hit(item) for item in items]


def pause_s(service: Service) -> float:
    """The least time from one request to the next."""
    try:
        own_machine = ipaddress.ip_address(service.host).is_loopback
    except ValueError:
        own_machine = service.host == "localhost"
    if own_machine:
        return 0
    public = service.host.rstrip(".").endswith(("openstreetmap.org", "osm.org"))
    return max(service.settings.nominatim_pause_s, 1 if public else 0)


def _request(service: Service, query: Mapping[str, str]) -> Any:
    import requests

    with _turn:
        due = _last_request.get(service.host, -math.inf) + pause_s(service)
        if due > (now := time.monotonic()):
            time.sleep(due - now)
        try:
            reply = requests.get(
                f"{service.url}/search",
                params=query,
                headers={"User-Agent": user_agent()},
                timeout=(CONNECT_TIMEOUT_S, service.settings.service_timeout_s),
            )
        finally:
            _last_request[service.host] = time.monotonic()
    items = whole_json(reply)
    try:
        if isinstance(items, list) and all(_GLOBE.holds(hit.lat, hit.lon) for hit in map(_hit, items)):
            return items
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise FailedAttempt("sent something other than search results", waits_s=())


def _hit(item: Mapping[str, Any]) -> Hit:
    lat, lon = float(item["lat"]), float(item["lon"])
    details = item.get("namedetails") or {}
    names = [item.get("name"), *(name for key, name in details.items() if "name" in key or key == "brand")]
    edges = [float(edge) for edge in item.get("boundingbox") or ()]  # south, north, west, east
    return Hit(
        lat,
        lon,
        name=str(item.get("display_name") or item.get("name") or f"{lat:.5f}, {lon:.5f}"),
        kind=str(item.get("category") or item.get("class") or ""),
        rank=int(item["place_rank"]) if item.get("place_rank") is not None else None,
        importance=float(item.get("importance") or 0),
        address={key: str(value) for key, value in (item.get("address") or _address_in_name(item)).items()},
        geojson=dict(item.get("geojson") or {}),
        names=list(dict.fromkeys(str(name) for name in names if name)),
        box=Box(edges[2], edges[0], edges[3], edges[1]) if len(edges) == 4 else None,
    )


def _address_in_name(item: Mapping[str, Any]) -> dict[str, str]:
    """For a server that sends no address: a house's name begins with its number and its road."""
    found = item.get("place_rank") in (None, 30) and _NUMBERED_NAME.match(str(item.get("display_name")))
    return {key: part for key, part in found.groupdict().items() if part} if found else {}

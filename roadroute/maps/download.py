"""The roads of a box, through OSMnx, with none of its endless waits or lasting side effects."""

import contextlib
import io
import itertools
import json
import socket
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import osmnx
import requests
import shapely

from roadroute.errors import InputError
from roadroute.geo.area import Box
from roadroute.maps.data import NODE_TAGS, WAY_TAGS, MapData, is_road
from roadroute.maps.graphs import from_osmnx
from roadroute.services.overpass import Element, Overpass, TooLarge, whole_elements
from roadroute.services.service import user_agent

# Everything that some mode may use. Who may use what is decided locally, as for an extract.
ROADS = '["highway"]["highway"!~"^(abandoned|construction|planned|proposed|razed)$"]'

_osmnx_in_use = threading.Lock()


def download_roads(box: Box, overpass: Overpass) -> MapData:
    """Every road and ferry in the box, unsimplified and in all its parts, with its turn restrictions."""
    ferries = overpass.ferries()

    def vet(reply: requests.Response, **_: Any) -> requests.Response:
        """OSMnx would use a partial reply, and wait for ever on a busy server. This sees each reply first."""
        if reply.is_redirect:
            return reply
        try:
            elements = whole_elements(reply)
        except TooLarge as cause:
            elements = overpass.ways_in_halves("the streets", ROADS, cause)
        roads = _roads(ferries + elements)
        if not any(box.holds(item["lat"], item["lon"]) for item in roads if item["type"] == "node"):
            raise InputError(
                f"OpenStreetMap has no streets in the area (west, south, east, north) {tuple(box)}."
            )
        vetted = requests.Response()
        vetted.status_code, vetted.url, vetted.encoding = 200, reply.url, "utf-8"
        vetted.raw = io.BytesIO(json.dumps({"elements": roads}).encode())
        return vetted

    def attempt() -> Any:
        with _osmnx_set_to({**_settings(overpass), "requests_kwargs": {"hooks": {"response": vet}}}):
            return osmnx.graph_from_polygon(
                shapely.box(*box), custom_filter=ROADS, simplify=False, retain_all=True, truncate_by_edge=True
            )

    graph = overpass.service.ask(f"the streets of {box.km2:,.0f} km²", attempt)
    return from_osmnx(graph, overpass.restrictions())


def _settings(overpass: Overpass) -> dict[str, Any]:
    return {
        "all_oneway": True,  # keeps each way's own oneway tag
        "bidirectional_network_types": [],
        "cache_only_mode": False,
        "default_crs": "epsg:4326",
        "doh_url_template": None,
        "http_referer": "",
        "http_user_agent": f"{user_agent()} OSMnx/{osmnx.__version__}",
        "log_console": False,
        "log_file": False,
        "max_query_area_size": 1e15,  # one request, so that a retry repeats nothing
        "overpass_rate_limit": False,
        "overpass_settings": overpass.preamble,
        "overpass_url": overpass.service.url,
        "requests_timeout": overpass.timeout_s,
        "use_cache": False,
        "useful_tags_node": list(NODE_TAGS),
        "useful_tags_way": list(WAY_TAGS),
    }


@contextlib.contextmanager
def _osmnx_set_to(values: Mapping[str, Any]) -> Iterator[None]:
    """OSMnx's settings are process-wide, and it replaces ``socket.getaddrinfo``. Both are put back."""
    with _osmnx_in_use:
        before = {name: getattr(osmnx.settings, name) for name in values}
        resolver = socket.getaddrinfo
        try:
            vars(osmnx.settings).update(values)
            yield
        finally:
            vars(osmnx.settings).update(before)
            socket.getaddrinfo = resolver


def _roads(elements: list[Element]) -> list[Element]:
    """The roads among the elements, and their nodes. OSMnx would make a street of any way."""
    nodes = {
        item["id"]: item for item in elements if item["type"] == "node" and {"lat", "lon"} <= item.keys()
    }
    ways = {}
    for way in elements:
        if way["type"] == "way" and is_road(way.get("tags", {})):
            # A server that holds an extract lacks the nodes beyond its edge.
            runs = (
                list(run)
                for known, run in itertools.groupby(way.get("nodes", ()), nodes.__contains__)
                if known
            )
            if len(longest := max(runs, key=len, default=[])) > 1:
                ways[way["id"]] = {**way, "nodes": longest}
    used = {ref for way in ways.values() for ref in way["nodes"]}
    return [*(node for ref, node in nodes.items() if ref in used), *ways.values()]

"""A loopback stand-in for Nominatim and Overpass, fed with a real OpenStreetMap file.

with StandIn() as server:  # the demo's Helsinki
    roadroute.plan("Helsinki", stops, **server.urls)
    server.searches, server.queries  # what was asked
"""

import json
import re
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import osmium

import roadroute

HELSINKI = Path(roadroute.__file__).parent / "data" / "helsinki.osm.pbf"
_KINDS = {"n": "node", "w": "way", "r": "relation"}


@dataclass
class Reply:
    """A scripted answer. ``body`` is bytes, or anything that JSON can hold."""

    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay_s: float = 0


@cache
def read_elements(path):
    """A file's objects, as Overpass would write them."""
    elements = []
    for item in osmium.FileProcessor(path):
        element = {"type": _KINDS[item.type_str()], "id": item.id}
        if item.is_node():
            element |= {"lat": item.lat, "lon": item.lon}
        elif item.is_way():
            element["nodes"] = [node.ref for node in item.nodes]
        else:
            element["members"] = [
                {"type": _KINDS[m.type], "ref": m.ref, "role": m.role} for m in item.members
            ]
        elements.append(element | ({"tags": dict(item.tags)} if item.tags else {}))
    return elements


def hit(lat, lon, name, rank=30, **more):
    """A Nominatim result at a point."""
    return {
        "lat": str(lat),
        "lon": str(lon),
        "display_name": name,
        "place_rank": rank,
        "importance": 0.1,
        "boundingbox": [str(lat), str(lat), str(lon), str(lon)],
        "geojson": {"type": "Point", "coordinates": [lon, lat]},
        **more,
    }


def town(name, ring):
    """A Nominatim result with a boundary through these (lon, lat) corners."""
    lons, lats = zip(*ring, strict=True)
    return hit(sum(lats) / len(lats), sum(lons) / len(lons), name, 16, category="boundary") | {
        "importance": 0.6,
        "boundingbox": [str(edge) for edge in (min(lats), max(lats), min(lons), max(lons))],
        "geojson": {"type": "Polygon", "coordinates": [[*map(list, ring), list(ring[0])]]},
    }


def rectangle(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


class StandIn:
    """Serves ``source``, a file or a list of Overpass elements.

    Attributes
    ----------
    results : dict
        Nominatim's answer to each text; any other gets none. It starts with "Helsinki".
    scripts : dict
        For "search", "roads", "ferries", "restrictions", "addresses" and "scenery", a deque of `Reply`
        to give first.
    always : dict
        For the same keys and "status", a `Reply` to give every time.
    superset : bool
        Answer every Overpass query with the whole map.
    searches, queries, agents : list
        The parameters of each search, each Overpass query, and the User-Agent of both.
    """

    def __init__(self, source=HELSINKI, superset=False):
        self.elements = source if isinstance(source, list) else read_elements(source)
        self.superset = superset
        centre = [town("Helsinki, Uusimaa, Finland", rectangle(24.9352, 60.1642, 24.9534, 60.1791))]
        self.results = {"Helsinki": centre, "Helsinki, Finland": centre}
        self.scripts = {
            kind: deque() for kind in ("search", "roads", "ferries", "restrictions", "addresses", "scenery")
        }
        self.always = {}
        self.searches, self.queries, self.agents = [], [], []

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        base = f"http://127.0.0.1:{self._server.server_port}"
        self.urls = {"nominatim_url": base, "overpass_url": f"{base}/api"}
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    @property
    def requests(self):
        return len(self.searches) + len(self.queries)

    def search(self, parameters):
        self.searches.append(parameters)
        results = self.results.get(parameters["q"], [])
        if parameters.get("bounded") == "1":
            box = [float(edge) for edge in parameters["viewbox"].split(",")]
            results = [item for item in results if _inside(item, *box)]
        return self._scripted("search") or Reply(results)

    def interpret(self, query):
        self.queries.append(query)
        marks = {
            "coastline": "scenery",
            "addr:": "addresses",
            "out tags": "addresses",
            "restriction": "restrictions",
            "ferry": "ferries",
            "highway": "roads",
        }
        kind = next(kind for mark, kind in marks.items() if mark in query)
        return self._scripted(kind) or Reply({"elements": self._select(kind, query)})

    def _scripted(self, kind):
        return self.scripts[kind].popleft() if self.scripts[kind] else self.always.get(kind)

    def _select(self, kind, query):
        if self.superset or kind == "scenery":
            return self.elements
        if kind == "addresses":
            return self._addresses(query)
        if kind == "restrictions":
            return [item for item in self.elements if "restriction" in item.get("tags", {}).get("type", "")]
        area = re.search(r"poly:'([^']+)'|\(([-\d.,]+)\)", query)
        numbers = [float(number) for number in re.split("[ ,]", area[1] or area[2])]
        lats, lons = numbers[::2], numbers[1::2]
        nodes = {item["id"]: item for item in self.elements if item["type"] == "node"}
        within = {
            ref for ref, node in nodes.items() if _inside(node, min(lons), min(lats), max(lons), max(lats))
        }
        ways = [
            item
            for item in self.elements
            if item["type"] == "way" and within.intersection(item["nodes"])
            if ("highway" if kind == "roads" else "route") in item.get("tags", {})
        ]
        return [nodes[ref] for ref in {ref for way in ways for ref in way["nodes"]} & nodes.keys()] + ways

    def _addresses(self, query):
        """What the query's filters on tags select, with the shapes that stand in for its centres."""
        pattern = re.search(r'~("(?:[^"\\]|\\.)*"),i\]', query)
        if codes := re.search(r'"addr:postcode"~"([^"]*)"', query):
            return self._only(
                {
                    (item["type"], item["id"])
                    for item in self.elements
                    if re.search(codes[1], item.get("tags", {}).get("addr:postcode", ""))
                }
            )
        if not pattern and "out tags" not in query:
            return self.elements
        keys = re.search(r'\[~"([^"]+)"', query)
        keys = re.compile(keys[1] if keys else "^addr:(street|place)$")
        values = pattern and re.compile(json.loads(pattern[1]), re.IGNORECASE)

        def wanted(kind, tags):
            if values:
                return any(keys.search(key) and values.search(value) for key, value in tags.items())
            return "name" in tags and tags.keys() & {
                "place",
                {"way": "highway", "relation": "boundary"}.get(kind),
            }

        found = {
            (item["type"], item["id"]) for item in self.elements if wanted(item["type"], item.get("tags", {}))
        }
        if "associatedStreet" in query:
            found |= self._along_streets(values, found)
        return self._only(found)

    def _only(self, found):
        return [
            item if (item["type"], item["id"]) in found else {**item, "tags": {}} for item in self.elements
        ]

    def _along_streets(self, names, houses):
        """The streets of these names, their relations and members, and the interpolation lines."""
        found = set()
        for item in sorted(self.elements, key=lambda item: item["type"] == "relation"):
            tags, nodes = item.get("tags", {}), {("node", ref) for ref in item.get("nodes", ())}
            members = {(member["type"], member["ref"]) for member in item.get("members", ())}
            own = {(item["type"], item["id"])}
            if "highway" in tags and names.search(tags.get("name", "")):
                found |= own
            elif "addr:interpolation" in tags and (own | nodes) & houses:
                found |= own | nodes
            elif tags.get("type") in ("associatedStreet", "street") and members & found:
                found |= own | members
        return found


def _inside(item, west, south, east, north):
    return south <= float(item["lat"]) <= north and west <= float(item["lon"]) <= east


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        found = url.path == "/search"
        other = self.server.standin.always.get("status", Reply(status=404))
        self._send(self.server.standin.search(dict(parse_qsl(url.query))) if found else other)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        found = self.path == "/api/interpreter"
        self._send(self.server.standin.interpret(form["data"]) if found else Reply(status=404))

    def _send(self, reply):
        self.server.standin.agents.append(self.headers["User-Agent"])
        if reply.delay_s:
            time.sleep(reply.delay_s)
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        try:
            self.send_response(reply.status)
            for name, value in {"Content-Length": str(len(body)), **reply.headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)
        except ConnectionError:
            pass  # the client gave up waiting

    def log_message(self, *_):
        pass

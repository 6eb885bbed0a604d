"""Overpass queries. They name a box and kinds of object, and nothing from the user's list."""

from typing import TYPE_CHECKING, Any

from roadroute.errors import InputError
from roadroute.osm.area import Box
from roadroute.osm.service import CONNECT_TIMEOUT_S, Refusal, Service, user_agent, whole_json
from roadroute.progress import Listener
from roadroute.settings.services import ServiceSettings

if TYPE_CHECKING:
    from requests import Response

Element = dict[str, Any]  # a node, way or relation as Overpass writes it in JSON

_QUICK_KM2 = 40
EXTRACTS = "pass a local .osm.pbf extract as the place (see https://download.geofabrik.de)"


def check_size(box: Box, settings: ServiceSettings) -> None:
    """Refuse an area that is too much to ask of a shared server."""
    if box.km2 > settings.max_area_km2:
        raise InputError(
            f"The area to download is {box.km2:,.0f} km², over the limit of "
            f"{settings.max_area_km2:,g} km² (max_area_km2). Name a smaller place, or {EXTRACTS}."
        )


class Overpass:
    """The server, asked about one box."""

    def __init__(self, box: Box, settings: ServiceSettings, listener: Listener) -> None:
        check_size(box, settings)
        self.service = Service("Overpass", settings.overpass_url, settings, listener)
        self.timeout_s = (
            CONNECT_TIMEOUT_S,
            settings.service_timeout_s * min(max(box.km2 / _QUICK_KM2, 1), 15),
        )
        self._needs_probe = box.km2 > _QUICK_KM2
        self.preamble = f"[out:json][timeout:{max(round(self.timeout_s[1]), 1)}]"
        self._bbox = f"({box.south},{box.west},{box.north},{box.east})"

    def restrictions(self) -> list[Element]:
        """Turn restrictions, which OSMnx never asks for."""
        found = self._ask("turn restrictions", f'relation["type"~"^restriction"]{self._bbox};out;')
        return [
            element
            for element in found
            if element["type"] == "relation"
            and element.get("tags", {}).get("type", "").startswith("restriction")
        ]

    def ferries(self) -> list[Element]:
        """Ferry routes and their nodes."""
        return self._ask("ferries", f'(way["route"="ferry"]{self._bbox};>;);out;')

    def addresses(self) -> list[Element]:
        """Addresses, whatever has a name, and the boundaries of towns."""
        wanted = [
            *(f'{kind}["addr:housenumber"]' for kind in ("node", "way", "relation")),
            *(f'{kind}["name"]' for kind in ("node", "way")),
            'relation["name"]["type"="multipolygon"]',
        ]
        points = "".join(f"{selector}{self._bbox};" for selector in wanted)
        towns = f'relation["boundary"="administrative"]["admin_level"~"^(7|8|9)$"]{self._bbox};'
        return self._ask("the area's addresses", f"({points});out center;{towns}out geom;")

    def _ask(self, what: str, statements: str) -> list[Element]:
        def attempt() -> list[Element]:
            import requests

            headers = {"User-Agent": user_agent()}
            if self._needs_probe:
                # A large query may rightly take minutes. Any answer here shows that the server is not dead.
                probe_s = (CONNECT_TIMEOUT_S, self.service.settings.service_timeout_s / 2)
                requests.get(f"{self.service.url}/status", headers=headers, timeout=probe_s)
                self._needs_probe = False
            reply = requests.post(
                f"{self.service.url}/interpreter",
                data={"data": f"{self.preamble};{statements}"},
                headers=headers,
                timeout=self.timeout_s,
            )
            return whole_elements(reply)

        return self.service.ask(what, attempt)


def whole_elements(reply: "Response") -> list[Element]:
    """The elements of a reply. One with a remark is partial, though its status is 200."""
    content = whole_json(reply)
    if isinstance(content, dict) and content.get("remark"):
        raise Refusal(f"gave up part of the way ({str(content['remark'])[:200].rstrip('.')})")
    elements = content.get("elements") if isinstance(content, dict) else None
    if not isinstance(elements, list) or not all(
        isinstance(element, dict) and "type" in element and "id" in element for element in elements
    ):
        raise Refusal("sent something other than map data", waits_s=())
    return elements

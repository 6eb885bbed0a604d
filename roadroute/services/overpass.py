"""Overpass queries. One that is too large for the server is never repeated, but asked in halves."""

import re
import time
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from roadroute.errors import InputError, ServiceError
from roadroute.geo.area import Box
from roadroute.progress import Listener, Progress
from roadroute.services.service import CONNECT_TIMEOUT_S, FailedAttempt, Service, user_agent, whole_json
from roadroute.settings.services import ServiceSettings

if TYPE_CHECKING:
    from requests import Response

Element = dict[str, Any]  # a node, way or relation as Overpass writes it in JSON

_QUICK_KM2 = 40
_PAUSE_AFTER_429_S = 30  # the public server's operators block clients that come back sooner
_HALVINGS = 3
_BOX = "(\0)"  # stands for the box in a query; `_quoted` lets no such character through
_TOO_LARGE = re.compile("out of memory|query timed out", re.IGNORECASE)
_TOWNS = f'relation["boundary"="administrative"]["admin_level"~"^(7|8|9)$"]{_BOX};out geom;'
_STREET_RELATION = '["type"~"^(associatedStreet|street)$"]'
_NAME_KEYS = "^((alt_|short_|official_|loc_)?name(:..)?|addr:(housename|street|place))$"
EXTRACTS = "pass a local .osm.pbf extract as the place (see https://download.geofabrik.de)"


def check_size(box: Box, settings: ServiceSettings) -> None:
    """Refuse an area that is too much to ask of a shared server."""
    if box.km2 > settings.max_area_km2:
        raise InputError(
            f"The area to download is {box.km2:,.0f} km², over the limit of "
            f"{settings.max_area_km2:,g} km² (max_area_km2). Name a smaller place, "
            f"plan stops that are closer together, or {EXTRACTS}."
        )


class TooLarge(Exception):
    """The server ran out of memory or time on a query."""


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
        self._box = box
        self._asked_at = time.monotonic()

    def restrictions(self) -> list[Element]:
        """Turn restrictions, which OSMnx never asks for."""
        found = self._ask("turn restrictions", f'relation["type"~"^restriction"]{_BOX};out;')
        return [
            element
            for element in found
            if element["type"] == "relation"
            and element.get("tags", {}).get("type", "").startswith("restriction")
        ]

    def ferries(self) -> list[Element]:
        """Ferry routes and their nodes."""
        return self._ask("ferries", f'(way["route"="ferry"]{_BOX};>;);out;')

    def addresses(self) -> list[Element]:
        """Addresses, whatever has a name, and the boundaries of towns."""
        wanted = [
            *(f'{kind}["addr:housenumber"]' for kind in ("node", "way", "relation")),
            *(f'{kind}["name"]' for kind in ("node", "way")),
            'relation["name"]["type"="multipolygon"]',
        ]
        points = "".join(f"{selector}{_BOX};" for selector in wanted)
        shapes = (
            f'(way["highway"]["name"]{_BOX};way["addr:interpolation"]{_BOX};);out geom;'
            f"relation{_STREET_RELATION}{_BOX};out;"
        )
        return self._ask("the area's addresses", f"({points});out bb;{shapes}{_TOWNS}")

    def street_names(self) -> list[Element]:
        """The names and middles of streets, and the towns. No house numbers and no shapes of streets."""
        named = f'way["highway"]["name"]{_BOX};nwr["place"]["name"]{_BOX};'
        return self._ask("the names of the streets", f"({named});out tags center;{_TOWNS}")

    def houses(self, streets: Collection[str]) -> list[Element]:
        """The streets that these regular expressions find, and whatever has its address on one."""
        pattern = _quoted("|".join(sorted(streets)))
        wanted = "".join(f'nwr["addr:{key}"~{pattern},i]{_BOX};' for key in ("street", "place"))
        statements = (
            f'({wanted});out bb;way(bn)["addr:interpolation"]->.lines;'
            f'way["highway"]["name"~{pattern},i]{_BOX}->.streets;'
            f'(.streets;.lines;way["addr:interpolation"]["addr:street"~{pattern},i]{_BOX};);out geom;'
            f'node(w)["addr:housenumber"];out;relation(bw.streets){_STREET_RELATION}->.ties;.ties out;'
            '(node(r.ties);way(r.ties)["addr:housenumber"];relation(r.ties););'
            "out bb;"
        )
        return self._ask("the house numbers of the list's streets", statements)

    def named(self, names: Collection[str]) -> list[Element]:
        """Whatever has a name, in any language, that one of these regular expressions finds."""
        wanted = f'[~"{_NAME_KEYS}"~{_quoted("|".join(sorted(names)))},i]{_BOX};'
        kinds = "".join(f'nwr["{key}"]{wanted}' for key in ("name", "addr:housenumber"))
        return self._ask("the list's named places", f"({kinds});out bb;")

    def postcodes(self, codes: Collection[str]) -> list[Element]:
        """A few objects for each postcode that these regular expressions find, to show where it is."""
        every = f'nwr["addr:postcode"~{_quoted("|".join(sorted(codes)))}]{_BOX}->.coded;'
        each = "".join(f'nwr.coded["addr:postcode"~{_quoted(code)}];out bb 40;' for code in sorted(codes))
        return self._ask("the list's postcodes", every + each)

    def scenery(self, values: Mapping[str, Collection[str]]) -> list[Element]:
        """Whatever has one of these values for its key, with its shape. A wide box gets no small plots."""
        wanted = []
        for key, own in values.items():
            tag = f'["{key}"~"^({"|".join(own)})$"]{_BOX}'
            large = "(if:length()>600)" * (key in ("landuse", "leisure") and self._box.km2 > _QUICK_KM2)
            shapes = f'way{tag}{large};relation["type"="multipolygon"]{tag};'
            wanted.append(f"node{tag};" if key == "place" else shapes)
        return self._within("the scenery", f"({''.join(wanted)});out geom;", self._box, halvings=0)

    def ways_in_halves(self, what: str, selector: str, cause: TooLarge) -> list[Element]:
        """Ways and their nodes, which were too many for one query."""
        return self._in_halves(what, f"(way{selector}{_BOX};>;);out;", self._box, _HALVINGS, cause)

    def _ask(self, what: str, statements: str) -> list[Element]:
        return self._within(what, statements, self._box, _HALVINGS)

    def _within(self, what: str, statements: str, box: Box, halvings: int) -> list[Element]:
        self._asked_at = time.monotonic()
        try:
            return self._send(
                what, statements.replace(_BOX, f"({box.south},{box.west},{box.north},{box.east})")
            )
        except TooLarge as cause:
            return self._in_halves(what, statements, box, halvings, cause)

    def _in_halves(
        self, what: str, statements: str, box: Box, halvings: int, cause: TooLarge
    ) -> list[Element]:
        # Several slow failures in a row would keep the user waiting for minutes.
        if not halvings or time.monotonic() - self._asked_at > self.service.settings.retry_for_s / 2:
            raise ServiceError(
                f"Could not get {what}: {box.km2:,.1f} km² is too much for Overpass at {self.service.host} "
                f"({cause}). Instead, {EXTRACTS}."
            ) from cause
        self.service.listener(Progress("The query is too large for Overpass; asking in halves", notice=True))
        parts = (self._within(what, statements, half, halvings - 1) for half in box.halves())
        return list({(item["type"], item["id"]): item for part in parts for item in part}.values())

    def _send(self, what: str, statements: str) -> list[Element]:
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
    content = whole_json(reply, _PAUSE_AFTER_429_S)
    if isinstance(content, dict) and content.get("remark"):
        remark = str(content["remark"])[:200].rstrip(".")
        raise (
            TooLarge(remark)
            if _TOO_LARGE.search(remark)
            else FailedAttempt(f"gave up part of the way ({remark})")
        )
    elements = content.get("elements") if isinstance(content, dict) else None
    if not isinstance(elements, list) or not all(
        isinstance(element, dict) and "type" in element and "id" in element for element in elements
    ):
        raise FailedAttempt("sent something other than map data", waits_s=())
    return elements


def _quoted(text: str) -> str:
    """A string of the query language, which nothing in the text can end."""
    printable = "".join(letter if letter.isprintable() else "." for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'

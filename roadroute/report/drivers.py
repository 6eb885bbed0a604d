"""A page for each driver's phone, with only that driver's stops."""

import hashlib
import re
from pathlib import Path

from markupsafe import Markup

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route
from roadroute.report import lines, summary
from roadroute.report.page.scene import colour
from roadroute.report.page.templates import asset, environment

_PHONE_COLUMN = re.compile(
    r"phone|mobil|telef|téléph|телефон|puhelin|handy|celular|whatsapp|contact|kontakt|\b(tel|cell|gsm|puh)\b",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"(?<![\w+])\(?\+?\d(?:[\d ().-]|(?<=\d)/){4,}\d(?!\w)")
_INTERNATIONAL = re.compile(r"\(?\+")


def driver_pages(plan: Itinerary) -> dict[str, bytes]:
    """Each driver's page, by its file name."""
    return {drivers_file(Path("driver.html"), route).name: render_route(plan, route) for route in plan.routes}


def drivers_file(path: Path, route: Route) -> Path:
    """Where one driver's share of a fleet's file goes."""
    words, vehicle = re.findall(r"\w+", summary.driver(route).lower()[:40]), str(route.vehicle)
    suffix = [] if words in ([vehicle], ["vehicle", vehicle]) else words
    return path.with_stem("-".join([path.stem, vehicle, *suffix]))


def render_route(plan: Itinerary, route: Route) -> bytes:
    # Phones may give all local files one store, so ticks are kept under the day that they belong to.
    day = [(visit.name, lines.time(visit), lines.details(plan, visit.stop)) for visit in route.sheet]
    key = repr([summary.title(plan), route.vehicle, plan.solving.terms.get("date"), day])
    page = environment().get_template("driver.html")
    return page.render(
        plan=plan,
        route=route,
        colour=colour(route.vehicle),
        key=hashlib.sha256(key.encode(errors="replace")).hexdigest()[:16],
        style=Markup(asset("driver.css")),
        script=Markup(asset("driver.js")),
        dialled=dialled,
    ).encode(errors="replace")


def dialled(column: str, value: object) -> list[tuple[str, str]]:
    """A cell in pieces, each with the number that it dials or none. An order number is not a phone's."""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    pieces, done = [], 0
    for found in _NUMBER.finditer(text):
        digits = re.sub(r"[^\d+]", "", found[0].replace("(0)", "") if "+" in found[0] else found[0])
        meant = _PHONE_COLUMN.search(column.replace("_", " ")) or _INTERNATIONAL.match(found[0])
        if meant and 6 <= len(digits.lstrip("+")) <= 15:
            pieces += [(text[done : found.start()], ""), (found[0], digits)]
            done = found.end()
    return [piece for piece in [*pieces, (text[done:], "")] if piece[0]]

"""What the map shows of a plan: legs in their lanes, and a pin for each door."""

import colorsys
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from roadroute.arrays import Floats
from roadroute.geo.trace import Stretch
from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Leg, Route, Visit, joined
from roadroute.itinerary.site import Site
from roadroute.report import lines as sheet
from roadroute.report import summary
from roadroute.report.page.plane import door_and_kerb, project, steps

# Dark enough for white numbers, and ordered so that neighbours differ for colour-blind eyes too.
_COLOURS = ("#2457e6", "#d9480f", "#0b8a6d", "#a12fc4", "#c2185b", "#0e7fa6", "#8a6a00", "#4d7c0f")
ICONS = {
    "start": "M2.5 8 8 3l5.5 5M4 7v6h3v-3h2v3h3V7",
    "end": "M4.5 13.5V3h8l-2 2.8 2 2.7h-8",
    "skipped": "m5 5 6 6m0-6-6 6",
    "break": "M6 4v8M10 4v8",
    "reload": "M12.5 8A4.5 4.5 0 1 1 11 4.6M11.5 2v3h-3",
    "tick": "m3 8.5 3.2 3.2L13 4.5",
    "plus": "M8 3v10M3 8h10",
    "minus": "M3 8h10",
    "frame": "M2.5 6V2.5H6m4 0h3.5V6m0 4v3.5H10m-4 0H2.5V10",
    "layers": "M8 2.5 14 6 8 9.5 2 6zM2 10l6 3.5 6-3.5",
}
_MOST_LANES = 4  # more are squeezed together, or the outer ones would seem to be on the next street
_TOLERANCE = 1.5  # pixels


@dataclass(frozen=True, eq=False)
class LaneRun:
    """A part of a leg that keeps one lane, counted in line widths to the right of the street's axis."""

    lane: float
    points: Floats


@dataclass(frozen=True, eq=False)
class Track:
    """A leg, and the row of the list that it leads to."""

    route: int
    row: str
    runs: list[LaneRun]


@dataclass(eq=False)
class Pin:
    """One door, and the rows of the list that are served there."""

    kind: str  # "start", "end", "stop" or "skipped"
    route: int | None  # None for what no one vehicle owns
    door: Floats
    kerb: Floats
    rows: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    doubtful: bool = False
    name: str = ""
    tips: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        numbers = self.numbers
        if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return f"{numbers[0]}–{numbers[-1]}"
        return ", ".join(map(str, numbers)) if len(numbers) < 4 else f"{numbers[0]} +{len(numbers) - 1}"


@dataclass(frozen=True, eq=False)
class Scene:
    colours: list[str]
    tracks: list[Track]
    pins: list[Pin]

    def points(self) -> Floats:
        lines = [run.points for track in self.tracks for run in track.runs]
        return np.vstack([np.empty((0, 2)), *lines, *(pin.door for pin in self.pins)])

    def of_route(self, route: int) -> "Scene":
        pins = [pin for pin in self.pins if any(row.startswith(row_id(route, "")) for row in pin.rows)]
        return Scene(self.colours, [track for track in self.tracks if track.route == route], pins)

    def packed(self) -> dict[str, Any]:
        return {
            "colours": self.colours,
            "legs": [
                {"route": t.route, "row": t.row, "runs": [[run.lane, steps(run.points)] for run in t.runs]}
                for t in self.tracks
            ],
            "pins": [
                {"kind": pin.kind, "route": pin.route, "rows": pin.rows, "text": pin.text}
                | {"doubtful": pin.doubtful, "door": steps(pin.door[None]), "kerb": steps(pin.kerb[None])}
                | {"name": pin.name, "tip": "\n".join(list(dict.fromkeys(pin.tips))[:6])}
                for pin in self.pins
            ],
        }


def row_id(route: int | None, mark: object) -> str:
    return f"skipped-{mark}" if route is None else f"route{route + 1}-{mark}"


def build_scene(plan: Itinerary) -> Scene:
    left = plan.presentation.driving_side == "left"
    colours = [colour(route.vehicle) for route in plan.routes]
    return Scene(colours, _tracks(plan.routes, -1 if left else 1), _pins(plan))


def _colour(index: int) -> str:
    if index < len(_COLOURS):
        return _COLOURS[index]
    hue = index * 0.381966 % 1  # the golden angle never comes back to a hue
    return "#" + "".join(f"{round(255 * part):02x}" for part in colorsys.hls_to_rgb(hue, 0.33, 0.65))


PALETTE = tuple(map(_colour, range(100)))


def colour(vehicle: int) -> str:
    """By number, so that a vehicle keeps its colour when another stays at home."""
    return PALETTE[(vehicle - 1) % len(PALETTE)]


def _tracks(routes: tuple[Route, ...], side: int) -> list[Track]:
    passes = Counter(_ends(stretch) for route in routes for leg in route.legs for stretch in leg.stretches)
    drawn: Counter[tuple[bytes, bytes]] = Counter()

    def lane(stretch: Stretch) -> float:
        ends = _ends(stretch)
        drawn[ends] += 1
        oncoming = passes[ends[1], ends[0]]
        lanes = oncoming + passes[ends]
        across = (oncoming + drawn[ends] - (lanes + 1) / 2) * min(1, _MOST_LANES / lanes)
        # One-way passes keep to their side too, which parts the halves of a dual carriageway.
        return side * (across if oncoming else across + 0.5)

    def runs(leg: Leg) -> list[LaneRun]:
        lines = [(key, joined([s.line for s in same])) for key, same in groupby(leg.stretches, lane)]
        return [LaneRun(key, simplified(project(line), _TOLERANCE)) for key, line in lines if len(line) > 1]

    return [
        Track(index, row_id(index, visit.key), found)
        for index, route in enumerate(routes)
        for visit in route.waypoints
        if (found := runs(visit.leg))
    ]


def simplified(points: Floats, tolerance: float) -> Floats:
    line = shapely.simplify(shapely.linestrings(points), tolerance, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(line))


def _ends(stretch: Stretch) -> tuple[bytes, bytes]:
    """The first and last segment, each seen from its end: driving the other way swaps the two."""
    return stretch.line[:2].tobytes(), stretch.line[:-3:-1].tobytes()


def _pins(plan: Itinerary) -> list[Pin]:
    pins: dict[object, Pin] = {}

    def add(kind: str, route: int | None, site: Site, row: str) -> Pin:
        door = (round(site.lat, 5), round(site.lon, 5))
        if kind == "end" and ("start", None, door) in pins:
            kind = "start"
        position, kerb = door_and_kerb(site)
        pin = pins.setdefault((kind, route, door), Pin(kind, route, position, kerb, name=site.name))
        time = f"{sheet.time(site)}  " if kind == "stop" and isinstance(site, Visit) else ""
        pin.tips.append(time + site.name)
        pin.rows.append(row)
        pin.doubtful |= site.doubt is not None
        return pin

    for index, route in enumerate(plan.routes):
        add("start", None, route.start, row_id(index, "start"))
    for index, route in enumerate(plan.routes):
        for reload in route.reloads:
            add("start", None, reload, row_id(index, reload.key))
        if route.end:
            add("end", None, route.end, row_id(index, "end"))
        for number, visit in enumerate(route.visits, 1):
            add("stop", index, visit, row_id(index, number)).numbers.append(number)
    for number, skipped in enumerate(summary.missed(plan), 1):
        if skipped.site:
            add("skipped", None, skipped.site, row_id(None, number))
    return list(pins.values())

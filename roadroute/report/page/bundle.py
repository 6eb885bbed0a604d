"""The drawing code and its data, for the saved page and the app alike."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from roadroute.arrays import Floats
from roadroute.geo.trace import BackdropStreet
from roadroute.itinerary.record import Itinerary
from roadroute.report.page import plane, scenery
from roadroute.report.page.backdrop import DrawnStreets, build_backdrop
from roadroute.report.page.scene import ICONS, PALETTE, Scene, build_scene
from roadroute.report.page.templates import asset
from roadroute.report.page.timeline import day_chart

_SCRIPTS = ("geometry.js", "scenery.js", "streets.js", "scene.js", "views.js", "chart.js")


def map_script() -> str:
    """Defines ``RoadrouteMap``, which draws on a Leaflet map."""
    return script("embed.js", "window.RoadrouteMap = { create: (map) => new Embedded(map), colour };")


def map_style() -> str:
    return asset("scene.css")


def script(user: str, start: str) -> str:
    """The drawing code, then the asset that uses it, then the statement that sets that going."""
    constants = f"const [ZOOM, PALETTE, ICONS] = {json.dumps([plane.ZOOM, PALETTE, ICONS])};"
    return "\n".join(['(() => {\n"use strict";', constants, *map(asset, [*_SCRIPTS, user]), start, "})();"])


def ground_data(
    backdrop: Iterable[BackdropStreet], points: Floats | Sequence[Sequence[float]]
) -> dict[str, Any]:
    """The streets and scenery around some (lon, lat) points."""
    placed = plane.project(np.array(points, dtype=float).reshape(-1, 2))
    return packed_ground(build_backdrop(backdrop if len(placed) else (), placed), placed)


def packed_ground(backdrop: DrawnStreets, points: Floats) -> dict[str, Any]:
    box = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()] if len(points) else None
    return {"streets": backdrop.packed(), "scenery": scenery.packed(backdrop.scenery), "box": box}


def routes_data(plan: Itinerary) -> dict[str, Any]:
    """The lines, the pins and the chart's rows."""
    return packed_routes(plan, build_scene(plan))


def packed_routes(plan: Itinerary, scene: Scene) -> dict[str, Any]:
    vehicles = [route.vehicle for route in plan.routes]
    return scene.packed() | {"vehicles": vehicles, "units": plan.presentation.units, "chart": day_chart(plan)}

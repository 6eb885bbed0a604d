"""From a place's name or polygon to the area whose streets are needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from roadroute.errors import InputError
from roadroute.geo.area import Box, Line, Outline, Position
from roadroute.progress import Listener, Progress
from roadroute.services import nominatim
from roadroute.services.overpass import EXTRACTS
from roadroute.settings.services import ServiceSettings

_SPOT_KM2 = 0.5  # anything smaller is a building or a site, and says nothing of where the stops are
_SPOT_RADIUS_M = 3000
_EXCLAVE_M = 10_000  # a part further than this from the main one, such as an island, is not downloaded


@dataclass(frozen=True)
class Place:
    """A place on the globe. It has no outline if it is only a point or a building."""

    title: str
    box: Box
    outline: Outline | None

    @classmethod
    def from_geojson(cls, title: str, geometry: Mapping[str, Any], centre: Position | None = None) -> "Place":
        """The place that a polygon covers; with any other geometry, the spot at ``centre``."""
        polygons = _polygons(geometry)
        if centre is None:
            rings = [ring for polygon in polygons for ring in polygon]
            return cls(title, Box.around(point for ring in rings for point in ring), Outline(rings))
        rings = _mainland(polygons, centre)
        box = Box.around([point for ring in rings for point in ring] or [(centre.lon, centre.lat)])
        return cls(title, box, Outline(rings) if box.km2 >= _SPOT_KM2 else None)

    def area(self, stops: Sequence[Position], settings: ServiceSettings) -> Box:
        """What to download: the place and the stops, with a margin for detours."""
        points = [(stop.lon, stop.lat) for stop in stops]
        if self.outline is not None:
            return Box.around([*self.box.corners, *points]).grown(settings.area_margin_m)
        if points:
            return Box.around(points).grown(settings.area_margin_m)
        return self.box.grown(max(settings.area_margin_m, _SPOT_RADIUS_M))

    def surroundings(self, settings: ServiceSettings) -> Box:
        """Where a stop of this place may still be."""
        return self.box.grown(max(settings.search_radius_km * 1000, settings.area_margin_m, _SPOT_RADIUS_M))

    def objection(self, stop: Position, settings: ServiceSettings) -> str | None:
        """Why the area should not grow to cover a stop, if there is a reason."""
        near = self.surroundings(settings)
        if near.holds(stop.lat, stop.lon):
            return None
        if near.holds(lat=stop.lon, lon=stop.lat):
            return (
                f"is far from {self.title}; latitude and longitude look swapped: try {stop.lon}, {stop.lat}"
            )
        if self.area([], settings).km2 <= settings.max_area_km2 < self.area([stop], settings).km2:
            return (
                f"is so far from {self.title} that the download would be over {settings.max_area_km2:,g} km² "
                f"(max_area_km2); correct it, or {EXTRACTS}"
            )
        return None


def find_place(name: str, settings: ServiceSettings, listener: Listener) -> Place:
    """The best-known place of this name."""
    options = {"polygon_geojson": "1", "polygon_threshold": "0.0002"}
    hits = nominatim.search(name, options, f'the place "{name}"', settings, listener)
    if not hits:
        raise InputError(
            f'No place called "{name}" was found. Check the spelling, write it as "Town, Country", '
            f"or {EXTRACTS}."
        )
    hits.sort(key=lambda hit: (-hit.importance, hit.kind not in ("boundary", "place")))
    best, *others = (Place.from_geojson(hit.name, hit.geojson, hit) for hit in hits)
    if best.outline is None:
        # A town often comes twice, as a point and as a boundary. A polygon elsewhere is a namesake.
        around = (
            place for place in others if place.outline and place.outline.holds(hits[0].lat, hits[0].lon)
        )
        best = next(around, best)
    listener(Progress(f"Place: {best.title}", notice=True))
    return best


def _polygons(geometry: Mapping[str, Any]) -> list[Sequence[Line]]:
    coordinates = geometry.get("coordinates") or []
    polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(geometry.get("type", ""), [])
    return [polygon for polygon in polygons if polygon and polygon[0]]


def _mainland(polygons: list[Sequence[Line]], centre: Position) -> list[Line]:
    if not polygons:
        return []
    main = max(
        polygons, key=lambda rings: (Outline(rings).holds(centre.lat, centre.lon), Box.around(rings[0]).km2)
    )
    near = Box.around(main[0]).grown(_EXCLAVE_M)
    return [ring for rings in polygons if near.holds(rings[0][0][1], rings[0][0][0]) for ring in rings]

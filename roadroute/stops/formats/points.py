"""The grid of a format that keeps a geometry beside each record."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from roadroute.stops.tables.grid import Grid, grid_of_records, name_rows


class GisRecord(NamedTuple):
    record: Mapping[str, object]
    lon: object = None
    lat: object = None
    kind: str = "point"  # or "area" or "line"


def feature_of_shape(record: Mapping[str, object], shape: Any) -> GisRecord:
    """A record with a shapely geometry in degrees, or with none."""
    if shape is None or shape.is_empty:
        return GisRecord(record)
    if "Line" in shape.geom_type:
        return GisRecord(record, kind="line")
    point = shape.representative_point()
    single = shape.bounds[:2] == shape.bounds[2:]
    return GisRecord(record, point.x, point.y, "point" if single else "area")


def grid_of_features(features: Iterable[GisRecord], name: str = "") -> Grid:
    """Points are stops, an area is served at a point inside it, and a line is no stop."""
    numbered = list(enumerate(features, 1))
    kept = [(number, feature) for number, feature in numbered if feature.kind != "line"]
    keys = {key for _, feature in kept for key in feature.record}
    lat, lon = ("geometry lat", "geometry lon") if keys & {"lat", "lon"} else ("lat", "lon")
    placed = any(feature.lat is not None for _, feature in kept)
    grid = grid_of_records(
        ((n, {**f.record, lat: f.lat, lon: f.lon} if placed else f.record) for n, f in kept), name
    )
    grid.fixed = {"lat": lat, "lon": lon} if placed else {}
    for kind, fate in (
        ("line", "Lines are not stops, and are left out"),
        ("area", "Areas are served at one point"),
    ):
        if numbers := [number for number, feature in numbered if feature.kind == kind]:
            grid.warnings.append(f"{fate}: {name_rows(numbers)}.")
    return grid

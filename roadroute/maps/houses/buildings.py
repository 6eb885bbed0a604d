"""The buildings that have no house number, one of which may be the house that the map lacks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadroute.geo.area import Line
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.maps.data import Tags

_NO_HOUSE = {
    *("no", "barn", "bridge", "carport", "container", "cowshed", "farm_auxiliary", "garage", "garages"),
    *("greenhouse", "hut", "kiosk", "roof", "ruins", "service", "shed", "stable", "transformer_tower"),
}
_LEAST_SPAN_M = 7
_PER_DEGREE = 1_000_000
_BATCH = 50_000  # shapes held at a time

Buildings = NDArray[np.int32]  # rows of latitudes (ascending) and longitudes in millionths, and spans


class Footprint(NamedTuple):
    """A building with neither number nor name. There are too many to read point by point."""

    wkb: bytes


def may_be_house(kind: str | None) -> bool:
    """By the value of ``building``."""
    return kind is not None and kind not in _NO_HOUSE


def outline_of(tags: Tags, lines: Sequence[Line]) -> Footprint | None:
    """The outline of a feature, if it is an unnumbered building."""
    if "addr:housenumber" in tags or not may_be_house(tags.get("building")):
        return None
    import shapely

    points = [point for line in lines for point in line]
    return Footprint(shapely.multipoints(points).wkb) if len(points) > 3 else None


def no_buildings() -> Buildings:
    return np.empty((3, 0), np.int32)


def index_buildings(outlines: Sequence[Footprint], doors: Line) -> Buildings:
    """The centres and sizes of the outlines that hold none of the doors."""
    if not outlines:
        return no_buildings()
    import shapely

    numbered, parts = shapely.STRtree(shapely.points(np.reshape(doors, (-1, 2)))), []
    for start in range(0, len(outlines), _BATCH):
        hulls = shapely.convex_hull(shapely.from_wkb([each.wkb for each in outlines[start : start + _BATCH]]))
        hulls = np.delete(hulls, numbered.query(hulls, "intersects")[0])
        lon, lat = shapely.get_coordinates(shapely.centroid(hulls)).T
        west, south, east, north = shapely.bounds(hulls).T
        span_m = np.maximum(north - south, (east - west) * np.cos(np.radians(lat))) * M_PER_DEGREE
        parts.append(np.array([lat * _PER_DEGREE, lon * _PER_DEGREE, span_m])[:, span_m >= _LEAST_SPAN_M])
    found: Buildings = np.hstack(parts).round().astype(np.int32)
    return found[:, found[0].argsort(kind="stable")]


def buildings_near(
    buildings: Buildings, lat: float, lon: float, reach_m: float
) -> list[tuple[float, float, int]]:
    """The (lat, lon, span in metres) of those in a square round a point."""
    reach = reach_m / M_PER_DEGREE
    limits = (np.array([lat - reach, lat + reach]) * _PER_DEGREE).astype(np.int32)
    first, last = buildings[0].searchsorted(limits)
    band = buildings[:, first:last]
    near = band[:, abs(band[1] / _PER_DEGREE - lon) * np.cos(np.radians(lat)) <= reach]
    return [(north / _PER_DEGREE, east / _PER_DEGREE, span_m) for north, east, span_m in near.T.tolist()]

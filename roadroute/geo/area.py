"""Boxes, outlines and distances on the globe, at the scale of a town."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from roadroute.geo.sphere import M_PER_DEGREE

_CELLS_PER_DEGREE = 200

Line = Sequence[Sequence[float]]  # (lon, lat) pairs


class Position(Protocol):
    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


class Point(NamedTuple):
    lat: float
    lon: float


def distance_m(a: Position, b: Position) -> float:
    """Straight-line distance, quick for single points that are near each other."""
    shrink = math.cos(math.radians((a.lat + b.lat) / 2))
    return math.hypot(a.lat - b.lat, (a.lon - b.lon) * shrink) * M_PER_DEGREE


class Box(NamedTuple):
    """A rectangle in degrees."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: Iterable[Sequence[float]]) -> "Box":
        """The smallest box that holds these (lon, lat) points."""
        lons, lats = zip(*((float(point[0]), float(point[1])) for point in points), strict=True)
        return cls(min(lons), min(lats), max(lons), max(lats))

    @property
    def corners(self) -> list[tuple[float, float]]:
        return [(self.west, self.south), (self.east, self.north)]

    @property
    def km2(self) -> float:
        height = math.degrees(math.sin(math.radians(self.north)) - math.sin(math.radians(self.south)))
        return (self.east - self.west) * height * (M_PER_DEGREE / 1000) ** 2

    def holds(self, lat: float, lon: float) -> bool:
        return self.south <= lat <= self.north and self.west <= lon <= self.east

    def covers(self, other: "Box") -> bool:
        return all(self.holds(lat, lon) for lon, lat in other.corners)

    def within(self, other: "Box") -> "Box":
        """The part of this box that lies in another."""
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def halves(self) -> tuple["Box", "Box"]:
        """This box, cut across its longer side."""
        if (self.east - self.west) * math.cos(math.radians(self.south)) > self.north - self.south:
            middle = round((self.west + self.east) / 2, 7)
            return self._replace(east=middle), self._replace(west=middle)
        middle = round((self.south + self.north) / 2, 7)
        return self._replace(north=middle), self._replace(south=middle)

    def grown(self, margin_m: float) -> "Box":
        """This box with at least that margin, out to a grid so that similar boxes share a download."""
        up = margin_m / M_PER_DEGREE
        across = up / max(math.cos(math.radians(max(abs(self.south), abs(self.north)))), 0.01)
        return Box(
            max(_grid_line_below(self.west - across), -180),
            max(_grid_line_below(self.south - up), -90),
            min(-_grid_line_below(-self.east - across), 180),
            min(-_grid_line_below(-self.north - up), 90),
        )


def _grid_line_below(degrees: float) -> float:
    return (math.ceil(degrees * _CELLS_PER_DEGREE) - 1) / _CELLS_PER_DEGREE


def centre_of(lines: Sequence[Line]) -> tuple[Point, float]:
    """The centroid of a ring, or else the middle of the lines' box; and the longer side of that in metres."""
    west, south, east, north = Box.around(point for line in lines for point in line)
    corner = Point(south, west)
    span_m = max(distance_m(corner, Point(north, west)), distance_m(corner, Point(south, east)))
    ring = max(lines, key=len)
    edges = list(pairwise((point[0] - west, point[1] - south) for point in ring))
    areas = [x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in edges]
    if len(lines) == 1 and ring[0] == ring[-1] and abs(total := 3 * sum(areas)) > 1e-12:
        x, y = (
            sum((a[axis] + b[axis]) * area for (a, b), area in zip(edges, areas, strict=True))
            for axis in (0, 1)
        )
        return Point(south + y / total, west + x / total), span_m
    return Point((south + north) / 2, (west + east) / 2), span_m


def is_closed(lines: Sequence[Line]) -> bool:
    """Whether the lines join up into rings, which a boundary cut by an extract's edge does not."""
    ends = Counter(tuple(end) for line in lines for end in (line[0], line[-1]))
    return bool(ends) and all(count % 2 == 0 for count in ends.values())


class Outline:
    """The inside of closed rings, given as lines in any order and direction."""

    def __init__(self, lines: Sequence[Line]) -> None:
        points = [np.asarray(line, dtype=float)[:, :2] for line in lines]
        self._edges = np.vstack([np.hstack([line[:-1], line[1:]]) for line in points])

    def holds(self, lat: float, lon: float) -> bool:
        level = (self._edges[:, 1] > lat) != (self._edges[:, 3] > lat)
        lon0, lat0, lon1, lat1 = self._edges[level].T
        return bool(np.count_nonzero(lon0 + (lat - lat0) / (lat1 - lat0) * (lon1 - lon0) > lon) % 2)

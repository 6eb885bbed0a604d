"""Areas from their outlines, which the edge of a map may have cut."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from roadroute.arrays import Floats
from roadroute.geo.area import Box, Line

_MOST_GUESSED = 0.8  # of the length of outline that is known
_BESIDE = 1e-7  # degrees, about a centimetre


def enclosed(lines: Sequence[Line]) -> Any:
    """What a closed way or the members of a multipolygon enclose. Rings within rings are holes."""
    chains = [np.array(lines[0])] if len(lines) == 1 else _chains(lines, directed=False)
    rings = [chain for chain in chains if _is_ring(chain)]
    rings += _mended([chain for chain in chains if not _is_ring(chain)])
    shape = shapely.make_valid(shapely.MultiPolygon([shapely.Polygon(r) for r in rings if len(r) > 3]))
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _chains(lines: Sequence[Line], directed: bool) -> list[Floats]:
    merged = shapely.line_merge(shapely.MultiLineString(list(lines)), directed=directed)
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]


def _is_ring(chain: Floats) -> bool:
    return bool((chain[0] == chain[-1]).all())


def _mended(chains: list[Floats]) -> list[Floats]:
    """Rings from pieces, each joined to the nearest loose end. One that is mostly guesswork is dropped."""
    rings = []
    while chains:
        ring, guessed = chains.pop(), 0.0
        while True:
            closing = math.dist(ring[-1], ring[0])
            ends = [(math.dist(ring[-1], c[end]), i, end) for i, c in enumerate(chains) for end in (0, -1)]
            gap, index, end = min(ends, default=(math.inf, 0, 0))
            if gap >= closing:
                break
            ring, guessed = np.vstack([ring, chains.pop(index)[:: end or 1]]), guessed + gap
        if guessed + closing <= _MOST_GUESSED * (shapely.LineString(ring).length - guessed):
            rings.append(np.vstack([ring, ring[:1]]))
    return rings


def sea(coast: Sequence[Line], box: Box) -> Any:
    """What is to the right of the coastline, as OpenStreetMap draws it, on a map that covers the box."""
    chains = _chains(coast, directed=True)
    water = _flooded(chains, box, box)
    if water.intersects(shapely.MultiPoint(shapely.get_coordinates(shapely.box(*box)))):
        # Open sea goes on beyond a map, which often ends at the last pier.
        margin = max(box.east - box.west, box.north - box.south)
        return _flooded(chains, box, Box(*(np.array(box) + np.array([-1, -1, 1, 1]) * margin)))
    return water


def _flooded(chains: list[Floats], box: Box, wider: Box) -> Any:
    frame = shapely.box(*wider)
    lines = [shapely.LineString(chain) for chain in chains]
    ties = _ties([chain for chain in chains if not _is_ring(chain)], box, wider)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame.exterior, *lines, *ties])]))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]

    # Each piece of coast votes by its length, so that one way drawn backwards floods nothing.
    starts, ends = (np.vstack([chain[part] for chain in chains]) for part in (np.s_[:-1], np.s_[1:]))
    length = np.maximum(np.linalg.norm(ends - starts, axis=1), 1e-12)
    right = (ends - starts)[:, ::-1] * [1, -1] / length[:, None] * _BESIDE
    votes = np.zeros(len(faces))
    for side in (1, -1):
        beside = shapely.STRtree(shapely.points((starts + ends) / 2 + side * right))
        face, piece = beside.query(faces, predicate="contains")
        np.add.at(votes, face, side * length[piece])
    return shapely.union_all(faces[votes > 0])


def _ties(chains: list[Floats], box: Box, wider: Box) -> list[Any]:
    """Lines from each loose end to a loose start or, if the edge of the box is nearer, out of the wider."""

    def inset(point: Floats) -> Floats:
        return np.concatenate([point - box[:2], box[2:] - point])

    def out(point: Floats) -> tuple[float, float]:
        x, y = point
        exits = [(wider.west, y), (x, wider.south), (wider.east, y), (x, wider.north)]
        return exits[int(inset(point).argmin())]

    loose = [(c[end], end) for c in chains for end in (0, -1) if wider.holds(c[end][1], c[end][0])]
    gaps = sorted(
        (math.dist(a, b), i, j)
        for i, (a, first) in enumerate(loose)
        for j, (b, second) in enumerate(loose)
        if first < second and math.dist(a, b) < min(inset(a).min(), inset(b).min())
    )
    ties, free = [], set(range(len(loose)))
    for _, i, j in gaps:
        if {i, j} <= free:
            free -= {i, j}
            ties.append([loose[i][0], loose[j][0]])
    ties += [[loose[i][0], out(loose[i][0])] for i in free]
    return [shapely.LineString(tie) for tie in ties]

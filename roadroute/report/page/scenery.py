"""The scenery in the page's plane, thinned to a size that can be sent by mail."""

from typing import Any

import numpy as np
import shapely

from roadroute.geo.scenery import AREAS, LINES, PLACES, Scenery
from roadroute.report.page.plane import project, steps
from roadroute.report.wording import one_line

_TOLERANCE = 4.0  # pixels, about a metre
_MOST_POINTS = 70_000


def thinned(scenery: Scenery) -> Scenery:
    """Single polygons, lines and points, made coarser and rid of the smallest until they are few enough."""
    shapes, owner = shapely.get_parts(shapely.transform(scenery.shapes, project), return_index=True)
    kinds, names = scenery.kinds[owner], scenery.names[owner]
    is_area, is_line = np.isin(kinds, AREAS), np.isin(kinds, LINES)
    whole = shapely.get_dimensions(shapes) == 2 * is_area + is_line  # a cut may leave a mere edge
    size = np.where(is_area, np.sqrt(shapely.area(shapes)) / 4, shapely.length(shapes))
    tolerance = _TOLERANCE
    while True:
        kept = whole & ((size > tolerance) | ~(is_area | is_line))
        simple = shapely.simplify(shapes[kept], tolerance)
        if shapely.get_num_coordinates(simple[size[kept] > 0]).sum() <= _MOST_POINTS:
            return Scenery(kinds[kept], names[kept], simple)
        tolerance *= 2


def packed(scenery: Scenery) -> dict[str, Any]:
    """For the page's script: each kind's shapes as lists of rings or lines, and the places."""

    def outlines(shape: Any) -> list[list[int]]:
        lines = shapely.get_rings(shape) if shape.geom_type == "Polygon" else [shape]
        return [steps(shapely.get_coordinates(line)) for line in lines]

    layers = [(kind, scenery.shapes[scenery.kinds == kind]) for kind in (*AREAS, *LINES)]
    return {
        "layers": [[kind, list(map(outlines, shapes))] for kind, shapes in layers if len(shapes)],
        "places": [
            [kind, one_line(scenery.names[index]), outlines(scenery.shapes[index])[0]]
            for kind in PLACES
            for index in np.flatnonzero(scenery.kinds == kind)
        ],
    }

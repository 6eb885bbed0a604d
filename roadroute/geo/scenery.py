"""What a map shows besides streets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

# Areas and lines in the order in which they are painted, and places from the greatest down.
AREAS = ("field", "built", "works", "park", "wood", "sand", "sea", "water", "pier")
LINES = ("stream", "river", "rail")
PLACES = ("city", "town", "village", "suburb", "hamlet")


@dataclass(frozen=True, eq=False)
class Scenery:
    """Shapely geometries in (lon, lat), each with its kind and, if it is a place, its name."""

    kinds: NDArray[np.str_]
    names: NDArray[np.object_]
    shapes: NDArray[np.object_]

    @classmethod
    def of(cls, items: Sequence[tuple[str, str, Any]] = ()) -> "Scenery":
        kinds, names, shapes = zip(*items, strict=True) if items else ((), (), ())
        return cls(np.array(kinds, dtype=str), np.array(names, dtype=object), np.array(shapes, dtype=object))

    def within(self, west: float, south: float, east: float, north: float) -> "Scenery":
        import shapely

        shapes = shapely.intersection(self.shapes, shapely.box(west, south, east, north))
        kept = ~shapely.is_empty(shapes)
        return Scenery(self.kinds[kept], self.names[kept], shapes[kept])


@runtime_checkable
class Scenic(Protocol):
    """A backdrop that has scenery too."""

    def scenery(self) -> Scenery: ...

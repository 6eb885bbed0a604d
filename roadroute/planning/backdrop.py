"""The streets and scenery around a tour, cut or loaded only if a map is drawn."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from roadroute.arrays import Floats
from roadroute.geo.area import Box
from roadroute.geo.scenery import Scenery
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.geo.trace import BackdropStreet
from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.site import Site
from roadroute.loading import StreetMap
from roadroute.maps.sources import DownloadSource, FileSource
from roadroute.settings import Settings
from roadroute.streets.network import Network

_LEAST_MARGIN_M = 600
_MARGIN = 1.0  # of the tour's longer side, so that a wide or a tall window is filled


class Backdrop:
    """Iterates over the streets. Pickled, it holds just those and not the network."""

    def __init__(
        self, streets: StreetMap, network: Network, settings: Settings, points: Callable[[], Floats]
    ) -> None:
        self._network = network
        self._points = points
        self._source = streets.source_of(network)
        self._settings = settings

    @classmethod
    def of(cls, streets: StreetMap, network: Network, settings: Settings, plan: Itinerary) -> "Backdrop":
        return cls(streets, network, settings, partial(_points, plan))

    @classmethod
    def around(
        cls, streets: StreetMap, network: Network, settings: Settings, points: Sequence[Sequence[float]]
    ) -> "Backdrop":
        """Before there is a plan: around (lon, lat) points, on a network that ``streets`` has loaded."""
        return cls(streets, network, settings, lambda: np.array(points, dtype=float).reshape(-1, 2))

    def __iter__(self) -> Iterator[BackdropStreet]:
        box = self._box()
        return iter(self._network.backdrop(*box) if box else ())

    def scenery(self) -> Scenery:
        return _scenery(self._source, self._settings, self._box())

    def _box(self) -> Box | None:
        points = self._points()
        if not len(points):
            return None
        low, high = points.min(axis=0), points.max(axis=0)
        degree_m = M_PER_DEGREE * np.array([math.cos(math.radians(low[1])), 1.0])
        margin = max(_LEAST_MARGIN_M, _MARGIN * float(((high - low) * degree_m).max())) / degree_m
        return Box(*(low - margin).tolist(), *(high + margin).tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        return _Cut, (list(self),), {"scenery": partial(_scenery, self._source, self._settings, self._box())}


class _Cut(tuple[BackdropStreet, ...]):
    """The streets of a backdrop that was pickled. Its ``scenery`` is still loaded only on demand."""


def _scenery(source: FileSource | DownloadSource | None, settings: Settings, box: Box | None) -> Scenery:
    from roadroute.maps.scenery import load_scenery

    return load_scenery(source, settings).within(*box) if source and box else Scenery.of()


def _points(plan: Itinerary) -> Floats:
    sites: list[Site] = [skipped.site for skipped in plan.skipped if skipped.site]
    lines = []
    for route in plan.routes:
        sites += [route.start, *route.visits]
        lines += [stretch.line for leg in route.legs for stretch in leg.stretches]
    return np.vstack([np.reshape([(site.snap.lon, site.snap.lat) for site in sites], (-1, 2)), *lines])

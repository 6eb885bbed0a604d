"""How much of a place to download for some stops, and which cached download will do instead."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from roadroute.geo.area import Box, Point, Position, distance_m
from roadroute.maps.places import Place
from roadroute.maps.sources import DownloadSource, downloaded_boxes, searched_boxes
from roadroute.services.overpass import check_size
from roadroute.settings import Settings

_MARGIN_PER_SPAN = 0.55  # enough, on a grid of slow streets, to rule out a motorway round the outside
_MODEST_KM2 = 100  # how large a box may grow beyond its place for a shortcut
_CONNECTION_FACTOR = 4  # and how many times that, or the place's area, for a stop that is cut off


@dataclass(frozen=True)
class Sizing:
    """The boxes for one list of stops, which is not empty."""

    place: Place
    stops: Sequence[Position]
    settings: Settings

    @property
    def whole(self) -> Box:
        """The whole place, with the stops and the margin."""
        return self.place.area(self.stops, self.settings)

    @property
    def least(self) -> Box:
        """What a map at hand must cover. Half the margin leaves room for a slightly different list."""
        return self._core if self.settings.offline else self._core.grown(self.settings.area_margin_m / 2)

    def first(self) -> Box:
        """The box to start with. Raises InputError if the stops are too far apart."""
        if cached := [box for box in self._cached() if box.covers(self.least)]:
            return cached[0]
        core, margin_m = self._core, self.settings.area_margin_m
        span_m = distance_m(Point(core.south, core.west), Point(core.north, core.east))
        box = core.grown(max(margin_m, _MARGIN_PER_SPAN * span_m)).within(self.whole)
        box = box if box.km2 <= self.settings.max_area_km2 else core.grown(margin_m)
        check_size(box, self.settings)
        return box

    def after(self, box: Box, cut_off: bool) -> Box | None:
        """The next box to try, if there is one that can be had and is worth having."""
        whole = self.whole
        wider = box.grown(max(self.settings.area_margin_m, 250 * math.sqrt(box.km2)))
        if not box.covers(whole):
            wider = wider.within(Box.around([*whole.corners, *box.corners]))
        elif wider.km2 > (_CONNECTION_FACTOR * max(whole.km2, _MODEST_KM2) if cut_off else _MODEST_KM2):
            return None
        if cached := [other for other in self._cached() if other != box and other.covers(box)]:
            return cached[0]
        return (
            None if self.settings.offline or wider == box or wider.km2 > self.settings.max_area_km2 else wider
        )

    def settles(self, box: Box) -> bool:
        """Whether a box is past being widened for a shortcut."""
        return box.covers(self.whole) and self.after(box, cut_off=False) is None

    @property
    def _core(self) -> Box:
        return Box.around((stop.lon, stop.lat) for stop in self.stops)

    def _cached(self) -> list[Box]:
        """The smallest first."""
        settings = self.settings
        boxes = set(downloaded_boxes(settings))
        if settings.offline or not settings.needs_tags:
            boxes |= {self.whole, self.place.area([], settings)}  # older versions kept no list
        boxes = {box for box in boxes if DownloadSource(box).stamp(settings)}
        if settings.offline and not any(box.covers(self.least) for box in boxes):
            boxes.update(searched_boxes(settings))  # theirs depended on the list and on the margin
        return sorted(boxes, key=lambda box: (box.km2, box))

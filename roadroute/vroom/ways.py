"""The streets in place of a routing server."""

from collections.abc import Sequence

import numpy as np
import polyline

from roadroute.errors import InputError
from roadroute.geo.location import Location
from roadroute.loading import StreetMap
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.steiner.paths.legs import Legs, Pairs
from roadroute.streets.roads import attach
from roadroute.vroom.errors import RoutingError
from roadroute.vroom.request import Spot

_PROFILES = {  # as OSRM, openrouteservice and Valhalla call them
    "drive": "car drive driving driving-car auto",
    "truck": "truck hgv driving-hgv",
    "bike": "bike bicycle cycling cycling-regular",
    "walk": "foot walk walking foot-walking pedestrian",
}
_NEAREST = {  # for their profiles that have no rules of their own here
    "car": "taxi motorcycle motor_scooter low_speed_vehicle hov auto_shorter auto_data_fix driving-traffic",
    "truck": "bus",
    "bike": "cycling-electric cycling-road cycling-mountain cycling-safe cycling-tour bikeshare",
    "foot": "foot-hiking hiking wheelchair multimodal transit public-transport",
}
_MODES = {profile: mode for mode, profiles in _PROFILES.items() for profile in profiles.split()}
_STAND_INS = {profile: nearest for nearest, profiles in _NEAREST.items() for profile in profiles.split()}


class Ways:
    """One profile's quickest ways between spots, in whole seconds and metres."""

    def __init__(
        self, streets: StreetMap, profile: str, spots: Sequence[tuple[str, Spot]], settings: Settings
    ) -> None:
        nearest = _STAND_INS.get(profile.lower())
        if (mode := _MODES.get(nearest or profile.lower())) is None:
            raise InputError(
                f"Invalid profile: {profile}. Give it matrices, or use one of {', '.join(_MODES)}."
            )
        settings = settings.model_copy(update={"mode": mode})
        names, locations = [name for name, _ in spots], [_location(*spot) for spot in spots]
        for name, location in zip(names, locations, strict=True):
            if objection := streets.objection(location, settings, silent):
                raise RoutingError(
                    f"Unfound route(s) to {name} at [{location.lon},{location.lat}]: {objection}."
                )
        streets, doubts = streets.wide_enough(
            locations, lambda area: [area.network(settings, silent)], settings, silent
        )
        network = streets.network(settings, silent)
        try:
            self._roads = attach(network, locations, names, settings)
        except InputError as error:
            raise RoutingError(str(error)) from None
        graph = self._roads.graph(0.0, 1.0)
        self._legs = Legs(graph, self._roads.nodes)
        sums = self._legs.all_sums([graph.time, self._roads.length_m])
        for tail, head in np.argwhere(np.isinf(self._legs.cost))[:1]:
            raise RoutingError(f"Unfound route(s) from {names[tail]} to {names[head]}.")
        self.durations, self.distances = (np.rint(table).astype(np.int64) for table in sums)
        self.warnings = [*settings.profile.warnings, *doubts, *self._roads.warnings]
        if nearest:
            self.warnings.append(f"The profile {profile} has the streets and speeds of {nearest}.")

    def polyline(self, legs: Pairs) -> str:
        first = self._roads.snaps[legs[0][0]]
        lines = [stretch.line[1:] for path in self._legs.paths(legs) for stretch in self._roads.trace(path)]
        points = np.vstack([[(first.lon, first.lat)], *lines])
        return str(polyline.encode(points.tolist(), geojson=True))


def _location(name: str, spot: Spot) -> Location:
    lon, lat = spot.location or ()
    if abs(lon) > 180 or abs(lat) > 90:
        raise InputError(f"The location of {name} is not [longitude, latitude] in degrees.")
    return Location(lat, lon)

"""Which of today's stops and vehicles the earlier plan had."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from roadroute.geo.location import Location
from roadroute.geo.sphere import distance_m
from roadroute.planning.requests.earlier import Earlier
from roadroute.planning.requests.vehicles import RosterVehicle
from roadroute.stops.stop import Stop

_SAME_PLACE_M = 25.0


def match_stops(
    earlier: Earlier, stops: Sequence[Stop], locations: Sequence[Location]
) -> dict[tuple[int, int], int]:
    """The stop of each route and place that has one. Of namesakes at one door, the most alike pair off."""
    named = defaultdict(list)
    for index, stop in enumerate(stops):
        named[_name(stop)].append(index)
    pairs = []
    for number, route in enumerate(earlier.routes):
        for place, call in enumerate(route.calls):
            for index in named[_name(call.stop)]:
                old, new = call.stop, stops[index]
                if (away := _apart_m(old, new, locations[index])) <= _SAME_PLACE_M:
                    unlike = round(away), old.demand != new.demand, old.row != new.row
                    pairs.append((unlike, (number, place), index))
    matches: dict[tuple[int, int], int] = {}
    taken = set()
    for _, key, index in sorted(pairs):
        if key not in matches and index not in taken:
            matches[key] = index
            taken.add(index)
    return matches


def match_vehicles(earlier: Earlier, vehicles: Sequence[RosterVehicle]) -> list[int | None]:
    """The vehicle of each route. A lone one needs no name."""
    if len(earlier.routes) == len(vehicles) == 1 and "vehicle 1" in (
        _plain(earlier.routes[0].name),
        _plain(vehicles[0].name),
    ):
        return [0]
    numbers = {_plain(vehicle.name): number for number, vehicle in enumerate(vehicles)}
    return [numbers.pop(_plain(route.name), None) for route in earlier.routes]


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _name(stop: Stop) -> str:
    return _plain(stop.title)


def _apart_m(old: Stop, new: Stop, at: Location) -> float:
    same_address = bool(old.address and new.address) and _plain(old.address or "") == _plain(
        new.address or ""
    )
    if old.lat is None or old.lon is None:
        return 0.0 if same_address or not old.address else float("inf")
    if same_address and new.lat is None:
        return 0.0
    return float(distance_m(*np.array([old.lat, old.lon, at.lat, at.lon])))

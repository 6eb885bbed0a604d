"""Times, distances and lines between a request's places: from its matrices, or else from the streets."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.errors import InputError, listing, some_of
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.vroom.request import Matrices, RequestVehicle, Spot, VroomRequest

NO_WAY = 999_999_999  # or more: 31 years, or a million kilometres, is how a matrix says that there is none


class TravelTables(NamedTuple):
    """One profile's, by place. The last place is an absent start or end, which is free to reach and leave."""

    durations: Ints
    distances: Ints
    costs: Ints | None
    barred: Bools  # there is no way


class Travel:
    """Spots are one numbered place if they have one index, or without matrices one position."""

    def __init__(self, request: VroomRequest, place: Any, settings: Settings, geometry: bool) -> None:
        given = {v.profile: request.matrices.get(v.profile, Matrices()) for v in request.vehicles}
        self._indexed = any(
            m is not None for own in given.values() for m in (own.durations, own.distances, own.costs)
        )
        self._numbers: dict[object, int] = {}
        self._spots: list[tuple[str, Spot]] = []
        moved = []
        for name, spot in request.spots:
            number = self._numbers.setdefault(self._key(spot), len(self._spots))
            if number == len(self._spots):
                self._spots.append((name, spot))
            elif self._spots[number][1].location is None:
                self._spots[number] = name, spot
            elif spot.location not in (None, self._spots[number][1].location):
                moved.append(name)
        self.tables: dict[str, TravelTables] = {}
        self.warnings: list[str] = []
        self.has_distances = True
        self._ways = {}
        for profile, own in given.items():
            durations, distances, costs = map(self._cut, (own.durations, own.distances, own.costs))
            measured = any(
                v.costs.per_km or v.max_distance is not None for v in request.vehicles if v.profile == profile
            )
            if durations is None or geometry or (distances is None and measured):
                from roadroute.loading import open_streets
                from roadroute.vroom.ways import Ways

                need = "geometry" if geometry else "durations" if durations is None else "distances"
                self._check_positions(place, f"{need} of the profile {profile}")
                place = open_streets(place, settings, silent)
                self._ways[profile] = ways = Ways(place, profile, self._spots, settings)
                self.warnings += ways.warnings
                durations = np.pad(ways.durations, (0, 1)) if durations is None else durations
                distances = np.pad(ways.distances, (0, 1)) if distances is None else distances
            self.has_distances &= distances is not None
            barred = np.any([m >= NO_WAY for m in (durations, distances, costs) if m is not None], axis=0)
            self.tables[profile] = TravelTables(
                durations, np.zeros_like(durations) if distances is None else distances, costs, barred
            )
        if self._ways and moved:
            self.warnings.append(
                f"The location of {some_of(moved)} has no effect: an earlier one has the same index."
            )

    def place(self, spot: Spot | None) -> int:
        return len(self._spots) if spot is None else self._numbers[self._key(spot)]

    def geometry(self, vehicle: RequestVehicle, spots: Sequence[Spot]) -> str:
        """The streets through these spots, as an encoded polyline."""
        return self._ways[vehicle.profile].polyline(list(pairwise(map(self.place, [spots[0], *spots]))))

    def _key(self, spot: Spot) -> object:
        return spot.location_index if self._indexed else spot.location

    def _cut(self, matrix: Ints | None) -> Ints | None:
        if matrix is None:
            return None
        rows = np.array([spot.location_index for _, spot in self._spots])
        return np.pad(matrix[np.ix_(rows, rows)], (0, 1))

    def _check_positions(self, place: Any, need: str) -> None:
        if lacking := [name for name, spot in self._spots if spot.location is None]:
            raise InputError(
                listing(f"The {need} must come from a map, but these have no position:", lacking[:10])
            )
        if place is None:
            raise InputError(
                f"The {need} must come from a map. Name a place or a map file with --place, "
                "or in the environment variable ROADROUTE_PLACE."
            )

"""The ways that trips may have taken, and the causes of delay along them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats
from roadroute.calibration.trip import Trip
from roadroute.settings import Settings
from roadroute.steiner.paths.legs import Legs
from roadroute.streets.network import Network
from roadroute.streets.roads import attach
from roadroute.streets.snapping import OffTheStreets, snap_to_streets

QUICKEST, SHORTEST = 0, 1
_BATCH = 150  # trips; the table of legs grows with its square, and a path may turn round at any stop


class TripWays(NamedTuple):
    """Indexed by trip, and then by `QUICKEST` or `SHORTEST`."""

    causes: Floats
    length_m: Floats

    def driven(self, trips: Sequence[Trip]) -> "TripWays":
        """For each trip the one way that is nearest to its length, or the quickest if that is not known."""
        metres = np.array([trip.metres or self.length_m[at, QUICKEST] for at, trip in enumerate(trips)])
        chosen = np.arange(len(trips)), np.abs(self.length_m - metres[:, None]).argmin(axis=1)
        return TripWays(self.causes[chosen], self.length_m[chosen])


def on_the_map(network: Network, trips: Sequence[Trip], settings: Settings) -> list[Trip]:
    """The trips that begin and end at a street."""
    kept = list(trips)
    while kept:
        ends = [end for trip in kept for end in (trip.origin, trip.destination)]
        try:
            snap_to_streets(network, ends, [""] * len(ends), settings)
            break
        except OffTheStreets as error:
            kept = [trip for at, trip in enumerate(kept) if not {2 * at, 2 * at + 1} & error.faults.keys()]
    return kept


def find_ways(network: Network, trips: Sequence[Trip], settings: Settings) -> TripWays:
    """The settings must ask for typical traffic."""
    causes, length_m = [], []
    for first in range(0, len(trips), _BATCH):
        batch = trips[first : first + _BATCH]
        ends = [end for trip in batch for end in (trip.origin, trip.destination)]
        roads = attach(network, ends, [trip.label for trip in batch for _ in range(2)], settings)
        pairs = np.arange(len(ends)).reshape(-1, 2)
        quickest, shortest = (Legs(roads.graph(*per), roads.nodes).paths(pairs) for per in ((0, 1), (1, 0)))
        paths = [path for both in zip(quickest, shortest, strict=True) for path in both]
        causes.append(roads.causes(paths).reshape(len(batch), 2, -1))
        length_m.append(np.reshape([roads.length_m[path].sum() for path in paths], (-1, 2)))
    return TripWays(np.concatenate(causes), np.concatenate(length_m))

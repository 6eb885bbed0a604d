"""Choosing among places that fit an address equally well, by where the other stops are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from roadroute.addresses.matching import Match
from roadroute.arrays import Floats
from roadroute.geo.location import Location
from roadroute.geo.sphere import distance_m

_WITNESSES = 3  # the nearest so many stops count
_NEAR_M = 2000
_CLEARLY = 3  # times as far must every other place be


def break_ties(matches: Sequence[Match]) -> list[Match]:
    """Only stops that are placed beyond doubt have a say."""
    sure = {(at.lat, at.lon) for match in matches if (at := match.location) and not at.warning}
    if len(sure) < _WITNESSES:
        return list(matches)
    lat, lon = np.array(list(sure)).T
    return [_nearest(match, lat, lon) if match.ambiguous and match.others[1:] else match for match in matches]


def _nearest(match: Match, lat: Floats, lon: Floats) -> Match:
    away_m = [
        np.sort(distance_m(lat, lon, np.array(other.lat), np.array(other.lon)))[:_WITNESSES].mean()
        for other in match.others
    ]
    first, second, *_ = np.argsort(away_m)
    if away_m[first] > _NEAR_M or away_m[second] < max(_CLEARLY * away_m[first], _NEAR_M):
        return match
    taken = match.others[first]
    others = [replace(o, doubt="it is further from the other stops") for o in match.others if o is not taken]
    warning = (
        f"placed at {taken.label}, as that is nearest to the other stops; it also fits {others[0].label}"
    )
    warning += f" and {len(others) - 1} more" * (len(others) > 1)
    location = Location(taken.lat, taken.lon, taken.precision, taken.label, None, "map", warning)
    return Match(location, final=True, others=others)

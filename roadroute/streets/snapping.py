"""The point on a street from which each location is served."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.geo.sphere import distance_m
from roadroute.geo.trace import Snap
from roadroute.maps.houses.spelling import key_of, name_key, words
from roadroute.settings.roads import RoadSettings
from roadroute.streets import reachability as parts
from roadroute.streets.closures import ClosureFinder
from roadroute.streets.nearby import NearbyStreets, StreetIndex
from roadroute.streets.network import Network
from roadroute.streets.reachability import CENTRE_LINE_M, Reach, keeps_to_kerb, kerb_segments
from roadroute.streets.segments import Layout

_NAMED_STREET_M = 100  # how much further than the nearest street the one in the address may be
_NOTICEABLE_M = 5
_AT_THE_DOOR_M = 30  # a street this near serves a stop about as well as its own
_TIE_M = 0.02
_LONGEST_ADDRESS = 150  # characters

_key = lru_cache(maxsize=4096)(name_key)


class OffTheStreets(InputError):
    """Some locations have no usable street."""

    faults: dict[int, str]  # by the location's number


@dataclass(frozen=True)
class StreetPosition:
    """A snap, in the network's terms."""

    street: int
    share: float
    segments: tuple[int, ...]  # the directions in which it is served
    snap: Snap
    doubts: tuple[str, ...]


def snap_to_streets(
    network: Network, locations: Sequence[Location], labels: Sequence[str], settings: RoadSettings
) -> tuple[list[StreetPosition], Reach]:
    """Snap each location, all within one connected part. Raises InputError naming those too far from it."""
    finder, limit_m = StreetIndex(network.layout), settings.max_snap_m
    main = (parts.segment_parts(network) == 0).reshape(-1, 2).any(axis=1)
    surroundings = [finder.until(place.lat, place.lon, main, limit_m) for place in locations]
    reach = parts.reach_of(network, parts.choose_part(network, surroundings, settings), settings)
    closures = ClosureFinder(network.closures, network.layout, reach.usable)
    usable, faults = [], {}
    for number, (place, nearby) in enumerate(zip(locations, surroundings, strict=True)):
        if not reach.usable[nearby.street].any():
            nearby = finder.until(place.lat, place.lon, reach.usable, limit_m)
        if reach.usable[nearby.street].any():
            usable.append((place, nearby))
        elif closure := closures.before(place, limit_m):
            faults[number] = f"the way to it is closed by {closure.text}"
        else:
            faults[number] = _fault(network.layout, finder, reach, place, nearby, limit_m)
    if faults:
        heading = f"No usable street within {limit_m:g} m (max_snap_m) in mode {settings.mode}:"
        error = OffTheStreets(
            listing(heading, dict.fromkeys(f"{labels[n]}: {why}" for n, why in faults.items()))
        )
        error.faults = faults
        raise error
    return [_spot(network.layout, reach, *each, closures, settings) for each in usable], reach


def _spot(
    layout: Layout,
    reach: Reach,
    place: Location,
    nearby: NearbyStreets,
    closures: ClosureFinder,
    settings: RoadSettings,
) -> StreetPosition:
    usable = np.flatnonzero(reach.usable[nearby.street])
    choice = _preferred(layout, place, nearby, usable.tolist())
    street, share, snap_m = int(nearby.street[choice]), float(nearby.share[choice]), nearby.distance_m[choice]
    name = layout.street_name(street)
    served = f"served from {name or 'an unnamed street'}, {snap_m:.0f} m away"
    doubts = []
    cut_off = nearby.distance_m[usable[0]] > nearby.distance_m[0] + _NOTICEABLE_M
    doubtful = cut_off or snap_m > settings.warn_snap_m
    set_back = snap_m > (_NOTICEABLE_M if closures.timed else _AT_THE_DOOR_M)
    closure = closures.before(place, nearby.distance_m[usable[0]]) if doubtful or set_back else None
    if closure and closure.for_this_plan:
        doubts.append(f"it is {served}, as the way to it is closed by {closure.text}")
    elif cut_off:
        doubts.append(f"its nearest street cannot be both reached and left, so it is {served}")
    elif snap_m > settings.warn_snap_m:
        doubts.append(f"it is {served}")
    elif layout.doorless[street] and snap_m > CENTRE_LINE_M and not _named(layout, place, nearby, [choice]):
        doubts.append(f"it is {served}, which is a bridge or an expressway, as no other street is near")
    if doubts and closure and not closure.for_this_plan:
        doubts[0] += f"; the way to it is closed by {closure.text}"

    segments = tuple(segment for segment in (2 * street, 2 * street + 1) if layout.access[segment])
    if keeps_to_kerb(settings):
        kerb = int(kerb_segments(nearby, settings)[choice])
        on_a_side = abs(nearby.leftward_m[choice]) > CENTRE_LINE_M
        if len(segments) == 2 and on_a_side and not reach.passable[kerb]:
            doubts.append("its side of the street cannot be reached and left, so it is served from the other")
        segments = (kerb if reach.passable[kerb] else kerb ^ 1,)
    lon, lat = layout.line(2 * street, share, share)[0].tolist()
    return StreetPosition(street, share, segments, Snap(lat, lon, float(snap_m), name), tuple(doubts))


def _preferred(layout: Layout, place: Location, nearby: NearbyStreets, usable: list[int]) -> int:
    """The street that the address names, if it is about; else the nearest that has doors."""
    within_m = nearby.distance_m[usable[0]] + _AT_THE_DOOR_M
    welcome = (
        [index for index in usable if not layout.avoided[nearby.street[index]]]
        if layout.avoided.any()
        else []
    )
    if welcome and nearby.distance_m[welcome[0]] <= within_m:
        usable = welcome
    limit_m = nearby.distance_m[usable[0]] + _NAMED_STREET_M
    about = [index for index in usable if nearby.distance_m[index] <= limit_m]
    if named := _named(layout, place, nearby, about):
        return min(named, key=lambda index: bool(layout.doorless[nearby.street[index]]))
    usable = [index for index in about if not layout.doorless[nearby.street[index]]] or usable
    # At a junction several streets are equally near, and a driveway is the worst of them to be tied to.
    ties: list[int] = np.array(usable)[
        nearby.distance_m[usable] <= nearby.distance_m[usable[0]] + _TIE_M
    ].tolist()
    return max(ties, key=lambda index: layout.access.reshape(-1, 2)[nearby.street[index]].max())


def _named(layout: Layout, place: Location, nearby: NearbyStreets, about: list[int]) -> list[int]:
    """The streets that the address names. The longest name counts: "Old Mill Road 6" is not on Mill Road."""
    if place.street:
        keys = {_key(name) for name in (place.street, *place.street.split(";"))}
    elif place.address:
        parts = [words(part) for part in place.address[:_LONGEST_ADDRESS].split(",")]
        runs = (part[a:b] for part in parts for a, b in combinations(range(len(part) + 1), 2))
        keys = {key_of(run) for run in runs if not all(word.isdigit() for word in run)}
    else:
        return []
    lengths = [
        max(map(len, keys.intersection(map(_key, layout.all_names(nearby.street[index])))), default=0)
        for index in about
    ]
    longest = max(*lengths, 2)  # a single letter is that of a house
    return [index for index, length in zip(about, lengths, strict=True) if length == longest]


def _fault(
    layout: Layout, finder: StreetIndex, reach: Reach, place: Location, nearby: NearbyStreets, limit_m: float
) -> str:
    if len(nearby.street):
        return "the streets beside it are not connected, both ways, to those of the other stops"
    if (
        abs(place.lon) <= 90
        and reach.usable[finder.until(place.lon, place.lat, reach.usable, limit_m).street].any()
    ):
        return f"latitude and longitude look swapped; {place.lon:.5f}, {place.lat:.5f} is on the map"
    points = layout.start[:-1][reach.usable]
    if not len(points):
        return "the map has only motorways, tunnels and ferries"
    points = points[:: 1 + len(points) // 5000]  # a sample will do for a rough figure
    away_m = distance_m(
        layout.lat[points], layout.lon[points], np.array(place.lat), np.array(place.lon)
    ).min()
    if away_m < 20_000:
        wider = finder.until(place.lat, place.lon, reach.usable, 1.01 * away_m)
        away_m = wider.distance_m[reach.usable[wider.street]].min(initial=away_m)
    return "the nearest is " + (
        f"{away_m:.0f} m away" if away_m < 2000 else f"about {away_m / 1000:,.0f} km away"
    )

"""Trips from a GPS track, which is cut wherever the vehicle stood."""

import datetime as dt
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from roadroute.arrays import Floats
from roadroute.calibration.trip import Trip, weekday_and_clock
from roadroute.calibration.zones import LocalClock
from roadroute.geo.location import Location
from roadroute.geo.sphere import distance_m
from roadroute.stops.cells.positions import check_position

_STOP_S = 120  # a shorter halt is taken for a red light or a queue
_DRIFT_M = 30  # how far the position of a parked vehicle wanders
_WALKING_M_PER_S = 1


class _Stand(NamedTuple):
    first: int
    last: int
    at: Location


def track_trips(gpx: Element, name: str, clock: LocalClock, warnings: list[str]) -> Iterator[Trip]:
    tracks = gpx.findall("trk")
    if not tracks:
        warnings.append(f"{name} holds no track.")
    for track in tracks:
        points = [_point(point) for point in track.iter("trkpt")]
        usable = sorted(point for point in points if point)
        if faulty := len(points) - len(usable):
            warnings.append(f"{name}: left out {faulty} track points with no readable time or position.")
        if len(usable) > 1:
            time, lat, lon = np.array(usable).T
            yield from _trips(time, lat, lon, name, clock)


def _point(point: Element) -> tuple[float, float, float] | None:
    try:
        moment = dt.datetime.fromisoformat(point.findtext("time", "").strip())
        lat, lon = float(point.get("lat", "")), float(point.get("lon", ""))
        check_position(lat, lon)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp(), lat, lon


def _trips(time: Floats, lat: Floats, lon: Floats, name: str, clock: LocalClock) -> Iterator[Trip]:
    along_m = np.r_[0, np.cumsum(distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]))]
    for before, after in pairwise(_stands(time, lat, lon)):
        leave, arrive = before.last, after.first
        metres, seconds = float(along_m[arrive] - along_m[leave]), float(time[arrive] - time[leave])
        if seconds > 0 and metres > _WALKING_M_PER_S * seconds:  # else the logger was off during a stop
            moment = clock.local(dt.datetime.fromtimestamp(time[leave], dt.UTC), before.at)
            label = f"{name} at {moment:%Y-%m-%d %H:%M}"
            yield Trip(label, before.at, after.at, *weekday_and_clock(moment), seconds, metres)


def _stands(time: Floats, lat: Floats, lon: Floats) -> Iterator[_Stand]:
    """The stops, and the two ends of the track however briefly it stood there."""
    steps_m, steps_s = distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]), np.diff(time)
    gap = (steps_s >= _STOP_S) & (steps_m < _WALKING_M_PER_S * steps_s)
    beside_gap = np.r_[gap, True] | np.r_[True, gap]
    first = 0
    while first < len(time):
        end = _first_beyond(lat, lon, first)
        if time[end - 1] - time[first] < _STOP_S and not beside_gap[first:end].any():
            first += 1
            continue
        # The first point may be the edge of the stop, so look again from its middle.
        end = max(end, _first_beyond(lat, lon, (first + end - 1) // 2))
        near = slice(first, end)
        if time[end - 1] - time[first] < _STOP_S:
            centre = first + int(beside_gap[near].argmax())
        else:
            centre = first + int(np.searchsorted(time[near], (time[first] + time[end - 1]) / 2))
        off_m = distance_m(lat[near], lon[near], lat[centre], lon[centre])
        # Rolling up to the stop is driving. Only the receiver's own scatter counts as standing.
        stood = time[end - 1] - time[first] >= _STOP_S and not gap[first : end - 1].any()
        still = first + np.flatnonzero(off_m <= 1 + 2 * float(np.median(off_m)) * stood)
        at = Location(float(np.median(lat[still])), float(np.median(lon[still])))
        held = np.r_[still, first + np.flatnonzero(beside_gap[near])]
        yield _Stand(int(held.min()), int(held.max()), at)
        first = end


def _first_beyond(lat: Floats, lon: Floats, anchor: int) -> int:
    """The first later point that is further from this one than a parked vehicle drifts."""
    for start in range(anchor, len(lat), 256):
        ahead = slice(start, start + 256)
        far = distance_m(lat[ahead], lon[ahead], lat[anchor], lon[anchor]) > _DRIFT_M
        if far.any():
            return start + int(far.argmax())
    return len(lat)

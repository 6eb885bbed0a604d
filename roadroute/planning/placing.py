"""Putting a request on the map, then on the streets. A best effort goes on without the stops that fail."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.loading import Misplaced, StreetMap
from roadroute.planning.mixed_roads import AnyRoads, MixedRoads
from roadroute.planning.request import Request, Unplaced
from roadroute.progress import Listener
from roadroute.settings.roads import MOTORISED, Profile
from roadroute.streets.hours import Period
from roadroute.streets.network import Network
from roadroute.streets.roads import Roads, attach
from roadroute.streets.snapping import OffTheStreets

Networks = Mapping[Profile, Network]
_Part = tuple[Roads, list[int], dict[int, str]]


@dataclass(frozen=True, eq=False)
class Job:
    """A request whose points have been found on the map."""

    request: Request
    locations: Sequence[Location]

    def warned(self, warnings: Sequence[str]) -> "Job":
        return replace(self, request=replace(self.request, warnings=(*self.request.warnings, *warnings)))


def locate(streets: StreetMap, request: Request, listener: Listener) -> Job:
    settings, depots = request.settings_for(request.profiles[0]), len(request.depots)
    required = depots if settings.best_effort else len(request.points)
    return job_of(request, streets.find(request.points, required, settings, listener))


def job_of(request: Request, found: Sequence[Location | Misplaced]) -> Job:
    """``found`` follows ``request.points``, and has every depot."""
    depots = len(request.depots)
    failed = {
        index: Unplaced(stop, "unreachable" if at.location else "not_found", at.fault, at.location)
        for index, (stop, at) in enumerate(zip(request.stops, found[depots:], strict=True))
        if isinstance(at, Misplaced)
    }
    return _without(request, [at if isinstance(at, Location) else None for at in found], failed)


def load_networks(streets: StreetMap, request: Request, listener: Listener, period: Period) -> Networks:
    return {each: streets.network(request.settings_for(each), listener, period) for each in request.profiles}


def put_on_streets(networks: Networks, job: Job) -> tuple[Job, AnyRoads]:
    """The job that is left, and the roads between its points."""
    while True:
        request, depots = job.request, len(job.request.depots)
        parts = {profile: _attach(networks[profile], job, profile) for profile in request.profiles}
        failed = {}
        for index, stop in enumerate(request.stops):
            if all(depots + index in faults for _, _, faults in parts.values()):
                causes = [
                    f"in mode {profile}, {faults[depots + index]}"
                    for profile, (_, _, faults) in parts.items()
                ]
                reason = f"no usable street within {request.settings.max_snap_m:g} m: {'; '.join(causes)}"
                failed[index] = Unplaced(stop, "unreachable", reason, job.locations[depots + index])
        if not failed:
            break
        if not request.settings.best_effort:
            faults = (f"{each.stop.label}: {each.reason}" for each in failed.values())
            raise InputError(listing("No vehicle can reach these stops (see max_snap_m):", faults))
        job = _without(request, job.locations, failed)
    for profile, stops in _better_served(request, parts).items():
        parts[profile] = _attach(networks[profile], job, profile, stops)
    roads = {profile: part for profile, (part, _, _) in parts.items()}
    if len(roads) == 1:
        return job, roads[request.profiles[0]]
    return job, MixedRoads(roads, [held for _, held, _ in parts.values()], len(request.points))


def _better_served(request: Request, parts: Mapping[Profile, _Part]) -> dict[Profile, set[int]]:
    """The stops that a motor vehicle leaves to another, which can take them and gets much nearer."""
    away_m = {
        profile: {point: snap.distance_m for point, snap in zip(held, roads.snaps, strict=True)}
        for profile, (roads, held, _) in parts.items()
        if profile.mode in MOTORISED
    }
    left: dict[Profile, set[int]] = {}
    for point, order in enumerate(request.orders if len(away_m) > 1 else (), len(request.depots)):
        able = (
            vehicle.profile
            for number, vehicle in enumerate(request.vehicles)
            if (order.vehicles is None or number in order.vehicles)
            and all(demand <= most for demand, most in zip(order.demands, vehicle.capacities, strict=False))
        )
        nearest_m = min((away_m.get(profile, {}).get(point, math.inf) for profile in able), default=math.inf)
        for profile, own_m in away_m.items():
            if own_m.get(point, 0) > nearest_m + request.settings.warn_snap_m:
                left.setdefault(profile, set()).add(point)
    return left


def _attach(network: Network, job: Job, profile: Profile, without: Collection[int] = ()) -> _Part:
    """The roads of one profile, the points that they hold, and why they lack each of the other stops."""
    request, points, depots = job.request, job.request.points, len(job.request.depots)
    used = {
        depot
        for vehicle in request.vehicles
        if vehicle.profile == profile
        for depot in (vehicle.start, vehicle.end)
    }
    held = [point for point in range(len(points)) if point >= depots or points[point] in used]
    held = [point for point in held if point not in without]
    may_fail = request.settings.best_effort or len(request.profiles) > 1
    faults: dict[int, str] = {}
    while True:
        locations, labels = [job.locations[point] for point in held], [points[point].label for point in held]
        try:
            return attach(network, locations, labels, request.settings_for(profile)), held, faults
        except OffTheStreets as error:
            faults |= {held[number]: fault for number, fault in error.faults.items()}
            if not may_fail or min(faults) < depots:
                raise InputError(str(error)) from None
            held = [point for point in held if point not in faults]


def _without(request: Request, locations: Sequence[Location | None], failed: Mapping[int, Unplaced]) -> Job:
    """Leave out these stops, and all that cannot be served without them."""
    depots, stops = len(request.depots), request.stops
    dependants: dict[int, list[tuple[int, str]]] = {}
    for index, order in enumerate(request.orders):
        for earlier in request.after[index]:
            dependants.setdefault(earlier, []).append((index, "it must follow"))
        if order.deliver_to is not None:
            dependants.setdefault(order.deliver_to, []).append((index, "its shipment goes to"))
            dependants.setdefault(index, []).append((order.deliver_to, "its shipment comes from"))
    lost, pending = dict(failed), list(failed)
    for gone in pending:
        for index, tie in dependants.get(gone, ()):
            if index not in lost:
                fate = {"not_found": "was not found", "unreachable": "cannot be reached"}[lost[gone].cause]
                reason = f"{tie} {stops[gone].title}, which {fate if gone in failed else 'is left out'}"
                lost[index] = Unplaced(stops[index], lost[gone].cause, reason, locations[depots + index])
                pending.append(index)
    kept = [at for point, at in enumerate(locations) if at is not None and point - depots not in lost]
    if lost:
        request = request.keeping(
            [i for i in range(len(stops)) if i not in lost], [lost[i] for i in sorted(lost)]
        )
    return Job(request, kept)

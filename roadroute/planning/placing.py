"""Putting a request on the map, then on the streets. A best effort goes on without the stops that fail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from roadroute.errors import InputError, listing
from roadroute.geo.location import Location
from roadroute.loading import Misplaced, StreetMap
from roadroute.planning.mixed_roads import AnyRoads, MixedRoads, RoadsPart
from roadroute.planning.requests.request import Request, Unplaced
from roadroute.progress import Listener
from roadroute.streets.network import Network
from roadroute.streets.roads import attach
from roadroute.streets.snapping import OffTheStreets

_CUT_OFF = "the streets beside it are not connected, both ways, to those of the depot"


@dataclass(frozen=True, eq=False)
class Job:
    """A request whose points have been found on the map."""

    request: Request
    locations: Sequence[Location]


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


def put_on_streets(networks: Sequence[Network], job: Job) -> tuple[Job, AnyRoads]:
    """The job that is left, and the roads between its points. ``networks`` has one for each vehicle."""
    job, parts = parts_of(networks, job)
    return job, joined(parts, job.request)


def parts_of(networks: Sequence[Network], job: Job) -> tuple[Job, list[RoadsPart]]:
    """The job that is left, and its points on each of the networks."""
    users: dict[tuple[object, Network], list[int]] = {}
    for number, (vehicle, network) in enumerate(zip(job.request.vehicles, networks, strict=True)):
        profile = vehicle.profile  # on a map without the tags for sizes, each size gets its warning
        users.setdefault((profile if network.lacks_tags else profile.avoid, network), []).append(number)
    while True:
        request, depots = job.request, len(job.request.depots)
        parts = [attach_part(network, job, vehicles) for (_, network), vehicles in users.items()]
        failed = {}
        for index, stop in enumerate(request.stops):
            if all(depots + index in part.faults for part in parts):
                causes = dict.fromkeys(f"in mode {p.profile}, {p.faults[depots + index]}" for p in parts)
                reason = f"no usable street within {request.settings.max_snap_m:g} m: {'; '.join(causes)}"
                failed[index] = Unplaced(stop, "unreachable", reason, job.locations[depots + index])
        if not failed:
            return job, parts
        if not request.settings.best_effort:
            faults = (f"{each.stop.label}: {each.reason}" for each in failed.values())
            raise InputError(listing("No vehicle can reach these stops (see max_snap_m):", faults))
        job = _without(request, job.locations, failed)


def joined(parts: Sequence[RoadsPart], request: Request) -> AnyRoads:
    return parts[0].roads if len(parts) == 1 else MixedRoads(parts, len(request.points))


def attach_part(network: Network, job: Job, vehicles: Sequence[int]) -> RoadsPart:
    """For these vehicles, which have one mode."""
    request, points, depots = job.request, job.request.points, len(job.request.depots)
    fleet = [request.vehicles[number] for number in vehicles]
    used, profile = {depot for vehicle in fleet for depot in (vehicle.start, vehicle.end)}, fleet[0].profile
    held = [point for point in range(len(points)) if point >= depots or points[point] in used]
    one_of_several = len(fleet) < len(request.vehicles)
    may_fail = request.settings.best_effort or one_of_several
    faults: dict[int, str] = {}
    while True:
        locations, labels = [job.locations[point] for point in held], [points[point].label for point in held]
        try:
            roads = attach(network, locations, labels, request.settings_for(profile))
            return RoadsPart(profile, tuple(vehicles), roads, held, faults)
        except OffTheStreets as error:
            failed = {held[number]: fault for number, fault in error.faults.items()}
            if min(failed) < depots and one_of_several:
                # Its depot is cut off from most stops. Other vehicles may serve those, and it the rest.
                failed = {
                    point: _CUT_OFF for point in held if point >= depots and point not in failed
                } or failed
            if not may_fail or min(failed) < depots:
                raise InputError(str(error)) from None
            faults |= failed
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

"""What a plan gives up by avoiding, all through a shift, streets that are closed for only a part of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from roadroute.arrays import Floats
from roadroute.errors import InputError
from roadroute.geo.location import Location
from roadroute.planning.mixed_roads import RoadsPart
from roadroute.planning.placing import Job, attach_part, parts_of
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import ANYWHERE, Problem
from roadroute.steiner.run import Run
from roadroute.streets.network import Network

_SAME_M = 1.0


def parts_at_best(
    networks: Sequence[Network], given: Job, job: Job, parts: Sequence[RoadsPart]
) -> list[RoadsPart] | None:
    """The same points at the same kerbs, on streets at their best. None if these reach other stops.

    ``job`` and ``parts`` are what became of the ``given`` job on the usable streets.
    """
    try:
        left, best = parts_of(networks, given)
    except InputError:
        return None
    usable = {vehicle: part for part in parts for vehicle in part.vehicles}
    pairs = dict.fromkeys((usable[vehicle], part) for part in best for vehicle in part.vehicles)
    if len(left.locations) != len(job.locations) or any(a.faults.keys() != b.faults.keys() for a, b in pairs):
        return None
    moved = {(own, part): _moved(own, part) for own, part in pairs}
    if not any(moved.values()):
        return best
    # Driving on to the door may cost more than stopping short, and then it would be no bound.
    again = []
    for (own, part), kerbs in moved.items():
        vehicles = [vehicle for vehicle in part.vehicles if vehicle in own.vehicles]
        locations = [kerbs.get(point, at) for point, at in enumerate(job.locations)]
        again.append(attach_part(networks[vehicles[0]], replace(job, locations=locations), vehicles))
    return again


def _moved(usable: RoadsPart, best: RoadsPart) -> dict[int, Location]:
    """The usable kerb of each point that is served from elsewhere at best."""
    return {
        point: Location(snap.lat, snap.lon)
        for point, snap in usable.snaps.items()
        if point in best.snaps and abs(snap.distance_m - best.snaps[point].distance_m) > _SAME_M
    }


def shortens_a_leg(problem: Problem, at_best: Problem, run: Run) -> bool:
    """Whether the cheapest, the shortest or the quickest way between two points may be better at best."""
    alike: dict[tuple[int, int], list[int]] = {}
    for number, (ours, best) in enumerate(zip(problem.fleet, at_best.fleet, strict=True)):
        alike.setdefault((ours.profile, best.profile), []).append(number)
    for vehicles in alike.values():
        first = problem.fleet[vehicles[0]]
        weights = {(1.0, 0.0), (first.distance_rate, first.driving_rate + first.duty_rate)}
        for weight in sorted(weights | {(0.0, 1.0)} if problem.timed else weights):
            if run.expired():
                return True
            usual, least = (_legs(each, vehicles, *weight) for each in (problem, at_best))
            if not np.allclose(usual, least, rtol=1e-7, atol=1e-6):
                return True
    return False


def _legs(problem: Problem, vehicles: Sequence[int], per_cost: float, per_time: float) -> Floats:
    """Between the stops and the ends of these vehicles, which have one profile."""
    graph, fleet = problem.graph, [problem.fleet[number] for number in vehicles]
    ends = [node for each in fleet for node in (each.start, each.end) if node != ANYWHERE]
    nodes = [*(customer.nodes[fleet[0].profile] for customer in problem.customers), *ends]
    weight = None if (per_cost, per_time) == (1, 0) else per_cost * graph.cost + per_time * graph.time
    return Legs(graph, nodes, weight).cost

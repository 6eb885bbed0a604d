"""A request as a problem. Vehicles that drive, work and are paid alike share a matrix of their own nodes."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner import problem as steiner
from roadroute.vroom.request import ALWAYS, LAST, PER_HOUR, Request, Vehicle
from roadroute.vroom.travel import Travel

TIE_BREAK = 1e-3  # on each vehicle used, so that of two plans of one cost that with fewer vehicles wins


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats
    time: Floats
    detail: Floats


def formulate(request: Request, travel: Travel) -> steiner.Problem:
    """Customers are the request's tasks, and vehicles its vehicles, in their order."""
    tasks, fleet = request.tasks, request.vehicles
    places = [travel.place(task.spot) for task in tasks]
    ends = [(travel.place(start), travel.place(end)) for start, end in (v.ends for v in fleet)]
    # A window bounds the start of a setup that depends on the task before: no one arc can hold that.
    users = Counter([*places, *(start for start, _ in ends)])
    windowed = np.array([task.call.time_windows != ALWAYS for task in tasks])
    unsure = windowed & np.array([users[place] > 1 for place in places])
    detailed = any(v.breaks or (v.max_travel_time, v.max_distance) != (None, None) for v in fleet)

    classes: dict[object, list[int]] = {}
    for number, vehicle in enumerate(fleet):
        work = tuple((task.setup(vehicle), task.service(vehicle)) for task in tasks)
        rates = vehicle.costs.per_hour, vehicle.costs.per_km, vehicle.costs.per_task_hour
        classes.setdefault((vehicle.profile, vehicle.speed_factor, rates, work), []).append(number)
        detailed |= any(setup for (setup, _), doubt in zip(work, unsure, strict=True) if doubt)
    size, firsts, parts, nodes = 0, list[int](), [], {}
    for members in classes.values():
        starts, finishes = (list(dict.fromkeys(ends[v][side] for v in members)) for side in (0, 1))
        own = _arcs(request, travel, fleet[members[0]], (places, starts, finishes), windowed, unsure)
        parts.append(own._replace(tail=own.tail + size, head=own.head + size))
        for v in members:
            start = size + len(tasks) + starts.index(ends[v][0])
            nodes[v] = start, size + len(tasks) + len(starts) + finishes.index(ends[v][1]), len(firsts)
        firsts.append(size)
        size += len(tasks) + len(starts) + len(finishes)
    tail, head, cost, time, detail = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    origin = _origin(request, float((detail[0] + detail[2]).max()))
    vehicles = tuple(_vehicle(request, v, *nodes[number], origin) for number, v in enumerate(fleet))
    return steiner.Problem(
        steiner.Graph(size, tail, head, cost, time, direct=True, detail=detail if detailed else None),
        vehicles[0].start,
        vehicles[0].end,
        tuple(_customer(request, number, firsts, origin) for number in range(len(tasks))),
        vehicles=vehicles,
        best_effort=True,
    )


def _arcs(
    request: Request,
    travel: Travel,
    vehicle: Vehicle,
    places: tuple[list[int], list[int], list[int]],
    windowed: Bools,
    unsure: Bools,
) -> _Arcs:
    """Between the tasks, the starts and the ends at these places, numbered in that order."""
    count, starts, ends = map(len, places)
    place, node = np.concatenate(places), np.arange(count + starts + ends)
    is_start, is_end = (node >= count) & (node < count + starts), node >= count + starts
    tail, head = np.nonzero(~is_end[:, None] & ~is_start & (node[:, None] != node))
    work = np.array([(task.setup(vehicle), task.service(vehicle)) for task in request.tasks], dtype=float)
    setup, service, windowed, unsure = (
        np.pad(row, (0, starts + ends)) for row in (*work.T, windowed, unsure)
    )
    tables, pairs, costs = travel.tables[vehicle.profile], (place[tail], place[head]), vehicle.costs
    seconds, metres = tables.durations[pairs].astype(float), tables.distances[pairs].astype(float)
    drive, setting_up = seconds * vehicle.pace / 100, setup[head] * (place[tail] != place[head])
    stay = setting_up + service[head]
    if tables.costs is None:
        cost = seconds * (vehicle.hourly / (100 * PER_HOUR)) + metres * (costs.per_km / 1000)
    else:
        cost = tables.costs[pairs].astype(float)
    time = (service + setup * (windowed & ~unsure))[tail] + drive + setting_up * ~windowed[head]
    return _Arcs(
        tail, head, cost + stay * (costs.per_task_hour / PER_HOUR), time, np.array([drive, metres, stay])
    )


def _origin(request: Request, longest_leg: float) -> int:
    """A time before which nothing need happen. Tolerances grow with the clock, and timestamps are large."""
    breaks = [rest for vehicle in request.vehicles for rest in vehicle.breaks]
    windows = [window for task in request.tasks for window in task.call.time_windows]
    windows += [
        *(v.time_window for v in request.vehicles),
        *(w for rest in breaks for w in rest.time_windows),
    ]
    first = min((opens or closes for opens, closes in windows if (opens, closes) != ALWAYS[0]), default=0)
    work = (len(request.tasks) + 1) * math.ceil(longest_leg) + sum(rest.service for rest in breaks)
    return max(first - work, min(vehicle.time_window[0] for vehicle in request.vehicles))


def _windows(windows: Sequence[tuple[int, int]], origin: int) -> tuple[steiner.Window, ...]:
    return tuple((float(a - origin), math.inf if b == LAST else float(b - origin)) for a, b in windows)


def _customer(request: Request, number: int, firsts: list[int], origin: int) -> steiner.Customer:
    task = request.tasks[number]
    carried = {"job": task.delivery, "pickup": task.pickup, "delivery": ()}[task.type]
    demand, *extra = map(float, carried or (0,))
    able = frozenset(v for v, vehicle in enumerate(request.vehicles) if task.skills <= vehicle.skills)
    return steiner.Customer(
        number,
        task.name,
        windows=() if task.call.time_windows == ALWAYS else _windows(task.call.time_windows, origin),
        demand=demand,
        extra_demand=tuple(extra),
        collect=tuple(map(float, task.pickup)) if task.type == "job" else (),
        deliver_to=number + 1 if task.type == "pickup" else None,
        priority=task.priority,
        vehicles=None if len(able) == len(request.vehicles) else able,
        other_nodes=tuple(first + number for first in firsts[1:]),
    )


def _vehicle(
    request: Request, vehicle: Vehicle, start: int, end: int, profile: int, origin: int
) -> steiner.Vehicle:
    ((depart, return_by),) = _windows([vehicle.time_window], origin)
    capacity, *extra = map(float, vehicle.capacity or request.nothing or (math.inf,))
    resting = sum(rest.service for rest in vehicle.breaks)  # which VROOM pays as time on tasks
    limits = vehicle.max_tasks, vehicle.max_travel_time, vehicle.max_distance
    max_stops, max_driving, max_length = (math.inf if limit is None else float(limit) for limit in limits)
    return steiner.Vehicle(
        str(vehicle.id),
        start,
        end,
        max(depart, 0.0),
        return_by,
        capacity,
        vehicle.costs.fixed + resting * vehicle.costs.per_task_hour / PER_HOUR + TIE_BREAK,
        extra_capacity=tuple(extra),
        max_stops=max_stops,
        profile=profile,
        halts=tuple(
            steiner.Halt(
                rest.service, _windows(rest.time_windows, origin), tuple(map(float, rest.max_load or ()))
            )
            for rest in vehicle.breaks
        ),
        max_driving=max_driving,
        max_length=max_length,
    )

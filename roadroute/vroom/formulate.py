"""A request as a problem. Vehicles that drive, work and are paid alike share a matrix of their own nodes."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner import problem as steiner
from roadroute.vroom.breaks import Ordering, order_breaks
from roadroute.vroom.loads import Loads
from roadroute.vroom.request import ALWAYS, LAST, PER_HOUR, RequestVehicle, VroomRequest
from roadroute.vroom.travel import Travel

TIE_BREAK = 1e-3  # on each vehicle used, so that of two plans of one cost that with fewer vehicles wins
_COARSE = 10**6  # from here on, the solver's tolerance nears the hundredth of a second that VROOM counts
_ROUNDED = "Amounts of 2^53 or more were rounded to the safe side, so a load that just fits may be refused."

Clock = Mapping[int, float]  # the problem's time for each of the request's


class Stated(NamedTuple):
    """Customers are the request's tasks, and vehicles its vehicles, in their order."""

    problem: steiner.Problem
    narrowed: bool  # it lacks some of the request's plans, so its bounds do not hold for the request
    coarse: bool  # a limit of time or distance is so large that a plan may be just over it
    warnings: list[str]


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats
    time: Floats
    detail: Floats


def formulate(request: VroomRequest, travel: Travel) -> Stated:
    graph, firsts, nodes, longest_leg = _graph(request, travel)
    clock, loads, fleet = _clock(request, longest_leg), Loads(request), request.vehicles
    orderings = [order_breaks(vehicle) for vehicle in fleet]
    vehicles = tuple(
        _vehicle(request, vehicle, nodes[number], clock, loads, orderings[number])
        for number, vehicle in enumerate(fleet)
    )

    @cache
    def able(skills: frozenset[int]) -> frozenset[int] | None:
        numbers = frozenset(number for number, vehicle in enumerate(fleet) if skills <= vehicle.skills)
        return None if len(numbers) == len(fleet) else numbers

    customers = tuple(
        _customer(request, number, firsts, clock, loads, able(task.skills))
        for number, task in enumerate(request.tasks)
    )
    limits = [*clock.values(), *(limit for v in vehicles for limit in (v.max_driving, v.max_length))]
    return Stated(
        steiner.Problem(
            graph, vehicles[0].start, vehicles[0].end, customers, vehicles=vehicles, best_effort=True
        ),
        narrowed=loads.rounded or any(each.narrowed for each in orderings),
        coarse=any(_COARSE <= limit < math.inf for limit in limits),
        warnings=[*(each.warning for each in orderings if each.warning), *[_ROUNDED] * loads.rounded],
    )


def _graph(
    request: VroomRequest, travel: Travel
) -> tuple[steiner.Graph, list[int], dict[int, tuple[int, int, int]], float]:
    """With each matrix's first node, each vehicle's start, end and matrix, and the longest leg and stay."""
    tasks, fleet = request.tasks, request.vehicles
    places = [travel.place(task.spot) for task in tasks]
    ends = [(travel.place(start), travel.place(end)) for start, end in (v.ends for v in fleet)]
    # A window bounds the start of a setup that depends on the task before: no one arc can hold that.
    users = Counter([*places, *(start for start, _ in ends)])
    windowed = np.array([task.call.time_windows != ALWAYS for task in tasks])
    unsure = windowed & np.array([users[place] > 1 for place in places])
    detailed = any(v.breaks or (v.max_travel_time, v.max_distance) != (None, None) for v in fleet)

    named = {name for task in tasks for name in (*task.call.setup_per_type, *task.call.service_per_type)}
    works: dict[str | None, bytes] = {}
    classes: dict[object, list[int]] = {}
    for number, vehicle in enumerate(fleet):
        if (kind := vehicle.type if vehicle.type in named else None) not in works:
            work = np.array([(task.setup(vehicle), task.service(vehicle)) for task in tasks])
            works[kind], detailed = work.tobytes(), detailed or bool(work[unsure, 0].any())
        rates = vehicle.costs.per_hour, vehicle.costs.per_km, vehicle.costs.per_task_hour
        classes.setdefault((vehicle.profile, vehicle.speed_factor, rates, works[kind]), []).append(number)
    size, firsts, parts, nodes, longest = 0, list[int](), [], {}, 0.0
    for members in classes.values():
        starts, finishes = (list(dict.fromkeys(ends[v][side] for v in members)) for side in (0, 1))
        own = _arcs(request, travel, fleet[members[0]], (places, starts, finishes), windowed, unsure)
        longest = max(longest, float((own.detail[0] + own.detail[2]).max()))
        own = own._replace(tail=own.tail + size, head=own.head + size)
        parts.append(own if detailed else own._replace(detail=np.empty(0)))
        for v in members:
            start = size + len(tasks) + starts.index(ends[v][0])
            nodes[v] = start, size + len(tasks) + len(starts) + finishes.index(ends[v][1]), len(firsts)
        firsts.append(size)
        size += len(tasks) + len(starts) + len(finishes)
    tail, head, cost, time, detail = (
        np.concatenate(column, axis=-1) if column[1:] else column[0] for column in zip(*parts, strict=True)
    )
    graph = steiner.Graph(size, tail, head, cost, time, direct=True, detail=detail if detailed else None)
    return graph, firsts, nodes, longest


def _arcs(
    request: VroomRequest,
    travel: Travel,
    vehicle: RequestVehicle,
    places: tuple[list[int], list[int], list[int]],
    windowed: Bools,
    unsure: Bools,
) -> _Arcs:
    """Between the tasks, the starts and the ends at these places, numbered in that order."""
    count, starts, ends = map(len, places)
    place, node = np.concatenate(places), np.arange(count + starts + ends)
    is_start, is_end = (node >= count) & (node < count + starts), node >= count + starts
    tables, costs = travel.tables[vehicle.profile], vehicle.costs
    # No route goes straight from a start to an end, but the solver wants that arc.
    barred, straight = tables.barred[np.ix_(place, place)], is_start[:, None] & is_end
    tail, head = np.nonzero(~is_end[:, None] & ~is_start & (node[:, None] != node) & (straight | ~barred))
    work = np.array([(task.setup(vehicle), task.service(vehicle)) for task in request.tasks], dtype=float)
    setup, service, windowed, unsure = (
        np.pad(row, (0, starts + ends)) for row in (*work.T, windowed, unsure)
    )
    pairs, real = (place[tail], place[head]), ~barred[tail, head]
    seconds, metres = ((table[pairs] * real).astype(float) for table in (tables.durations, tables.distances))
    drive, setting_up = seconds * vehicle.pace / 100, setup[head] * (place[tail] != place[head])
    stay = setting_up + service[head]
    if tables.costs is None:
        cost = seconds * (vehicle.hourly / (100 * PER_HOUR)) + metres * (costs.per_km / 1000)
    else:
        cost = (tables.costs[pairs] * real).astype(float)
    time = (service + setup * (windowed & ~unsure))[tail] + drive + setting_up * ~windowed[head]
    return _Arcs(
        tail, head, cost + stay * (costs.per_task_hour / PER_HOUR), time, np.array([drive, metres, stay])
    )


def _clock(request: VroomRequest, longest_leg: float) -> Clock:
    """Tolerances grow with the clock, and timestamps are large. So lulls that no route can fill are cut."""
    fleet = request.vehicles
    windows = [window for task in request.tasks for window in task.call.time_windows]
    windows += [w for v in fleet for rest in v.breaks for w in rest.time_windows]
    windows += [vehicle.time_window for vehicle in fleet]
    times = sorted({opens for opens, _ in windows} | {closes for _, closes in windows if closes != LAST})
    resting = max(sum(rest.service for rest in vehicle.breaks) for vehicle in fleet)
    work = (len(request.tasks) + 1) * math.ceil(longest_leg) + resting
    cut = list(accumulate((min(later - time, work + 1) for time, later in pairwise(times)), initial=0))
    origin = cut[times.index(min(vehicle.time_window[0] for vehicle in fleet))]
    return {time: float(own - origin) for time, own in zip(times, cut, strict=True)}


def _windows(windows: Sequence[tuple[int, int]], clock: Clock) -> tuple[steiner.Window, ...]:
    return tuple((clock[opens], math.inf if closes == LAST else clock[closes]) for opens, closes in windows)


def _customer(
    request: VroomRequest,
    number: int,
    firsts: list[int],
    clock: Clock,
    loads: Loads,
    able: frozenset[int] | None,
) -> steiner.Customer:
    task = request.tasks[number]
    carried = {"job": task.delivery, "pickup": task.pickup, "delivery": ()}[task.type]
    demand, *extra = loads.goods(carried) or (0.0,)
    return steiner.Customer(
        number,
        task.name,
        windows=() if task.call.time_windows == ALWAYS else _windows(task.call.time_windows, clock),
        demand=demand,
        extra_demand=tuple(extra),
        collect=loads.goods(task.pickup) if task.type == "job" else (),
        deliver_to=number + 1 if task.type == "pickup" else None,
        priority=task.priority,
        vehicles=able,
        other_nodes=tuple(first + number for first in firsts[1:]),
    )


def _vehicle(
    request: VroomRequest,
    vehicle: RequestVehicle,
    nodes: tuple[int, int, int],
    clock: Clock,
    loads: Loads,
    ordering: Ordering,
) -> steiner.Vehicle:
    ((depart, return_by),), (start, end, profile) = _windows([vehicle.time_window], clock), nodes
    capacity, *extra = loads.limits(vehicle.capacity or request.nothing) or (math.inf,)
    resting = sum(rest.service for rest in vehicle.breaks)  # which VROOM pays as time on tasks
    limits = 0 if ordering.idle else vehicle.max_tasks, vehicle.max_travel_time, vehicle.max_distance
    max_stops, max_driving, max_length = (math.inf if limit is None else float(limit) for limit in limits)
    return steiner.Vehicle(
        str(vehicle.id),
        start,
        end,
        depart,
        return_by,
        capacity,
        vehicle.costs.fixed + resting * vehicle.costs.per_task_hour / PER_HOUR + TIE_BREAK,
        extra_capacity=tuple(extra),
        max_stops=max_stops,
        profile=profile,
        halts=tuple(
            steiner.Halt(
                rest.service, _windows(rest.time_windows, clock), loads.limits(rest.max_load or ()), after
            )
            for rest, after in zip(vehicle.breaks, ordering.after, strict=True)
        ),
        max_driving=max_driving,
        max_length=max_length,
        exact=loads.large,
    )

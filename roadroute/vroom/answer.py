"""Routes in VROOM's terms, with its rounding."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from roadroute.errors import InputError
from roadroute.vroom.request import (
    LAST,
    PER_HOUR,
    RequestBreak,
    RequestStep,
    RequestVehicle,
    Spot,
    Task,
    VroomRequest,
)
from roadroute.vroom.timetable import NO_END, Slot, Span, arrivals, start_times, violation
from roadroute.vroom.travel import Travel, TravelTables

Json = dict[str, Any]
_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")


class _Stop(NamedTuple):
    """A step, with the leg that it ends. A break ends none."""

    step: RequestStep
    what: Task | RequestBreak | None
    spot: Spot | None
    windows: Sequence[Span]
    setup: int = 0
    service: int = 0
    leg: tuple[int, int] | None = None


def route_answer(
    request: VroomRequest,
    travel: Travel,
    vehicle: RequestVehicle,
    steps: Sequence[RequestStep],
    geometry: bool,
) -> Json:
    """A vehicle's route through these steps, with whatever they violate."""
    stops, tables = _stops(request, travel, vehicle, steps), travel.tables[vehicle.profile]
    slots = [
        Slot(
            tables.durations.item(stop.leg) * vehicle.pace if stop.leg else 0,
            100 * (stop.setup + stop.service),
            [_hundredths(window) for window in stop.windows],
            _hundredths(stop.step.bounds),
            isinstance(stop.what, RequestBreak),
        )
        for stop in stops
    ]
    starts = start_times(slots)
    if starts is None:
        raise InputError(
            f"Infeasible route for vehicle {vehicle.id}: its service_at, service_after and service_before "
            "cannot all be kept."
        )
    rows = _rows(request, stops, arrivals(slots, starts), starts)
    _add_distances(rows, slots, [tables.distances.item(stop.leg) if stop.leg else 0 for stop in stops])
    _add_violations(request, vehicle, stops, rows)

    tasks = [stop.what for stop in stops if isinstance(stop.what, Task)]
    route: Json = {"vehicle": vehicle.id, "cost": 0, **_described(vehicle.description)}
    route |= _amounts(request, (task.delivery for task in tasks), (task.pickup for task in tasks))
    route |= {key: sum(row[key] for row in rows) for key in ("setup", "service", "waiting_time")}
    route |= {key: rows[-1][key] for key in ("duration", "distance")}
    route["cost"] = _cost(request, vehicle, tables, [stop.leg for stop in stops if stop.leg], route)
    missing = [{"cause": "missing_break"}] * (sum(slot.is_break for slot in slots) < len(vehicle.breaks))
    route |= {"priority": sum(task.priority for task in tasks), "steps": rows}
    route["violations"] = _summed(rows) + missing
    for part in [] if travel.has_distances else [route, *rows]:
        del part["distance"]
    if geometry:
        route["geometry"] = travel.geometry(vehicle, [stop.spot for stop in stops if stop.spot])
    return route


def whole_answer(request: VroomRequest, travel: Travel, routes: list[Json]) -> Json:
    served = {(step["type"], step.get("id")) for route in routes for step in route["steps"]}
    unassigned = [
        {"id": task.call.id, **_placed(task.spot), "type": task.type, **_described(task.call.description)}
        for task in request.tasks
        if (task.type, task.call.id) not in served
    ]
    summary: Json = {
        "cost": sum(r["cost"] for r in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
    }
    summary |= _amounts(
        request, *([route.get(key, ()) for route in routes] for key in ("delivery", "pickup"))
    )
    summary |= {key: sum(r[key] for r in routes) for key in [*_TOTALS, *["distance"] * travel.has_distances]}
    summary["violations"] = _summed(routes)
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _cost(
    request: VroomRequest, vehicle: RequestVehicle, tables: TravelTables, legs: list[Span], route: Json
) -> int:
    """With a clock VROOM prices the rounded totals. Without one it rounds the exact cost down."""
    costs, metres = vehicle.costs, route["distance"]
    if tables.costs is not None:
        driving = sum(map(tables.costs.item, legs))
    elif request.has_clock:
        driving = int(route["duration"] * costs.per_hour / PER_HOUR + metres * costs.per_km / 1000 + 0.5)
    else:
        seconds = sum(map(tables.durations.item, legs))
        driving = (seconds * vehicle.hourly + 360 * metres * costs.per_km) // (100 * PER_HOUR)
    return int(costs.fixed + driving + (route["setup"] + route["service"]) * costs.per_task_hour // PER_HOUR)


def _stops(
    request: VroomRequest, travel: Travel, vehicle: RequestVehicle, steps: Sequence[RequestStep]
) -> list[_Stop]:
    (start, end), (opens, closes) = vehicle.ends, vehicle.time_window
    given = {step.type: step for step in steps}
    stops, here = [], travel.place(start)
    for step in steps:
        if step.type == "break":
            rest = next(rest for rest in vehicle.breaks if rest.id == step.id)
            stops.append(_Stop(step, rest, None, rest.time_windows, 0, rest.service))
        elif step.type not in ("start", "end"):
            task = request.tasks[request.numbers[step.type, step.id]]
            there = travel.place(task.spot)
            times = task.setup(vehicle) * (here != there), task.service(vehicle)
            stops.append(_Stop(step, task, task.spot, task.call.time_windows, *times, (here, there)))
            here = there
    spots = [spot for spot in (start, *(stop.spot for stop in stops), end) if spot]
    first = _Stop(given.get("start", RequestStep(type="start")), None, spots[0], [(opens, LAST)])
    last = _Stop(
        given.get("end", RequestStep(type="end")),
        None,
        spots[-1],
        [(0, closes)],
        leg=(here, travel.place(end)),
    )
    return [first, *stops, last]


def _rows(request: VroomRequest, stops: list[_Stop], arrive: list[int], starts: list[int]) -> list[Json]:
    jobs = (stop.what for stop in stops if isinstance(stop.what, Task) and stop.what.type == "job")
    load = _total(request, (job.delivery for job in jobs))
    rows, left, duration = [], starts[0] // 100, 0
    for stop, arrival, start in zip(stops, arrive, starts, strict=True):
        row: Json = {"type": stop.step.type}
        if isinstance(what := stop.what, Task):
            load = [now + on - off for now, on, off in zip(load, what.pickup, what.delivery, strict=True)]
            row |= {**_described(what.call.description), "id": what.call.id, "job": what.call.id}
        elif what:
            row |= {**_described(what.description), "id": what.id}
        duration += arrival // 100 - left
        left = start // 100 + stop.setup + stop.service
        row |= {**_placed(stop.spot), "setup": stop.setup, "service": stop.service}
        row |= {"waiting_time": start // 100 - arrival // 100, **({"load": list(load)} if load else {})}
        rows.append(row | {"arrival": arrival // 100, "duration": duration})
    return rows


def _add_distances(rows: list[Json], slots: list[Slot], metres: list[int]) -> None:
    """A break is as far along its leg as it is in time."""
    whole = 0
    for at, (row, slot) in enumerate(zip(rows, slots, strict=True)):
        row["distance"] = whole = whole + metres[at]
        if slot.is_break:
            ahead = next(later for later in range(at, len(slots)) if not slots[later].is_break)
            seconds, driven = slots[ahead].drive // 100, row["duration"] - rows[at - 1]["duration"]
            part = int(driven * metres[ahead] / seconds + 0.5) if seconds else 0
            row["distance"] = min(rows[at - 1]["distance"] + part, whole + metres[ahead])


def _add_violations(
    request: VroomRequest, vehicle: RequestVehicle, stops: list[_Stop], rows: list[Json]
) -> None:
    """VROOM names a limit at every step at which it is exceeded."""
    served = (request.numbers[s.step.type, s.step.id] for s in stops if isinstance(s.what, Task))
    places = {number: place for place, number in enumerate(served)}
    done = 0
    for stop, row in zip(stops, rows, strict=True):
        windows = [(opens, NO_END if closes == LAST else closes) for opens, closes in stop.windows]
        early, late = violation(windows, row["arrival"] + row["waiting_time"])
        load, what = row.get("load", ()), stop.what
        broken = {
            "load": _over(load, vehicle.capacity or request.nothing),
            "max_load": isinstance(what, RequestBreak) and _over(load, what.max_load or ()),
            "max_travel_time": _over([row["duration"]], [vehicle.max_travel_time]),
            "max_distance": _over([row["distance"]], [vehicle.max_distance]),
        }
        if isinstance(what, Task):
            number, done = request.numbers[stop.step.type, stop.step.id], done + 1
            broken |= {
                "precedence": not _is_paired(what, number, places),
                "skills": not what.skills <= vehicle.skills,
            }
            broken["max_tasks"] = _over([done], [vehicle.max_tasks])
        timed = [
            {"cause": cause, "duration": by} for cause, by in (("lead_time", early), ("delay", late)) if by
        ]
        row["violations"] = timed + [{"cause": cause} for cause, is_so in broken.items() if is_so]


def _is_paired(task: Task, number: int, places: dict[int, int]) -> bool:
    """``places`` has the place of each of the route's tasks."""
    pickup = number - (task.type == "delivery")
    return task.type == "job" or places.get(pickup, len(places)) < places.get(pickup + 1, -1)


def _over(amounts: Iterable[int], limits: Iterable[int | None]) -> bool:
    return any(limit is not None and amount > limit for amount, limit in zip(amounts, limits, strict=False))


def _summed(parts: list[Json]) -> list[Json]:
    causes: dict[str, Json] = {}
    for found in (found for part in parts for found in part["violations"]):
        total = causes.setdefault(found["cause"], {"cause": found["cause"]})
        if "duration" in found:
            total["duration"] = total.get("duration", 0) + found["duration"]
    return list(causes.values())


def _hundredths(span: Span) -> Span:
    return 100 * span[0], NO_END if span[1] == LAST else 100 * span[1]


def _total(request: VroomRequest, amounts: Iterable[Sequence[int]]) -> list[int]:
    return [sum(unit) for unit in zip(request.nothing, *amounts, strict=True)]


def _amounts(
    request: VroomRequest, deliveries: Iterable[Sequence[int]], pickups: Iterable[Sequence[int]]
) -> Json:
    delivery, pickup = _total(request, deliveries), _total(request, pickups)
    return {"delivery": delivery, "amount": list(delivery), "pickup": pickup} if request.nothing else {}


def _described(description: str) -> Json:
    return {"description": description} if description else {}


def _placed(spot: Spot | None) -> Json:
    location, index = spot or (None, None)
    return ({"location": list(location)} if location else {}) | (
        {} if index is None else {"location_index": index}
    )

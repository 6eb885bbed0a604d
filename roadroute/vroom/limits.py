"""How large a request may be. It is measured as it came, before anything heavy is imported or built."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from roadroute.bounded import OverLimit, check_count, check_depth
from roadroute.choices import MOST_STOPS
from roadroute.errors import InputError

MOST_CONTAINERS = 300_000  # lists and objects, each row of a matrix among them
MOST_VALUES = 1_000_000  # outside the matrices
_MOST_LOCATIONS = 6_000
LIMITS = {
    "tasks (a shipment is two)": MOST_STOPS,
    "vehicles": 2_000,
    "locations": _MOST_LOCATIONS,
    "rows or columns in a matrix": _MOST_LOCATIONS,
    "profiles with matrices": 200,
    "time windows for one task or break": 100,
    "time windows": 50_000,
    "breaks for one vehicle": 50,
    "breaks": 5_000,
    "steps": 15_000,
    "skills for one task or vehicle": 10_000,
    "skills": 250_000,
    "load units": 100,
    "for vehicles x tasks x load units": 10_000_000,
    "for profiles x locations squared": 4 * _MOST_LOCATIONS**2,
    "for kinds of vehicle x (tasks + the starts and ends of each kind) squared": _MOST_LOCATIONS**2,
    "for (steps + their time windows) squared, summed over the routes": 100_000_000,
}

_Part = Mapping[str, Any]
_LISTS = list, tuple, set, frozenset
_RATES = {"per_hour": 3600, "per_km": 0, "per_task_hour": 0}


def check_limits(given: object, *, check: bool | None) -> None:
    """Raises InputError. Whatever is of the wrong type counts as empty, and is left to the validation.

    With ``check`` None, only the limits count that hold both for checking and for solving.
    """
    if not isinstance(given, Mapping):
        return
    for (what, most), count in zip(LIMITS.items(), _counts(given, check), strict=True):
        if count > most:
            raise InputError(f"The request is over the limit of {most:,} {what}: it has {count:,}.")


def _counts(given: _Part, check: bool | None) -> Iterator[int]:
    """In the order of `LIMITS`. Each is worked out only once those before it have passed."""
    yield len(_list(given, "jobs")) + 2 * len(_list(given, "shipments"))
    yield len(_list(given, "vehicles"))
    _check_values(given)
    fleet, jobs, shipments = (_parts(_list(given, key)) for key in ("vehicles", "jobs", "shipments"))
    calls = [("job", job) for job in jobs]
    calls += [(end, _part(each, end)) for each in shipments for end in ("pickup", "delivery")]
    tasks = [task for _, task in calls]
    places = {_place(task, "location") for task in tasks}
    places |= {_place(vehicle, end) for vehicle in fleet for end in ("start", "end")}
    yield (locations := len(places - {"None"}))

    profiles = _parts(_part(given, "matrices").values())
    matrices = [given.get("matrix"), *(matrix for own in profiles for matrix in own.values())]
    lists = [matrix for matrix in matrices if isinstance(matrix, _LISTS)]
    rows: list[Any] = [*matrices, *(row for matrix in lists for row in matrix)]
    yield max(len(row) if isinstance(row, _LISTS) or getattr(row, "shape", None) else 0 for row in rows)
    yield len(profiles)

    breaks = [rest for vehicle in fleet for rest in _parts(_list(vehicle, "breaks"))]
    for parts, key in (([*tasks, *breaks], "time_windows"), (fleet, "breaks")):
        yield max(_lengths(parts, key))
        yield sum(_lengths(parts, key))
    yield sum(_lengths(fleet, "steps"))
    yield max(skills := _lengths([*fleet, *jobs, *shipments], "skills"))
    yield sum(skills)
    keys = "capacity", "amount", "delivery", "pickup", "max_load"
    yield (units := max(max(_lengths([*fleet, *jobs, *shipments, *breaks], key)) for key in keys))
    yield len(fleet) * len(tasks) * max(units, 1) if check is False else 0
    yield len({repr(vehicle.get("profile") or "car") for vehicle in fleet}) * locations**2
    yield _cells(fleet, tasks) if check is False else 0
    windows = {(kind, repr(task.get("id"))): len(_list(task, "time_windows")) for kind, task in calls}
    yield sum(_timing_work(vehicle, windows) ** 2 for vehicle in fleet) if check else 0


def _check_values(given: _Part) -> None:
    """A request from Python has been through no parser, and may even hold itself."""
    level: list[Any] = [value for key, value in given.items() if key not in ("matrix", "matrices")]
    count, depth = len(given), 1
    try:
        while level := [value for value in level if isinstance(value, (dict, *_LISTS))]:
            check_depth(depth := depth + 1)
            check_count(count := count + sum(map(len, level)), MOST_VALUES, "values outside its matrices")
            level = [v for each in level for v in (each.values() if isinstance(each, dict) else each)]
    except OverLimit as error:
        raise InputError(f"The request: {error}") from None


def _cells(fleet: list[_Part], tasks: list[_Part]) -> int:
    """The size of the solver's matrices, of which each kind of vehicle has its own."""
    keys = "setup_per_type", "service_per_type"
    types = {name for task in tasks for key in keys for name in _part(task, key)}
    depots = set()
    for vehicle in fleet:
        rates = [_part(vehicle, "costs").get(name, usual) for name, usual in _RATES.items()]
        own = name if isinstance(name := vehicle.get("type") or "", str) and name in types else None
        kind = repr((vehicle.get("profile") or "car", vehicle.get("speed_factor") or 1, rates, own))
        depots |= {(kind, end, _place(vehicle, end)) for end in ("start", "end")}
    return len({kind for kind, _, _ in depots}) * (len(tasks) + len(depots)) ** 2


def _timing_work(vehicle: _Part, windows: Mapping[tuple[str, str], int]) -> int:
    steps = _parts(_list(vehicle, "steps"))
    own = sum(windows.get((str(step.get("type")), repr(step.get("id"))), 0) for step in steps)
    return len(steps) + own + sum(_lengths(_parts(_list(vehicle, "breaks")), "time_windows"))


def _place(part: _Part, key: str) -> str:
    index = part.get(f"{key}_index")
    return repr(part.get(key) if index is None else index)


def _list(part: _Part, key: str) -> Any:
    return value if isinstance(value := part.get(key), _LISTS) else ()


def _part(part: _Part, key: str) -> _Part:
    return value if isinstance(value := part.get(key), Mapping) else {}


def _parts(items: Iterable[object]) -> list[_Part]:
    return [item for item in items if isinstance(item, Mapping)]


def _lengths(parts: Iterable[_Part], key: str) -> list[int]:
    return [0, *(len(_list(part, key)) for part in parts)]

"""VROOM's request, under its own names. Validated once, then trusted."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
)
from pydantic import model_validator as whole

from roadroute.arrays import Ints
from roadroute.errors import InputError, listing, some_of
from roadroute.steiner.problem import merge_windows

LAST = 2**32 - 1  # VROOM's largest time, distance or cost, and the close of a window that is not given
PER_HOUR = 3600
_MOST_FAULTS = 10


def _in_order(window: tuple[int, int]) -> tuple[int, int]:
    if window[0] > window[1]:
        raise ValueError("it ends before it starts")
    return window


def _square(rows: Any) -> Ints:
    whole = f"it should hold whole numbers from 0 to {LAST}"
    # NumPy would make every entry as wide as the longest text.
    for row in rows if isinstance(rows, list) else ():
        if not {str, list}.isdisjoint(map(type, row) if isinstance(row, list) else [type(row)]):
            raise ValueError(whole)
    try:
        matrix = np.asarray(rows)
    except ValueError:
        raise ValueError("its rows differ in length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError("it should be a square matrix")
    if matrix.dtype.kind not in "iu" or matrix.min() < 0 or matrix.max() > LAST:
        raise ValueError(whole)
    return matrix.astype(np.int64)


def _without_nulls(given: Any) -> Any:
    return {k: v for k, v in given.items() if v is not None} if isinstance(given, Mapping) else given


Whole = Annotated[int, Field(strict=True, ge=0, le=LAST)]
Id = Annotated[int, Field(strict=True, ge=0, lt=2**64)]
Amounts = Annotated[tuple[Id, ...], Field(fail_fast=True)]
Skills = Annotated[frozenset[Whole], Field(fail_fast=True)]
PerType = Annotated[dict[str, Whole], BeforeValidator(_without_nulls)]
Priority = Annotated[int, Field(strict=True, ge=0, le=100)]
Window = Annotated[tuple[Whole, Whole], AfterValidator(_in_order)]
Windows = Annotated[tuple[Window, ...], Field(min_length=1, fail_fast=True), AfterValidator(merge_windows)]
Degrees = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Position = Annotated[tuple[Degrees, ...], Field(min_length=2, fail_fast=True)]
Matrix = Annotated[Any, PlainValidator(_square)]
ALWAYS = ((0, LAST),)


class RequestPart(BaseModel):
    model_config = ConfigDict(extra="allow")

    @whole(mode="before")
    @classmethod
    def _as_given(cls, given: Any) -> Any:
        return _without_nulls(given)


class Spot(NamedTuple):
    """A place as it was given."""

    location: tuple[float, ...] | None
    location_index: int | None


def _spot(location: tuple[float, ...] | None, index: int | None) -> Spot:
    return Spot(location and location[:2], index)


class RequestTask(RequestPart):
    """What a job and either end of a shipment have in common."""

    id: Id
    description: str = ""
    location: Position | None = None
    location_index: Whole | None = None
    setup: Whole = 0
    service: Whole = 0
    setup_per_type: PerType = {}
    service_per_type: PerType = {}
    time_windows: Windows = ALWAYS


class RequestJob(RequestTask):
    amount: Amounts | None = None
    delivery: Amounts | None = None
    pickup: Amounts | None = None
    skills: Skills = frozenset()
    priority: Priority = 0


class Shipment(RequestPart):
    pickup: RequestTask
    delivery: RequestTask
    amount: Amounts | None = None
    skills: Skills = frozenset()
    priority: Priority = 0


class Costs(RequestPart):
    fixed: Whole = 0
    per_hour: Whole = PER_HOUR
    per_task_hour: Whole = 0
    per_km: Whole = 0


class RequestBreak(RequestPart):
    id: Id
    time_windows: Windows = ALWAYS
    service: Whole = 0
    description: str = ""
    max_load: Amounts | None = None


class RequestStep(RequestPart):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Id | None = None
    service_at: Whole | None = None
    service_after: Whole = 0
    service_before: Whole = LAST

    @property
    def bounds(self) -> tuple[int, int]:
        at = ALWAYS[0] if self.service_at is None else (self.service_at, self.service_at)
        return max(at[0], self.service_after), min(at[1], self.service_before)


class RequestVehicle(RequestPart):
    id: Id
    profile: str = "car"
    description: str = ""
    start: Position | None = None
    start_index: Whole | None = None
    end: Position | None = None
    end_index: Whole | None = None
    capacity: Amounts | None = None
    costs: Costs = Costs()
    skills: Skills = frozenset()
    type: str = ""
    time_window: Window = ALWAYS[0]
    breaks: tuple[RequestBreak, ...] = ()
    speed_factor: float = Field(1, strict=True, ge=1e-3, le=5)
    max_tasks: Id | None = None
    max_travel_time: Whole | None = None
    max_distance: Whole | None = None
    steps: tuple[RequestStep, ...] = ()

    @property
    def ends(self) -> tuple[Spot | None, Spot | None]:
        start, end = _spot(self.start, self.start_index), _spot(self.end, self.end_index)
        return None if start == (None, None) else start, None if end == (None, None) else end

    @property
    def pace(self) -> int:
        """The hundredths of a second that it takes for each second of a matrix."""
        return int(1 / self.speed_factor * 100 + 0.5)

    @property
    def hourly(self) -> int:
        """The hundredths that each hour of a matrix costs."""
        return int(1 / self.speed_factor * 100 * self.costs.per_hour + 0.5)


class Matrices(RequestPart):
    durations: Matrix = None
    distances: Matrix = None
    costs: Matrix = None


class Task(NamedTuple):
    """A job, or one end of a shipment. A pickup is followed by its delivery."""

    type: str
    call: RequestTask
    delivery: tuple[int, ...]
    pickup: tuple[int, ...]
    skills: frozenset[int]
    priority: int

    @property
    def name(self) -> str:
        return f"{self.type} {self.call.id}"

    @property
    def spot(self) -> Spot:
        return _spot(self.call.location, self.call.location_index)

    def setup(self, vehicle: RequestVehicle) -> int:
        return self.call.setup_per_type.get(vehicle.type, self.call.setup)

    def service(self, vehicle: RequestVehicle) -> int:
        return self.call.service_per_type.get(vehicle.type, self.call.service)


class VroomRequest(RequestPart):
    vehicles: tuple[RequestVehicle, ...] = Field(min_length=1)
    jobs: tuple[RequestJob, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    matrices: Annotated[dict[str, Matrices], BeforeValidator(_without_nulls)] = {}
    matrix: Matrix = None

    @whole(mode="after")
    def _with_default_profile(self) -> Self:
        for vehicle in self.vehicles if "" not in self.matrices else ():
            vehicle.profile = vehicle.profile or "car"
        if self.matrix is not None and not self.matrices:
            self.matrices = {"car": Matrices.model_construct(durations=self.matrix)}
        return self

    @cached_property
    def nothing(self) -> tuple[int, ...]:
        """An amount that is not given. The first vehicle says how many units there are."""
        return (0,) * len(self.vehicles[0].capacity or ())

    @cached_property
    def tasks(self) -> list[Task]:
        none, tasks = self.nothing, []
        for job in self.jobs:
            delivery = job.amount if job.delivery is None and job.pickup is None else job.delivery
            tasks.append(Task("job", job, delivery or none, job.pickup or none, job.skills, job.priority))
        for each in self.shipments:
            tasks.append(Task("pickup", each.pickup, none, each.amount or none, each.skills, each.priority))
            tasks.append(
                Task("delivery", each.delivery, each.amount or none, none, each.skills, each.priority)
            )
        return tasks

    @cached_property
    def has_clock(self) -> bool:
        shifts = any(v.breaks or v.time_window != ALWAYS[0] for v in self.vehicles)
        return shifts or any(task.call.time_windows != ALWAYS for task in self.tasks)

    @cached_property
    def numbers(self) -> dict[tuple[str, int | None], int]:
        """The task that a step's type and id stand for."""
        return {(task.type, task.call.id): number for number, task in enumerate(self.tasks)}

    @cached_property
    def spots(self) -> list[tuple[str, Spot]]:
        """Every place that is given, with its name. The first is a depot."""
        ends = [
            (f"the {word} of vehicle {vehicle.id}", spot)
            for vehicle in self.vehicles
            for word, spot in zip(("start", "end"), vehicle.ends, strict=True)
            if spot
        ]
        return [*ends, *((task.name, task.spot) for task in self.tasks)]


def read_request(given: object, *, has_map: bool = False) -> VroomRequest:
    """Raises one InputError that names what is at fault."""
    if not isinstance(given, Mapping):
        raise InputError("The request must be a JSON object, with vehicles and jobs or shipments.")
    try:
        request = VroomRequest.model_validate(given)
        if not (given.get("matrices") or (has_map and all(spot.location for _, spot in request.spots))):
            _lend_older_matrix(request)
        faults = [*_of_ids(request), *_of_amounts(request), *_of_places(request), *_of_steps(request)]
    except ValidationError as error:
        faults = [
            f"{_path(fault['loc'])}: {fault['msg'].removeprefix('Value error, ')}".replace("Tuple", "List")
            for fault in error.errors()
            if fault["type"] != "too_short"
            or not fault["input"]
            or fault["loc"][-1] in ("location", "start", "end")
        ]
    if faults:
        more = [f"and {len(faults) - _MOST_FAULTS} more"] * (len(faults) > _MOST_FAULTS)
        raise InputError(listing("Invalid request:", [*faults[:_MOST_FAULTS], *more]))
    return request


def _lend_older_matrix(request: VroomRequest) -> None:
    """It is for `car`. openrouteservice's client sends it with another profile, and has no other key."""
    profile, *others = {vehicle.profile for vehicle in request.vehicles}
    indexed = all(spot.location_index is not None for _, spot in request.spots)
    if "car" in request.matrices and indexed and not others:
        request.matrices = {profile: request.matrices["car"]}


def _path(steps: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")


def _repeated(names: list[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _of_ids(request: VroomRequest) -> Iterator[str]:
    if not request.tasks:
        yield "there are no jobs and no shipments"
    names = [task.name for task in request.tasks]
    for number, vehicle in enumerate(request.vehicles):
        breaks = _repeated([f"break {rest.id}" for rest in vehicle.breaks])
        yield from (f"vehicles[{number}]: duplicate id of {name}" for name in breaks)
    yield from (f"duplicate id of {name}" for name in _repeated(names))


def _of_amounts(request: VroomRequest) -> Iterator[str]:
    amounts = [(f"the capacity of vehicle {v.id}", v.capacity) for v in request.vehicles]
    amounts += [(f"the max_load of break {b.id}", b.max_load) for v in request.vehicles for b in v.breaks]
    amounts += [
        (f"an amount of {t.name}", amount) for t in request.tasks for amount in (t.delivery, t.pickup)
    ]
    units = len(request.nothing)
    for name, amount in amounts:
        if amount is not None and len(amount) != units:
            yield f"{name} has length {len(amount)}, and the first vehicle's capacity has length {units}"


def _of_places(request: VroomRequest) -> Iterator[str]:
    sizes = []
    for vehicle in request.vehicles:
        own, costs = request.matrices.get(vehicle.profile, Matrices()), vehicle.costs
        sizes += [len(matrix) for matrix in (own.durations, own.distances, own.costs) if matrix is not None]
        if vehicle.ends == (None, None):
            yield f"vehicle {vehicle.id} has neither a start nor an end"
        if own.costs is not None and (costs.per_hour, costs.per_km) != (PER_HOUR, 0):
            yield f"vehicle {vehicle.id} has a per_hour or per_km, and its profile has a matrix of costs"
    if request.matrices and not sizes and not all(spot.location for _, spot in request.spots):
        used = some_of(sorted({repr(vehicle.profile) for vehicle in request.vehicles}))
        yield f"the matrices are for {some_of([*map(repr, request.matrices)])}, and the vehicles have {used}"
    for name, (location, index) in request.spots:
        if not sizes and location is None:
            yield f"{name} has no location, and no vehicle's profile has matrices"
        elif sizes and index is None:
            yield f"{name} has no location_index (or start_index, end_index), which matrices need"
        elif sizes and index is not None and index >= min(sizes):
            yield f"{name} has the index {index}, and a matrix has only {min(sizes)} rows"


def _of_steps(request: VroomRequest) -> Iterator[str]:
    names = []
    for number, vehicle in enumerate(request.vehicles):
        for at, step in enumerate(vehicle.steps):
            path, name = f"vehicles[{number}].steps[{at}]", f"{step.type} {step.id}"
            if step.type in ("start", "end"):
                if at != (0 if step.type == "start" else len(vehicle.steps) - 1):
                    yield f"{path}: the {step.type} is out of place"
            elif step.id is None:
                yield f"{path}: it has no id"
            elif step.type == "break" and any(rest.id == step.id for rest in vehicle.breaks):
                names.append(f"{name} of vehicles[{number}]")
            elif (step.type, step.id) in request.numbers:
                names.append(name)
            else:
                yield f"{path}: there is no {name}"
    yield from (f"{name} is in the steps more than once" for name in _repeated(names))

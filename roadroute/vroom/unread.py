"""Warnings of what a request says to no effect. VROOM passes over the same in silence."""

from collections.abc import Iterator, Mapping

import numpy as np

from roadroute.errors import some_of
from roadroute.vroom.request import ALWAYS, Matrices, RequestPart, VroomRequest
from roadroute.vroom.travel import NO_WAY, Travel

_MOST_KEYS = 20
_IDLE_OPTIONS = ("t", "x")  # as their flags are, which vroom-express always passes


def unread(request: VroomRequest, travel: Travel, flags: Mapping[str, bool]) -> Iterator[str]:
    """``flags`` says whether each of ``g``, ``c`` and ``l`` is in force."""
    keys = list(dict.fromkeys(_keys(request, flags)))
    yield from (f"The key {key} has no effect." for key in keys[:_MOST_KEYS])
    if keys[_MOST_KEYS:]:
        yield f"Nor have {len(keys) - _MOST_KEYS:,} more keys."
    yield from _of_matrices(request)
    calls, fleet = [task.call for task in request.tasks], request.vehicles
    types = {name for call in calls for name in (*call.setup_per_type, *call.service_per_type)}
    if strange := sorted(map(repr, types - {vehicle.type for vehicle in fleet})):
        yield f"No vehicle has the type {some_of(strange)}, so its setup and service times have no effect."
    positions = [*(call.location for call in calls), *(at for v in fleet for at in (v.start, v.end))]
    if any(at and at[2:] for at in positions):
        yield "Only the first two numbers of a position have an effect."
    if flags["c"]:
        return
    if timed := [f"vehicle {v.id}" for v in fleet if any(step.bounds != ALWAYS[0] for step in v.steps)]:
        yield f"service_at, service_after and service_before have no effect without -c: {some_of(timed)}."
    for profile, tables in travel.tables.items():
        if tables.barred.any():
            yield f"In the matrices of {profile}, {NO_WAY} or more was taken to mean that there is no way."


def _keys(request: VroomRequest, flags: Mapping[str, bool]) -> Iterator[str]:
    """Those that are not of the format, or that a newer one overrides."""
    yield from (key for key in _extra_keys(request, "") if key != "options")
    options = (request.model_extra or {}).get("options") or {}
    if not isinstance(options, Mapping):
        yield "options"
    else:  # they are for a server to turn into flags
        asked = (name for name, value in options.items() if value or (name == "l" and value == 0))
        yield from (f"options.{name}" for name in asked if not flags.get(name, name in _IDLE_OPTIONS))
    durations = (own.durations for own in request.matrices.values())
    if request.matrix is not None and not any(np.array_equal(own, request.matrix) for own in durations):
        yield "matrix"
    if any(job.amount and (job.delivery, job.pickup) != (None, None) for job in request.jobs):
        yield "jobs.amount"
    if not request.matrices and any(spot.location_index is not None for _, spot in request.spots):
        yield "location_index (or start_index, end_index)"


def _is_older(request: VroomRequest, own: Matrices) -> bool:
    return request.matrix is not None and own.durations is request.matrix


def _of_matrices(request: VroomRequest) -> Iterator[str]:
    profiles = list(dict.fromkeys(vehicle.profile for vehicle in request.vehicles))
    for profile, own in request.matrices.items():
        older = _is_older(request, own)
        if profile not in profiles:
            key = "matrix, which is for the profile car," if older else f"matrices.{profile}"
            yield f"The key {key} has no effect: the vehicles have the profile {some_of(profiles)}."
        elif older and profile != "car":
            yield f"The key matrix is for the profile car. For want of a map it was used for {profile}."


def _extra_keys(part: object, path: str) -> Iterator[str]:
    if isinstance(part, RequestPart):
        yield from (f"{path}{key}" for key in part.model_extra or ())
        for name in sorted(part.model_fields_set & type(part).model_fields.keys()):
            yield from _extra_keys(getattr(part, name), f"{path}{name}.")
    elif isinstance(part, tuple | dict):
        for item in part.values() if isinstance(part, dict) else part:
            if not isinstance(item, RequestPart):
                break
            yield from _extra_keys(item, path)

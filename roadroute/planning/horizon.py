"""The hours for which each vehicle's streets must be open.

Without a time to be back by they are a guess, so a plan that outlasts them is made again for longer hours.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from roadroute.clock import HOUR_S
from roadroute.geo.sphere import distance_m
from roadroute.loading import StreetMap
from roadroute.planning.narrowing.nearest import SEARCHES_PER_S
from roadroute.planning.networks import Hours, Networks, RoadRules, load_networks, rules_of
from roadroute.planning.placing import Job
from roadroute.planning.plan import Plan
from roadroute.progress import Listener, Progress
from roadroute.streets.rules.hours import Period

Answer = TypeVar("Answer", bound=Plan | Exception)

_FEW_STOPS = 15  # so few are soon planned again, which leaves no reason to guess long
_CROW_KMH = {"walk": 4, "bike": 11}
_MOTOR_CROW_KMH = 20
_ALLOWANCE = 1.5
_SHIFT_S = 10 * HOUR_S
_KEPT_BACK, _LEAST_SHARE = 0.25, 0.1  # of the time limit, for planning again


def first_hours(job: Job) -> Hours:
    """Each vehicle's shift. One with no end lasts until the work should be done."""
    fleet, date = job.request.vehicles, job.request.settings.date
    likely_s = _likely_end_s(job) if any(v.return_by_s == math.inf for v in fleet) else 0.0
    return tuple(
        Period(date, v.depart_s, v.return_by_s if v.return_by_s < math.inf else likely_s) for v in fleet
    )


def plan_in_hours(
    streets: StreetMap,
    jobs: Sequence[Job],
    solve: Callable[[Networks, Sequence[Job]], Sequence[Answer]],
    listener: Listener,
    *,
    proving: bool = True,
) -> list[tuple[Answer, Networks]]:
    """Each job's answer, and the networks that it holds on. All the jobs have one fleet and time limit."""
    done: dict[int, tuple[Answer, Networks]] = {}
    pending = {number: first_hours(job) for number, job in enumerate(jobs)}
    limit_s, spent_s = jobs[0].request.settings.time_limit, [0.0] * len(jobs)

    def rules(number: int, hours: Hours) -> tuple[RoadRules, ...]:
        return rules_of(streets, jobs[number].request, hours, listener)

    def differ(number: int, hours: Hours, longer: Hours) -> bool:
        count = len(hours)  # the rest are only for the proof
        return longer != hours and rules(number, longer)[:count] != rules(number, hours)[:count]

    def timed(number: int, hours: Hours) -> Job:
        job = jobs[number]
        request, left_s = job.request, max(limit_s - spent_s[number], _LEAST_SHARE * limit_s)
        guessed = {p.end_s for p, v in zip(hours, request.vehicles, strict=True) if v.return_by_s == math.inf}
        if differ(number, hours, _longer(hours, {end_s: end_s for end_s in guessed}, 2)):
            paths_s = 2 * len(request.stops) / SEARCHES_PER_S  # cheapest and quickest, for a second plan
            left_s *= 1 - max(_KEPT_BACK, min(paths_s / left_s, 0.5))
        if left_s == limit_s:
            return job
        settings = request.settings.model_copy(update={"time_limit": left_s})
        return replace(job, request=replace(request, settings=settings))

    while pending:
        keys = {number: rules(number, hours) for number, hours in pending.items()}
        first = next(iter(pending))
        networks = load_networks(streets, jobs[first].request, listener, pending[first], proving=proving)
        alike = {number: pending.pop(number) for number, key in keys.items() if key == keys[first]}
        began = time.monotonic()
        answers = solve(networks, [timed(number, hours) for number, hours in alike.items()])
        for (number, hours), answer in zip(alike.items(), answers, strict=True):
            done[number] = answer, networks
            overrun = _overrun(hours, answer) if isinstance(answer, Plan) else {}
            if differ(number, hours, _longer(hours, overrun, 1)):
                listener(Progress("Planning again, as some streets change their rules before the plan ends"))
                few = len(jobs[number].request.stops) <= _FEW_STOPS
                pending[number] = _longer(hours, overrun, 1 if few else 1.2)
                spent_s[number] += (time.monotonic() - began) / len(alike)
    return [done[number] for number in range(len(jobs))]


def _overrun(hours: Hours, plan: Plan) -> dict[float, float]:
    """For each end of the vehicles' hours that a route goes past, the last such finish."""
    finishes = sorted((route.finish_s, hours[route.vehicle - 1].end_s) for route in plan.routes)
    return {end_s: finish_s for finish_s, end_s in finishes if finish_s > end_s}


def _longer(hours: Hours, ends: Mapping[float, float], factor: float) -> Hours:
    """With some ends moved, and those hours stretched. Vehicles whose hours ended together still do."""
    begin_s = min(period.begin_s for period in hours)
    moved = {end_s: begin_s + factor * (new_s - begin_s) for end_s, new_s in ends.items()}
    return tuple(period._replace(end_s=moved.get(period.end_s, period.end_s)) for period in hours)


def _likely_end_s(job: Job) -> float:
    request, fleet = job.request, job.request.vehicles
    kmh = min(_CROW_KMH.get(vehicle.mode, _MOTOR_CROW_KMH) for vehicle in fleet)
    service_s = [60 * (request.settings.service if s.service is None else s.service) for s in request.stops]
    work_s = sum(service_s) + 3.6 * _crow_tour_m(job) / kmh
    leave_s = max(vehicle.depart_s for vehicle in fleet)
    opens_s = [
        windows[0][0] + own_s for windows, own_s in zip(request.windows, service_s, strict=True) if windows
    ]
    if len(request.stops) <= _FEW_STOPS:
        return max([leave_s + work_s / len(fleet), *opens_s])
    # The least distance may leave all the work to one vehicle, but hardly for more than a shift.
    duty_s = min(_ALLOWANCE * work_s, max(_SHIFT_S, _ALLOWANCE * work_s / len(fleet)))
    duty_s = min(duty_s, max(vehicle.max_duty_s for vehicle in fleet))
    return max([leave_s + duty_s, *(each + duty_s / 4 for each in opens_s)])


def _crow_tour_m(job: Job) -> float:
    """The length of a tour that always goes on to the nearest point, as the crow flies."""
    lat, lon = np.array([(at.lat, at.lon) for at in job.locations]).T
    left, here, total_m = np.arange(1, len(lat)), 0, 0.0
    while len(left):
        away_m = distance_m(lat[left], lon[left], lat[here], lon[here])
        here, left, total_m = left[away_m.argmin()], np.delete(left, away_m.argmin()), total_m + away_m.min()
    return total_m + float(distance_m(lat[here], lon[here], lat[0], lon[0]))

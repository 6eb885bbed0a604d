"""Many stop lists on one network. Reading and geocoding stay here; only the solving goes to workers."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

from roadroute.errors import InputError, RoadrouteError
from roadroute.geo.location import Location
from roadroute.loading import StreetMap, open_streets
from roadroute.planning.batch.workers import run_jobs
from roadroute.planning.horizon import plan_in_hours
from roadroute.planning.pipeline import cover, with_streets
from roadroute.planning.placing import Job, locate
from roadroute.planning.plan import Plan
from roadroute.planning.requests.orders import default_setup
from roadroute.planning.requests.request import make_request
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from roadroute.stops.vehicles.reading import default_vehicle


def make_plans(
    place: Any, stop_lists: Sequence[Any], settings: Settings, executor: Executor | None
) -> list[Plan | Exception]:
    default_vehicle(settings)  # a setting at fault is no one list's error
    default_setup(settings)
    streets = open_streets(place, settings, silent)
    answers: dict[int, Plan | Exception] = {}
    jobs: dict[int, Job] = {}
    for number, stops in enumerate(stop_lists):
        try:
            request = make_request(read_stops(stops, settings), settings)
            jobs[number] = locate(streets, request, silent)
        except RoadrouteError as error:
            answers[number] = error

    refused = _too_far(streets, jobs, settings)
    answers.update(refused)
    jobs = {number: job for number, job in jobs.items() if number not in refused}
    if jobs:
        covering, covered = cover(streets, list(jobs.values()), silent)
        planned = plan_in_hours(covering, covered, partial(run_jobs, executor=executor), silent)
        for number, (found, networks) in zip(jobs, planned, strict=True):
            if isinstance(found, Plan):
                found = with_streets(found, jobs[number].request, streets, networks)
            answers[number] = found
    return [answers[number] for number in range(len(stop_lists))]


def _too_far(streets: StreetMap, jobs: dict[int, Job], settings: Settings) -> dict[int, InputError]:
    """Grow the area list by list, so that one stray stop refuses only its own list."""
    refused = {}
    accepted: list[Location] = []
    for number, job in jobs.items():
        try:
            streets.covering([*accepted, *job.locations], settings, silent)
            accepted += job.locations
        except InputError as error:
            refused[number] = error
    return refused

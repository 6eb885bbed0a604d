"""The pipeline, from a place and a stop list to a plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadroute.errors import InfeasibleError, SolverError
from roadroute.loading import TOO_NARROW, StreetMap, open_streets
from roadroute.planning.assemble import assemble
from roadroute.planning.backdrop import Backdrop
from roadroute.planning.horizon import first_hours, plan_in_hours
from roadroute.planning.narrowing.solving import StatedJob, solve
from roadroute.planning.networks import Networks, load_networks
from roadroute.planning.placing import Job, locate
from roadroute.planning.plan import Plan
from roadroute.planning.replanning.comparing import with_changes
from roadroute.planning.replanning.history import with_history
from roadroute.planning.requests.request import Request
from roadroute.progress import Listener, Progress, silent
from roadroute.report.saving import check_outputs
from roadroute.steiner.run import Run

_TRY_DAY = "To serve what fits, and learn why the rest does not, use roadroute day (in Python, plan_day)."


def make_plan(place: Any, request: Request, listener: Listener, outputs: Sequence[Path]) -> Plan:
    """Everything that can be checked without the network is checked first, ``outputs`` included."""
    streets = open_streets(place, request.settings, listener)
    check_outputs(outputs, input_files(request, streets))
    covering, (job,) = cover(streets, [locate(streets, request, listener)], listener)
    ((plan, networks),) = plan_in_hours(
        covering, [job], lambda networks, jobs: [plan_on(networks, jobs[0], listener)], listener
    )
    return with_streets(plan, request, streets, networks)


def locate_with_networks(streets: StreetMap, request: Request, listener: Listener) -> tuple[Job, Networks]:
    covering, (job,) = cover(streets, [locate(streets, request, listener)], listener)
    return job, load_networks(covering, request, listener, first_hours(job), proving=False)


def cover(streets: StreetMap, jobs: Sequence[Job], listener: Listener) -> tuple[StreetMap, list[Job]]:
    """A map that is wide enough for jobs of one fleet, and the jobs with any warning that it is not."""
    jobs = [with_history(job) for job in jobs]
    request, hours = jobs[0].request, first_hours(jobs[0])
    covering, doubts = streets.wide_enough(
        [at for job in jobs for at in job.locations],
        lambda area: set(load_networks(area, request, listener, hours, proving=False).usable),
        request.settings,
        listener,
    )
    clipped = any(doubt.startswith(TOO_NARROW) for doubt in doubts)
    requests = (replace(j.request, warnings=(*j.request.warnings, *doubts), clipped=clipped) for j in jobs)
    return covering, [replace(job, request=own) for job, own in zip(jobs, requests, strict=True)]


def plan_on(
    networks: Networks, job: Job, listener: Listener = silent, starting: Callable[[Run], None] | None = None
) -> Plan:
    """The part that needs no file and no service, and so can run on any worker.

    ``starting`` is handed the run, by which another thread can interrupt it.
    """
    listener(Progress("Putting the stops on the streets"))
    stated = StatedJob.of(networks, job)
    job, roads = stated.job, stated.roads
    request, settings = job.request, job.request.settings

    listener(Progress("Solving"))
    run = Run(settings.time_limit, settings.solver, settings.reduce, listener)
    if starting:
        starting(run)
    way_out = [] if settings.best_effort else [_TRY_DAY]
    try:
        result, narrowed, exhausted = solve(stated, run)
    except InfeasibleError as error:  # a doubtful match or the depot's hours may be the cause
        raise InfeasibleError("\n".join([str(error), *request.warnings, *roads.warnings, *way_out])) from None
    except SolverError as error:
        if way_out and any(stop.label in str(error) for stop in request.stops):  # it names stops left over
            raise SolverError("\n".join([str(error), *request.warnings, _TRY_DAY])) from None
        raise SolverError("\n".join([str(error), *request.warnings])) from error
    plan = assemble(request, job.locations, roads, stated.problem, result, run)
    plan = replace(plan, solving=replace(plan.solving, narrowed=narrowed, exhausted=exhausted))
    return with_changes(plan, request, result)


def with_streets(plan: Plan, request: Request, streets: StreetMap, networks: Networks) -> Plan:
    """Add what is too large to send back from a worker, or not known to it."""
    presentation = replace(
        plan.presentation,
        place=streets.name,
        backdrop=Backdrop.of(streets, networks.usable[0], request.settings, plan),
        inputs=input_files(request, streets),
    )
    return replace(plan, presentation=presentation)


def input_files(request: Request, streets: StreetMap) -> tuple[Path, ...]:
    return tuple(path.expanduser().absolute() for path in (*request.files, streets.path) if path is not None)

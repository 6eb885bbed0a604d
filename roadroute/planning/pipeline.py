"""The pipeline, from a place and a stop list to a plan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadroute.errors import InfeasibleError
from roadroute.loading import Streets, open_streets
from roadroute.osm.location import Location
from roadroute.planning.assemble import input_order_cost, list_skipped, make_trip
from roadroute.planning.backdrop import Backdrop
from roadroute.planning.brief import Brief, make_brief
from roadroute.planning.formulate import formulate
from roadroute.progress import Listener, Progress, silent
from roadroute.report.itinerary import Site
from roadroute.report.plan import Plan
from roadroute.report.saving import check_outputs
from roadroute.settings import Settings
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.run import Run
from roadroute.stops.stop import Stop, StopList
from roadroute.streets.network import Network
from roadroute.streets.roads import Roads, attach


def make_plan(
    place: Any, stop_list: StopList, settings: Settings, listener: Listener, outputs: Sequence[Path]
) -> Plan:
    """Everything that can be checked without the network is checked first, ``outputs`` included."""
    brief = make_brief(stop_list, settings)
    streets = open_streets(place, settings, listener)
    check_outputs(outputs, input_files(brief, streets))
    locations, network = locate(streets, brief.points, settings, listener)
    return with_streets(plan_on(network, brief, locations, settings, listener), brief, streets, network)


def locate(
    streets: Streets, points: Sequence[Stop], settings: Settings, listener: Listener
) -> tuple[list[Location], Network]:
    """Where the points are, and a network that covers them."""
    locations = streets._locate(points, settings, listener)
    return locations, streets._covering(locations, settings, listener)._network(settings, listener)


def put_on_streets(
    network: Network, points: Sequence[Stop], locations: Sequence[Location], settings: Settings
) -> tuple[Roads, list[str]]:
    """The graph that joins the points, and what is doubtful about where they are."""
    roads = attach(network, locations, [point.label for point in points], settings)
    pairs = zip(points, locations, strict=True)
    doubts = [f"{point.label}: {location.warning}" for point, location in pairs if location.warning]
    return roads, [*doubts, *roads.warnings]


def plan_on(
    network: Network,
    brief: Brief,
    locations: Sequence[Location],
    settings: Settings,
    listener: Listener = silent,
) -> Plan:
    """The part that needs no file and no service, and so can run on any worker."""
    listener(Progress("Putting the stops on the streets"))
    roads, doubts = put_on_streets(network, brief.points, locations, settings)
    problem = formulate(brief, roads, settings)

    listener(Progress("Solving"))
    run = Run(settings.time_limit, settings.solver, settings.reduce, listener)
    try:
        result = solve_problem(problem, settings.model, run)
    except InfeasibleError as error:  # a doubtful match or the depot's hours may be the cause
        raise InfeasibleError("\n".join([str(error), *brief.warnings, *doubts])) from None

    sites = [Site(*parts) for parts in zip(brief.points, locations, roads.snaps, strict=True)]
    replays = sorted(result.replays, key=lambda done: done.route.vehicle)
    used = {done.route.vehicle for done in replays}
    return Plan(
        status=result.status,
        model=result.model,
        solver=result.solver,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        warnings=(*brief.warnings, *doubts, *run.flags.warnings),
        _trips=tuple(make_trip(brief, sites, roads, done) for done in replays),
        _skipped=list_skipped(brief, sites, problem, result),
        _place="",
        _mode=settings.mode,
        _minimize=brief.measure,
        _goal=problem.goal,
        _cost=result.cost,
        _prizes=result.prizes,
        _stop_list=brief.stop_list,
        _input_order_cost=input_order_cost(problem, result),
        _size_before=result.size_before,
        _size_after=result.size_after,
        _bundled_licence=run.flags.bundled_licence,
        _interrupted=run.flags.interrupted,
        _fleet=brief.fleet,
        _unused_vehicles=tuple(crew.name for number, crew in enumerate(brief.crews) if number not in used),
        _output=settings,
    )


def with_streets(plan: Plan, brief: Brief, streets: Streets, network: Network) -> Plan:
    """Add what is too large to send back from a worker, or not known to it."""
    backdrop = Backdrop(network, plan._trips, plan._skipped)
    return replace(plan, _place=streets.name, _backdrop=backdrop, _inputs=input_files(brief, streets))


def input_files(brief: Brief, streets: Streets) -> tuple[Path, ...]:
    return tuple(path.absolute() for path in (*brief.files, streets._path) if path is not None)

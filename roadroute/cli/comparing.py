"""``roadroute compare``: the models side by side."""

from pathlib import Path
from typing import Any

from rich.console import Console

from roadroute.cli.comparison_report import FORMATS, print_comparison, save_comparison
from roadroute.cli.invocation import Invocation, print_json, read_flags
from roadroute.cli.planning import listed_stops
from roadroute.cli.solving import instance_problem
from roadroute.cli.status import showing_progress
from roadroute.cli.streams import echo
from roadroute.errors import InputError
from roadroute.files import check_outputs
from roadroute.loading import open_streets
from roadroute.planning.formulate import formulate
from roadroute.planning.pipeline import input_files, locate_with_networks
from roadroute.planning.placing import put_on_streets
from roadroute.planning.requests.request import make_request, refuse_day_rules
from roadroute.progress import Listener
from roadroute.report.wording import one_line
from roadroute.steiner.compare import compare
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run

_FOR_INSTANCES = {"solver", "time_limit", "reduce", "budget", "capacity", "vehicles", "end", "offline"}


def run_compare(source: str, stops: str | None, flags: dict[str, Any]) -> None:
    models = [name.strip().lower() for names in flags.pop("model") for name in names.split(",")]
    call = read_flags(flags)
    with showing_progress() as listener:
        on_streets = stops is not None or call.extra_stops
        problem, warnings = _streets(source, stops, call, listener) if on_streets else _instance(source, call)
        run = Run(call.settings.time_limit, call.settings.solver, call.settings.reduce, listener)
        comparison = compare(problem, models or None, run)
    for path in call.outputs:
        save_comparison(comparison, path)
    if call.as_json:
        print_json(comparison.to_dict() | {"warnings": warnings})
        return
    print_comparison(comparison, Console())
    for warning in warnings:
        echo(f"Warning: {one_line(warning)}")
    if call.outputs:
        echo(f"Saved {', '.join(map(str, call.outputs))}")


def _instance(file: str, call: Invocation) -> tuple[Problem, list[str]]:
    if idle := sorted(call.flagged - _FOR_INSTANCES):
        raise InputError(f"{', '.join(idle)}: these apply to a place with stops, not to a benchmark file.")
    check_outputs(call.outputs, [Path(file)], FORMATS)
    instance, problem = instance_problem(file, call)
    return problem, list(instance.warnings)


def _streets(
    place: str, stops: str | None, call: Invocation, listener: Listener
) -> tuple[Problem, list[str]]:
    settings = call.settings
    request = make_request(listed_stops(stops, call), settings)
    refuse_day_rules(request, "The models that are compared")
    streets = open_streets(place, settings, listener)
    check_outputs(call.outputs, input_files(request, streets), FORMATS)
    job, networks = locate_with_networks(streets, request, listener)
    _, roads = put_on_streets(networks.usable, job)
    return formulate(request, roads), [*request.warnings, *roads.warnings]

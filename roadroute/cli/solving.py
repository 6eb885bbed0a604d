"""``roadroute solve``: a benchmark instance, with no map."""

import json
from pathlib import Path
from typing import Any

from roadroute.abstract.solution import make_solution
from roadroute.cli.invocation import Invocation, print_json, read_flags
from roadroute.cli.status import showing_progress
from roadroute.cli.streams import echo
from roadroute.files import check_outputs, write_together
from roadroute.instances import InstanceFile, read_instance
from roadroute.instances.overrides import overridden
from roadroute.report.summary import LICENCE, describe_size
from roadroute.settings.tour import TourSettings
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.outcome import RELOAD
from roadroute.steiner.problem import Problem
from roadroute.steiner.result import Result
from roadroute.steiner.run import Run


def instance_problem(file: str, call: Invocation) -> tuple[InstanceFile, Problem]:
    """Only flags override the file: a settings file's limits are meant for real streets."""
    instance = read_instance(Path(file))
    flagged = {name: getattr(call.settings, name) for name in call.flagged & TourSettings.model_fields.keys()}
    return instance, overridden(instance, TourSettings.model_construct(**flagged))


def run_solve(file: str, flags: dict[str, Any]) -> None:
    call = read_flags(flags)
    check_outputs(call.outputs, [file], [".json"])
    instance, problem = instance_problem(file, call)
    with showing_progress() as listener:
        run = Run(call.settings.time_limit, call.settings.solver, call.settings.reduce, listener)
        run.flags.warnings += instance.warnings
        result = solve_problem(problem, call.settings.model, run)
    answer = make_solution(result, problem, instance.labels, run.flags).to_dict()
    write_together(dict.fromkeys(call.outputs, json.dumps(answer).encode()))
    if call.as_json:
        print_json(answer)
        return
    for line in [*_summary(instance, problem, result, answer), *[LICENCE] * run.flags.bundled_licence]:
        echo(line)


def _summary(instance: InstanceFile, problem: Problem, result: Result, answer: dict[str, Any]) -> list[str]:
    lines = []
    for route, done in zip(answer["routes"], result.replays, strict=True):
        heading = f"Vehicle {route['vehicle']}" if problem.vehicles else "Walk"
        reloads = {visit.position for visit in done.route.visits if visit.customer == RELOAD}
        walk = (f"{node} (reload)" if at in reloads else str(node) for at, node in enumerate(route["walk"]))
        lines.append(f"{heading}: {' '.join(walk)}")
    if answer["skipped"]:
        lines.append(f"Skipped: {' '.join(map(str, answer['skipped']))}")
    lines += [f"Warning: {warning}" for warning in answer["warnings"]]
    if result.status == "optimal":
        verdict = "proven optimal"
    elif result.bound is None:
        verdict = "feasible, with no bound"
    else:
        verdict = f"feasible, bound {result.bound:.10g}, gap {result.gap:.2%}"
    cost = "" if problem.goal == "cost" else f" at a cost of {result.cost:.10g}"
    lines.append(f"{instance.name}: {problem.goal} {result.objective:.10g}{cost}, {verdict}")
    lines.append(f"Model {result.model}, solver {result.solver}.")
    for stage, size in (answer["model_size"] or {}).items():
        if size:
            lines.append(f"Model {stage} reduction: {describe_size(size)}.")
    return lines

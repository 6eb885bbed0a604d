"""From a request to its answer."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from roadroute.errors import InputError
from roadroute.settings import Settings
from roadroute.steiner.audit import Audited, audit
from roadroute.steiner.checker import Replay, WrongAnswer
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Former, Problem
from roadroute.steiner.result import relative_gap
from roadroute.steiner.run import Run
from roadroute.vroom.answer import Json, route_answer, whole_answer
from roadroute.vroom.formulate import formulate
from roadroute.vroom.request import Request, Step, read_request, unread_keys
from roadroute.vroom.travel import Travel

_LEAST_S, _S_PER_TASK, _MOST_S = 1.0, 0.05, 300.0  # without a time limit


def answer_request(given: object, place: Any, settings: Settings, *, geometry: bool, check: bool) -> Json:
    """Solve the request, or with ``check`` time its vehicles' steps."""
    moments = [time.monotonic()]
    request = read_request(given)
    travel = Travel(request, place, settings, geometry)
    warnings = [*(f"The key {key} has no effect." for key in unread_keys(request)), *travel.warnings]
    moments.append(time.monotonic())
    problem = formulate(request, travel)
    audited = audit_steps(request, problem)
    if check:
        plan = [(v, list(v.steps)) for v in request.vehicles if {s.type for s in v.steps} - {"start", "end"}]
        slack = None
    else:
        usual = min(_LEAST_S + _S_PER_TASK * len(request.tasks), _MOST_S)
        run = Run(
            settings.time_limit if "time_limit" in settings.model_fields_set else usual, settings.solver
        )
        replays, slack = _solve(problem, audited, run)
        plan = [(request.vehicles[done.route.vehicle], list(_steps(request, done))) for done in replays]
        warnings += run.flags.warnings
    moments.append(time.monotonic())
    routes = [
        route_answer(request, travel, vehicle, steps, audited.violations, geometry) for vehicle, steps in plan
    ]
    answer = whole_answer(request, travel, routes)
    summary = answer["summary"]
    if not check and summary["violations"]:
        raise WrongAnswer(f"the plan has violations: {summary['violations']}")
    spans = (round(1000 * (end - begin)) for begin, end in pairwise([*moments, time.monotonic()]))
    summary["computing_times"] = dict(zip(("loading", "solving", "routing"), spans, strict=True))
    bound = None if slack is None else max(0, math.floor(summary["cost"] - slack))
    summary |= {"bound": bound, "gap": relative_gap(summary["cost"], bound)}
    return answer | ({"warnings": list(dict.fromkeys(warnings))} if warnings else {})


def audit_steps(request: Request, problem: Problem) -> Audited:
    """The vehicles' steps as routes, with breaks wherever they fit."""
    orders = {
        number: [
            request.numbers[key] for step in vehicle.steps if (key := (step.type, step.id)) in request.numbers
        ]
        for number, vehicle in enumerate(request.vehicles)
    }
    return audit(problem, orders) if any(orders.values()) else Audited((), ())


def _solve(problem: Problem, given: Audited, run: Run) -> tuple[Sequence[Replay], float | None]:
    """Routes no worse than those given, and by how much their cost may exceed the least."""
    for broken in given.violations[:1]:
        vehicle = problem.vehicles[broken.vehicle or 0].name
        at = "" if broken.customer is None else f" at {problem.label(broken.customer)}"
        raise InputError(f"Infeasible route for vehicle {vehicle}{at}. Check its steps with -c to see why.")

    def rank(replays: Sequence[Replay]) -> tuple[float, int, float]:
        served = [problem.customers[service.customer] for done in replays for service in done.services]
        return (
            -sum(customer.priority for customer in served),
            -len(served),
            sum(done.cost for done in replays),
        )

    formers = {
        service.customer: Former(done.route.vehicle, place)
        for done in given.replays
        for place, service in enumerate(done.services)
    }
    customers = tuple(replace(c, former=formers.get(index)) for index, c in enumerate(problem.customers))
    result = solve_problem(replace(problem, customers=customers), "auto", run)
    best = min(result.replays, given.replays, key=rank)
    if result.bound is None or rank(best)[:2] != rank(result.replays)[:2]:
        return best, None
    return best, max(rank(best)[2] - result.bound, 0.0) * (result.status != "optimal")


def _steps(request: Request, done: Replay) -> Iterator[Step]:
    rests = list(zip(request.vehicles[done.route.vehicle].breaks, done.breaks, strict=True))
    tasks = [request.tasks[service.customer] for service in done.services]
    for leg, task in enumerate([*tasks, None]):
        yield from (Step(type="break", id=rest.id) for rest, taken in rests if taken.leg == leg)
        if task:
            yield Step.model_validate({"type": task.type, "id": task.call.id})

"""From a request to its answer."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from roadroute.errors import InputError, some_of
from roadroute.settings import Settings
from roadroute.steiner.audit import Audited, audit
from roadroute.steiner.checking.checker import Replay, WrongAnswer
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Former, Problem, tolerance
from roadroute.steiner.result import relative_gap
from roadroute.steiner.run import Run
from roadroute.vroom.answer import Json, route_answer, whole_answer
from roadroute.vroom.formulate import formulate
from roadroute.vroom.limits import check_limits
from roadroute.vroom.request import RequestStep, RequestVehicle, VroomRequest, read_request
from roadroute.vroom.travel import Travel
from roadroute.vroom.unread import unread

_LEAST_S, _S_PER_TASK, _MOST_S = 1.0, 0.05, 300.0  # without a time limit
_MOST_TAKEN = 10  # from a route, before it is given up

_Plan = list[tuple[RequestVehicle, list[RequestStep]]]


def answer_request(
    given: object, place: Any, settings: Settings, *, geometry: bool, check: bool, notes: Sequence[str] = ()
) -> Json:
    """Solve the request, or with ``check`` time its vehicles' steps. ``notes`` join the warnings."""
    moments, limited = [time.monotonic()], "time_limit" in settings.model_fields_set
    check_limits(given, check=check)
    request = read_request(given, has_map=place is not None)
    travel = Travel(request, place, settings, geometry)
    warnings = [*notes, *unread(request, travel, {"g": geometry, "c": check, "l": limited}), *travel.warnings]
    moments.append(time.monotonic())
    if check:
        plan = [(v, list(v.steps)) for v in request.vehicles if {s.type for s in v.steps} - {"start", "end"}]
        slack = None
    else:
        usual = min(_LEAST_S + _S_PER_TASK * len(request.tasks), _MOST_S)
        run = Run(settings.time_limit if limited else usual, settings.solver)
        try:
            plan, slack = _plan(request, travel, run, warnings)
        except MemoryError:
            raise InputError("The request is too large for the memory that there is.") from None
    moments.append(time.monotonic())
    routes = [route_answer(request, travel, vehicle, steps, geometry) for vehicle, steps in plan]
    answer = whole_answer(request, travel, routes)
    summary = answer["summary"]
    if not check and summary["violations"]:
        raise WrongAnswer(f"the plan has violations: {summary['violations']}")
    spans = (round(1000 * (end - begin)) for begin, end in pairwise([*moments, time.monotonic()]))
    summary["computing_times"] = dict(zip(("loading", "solving", "routing"), spans, strict=True))
    bound = None if slack is None else max(0, math.floor(summary["cost"] - slack))
    summary |= {"bound": bound, "gap": relative_gap(summary["cost"], bound)}
    return answer | ({"warnings": list(dict.fromkeys(warnings))} if warnings else {})


def _plan(request: VroomRequest, travel: Travel, run: Run, warnings: list[str]) -> tuple[_Plan, float | None]:
    """The steps of each vehicle that is used, and by how much their cost may exceed the least."""
    stated = formulate(request, travel)
    given = audit_steps(request, stated.problem)
    replays, slack = _solve(stated.problem, given, run)
    warnings += [*stated.warnings, *run.flags.warnings]
    plan = [(request.vehicles[done.route.vehicle], list(_steps(request, done))) for done in replays]
    kept = [(v, _within_limits(request, travel, v, steps)) for v, steps in plan] if stated.coarse else plan
    if cut := [
        f"vehicle {v.id}" for (v, old), (_, new) in zip(plan, kept, strict=True) if len(new) < len(old)
    ]:
        warnings.append(f"Tasks were taken from {some_of(cut)} to keep a limit too large to plan by exactly.")
    return [(v, steps) for v, steps in kept if steps], None if cut or stated.narrowed else slack


def _within_limits(
    request: VroomRequest, travel: Travel, vehicle: RequestVehicle, steps: list[RequestStep]
) -> list[RequestStep]:
    """Without the tasks by which the solver, within its tolerance, has overrun a limit."""
    for _ in range(_MOST_TAKEN):
        numbers = [request.numbers.get((step.type, step.id)) for step in steps]
        if not (tasks := [number for number in numbers if number is not None]):
            break
        rows = route_answer(request, travel, vehicle, steps, False)["steps"]
        if (at := next((at for at, row in enumerate(rows) if row["violations"]), None)) is None:
            return steps
        last = next((number for number in numbers[:at][::-1] if number is not None), tasks[0])
        pair = last, last + {"job": 0, "pickup": 1, "delivery": -1}[request.tasks[last].type]
        steps = [step for step, number in zip(steps, numbers, strict=True) if number not in pair]
    return []


def audit_steps(request: VroomRequest, problem: Problem) -> Audited:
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
    slack = max(rank(best)[2] - result.bound, 0.0) * (result.status != "optimal")
    if result.status != "optimal" and result.skipped and min(slack, rank(best)[2]) < 1:
        return best, None  # a gap of 0 would pass for a proof that no plan serves more
    return best, max(slack, math.floor(tolerance(result.cost)))


def _steps(request: VroomRequest, done: Replay) -> Iterator[RequestStep]:
    breaks = request.vehicles[done.route.vehicle].breaks
    tasks = [request.tasks[service.customer] for service in done.services]
    for leg, task in enumerate([*tasks, None]):
        yield from (
            RequestStep(type="break", id=breaks[rest.halt].id) for rest in done.breaks if rest.leg == leg
        )
        if task:
            yield RequestStep.model_validate({"type": task.type, "id": task.call.id})

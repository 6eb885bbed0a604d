"""Timing and pricing given orders on the streets: prepare once, then check any number."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadroute.errors import InfeasibleError, SolverError
from roadroute.itinerary.violation import Violation
from roadroute.loading import open_streets
from roadroute.planning.assemble import assemble, legs_on
from roadroute.planning.checking.given import Given
from roadroute.planning.checking.violations import described
from roadroute.planning.formulate import formulate
from roadroute.planning.horizon import plan_in_hours
from roadroute.planning.networks import Networks
from roadroute.planning.pipeline import cover, input_files, make_plan, with_streets
from roadroute.planning.placing import Job, locate, put_on_streets
from roadroute.planning.plan import Plan
from roadroute.progress import Listener, Progress
from roadroute.report.saving import check_outputs
from roadroute.steiner.audit import Arrivals, Audit, Orders
from roadroute.steiner.outcome import RELOAD, Omission, Outcome
from roadroute.steiner.result import conclude
from roadroute.steiner.run import Run


class Checker:
    """A job on its streets. Orders go by the places of ``request.vehicles`` and ``request.stops``.

    That request lacks the stops which a best effort could not place. A plan has no backdrop until it has
    been through `with_streets`.
    """

    def __init__(self, networks: Networks, job: Job) -> None:
        self._job, self._roads = put_on_streets(networks.usable, job)
        self.request = self._job.request
        self._problem = formulate(self.request, self._roads)
        self._audit = Audit(self._problem)
        self._legs = legs_on(self._roads)

    def check(
        self, orders: Orders, arrivals: Arrivals | None = None, reasons: Mapping[int, str] | None = None
    ) -> Plan:
        """``arrivals`` are as for an `Audit`, but after midnight. ``reasons`` are for stops in no order."""
        request, problem = self.request, self._problem
        since = {v: [time - request.origin_s for time in times] for v, times in (arrivals or {}).items()}
        replays, found = self._audit(orders, since)
        omissions = {
            index: Omission(
                "unassigned" if c.prize is None else "prize", (reasons or {}).get(index) or "in no route"
            )
            for index, c in enumerate(problem.customers)
        }
        for each in found:
            if each.rule == "unreachable" and each.customer is not None:
                omissions[each.customer] = Omission("unreachable", "its vehicle cannot reach it")
        result = conclude(problem, "given", Outcome((), None, False, omissions=omissions), replays)
        plan = assemble(
            request, self._job.locations, self._roads, problem, result, Run(), compared=False, legs=self._legs
        )
        plan = replace(plan, solving=replace(plan.solving, checked="from the flags and settings"))
        return _breaking(plan, [described(request, problem, each) for each in found])


def check_plan(
    place: Any, given: Given, listener: Listener, outputs: Sequence[Path], compare: bool = False
) -> Plan:
    """Everything that can be checked without the network is checked first, ``outputs`` included."""
    request = given.request
    streets = open_streets(place, request.settings, listener)
    check_outputs(outputs, input_files(request, streets))
    covering, (job,) = cover(streets, [locate(streets, request, listener)], listener)

    def check(networks: Networks, jobs: Sequence[Job]) -> list[Plan]:
        listener(Progress("Checking"))
        return [_as_given(Checker(networks, jobs[0]), given)]

    ((plan, networks),) = plan_in_hours(covering, [job], check, listener, proving=False)
    plan = with_streets(plan, request, streets, networks)
    return _beside_ours(plan, streets, given, listener) if compare else plan


def _as_given(checker: Checker, given: Given) -> Plan:
    stops = given.request.stops
    placed = {id(stop): index for index, stop in enumerate(checker.request.stops)}
    why = {id(each.stop): each.reason for each in checker.request.unplaced}
    orders, arrivals, lost = dict[int, list[int]](), dict[int, list[float]](), []
    for vehicle, route in given.routes.items():
        order = orders[vehicle] = []
        for call in route.calls:
            if call.stop is None:
                order.append(RELOAD)
            elif id(stop := stops[call.stop]) in placed:
                order.append(placed[id(stop)])
            else:
                name, reason = given.request.vehicles[vehicle].name, f"is passed over: {why[id(stop)]}"
                lost.append(Violation(rule="unreachable", reason=reason, vehicle=name, at=stop))
        times = [*(call.arrive_s for call in route.calls), route.finish_s]
        if any(time is not None for time in times):
            arrivals[vehicle] = [math.nan if time is None else time for time in times]
    reasons = {placed[id(stops[i])]: text for i, text in given.skipped.items() if id(stops[i]) in placed}
    plan = checker.check(orders, arrivals, reasons)
    return _breaking(replace(plan, solving=replace(plan.solving, checked=given.origin)), lost)


def _breaking(plan: Plan, violations: Sequence[Violation]) -> Plan:
    every = (*plan.violations, *violations)
    return replace(plan, violations=every, status="broken" if every else "feasible")


def _beside_ours(plan: Plan, streets: Any, given: Given, listener: Listener) -> Plan:
    """Where no plan keeps the rules and serves all, the one that serves most is still worth seeing."""
    request = given.request
    try:
        return replace(plan, replanned=make_plan(streets, request, listener, []))
    except (InfeasibleError, SolverError) as error:
        if request.settings.best_effort:
            return replace(plan, warnings=(*plan.warnings, f"No plan was found to compare with. {error}"))
    settings = request.settings.model_copy(update={"best_effort": True, "model": "auto"})
    warning = "No plan was found that serves every stop within the rules, so the new one may leave some out."
    again = replace(given, request=replace(request, settings=settings))
    return _beside_ours(replace(plan, warnings=(*plan.warnings, warning)), streets, again, listener)

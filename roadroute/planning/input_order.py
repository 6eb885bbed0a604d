"""What a plan is compared with: the same vehicles, each driving its own stops in the order of the list.

That order gets every benefit that the plan has. It takes the cheapest ways, leaves when it suits, and
keeps the plan's trips between reloads. It may break windows and limits, which can only make it look better.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from roadroute.steiner.audit import Audit
from roadroute.steiner.outcome import RELOAD, GraphRoute
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import ANYWHERE, Problem, Vehicle, tolerance
from roadroute.steiner.result import Result

_BREAKABLE = {"windows", "after", "max_distance"}
_UNDRIVABLE = {"capacity", "shipment", "unreachable"}


class InputOrder(NamedTuple):
    """Its cost, and the stops that it reaches after they close."""

    cost: float
    late: int | None = None


def input_order(problem: Problem, result: Result) -> InputOrder | None:
    """None where there is no fair comparison."""
    orders = {done.route.vehicle: _as_listed(done.route) for done in result.replays}
    if problem.vehicles:
        listed = _audited(problem, orders)
    else:  # the cost is that of the arcs alone, and the search has already found their sums
        nodes = _nodes(problem, problem.fleet[0], orders[0])
        listed = InputOrder(float(Legs(problem.graph, nodes).cost.diagonal(1).sum()))
    if listed is None or math.isinf(listed.cost):
        return None
    # The list's order may be the cheaper one by breaking a rule. That is only fair to say with the count.
    cheaper = listed.cost < result.cost - tolerance(listed.cost)
    return None if cheaper and not listed.late and problem.rules & _BREAKABLE else listed


def _as_listed(route: GraphRoute) -> list[int]:
    trips = groupby((visit.customer for visit in route.visits), lambda index: index == RELOAD)
    return [index for _, trip in trips for index in sorted(trip)]


def _nodes(problem: Problem, vehicle: Vehicle, order: Sequence[int]) -> list[int]:
    """From the start to the end. An open tour ends where it is."""
    calls = (vehicle.start if i == RELOAD else problem.customers[i].nodes[vehicle.profile] for i in order)
    nodes = [vehicle.start, *calls]
    return [*nodes, nodes[-1] if vehicle.end == ANYWHERE else vehicle.end]


def _audited(problem: Problem, orders: dict[int, list[int]]) -> InputOrder | None:
    unlimited = {"return_by": math.inf, "max_distance": math.inf, "max_duty": math.inf}
    fleet = tuple(replace(vehicle, **unlimited) for vehicle in problem.vehicles)  # type: ignore[arg-type]
    days, violations = Audit(replace(problem, vehicles=fleet, balance=None), quickest_too=False)(orders)
    if any(each.rule in _UNDRIVABLE for each in violations):
        return None
    return InputOrder(sum(day.cost for day in days), sum(s.late > 0 for day in days for s in day.services))

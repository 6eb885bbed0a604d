"""The checker's findings, by the names and in the units that the user knows."""

from roadroute.itinerary.violation import Violation
from roadroute.planning.requests.request import Request
from roadroute.report import wording
from roadroute.steiner.checking import checker
from roadroute.steiner.problem import Problem

_UNITS = {
    **dict.fromkeys(("window", "return_by", "depart", "ready", "max_duty", "break"), "s"),
    **dict.fromkeys(("max_stops", "group", "duplicate", "missing"), "stops"),
    "max_distance": "m",
    "reload": "reloads",
}
_COST_UNITS = {"distance": "m", "time": "s", "money": "money"}


def described(request: Request, problem: Problem, found: checker.Breach) -> Violation:
    stop = None if found.customer is None else request.stops[found.customer]
    vehicle = None if found.vehicle is None else request.vehicles[found.vehicle]
    rule, unit = found.rule, _UNITS.get(found.rule)
    if rule == "capacity":
        unit = (request.units or ("",))[found.other or 0] or None
    elif rule == "budget":
        unit = _COST_UNITS[request.measure]
    elif rule == "skills" and stop and vehicle and stop.vehicle not in (None, vehicle.name):
        rule = "vehicle"
    return Violation(
        rule=rule,
        reason=_reason(request, problem, found._replace(rule=rule), unit),
        by=None if found.by is None else float(found.by),
        unit=unit,
        vehicle=vehicle.name if vehicle else None,
        at=stop,
    )


def _reason(request: Request, problem: Problem, found: checker.Breach, unit: str | None) -> str:
    """It follows the name of the stop, or else of the vehicle."""
    by, other = found.by or 0.0, found.other or 0
    stop = None if found.customer is None else request.stops[found.customer]
    van, time = problem.fleet[found.vehicle or 0], wording.duration(max(by, 1))
    match found.rule:
        case "window":
            return f"is served {time} after its window closes"
        case "return_by":
            return f"finishes {time} after {problem.show_time(van.return_by)}"
        case "depart":
            return f"leaves {time} outside its hours"
        case "ready":
            return f"has goods that are ready {time} after the latest departure"
        case "capacity":
            excess, most = (f"{wording.amount(n)} {unit or ''}".strip() for n in (by, van.capacities[other]))
            return f"is the first that does not fit: the trip is {excess} over the capacity of {most}"
        case "vehicle" if stop:
            return f"must ride with {stop.vehicle}"
        case "skills" if stop:
            skills = request.vehicles[found.vehicle or 0].skills
            return f"needs {' and '.join(n for n in stop.needs if n not in skills)}, which its vehicle lacks"
        case "after":
            return f"must follow {request.stops[other].title}, in the same vehicle"
        case "shipment" if problem.customers[other].deliver_to == found.customer:
            return f"gets a shipment from {request.stops[other].title}, which this vehicle has not fetched"
        case "shipment":
            return f"sends a shipment to {request.stops[other].title}, which this vehicle does not deliver"
        case "group" if stop:
            return f"is served as well as {request.stops[other].title}, for the group {stop.group}"
        case "duplicate":
            return "is served more than once"
        case "missing" if stop:
            return "is in no route" + (f", nor is any other of the group {stop.group}" if stop.group else "")
        case "max_stops":
            return f"is the first too many: the route is {by:g} over its {van.max_stops:g} stops"
        case "max_distance":
            return f"goes {problem.show_distance(by)} over {problem.show_distance(van.max_distance)}"
        case "max_duty":
            return f"is on duty {time} over {wording.duration(van.max_duty)}"
        case "break" if found.other is not None:
            rule = van.breaks[other]
            if rule.window:
                hours = "-".join(map(problem.show_time, rule.window))
                return f"cannot take the break of {wording.duration(rule.duration)} within {hours}"
            ending = "is reached after" if stop else "has"
            return f"{ending} {time} more driving without a break than {wording.duration(rule.after)}"
        case "reload":
            return "needs a reload that is not allowed, or that has no stops on one side"
        case "budget":
            return f"is {problem.show_cost(by)} over the budget of {problem.show_cost(problem.budget)}"
        case "unreachable":
            return "cannot be reached by this vehicle, and is passed over"
    return found.fault

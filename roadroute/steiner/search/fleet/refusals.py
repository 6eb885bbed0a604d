"""What a fleet cannot be asked, and what simple sums show that it cannot do."""

import math

from roadroute.errors import InfeasibleError, InputError, listing
from roadroute.steiner.problem import Problem, lenient, tolerance
from roadroute.steiner.search.fleet.fleet import Fleet


def refuse_unsupported(problem: Problem) -> None:
    if math.isfinite(problem.budget):
        raise InputError("A budget is not supported with a fleet. Limit the vehicles by shift or capacity.")
    if problem.ordered:
        labels = (customer.label for customer in problem.customers if customer.after)
        raise InputError(
            listing("The rule 'after' is not supported with a fleet. These stops have it:", labels)
        )


def refuse_impossible(fleet: Fleet) -> None:
    vehicles = fleet.problem.vehicles
    load, room = fleet.least_total(fleet.demand), sum(vehicle.capacity for vehicle in vehicles)
    if load > room + len(vehicles) * tolerance(room):
        carry = "the one vehicle carries" if len(vehicles) == 1 else f"the {len(vehicles)} vehicles carry"
        raise InfeasibleError(
            f"The stops need {load:.10g} in all, and {carry} {room:.10g}. "
            "Add vehicles or capacity, or give prizes to the stops that may be left out."
        )
    lost = [
        customer
        for choice, required in zip(fleet.choices, fleet.required, strict=True)
        if required and not fleet.in_reach[list(choice)].any()
        for customer in choice
    ]
    if lost:
        faults = (
            f"{fleet.problem.label(customer)}: {_obstacle(fleet, customer)}" for customer in sorted(lost)
        )
        raise InfeasibleError(listing("No vehicle can serve these stops, even on their own:", faults))
    work, shifts = fleet.least_total(fleet.service), sum(max(v.return_by - v.depart, 0) for v in vehicles)
    if work > shifts + len(vehicles) * tolerance(shifts):
        raise InfeasibleError(
            f"The service times alone add up to more than the shifts of all {len(vehicles)} vehicles. "
            "Add vehicles, lengthen the shifts, or give prizes to the stops that may be left out."
        )


def _obstacle(fleet: Fleet, customer: int) -> str:
    show, demand = fleet.problem.show_time, fleet.demand[customer]
    kinds = [kind for kind in fleet.kinds if demand <= lenient(kind.vehicle.capacity)]
    if not kinds:
        most = max(kind.vehicle.capacity for kind in fleet.kinds)
        return f"it needs {demand:.10g}, and the largest vehicle carries {most:.10g}"
    arrivals = [(kind.vehicle.depart + fleet.least_time[kind.start, customer], kind) for kind in kinds]
    arrivals = [(at, kind) for at, kind in arrivals if at + fleet.least_time[customer, kind.end] < math.inf]
    if not arrivals:
        return "no vehicle that can carry its load can reach it and then its own end"
    returns = [
        (fleet.leave(customer, at) + fleet.least_time[customer, kind.end], kind.vehicle.return_by)
        for at, kind in arrivals
        if fleet.leave(customer, at) < math.inf
    ]
    if not returns:
        earliest, closes = min(at for at, _ in arrivals), fleet.windows[customer][-1][1]
        return f"it closes at {show(closes)}, and the earliest arrival is {show(earliest)}"
    back, due = min(returns, key=lambda times: times[0] - times[1])
    return f"the vehicle would be back at {show(back)}, and its shift ends at {show(due)}"

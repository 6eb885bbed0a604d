"""Why there is no tour, in the caller's own terms."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.errors import InfeasibleError, SolverError, listing
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.search.windows.instance import Instance


def _windows(problem: Problem, customer: Customer) -> str:
    show = problem.show_time
    spans = [
        f"{show(opens)} to {show(closes)}" if math.isfinite(closes) else f"from {show(opens)}"
        for opens, closes in customer.windows
    ]
    return f"open {', '.join(spans)}" if spans else "always open"


def _stop(problem: Problem, point: int) -> str:
    customer = problem.customers[point - 1]
    facts = [_windows(problem, customer)]
    if customer.after:
        facts.append("after " + " and ".join(problem.label(leader) for leader in customer.after))
    if customer.group is not None:
        facts.append(f"in the group {customer.group}")
    return f"{problem.label(point - 1)}: {'; '.join(facts)}"


def check_each_stop(problem: Problem, instance: Instance, least_time: Floats) -> None:
    """Raise InfeasibleError, naming them all, if some stops could not be served even on their own."""
    show, arrive = problem.show_time, least_time[0]
    due = show(problem.return_by) if math.isfinite(problem.return_by) else ""
    if instance.latest[-1] < arrive[-1] < math.inf:
        raise InfeasibleError(
            f"The end cannot be reached by {due}: the earliest arrival is {show(arrive[-1])}."
        )
    start = instance.within(arrive, instance.latest).earliest
    finish = start + instance.service + least_time[:, -1]
    servable = finish <= instance.latest[-1]
    faults = []
    for point in np.flatnonzero(
        instance.required & ~np.isin(instance.task, instance.task[servable])
    ).tolist():
        if not 0 < point < instance.size - 1:
            continue
        if math.isinf(arrive[point] + least_time[point, -1]):
            cause = "no path leads there and on to the end"
        elif math.isinf(start[point]):
            cause = f"the earliest arrival is {show(arrive[point])}"
        else:
            cause = f"the tour then ends at {show(finish[point])} at the earliest, and must end by {due}"
        faults.append(f"{_stop(problem, point)}, but {cause}")
    if faults:
        raise InfeasibleError(listing("These stops cannot be served in time, even on their own:", faults))


def conflict(problem: Problem, points: Ints) -> InfeasibleError:
    heading = "No tour serves all of these stops"
    if any(problem.customers[point - 1].windows for point in points):
        heading += " within their windows"
    if math.isfinite(problem.return_by):
        heading += f" and ends by {problem.show_time(problem.return_by)}"
    return InfeasibleError(listing(f"{heading}:", (_stop(problem, point) for point in points)))


def no_tour(problem: Problem, instance: Instance) -> InfeasibleError:
    """For a proof that no smaller set of stops is known to account for."""
    limits = ["the windows"] if any(customer.windows for customer in problem.customers) else []
    if math.isfinite(problem.return_by):
        limits.append(f"the return by {problem.show_time(problem.return_by)}")
    if math.isfinite(problem.budget):
        limits.append(f"the budget of {problem.show_cost(problem.budget)}")
    if math.isfinite(problem.capacity):
        limits.append(f"the capacity of {problem.capacity:g}")
    stops = [_stop(problem, point) for point in np.flatnonzero(instance.required)[1:-1]]
    heading = f"No tour keeps to {' and '.join(limits)}"
    return InfeasibleError(listing(f"{heading} with these stops:", stops) if stops else f"{heading}.")


def nothing_found(problem: Problem, missing: Ints) -> SolverError:
    heading = "No tour was found in time, nor a proof that there is none. Try a longer time limit."
    stops = [_stop(problem, point) for point in missing if 0 < point <= len(problem.customers)]
    return SolverError(listing(f"{heading} The best attempt left out:", stops) if stops else heading)

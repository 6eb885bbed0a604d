"""The limits and ends that flags put in place of an instance file's own."""

from dataclasses import replace

from roadroute.errors import InputError
from roadroute.instances.instance import InstanceFile, identical_vehicles
from roadroute.settings.tour import TourSettings
from roadroute.steiner.problem import ANYWHERE, Problem


def overridden(instance: InstanceFile, given: TourSettings) -> Problem:
    problem = _with_ends(instance, given)
    if given.budget is not None:
        if given.budget.measure is not None:
            raise InputError("A benchmark file has no units, so its budget is a bare number.")
        problem = replace(problem, budget=given.budget.amount)
    if isinstance(given.capacity, str):
        raise InputError("A benchmark file has no units, so its capacity is a bare number.")
    if given.capacity is not None:
        vehicles = tuple(replace(vehicle, capacity=given.capacity) for vehicle in problem.vehicles)
        problem = (
            replace(problem, vehicles=vehicles) if vehicles else replace(problem, capacity=given.capacity)
        )
    if given.vehicles is None:
        return problem
    if not isinstance(given.vehicles, int):
        raise InputError("With a benchmark file, vehicles is a number.")
    if "skills" in problem.rules or len({vehicle.capacity for vehicle in problem.vehicles}) > 1:
        raise InputError(f"The vehicles of {instance.name} differ, so their number cannot be changed.")
    if problem.vehicles:
        pattern = problem.vehicles[0]
    elif given.vehicles == 1:
        return problem
    else:
        (pattern,) = identical_vehicles(1, problem.depot, problem.capacity, return_by=problem.return_by)
    fleet = (replace(pattern, name=str(number + 1), end=problem.end) for number in range(given.vehicles))
    return replace(problem, vehicles=tuple(fleet))


def _with_ends(instance: InstanceFile, given: TourSettings) -> Problem:
    problem = instance.problem
    if given.end is None:
        return problem
    numbers = {str(label): node for node, label in enumerate(instance.labels)}
    end = {**numbers, "anywhere": ANYWHERE}.get(given.end.strip().lower())
    if end is None:
        raise InputError(f"The end must be a node of {instance.name} or `anywhere`, not {given.end!r}.")
    if problem.graph.direct and end not in (ANYWHERE, problem.depot):
        raise InputError("A matrix instance has every node as a stop, so it ends at its depot or `anywhere`.")
    vehicles = tuple(replace(vehicle, end=end) for vehicle in problem.vehicles)
    return replace(problem, end=end, vehicles=vehicles)

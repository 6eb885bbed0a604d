"""Why a stop is left out, in terms that can be acted on. "Cannot be served" is said only with a proof."""

import math
from collections.abc import Sequence

import numpy as np

from roadroute.arrays import Bools
from roadroute.steiner.outcome import CANNOT_BE_SERVED, Omission
from roadroute.steiner.problem import Problem
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.infeasibility import lone_trip_limits, round_trips, servable
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.schedule import Schedule


def obstacles(problem: Problem, instance: Instance) -> dict[int, Omission]:
    """The customers that no vehicle can serve even on their own."""
    lost = np.setdiff1d(instance.stops, np.flatnonzero(servable(instance).any(axis=0))).tolist()
    return {point - 1: _obstacle(problem, instance, point) for point in lost}


def impossible(problem: Problem, instance: Instance, alone: dict[int, Omission]) -> dict[int, Omission]:
    """The customers that no plan can serve, given those that cannot be served ``alone``."""
    found = dict(alone)
    for point in np.flatnonzero(instance.before.diagonal()).tolist():
        found[point - 1] = Omission("group", "it must follow a stop that must in turn follow it")
    found = {index: Omission(cause, f"{CANNOT_BE_SERVED}: {why}") for index, (cause, why) in found.items()}
    return with_dependants(problem, found)


def with_dependants(problem: Problem, omissions: dict[int, Omission]) -> dict[int, Omission]:
    """These customers, and those that must follow one or have a shipment with one."""
    found, waiting = dict(omissions), list(omissions)
    ties: dict[int, list[tuple[int, str]]] = {}
    for index, customer in enumerate(problem.customers):
        for leader in customer.after:
            ties.setdefault(leader, []).append((index, "it must follow"))
        if customer.deliver_to is not None:
            ties.setdefault(customer.deliver_to, []).append((index, "its goods are for"))
            ties.setdefault(index, []).append((customer.deliver_to, "its goods come from"))
    for lost in waiting:
        for index, tie in ties.get(lost, ()):
            if index not in found:
                verdict = found[lost].reason.partition(":")[0]
                reason = f"{verdict}: {tie} {problem.label(lost)}, which is left out"
                found[index] = Omission(found[lost].cause, reason)
                waiting.append(index)
    return found


def left_out(problem: Problem, incumbent: Incumbent, impossible: dict[int, Omission]) -> dict[int, Omission]:
    """For the customers that cannot be served, and those of the required groups that the plan lacks."""
    instance, routes = incumbent.instance, incumbent.routes or []
    served = [point for route in routes for point in route.points]
    lacking = instance.stops[
        (instance.required & ~np.isin(instance.group, instance.group[served]))[instance.stops]
    ]
    unfit = [point for point in lacking.tolist() if point - 1 not in impossible]
    can = servable(instance)
    found = {point - 1: _misfit(problem, instance, routes, point, can[:, point]) for point in unfit}
    leaders = {
        index: why for index, why in found.items() if not set(problem.customers[index].after) & set(found)
    }
    return found | {i: why for i, why in with_dependants(problem, leaders).items() if i in found} | impossible


def _amount(problem: Problem, amount: float, unit: int) -> str:
    name = problem.unit_names[unit] if unit < len(problem.unit_names) else ""
    return f"{problem.quoted_load(amount, unit):.6g} {name}".strip()


def _obstacle(problem: Problem, instance: Instance, point: int) -> Omission:
    """The rule that stops the vehicle that gets furthest."""
    show, customer = problem.show_time, problem.customers[point - 1]
    kinds = [kind for kind, allowed in zip(instance.types, instance.allowed[point], strict=True) if allowed]
    if not kinds:
        return Omission("skills", "no vehicle may serve it, by its skills or its name")
    who = "vehicle" if len(kinds) == len(instance.types) else "vehicle that may serve it"
    needs = np.abs(instance.amounts[point]).max(axis=1)
    if not (roomy := [kind for kind in kinds if (needs <= kind.capacities).all()]):
        most = np.max([kind.capacities for kind in kinds], axis=0)
        if (needs <= most).all():
            return Omission("capacity", f"no one {who} has room for it in all units")
        unit = int((needs / most).argmax())
        carried = _amount(problem, max(kind.vehicle.capacities[unit] for kind in kinds), unit)
        return Omission(
            "capacity",
            f"it needs {_amount(problem, needs[unit], unit)}, and the largest {who} carries {carried}",
        )
    trips, limits = [], []
    for kind in roomy:
        arrive, start, finish = (float(at[point]) for at in round_trips(instance, kind))
        duty, distance = (float(least[point]) for least in lone_trip_limits(instance, kind))
        trips.append((kind, arrive, start, finish))
        limits.append((kind, duty, distance))
    if all(math.isinf(duty) and math.isinf(distance) for _, duty, distance in limits):
        return Omission("unreachable", f"no {who} can get there and on to its end")
    if not (in_time := [trip for trip in trips if trip[2] < math.inf]):
        arrival = show(min(arrive for _, arrive, _, _ in trips)) + " with its setup" * (customer.setup > 0)
        late_goods = f", as its goods are ready at {show(customer.ready)}" * (
            customer.ready > kinds[0].depart
        )
        return Omission(
            "window",
            f"it closes at {show(customer.windows[-1][1])}; the earliest arrival is {arrival}{late_goods}",
        )
    kind, _, _, finish = min(in_time, key=lambda trip: trip[3] - trip[0].return_by)
    if finish > kind.return_by:
        return Omission(
            "hours",
            f"the vehicle would be back at {show(finish)}; its shift ends at {show(kind.vehicle.return_by)}",
        )
    _, duty, distance = next(limit for limit in limits if limit[0] is kind)
    if distance > kind.max_distance:
        far, most_far = problem.show_distance(distance), problem.show_distance(kind.vehicle.max_distance)
        return Omission("distance", f"going there alone is {far}; the limit is {most_far}")
    if duty > kind.max_duty:
        long, most_long = problem.show_duration(duty), problem.show_duration(kind.vehicle.max_duty)
        return Omission("hours", f"going there alone takes {long}; the limit is {most_long}")
    if kind.max_stops < 1:
        return Omission("stops", "the limit on stops is 0")
    return Omission(
        "hours",
        f"its goods are ready at {show(customer.ready)}; the vehicle leaves by {show(kind.depart_by or 0)}",
    )


def _misfit(
    problem: Problem, instance: Instance, routes: Sequence[Schedule], point: int, can: Bools
) -> Omission:
    """The limit that is in the way on the route that comes closest to taking the stop."""
    can, reasons = can if can.any() else instance.allowed[point], []  # in traffic, none may seem able to
    for number, kind in enumerate(instance.types):
        own = [route for route in routes if route.kind == number]
        reasons += [_in_the_way(problem, instance, route, point) for route in own if can[number]]
        if can[number] and len(own) < len(kind.members):
            reasons.append(_otherwise(problem, instance, point, number))
    _, _, cause, why = max(reasons)
    return Omission(cause, f"did not fit: {why}")


def _in_the_way(
    problem: Problem, instance: Instance, route: Schedule, point: int
) -> tuple[int, float, str, str]:
    """Later checks rank higher, and so does more room."""
    kind, points = instance.types[route.kind], np.array(route.points)
    legs, tails, heads = instance.all_extremes[kind.profile], points[:-1], points[1:]
    if route.stops + 1 > kind.max_stops:
        return 0, 0.0, "stops", f"the vehicles that could take it have their {kind.max_stops:g} stops"
    room = np.array(kind.capacities)[:, None] - instance.amounts[points, :, :2].sum(axis=0)
    short = (instance.amounts[point, :, :2] - room) / np.array(kind.capacities)[:, None]
    if kind.reload is None and short.max() > 0:
        unit, way = np.unravel_index(short.argmax(), short.shape)
        needs, left = (
            _amount(problem, round(x[unit, way], 5), int(unit)) for x in (instance.amounts[point], room)
        )
        return 1, -short.max(), "capacity", f"it needs {needs}, and the most room left is {left}"
    further, longer = (
        float((m[tails, point] + m[point, heads] - m[tails, heads]).min()) for m in (legs.cost, legs.time)
    )
    if route.distance + further > kind.max_distance:
        limit = problem.show_distance(kind.vehicle.max_distance)
        return 2, -further, "distance", f"it would take a route past its limit of {limit}"
    has_window = bool(problem.customers[point - 1].windows) and instance.late_cost == math.inf
    if route.least_duty + longer > kind.max_duty:
        return (
            3,
            -longer,
            "hours",
            f"it would take a duty past its limit of {problem.show_duration(kind.vehicle.max_duty)}",
        )
    early = instance.latest[point] < route.leave + route.duty and has_window
    if route.leave + route.duty + longer > kind.return_by and not early:
        return (
            3,
            -longer,
            "hours",
            f"the vehicle would not be back by {problem.show_time(kind.vehicle.return_by)}",
        )
    return _otherwise(problem, instance, point, route.kind)


def _otherwise(problem: Problem, instance: Instance, point: int, kind: int) -> tuple[int, float, str, str]:
    customer, vehicle, show = problem.customers[point - 1], instance.types[kind], problem.show_time
    if instance.budget < NEVER:
        return (
            4,
            0.0,
            "distance",
            f"it would take the day past its budget of {problem.show_cost(problem.budget)}",
        )
    if customer.windows and customer.windows[-1][1] < math.inf and instance.late_cost == math.inf:
        closes, remedy = show(customer.windows[-1][1]), "a wider window or another vehicle would help"
        return 4, 0.0, "window", f"no vehicle is free to be there by {closes}; {remedy}"
    if vehicle.max_distance < NEVER:
        return (
            4,
            0.0,
            "distance",
            f"no route has room for it within {problem.show_distance(vehicle.vehicle.max_distance)}",
        )
    if "deliver_to" in instance.rules and not instance.timed:
        return 4, 0.0, "capacity", "no vehicle has room for its shipment"
    return 4, 0.0, "hours", "no vehicle has time for it between its other stops, breaks and hours"

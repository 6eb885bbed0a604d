"""An order of points to its times, load and cost, or to the first rule that it breaks."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from roadroute.arrays import Ints
from roadroute.steiner.outcome import BreakTaken
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.halts import CLOCKS, drive_leg, last_stage
from roadroute.steiner.search.instance import MOST_POINTS, NEVER, Instance, VehicleType
from roadroute.steiner.search.timing import Label, Timing

_MOST_LABELS = 24  # where the legs are not all known, or the route is too long for any proof
_SHORT = 14  # points; only the cap on work thins the labels of such a route
_BOTH_WAYS = 64  # points of an instance, up to which a route is timed with and without the quickest legs
_PLAN_WORK, _LEG_WORK = 200_000, 300  # comparisons of labels: for all of a plan, and the least for one leg
_DEPARTURES = 3  # of so many of the best labels are tried under traffic


class Schedule(NamedTuple):
    """One vehicle's route, driven in the cheapest way that keeps to the rules."""

    kind: int  # of vehicle
    points: tuple[int, ...]  # with the start, which also stands for each reload, and the end
    cost: float  # with the vehicle's fixed cost
    spend: float  # of the budget
    value: float
    stops: int
    distance: float = 0.0
    duty: float = 0.0
    least_duty: float = 0.0  # of all the ways to drive it
    leave: float = 0.0
    drives: tuple[float, ...] = ()  # the most that each leg may take
    windows: tuple[int, ...] = ()
    pauses: tuple[BreakTaken, ...] = ()


class Broken(NamedTuple):
    """The first rule that an order breaks. ``clock`` stands for all that bear on its times and legs."""

    rule: Literal["group", "skills", "stops", "after", "reload", "capacity", "clock", "budget", "kept"]

    def __bool__(self) -> Literal[False]:
        return False


class Cargo(NamedTuple):
    """In each unit: the most aboard so far on this trip, and what shipments and collections have added."""

    peak: tuple[float, ...]
    shipped: tuple[float, ...]
    collected: tuple[float, ...]

    @classmethod
    def empty(cls, kind: VehicleType) -> "Cargo":
        return cls(*[(0.0,) * len(kind.capacities)] * 3)

    def serving(self, amounts: list[list[float]], kind: VehicleType) -> "Cargo | None":
        """None if it does not fit. A delivery has been aboard since the trip began."""
        units = []
        for (delivery, collection, gain), limit, peak, shipped, collected in zip(
            amounts, kind.capacities, *self, strict=True
        ):
            peak = max(peak + delivery, shipped + gain + collected + collection)
            if peak > limit:
                return None
            units.append((peak, shipped + gain, collected + collection) if limit < NEVER else (0.0, 0.0, 0.0))
        return Cargo(*zip(*units, strict=True))

    def reloaded(self, kind: VehicleType) -> "Cargo":
        collected = (0.0,) * len(self.peak) if kind.unloads else self.collected
        return Cargo(tuple(map(float.__add__, self.shipped, collected)), self.shipped, collected)


def schedule(
    instance: Instance, points: Sequence[int], kind: int = 0, longest: float = math.inf
) -> Schedule | Broken:
    """``points`` run from the start of this kind of vehicle to its end. The duty is at most ``longest``."""
    route, vehicle = np.array(points), instance.types[kind]
    served = np.append(route[0], route[1:-1][route[1:-1] != vehicle.start])
    if broken := _broken_rule(instance, route, served, kind):
        return Broken(broken)
    if instance.formers and not _as_kept(instance, route[1:-1].tolist(), kind):
        return Broken("kept")
    if instance.timed or instance.rules:
        timed = timed_schedule(instance, route.tolist(), kind, longest)
    else:
        cost = vehicle.fixed_cost + float(instance.cost[route[:-1], route[1:]].sum())
        timed = Schedule(kind, tuple(route.tolist()), cost, 0.0, 0.0, 0) if cost < math.inf else None
    if timed is None or (instance.details and not _keeps_to_detail(instance, route, kind)):
        return Broken("clock")
    spend = timed.cost + float(instance.visit_cost[served].sum())
    value = instance.cost_weight * timed.cost - float(instance.prize[served].sum())
    return (
        timed._replace(spend=spend, value=value, stops=len(served) - 1)
        if spend <= instance.budget
        else Broken("budget")
    )


def shortfall(instance: Instance, served: Sequence[int]) -> tuple[float, int]:
    """The priority and the number of the living, required groups that are not among these stops."""
    wanted = instance.stops[(instance.required & instance.alive)[instance.stops]]
    most, got = np.full((2, instance.size), -1.0)
    np.maximum.at(most, instance.group[wanted], instance.priority[wanted])
    got[instance.group[list(served)]] = instance.priority[list(served)]
    return float((most - np.maximum(got, 0))[most >= 0].sum()), int(np.count_nonzero((most >= 0) & (got < 0)))


def is_plan(instance: Instance, routes: Sequence[Schedule]) -> bool:
    """Whether the routes together serve what is required, no group twice, and keep to the budget."""
    groups = instance.group[[p for route in routes for p in route.points[1:-1] if p != route.points[0]]]
    served, stops = np.bincount(groups, minlength=instance.size), instance.stops
    covered = "best_effort" in instance.rules or served[instance.group[stops[instance.required[stops]]]].all()
    if instance.formers and {k for k, past in enumerate(instance.pasts) if past} - {r.kind for r in routes}:
        return False
    return bool(covered and served.max() <= 1) and sum(route.spend for route in routes) <= instance.budget


def _broken_rule(
    instance: Instance, route: Ints, served: Ints, kind: int
) -> Literal["group", "skills", "stops", "after", "reload", "capacity"] | None:
    vehicle, inner = instance.types[kind], route[1:-1] == route[0]
    if np.bincount(instance.group[served]).max() > 1:
        return "group"
    if not instance.allowed[served, kind].all():
        return "skills"
    if len(served) - 1 > vehicle.max_stops:
        return "stops"
    if instance.ordered and not _in_order(instance, served):
        return "after"
    if inner.any() and (vehicle.reload is None or inner[0] or inner[-1] or (inner[1:] & inner[:-1]).any()):
        return "reload"
    if not instance.rules:
        return "capacity" if instance.demand[served].sum() > vehicle.capacity else None
    cargo: Cargo | None = Cargo.empty(vehicle)
    for reloads, amounts in zip(inner, instance.amounts[route[1:-1]].tolist(), strict=True):
        cargo = cargo and (cargo.reloaded(vehicle) if reloads else cargo.serving(amounts, vehicle))
    return None if cargo else "capacity"


def _keeps_to_detail(instance: Instance, route: Ints, kind: int) -> bool:
    own = instance.types[kind]
    vehicle, (drives, lengths, stays) = own.vehicle, instance.details[own.profile][:, route[:-1], route[1:]]
    if drives.sum() > lenient(vehicle.max_driving) or lengths.sum() > lenient(vehicle.max_length):
        return False
    delivery, collection, gain = instance.amounts[route[:-1]].transpose(2, 0, 1)
    loads = delivery.sum(axis=0) + np.cumsum(collection + gain - delivery, axis=0)
    last = last_stage(vehicle)
    clocks = np.append(float(own.depart), np.full(CLOCKS * (last + 1) - 1, np.inf))
    for leg, head in enumerate(route[1:].tolist()):
        drive_leg(clocks, *instance.halts, kind, last, loads[None, :, :, None], 0, leg, drives[leg])
        if head != own.end:
            clocks = instance.starts(head, clocks) + stays[leg]
    return bool(clocks[last] <= own.return_by)


def may_follow_past(instance: Instance, kind: int, point: int, *, reloaded: bool) -> bool:
    """Whether a vehicle can serve a stop on the trip that is under way, or else once it has ``reloaded``."""
    out, was = instance.types[kind].vehicle.under_way, instance.formers[point]
    if out is None:
        return True
    return not (was and was.aboard) if reloaded else not out.returning and instance.ready[point] <= out.loaded


def _as_kept(instance: Instance, calls: list[int], kind: int) -> bool:
    past, start, reloaded, place = instance.pasts[kind], instance.types[kind].start, False, -1
    for point in calls[len(past) :]:
        reloaded |= point == start
        if point != start and not may_follow_past(instance, kind, point, reloaded=reloaded):
            return False
        if (was := instance.formers[point]) and was.hold == "order":
            if was.place < place:
                return False
            place = was.place
    return calls[: len(past)] == past


def _in_order(instance: Instance, served: Ints) -> bool:
    position = np.full(instance.size, instance.size)
    position[served] = np.arange(len(served))
    earlier, later = np.nonzero(instance.before[:, served])
    targets = instance.target[served]
    return bool((position[earlier] < later).all() and (position[targets[targets >= 0]] < instance.size).all())


def timed_schedule(instance: Instance, points: list[int], kind: int, longest: float) -> Schedule | None:
    """By the rules of the clock alone."""
    vehicle = instance.types[kind]
    all_known = isinstance(instance.tables[vehicle.profile], Paths)
    plain = all_known and not instance.rules and len(points) <= MOST_POINTS  # its labels are one staircase
    exact, leaving_late = (
        plain or len(points) <= _SHORT,
        instance.congestion and vehicle.depart_by is not None,
    )
    # Instances of about one size agree, as a check may know a few stops more than the search did.
    share = _PLAN_WORK / 2 ** instance.size.bit_length() / (3 if leaving_late else 1)
    work = math.inf if plain else max(share, _LEG_WORK)
    timing = Timing(instance, kind).for_order(points, math.inf if exact else _MOST_LABELS, work)
    if timing is None:
        return None
    labels = []
    # The cheapest legs alone are far quicker to try, and mostly the best.
    speed_pays = instance.rules & {"max_distance", "late_cost"} or instance.balance == "hours"
    both = speed_pays and instance.all_extremes[vehicle.profile].differ
    if not (all_known or exact or instance.pasts[kind] or (both and instance.size > _BOTH_WAYS)):
        cheapest = Timing(instance, kind, cheapest=True).for_order(points, _MOST_LABELS, work)
        labels = _labels(instance, cheapest, points) if cheapest else []
    if not labels or both:
        labels += _labels(instance, timing, points)
    if leaving_late:
        labels = _leaving_late(instance, timing, points, labels)
    priced = [(*timing.price(label, longest), number) for number, label in enumerate(labels)]
    cost, leave, number = min(priced, default=(math.inf, 0.0, 0))
    if cost == math.inf:
        return None
    label, drives, windows, pauses = labels[number], list[float](), list[int](), []
    for step in label.steps():
        if isinstance(step, BreakTaken):
            pauses.append(step._replace(leg=len(drives) - step.on_arrival))
        elif step.point < 0:
            windows[-1] = step.window
        else:
            drives.append(step.drive)
            windows.append(0)
    return Schedule(kind, tuple(points), cost, 0.0, 0.0, 0, label.distance)._replace(
        duty=max(label.busy, label.clock - leave),
        least_duty=min(other.least_duty for other in labels),
        leave=leave,
        drives=tuple(drives),
        windows=tuple(windows[:-1]),
        pauses=tuple(pauses),
    )


def _leaving_late(instance: Instance, timing: Timing, points: list[int], labels: list[Label]) -> list[Label]:
    """Exact labels under traffic. A vehicle leaves late to save waiting, and never for a quieter hour."""
    best = sorted(labels, key=lambda label: timing.price(label)[0])[:_DEPARTURES]
    found: list[Label] = []
    for leave, soonest in {timing.leave_without_waiting(label): label.soonest for label in best}.items():
        if not (found and timing.strained):
            found += _labels(instance, timing, points, leave) or _labels(instance, timing, points, soonest)
    return found


def _labels(instance: Instance, timing: Timing, points: list[int], leave: float | None = None) -> list[Label]:
    ready = [-math.inf]  # of each trip, the last first
    for point in points[-2:0:-1]:
        if point == points[0]:
            ready.append(-math.inf)
        else:
            ready[-1] = max(ready[-1], instance.ready.item(point))
    labels = timing.start(points[1], ready.pop(), leave)
    for tail, head in pairwise(points[:-1]):
        labels = timing.extend(labels, tail, head, ready.pop() if head == points[0] else None)
    return timing.finish(labels, points[-2])

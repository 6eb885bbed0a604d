"""From a problem and its legs to an instance."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadroute.arrays import Bools, Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.paths.pareto import Fronts, Paths, fronts
from roadroute.steiner.problem import Customer, Graph, Problem, Vehicle, lenient
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import NEVER, Instance, VehicleType
from roadroute.steiner.search.leg_table import (
    Extremes,
    FoundLegs,
    ShortestPaths,
    Trace,
    Weighing,
    delays_of,
    shared_weights,
)

# Under these a vehicle may wait or be short of time, so that the path of least blended cost may not be best.
_CLOCK_RULES = {"max_distance", "max_duty", "break", "balance", "ready"}


def shortest_instance(problem: Problem, run: Run | None = None) -> Instance:
    """Over the cheapest path of each pair and the quickest. With a ``run``, it may raise OutOfTime."""
    profiles, watch = weighings(problem), (run or Run()).watch
    finders = {mode: ShortestPaths(problem.seen_by(mode), watch) for mode, _ in profiles}
    instance = _instance(problem, [finders[mode].weighing(weight) for mode, weight in profiles])
    known = not any(weight for _, weight in profiles) and not any(x.differ for x in instance.all_extremes)
    return _marked(problem, instance, known)


def blank_instance(problem: Problem) -> Instance:
    """With room for both legs of each pair, and none filled in."""
    shape, delays = (len(problem.points),) * 2, 2 * len(delays_of(problem))
    tables = [Extremes._make(np.full((4, *shape), np.inf)) for _ in weighings(problem)]
    instance = _instance(
        problem, [FoundLegs(table, None, tuple(np.zeros((delays, *shape)))) for table in tables]
    )
    return _marked(problem, instance, problem.graph.proportional)


def _marked(problem: Problem, instance: Instance, known: bool) -> Instance:
    """As complete, if all its paths are ``known`` or none but the cheapest can be of use."""
    deadlines = any(v.return_by < math.inf for v in problem.fleet) or any(
        c.windows for c in problem.customers
    )
    pressed = deadlines or problem.day_rules & _CLOCK_RULES or not all(k.own_legs for k in instance.types)
    return replace(instance, complete=(known or not pressed) and instance.congestion is None)


def pareto_instance(problem: Problem, instance: Instance, run: Run) -> Instance | None:
    """The same over every path that a best plan may need, if they fit and are all found in time."""
    if not problem.graph.direct and len(set(problem.points)) > fronts.MOST_TREES:
        return None
    last = max(kind.return_by for kind in instance.types)
    closes = np.minimum(
        instance.latest if instance.late_cost == math.inf else np.inf, np.full(instance.size, last)
    )
    closes[[kind.start for kind in instance.types]] = last
    room = closes - np.where(instance.alive, instance.earliest + instance.service, 0.0)[:, None]
    found = {}
    for mode in {vehicle.profile for vehicle in problem.fleet}:
        paths = Fronts(problem.seen_by(mode), run, Engine())
        paths.refine(room, run)
        if not paths.complete():
            return None
        found[mode] = FoundLegs(paths.paths(), paths.trace)
    return _instance(problem, [found[mode] for mode, _ in weighings(problem)]).without(~instance.alive)


def with_soft_windows(problem: Problem, instance: Instance, late_cost: float) -> Instance:
    """Its windows may be missed at this cost, unless the problem has a cost of its own for that."""
    if problem.late_cost is not None:
        return instance
    opens, due, own = instance.opens.copy(), instance.due.copy(), slice(1, len(problem.customers) + 1)
    if problem.customers:
        points = [*problem.customers, Customer(0, windows=((0.0, 0.0),) * opens.shape[1])]
        soft = _windows(points, min(vehicle.depart for vehicle in problem.fleet), soft=True)
        opens[own], due[own] = (times[:-1] for times in soft)
    return replace(instance, opens=opens, due=due, late_cost=late_cost, rules=instance.rules | {"late_cost"})


def instance_of(problem: Problem, table: Paths | Extremes, trace: Trace | None = None) -> Instance:
    """For vehicles that all have the same legs. ``table`` has the times of driving alone."""
    return _instance(problem, [FoundLegs(table, trace)])


def matrix_instance(cost: Floats) -> Instance:
    """One vehicle and no rule. Point 0 is the start as a row, and the end as a column."""
    size, none = len(cost), np.empty(0, dtype=np.int64)
    problem = Problem(
        Graph(1, none, none, np.empty(0), np.empty(0), direct=True), 0, 0, (Customer(0),) * (size - 1)
    )
    instance = instance_of(problem, Paths(none, none, np.empty(0), np.empty(0))).among(np.arange(size))
    return replace(instance, table=Extremes.untimed(cost))


def _time_weight(vehicle: Vehicle) -> float:
    """What a unit of time weighs against one of distance in the cheapest path. A limit needs the shortest."""
    per_time = vehicle.driving_rate + vehicle.duty_rate
    if vehicle.max_distance < math.inf or not per_time:
        return 0.0
    return per_time / vehicle.distance_rate if vehicle.distance_rate else math.inf


def _tables(problem: Problem) -> dict[Weighing, Weighing]:
    """For each mode and weight of time in the fleet, those of the legs that such a vehicle drives."""
    own = [(vehicle.profile, _time_weight(vehicle)) for vehicle in problem.fleet]
    return shared_weights(own, len(problem.points))


def weighings(problem: Problem) -> list[Weighing]:
    """One for each table of legs."""
    return list(dict.fromkeys(_tables(problem).values()))


def _instance(problem: Problem, legs: Sequence[FoundLegs]) -> Instance:
    size, count, types = len(problem.points), len(problem.customers), _types(problem)
    first, last = min(v.depart for v in problem.fleet), max(v.return_by for v in problem.fleet)
    points = [Customer(0, windows=((first, last),))] * size
    points[1 : count + 1] = problem.customers
    opens, due = _windows(points, first, soft=problem.late_cost is not None)
    due[[kind.start for kind in types], 0] = max(kind.depart for kind in types)
    group = np.arange(size)
    for members in problem.groups:
        group[np.add(members, 1)] = members[0] + 1

    def column(name: str, matters: bool = True) -> Floats:
        return np.array([(getattr(point, name) or 0.0) if matters else 0.0 for point in points], dtype=float)

    amounts, setup = _amounts(problem), column("setup", problem.timed)
    places = np.array([problem.seen_by(mode).points for mode, _ in weighings(problem)], dtype=np.int64)
    instance = Instance(
        table=legs[0].table,
        customers=[(point - 1,) if 0 < point <= count else () for point in range(size)],
        opens=opens,
        closes=np.where(np.isfinite(due), np.vectorize(_limit, otypes=[float])(due), due),
        due=due,
        group=group,
        required=np.isin(group, group[[point.prize is None for point in points]]),
        before=_precedence(points),
        service=column("service", problem.timed),
        prize=column("prize"),
        demand=amounts[:, 0, 0] * ("capacity" in problem.rules),
        visit_cost=column("visit_cost", "budget" in problem.rules),
        amounts=amounts,
        target=np.array([-1 if point.deliver_to is None else point.deliver_to + 1 for point in points]),
        ready=column("ready"),
        setup=setup,
        priority=column("priority", problem.best_effort),
        allowed=np.array([[p.vehicles is None or k.members[0] in p.vehicles for k in types] for p in points]),
        places=places,
        types=types,
        fleet=bool(problem.vehicles),
        timed=problem.timed,
        rules=problem.day_rules | (problem.rules & {"after", "budget"} if problem.vehicles else set()),
        budget=_limit(problem.budget),
        late_cost=math.inf if problem.late_cost is None else problem.late_cost,
        balance=problem.balance,
        cost_weight=float(problem.goal != "prizes"),
        sign=1.0 if problem.goal == "cost" else -1.0,
        metric=not problem.graph.direct and len(set(setup[1 : count + 1])) <= 1,
        traces=tuple(found.trace for found in legs),
        congestion=problem.congestion if legs[0].delays else None,
        delays=tuple(found.delays for found in legs),
        formers=tuple(point.former for point in points) if "former" in problem.rules else (),
    )
    if "detail" in instance.rules and (detail := problem.graph.detail) is not None:
        details = (np.array(Legs(problem.graph, nodes).all_sums(list(detail))) for nodes in places)
        instance = replace(instance, details=tuple(details))
    tables = [instance.with_standing(found.table, profile) for profile, found in enumerate(legs)]
    return replace(instance, table=tables[0], other_tables=tuple(tables[1:]))


def _windows(points: Sequence[Customer], first: float, *, soft: bool) -> tuple[Floats, Floats]:
    """Hard windows that close before any vehicle leaves are empty."""
    shape = len(points), max(len(point.windows) for point in points)
    opens, closes = np.full(shape, np.inf), np.full(shape, -np.inf)
    for index, point in enumerate(points):
        for window, (start, finish) in enumerate(point.windows or [(first, NEVER)]):
            if soft or lenient(finish) >= first:
                opens[index, window], closes[index, window] = (
                    min(max(start, first), finish),
                    min(finish, NEVER),
                )
    return opens, closes


def _limit(limit: float) -> float:
    return min(lenient(limit), NEVER)


def _amounts(problem: Problem) -> Floats:
    amounts = np.zeros((len(problem.points), problem.units, 3))
    for point, customer in enumerate(problem.customers, 1):
        units = len(customer.demands)
        amounts[point, : len(customer.collect), 1] = customer.collect
        if customer.deliver_to is None:
            amounts[point, :units, 0] = customer.demands
        else:
            amounts[point, :units, 2] += customer.demands
            amounts[customer.deliver_to + 1, :units, 2] -= customer.demands
    return amounts


def _types(problem: Problem) -> tuple[VehicleType, ...]:
    limited, profiles = {c.vehicles for c in problem.customers} - {None}, weighings(problem)
    tables = _tables(problem)
    driven = {c.former.vehicle for c in problem.customers if c.former}
    alike: dict[tuple[Vehicle, Any], list[int]] = {}
    for index, vehicle in enumerate(problem.fleet):
        skills = frozenset(allowed for allowed in limited if allowed and index in allowed)
        own = index if index in driven else None  # drivers keep their routes, though vans are alike
        alike.setdefault((replace(vehicle, name=""), (skills, own)), []).append(index)
    return tuple(
        VehicleType(
            tuple(members),
            *problem.ends(v),
            depart=v.depart,
            depart_by=v.depart_by,
            return_by=_limit(v.return_by),
            capacities=tuple(
                min(most, NEVER) if v.exact else _limit(most)
                for most in [*v.capacities, *[math.inf] * problem.units][: problem.units]
            ),
            fixed_cost=v.fixed_cost,
            rates=(v.distance_rate, v.driving_rate, v.duty_rate),
            max_stops=v.max_stops,
            max_distance=_limit(v.max_distance),
            max_duty=_limit(v.max_duty),
            breaks=tuple(sorted(v.breaks, key=lambda rule: rule.window or (math.inf,))),
            reload=v.reload,
            unloads=v.start == v.end,
            profile=profiles.index(tables[v.profile, _time_weight(v)]),
            vehicle=v,
            own_legs=tables[v.profile, _time_weight(v)][1] == _time_weight(v),
        )
        for (v, _), members in alike.items()
    )


def _precedence(points: Sequence[Customer]) -> Bools:
    pairs = {(customer + 1, later) for later, point in enumerate(points) for customer in point.after}
    pairs |= {
        (earlier, point.deliver_to + 1)
        for earlier, point in enumerate(points)
        if point.deliver_to is not None
    }
    before = np.zeros((len(points), len(points)), dtype=bool)
    if pairs:
        earlier, later = np.array(sorted(pairs)).T
        rules = csr_array((np.ones(len(pairs)), (earlier, later)), shape=before.shape)
        sources = np.unique(earlier)
        before[sources] = np.isfinite(dijkstra(rules, indices=sources, unweighted=True))
        np.fill_diagonal(before, False)
        looped = earlier[before[later, earlier] | (earlier == later)]
        before[looped, looped] = True
    return before

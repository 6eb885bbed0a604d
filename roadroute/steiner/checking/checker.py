"""Replays routes against the problem. It shares no code with the methods that it checks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from roadroute.steiner.outcome import RELOAD, GraphRoute
from roadroute.steiner.problem import Problem, Vehicle, Window, tolerance


class WrongAnswer(RuntimeError):
    """A method's answer breaks the problem's rules, which is a bug in roadroute."""


class Breach(NamedTuple):
    """A broken rule. ``by`` is the excess, in the problem's own units, where the rule has a measure.

    The rules are window, return_by, depart, ready, capacity, skills, after, shipment, group, duplicate,
    missing, max_stops, max_distance, max_duty, break, reload, budget and unreachable.
    """

    rule: str
    fault: str
    customer: int | None = None
    by: float | None = None
    vehicle: int | None = None
    other: int | None = None  # the customer that it is tied to, the unit of a load, or the number of a break


_Note = Callable[..., None]  # takes the fields of a violation


class ServiceTimes(NamedTuple):
    """When a customer, or the start for a reload, was reached, served and left."""

    customer: int
    arrive: float
    start: float
    leave: float
    setup: float = 0.0  # spent right after arriving
    late: float = 0.0
    loads: tuple[float, ...] = ()  # aboard on leaving, in each unit


class Rest(NamedTuple):
    """A break as it was taken. ``leg`` and ``on_arrival`` are those of its pause."""

    leg: int
    on_arrival: bool
    start: float
    end: float
    halt: int = 0  # which of the vehicle's, if it is one


_Way = tuple[float, tuple[Rest, ...]]  # a time, and the halts taken by then


@dataclass(frozen=True)
class Replay:
    """A route as it turns out when driven, with everything after leaving as early as it can be."""

    route: GraphRoute
    walk: tuple[int, ...]
    services: tuple[ServiceTimes, ...]  # of the customers
    reloads: tuple[ServiceTimes, ...]
    breaks: tuple[Rest, ...]
    cost: float  # with the vehicle's fixed cost
    prizes: float
    load: float  # the demand served, in the first unit
    first_loads: tuple[float, ...]  # aboard on leaving the start
    leave: float
    finish: float
    drives: tuple[float, ...]  # how long each leg takes


def replay(problem: Problem, routes: Sequence[GraphRoute]) -> tuple[Replay, ...]:
    """Drive the routes, and raise WrongAnswer at the first rule that they break."""

    def refuse(violation: Breach) -> None:
        raise WrongAnswer(violation.fault)

    return _replay(problem, routes, refuse)


def inspect(problem: Problem, routes: Sequence[GraphRoute]) -> tuple[tuple[Replay, ...], tuple[Breach, ...]]:
    """Drive the routes whatever they break. Only one that is no walk in the graph raises WrongAnswer."""
    violations: list[Breach] = []
    return _replay(problem, routes, violations.append), tuple(violations)


def _replay(
    problem: Problem, routes: Sequence[GraphRoute], report: Callable[[Breach], None]
) -> tuple[Replay, ...]:
    def note(*fields: Any, **named: Any) -> None:
        report(Breach(*fields, **named))

    vehicles = problem.fleet
    used = [route.vehicle for route in routes]
    _require(len(set(used)) == len(used), "a vehicle makes two trips")
    _require(all(0 <= vehicle < len(vehicles) for vehicle in used), "a route has no vehicle")
    _require(bool(problem.vehicles or routes), "there is no route")
    replays = tuple(_drive(problem, r, vehicles[r.vehicle], partial(note, vehicle=r.vehicle)) for r in routes)

    served = [(service.customer, done.route.vehicle) for done in replays for service in done.services]
    _check_coverage(problem, served, note)
    spent = sum(done.cost for done in replays) + sum(problem.customers[c].visit_cost for c, _ in served)
    if not _within(spent, problem.budget):
        note("budget", f"{spent} is over the budget of {problem.budget}", None, spent - problem.budget)
    return replays


def _drive(problem: Problem, route: GraphRoute, vehicle: Vehicle, note: _Note) -> Replay:
    graph, arcs = problem.graph, list(route.arcs)
    walk = _check_walk(problem, route, vehicle)
    trips: list[list[int]] = [[]]
    for index, _ in route.visits:
        if index == RELOAD:
            trips.append([])
        else:
            trips[-1].append(index)
    if len(trips) > 1 and (vehicle.reload is None or not all(trips)):
        note("reload", "a reload is not allowed there", next(iter(trips[1]), None), len(trips) - 1)
    order = [index for trip in trips for index in trip]
    _check_order(problem, order, route.vehicle, note)
    if (extra := len(order) - vehicle.max_stops) > 0:
        note("max_stops", f"{len(order)} stops are too many", order[int(vehicle.max_stops)], extra)
    loads = _check_loads(problem, vehicle, trips, note)

    day = _Day(problem, route, vehicle, trips, note)
    stops = [day.visit(leg, walk, loads[leg + 1]) for leg in range(len(route.visits))]
    finish = day.finish()
    if problem.vehicles and graph.detail is not None:
        day.rests += _halts(problem, vehicle, order, graph.detail[:, arcs].tolist(), loads, note)
    distance = float(graph.cost[arcs].sum())
    if not _within(distance, vehicle.max_distance):
        note("max_distance", f"a distance of {distance} is too long", None, distance - vehicle.max_distance)
    cost = vehicle.fixed_cost + vehicle.distance_rate * distance + vehicle.duty_rate * (finish - day.leave)
    cost += vehicle.driving_rate * sum(day.drives)
    cost += (problem.late_cost or 0.0) * sum(stop.late for stop in stops)
    return Replay(
        route,
        walk,
        services=tuple(stop for stop in stops if stop.customer != RELOAD),
        reloads=tuple(stop for stop in stops if stop.customer == RELOAD),
        breaks=tuple(day.rests),
        cost=cost,
        prizes=sum(problem.customers[index].prize or 0.0 for index in order),
        load=sum(problem.customers[index].demand for index in order),
        first_loads=loads[0],
        leave=day.leave,
        finish=finish,
        drives=tuple(day.drives),
    )


def _check_walk(problem: Problem, route: GraphRoute, vehicle: Vehicle) -> tuple[int, ...]:
    graph, arcs = problem.graph, list(route.arcs)
    _require(all(0 <= arc < len(graph.tail) for arc in arcs), "an arc is not in the graph")
    walk = (vehicle.start, *graph.head[arcs].tolist())
    _require(list(walk[:-1]) == graph.tail[arcs].tolist(), "the walk is not connected to its start")
    _require(walk[-1] == vehicle.end, "the walk does not finish at its end")
    positions = [visit.position for visit in route.visits]
    if graph.direct:
        _require(set(positions) >= set(range(1, len(arcs))), "a node of a matrix instance is passed through")
    _require(all(a <= b for a, b in pairwise([0, *positions, len(arcs)])), "the visits are out of order")
    for index, position in route.visits:
        node = vehicle.start if index == RELOAD else problem.customers[index].nodes[vehicle.profile]
        _require(walk[position] == node, f"customer {index} is served somewhere else")
    return walk


def _check_order(problem: Problem, order: list[int], vehicle: int, note: _Note) -> None:
    done, awaited = set[int](), dict[int, int]()
    for index in order:
        customer = problem.customers[index]
        for earlier in customer.after:
            if earlier not in done:
                note("after", f"customer {index} is served before one it must follow", index, other=earlier)
        if customer.vehicles is not None and vehicle not in customer.vehicles:
            note("skills", f"{index} is in the wrong vehicle", index)
        done.add(index)
        awaited = {source: target for source, target in awaited.items() if target != index}
        if customer.deliver_to is not None:
            awaited[index] = customer.deliver_to
    for source, target in awaited.items():
        at, other = (target, source) if target in done else (source, target)
        note("shipment", f"the shipments for {[target]} are not delivered", at, other=other)
    for source, customer in enumerate(problem.customers):
        if customer.deliver_to in done and source not in done:
            fault = f"the shipments from {[source]} are not picked up"
            note("shipment", fault, customer.deliver_to, other=source)


def _check_loads(
    problem: Problem, vehicle: Vehicle, trips: list[list[int]], note: _Note
) -> list[tuple[float, ...]]:
    """What is aboard on leaving the start and each visit."""
    aboard: dict[tuple[str, int], tuple[float, ...]] = {}
    loads: list[tuple[float, ...]] = []

    def weigh() -> None:
        loads.append(tuple(map(sum, zip_longest((0.0,) * problem.units, *aboard.values(), fillvalue=0.0))))

    for trip in trips:
        if vehicle.start == vehicle.end:
            aboard = {parcel: amounts for parcel, amounts in aboard.items() if parcel[0] != "collected"}
        customers = {index: problem.customers[index] for index in trip}
        aboard |= {("for", index): c.demands for index, c in customers.items() if c.deliver_to is None}
        weigh()
        for index in trip:
            customer = customers[index]
            aboard.pop(("for", index), None)
            for _, source in [parcel for parcel in aboard if parcel[0] == "from"]:
                if problem.customers[source].deliver_to == index:
                    del aboard["from", source]
            if customer.deliver_to is not None:
                aboard["from", index] = customer.demands
            if customer.collect:
                aboard["collected", index] = customer.collect
            weigh()
        _check_capacity(problem, vehicle, trip, loads[-len(trip) - 1 :], note)
    return loads


def _check_capacity(
    problem: Problem, vehicle: Vehicle, trip: list[int], loads: list[tuple[float, ...]], note: _Note
) -> None:
    """Once for each trip and unit: the peak, and the first stop whose goods no longer fit."""
    for unit, limit in enumerate(vehicle.capacities):
        peak = max(loads, key=itemgetter(unit))
        if _carries(vehicle, peak[unit], limit):
            continue
        levels = [load[unit] for load in loads[1:]]
        if not _carries(vehicle, loads[0][unit], limit):
            customers = (problem.customers[index] for index in trip)
            amounts = [sum(c.demands[unit : unit + 1]) * (c.deliver_to is None) for c in customers]
            levels = list(accumulate(amounts, initial=loads[0][unit] - sum(amounts)))[1:]
        over = (i for i, level in zip(trip, levels, strict=True) if not _carries(vehicle, level, limit))
        first = next(over, None)
        fault = f"a load of {', '.join(map(str, peak))} is over the capacity"
        note("capacity", fault, first, peak[unit] - limit, other=unit)


def _halts(
    problem: Problem,
    vehicle: Vehicle,
    order: list[int],
    detail: list[list[float]],
    loads: list[tuple[float, ...]],
    note: _Note,
) -> tuple[Rest, ...]:
    """Drive a route by ``Graph.detail``, and return the halts with which it finishes first."""
    drives, lengths, stays = detail
    if not _within(driven := sum(drives), vehicle.max_driving):
        note("max_duty", f"{driven:g} of driving is too long", None, driven - vehicle.max_driving)
    if not _within(length := sum(lengths), vehicle.max_length):
        note("max_distance", f"a distance of {length:g} is too long", None, length - vehicle.max_length)

    def start_in(windows: Sequence[Window], clock: float) -> float:
        return next((max(clock, opens) for opens, closes in windows if _within(clock, closes)), math.inf)

    def with_another(way: _Way, leg: int, light: list[bool]) -> Iterator[_Way]:
        taken = _taken(way)
        for number, halt in enumerate(vehicle.halts):
            if light[number] and number not in taken and halt.after <= taken:
                end = (start := start_in(halt.windows, way[0])) + halt.duration
                yield end, (*way[1], Rest(leg, False, start, end, number))

    def earliest(ways: list[_Way]) -> list[_Way]:
        """For each set of halts."""
        ranked = sorted((way for way in ways if way[0] < math.inf), reverse=True)
        return list({_taken(way): way for way in ranked}.values())

    ways: list[_Way] = [(vehicle.depart, ())]
    for leg, (drive, stay, load) in enumerate(zip(drives, stays, loads, strict=True)):
        arrivals = [(clock + drive, rests) for clock, rests in ways]
        light = [all(map(partial(_carries, vehicle), load, halt.max_loads)) for halt in vehicle.halts]
        already = {_taken(way): way[0] for way in ways}
        for setting_out, before in ways:
            halted = [(setting_out, before)]
            while halted:
                further, halted = earliest([w for way in halted for w in with_another(way, leg, light)]), []
                for way in further:
                    resting = sum(rest.end - rest.start for rest in way[1][len(before) :])
                    arrival = max(setting_out + drive + resting, way[0])
                    if arrival < already.get(_taken(way), math.inf) + drive:
                        arrivals.append((arrival, way[1]))
                        halted.append(way)
        windows = problem.customers[order[leg]].windows if leg < len(order) else ()
        onward = [((start_in(windows, at) if windows else at) + stay, rests) for at, rests in arrivals]
        ways = earliest(onward)
    whole = [
        rests for at, rests in ways if len(rests) == len(vehicle.halts) and _within(at, vehicle.return_by)
    ]
    if not whole:
        note("break" if vehicle.halts else "window", "its windows, breaks and hours cannot all be kept")
    return whole[0] if whole else ()


def _taken(way: _Way) -> frozenset[int]:
    return frozenset(rest.halt for rest in way[1])


class _Day:
    """A vehicle's clock, from leaving to finishing."""

    def __init__(
        self, problem: Problem, route: GraphRoute, vehicle: Vehicle, trips: list[list[int]], note: _Note
    ) -> None:
        self._problem, self._route, self._vehicle, self._note = problem, route, vehicle, note
        self._times = problem.graph.time[list(route.arcs)].tolist()
        self._ready = [max((problem.customers[i].ready for i in trip), default=-math.inf) for trip in trips]
        soonest = max(vehicle.depart, self._ready.pop(0))
        self._clock = self.leave = soonest if route.leave is None else route.leave
        latest = soonest if vehicle.depart_by is None else vehicle.depart_by
        if not (_within(soonest, self.leave) and _within(self.leave, latest)):
            fault, by = f"it leaves at {self.leave}", max(soonest - self.leave, self.leave - latest)
            if soonest > max(vehicle.depart, min(self.leave, latest)):
                note("ready", fault, max(trips[0], key=lambda index: problem.customers[index].ready), by)
            else:
                note("depart", fault, None, by)
        first_windows = problem.customers[trips[0][0]].windows if trips[0] else ()
        self._held_until = max([soonest, *(opens for opens, _ in first_windows[:1])])
        self._position, self._driven = 0, [0.0] * len(vehicle.breaks)
        self._pauses, self.rests, self.drives = list(route.pauses), list[Rest](), list[float]()

    def visit(self, leg: int, walk: tuple[int, ...], loads: tuple[float, ...]) -> ServiceTimes:
        index, position = self._route.visits[leg]
        moved = walk[self._position] != walk[position]
        arrive = self._drive(leg, position)
        setup = 0.0 if index == RELOAD or not moved else self._problem.customers[index].setup
        self._clock += setup
        self._rest(leg, True)
        if index == RELOAD:
            start, late = self._clock, 0.0
            self._clock = max(start + (self._vehicle.reload or 0.0), self._ready.pop(0))
            if (out := self._vehicle.under_way) and leg >= out.calls:
                self._clock = max(self._clock, out.now)
        else:
            customer = self._problem.customers[index]
            start, late = self._start(index, self._route.windows[leg : leg + 1])
            self._clock = start + customer.service
        return ServiceTimes(index, arrive, start, self._clock, setup, late, loads)

    def finish(self) -> float:
        vehicle, finish = self._vehicle, self._drive(len(self._route.visits), len(self._times))
        _require(not self._pauses, "a break is out of place")
        if not _within(finish, vehicle.return_by):
            fault = f"the end is reached at {finish}, which is too late"
            self._note("return_by", fault, None, finish - vehicle.return_by)
        if not _within(duty := finish - self.leave, vehicle.max_duty):
            self._note("max_duty", f"a duty of {duty} is too long", None, duty - vehicle.max_duty)
        taken = [pause.rule for pause in self._route.pauses]
        windows = [window for number in taken if (window := vehicle.breaks[number].window)]
        if windows != sorted(windows):
            self._note("break", "breaks are not taken in the order of their windows")
        for number, rule in enumerate(vehicle.breaks):
            if rule.window is not None:
                closes = rule.window[1]
                spared = _within(finish, closes) or _within(closes, min(self.leave, self._held_until))
                count = taken.count(number)
                if count != 1 and (count or not spared):
                    fault = f"break {number} is taken {count} times"
                    self._note("break", fault, None, rule.duration * abs(count - 1), other=number)
        return finish

    def _drive(self, leg: int, position: int) -> float:
        self._rest(leg, False)
        time = self._in_traffic(sum(self._times[self._position : position]), position)
        self._clock, self._position = self._clock + time, position
        self.drives.append(time)
        self._driven = [driven + time for driven in self._driven]
        for number, (driven, rule) in enumerate(zip(self._driven, self._vehicle.breaks, strict=True)):
            if not _within(driven, rule.after):
                fault = f"{driven} is driven without a break"
                self._note("break", fault, self._heading_for(leg), driven - rule.after, other=number)
        return self._clock

    def _heading_for(self, leg: int) -> int | None:
        return next((index for index, _ in self._route.visits[leg : leg + 1] if index != RELOAD), None)

    def _in_traffic(self, usual: float, position: int) -> float:
        """How long the leg to this position takes from now, with a share of it driven in each period."""
        congestion, delays = self._problem.congestion, self._problem.graph.delay
        if congestion is None or delays is None:
            return usual
        delay = float(delays[list(self._route.arcs[self._position : position])].sum())
        taken, ahead = 0.0, 1.0
        for level, ends in zip(congestion.levels, [*congestion.starts[1:], math.inf], strict=True):
            whole, room = usual + level * delay, ends - self._clock - taken
            if room > 0 and ahead * whole <= room:
                return taken + ahead * whole
            if room > 0:
                taken, ahead = taken + room, ahead - room / whole
        raise WrongAnswer("the clock is not finite")

    def _rest(self, leg: int, on_arrival: bool) -> None:
        rules = self._vehicle.breaks
        while self._pauses and self._pauses[0][1:] == (leg, on_arrival):
            rule = rules[number := self._pauses.pop(0).rule]
            opens, closes = rule.window or (-math.inf, math.inf)
            start = max(self._clock, opens)
            if not _within(start, closes):
                fault = f"a break starts at {start}, after its window"
                self._note("break", fault, self._heading_for(leg), start - closes, other=number)
            self._clock = start + rule.duration
            self.rests.append(Rest(leg, on_arrival, start, self._clock))
            self._driven = [
                d * (r.duration > rule.duration) for d, r in zip(self._driven, rules, strict=True)
            ]

    def _start(self, index: int, chosen: tuple[int, ...]) -> tuple[float, float]:
        """The start of service, and by how much it is late."""
        customer = self._problem.customers[index]
        if not customer.windows:
            return self._clock, 0.0
        windows = [customer.windows[chosen[0]]] if chosen else customer.windows
        opens, closes = next((window for window in windows if _within(self._clock, window[1])), windows[-1])
        late = 0.0 if _within(self._clock, closes) else self._clock - closes
        if late and self._problem.late_cost is None:
            fault = f"{customer.label or 'a customer'} is reached after closing, at {self._clock}"
            self._note("window", fault, index, late)
        return max(self._clock, opens), late


def _check_coverage(problem: Problem, served: list[tuple[int, int]], note: _Note) -> None:
    """``served`` has the customer and the vehicle of each service."""
    keys = [index if c.group is None else c.group for index, c in enumerate(problem.customers)]
    choices: dict[int | str, list[int]] = {}
    services: dict[int | str, list[tuple[int, int]]] = {}
    for index, key in enumerate(keys):
        choices.setdefault(key, []).append(index)
    for index, vehicle in served:
        services.setdefault(keys[index], []).append((index, vehicle))
    for key, members in choices.items():
        own = services.get(key, [])
        fault = f"customers {members} are served {len(own)} times"
        if not (own or problem.best_effort or all(problem.customers[i].prize is not None for i in members)):
            note("missing", fault, members[0], 1)
        for count, (index, vehicle) in enumerate(own[1:], 1):
            again = any(index == earlier for earlier, _ in own[:count])
            note("duplicate" if again else "group", fault, index, 1, vehicle, own[0][0])


def _within(value: float, limit: float) -> bool:
    return value <= limit + tolerance(limit)


def _carries(vehicle: Vehicle, load: float, limit: float) -> bool:
    return load <= limit if vehicle.exact else _within(load, limit)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise WrongAnswer(fault)

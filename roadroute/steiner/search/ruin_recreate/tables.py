"""An instance laid out for the heuristic."""

from typing import Literal

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.halts import CLOCKS, last_stage
from roadroute.steiner.search.instance import NEVER, Instance, VehicleType
from roadroute.steiner.search.leg_table import Extremes
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.state import State, Tables

NEIGHBOURS = 48
PLACES_TRIED = 8
# The cheapest legs, the quickest, or the cheapest for as long as the windows allow.
View = Literal["cheap", "quick", "both"]


def vehicle_kinds(instance: Instance) -> Ints:
    """The kind of each vehicle that the search may use."""
    most = max(len(instance.stops), 1)
    if not (instance.timed or instance.rules) and len(instance.types) == 1:  # then only loads call for more
        most = min(most, 10 + int(2 * instance.demand.sum() / instance.capacity))
    return np.repeat(
        np.arange(len(instance.types)), [min(len(kind.members), most) for kind in instance.types]
    )


def tables_of(instance: Instance, kinds: Ints, view: View) -> Tables:
    size, types, rules = instance.size, instance.types, instance.rules
    congestion = instance.congestion
    view = "quick" if congestion and view == "both" else view
    legs = [_viewed(extremes, view) for extremes in instance.all_extremes]
    distance, cheap_time, quick_distance, time = (
        matrices[0][None] if len(legs) == 1 else np.stack(matrices) for matrices in zip(*legs, strict=True)
    )
    apart = distance.min(axis=0)
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, -1.0)
    opens, closes = instance.opens.copy(), instance.closes.copy()
    depots = np.setdiff1d(np.arange(size), instance.stops)
    opens[depots, 0], closes[depots, 0] = -NEVER, NEVER
    stop, (link, lists) = _stop_columns(instance), _links(instance, depots)
    width = np.minimum(instance.latest - instance.earliest, 1e12)
    orders = np.zeros(size), width, -apart[0], apart[0], -stop[:, c.SHARE], -instance.prize
    rests = np.zeros((len(types), max(1, *(len(kind.breaks) for kind in types)), 4))
    for number, kind in enumerate(types):
        for rule, rest in enumerate(kind.breaks):
            rests[number, rule] = rest.duration, *(rest.window or (-np.inf, np.inf)), rest.after + 1e-7
    varying = bool(rules & {"reload", "collect", "deliver_to"})
    dated = opens.shape[1] > 1 and any(kind.counts_duty for kind in types)
    dated |= {"traffic", "max_duty"} <= rules
    return Tables(
        distance,
        time,
        cheap_time,
        quick_distance,
        np.stack([own[view == "quick"] for own in instance.delays]) if congestion else np.zeros((1, 1, 1)),
        np.array(congestion.starts if congestion else (), dtype=float),
        np.array(congestion.levels if congestion else (), dtype=float),
        instance.places,
        opens,
        closes,
        stop,
        link,
        instance.amounts,
        lists,
        stops=instance.stops[instance.alive[instance.stops]],
        near=np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS].copy(),
        keys=np.array([np.searchsorted(np.sort(key), key) / size for key in orders]),
        van=np.array([_van(types[kind]) for kind in kinds], dtype=float),
        kind=np.array(
            [
                (kind, types[kind].profile, twin, types[kind].unloads, *_rests(types[kind]))
                for kind, twin in zip(kinds, np.diff(kinds, prepend=-1) == 0, strict=True)
            ],
            dtype=np.int64,
        ),
        capacity=np.array([types[kind].capacities for kind in kinds]),
        allowed=np.ascontiguousarray(instance.allowed.T),
        rest=rests,
        past=np.array([_past(kind) for kind in types], dtype=float),
        budget=float(instance.budget),
        cost_weight=instance.cost_weight,
        late_cost=float(instance.late_cost),
        balance={None: c.NO_BALANCE, "hours": c.BY_HOURS, "stops": c.BY_STOPS}[instance.balance],
        fleet=instance.fleet,
        timed=instance.timed,
        two_legs=any(table.differ for table in legs),
        varying=varying,
        intricate=varying or dated or bool(rules & {"break", "late_cost", "ready", "detail"}),
        best_effort="best_effort" in rules,
        trimming=not instance.required.all() or "deliver_to" in rules,
        detailed=bool(instance.details),
        detail=np.stack(instance.details) if instance.details else np.zeros((1, 1, 1, 1)),
        halt=instance.halts[0],
        halt_windows=instance.halts[1],
    )


def blank_state(tables: Tables, seed: int) -> State:
    size, vehicles, units = len(tables.stop), len(tables.van), tables.amount.shape[1]
    width = 2 * size + 2 if tables.varying else size + 2
    mark = np.zeros((size, 7), dtype=np.int64)
    mark[:, [c.VEHICLE, c.HOLDER, c.QUEUE]] = -1
    return State(
        routes=np.zeros((3, vehicles + 1, width), dtype=np.int64),
        lengths=np.ones((3, vehicles + 1), dtype=np.int64),
        scores=np.full((3, 8), np.inf),
        random=np.array([1 + 7919 * seed]),
        dial=np.zeros(8),
        mark=mark,
        note=np.ones((size, 3)),
        row=np.zeros((vehicles + 1, 14)),
        slot=np.zeros((vehicles + 1, width, 8)),
        cargo=np.zeros((vehicles + 1, width, units, 3)),
        touched=np.ones(vehicles, dtype=bool),
        nearby=np.ones(vehicles, dtype=bool),
        option=np.zeros((2, PLACES_TRIED * (1 + tables.detailed), 4)),
        driven=np.zeros(max(tables.rest.shape[1], CLOCKS * (tables.halt.shape[1] + 1))),
    )


def _viewed(legs: Extremes, view: View) -> Extremes:
    distance, time = (legs.cost, legs.cheap_time) if view == "cheap" else (legs.quick_cost, legs.time)
    return legs if view == "both" else Extremes(distance, time, distance, time)


def _van(kind: VehicleType) -> tuple[float, ...]:
    shift = kind.depart, -np.inf if kind.depart_by is None else kind.depart_by, kind.return_by
    limits = kind.max_stops, kind.max_distance, kind.max_duty
    vehicle, reload = kind.vehicle, -1.0 if kind.reload is None else kind.reload
    busy = kind.return_by - kind.depart - sum(halt.duration for halt in vehicle.halts)
    detailed = lenient(vehicle.max_driving), lenient(vehicle.max_length), busy
    return *shift, kind.fixed_cost, *kind.rates, *limits, reload, *detailed


def _rests(kind: VehicleType) -> tuple[int, int]:
    return len(kind.breaks), last_stage(kind.vehicle)


def _past(kind: VehicleType) -> tuple[float, ...]:
    out = kind.vehicle.under_way
    return (out.calls, out.loaded, out.now, out.returning) if out else (0, np.inf, -np.inf, False)


def _stop_columns(instance: Instance) -> Floats:
    priority, required = instance.priority, instance.required
    # Required stops go in by priority and before optional ones, and every stop after its leaders.
    standing = np.where(required, np.unique(-priority, return_inverse=True)[1], instance.size)
    leaders, followers = np.nonzero(instance.before)
    np.minimum.at(standing, leaders, standing[followers])
    rank = 3.0 * (instance.before.sum(axis=0) + instance.size * standing)
    step = np.diff(np.unique([0.0, *priority])).min(initial=np.inf)
    weight = np.full(instance.size, 100.0 * instance.size / step)  # of a unit of priority, in stops
    room = np.max([kind.capacities for kind in instance.types], axis=0)
    share = (np.abs(instance.amounts).sum(axis=2) / room).sum(axis=1)
    times = instance.service, instance.setup, instance.ready
    return np.column_stack([instance.prize, instance.visit_cost, *times, priority, weight, rank, share])


def _links(instance: Instance, depots: Ints) -> tuple[Ints, Ints]:
    """A row for each point and one past the last, and the lists that two of its columns point into."""
    alive = np.flatnonzero(instance.alive)
    members = alive[np.lexsort((-instance.priority[alive], instance.group[alive]))]
    followers, leaders = np.nonzero(instance.before.T)
    points = np.arange(instance.size + 1)
    link = np.zeros((instance.size + 1, 7), dtype=np.int64)
    for point, was in enumerate(instance.formers):
        link[point, c.KEPT] = was.place + 1 if was and was.hold in ("order", "past") else 0
    link[:-1, : c.DEPOT] = np.column_stack([instance.group, instance.required, instance.target])
    link[depots, c.DEPOT] = 1
    link[:, c.FIRST_MEMBER] = np.searchsorted(instance.group[members], points)
    link[:, c.FIRST_LEADER] = len(members) + np.searchsorted(followers, points)
    return link, np.append(members, leaders)

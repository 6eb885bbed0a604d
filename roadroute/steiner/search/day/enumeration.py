"""A proof for few stops: every way to drive every set of them, and the best choice of sets."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadroute.errors import SolverError
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import OutOfTime, Run
from roadroute.steiner.search.building import pareto_instance
from roadroute.steiner.search.incumbent import Incumbent, same_rank
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.leg_table import Extremes
from roadroute.steiner.search.schedule import Cargo, may_follow_past, shortfall
from roadroute.steiner.search.timing import Arrival, Label, Timing

MOST_STOPS = 10
_MOST_LABELS = 1_500_000

Routes = dict[int, list[Label]]  # finished labels, by the bits of the points served; 0 if it may stay unused
Chains = Sequence[Sequence[int]]  # for each kind of vehicle, stops that it serves, and in this order


class _State(NamedTuple):
    served: int
    last: int
    cargo: Cargo
    ready: float  # no stop of this trip is ready later
    held: bool  # the first trip leaves at that time for a stop that it has yet to serve
    reloaded: bool = False  # since its past, if it has one


class _Choice(NamedTuple):
    shortfall: tuple[float, int]
    value: float
    routes: tuple[tuple[int, Label], ...]


def prove(problem: Problem, incumbent: Incumbent, run: Run, chains: Chains = ()) -> None:
    """Where pairs have several legs, an imaginary one as good as all gives a quick plan and bound first.

    The caller vouches that some best plan, if there is any plan, keeps to the ``chains``.
    """
    with suppress(OutOfTime, SolverError):
        if not incumbent.instance.complete:
            if not (instance := pareto_instance(problem, incumbent.instance, run)):
                return
            incumbent.rest_on(instance)
            if any((legs.cheap_time > legs.time).any() for legs in instance.all_extremes):
                ideal = [
                    Extremes(legs.cost, legs.time, legs.cost, legs.time) for legs in instance.all_extremes
                ]
                relaxed = replace(instance, table=ideal[0], other_tables=tuple(ideal[1:]))
                if not any(instance.pasts):  # which is driven as it was, and not as well as can be
                    _solve(relaxed, incumbent, run, chains)
        if not incumbent.proven:
            _solve(incumbent.instance, incumbent, run, chains)


def try_all(incumbent: Incumbent, run: Run, chains: Chains = ()) -> bool:
    """Under traffic the same enumeration is no proof. Says whether it gave the plan that it expected."""
    trial = Incumbent(incumbent.instance, run.part(quiet=True))
    with suppress(OutOfTime):
        rank = _solve(trial.instance, trial, run, chains)
        incumbent.take_from(trial, bounds=False)
        return same_rank(trial.rank, rank)
    return False


def _solve(instance: Instance, incumbent: Incumbent, run: Run, chains: Chains) -> tuple[float, ...]:
    """Returns what the best plan leaves out."""
    cheapest = instance is incumbent.instance and instance.complete
    timings = [
        Timing(instance, kind, cheapest and not past, run.watch) for kind, past in enumerate(instance.pasts)
    ]
    chains = chains or [instance.former_stops(kind, "past") for kind in range(len(timings))]
    listed = [_list_routes(instance, kind, timing, run, chains) for kind, timing in enumerate(timings)]
    longest, best = math.inf, _choose(instance, timings, listed, math.inf, run)
    if best is None:
        incumbent.raise_bound(math.inf)
        return (-1.0,)
    rank: tuple[float, ...] = best.shortfall
    incumbent.raise_bound(best.value, rank)
    if instance.balance:
        hours = (label.least_duty for routes in listed for labels in routes.values() for label in labels)
        limits = sorted({0.0, *(hours if instance.balance == "hours" else range(instance.size))})

        def suffices(limit: float) -> bool:
            found = _choose(instance, timings, listed, limit, run)
            return found is not None and same_rank(found.shortfall, rank)

        longest = [*limits, math.inf][bisect.bisect_left(limits, True, key=suffices)]
        best = _choose(instance, timings, listed, longest, run) or best
        # A budget may allow a duty between two of these, bought with lateness.
        if not (instance.balance == "hours" and instance.budget < NEVER and instance.late_cost < math.inf):
            incumbent.raise_bound(best.value, (*rank, longest))
    orders = [
        (kind, [step.point for step in label.steps() if isinstance(step, Arrival) and step.point >= 0][:-1])
        for kind, label in best.routes
    ]
    incumbent.offer(orders, longest if instance.balance == "hours" else None)
    incumbent.offer(orders)
    return rank


def _list_routes(instance: Instance, kind: int, timing: Timing, run: Run, chains: Chains) -> Routes:
    vehicle, room = instance.types[kind], _MOST_LABELS
    stops = instance.stops[(instance.alive & instance.allowed[:, kind])[instance.stops]].tolist()
    others = {stop for number, chain in enumerate(chains) if number != kind for stop in chain}
    stops, owed = [stop for stop in stops if stop not in others], sum(1 << stop for stop in chains[kind])
    leaders = {stop: _bits(instance.before[:, stop]) for stop in stops}
    rivals = {stop: _bits(instance.group == instance.group[stop]) for stop in stops}
    past, ordered = instance.pasts[kind], instance.former_stops(kind, "order")
    reloading = {before for before, after in pairwise(past) if after == vehicle.start}
    behind = sum(1 << stop for stop in past if stop != vehicle.start)
    for stop in stops:
        leaders[stop] |= 0 if stop in past else behind
        rivals[stop] |= sum(1 << later for later in ordered[ordered.index(stop) :]) if stop in ordered else 0
    for earlier, later in pairwise(chains[kind]):
        leaders[later] = leaders.get(later, 0) | 1 << earlier
    readies = sorted({-math.inf, *(time for time in instance.ready[stops].tolist() if time > vehicle.depart)})
    ready_at = {
        stop: time if (time := instance.ready.item(stop)) > vehicle.depart else -math.inf for stop in stops
    }
    amounts, targets = instance.amounts.tolist(), instance.target.tolist()

    def trips(state: _State, labels: list[Label]) -> Iterator[tuple[_State, list[Label] | None]]:
        """The trip that goes on, and each that can begin."""
        if not state.served:
            yield from ((state._replace(ready=ready, held=ready > -math.inf), None) for ready in readies)
            return
        if state.last not in reloading:
            yield state, labels
        free = not behind & ~state.served
        may_reload = vehicle.reload is not None and not state.held and (free or state.last in reloading)
        for ready in readies if may_reload else ():
            cargo = state.cargo.reloaded(vehicle)
            fresh = _State(state.served, vehicle.start, cargo, ready, False, free and bool(past))
            yield fresh, timing.extend(labels, state.last, vehicle.start, ready)

    routes: Routes = defaultdict(list) if owed else defaultdict(list, {0: []})
    layer = {_State(0, vehicle.start, Cargo.empty(vehicle), -math.inf, False): list[Label]()}
    for _ in range(int(min(len(stops), vehicle.max_stops))):
        following: dict[_State, list[Label]] = defaultdict(list)
        for (served, last, cargo, ready, held, reloaded), labels in (
            trip for entry in layer.items() for trip in trips(*entry)
        ):
            for stop in stops:
                if served & rivals[stop] or leaders[stop] & ~served or ready_at[stop] > ready:
                    continue
                if past and stop not in past and not may_follow_past(instance, kind, stop, reloaded=reloaded):
                    continue
                if loaded := cargo.serving(amounts[stop], vehicle):
                    onward = timing.extend(
                        timing.start(stop, ready) if labels is None else labels, last, stop
                    )
                    waiting = held and ready_at[stop] < ready
                    following[_State(served | 1 << stop, stop, loaded, ready, waiting, reloaded)] += onward
                    room -= len(onward)
            run.watch()
            if room < 0:
                raise OutOfTime  # it would not end in any time that users wait
        layer = {}
        for state, labels in following.items():
            run.watch()
            if labels:
                layer[state] = timing.front(labels)
            delivered = all(
                targets[s] < 0 or state.served >> targets[s] & 1 for s in stops if state.served >> s & 1
            )
            if labels and delivered and not state.held and not owed & ~state.served:
                routes[state.served] += timing.finish(layer[state], state.last)
    return routes


def _choose(
    instance: Instance, timings: list[Timing], listed: list[Routes], longest: float, run: Run
) -> _Choice | None:
    """The best plan whose duties, or counts of stops, are at most ``longest``."""
    by_hours, count = instance.balance == "hours", int(instance.alive[instance.stops].sum())
    plans: dict[int, tuple[float, tuple[tuple[int, Label], ...]]] = {0: (0.0, ())}
    for kind, (timing, routes) in enumerate(zip(timings, listed, strict=True)):
        priced = {
            served: min(
                (timing.price(label, longest if by_hours else math.inf)[0], n)
                for n, label in enumerate(labels)
            )
            for served, labels in routes.items()
            if labels and (by_hours or served.bit_count() <= longest)
        }
        for _ in range(min(len(instance.types[kind].members), count)):
            earlier, plans = list(plans.items()), plans if 0 in routes else {}
            for served, (cost, chosen) in earlier:
                run.watch()
                for more, (extra, number) in priced.items():
                    if not served & more and cost + extra < plans.get(served | more, (math.inf,))[0]:
                        plans[served | more] = cost + extra, (*chosen, (kind, routes[more][number]))
    choices = []
    for served, (cost, chosen) in plans.items():
        points = [point for point in range(instance.size) if served >> point & 1]
        lacking, spend = shortfall(instance, points), cost + instance.visit_cost[points].sum()
        allowed = ("best_effort" in instance.rules or not lacking[1]) and spend <= instance.budget
        if allowed and len(set(instance.group[points])) == len(points):
            value = instance.cost_weight * cost - float(instance.prize[points].sum())
            choices.append(_Choice((round(lacking[0], 9), lacking[1]), value, chosen))
    return min(choices, key=lambda choice: choice[:2], default=None)


def _bits(points: np.ndarray) -> int:
    return sum(1 << point for point in np.flatnonzero(points).tolist())

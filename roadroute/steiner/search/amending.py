"""Amends an earlier plan: what still fits stays, the rest is put in, and the search ends once it stalls."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from roadroute.errors import InfeasibleError, SolverError, listing
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.outcome import Omission, Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import pareto_instance, shortest_instance
from roadroute.steiner.search.day import most_served, traffic
from roadroute.steiner.search.day.enumeration import MOST_STOPS, Chains, prove, try_all
from roadroute.steiner.search.day.omissions import impossible, left_out, obstacles
from roadroute.steiner.search.fleet.heuristic import views_of
from roadroute.steiner.search.incumbent import Incumbent, same_rank
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.schedule import Schedule, schedule

_MOST_INSERTED = 4  # so many stops are tried in every place at once
_LISTING_SHARE, _MOST_LISTING_S = 0.3, 10.0
_PATHS_SHARE = 0.02  # for a large day, whose proof may need more paths than are worth finding
_FEW_STOPS = 60
_TURNS_PER_STOP, _LEAST_TURNS = 100, 1000
_WARM = 0.25
_IDLE_ROUNDS, _WORTHWHILE = 2, 1e-3  # so many descents that gain less than this share end the search
_LEAST_GAIN = 0.005  # of a route's cost
_ANY = "free", "vehicle", "order", "past"


def solve(problem: Problem, run: Run) -> Outcome:
    """The best plan found that honours what is kept."""
    problem = traffic.simplified(problem)
    instance = shortest_instance(problem)
    omissions = impossible(problem, instance, _obstacles(problem, instance, run))
    instance = instance.without([point - 1 in omissions for point in range(instance.size)])
    if not problem.best_effort and (lost := instance.served(instance.hopeless)):
        faults = (f"{problem.label(index)}: {omissions[index].reason}" for index in lost)
        raise InfeasibleError(listing("No vehicle can serve these stops, given what is kept:", faults))
    if not (instance.complete or instance.congestion or _is_as_it_was(instance)):
        share = _LISTING_SHARE if len(instance.stops) <= _FEW_STOPS else _PATHS_SHARE
        instance = pareto_instance(problem, instance, run.share(share)) or instance
    draft = [(kind, _what_fits(instance, kind, run)) for kind in range(len(instance.types))]
    incumbent = Incumbent(instance, run)
    incumbent.offer((kind, calls) for kind, calls in draft if calls)
    chains = [[point for point in calls if instance.customers[point]] for _, calls in draft]
    if not _listed(problem, incumbent, chains, run):
        incumbent = _improved(incumbent, draft, run)
    if incumbent.routes is None:
        raise _no_plan(problem, incumbent, draft)
    if not problem.best_effort:
        return incumbent.outcome(problem)
    omitted = left_out(problem, incumbent, omissions)
    return replace(incumbent.outcome(problem), omissions=omitted, most_served=most_served(incumbent))


def _no_plan(problem: Problem, incumbent: Incumbent, draft: list[tuple[int, list[int]]]) -> Exception:
    instance = incumbent.instance
    error, verdict = (InfeasibleError, "exists") if incumbent.proven else (SolverError, "was found")
    for (number, calls), kind in zip(draft, instance.types, strict=True):
        if calls and not schedule(instance, (kind.start, *calls, kind.end), number):
            return error(
                f"No plan {verdict}: what {kind.vehicle.name or 'the vehicle'} has done, and must finish, "
                "breaks its limits. Give it the hours, capacity, breaks and reloads of the earlier plan."
            )
    left = np.setdiff1d(instance.stops, [point for _, calls in draft for point in calls]).astype(np.int64)
    text = f"No plan {verdict} that keeps what is to be kept and has room for all of these stops:"
    return error(listing(text, map(problem.label, instance.served(left[instance.required[left]]))))


def _stranded(problem: Problem, index: int) -> Omission | None:
    """Why no vehicle can get to a stop any more, if that is because all have left for good."""
    customer = problem.customers[index]
    able = [v for n, v in enumerate(problem.fleet) if customer.vehicles is None or n in customer.vehicles]
    outs = [v.under_way for v in able if v.under_way and v.reload is None]
    if not able or len(outs) < len(able) or not all(o.returning or customer.ready > o.loaded for o in outs):
        return None
    remedy = "allow a reload, or add a vehicle"
    if all(out.returning for out in outs):
        return Omission("hours", f"every vehicle that may serve it has left its last stop; {remedy}")
    return Omission("capacity", f"its goods are at the depot, and every vehicle for it has left; {remedy}")


def _obstacles(problem: Problem, instance: Instance, run: Run) -> dict[int, Omission]:
    """Of the stops that are still to come."""
    find = partial(traffic.obstacles, run=run) if instance.congestion else obstacles
    found = find(problem, replace(instance, formers=()))
    found |= {i: why for i in range(len(problem.customers)) if (why := _stranded(problem, i))}
    return {i: why for i, why in found.items() if not any(i + 1 in past for past in instance.pasts)}


def _is_as_it_was(instance: Instance) -> bool:
    """If not, the earlier plan may have driven a path that is neither the cheapest nor the quickest."""
    for number, kind in enumerate(instance.types):
        calls = instance.with_reloads(number, instance.former_stops(number, *_ANY))
        if instance.pasts[number] or (
            calls and not schedule(instance, (kind.start, *calls, kind.end), number)
        ):
            return False
    return True


def _what_fits(instance: Instance, kind: int, run: Run) -> list[int]:
    """A vehicle's former calls, without those that now break a rule or that there is no time to try."""
    vehicle, past = instance.types[kind], instance.former_stops(kind, "past")
    stops = [p for p in instance.former_stops(kind, *_ANY) if instance.alive[p] and instance.allowed[p, kind]]

    def calls(chosen: set[int]) -> list[int]:
        return instance.with_reloads(kind, [point for point in stops if point in chosen])

    def fits(chosen: set[int]) -> bool:
        return not chosen or bool(schedule(instance, (vehicle.start, *calls(chosen), vehicle.end), kind))

    def with_deliveries(points: list[int]) -> set[int]:
        return {*points, *(target for target in instance.target[points].tolist() if target >= 0)}

    if fits(set(stops)):
        return calls(set(stops))
    chosen = with_deliveries(past)
    for point in sorted(stops, key=lambda point: -instance.priority[point]):
        if point not in chosen and not run.expired() and fits(more := chosen | with_deliveries([point])):
            chosen = more
    return calls(chosen)


def _listed(problem: Problem, incumbent: Incumbent, chains: Chains, run: Run) -> bool:
    """Try every way to put a few stops in, and every plan of a few. Says whether that leaves no other."""
    instance = incumbent.instance
    stops = instance.stops[instance.alive[instance.stops]]
    chained = [point for chain in chains for point in chain]
    free, small = np.setdiff1d(stops, chained), len(stops) <= MOST_STOPS

    def part(share: float = _LISTING_SHARE) -> Run:
        return run if run.remaining() == math.inf else run.share(share).part(_MOST_LISTING_S)

    inserted = len(free) <= _MOST_INSERTED and try_all(incumbent, part(), chains)
    kept = [[p for p in chain if _held_in_order(instance, p)] for chain in chains]
    certain = [point for chain in kept for point in chain]
    unsure = problem.best_effort and incumbent.routes is None  # whether any plan serves all of those
    if small:
        kept = []
    elif unsure or len(stops) - len(certain) > _MOST_INSERTED or not _outrank(instance, certain, stops):
        return False
    inserted &= len(certain) == len(chained)
    if instance.congestion:
        return (inserted and not small) or try_all(incumbent, part(), kept)
    prove(problem, incumbent, part(_LISTING_SHARE if small or instance.complete else _PATHS_SHARE), kept)
    return incumbent.proven or (inserted and not small)


def _held_in_order(instance: Instance, point: int) -> bool:
    was = instance.formers[point]
    return was is not None and was.hold in ("order", "past")


def _outrank(instance: Instance, points: list[int], stops: np.ndarray) -> bool:
    """Whether a plan that serves all these is better than any that does not."""
    ahead = [point for point in points if not any(point in past for past in instance.pasts)]
    others = instance.priority[np.setdiff1d(stops, points)]
    first = "best_effort" not in instance.rules or (instance.priority[ahead] > others.sum()).all()
    return bool(first and instance.certain[ahead].all())


def _improved(incumbent: Incumbent, draft: list[tuple[int, list[int]]], run: Run) -> Incumbent:
    instance, engine = incumbent.instance, Engine()
    searches = [RuinRecreate(incumbent, engine, view=view) for view in views_of(instance)]
    if instance.all_extremes[0].differ and "quick" not in views_of(
        instance
    ):  # the old plan may drive quickest paths
        searches.append(RuinRecreate(incumbent, engine, view="quick"))
    movable = sum(not _held_in_order(instance, point) for point in instance.stops.tolist())
    turns, idle, rounds = max(_LEAST_TURNS, _TURNS_PER_STOP * movable), 0, 0
    searches[0].descend(run, 0, draft)
    inserted = incumbent.routes or []
    while not incumbent.settled and idle < _IDLE_ROUNDS * (1 if incumbent.routes is not None else 4):
        rank, value = incumbent.rank, incumbent.value
        start = [(route.kind, list(route.points[1:-1])) for route in incumbent.routes or ()] or draft
        searches[rounds % len(searches)].descend(run.share(0.5), turns, start, _WARM)
        gained = incumbent.rank < rank or value - incumbent.value > _WORTHWHILE * abs(incumbent.value)
        idle, rounds = 0 if gained else idle + 1, rounds + 1
    return incumbent if incumbent.proven else _without_small_gains(incumbent, inserted)


def _without_small_gains(incumbent: Incumbent, inserted: list[Schedule]) -> Incumbent:
    """A driver whose stops are the same keeps their order, unless another one saves enough to notice."""
    before = {(route.kind, *sorted(route.points)): route for route in inserted}
    pairs = [
        (route, before.get((route.kind, *sorted(route.points)), route)) for route in incumbent.routes or ()
    ]
    routes = [old if old.cost - new.cost < _LEAST_GAIN * old.cost else new for new, old in pairs]
    calm = Incumbent(incumbent.instance, incumbent.run.part(quiet=True))
    calm.offer((route.kind, route.points[1:-1]) for route in routes)
    if not (pairs and same_rank(calm.rank, incumbent.rank)) or calm.value > sum(r.value for r in inserted):
        return incumbent
    calm.bounds = incumbent.bounds
    return calm

"""Re-plans, held to what was kept, to plain insertion and to brute force."""

import math
import random
from dataclasses import replace

import pytest

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.checking.checker import WrongAnswer
from roadroute.steiner.checking.kept import check_kept
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.outcome import RELOAD
from roadroute.steiner.problem import Customer, Former, Problem, UnderWay, Vehicle
from roadroute.steiner.run import Run
from roadroute.steiner.search import amending
from tests.steiner import day_brute
from tests.steiner.brute import random_graph
from tests.steiner.day_brute import best_day, random_day, rank_of

pytestmark = pytest.mark.slow


def solve(problem):
    return solve_problem(problem, "auto", Run(solver="scip"))


class KeepingRoutes(day_brute._Routes):
    """Brute force that refuses what is not as it was kept."""

    def __init__(self, problem, number, paths):
        super().__init__(problem, number, paths)
        self.had = {i: c.former for i, c in enumerate(self.stops) if c.former and c.former.vehicle == number}
        self.past = {i for i, was in self.had.items() if was.hold == "past"}
        self.due = None

    def serve(self, place, clocks, index, reached):
        was = self.had.get(index)
        held = [other for i, other in self.had.items() if i in place.served and other.hold != "vehicle"]
        if was and was.hold == "order" and any(other.place > was.place for other in held):
            return
        if self.past - place.served - {index} and not (index in self.past and was.place == len(place.served)):
            return
        if index not in self.past and not self.past <= place.served:
            return
        self.due = was.arrive if index in self.past else None
        super().serve(place, clocks, index, reached)
        self.due = None

    def drive(self, clocks, source, target, setup=0):
        ways = super().drive(clocks, source, target, setup)
        return [way for way in ways if self.due is None or way.now - setup == self.due]


def best_given_what_is_kept(problem, monkeypatch):
    """A past stop must be served, which a priority above all others brings about."""
    past = [bool(c.former and c.former.hold == "past") for c in problem.customers]
    ahead = (
        replace(c, priority=c.priority + 1e6 * done) for c, done in zip(problem.customers, past, strict=True)
    )
    with monkeypatch.context() as patch:
        patch.setattr(day_brute, "_Routes", KeepingRoutes)
        best = best_day(replace(problem, customers=tuple(ahead)))
    return best and (best[0] - 1e6 * sum(past) * problem.best_effort, *best[1:])


def changed_day(seed, hold, with_past=False):
    """A random day, of which an earlier plan had most stops, at other costs."""
    rng, problem = random.Random(seed), random_day(seed)
    graph = problem.graph
    try:
        old = solve(
            problem if with_past else replace(problem, graph=replace(graph, cost=graph.cost[::-1].copy()))
        )
    except (InfeasibleError, SolverError):
        return None, None
    customers, vehicles = list(problem.customers), list(problem.fleet)
    for done in old.replays:
        number, calls = done.route.vehicle, [visit.customer for visit in done.route.visits]
        begun = rng.randint(0, len(done.services)) if with_past else 0
        for place, service in enumerate(done.services):
            index, at = service.customer, calls.index(service.customer)
            was = Former(number, place, calls[:at].count(RELOAD), hold)
            if place < begun:
                rests = sum(rest.start < service.start for rest in done.breaks)
                was = replace(was, hold="past", arrive=service.arrive, start=service.start, rests=rests)
                out = UnderWay(at + 1, math.inf, -math.inf)
                vehicles[number] = replace(
                    vehicles[number], depart=done.leave, depart_by=done.leave, under_way=out
                )
            elif rng.random() < 0.3:
                continue
            own = customers[index].vehicles if was.hold == "free" else frozenset({number})
            customers[index] = replace(customers[index], former=was, vehicles=own)
    return replace(problem, customers=tuple(customers), vehicles=tuple(vehicles)), old


@pytest.mark.parametrize("seed", range(90))
def test_a_small_replan_is_the_best_given_what_is_kept(seed, monkeypatch):
    problem, _ = changed_day(seed, ("order", "vehicle", "order", "free")[seed % 4])
    if problem is None:
        return
    best = best_given_what_is_kept(problem, monkeypatch) if seed % 4 < 3 else best_day(problem)
    if best is None:
        with pytest.raises((InfeasibleError, SolverError)):
            solve(problem)
        return
    result = solve(problem)
    assert (rank_of(problem, result), result.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", range(100, 190))
def test_the_past_stays_as_it_was(seed, monkeypatch):
    problem, old = changed_day(seed, ("order", "vehicle", "free")[seed % 3], with_past=True)
    if problem is None:
        return
    result = solve(problem)
    past = {i for i, c in enumerate(problem.customers) if c.former and c.former.hold == "past"}

    def times(plan):
        return {s.customer: s[1:4] for done in plan.replays for s in done.services if s.customer in past}

    assert times(result) == times(old)
    assert rank_of(problem, result) == pytest.approx(rank_of(problem, old))  # which was the best of all


def larger_day(seed, hold, new=1):
    """An earlier plan in the order of the list, two stops into each route."""
    rng, count = random.Random(seed), 14
    graph = random_graph(rng, count + 1, True, False)
    graph, customers = replace(graph, time=graph.cost), []
    for index in range(count):
        number, place = index % 2, index // 2
        was = Former(number, place, hold="past" if place < 2 else hold) if index < count - new else None
        own = frozenset({number}) if was and was.hold != "free" else None
        customers.append(Customer(index + 1, former=was, vehicles=own))
    vans = tuple(Vehicle(name, 0, 0, under_way=UnderWay(2, 0.0, 0.0)) for name in "AB")
    return Problem(graph, 0, 0, tuple(customers), vehicles=vans)


def by_insertion(problem):
    """The cost of the earlier plan with the last stop in its best place."""
    paths, last = day_brute._all_paths(problem.graph), len(problem.customers)

    def cost(nodes):
        legs = zip([0, *nodes], [*nodes, 0], strict=True)
        return sum(min(paths[leg])[0] for leg in legs)

    one, other = list(range(1, last, 2)), list(range(2, last, 2))
    return min(
        cost([*own[:at], last, *own[at:]]) + cost(rest)
        for own, rest in ((one, other), (other, one))
        for at in range(2, len(own) + 1)
    )


@pytest.mark.parametrize("seed", range(5))
def test_one_stop_is_put_into_a_larger_order_with_a_proof(seed):
    problem = larger_day(seed, "order")
    result = solve(problem)
    assert (result.cost, result.status) == (pytest.approx(by_insertion(problem)), "optimal")


@pytest.mark.parametrize("hold", ["order", "vehicle", "free"])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_alone_keeps_what_is_kept_and_beats_insertion(seed, hold, monkeypatch):
    monkeypatch.setattr(engine, "INTERPRETED_STEPS", 0)
    monkeypatch.setattr(amending, "_MOST_INSERTED", -1)
    problem = larger_day(seed, hold)
    result = solve(problem)
    assert result.cost <= by_insertion(problem) + 1e-9
    assert [[s.customer for s in done.services[:2]] for done in result.replays] == [[0, 2], [1, 3]]


def test_the_checker_refuses_another_past_or_order():
    problem = larger_day(0, "order")
    replays = solve(problem).replays
    for one, other, fault in ((0, 2, "past"), (4, 6, "order")):
        customers = list(problem.customers)
        customers[one], customers[other] = customers[other], customers[one]
        with pytest.raises(WrongAnswer, match=fault):
            check_kept(replace(problem, customers=tuple(customers)), replays)

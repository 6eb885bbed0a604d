"""The same answer in any unit, held to brute force in the unit of whole numbers."""

import math
import random
from dataclasses import replace

import networkx as nx
import pytest

import roadroute
from roadroute.errors import InfeasibleError
from roadroute.steiner.checking.checker import WrongAnswer, replay
from roadroute.steiner.compare import compare
from roadroute.steiner.congestion import Congestion
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.magnitudes import scale_for
from roadroute.steiner.outcome import GraphRoute, GraphVisit
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.scaling import Scale
from tests.steiner.brute import brute_force, make_graph, random_problem
from tests.steiner.day_brute import best_day, random_day, rank_of

pytestmark = pytest.mark.slow

KINDS = {
    "tour": ("auto", {"stops": 6, "direct": True}),
    "orienteering": ("auto", {"stops": 5, "prizes": True, "budget": True, "capacity": True}),
    "profit": ("auto", {"stops": 5, "prizes": True, "capacity": True, "groups": True}),
    "windows": ("auto", {"stops": 5, "windows": 2, "return_by": True}),
    "fleet": ("auto", {"vehicles": 2, "windows": 1, "capacity": True}),
    "scf": ("scf", {"prizes": True, "budget": True, "capacity": True}),
    "mcf": ("mcf", {"prizes": True, "capacity": True}),
    "tsp-mtz": ("tsp-mtz", {"stops": 5, "direct": True}),
    "stsptw": ("stsptw", {"nodes": 5, "stops": 3, "windows": 1, "return_by": True}),
}


def some_units(seed, problem):
    """Each kind of amount gets a power of ten of its own."""
    rng = random.Random(f"{seed} units")
    cost, distance, prize, time, priority, *loads = (10.0 ** rng.randint(-9, 9) for _ in range(7))
    distance = distance if problem.day_rules else cost
    return Scale(cost, distance, prize if problem.goal == "prizes" else cost, time, tuple(loads), priority)


def solved(problem, model="auto"):
    try:
        return solve_problem(problem, model, Run(solver="scip"))
    except InfeasibleError:
        return None


def assert_same_in_any_unit(kind, seed):
    model, options = KINDS[kind]
    problem = random_problem(seed, fractional=seed % 2, **options)
    units, best = some_units(seed, problem), brute_force(problem)
    result = solved(units.apply(problem), model)
    assert (result is None) == (best is None)
    if result:
        result = units.restore(problem, result)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=1e-9))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_every_method_proves_the_same_optimum_in_any_unit(kind, seed):
    assert_same_in_any_unit(kind, seed)


@pytest.mark.parametrize("seed", range(60))
def test_any_day_has_the_same_best_plan_in_any_unit(seed):
    problem = random_day(seed, stops=3 + seed % 2)
    units, best = some_units(seed, problem), best_day(problem)
    result = solved(units.apply(problem))
    assert (result is None) == (best is None)
    if result:
        result = units.restore(problem, result)
        assert (result.status, rank_of(problem, result)) == ("optimal", pytest.approx(best, abs=1e-5))


def with_outliers(problem, seed, size):
    rng, cost, customers = random.Random(seed), problem.graph.cost.copy(), list(problem.customers)
    if seed % 2 and problem.goal != "cost":
        customers[0] = replace(customers[0], prize=size)
    else:
        cost[rng.sample(range(len(cost)), rng.randint(1, len(cost) // 2))] = size
    return replace(problem, graph=replace(problem.graph, cost=cost), customers=tuple(customers))


def assert_honest(kind, seed, size):
    model, options = KINDS[kind]
    problem = with_outliers(random_problem(seed, fractional=True, **options), seed, size)
    best, result = brute_force(problem), solved(problem, model)
    assert (result is None) == (best is None)
    if result:
        sign, noise = 1 if problem.goal == "cost" else -1, 1e-5 + 1e-15 * abs(best)
        assert sign * (result.bound - best) <= noise
        assert result.status == "feasible" or abs(result.objective - best) <= noise
    return result


@pytest.mark.parametrize(("seed", "size"), list(enumerate([1e9, 1e9, 1e-9, 1e-9, 1e12, 1e12, 1e30, 1e30])))
@pytest.mark.parametrize("kind", KINDS)
def test_a_few_huge_or_tiny_values_never_give_a_false_proof_or_bound(kind, seed, size):
    assert_honest(kind, seed, size)


@pytest.mark.parametrize(("kind", "seed"), [("fleet", 18), ("tsp-mtz", 22)])
def test_a_plan_with_a_huge_arc_on_the_way_to_most_stops_is_not_called_optimal(kind, seed):
    assert assert_honest(kind, seed, 1e12).status == "feasible"


def test_a_small_profit_is_found_when_most_stops_lie_behind_huge_arcs():
    graph = make_graph(4, [(0, 1, 1.5, 0), (0, 2, 1e12, 0), (0, 3, 1e12, 0)], undirected=True)
    result = solved(Problem(graph, 0, 0, tuple(Customer(node, prize=4) for node in (1, 2, 3))))
    assert (result.status, result.objective) == ("optimal", 1)


def test_huge_arcs_that_no_tour_needs_leave_the_proof_and_one_that_it_needs_takes_it():
    ring = [(0, 1, 1.5, 0), (1, 2, 2.25, 0), (2, 3, 1.1, 0), (0, 2, 1e9, 0), (1, 3, 1e9, 0)]
    stops = tuple(map(Customer, (1, 2, 3)))
    avoided = solved(Problem(make_graph(4, [*ring, (3, 0, 3, 0)]), 0, 0, stops))
    assert (avoided.status, avoided.objective) == ("optimal", pytest.approx(7.85))
    needed = solved(Problem(make_graph(4, [*ring, (3, 0, 1e9, 0)]), 0, 0, stops))
    assert needed.status == "feasible"
    assert needed.objective - 2 < needed.bound < needed.objective


@pytest.mark.parametrize(("demand", "capacity", "profit"), [(1e25, 5, 2), (3, 1e25, 6)])
def test_a_load_beyond_the_solvers_infinity_is_only_a_large_load(demand, capacity, profit):
    graph = make_graph(3, [(0, 1, 1, 0), (0, 2, 1, 0)], undirected=True)
    stops = Customer(1, prize=4, demand=2), Customer(2, prize=6, demand=demand)
    result = solved(Problem(graph, 0, 0, stops, capacity=capacity), "mcf")
    assert (result.status, result.objective) == ("optimal", profit)


def test_ordinary_problems_keep_their_units():
    assert all(scale_for(random_day(seed)).neutral for seed in range(100))


def test_the_checker_is_as_strict_in_tiny_units():
    graph = make_graph(2, [(0, 1, 1, 2e-9)], undirected=True)
    problem = Problem(graph, 0, 0, (Customer(1, windows=((0, 1.99e-9),)),))
    with pytest.raises(WrongAnswer, match="after closing"):
        replay(scale_for(problem).apply(problem), [GraphRoute((0, 1), (GraphVisit(0, 1),))])


def test_traffic_changes_at_the_same_moment_in_any_unit():
    day = random_day(3, stops=3, rules={"duty_rate"})
    graph, rush = replace(day.graph, delay=day.graph.time / 2), Congestion((-math.inf, 3.0), (0.0, 2.0))
    day, units = replace(day, graph=graph, congestion=rush), Scale(time=1e-8)
    assert solved(units.apply(day)).objective == pytest.approx(solved(day).objective)


def test_progress_and_comparisons_are_in_the_callers_unit():
    problem, heard = random_problem(1, stops=6, direct=True, fractional=True), []
    tiny = Scale(1e-8, 1e-8, 1e-8).apply(problem)
    result = solve_problem(tiny, "auto", Run(solver="scip", listener=heard.append))
    assert min(news.objective for news in heard if news.objective) / result.objective == pytest.approx(1)
    (ours,), (usual,) = (compare(each, ["tsp-mtz"], Run(solver="scip")).rows for each in (tiny, problem))
    figures = ours.lp_bound * 1e8, ours.objective * 1e8, ours.gap
    assert figures == pytest.approx((usual.lp_bound, usual.objective, usual.gap))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"demands": {1: 3e-9}, "capacity": 2e-9}, "need 3e-09 in all, and the capacity is 2e-09"),
        ({"budget": 1e-7}, "at least 2e-07, and the budget is 1e-07"),
        ({"windows": {1: (0, 4e-8)}}, "open 0 to 4e-08, but the earliest arrival is 5e-08"),
    ],
)
def test_tiny_limits_hold_and_are_quoted_as_given(rules, message):
    graph = nx.Graph([(0, 1, {"length": 1e-7, "travel_time": 5e-8})])
    with pytest.raises(InfeasibleError, match=message):
        roadroute.solve(graph, [0, 1], **rules)


def test_a_tour_of_thirty_stops_is_the_same_in_any_unit():
    rng = random.Random(0)
    points = [(rng.random(), rng.random()) for _ in range(30)]
    legs = []
    for unit in (100, 1e-6, 1e12):
        graph = nx.complete_graph(30)
        for u, v, edge in graph.edges(data=True):
            edge["length"] = unit * math.dist(points[u], points[v])
        solution = roadroute.solve(graph, range(30), solver="scip")
        assert solution.status == "optimal"
        legs.append(set(map(frozenset, nx.utils.pairwise(solution.walk))))
    assert legs[0] == legs[1] == legs[2]

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Customer, Problem, Vehicle
from roadroute.steiner.run import Run
from roadroute.steiner.search import fleet, layered, partition, price
from roadroute.steiner.search.fleet import heuristic, proof
from tests.steiner.brute import assert_exact, brute_force, make_graph, random_problem

pytestmark = pytest.mark.slow


def mixed_problem(seed, most_stops=7):
    """Any mix of the rules that a fleet takes."""
    rng = random.Random(f"fleet {seed}")
    flags = {name: rng.random() < 0.5 for name in ("directed", "fractional", "return_by", "prizes")}
    problem = random_problem(
        seed,
        stops=rng.randint(2, most_stops),
        vehicles=rng.choice([1, 2, 2, 3, 3]),
        windows=rng.choice([0, 1, 2]),
        capacity=rng.random() < 0.7,
        direct=rng.random() < 0.2,
        groups=rng.random() < 0.2,
        end=rng.choice(["depot", "depot", "other", "anywhere"]),
        **flags,
    )
    if rng.random() < 0.3:
        problem = replace(problem, vehicles=(problem.vehicles[0],) * len(problem.vehicles))
    return problem


def plane(stops, vehicles, seed=0, **vehicle):
    """Stops with demands of 1 to 3, on a matrix of distances."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (stops + 1, 2))
    edges = [(i, j, *[math.dist(points[i], points[j])] * 2) for i in range(stops + 1) for j in range(i)]
    customers = tuple(Customer(i, f"stop {i}", demand=int(rng.integers(1, 4))) for i in range(1, stops + 1))
    graph = make_graph(stops + 1, edges, undirected=True, direct=True)
    return Problem(graph, 0, 0, customers, vehicles=(Vehicle("van", 0, 0, **vehicle),) * vehicles)


def star(customers, *vehicles):
    """A depot at node 0, with a cheap slow road and a dear quick one to each stop."""
    edges = [(0, c.node, cost, time) for c in customers for cost, time in ((1, 10), (2, 7), (5, 4))]
    return Problem(make_graph(len(customers) + 1, edges, undirected=True), 0, 0, customers, vehicles=vehicles)


def solve(problem, seconds=math.inf, **options):
    return solve_problem(problem, "auto", Run(seconds, **options))


@pytest.fixture
def no_proof(monkeypatch):
    monkeypatch.setattr(fleet, "prove", lambda *_: None)
    monkeypatch.setattr(price, "MOST_STOPS", 0)
    monkeypatch.setattr(heuristic, "_PATIENCE", 20)


@pytest.mark.parametrize("seed", range(120))
def test_listed_routes_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr(partition, "_FIRST_BATCH", 3)  # so that reduced costs have to rule routes out
    assert_exact(mixed_problem(seed), solver="scip" if seed % 2 else "auto")


@pytest.mark.parametrize("seed", range(120, 200))
def test_branch_and_cut_matches_brute_force(seed, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_LABELS", (-1, -1))
    assert_exact(mixed_problem(seed, 6), solver="scip" if seed % 2 else "auto")


def test_the_search_alone_finds_the_plans_and_claims_no_proof(no_proof):
    problems = [problem for seed in range(200, 250) if len((problem := mixed_problem(seed, 6)).vehicles) > 1]
    hits = []
    for problem in problems:
        if (best := brute_force(problem)) is not None:
            result = solve(problem)
            hits.append(result.objective == pytest.approx(best))
            assert result.status == "feasible" or hits[-1]
    assert len(hits) > 20 and np.mean(hits) > 0.9


@pytest.mark.parametrize("seed", range(2))
def test_the_two_proofs_agree_beyond_brute_force(seed, monkeypatch):
    problem = plane(14, 4, seed, capacity=10)
    listed = solve(problem, solver="scip")
    monkeypatch.setattr(proof, "_MOST_LABELS", (-1, -1))
    branched = solve(problem, solver="scip")
    assert (listed.status, branched.status) == ("optimal", "optimal")
    assert listed.objective == pytest.approx(branched.objective)


def test_a_path_between_the_cheapest_and_the_quickest_is_used(request):
    customers = tuple(Customer(node, windows=((0, 8),)) for node in (1, 2))
    problem = star(customers, *[Vehicle("van", 0, 0)] * 2)
    assert assert_exact(problem).objective == 2 * (2 + 1)
    request.getfixturevalue("no_proof")
    result = solve(problem)
    assert (result.objective, result.status, result.bound) == (6, "feasible", 4)


def test_rounding_neither_overloads_a_vehicle_nor_wastes_one(no_proof):
    vans = [Vehicle("van", 0, 0, capacity=0.3, fixed_cost=100)] * 2
    for demand, used in [(0.1, 1), (0.100001, 2)]:
        problem = star(
            tuple(Customer(node, demand=demand) for node in (1, 2, 3)), *vans, Vehicle("no", 0, 0, capacity=0)
        )
        assert len(solve(problem).replays) == used


def test_vehicles_without_limits_make_one_proven_tour():
    problem = plane(20, 3, fixed_cost=7)
    problem = replace(problem, graph=replace(problem.graph, direct=False))
    result, tour = solve(problem), solve(replace(problem, vehicles=()))
    assert (result.status, len(result.replays)) == ("optimal", 1)
    assert result.objective == pytest.approx(tour.objective + 7)


@pytest.mark.parametrize(
    ("customers", "cause"),
    [
        ([{"demand": 9}] * 3, "need 27 in all, and the 2 vehicles carry 20"),
        ([{"demand": 11}, {}], "stop 1: it needs 11, and the largest vehicle carries 10"),
        ([{"windows": ((0, 3),)}, {}], "stop 1: it closes at 3, and the earliest arrival is 4"),
        ([{"service": 95}, {}], "stop 1: the vehicle would be back at 103, and its shift ends at 100"),
        ([{"service": 80}] * 3, "service times alone"),
        ([{"demand": 6}] * 3, r"No plan serves every stop.*\n  - stop \d$"),
    ],
)
def test_an_impossible_fleet_is_explained(customers, cause):
    stops = tuple(Customer(node, f"stop {node}", **fields) for node, fields in enumerate(customers, 1))
    with pytest.raises(InfeasibleError, match=cause):
        solve(star(stops, *[Vehicle("van", 0, 0, return_by=100, capacity=10)] * 2))


def test_a_search_that_finds_nothing_names_the_stops_left(no_proof, monkeypatch):
    monkeypatch.setattr(layered, "MOST_STOPS", 0)
    stops = tuple(Customer(node, f"stop {node}", demand=6) for node in (1, 2, 3))
    with pytest.raises(SolverError, match=r"could not be placed:\n  - stop \d$"):
        solve(star(stops, *[Vehicle("van", 0, 0, capacity=10)] * 2))


@pytest.mark.parametrize("seed", range(20))
def test_order_and_budgets_hold_in_fleets(seed):
    problem = random_problem(seed, stops=5, vehicles=2, after=True, prizes=seed % 2, capacity=True)
    assert_exact(replace(problem, budget=30) if seed % 4 > 1 else problem)


@pytest.mark.parametrize("stops", [5, 30, 80])
def test_there_is_a_plan_even_with_no_time(stops):
    result = solve(plane(stops, stops, capacity=6), 0)
    assert (result.status, result.bound, result.skipped) == ("feasible", None, ())


def test_a_proof_cut_short_leaves_a_gap(monkeypatch):
    def interrupt_at_first_bound(progress):
        run.flags.interrupted |= progress.bound is not None

    monkeypatch.setattr(proof, "_MOST_LABELS", (-1, -1))
    run = Run(solver="scip", listener=interrupt_at_first_bound)
    result = solve_problem(plane(45, 9, capacity=12), "auto", run)
    assert result.status == "feasible" and result.bound < result.objective


def test_ctrl_c_keeps_the_best_plan_reported():
    seen = []

    def interrupt_soon(progress):
        seen.append(progress.objective)
        run.flags.interrupted = len(seen) >= 2

    run = Run(listener=interrupt_soon)
    result = solve_problem(plane(80, 12, capacity=20), "auto", run)
    # Each core hands over what it holds, and the other one may have had a report under way.
    assert seen == sorted(seen, reverse=True) and len(seen) <= 5
    assert result.objective == pytest.approx(seen[-1])

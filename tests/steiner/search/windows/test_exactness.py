import math
import subprocess
import sys
from dataclasses import replace

import pytest

from roadroute.errors import InfeasibleError
from roadroute.instances import read_instance
from roadroute.steiner.checking.checker import replay
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.paths.pareto import trees
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.windows import proof, search, starting_route, sweep
from tests.reference import ROOT, shared
from tests.steiner.brute import assert_exact, brute_force, make_graph, random_problem
from tests.steiner.search.windows.cases import mixed_problem, street, town

pytestmark = pytest.mark.slow


def test_every_mix_of_rules_matches_brute_force():
    results = [assert_exact(mixed_problem(seed)) for seed in range(150)]
    assert 20 < results.count(None) < 100


@pytest.mark.parametrize(
    "changes",
    [
        [(RuinRecreate, "descend", lambda *_, **__: None)],
        [
            (RuinRecreate, "descend", lambda *_, **__: None),
            (proof, "NARROWEST_BEAM", 1),
            (search, "MOST_FIRST_STEPS", 50),
        ],
        [(search, "FIRST_LABELS", 0), (search, "STEPS_PER_LABEL", math.inf)],
        [(search, "PLAIN_TOUR_STEPS", 0)],
    ],
    ids=["without the heuristic", "in many small attempts", "with paths found late", "with the plain tour"],
)
def test_each_part_keeps_the_search_exact(monkeypatch, changes):
    for change in changes:
        monkeypatch.setattr(*change)
    for seed in range(200, 250):
        assert_exact(mixed_problem(seed, stops=5), solver="scip")


def test_compiled_loops_give_the_same_route(monkeypatch):
    problems = [*(mixed_problem(seed, 6) for seed in range(30)), town(9, 0, 120)]
    problems = [problem for problem in problems[:-1] if brute_force(problem) is not None] + problems[-1:]
    routes = []
    for compiled in (False, True):
        monkeypatch.setattr(engine.Engine, "compiles", lambda *_, compiled=compiled: compiled)
        routes.append([solve_problem(problem, "auto", Run()).replays for problem in problems])
    assert routes[0] == routes[1]


def test_a_small_job_does_not_load_the_compiler():
    script = (
        "import sys; from tests.steiner.search.windows.test_exactness import *;"
        "assert solve_problem(town(9, 1, 90), 'auto', Run()).status == 'optimal';"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_the_tour_takes_a_path_that_is_neither_cheapest_nor_quickest():
    graph = make_graph(2, [(0, 1, 1, 9), (0, 1, 5, 5), (0, 1, 9, 1), (1, 0, 1, 1)])
    assert assert_exact(Problem(graph, 0, 0, (Customer(1, windows=((0, 6),)),))).cost == 6


def test_a_matrix_instance_may_be_quicker_by_way_of_another_stop():
    graph = make_graph(
        3, [(0, 1, 1, 50), (0, 2, 7, 1), (2, 1, 7, 1), (1, 0, 1, 1), (1, 2, 1, 1), (2, 0, 1, 1)], direct=True
    )
    stops = Customer(1, windows=((0, 5),)), Customer(2, prize=0)
    assert assert_exact(Problem(graph, 0, 0, stops)).objective == -15


def test_one_address_with_two_windows_needs_no_detour():
    stops = Customer(2, windows=((0, 30),)), Customer(2, windows=((90, 99),)), Customer(0, windows=((0, 0),))
    assert assert_exact(street(*stops)).cost == 40


def test_an_arrival_exactly_at_closing_survives_rounding():
    graph = make_graph(3, [(0, 1, 1, 0.1), (1, 2, 1, 0.2)], undirected=True)
    assert assert_exact(Problem(graph, 0, 0, (Customer(2, windows=((0.3, 0.3),)),), return_by=0.6)).cost == 4


def test_no_stops_still_keep_to_the_deadline():
    graph = make_graph(2, [(0, 1, 1, 9), (0, 1, 5, 5), (0, 1, 9, 1)])
    assert assert_exact(Problem(graph, 0, 1, (), return_by=6)).cost == 5


def test_prizes_are_collected_by_the_cheapest_tour(monkeypatch):
    monkeypatch.setattr(RuinRecreate, "descend", lambda *_, **__: None)
    for seed in range(15):
        plain = random_problem(seed, stops=5, windows=1)
        if (cost := brute_force(plain)) is not None:
            prized = tuple(replace(customer, prize=1) for customer in plain.customers)
            result = solve_problem(replace(plain, customers=prized, budget=1000), "auto", Run())
            assert (result.objective, result.cost) == (5, cost)


def test_missing_paths_leave_a_valid_bound_and_no_false_proof(monkeypatch):
    monkeypatch.setattr(trees, "MOST_LABELS", 1)
    graph = make_graph(2, [(0, 1, 1, 9), (0, 1, 5, 5), (0, 1, 9, 1), (1, 0, 1, 1)])
    result = solve_problem(Problem(graph, 0, 0, (Customer(1, windows=((0, 6),)),)), "auto", Run())
    assert (result.status, result.cost, result.bound) == ("feasible", 10, pytest.approx(2))


def ticking():
    """A clock that moves on by one each time it is read."""
    return iter(range(10**9)).__next__


@pytest.mark.parametrize("ticks", [0, 30, 60, 90, 130, 200, 300])
def test_whenever_time_runs_out_the_bound_holds(ticks):
    problem = town(10, 2, 250)
    optimum = solve_problem(problem, "auto", Run()).objective
    result = solve_problem(problem, "auto", Run(ticks, clock=ticking()))
    assert result.bound - 1e-6 <= optimum <= result.objective + 1e-6


def test_little_memory_costs_the_proof_but_not_the_bound(monkeypatch):
    problem = town(16, 3, 400)
    optimum = solve_problem(problem, "auto", Run(solver="scip")).objective
    monkeypatch.setattr(sweep, "MOST_BYTES", 25_000)
    result = solve_problem(problem, "auto", Run(700, solver="scip", clock=ticking()))
    assert result.status == "feasible"
    assert result.bound <= optimum <= result.objective + 1e-6


def test_progress_only_ever_improves_and_ctrl_c_keeps_the_tour():
    seen = []

    def listen(progress):
        seen.append(progress)
        run.flags.interrupted = sum(step.objective is not None for step in seen) >= 3

    run = Run(listener=listen, solver="scip")
    result = solve_problem(town(30, 4, 400), "auto", run)
    costs = [step.objective for step in seen if step.objective is not None]
    bounds = [step.bound for step in seen if step.bound is not None]
    assert (costs, bounds) == (sorted(costs, reverse=True), sorted(bounds))
    assert (result.status, result.objective) == ("feasible", pytest.approx(costs[-1]))


def test_a_starting_route_keeps_to_the_rules():
    problem = town(12, 5, 60)
    assert len(replay(problem, [starting_route(problem, Run())])[0].services) == 12
    assert starting_route(street(Customer(2, windows=((0, 5),))), Run()) is None


def test_more_stops_than_one_word_of_memory_holds():
    stops = [Customer(node, windows=((10 * node, 10 * node + 45),)) for node in range(1, 70)]
    stops[66] = replace(stops[66], windows=((0, 2000),), after=(68,))
    stops[0] = replace(stops[0], windows=((40, 40),), after=(1,))
    result = solve_problem(street(*stops, length=70), "auto", Run(solver="scip"))
    assert (result.status, result.cost) == ("optimal", 1400)
    with pytest.raises(InfeasibleError):
        solve_problem(street(*stops, length=70, return_by=1399), "auto", Run(solver="scip"))


@pytest.mark.parametrize(
    ("name", "optimum"), [("tsptw-dumas/n80w80.001.txt", 624), ("tsptw-afg/rbg042a.tw", 2772)]
)
def test_published_optima(name, optimum):
    result = solve_problem(read_instance(shared(f"bench/{name}")).problem, "auto", Run(solver="scip"))
    assert (result.status, result.objective) == ("optimal", optimum)

import itertools
import math
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import InfeasibleError
from roadroute.instances.instance import matrix_graph
from roadroute.steiner.checking.checker import replay
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.selective import search, starting_route
from roadroute.steiner.search.selective.exact.relaxation import SelectiveRelaxation
from tests.reference import ROOT
from tests.steiner.brute import assert_exact, brute_force, make_graph, random_problem

pytestmark = pytest.mark.slow

VARIANTS = [
    "prizes",
    "prizes budget",
    "prizes capacity",
    "prizes budget capacity",
    "after",
    "groups",
    "groups budget capacity",
    "prizes budget after",
    "prizes capacity after groups",
    "prizes budget capacity after groups",
]


def drawn(variant, seed):
    rng = random.Random(f"{variant} {seed}")
    shape = {name: rng.random() < 0.5 for name in ("directed", "direct", "fractional")}
    end = rng.choice(["depot", "depot", "other", "anywhere"])
    rules = dict.fromkeys(variant.split(), True)
    return random_problem(rng.getrandbits(30), nodes=9, stops=rng.randint(2, 6), end=end, **shape, **rules)


def on_a_line(*customers, **limits):
    """Nodes 0 to 5, ten apart."""
    graph = make_graph(6, [(node, node + 1, 10, 10) for node in range(5)], undirected=True)
    named = tuple(replace(customer, label="ABCDE"[index]) for index, customer in enumerate(customers))
    return Problem(graph, 0, 0, named, **limits)


def in_the_plane(stops, seed, rule, skew=0.0, **limits):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (stops + 1, 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2) * (1 + skew * rng.random((stops + 1, stops + 1)))
    return Problem(
        matrix_graph(cost), 0, 0, tuple(Customer(k + 1, **rule(k)) for k in range(stops)), **limits
    )


def scored(k):
    return {"prize": 1.0 + k * 37 % 10}


def solved(problem, **options):
    return solve_problem(problem, "auto", Run(**{"solver": "scip", **options}))


def served(result):
    return [service.customer for service in result.replays[0].services]


@pytest.fixture
def no_heuristic(monkeypatch):
    monkeypatch.setattr(RuinRecreate, "descend", lambda *_, **__: None)


@pytest.mark.parametrize("variant", VARIANTS)
def test_equals_brute_force(variant):
    for seed in range(10):
        assert_exact(drawn(variant, seed), solver="scip")


@pytest.mark.parametrize("variant", VARIANTS)
def test_equals_brute_force_without_the_heuristic(variant, no_heuristic):
    for seed in range(50, 58):
        assert_exact(drawn(variant, seed), solver="scip")


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_branching_alone_equals_brute_force(variant, solver, no_heuristic, monkeypatch):
    monkeypatch.setattr(SelectiveRelaxation, "advance", lambda self, run: setattr(self, "solved", True))
    results = [assert_exact(drawn(variant, seed), solver=solver) for seed in range(100, 110)]
    assert any(result and result.solver == solver for result in results)


@pytest.mark.parametrize(
    ("rule", "limits"),
    [
        (scored, {"budget": 220.0}),
        (lambda k: {"prize": 8.0 + k * 37 % 30, "demand": 1.5 + k % 4}, {"capacity": 30.0}),
        (lambda k: {"after": (k - 2,) if k % 4 == 3 else ()}, {}),
        (lambda k: {"group": str(k // 3)}, {}),
    ],
)
@pytest.mark.parametrize("skew", [0.0, 0.3])
def test_fixing_keeps_the_optimum_that_branching_finds_without_it(rule, limits, skew, monkeypatch):
    problem = in_the_plane(15, 1, rule, skew, **limits)
    fixed = solved(problem)
    monkeypatch.setattr(RuinRecreate, "descend", lambda *_, **__: None)
    unfixed = solved(problem)
    assert (fixed.status, unfixed.status) == ("optimal", "optimal")
    assert fixed.objective == pytest.approx(unfixed.objective)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_starting_route_is_a_tour_and_rarely_missing(variant):
    problems = [drawn(variant, seed) for seed in range(12)]
    problems = [problem for problem in problems if problem.end >= 0]
    missed = 0
    for problem in problems:
        if route := starting_route(problem, Run()):
            replay(problem, [route])
        else:
            missed += brute_force(problem) is not None
    assert missed <= 1


@pytest.mark.parametrize("variant", ["prizes budget", "prizes budget after"])
def test_orienteering_drives_its_stops_in_their_cheapest_order(variant):
    for seed in range(25):
        problem = drawn(variant, seed)
        if brute_force(problem) is not None:
            result = solved(problem)
            chosen = sorted(served(result))
            customers = [problem.customers[index] for index in chosen]
            customers = [replace(c, prize=None, after=tuple(map(chosen.index, c.after))) for c in customers]
            tour = replace(problem, customers=tuple(customers), budget=math.inf)
            assert result.cost == pytest.approx(brute_force(tour))


def test_a_worthless_stop_is_served_on_the_way_but_gets_no_detour():
    problem = on_a_line(Customer(1, prize=0), Customer(2, prize=50), Customer(3, prize=0))
    for budget in (100, math.inf):
        result = solved(replace(problem, budget=budget))
        assert (served(result), result.cost) == ([0, 1], 40)


def test_prizes_in_cents_are_told_apart(no_heuristic):
    cost = np.ones((5, 5))
    customers = tuple(Customer(node, prize=10 + node / 100) for node in range(1, 5))
    assert served(solved(Problem(matrix_graph(cost), 0, 0, customers, budget=3))) in ([2, 3], [3, 2])


def test_the_vehicle_stays_when_nothing_pays():
    result = solved(on_a_line(Customer(0, prize=3), Customer(2, prize=15), Customer(3, prize=40)))
    assert (result.status, result.objective, result.replays[0].walk) == ("optimal", 3, (0,))


def test_a_pickup_without_a_prize_is_made_for_its_delivery():
    result = solved(on_a_line(Customer(3, prize=0), Customer(1, prize=100, after=(0,))))
    assert (served(result), result.objective) == ([0, 1], 40)


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
@pytest.mark.parametrize("limit", ["budget", "capacity"])
def test_a_limit_missed_by_less_than_the_solver_s_tolerance_is_missed(solver, limit, no_heuristic):
    cost = np.full((5, 5), 1e6)
    customers = tuple(Customer(node, prize=1, demand=1e6 + 0.5) for node in range(1, 5))
    limits = {"budget": 4e6 - 0.01} if limit == "budget" else {"budget": 1e7, "capacity": 3e6 + 1.49}
    assert assert_exact(Problem(matrix_graph(cost), 0, 0, customers, **limits), solver=solver).objective == 2


def test_a_matrix_instance_may_reach_a_stop_only_by_way_of_another():
    cost = np.array([[0, 1, 50, 50], [50, 0, 1, 50], [50, 50, 0, 1], [1, 50, 50, 0]], dtype=float)
    customers = (Customer(1, prize=0), Customer(2), Customer(3, prize=0))
    assert served(solved(Problem(matrix_graph(cost), 0, 0, customers, budget=4))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (
            on_a_line(
                Customer(3, visit_cost=5),
                Customer(1),
                Customer(2, prize=1),
                budget=64,
                show_cost="{:g} km".format,
            ),
            "take at least 65 km, and the budget is 64 km",
        ),
        (
            on_a_line(Customer(1, demand=4, prize=1), Customer(2, demand=3, after=(0,)), capacity=6),
            "need at least 7 in all, and the capacity is 6",
        ),
        (
            on_a_line(
                Customer(1, after=(2,)),
                Customer(2, after=(0,)),
                Customer(3, after=(1,)),
                Customer(4, after=(0,)),
            ),
            "circle:\n  - A after C after B after A$",
        ),
        (on_a_line(Customer(1, after=(0,))), "A after A"),
        (
            on_a_line(Customer(1, group="g"), Customer(2, group="g"), Customer(3, after=(0, 1))),
            "one stop of a group .*\n  - A, B",
        ),
    ],
)
def test_infeasibility_comes_with_its_cause(problem, message):
    with pytest.raises(InfeasibleError, match=message):
        solved(problem)


def test_optional_stops_in_a_circle_are_left_out_with_a_warning():
    problem = on_a_line(Customer(1, prize=99, after=(1,)), Customer(2, prize=99, after=(0,)), Customer(3))
    run = Run()
    assert solve_problem(problem, "auto", run).skipped == (0, 1)
    assert "A after B after A" in run.flags.warnings[0]


def test_wherever_time_runs_out_there_is_a_tour_and_a_true_bound():
    problem = in_the_plane(20, 3, scored, 0.3, budget=230.0)
    best = solved(problem).objective
    results = [
        solved(problem, time_limit=polls, clock=itertools.count().__next__) for polls in (0, 20, 60, 150, 400)
    ]
    assert all(result.objective <= best <= result.bound for result in results)
    assert results[0].status == "feasible"


def test_progress_only_moves_towards_the_optimum_and_ctrl_c_ends_the_search():
    problem, heard = in_the_plane(20, 3, scored, 0.3, budget=230.0), []
    best = solved(problem, listener=heard.append).objective
    objectives, bounds = [p.objective for p in heard], [p.bound for p in heard]
    assert (objectives, bounds) == (sorted(objectives), sorted(bounds, reverse=True))
    assert objectives[-1] == bounds[-1] == best

    run = Run(solver="scip", listener=lambda _: setattr(run.flags, "interrupted", True))
    assert solve_problem(problem, "auto", run).status == "feasible"


def test_a_task_too_large_to_branch_on_gets_a_good_tour_from_the_compiled_search(monkeypatch):
    problem = in_the_plane(40, 5, scored, 0.3, budget=300.0)
    best = solved(problem)
    monkeypatch.setattr(search, "MOST_LP_POINTS", 0)
    rough = solved(problem, time_limit=400, clock=itertools.count().__next__)
    assert (best.status, rough.status) == ("optimal", "feasible")
    assert 0.98 * best.objective <= rough.objective <= best.objective <= rough.bound


def test_a_small_job_does_not_load_numba():
    script = (
        "import sys; from tests.steiner.brute import *;"
        "problem = random_problem(1, nodes=60, stops=25, prizes=True, after=True);"
        "solve_problem(problem, 'auto', Run(solver='scip'));"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0

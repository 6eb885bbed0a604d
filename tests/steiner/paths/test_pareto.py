import math
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import InfeasibleError, SolverError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.paths.pareto import Fronts, fronts, trees, useful_arcs
from roadroute.steiner.problem import Customer, Graph, Problem, Vehicle
from roadroute.steiner.run import Run
from tests.steiner.brute import _all_paths, brute_force, make_graph, random_problem
from tests.steiner.search.test_fleet import star
from tests.steiner.search.windows.cases import mixed_problem

pytestmark = pytest.mark.slow


def points_of(problem):
    return [problem.depot, *(customer.node for customer in problem.customers), problem.end]


def refined(problem, room=math.inf, run=None):
    found = Fronts(problem, Run(), engine.Engine())
    found.refine(np.broadcast_to(room, (len(points_of(problem)),) * 2), run or Run())
    return found


def front(paths, tail, head):
    own = (paths.tail == tail) & (paths.head == head)
    return sorted(zip(paths.cost[own].tolist(), paths.time[own].tolist(), strict=True))


def three_roads():
    graph = make_graph(
        3, [(0, 1, 1, 9), (0, 1, 5, 5), (0, 1, 9, 1), (0, 2, 3, 3), (2, 1, 3, 3), (1, 0, 1, 1)]
    )
    return Problem(graph, 0, 0, (Customer(1, windows=((0, 6),)),))


@pytest.mark.parametrize("steps", [math.inf, 0], ids=["interpreted", "compiled"])
@pytest.mark.parametrize("direct", [False, True])
def test_fronts_are_those_of_all_simple_paths(monkeypatch, steps, direct):
    monkeypatch.setattr(engine, "INTERPRETED_STEPS", steps)
    for seed in range(30):
        problem = random_problem(seed, nodes=9, directed=seed % 2, direct=direct, end="other")
        graph, nodes = problem.graph, points_of(problem)
        room = np.random.default_rng(seed).integers(5, 40, (len(nodes),) * 2)
        found, expected = refined(problem, room), _all_paths(graph)
        paths = found.paths()
        assert found.complete()
        for (tail, head), limit in np.ndenumerate(room):
            usable = [path for path in expected[nodes[tail], nodes[head]] if path[1] <= limit]
            assert [path for path in front(paths, tail, head) if path[1] <= limit] == usable
            for cost, time in usable:
                arcs = found.arcs(tail, head, time)
                assert (graph.cost[arcs].sum(), graph.time[arcs].sum()) == (cost, time)
                assert [nodes[tail], *graph.head[arcs]] == [*graph.tail[arcs], nodes[head]]


def test_useful_arcs_keep_the_optimum():
    for seed in range(60):
        problem = random_problem(seed, windows=2, return_by=seed % 2, fractional=seed % 3 == 0)
        graph, useful = problem.graph, useful_arcs(problem, Run())
        kept = Graph(
            graph.size, graph.tail[useful], graph.head[useful], graph.cost[useful], graph.time[useful]
        )
        assert brute_force(replace(problem, graph=kept)) == pytest.approx(brute_force(problem))


def test_dominated_and_late_paths_are_not_useful():
    assert useful_arcs(three_roads(), Run()).tolist() == [False, True, True, False, False, True]


def test_without_time_every_arc_is_useful():
    assert useful_arcs(three_roads(), Run(0)).all()


def test_too_many_paths_leave_the_extremes_and_an_optimistic_path(monkeypatch):
    monkeypatch.setattr(trees, "MOST_LABELS", 3)
    found = refined(three_roads())
    assert not found.complete()
    assert front(found.paths(), 0, 1) == [(1, 9), (9, 1)]
    assert front(found.paths(optimistic=True), 0, 1) == [(1, 1)]


def test_cost_in_proportion_to_time_needs_only_the_quickest_paths():
    problem = three_roads()
    timed = replace(problem, graph=replace(problem.graph, cost=0.3 * problem.graph.time))
    assert refined(timed, run=Run(0)).complete()
    assert not refined(problem, run=Run(0)).complete()


def test_a_large_search_stops_at_the_time_limit(monkeypatch):
    monkeypatch.setattr(fronts, "GRACE_NODES", 1)
    with pytest.raises(SolverError, match="Time ran out"):
        Fronts(three_roads(), Run(0), engine.Engine())


CAPS = {
    "entries": {"MOST_ENTRIES": 1},
    "paths": {"MOST_PATHS": 60},
    "trees": {"MOST_TREES": 1},
    "trees and paths": {"MOST_TREES": 1, "MOST_PATHS": 1},
}


@pytest.fixture(params=CAPS)
def tiny_cap(request, monkeypatch):
    for name, value in CAPS[request.param].items():
        monkeypatch.setattr(fronts, name, value)


@pytest.mark.usefixtures("tiny_cap")
def test_past_a_cap_paths_are_real_and_the_optimistic_ones_beat_all():
    unfinished = 0
    for seed in range(30):
        problem = random_problem(seed, nodes=9, stops=5, directed=seed % 2, end="other")
        graph, nodes, found = problem.graph, points_of(problem), refined(problem)
        real, ideal, expected = found.paths(), found.paths(optimistic=True), _all_paths(graph)
        unfinished += not found.complete()
        for tail, head in np.ndindex(len(nodes), len(nodes)):
            true, hoped = expected[nodes[tail], nodes[head]], front(ideal, tail, head)
            assert hoped in (true, [(true[0][0], true[-1][1])] if true else [])
            assert not found.complete() or front(real, tail, head)[:1] == true[:1]
            for cost, time in front(real, tail, head):
                arcs = found.arcs(tail, head, time)
                assert (graph.cost[arcs].sum(), graph.time[arcs].sum()) == (cost, time)
    assert unfinished


@pytest.mark.usefixtures("tiny_cap")
@pytest.mark.parametrize("vans", [0, 2])
def test_past_a_cap_bounds_hold_and_no_proof_is_false(vans):
    problems = [random_problem(seed, stops=4, windows=1, vehicles=vans) for seed in range(25)]
    # Its best paths are neither the cheapest nor the quickest, so it needs what the cap leaves out.
    between = star(tuple(Customer(node, windows=((0, 8),)) for node in (1, 2, 3)), *[Vehicle("", 0, 0)] * 3)
    problems += [between] if vans else [mixed_problem(seed, stops=4) for seed in range(60)]
    unproven = 0
    for problem in problems:
        if (best := brute_force(problem)) is None:
            with pytest.raises((InfeasibleError, SolverError)):
                solve_problem(problem, "auto", Run(2, "scip"))
            continue
        try:
            result = solve_problem(problem, "auto", Run(2, "scip"))
        except SolverError:  # only a missing path could keep to the budget
            assert problem.budget < math.inf
            continue
        low, high = (result.bound, result.objective)[:: 1 if problem.goal == "cost" else -1]
        assert low - 1e-6 <= best <= high + 1e-6
        assert result.status != "optimal" or result.objective == pytest.approx(best)
        unproven += result.status != "optimal"
    assert unproven

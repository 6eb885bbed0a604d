import math
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import SolverError
from roadroute.steiner import engine
from roadroute.steiner.pareto import Fronts, fronts, trees, useful_arcs
from roadroute.steiner.problem import Customer, Graph, Problem
from roadroute.steiner.run import Run
from tests.steiner.brute import _all_paths, brute_force, make_graph, random_problem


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

from dataclasses import replace

import pytest

from roadroute.steiner.checking.checker import WrongAnswer, replay
from roadroute.steiner.outcome import GraphRoute, GraphVisit, Outcome
from roadroute.steiner.problem import Customer, Problem, Vehicle
from roadroute.steiner.result import conclude
from tests.steiner.brute import make_graph

GRAPH = make_graph(3, [(0, 1, 1, 2), (1, 2, 1, 2)], undirected=True)
NEAR, FAR = Customer(1, service=1, windows=((3, 4),), demand=2), Customer(2, demand=2)
PROBLEM = Problem(GRAPH, 0, 0, (NEAR, FAR), return_by=10, budget=4, capacity=4)
ROUTE = GraphRoute((0, 2, 3, 1), (GraphVisit(0, 1), GraphVisit(1, 2)))


def test_a_route_at_every_limit_passes_with_its_times():
    (done,) = replay(PROBLEM, [ROUTE])
    assert (done.walk, done.cost, done.load, done.finish) == ((0, 1, 2, 1, 0), 4, 4, 10)
    assert [service[:4] for service in done.services] == [(0, 2, 3, 4), (1, 6, 6, 6)]


@pytest.mark.parametrize(
    ("problem", "route", "fault"),
    [
        ({}, {"arcs": (0, 3, 2, 1)}, "not connected"),
        ({}, {"arcs": (0, 2, 3)}, "does not finish"),
        ({}, {"visits": (GraphVisit(0, 1),)}, "served 0 times"),
        ({}, {"visits": (GraphVisit(0, 1), GraphVisit(1, 3))}, "somewhere else"),
        ({}, {"visits": (GraphVisit(1, 2), GraphVisit(0, 1))}, "out of order"),
        ({}, {"visits": (GraphVisit(1, 2), GraphVisit(0, 3))}, "after closing"),
        ({"return_by": 9.9}, {}, "too late"),
        ({"budget": 3.9}, {}, "over the budget"),
        ({"customers": (NEAR, replace(FAR, visit_cost=1))}, {}, "over the budget"),
        ({"capacity": 3.9}, {}, "over the capacity"),
        ({"customers": (replace(NEAR, after=(1,)), FAR)}, {}, "must follow"),
        ({"customers": (replace(NEAR, group="a"), replace(FAR, group="a"))}, {}, "served 2 times"),
        ({"graph": replace(GRAPH, direct=True)}, {}, "passed through"),
        ({"vehicles": (Vehicle("late", 0, 0, depart=3),)}, {}, "after closing"),
        ({}, {"vehicle": 1}, "no vehicle"),
    ],
)
def test_each_broken_rule_is_caught(problem, route, fault):
    with pytest.raises(WrongAnswer, match=fault):
        replay(replace(PROBLEM, **problem), [replace(ROUTE, **route)])


def test_optimal_needs_a_bound_that_meets_the_replayed_objective():
    def status(bound, proven):
        return conclude(PROBLEM, "auto", Outcome((ROUTE,), bound, proven), replay(PROBLEM, [ROUTE])).status

    assert status(4, True) == "optimal"
    assert {status(3.9, True), status(None, True), status(3.9, False)} == {"feasible"}
    with pytest.raises(WrongAnswer, match="wrong side"):
        status(4.1, False)

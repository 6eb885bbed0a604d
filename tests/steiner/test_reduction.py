from dataclasses import replace

import numpy as np
import pytest

from roadroute.steiner import reduction
from roadroute.steiner.outcome import GraphRoute, GraphVisit
from roadroute.steiner.paths.legs import TourLegs
from tests.steiner.brute import brute_force, random_problem
from tests.steiner.models.cases import case


def bypassed(problem):
    return reduction.on_arcs(problem, np.ones(len(problem.graph.tail), dtype=bool))


def test_a_chain_becomes_one_edge_and_a_dead_end_goes():
    reduced = bypassed(case([(1, 2, 1), (3, 2, 2), (3, 4, 4), (3, 5, 8)], [4]))
    assert (reduced.problem.graph.size, reduced.problem.graph.cost.tolist()) == (2, [7, 7])
    assert reduced.restore(GraphRoute((0, 1), (GraphVisit(0, 1),))) == GraphRoute(
        (0, 3, 4, 5, 2, 1), (GraphVisit(0, 3),)
    )


def test_a_junction_stays_where_bypassing_it_adds_arcs():
    star = [(5, leaf) for leaf in range(1, 5)]
    assert bypassed(case(star, [2, 3, 4])).problem.graph.size == 5
    assert bypassed(case(star[:3], [2, 3])).problem.graph.size == 3


def test_a_quick_dear_way_stays_only_when_time_counts():
    problem = case([(1, 2, 1, 9), (1, 3, 2, 1), (3, 2, 2, 1), (1, 2, 5, 9)], [2])
    assert bypassed(problem).problem.graph.cost.tolist() == [1, 1]
    assert bypassed(replace(problem, return_by=12)).problem.graph.cost.tolist() == [1, 1, 4, 4]


def test_legs_beyond_the_budget_go():
    problem = case([(1, 2, 2), (1, 3, 2), (2, 3, 3)], {2: {"prize": 1}, 3: {"prize": 1}}, budget=6)
    pairs = reduction.within_budget(problem, TourLegs(problem).cost)
    assert np.argwhere(~pairs).tolist() == [[1, 2], [2, 1]]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("windows", [0, 1])
def test_bypassing_keeps_the_optimum_and_adds_no_arcs(directed, windows):
    for seed in range(40):
        problem = random_problem(seed, nodes=10, stops=3, directed=directed, windows=windows, end="other")
        smaller = bypassed(problem).problem
        assert brute_force(smaller) == brute_force(problem)
        assert len(smaller.graph.tail) <= len(problem.graph.tail)

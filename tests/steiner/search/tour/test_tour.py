"""The plain tour, from a matrix to a proof."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from roadroute.errors import InfeasibleError
from roadroute.instances import read_instance
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import ANYWHERE, Customer, Problem
from roadroute.steiner.run import Flags, Run
from roadroute.steiner.search.tour import (
    best_tour,
    candidate_pairs,
    good_tour,
    mip,
    proof,
    rows,
    separation,
)
from roadroute.steiner.search.tour.heuristic import Heuristic
from roadroute.steiner.search.tour.heuristics.construction import (
    first_incumbent,
)
from tests.reference import shared
from tests.steiner.brute import assert_exact, make_graph, random_problem

pytestmark = pytest.mark.slow

KINDS = ("asymmetric", "symmetric", "roads", "ties", "sparse", "tiny")


def matrix(kind, size, seed):
    rng = np.random.default_rng([seed, size])
    if kind in ("roads", "symmetric"):
        points = rng.random((size, 2)) * 1000
        cost = np.linalg.norm(points[:, None] - points, axis=2)
        return shortest_path(cost * rng.uniform(1, 1.3, cost.shape)) if kind == "roads" else np.rint(cost)
    cost = rng.integers(0, 4 if kind == "ties" else 100, (size, size)).astype(float)
    if kind == "sparse":
        cost[rng.random(cost.shape) < 0.65] = math.inf
    return cost * rng.uniform(1e-4, 2e-4, cost.shape) if kind == "tiny" else cost


def held_karp(cost):
    size = len(cost) - 1
    best = np.full((2**size, size), math.inf)
    best[1 << np.arange(size), np.arange(size)] = cost[0, 1:]
    for visited in range(1, 2**size):
        free = np.flatnonzero(~visited >> np.arange(size) & 1)
        best[visited | 1 << free, free] = (best[visited][:, None] + cost[1:, 1 + free]).min(axis=0)
    return (best[-1] + cost[1:, 0]).min()


def cost_of(cost, order):
    assert sorted(order) == list(range(1, len(cost)))
    return sum(cost[leg] for leg in itertools.pairwise([0, *order, 0]))


@pytest.fixture(params=["numpy", "compiled", "branching"])
def path(request, monkeypatch):
    """Send small matrices down the path of large ones; for branching, with no heuristic and no combs."""
    if request.param != "numpy":
        for module in (proof, rows, separation, sys.modules[Heuristic.__module__]):
            monkeypatch.setattr(module, "SMALL", 3)
        monkeypatch.setattr(rows, "LARGE_SET", 2)
    if request.param == "branching":
        monkeypatch.setattr(Heuristic, "start", lambda *_: None)
        monkeypatch.setattr(Heuristic, "take", lambda *_: None)
        monkeypatch.setattr("roadroute.steiner.search.tour.cutting.COMB_NODES", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_proves_what_held_karp_finds(kind, path):
    for seed in range(8):
        cost = matrix(kind, 4 + seed, seed)
        best, optimum = best_tour(cost, Run(solver="scip")), pytest.approx(held_karp(cost), abs=1e-6)
        assert (best.proven, best.cost, best.bound, cost_of(cost, best.order)) == (True, *[optimum] * 3)


@pytest.mark.parametrize("kind", KINDS)
def test_candidate_pairs_hold_their_order_and_an_optimum(kind, path):
    for seed in range(4):
        cost = matrix(kind, 9, seed)
        pairs, optimum = candidate_pairs(cost, Run()), held_karp(cost)
        kept = np.where(pairs.keep, cost, math.inf)
        assert held_karp(kept) == pytest.approx(optimum, abs=1e-6)
        assert cost_of(kept, pairs.order) == cost_of(cost, pairs.order)
        assert pairs.bound <= optimum + 1e-6


def test_candidate_pairs_are_few():
    assert candidate_pairs(matrix("roads", 50, 0), Run()).keep.sum() < 200


@pytest.mark.parametrize("path", ["compiled", "branching"], indirect=True)
@pytest.mark.parametrize("kind", ["roads", "symmetric"])
def test_our_tree_agrees_with_gurobi(kind, path):
    for seed in range(3):
        cost = matrix(kind, 45, seed)
        ours, theirs = (best_tour(cost, Run(solver=solver)) for solver in ("scip", "gurobi"))
        assert (ours.proven, ours.solver, theirs.proven, theirs.solver) == (True, "scip", True, "gurobi")
        assert ours.cost == pytest.approx(theirs.cost, abs=1e-6)


@pytest.mark.parametrize("path", ["branching"], indirect=True)
def test_a_proof_over_the_cheapest_arcs_alone_is_no_proof(path, monkeypatch):
    monkeypatch.setattr(mip, "MOST_ARCS", 3)
    cost = matrix("roads", 11, 1)
    best = best_tour(cost, Run(solver="gurobi"))
    assert (best.proven, best.cost) == (True, pytest.approx(held_karp(cost)))


@pytest.mark.parametrize("path", ["branching"], indirect=True)
def test_auto_moves_to_scip_when_gurobi_cannot(path, monkeypatch):
    cost = matrix("roads", 12, 0)
    assert best_tour(cost, Run()).solver == "gurobi"
    monkeypatch.setattr("roadroute.steiner.solvers.gurobi.BUNDLED_LIMIT", 1)
    best = best_tour(cost, Run())
    assert (best.solver, best.proven) == ("scip", True)


@pytest.mark.parametrize("end", ["depot", "other", "anywhere"])
@pytest.mark.parametrize("directed", [True, False])
def test_graphs_with_shared_doors_match_brute_force(end, directed):
    for seed in range(10):
        problem = random_problem(seed, stops=1 + seed % 6, directed=directed, end=end, direct=seed % 5 == 4)
        assert assert_exact(problem, solver="scip").solver == "scip"


def test_points_at_one_door_are_served_in_a_row():
    doors = [0, 1, 2, 3, 4, 2, 0, 5, 2, 4]
    cost = matrix("roads", 6, 0)[np.ix_(doors, doors)]
    pairs, best = candidate_pairs(cost, Run(), metric=True), best_tour(cost, Run(), metric=True)
    assert best.cost == pytest.approx(held_karp(cost)) == held_karp(np.where(pairs.keep, cost, math.inf))
    assert best.order[0] == 6
    assert best.order[best.order.index(2) :][:3] == [2, 5, 8]


def test_a_stop_that_is_free_to_reach_is_not_the_depot_of_an_open_tour():
    graph = make_graph(3, [(0, 1, 0, 0), (1, 0, 9, 9), (0, 2, 1, 1), (2, 1, 1, 1)])
    assert assert_exact(Problem(graph, 0, ANYWHERE, (Customer(1), Customer(2))), solver="scip").objective == 2


def test_houses_in_a_cul_de_sac_are_served_in_a_row():
    street = [(0, 1, 5, 5), (1, 2, 1, 1), (2, 3, 1, 1), (3, 4, 1, 1), (0, 5, 2, 2)]
    problem = Problem(make_graph(6, street, undirected=True), 0, 0, tuple(map(Customer, [3, 1, 5, 4, 2])))
    (trip,) = solve_problem(problem, "auto", Run()).replays
    served = [problem.customers[visit.customer].node for visit in trip.route.visits]
    assert served in ([1, 2, 3, 4, 5], [5, 1, 2, 3, 4])


def test_stops_that_exclude_each_other_are_infeasible():
    forks = [(0, 1, 1, 1), (0, 2, 1, 1), (1, 3, 1, 1), (2, 3, 1, 1)]
    with pytest.raises(InfeasibleError):
        solve_problem(Problem(make_graph(4, forks), 0, 3, (Customer(1), Customer(2))), "auto", Run())


@pytest.mark.parametrize("path", ["compiled", "branching"], indirect=True)
def test_tour_and_bound_are_valid_whenever_time_runs_out(path):
    cost = matrix("roads", 40, 2)
    optimum, unproven = best_tour(cost, Run(solver="scip")).cost, 0
    for ticks in (0, 3, 8, 15, 30, 50, 80, 120, 200, 300):
        heard = []
        best = best_tour(cost, Run(ticks, "scip", listener=heard.append, clock=itertools.count().__next__))
        assert best.bound - 1e-6 <= optimum <= best.cost + 1e-6
        assert best.cost == pytest.approx(cost_of(cost, best.order))
        assert best.proven == (best.bound == best.cost)
        assert all(news.bound - 1e-6 <= optimum <= news.objective + 1e-6 for news in heard)
        assert heard[-1].objective == pytest.approx(best.cost)
        unproven += not best.proven
    assert unproven > 2


def test_a_tour_is_improved_even_if_the_shortest_paths_took_all_the_time():
    cost = matrix("roads", 80, 1)
    first = first_incumbent(cost, Run(0)).cost
    assert best_tour(cost, Run(0, "scip")).cost < first
    assert best_tour(cost, Run(flags=Flags(interrupted=True))).cost == pytest.approx(first)


def test_the_proven_tour_does_not_depend_on_which_thread_is_ahead(monkeypatch):
    rng = np.random.default_rng(0)
    points = rng.integers(0, 12, (70, 2))
    cost = np.abs(points[:, None] - points).sum(axis=2).astype(float)  # a grid, with many equal tours
    side_by_side = best_tour(cost, Run(solver="scip"))
    start = Heuristic.start

    def start_and_wait(heuristic, stages):
        start(heuristic, stages)
        for stage in heuristic._stages:
            stage.result()

    monkeypatch.setattr(Heuristic, "start", start_and_wait)
    assert side_by_side.proven
    assert best_tour(cost, Run(solver="scip")) == side_by_side


@pytest.mark.parametrize(("kind", "size"), [("roads", 20), ("roads", 80), ("symmetric", 80)])
def test_the_heuristic_comes_close(kind, size):
    cost = matrix(kind, size, 0)
    optimum = best_tour(cost, Run(solver="scip")).cost
    assert cost_of(cost, good_tour(cost, Run())) < 1.02 * optimum < first_incumbent(cost, Run()).cost


def test_small_jobs_do_not_import_numba():
    script = """
import sys, numpy
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour import best_tour
assert best_tour(numpy.random.default_rng(0).random((27, 27)), Run(solver="scip")).proven
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [("atsp/p43.atsp", 5620), ("atsp/ft53.atsp", 6905), ("steiner-tsp/STSP_200-2over3.sttsp", 1845)],
)
def test_published_optima(file, optimum):
    result = solve_problem(read_instance(shared(f"bench/{file}")).problem, "auto", Run(solver="scip"))
    assert (result.status, result.objective) == ("optimal", optimum)

"""Ruling out legs and places in the order, against brute force.

Left alone, the search finds the optimum of a small problem first, and no wrong rule could show. So here
it is kept from that plan, which then survives only if the reduction is valid.
"""

import itertools
import math
import os
import random

import numpy as np
import pytest

from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.models import algebra, solving, staging
from roadroute.steiner.models.solving import SOLVING
from roadroute.steiner.reduction import Orders, narrowing
from roadroute.steiner.reduction.orders import layers_of
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.tour import candidate_pairs
from roadroute.steiner.search.windows import proof
from tests.steiner.brute import assert_exact, brute_force, random_problem
from tests.steiner.models.cases import case, solved

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("ROADROUTE_TEST_ROUNDS", "1"))


@pytest.fixture
def withhold(monkeypatch):
    """After its first plan, an incumbent takes none that costs the given amount or less."""
    real, least = Incumbent.offer, [-math.inf]

    def offer(incumbent, orders, longest=None, over=None):
        orders = list(orders)
        routes = incumbent._schedules(orders, math.inf, over)
        if incumbent.value == math.inf or (routes and routes[0].value > least[0] + 1e-6):
            real(incumbent, orders, longest, over)

    monkeypatch.setattr(Incumbent, "offer", offer)
    return lambda cost: least.__setitem__(0, cost)


@pytest.fixture
def stagings(monkeypatch):
    real, seen = staging.reduced, []
    monkeypatch.setattr(staging, "reduced", lambda *given: seen.append(real(*given)) or seen[-1])
    monkeypatch.setattr(narrowing, "ROUNDS", 2)
    return seen


@pytest.mark.parametrize(
    ("model", "options", "seeds"),
    [
        ("stsptw", {}, 30),
        ("ts2", {}, 40),
        ("mcf", {}, 40),
        ("stsptw", {"windows": 1}, 150),
        ("stsptw", {"return_by": True}, 60),
    ],
)
def test_the_model_finds_the_optimum_that_the_search_missed(
    model, options, seeds, withhold, stagings, monkeypatch
):
    fired, rungs = 0, proof.RUNGS
    for seed in range(seeds * ROUNDS):
        rng = random.Random(seed)
        shape = {"directed": rng.random() < 0.7, "direct": rng.random() < 0.3, "fractional": seed % 2}
        end = rng.choice(["depot", "other", "anywhere"])
        problem = random_problem(seed, nodes=10, stops=6, end=end, **shape, **options)
        if (optimum := brute_force(problem)) is None:
            continue
        withhold(optimum)
        monkeypatch.setattr(proof, "RUNGS", rungs[: rng.randint(1, 4)])  # ending on either side
        assert_exact(problem, model, solver="scip")
        reduced, built = stagings[-1].reduced, stagings[-1].model
        assert built.build().admits(built.values_on(reduced.route)), seed
        missed = reduced.problem.graph.cost[list(reduced.route.arcs)].sum() > optimum + 1e-6
        fired += bool(missed and reduced.orders and reduced.orders.places().mean() < 0.7)
    assert fired >= 5


@pytest.mark.parametrize("symmetric", [True, False])
def test_probing_keeps_every_better_tour(symmetric, withhold):
    size, fired = 8, 0
    tours = np.array([(0, *order, 0) for order in itertools.permutations(range(1, size))])
    for seed in range(30 * ROUNDS):
        cost = np.random.default_rng(seed).uniform(1, 30, (size, size)).round(seed % 2 * 3)
        cost = (cost + cost.T if symmetric else cost) * (1 - np.eye(size))
        lengths = cost[tours[:, :-1], tours[:, 1:]].sum(axis=1)
        withhold(np.sort(lengths)[3])
        priced, probed = (candidate_pairs(cost, Run(), probing=probing) for probing in (False, True))
        better = tours[lengths < cost[[0, *probed.order], [*probed.order, 0]].sum() - 1e-6]
        assert probed.keep[better[:, :-1], better[:, 1:]].all(), seed
        assert probed.bound <= lengths.min() + 1e-6
        fired += len(better) > 0 and probed.keep.sum() < priced.keep.sum()
    assert fired >= 5


def two_orders():
    """Points 0-1-2-3 or 0-2-1-3, over arcs 0 to 6."""
    tail, head = np.array([[0, 1, 2, 0, 2, 1], [1, 2, 3, 2, 1, 3]])
    paths = [np.array(path, dtype=int) for path in ([0], [1, 2], [3], [0, 4], [5], [1, 6])]
    places = np.array([[1, 0, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]], dtype=bool)
    return Orders(tail, head, paths, layers_of(tail, head, places), 7)


def listed(rows):
    return [np.flatnonzero(row).tolist() for row in rows]


def test_the_arcs_of_each_layer_and_stage():
    orders = two_orders()
    assert listed(orders.arcs_by_layer()) == [[0, 4], [1, 2, 5], [1, 3, 6]]
    assert listed(orders.arcs_by_stage()) == [[0], [1, 4], [2, 5], [1, 3], [6]]
    assert orders.passes().tolist() == [1] * 7


def test_a_leg_that_leads_nowhere_is_in_no_layer():
    orders, places = two_orders(), np.ones((4, 4), dtype=bool)
    places[2, 1] = False
    assert listed(layers_of(orders.tail, orders.head, places)) == [[0], [1], [2]]


@pytest.mark.parametrize(("model", "variables"), [("stsptw", 2 * 6 + 2 * 5), ("ts2", 6), ("mcf", 6 + 15)])
def test_on_a_one_way_ring_each_part_has_only_its_own_arcs(model, variables):
    ring = case([(node, node % 6 + 1) for node in range(1, 7)], range(2, 7), directed=True)
    result = solved(ring, model, reduce=True)
    assert (result.objective, result.solver, result.size_after.variables) == (6, "scip", variables)
    assert result.size_after.constraints < result.size_before.constraints


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize(("model", "options"), [("stsptw", {"return_by": True}), ("ts2", {}), ("mcf", {})])
def test_ctrl_c_ends_the_building_at_once(model, options, reduce, monkeypatch):
    problem, heard, late = random_problem(2, nodes=9, stops=5, **options), [], []
    run, real = Run(reduce=reduce, listener=heard.append), algebra.Linear.matrix

    def matrix(*given):
        late.append(run.flags.interrupted)
        made = real(*given)
        run.flags.interrupted = True
        return made

    monkeypatch.setattr(algebra.Linear, "matrix", matrix)
    result = solve_problem(problem, model, run)
    assert (result.status, late, SOLVING in heard) == ("feasible", [False, True], False)
    assert result.bound <= brute_force(problem) <= result.objective


def test_a_reduction_cut_short_gives_its_tour_though_the_model_is_still_too_large(monkeypatch):
    monkeypatch.setattr(solving, "MOST_VARIABLES", 1)
    assert solve_problem(random_problem(2), "ts2", Run(0)).status == "feasible"


@pytest.mark.parametrize(("model", "options"), [("stsptw", {"return_by": True}), ("ts2", {})])
def test_time_may_run_out_at_any_point_of_the_reduction(model, options, withhold):
    problem = random_problem(2, nodes=9, stops=5, **options)
    optimum = brute_force(problem)
    withhold(optimum)
    for polls in [int(1.4**power) for power in range(24)]:
        result = solve_problem(problem, model, Run(polls, "scip", clock=itertools.count().__next__))
        assert result.bound - 1e-6 <= optimum <= result.objective + 1e-6
        assert result.status == "feasible" or result.objective == optimum

"""The paper's theorems, on LP solutions of small undirected graphs."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from roadroute.steiner.models.single_flow import fewest_delivered
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import solve_lp
from tests.steiner.brute import brute_force, random_problem
from tests.steiner.models.cases import STANDARD, case, relaxed, solved

SLACK = 1e-6
seeds = pytest.mark.parametrize("seed", range(6))


def instance(seed, priced=False, **limits):
    """Seven nodes, positive costs and four stops, none on the depot."""
    rng = random.Random(seed)
    pairs = {(rng.randint(1, v - 1), v) for v in range(2, 8)}
    pairs |= set(rng.sample(list(itertools.combinations(range(1, 8), 2)), 3))
    stops = {
        node: {"prize": rng.randint(5, 30), "demand": rng.randint(1, 4)} if priced else {}
        for node in rng.sample(range(2, 8), 4)
    }
    return case([(u, v, rng.randint(1, 9)) for u, v in sorted(pairs)], stops, **limits)


def cuts(problem, name):
    """For vertices of the LP, and each set S with a stop: x on the arcs, y, S, and x(δ(S))."""
    model, optimum = relaxed(problem, name)
    mip, graph, rng = model.build(), problem.graph, np.random.default_rng(0)
    tilted = (replace(mip, objective=mip.objective * rng.uniform(0, 2, model.width)) for _ in range(2))
    for values in [optimum.values, *(solve_lp(other, Run()).values for other in tilted)]:
        x, y = model.value(model.x, values), model.value(model.y, values)
        for members in itertools.product([False, True], repeat=graph.size - 1):
            inside = np.array([False, *members])
            if (stops := inside[model.network.stops.node]).any():
                yield model.network, x, y * stops, inside, x[inside[graph.tail] != inside[graph.head]].sum()


def assert_hold(slacks):
    """No inequality is violated, and at least one is tight, so a weaker one would not do."""
    assert min(slacks) == pytest.approx(0, abs=SLACK)


@seeds
def test_theorem_1(seed):
    assert min(across - 2 * y.sum() / 4 for _, _, y, _, across in cuts(instance(seed), "scf-basic")) > -SLACK


def test_theorem_1_is_tight():
    path = case([(1, 2), (2, 3), (3, 4), (4, 5)], [2, 5])
    assert_hold(across - 2 * y.sum() / 2 for _, _, y, _, across in cuts(path, "scf-basic"))


@seeds
def test_theorem_2(seed):
    problem, slacks = instance(seed), []
    tail, head, n_r = problem.graph.tail, problem.graph.head, 5
    for net, x, y, inside, across in cuts(problem, "scf"):
        entering = np.flatnonzero(~inside[tail] & inside[head])
        r, edges = fewest_delivered(net)[tail[entering]], x[entering] + x[entering ^ 1]
        for k in range(int(r.min()), int(r.max()) + 1):
            slacks.append((n_r - k - 1) * across + 2 * np.maximum(0, k - r) @ edges - 2 * y.sum())
    assert_hold(slacks)


@seeds
def test_theorem_3(seed):
    problem = instance(seed)
    result = solved(problem, "ts2", "gurobi")
    assert result.size_after.variables == 2 * (7 - 1) * len(problem.graph.tail)
    assert result.objective == brute_force(problem)


def test_theorem_3_is_tight_on_a_tree():
    result = solved(case([(1, 2), (2, 3), (2, 4), (4, 5)], [3, 5]), "ts2")
    assert len(result.replays[0].route.arcs) == 2 * (5 - 1)


@seeds
def test_proposition_1(seed):
    assert_hold(across - 2 for *_, across in cuts(instance(seed), "mcf"))


@seeds
@pytest.mark.parametrize("name", ["scf-basic", "scf"])
def test_proposition_2(seed, name):
    problem = instance(seed, priced=True, budget=20)
    graph = problem.graph
    for _, x, _, inside, across in cuts(problem, name):
        touching = inside[graph.tail] | inside[graph.head]
        assert 20 * across >= graph.cost[touching] @ x[touching] - SLACK


@seeds
@pytest.mark.parametrize("name", ["scf", "mcf"])
def test_proposition_3(seed, name):
    for net, _, y, _, across in cuts(instance(seed, priced=True, capacity=6), name):
        assert across >= 2 * (net.stops.demand @ y) / 6 - SLACK
        assert name == "scf" or across >= 2 * y.max() - SLACK  # (51)


@pytest.mark.parametrize("directed", [True, False])
def test_order_of_the_standard_bounds(directed):
    problems = (random_problem(seed, nodes=9, stops=7, directed=directed) for seed in range(8))
    dfj, mtz, ts, scf, mcf = np.array([[relaxed(p, m)[1].bound for m in STANDARD] for p in problems]).T
    for weaker, stronger in itertools.pairwise([mtz, scf, ts, dfj]):
        assert np.all(weaker <= stronger + SLACK)
        assert np.any(weaker < stronger - SLACK)
    assert dfj == pytest.approx(mcf)


@seeds
def test_order_of_the_steiner_bounds(seed):
    problem = instance(seed)
    bound = {m: relaxed(problem, m)[1].bound for m in ("scf-basic", "scf", "ts1", "ts2", "classical", "mcf")}
    assert bound["scf-basic"] - SLACK <= bound["scf"] <= bound["classical"] + SLACK
    assert bound["ts1"] - SLACK <= bound["ts2"] <= bound["classical"] + SLACK
    assert bound["classical"] == pytest.approx(bound["mcf"])
    assert bound["mcf"] <= brute_force(problem) + SLACK

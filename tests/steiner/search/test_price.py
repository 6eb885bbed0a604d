"""Branch, cut and price, held to brute force and to the listing of all routes."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import InfeasibleError, InputError
from roadroute.steiner.prepare import prepare
from roadroute.steiner.problem import Customer, Problem, Vehicle
from roadroute.steiner.run import Run
from roadroute.steiner.search import partition, price
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.day import enumeration
from roadroute.steiner.search.fleet import proof
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.price import memory, network, pricing, separation, tree
from roadroute.steiner.search.schedule import shortfall
from tests.steiner.brute import make_graph
from tests.steiner.day_brute import best_day, random_day
from tests.steiner.search.test_fleet import solve

pytestmark = pytest.mark.slow

SWEEP, TOWNS = 100, 10


def bound_below(problem, value):
    """The bound, and the best plan found, when all that is known is a plan of this value."""
    incumbent = Incumbent(shortest_instance(problem), Run(solver="scip"))
    incumbent.routes, incumbent.rank, incumbent.value = [], (0.0, 0, 0), value
    price.branch_and_price(problem, incumbent, incumbent.run)
    return incumbent.bounds.get((0.0, 0), -math.inf), incumbent.value


@pytest.fixture
def calls(monkeypatch):
    """Makes the cuts and branches do the work, and counts them."""
    counts = dict.fromkeys(["subset_cuts", "entry_cuts", "branchings"], 0)

    def counting(name, function):
        def counted(*arguments):
            found = function(*arguments)
            counts[name] += len(getattr(found, "limit", found))
            return found

        return counted

    for name in counts:
        monkeypatch.setattr(separation, name, counting(name, getattr(separation, name)))
    monkeypatch.setattr(memory, "FIRST_NEIGHBOURS", 1)
    monkeypatch.setattr(pricing, "_NEAREST", 1)
    monkeypatch.setattr(pricing, "_FEW_TOLLS", 1)
    return counts


@pytest.mark.parametrize("way", ["listing", "branching", "merged"])
def test_no_bound_passes_the_best_day(way, calls, monkeypatch):
    if way == "branching":
        monkeypatch.setattr(tree, "_LISTED_ROUTES", -1)
        monkeypatch.setattr(pricing, "_FEW_ARCS", 1)
    monkeypatch.setattr(network, "_MOST_KINDS", 1 if way == "merged" else 6)
    monkeypatch.setattr(pricing, "MOST_LABELS", 20_000)
    reached = 0
    for seed in range(len(way) * 1000, len(way) * 1000 + SWEEP):
        try:
            problem = replace(prepare(random_day(seed)).problem, balance=None)
        except (InfeasibleError, InputError):
            continue
        instance = shortest_instance(problem)
        if not price.applies(instance) or (best := best_day(problem)) is None:
            continue
        if problem.best_effort and shortfall(instance, []) != tuple(best[:2]):
            continue
        value = best[3] if problem.goal == "cost" else -best[3]
        bound, _ = bound_below(problem, value + 1 + seed % 7)
        assert bound <= value + 1e-5, seed
        reached += bound > value - 1
    assert reached > SWEEP / 10


def town(seed, stops, *, paid):
    """Short routes, under loads or windows, on a grid whose quick roads cost more."""
    rng, side = random.Random(seed), 5
    pairs = [
        (a, b)
        for a in range(side**2)
        for b in (a + 1, a + side)
        if b < side**2 and (b % side or b == a + side)
    ]
    edges = [(a, b, rng.randint(2, 9), rng.randint(2, 9)) for a, b in pairs]
    customers = []
    for node in rng.sample(range(1, side**2), stops):
        opens = rng.randint(10, 90)
        windows = ((opens, opens + rng.randint(35, 50)),) if seed % 3 and rng.random() < 0.7 else ()
        customers.append(Customer(node, service=3, windows=windows, demand=rng.randint(2, 5)))
    van = Vehicle("van", 12, 12, 0, 200, capacity=12 if seed % 3 < 2 else 19)
    if paid:
        van = replace(van, duty_rate=1.5, depart_by=rng.choice([None, 25, math.inf]))
    graph = make_graph(side**2, edges, undirected=True)
    return prepare(Problem(graph, 12, 12, tuple(customers), vehicles=(van,) * (stops // 2))).problem


@pytest.mark.parametrize("paid", [False, True])
@pytest.mark.parametrize("listed", [-1, 10_000])
def test_the_proof_agrees_with_trying_every_route(paid, listed, calls, monkeypatch):
    monkeypatch.setattr(tree, "_LISTED_ROUTES", listed)
    monkeypatch.setattr(partition, "_FIRST_BATCH", 4)
    for seed in range(TOWNS):
        monkeypatch.setattr(pricing, "_FEW_ARCS", 4 if listed < 0 and seed % 2 else 25)
        monkeypatch.setattr(tree, "_TAILING_ROUNDS", 1 + seed % 3 // 2)
        monkeypatch.setattr(separation, "_DEPTH", 0.05 if seed < TOWNS / 2 else 9)
        problem = town(seed, 9 if paid else 13, paid=paid)
        known = Incumbent(shortest_instance(problem), Run(solver="scip"))
        (enumeration if paid else proof).prove(problem, known, known.run)
        assert known.proven
        bound, value = bound_below(problem, known.value * 1.06)
        assert bound <= known.value + 1e-5, seed
        assert listed < 0 or (value == pytest.approx(known.value) and bound > value - 1), seed
    assert paid or listed > 0 or all(calls.values()), calls


def test_a_day_beyond_listing_is_proven():
    rng = np.random.default_rng(5)
    points = rng.uniform(0, 20, (23, 2))
    edges = [(i, j, *[math.dist(points[i], points[j])] * 2) for i in range(23) for j in range(i)]
    windows = [(), ((0, 70),), (), ((100, 170),), (), ((40, 60),)]
    customers = tuple(Customer(i, service=5, windows=windows[i % 6]) for i in range(1, 23))
    van = Vehicle("van", 0, 0, 0, 220, depart_by=math.inf, duty_rate=2)
    graph = make_graph(23, edges, undirected=True, direct=True)
    result = solve(Problem(graph, 0, 0, customers, vehicles=(van,) * 4, best_effort=True), 60, solver="scip")
    assert result.status == "optimal" and result.bound == pytest.approx(result.objective)

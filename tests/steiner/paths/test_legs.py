import random

import networkx as nx
import numpy as np
import pytest

from roadroute.steiner.paths import legs
from roadroute.steiner.paths.legs import Legs, TourLegs
from roadroute.steiner.problem import Customer, Problem
from tests.steiner.brute import make_graph

pytestmark = pytest.mark.slow


def sparse_graph(seed, size=120):
    """Not strongly connected, with ties, zero costs, loops and parallel arcs."""
    rng = random.Random(seed)
    ends = [(node, (node + rng.randint(-6, 6)) % size) for node in range(size) for _ in range(3)]
    return make_graph(size, [(u, v, rng.choice([0, 1, 2, 2.5, 7]), 1) for u, v in ends])


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_costs_and_paths_agree_with_networkx(seed, compiled, monkeypatch):
    monkeypatch.setattr(legs, "_COMPILED_FROM_WORK", 0 if compiled else 10**12)
    graph = sparse_graph(seed, size=400)
    nodes = random.Random(seed).choices(range(graph.size), k=70)
    peer = nx.MultiDiGraph()
    peer.add_weighted_edges_from(zip(graph.tail.tolist(), graph.head.tolist(), graph.cost, strict=True))
    trees = [nx.single_source_dijkstra_path_length(peer, node) for node in nodes]

    found = Legs(graph, nodes)

    np.testing.assert_allclose(found.cost, [[tree.get(node, np.inf) for node in nodes] for tree in trees])
    pairs = np.argwhere(np.isfinite(found.cost))[::7]
    counts = found.sums(graph.time)
    assert (np.isinf(counts) == np.isinf(found.cost)).all()
    for (i, j), arcs in zip(pairs, found.paths(pairs), strict=True):
        assert [nodes[i], *graph.head[arcs]] == [*graph.tail[arcs], nodes[j]]
        assert graph.cost[arcs].sum() == pytest.approx(found.cost[i, j])
        assert counts[i, j] == len(arcs)


def test_a_matrix_instance_takes_no_short_cut_through_a_third_node():
    arcs = [(0, 1, 1, 1), (1, 2, 1, 1), (0, 2, 9, 1)]
    assert Legs(make_graph(3, arcs), [0, 2]).cost.tolist() == [[0, 2], [np.inf, 0]]
    assert Legs(make_graph(3, arcs, direct=True), [0, 2]).cost.tolist() == [[0, 9], [np.inf, 0]]


@pytest.mark.parametrize("direct", [False, True])
def test_quickest_legs_are_not_mistaken_for_the_cheapest(direct):
    graph = make_graph(2, [(0, 1, 1, 9), (0, 1, 5, 2)], direct=direct)
    assert Legs(graph, [0, 1]).arcs(0, 1).tolist() == [0]
    assert Legs(graph, [0, 1], graph.time).arcs(0, 1).tolist() == [1]


def test_column_zero_is_the_end():
    graph = make_graph(3, [(0, 1, 1, 1), (1, 2, 4, 1)], undirected=True)
    tour = TourLegs(Problem(graph, 0, 2, (Customer(1),)))
    assert tour.cost.tolist() == [[5, 1], [4, 0]]
    assert tour.route([0]).arcs == (0, 2)

"""The paper's conjectures, on random undirected graphs, and the smallest graphs on which they fail."""

import argparse
import itertools
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import networkx as nx
import numpy as np

from benchmarks.common import record
from roadroute.instances.instance import edge_graph
from roadroute.steiner.models.single_flow import fewest_delivered
from roadroute.steiner.models.staging import unreduced
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import Cut, Mip, Rows, solve_lp

SLACK = 1e-6
CONJECTURES = {
    "3.3 (34) and 0 <= x <= 2 describe SCF": lambda b: abs(b["(34)"] - b["scf"]) < SLACK,
    "3.3 they do so with the degrees of (24)": lambda b: abs(b["(34)+(24)"] - b["scf"]) < SLACK,
    "3.3 basic SCF <= SCF": lambda b: b["scf-basic"] < b["scf"] + SLACK,
    "3.3 SCF <= classical": lambda b: b["scf"] < b["classical"] + SLACK,
    "3.4 MCF = classical": lambda b: abs(b["mcf"] - b["classical"]) < SLACK,
    "4.1 SCF <= TS1": lambda b: b["scf"] < b["ts1"] + SLACK,
    "4.1 TS1 <= classical": lambda b: b["ts1"] < b["classical"] + SLACK,
    "4.2 TS1 = TS2": lambda b: abs(b["ts1"] - b["ts2"]) < SLACK,
}


class Case(NamedTuple):
    """Nodes count from 1, which is the depot."""

    edges: list[tuple[int, int, int]]  # with their costs
    stops: tuple[int, ...]

    def problem(self) -> Problem:
        one, other, cost = np.array(self.edges).T
        graph = edge_graph(int(max(one.max(), other.max())), one - 1, other - 1, cost.astype(float))
        return Problem(graph, 0, 0, tuple(Customer(node - 1) for node in self.stops))


def projection_bound(problem: Problem, degrees: bool) -> float:
    """The least cost over the inequalities (34) and 0 <= x <= 2, and if asked x(δ(i)) >= 2 at stops."""
    net, graph = unreduced("scf", problem).model.network, problem.graph
    r, n_r, rows = fewest_delivered(net), len(problem.customers) + 1, []
    for members in itertools.product([False, True], repeat=graph.size - 1):
        inside = np.array([False, *members])
        entering = np.flatnonzero(~inside[graph.tail] & inside[graph.head])
        if stops := inside[net.stops.node].sum():
            r_i = r[graph.tail[entering]]
            for k in range(int(r_i.min()), int(r_i.max()) + 1):
                rows.append(Cut(entering // 2, n_r - k - 1 + 2 * np.maximum(0, k - r_i), lower=2 * stops))
    for node in [problem.depot, *net.stops.node] if degrees else []:
        edges = np.flatnonzero(graph.tail == node) // 2
        rows.append(Cut(edges, np.ones(len(edges)), lower=2))
    cost = graph.cost[::2]
    mip = Mip(cost, 0 * cost, np.full(len(cost), 2.0), cost < 0, Rows.of(rows, len(cost)))
    return solve_lp(mip, Run()).bound


def bounds(case: Case) -> dict[str, float]:
    problem = case.problem()
    found = {"(34)": projection_bound(problem, False), "(34)+(24)": projection_bound(problem, True)}
    for name in ("scf-basic", "scf", "mcf", "ts1", "ts2", "classical"):
        model = unreduced(name, problem).model
        found[name] = solve_lp(model.build(), Run(), separate=model.separate).bound
    return found


def random_case(seed: int, nodes: int) -> Case:
    rng = random.Random(seed)
    pairs = {(rng.randint(1, v - 1), v) for v in range(2, nodes + 1)}
    pairs |= set(rng.sample(list(itertools.combinations(range(1, nodes + 1), 2)), nodes // 2))
    stops = tuple(rng.sample(range(2, nodes + 1), rng.randint(2, nodes - 1)))
    return Case([(u, v, rng.randint(1, 9)) for u, v in sorted(pairs)], stops)


def small_cases(most_nodes: int) -> Iterator[Case]:
    """Every connected graph with unit costs, every depot and every set of stops; by nodes, then edges."""
    for graph in nx.graph_atlas_g()[2:]:
        if len(graph) <= most_nodes and nx.is_connected(graph):
            for depot, count in itertools.product(graph, range(1, len(graph))):
                number = {node: (node - depot) % len(graph) + 1 for node in graph}
                case = Case([(number[u], number[v], 1) for u, v in graph.edges], ())
                for stops in itertools.combinations(range(2, len(graph) + 1), count):
                    yield case._replace(stops=stops)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=150)
    parser.add_argument("--nodes", type=int, default=8)
    parser.add_argument("--all-up-to", type=int, default=5, help="nodes, in the search for counter-examples")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    drawn = [random_case(seed, options.nodes) for seed in range(options.graphs)]
    small = list(small_cases(options.all_up_to))
    with ProcessPoolExecutor(options.jobs) as pool:
        on_drawn, on_small = (list(pool.map(bounds, cases, chunksize=20)) for cases in (drawn, small))
    rows = []
    for name, holds in CONJECTURES.items():
        held, held_small = sum(map(holds, on_drawn)), sum(map(holds, on_small))
        print(f"{name}: holds on {held}/{len(drawn)} random and {held_small}/{len(small)} small graphs")
        everything = zip(small + drawn, on_small + on_drawn, strict=True)
        counter = next(((case, found) for case, found in everything if not holds(found)), None)
        if counter:
            print("   ", counter[0], {model: round(bound, 3) for model, bound in counter[1].items()})
        rows.append({"conjecture": name, "random": held, "small": held_small, "counter_example": counter})
    record("conjectures", rows)


if __name__ == "__main__":
    main()

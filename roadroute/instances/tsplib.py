"""The problems written in TSPLIB's layout: TSP, ATSP, Steiner TSP, orienteering and fleets."""

import re
from collections.abc import Callable

import numpy as np

from roadroute.instances.document import Document
from roadroute.instances.instance import (
    MAX_NODES,
    MAX_STOPS,
    InstanceFile,
    Reading,
    edge_graph,
    identical_vehicles,
    matrix_graph,
    node_label,
)
from roadroute.instances.vrplib import read_multi_trip, read_site_dependent
from roadroute.instances.weights import read_weights
from roadroute.steiner.problem import Customer, Graph, Problem


def read_tsplib(name: str, document: Document) -> InstanceFile:
    kind = document.choice("TYPE", _READERS)
    problem, warnings = _READERS[kind](document)
    document.refuse_unused(kind)
    given = document.value("NAME").text if "NAME" in document else ""
    return InstanceFile(given or name, problem, range(1, problem.graph.size + 1), warnings)


def _complete_graph(document: Document) -> Graph:
    return matrix_graph(read_weights(document, document.count("DIMENSION", MAX_STOPS + 1)))


def _depot(document: Document, size: int) -> int:
    depots = document.nodes("DEPOT_SECTION", size) if "DEPOT_SECTION" in document else [0]
    if len(depots) != 1:
        raise document.value("DEPOT_SECTION").fault(f"expected one depot, found {len(depots)}")
    return depots[0]


def _tour(document: Document) -> Reading:
    graph = _complete_graph(document)
    depot = _depot(document, graph.size)
    customers = tuple(Customer(node, node_label(node + 1)) for node in range(graph.size) if node != depot)
    return Problem(graph, depot, depot, customers), ()


def _orienteering(document: Document) -> Reading:
    graph = _complete_graph(document)
    depot = _depot(document, graph.size)
    scores = document.table("NODE_SCORE_SECTION", graph.size, "score")[:, 0].tolist()
    # The depot is a customer too: published scores include its own.
    customers = tuple(Customer(node, node_label(node + 1), prize=score) for node, score in enumerate(scores))
    return Problem(graph, depot, depot, customers, budget=document.amount("COST_LIMIT")), ()


def _fleet(document: Document) -> Reading:
    graph = _complete_graph(document)
    depot = _depot(document, graph.size)
    demands = document.table("DEMAND_SECTION", graph.size, "demand")[:, 0].tolist()
    if demands[depot]:
        raise document.value("DEMAND_SECTION").fault(f"the depot has a demand of {demands[depot]:g}")
    customers = tuple(
        Customer(node, node_label(node + 1), demand=demand)
        for node, demand in enumerate(demands)
        if node != depot
    )
    capacity = document.amount("CAPACITY")
    vehicles = identical_vehicles(_fleet_size(document, len(customers)), depot, capacity)
    return Problem(graph, depot, depot, customers, vehicles=vehicles), ()


def _fleet_size(document: Document, customers: int) -> int:
    if "VEHICLES" in document:
        return document.count("VEHICLES", MAX_STOPS)
    # The classic sets state it in their comment, and their published values hold for that number.
    if stated := re.search(r"no of trucks\s*:\s*0*([1-9]\d{0,3})\b", document.comment, re.IGNORECASE):
        return min(int(stated[1]), max(1, customers))
    return max(1, customers)


def _steiner_tour(document: Document) -> Reading:
    size = document.count("DIMENSION", MAX_NODES)
    document.choice("EDGE_DATA_FORMAT", ["EDGE_LIST"])
    graph, warnings = _sparse_graph(document, size)
    required = document.nodes("REQUIRED_NODES_SECTION", size)
    if not 1 <= len(required) <= MAX_STOPS + 1:
        cause = f"expected 1 to {MAX_STOPS + 1:,} required nodes, found {len(required):,}"
        raise document.value("REQUIRED_NODES_SECTION").fault(cause)
    customers = tuple(Customer(node, node_label(node + 1)) for node in required[1:])
    return Problem(graph, required[0], required[0], customers), warnings


def _sparse_graph(document: Document, size: int) -> tuple[Graph, tuple[str, ...]]:
    weights: dict[tuple[int, ...], float] = {}
    conflicts = []
    for line in document.closed_section("EDGE_DATA_SECTION"):
        *ends, weight = line.fields("node", "node", "weight")
        pair = tuple(sorted(line.whole(end, "a node", 1, size) - 1 for end in ends))
        if weights.setdefault(pair, line.amount(weight, "a weight")) != weight:
            conflicts.append(line.number)
    one, other = np.array(list(weights), dtype=np.int64).reshape(-1, 2).T
    graph = edge_graph(size, one, other, np.array(list(weights.values()), dtype=float))
    if not conflicts:
        return graph, ()
    places = ", ".join(map(str, conflicts[:20])) + (
        f" and {len(conflicts) - 20} more" * (len(conflicts) > 20)
    )
    lines = "line" if len(conflicts) == 1 else "lines"
    return graph, (
        f"An edge is listed again with another weight on {lines} {places}. "
        "Its first weight is used, as in the published optima.",
    )


_READERS: dict[str, Callable[[Document], Reading]] = {
    "TSP": _tour,
    "ATSP": _tour,
    "STTSP": _steiner_tour,
    "OP": _orienteering,
    "CVRP": _fleet,
    "SDVRPTW": read_site_dependent,
    "MTVRPTWR": read_multi_trip,
}

"""What a benchmark file holds, and the graphs that its formats describe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.problem import Graph, Problem, Vehicle

MAX_STOPS = 5_000
MAX_NODES = 1_000_000  # of a sparse graph
Reading = tuple[Problem, tuple[str, ...]]  # with its warnings


@dataclass(frozen=True, eq=False)
class InstanceFile:
    """A problem read from a file.

    Attributes
    ----------
    name
        The name in the file, or else of the file.
    problem
        What is to be solved.
    labels
        The file's own number for each node of the graph.
    warnings
        Where the file could be read in more than one way, and the way taken.
    """

    name: str
    problem: Problem
    labels: Sequence[int]
    warnings: tuple[str, ...] = ()


def edge_graph(size: int, one: Ints, other: Ints, weight: Floats, *, direct: bool = False) -> Graph:
    """An undirected graph whose weights are both costs and times."""
    tail = np.column_stack([one, other]).ravel()
    head = np.column_stack([other, one]).ravel()
    cost = np.repeat(weight, 2)
    return Graph(size, tail, head, cost, cost, undirected=True, direct=direct)


def matrix_graph(matrix: Floats) -> Graph:
    """The complete graph of a matrix, without its diagonal. No leg may pass through a third node."""
    size = len(matrix)
    symmetric = np.array_equal(matrix, matrix.T)
    wanted = ~(np.tri(size, dtype=bool) if symmetric else np.eye(size, dtype=bool))
    tail, head = (ends.astype(np.int32) for ends in np.nonzero(wanted))
    cost = matrix[wanted]
    if symmetric:
        return edge_graph(size, tail, head, cost, direct=True)
    return Graph(size, tail, head, cost, cost, direct=True)


def identical_vehicles(
    count: int, depot: int, capacity: float, depart: float = 0.0, return_by: float = np.inf
) -> tuple[Vehicle, ...]:
    return tuple(Vehicle(str(k + 1), depot, depot, depart, return_by, capacity) for k in range(count))


def node_label(number: int) -> str:
    """How messages name the customer on a node."""
    return f"node {number}"

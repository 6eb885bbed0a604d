"""A problem in the paper's terms: required nodes, δ⁺ and δ⁻, and what Lemma 1 and Theorem 3 allow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.paths.legs import Legs, TourLegs
from roadroute.steiner.problem import Problem
from roadroute.steiner.reduction import Orders


@dataclass(frozen=True, eq=False)
class Stops:
    """The customers, with the compulsory ones of a node counted as one stop."""

    node: Ints
    compulsory: Bools
    prize: Floats
    demand: Floats
    visit_cost: Floats
    of_customer: Ints


class ModelGraph:
    """``pairs``, if given, are the only legs that an optimal tour needs, and ``orders`` also say when."""

    def __init__(self, problem: Problem, pairs: Bools | None = None, orders: Orders | None = None) -> None:
        self.problem = problem
        self.graph = problem.graph
        self.pairs = pairs
        self.orders = orders
        self.stops = _stops(problem)
        nodes = np.arange(self.graph.size)
        self.is_depot: Bools = nodes == problem.depot
        self.is_end: Bools = nodes == problem.end
        self.surplus: Floats = self.is_depot.astype(float) - self.is_end  # departures less arrivals
        self.away: Bools = self.stops.node != problem.depot  # the stops that take any driving

    def out_of(self, per_arc: Linear) -> Linear:
        """The sum over δ⁺(i), for each node i."""
        return per_arc.sum_by(self.graph.tail, self.graph.size)

    def into(self, per_arc: Linear) -> Linear:
        """The sum over δ⁻(i), for each node i."""
        return per_arc.sum_by(self.graph.head, self.graph.size)

    def at_nodes(self, per_stop: Linear) -> Linear:
        return per_stop.sum_by(self.stops.node, self.graph.size)

    def distances(self, weight: Floats, *, to_end: bool = False) -> Floats:
        """The least weight of a path from the depot to each node, or from each node to the end."""
        graph = self.graph
        tail, head = (graph.head, graph.tail) if to_end else (graph.tail, graph.head)
        order = np.argsort(tail, kind="stable")
        starts = np.searchsorted(tail[order], np.arange(graph.size + 1))
        # Built from its parts, the matrix keeps parallel arcs apart, and keeps those of weight zero.
        parts = (weight[order], head[order].astype(np.int32), starts.astype(np.int32))
        links = csr_array(parts, shape=(graph.size, graph.size))
        return np.asarray(dijkstra(links, indices=self.problem.end if to_end else self.problem.depot))

    @cached_property
    def passes(self) -> Ints:
        """How often an optimal tour need drive each arc. Lemma 1 says once, on two-way streets only."""
        graph = self.graph
        legs: Ints | int
        if self.orders:
            legs = self.orders.passes()
        elif graph.undirected:
            legs = 1
        elif self.pairs is not None:
            legs = self._legs_over_each_arc(np.argwhere(self.pairs))
        elif graph.direct:
            origins = [self.problem.depot, *(customer.node for customer in self.problem.customers)]
            legs = np.bincount(origins, minlength=graph.size)[graph.tail]
        else:
            legs = len(np.unique(self.stops.node[self.away])) + 1
        return np.where(graph.tail == graph.head, 0, legs)

    @cached_property
    def longest_tour(self) -> int:
        """How many arcs an optimal tour need have. Theorem 3 holds on two-way streets only."""
        from scipy.optimize import linear_sum_assignment

        graph, legs = self.graph, len(self.problem.customers) + 1
        if graph.direct:
            return legs
        if graph.undirected:
            return 2 * (graph.size - 1)
        # A tour leaves and enters each point once, so it has no more arcs than the longest assignment.
        nodes = [self.problem.depot, *(c.node for c in self.problem.customers), self.problem.end]
        between = Legs(graph, nodes).sums(np.ones(len(graph.tail)))[:-1, [legs, *range(1, legs)]]
        arcs = np.where(np.isfinite(self.legs.cost) if self.pairs is None else self.pairs, between, 0)
        return int(arcs[linear_sum_assignment(arcs, maximize=True)].sum())

    @cached_property
    def legs(self) -> TourLegs:
        return TourLegs(self.problem)

    def _legs_over_each_arc(self, pairs: Ints) -> Ints:
        leaving, entering = np.zeros((2, len(self.legs.cost), len(self.graph.tail)), dtype=bool)
        for (i, j), path in zip(pairs, self.legs.paths(pairs), strict=True):
            leaving[i, path] = entering[j, path] = True
        return np.asarray(np.minimum(leaving.sum(axis=0), entering.sum(axis=0)))


def _stops(problem: Problem) -> Stops:
    customers = problem.customers
    keys = [c.node if c.prize is None else problem.graph.size + index for index, c in enumerate(customers)]
    distinct, first, of_customer = np.unique(
        np.array(keys, dtype=int), return_index=True, return_inverse=True
    )

    def total(amounts: list[float]) -> Floats:
        return np.bincount(of_customer, amounts, len(distinct)).astype(float)

    return Stops(
        node=np.array([customers[index].node for index in first], dtype=int),
        compulsory=distinct < problem.graph.size,
        prize=total([c.prize or 0.0 for c in customers]),
        demand=total([c.demand for c in customers]),
        visit_cost=total([c.visit_cost for c in customers]),
        of_customer=of_customer,
    )

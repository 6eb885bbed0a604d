"""The same customers on a smaller graph, and the way back to the given one."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.outcome import GraphRoute, GraphVisit
from roadroute.steiner.paths.legs import TourLegs, join, split
from roadroute.steiner.problem import Graph, Problem, tolerance
from roadroute.steiner.reduction.bypass import Bypass, bypass
from roadroute.steiner.reduction.orders import Orders

_MOST_PATHS = 100_000  # more take long to trace, and leave little of the graph out


@dataclass(frozen=True, eq=False)
class Reduced:
    """``restore`` turns a route of ``problem`` into one of the given problem."""

    problem: Problem
    restore: Callable[[GraphRoute], GraphRoute]
    pairs: Bools | None = None  # the legs that an optimal tour can do with, indexed like TourLegs
    orders: Orders | None = None  # likewise, with their places in the order
    route: GraphRoute | None = None  # a good one, which keeps to any orders


def as_given(problem: Problem) -> Reduced:
    return Reduced(problem, lambda route: route)


def within_budget(problem: Problem, cost: Floats) -> Bools:
    """The legs that exist and lie on some tour within the budget."""
    pairs = np.isfinite(cost)
    if not problem.graph.direct:  # a matrix need not obey the triangle inequality
        to_leg, from_leg = np.append(0, cost[0, 1:]), np.append(0, cost[1:, 0])
        pairs &= to_leg[:, None] + cost + from_leg <= problem.budget + tolerance(problem.budget)
    return pairs


def on_paths(problem: Problem, legs: TourLegs, pairs: Bools) -> Reduced:
    """Keep one cheapest path for each of the legs ``pairs``, and bypass what can be."""
    if pairs.sum() > _MOST_PATHS:
        return as_given(problem)
    keep = np.zeros(len(problem.graph.tail), dtype=bool)
    for path in legs.paths(np.argwhere(pairs)):
        keep[path] = True
    return replace(on_arcs(problem, keep), pairs=pairs)


def on_orders(problem: Problem, orders: Orders, route: GraphRoute) -> Reduced:
    """Keep the paths of these legs, among which are those of ``route``, and bypass what can be."""
    keep = np.zeros(len(problem.graph.tail), dtype=bool)
    keep[np.concatenate(orders.paths)] = True
    reduced, number = _bypassed(problem, keep)
    graph, order = reduced.problem.graph, [visit.customer for visit in route.visits]
    return replace(
        reduced,
        orders=replace(orders, paths=_carried(orders.paths, problem, graph, number), arcs=len(graph.tail)),
        route=join(order, _carried(split(route), problem, graph, number)),
    )


def on_arcs(problem: Problem, keep: Bools) -> Reduced:
    """Keep these arcs, in both directions on an undirected graph, and bypass what can be."""
    return _bypassed(problem, keep)[0]


def _bypassed(problem: Problem, keep: Bools) -> tuple[Reduced, dict[int, int]]:
    """Also gives the new number of each node that is left."""
    graph = problem.graph
    if graph.undirected:
        keep = np.repeat(keep[::2] | keep[1::2], 2)
    terminals = {problem.depot, problem.end, *(customer.node for customer in problem.customers)}
    bypassed = bypass(graph, np.flatnonzero(keep), terminals, problem.timed)
    rows = [(tail, head, link) for (tail, head), links in sorted(bypassed.items()) for link in links]
    if graph.undirected:
        rows = [row for u, v, link in rows if u < v for row in ((u, v, link), (v, u, _reversed(link)))]
    nodes = sorted(terminals.union(*bypassed))
    number = {node: index for index, node in enumerate(nodes)}
    smaller = replace(
        graph,
        size=len(nodes),
        tail=np.array([number[tail] for tail, _, _ in rows], dtype=np.int64),
        head=np.array([number[head] for _, head, _ in rows], dtype=np.int64),
        cost=np.array([link.cost for _, _, link in rows], dtype=float),
        time=np.array([link.time for _, _, link in rows], dtype=float),
    )

    def restore(route: GraphRoute) -> GraphRoute:
        paths = [rows[arc][2].arcs for arc in route.arcs]
        driven = [0, *itertools.accumulate(map(len, paths))]
        visits = tuple(GraphVisit(customer, driven[position]) for customer, position in route.visits)
        return GraphRoute(tuple(itertools.chain.from_iterable(paths)), visits)

    customers = tuple(replace(customer, node=number[customer.node]) for customer in problem.customers)
    depot, end = number[problem.depot], number[problem.end]
    return Reduced(
        replace(problem, graph=smaller, depot=depot, end=end, customers=customers), restore
    ), number


def _carried(paths: list[Ints], given: Problem, smaller: Graph, number: dict[int, int]) -> list[Ints]:
    """The paths on the smaller graph: between the nodes that are left, the cheapest arc that is no slower."""
    between = defaultdict(list)
    for arc in np.argsort(smaller.cost, kind="stable").tolist():
        between[int(smaller.tail[arc]), int(smaller.head[arc])].append((arc, float(smaller.time[arc])))
    graph, timed = given.graph, given.timed

    def carried(path: Ints) -> Ints:
        arcs, here, taken = [], number[int(graph.tail[path[0]])], 0.0
        for head, time in zip(graph.head[path].tolist(), graph.time[path].tolist(), strict=True):
            taken += time
            if (there := number.get(head)) is not None:
                most = taken * (1 + 1e-12) if timed else np.inf
                if there != here:
                    arcs.append(next(arc for arc, takes in between[here, there] if takes <= most))
                here, taken = there, 0.0
        return np.array(arcs, dtype=np.int64)

    return [carried(path) if len(path) else path for path in paths]


def on_matrix(problem: Problem, legs: TourLegs, pairs: Bools) -> Reduced:
    """The standard TSP on the legs ``pairs``: node 0 is both depot and end, and customer c is c + 1."""
    size = len(legs.cost)
    undirected = problem.graph.undirected and problem.depot == problem.end and size > 2
    tail: Ints
    head: Ints
    if undirected:
        edges = np.argwhere(np.triu(pairs | pairs.T, 1))
        tail, head = edges.ravel(), edges[:, ::-1].ravel()
    else:
        tail, head = np.nonzero(pairs & ~np.eye(size, dtype=bool))
    cost = legs.cost[tail, head]
    customers = tuple(replace(customer, node=node) for node, customer in enumerate(problem.customers, 1))
    return Reduced(
        Problem(Graph(size, tail, head, cost, cost, undirected, direct=True), 0, 0, customers),
        lambda route: legs.route([visit.customer for visit in route.visits]),
    )


def _reversed(link: Bypass) -> Bypass:
    return link._replace(arcs=tuple(arc ^ 1 for arc in reversed(link.arcs)))

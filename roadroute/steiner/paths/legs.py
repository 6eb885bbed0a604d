"""Cheapest paths between the points of a problem."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.outcome import GraphRoute, GraphVisit
from roadroute.steiner.paths.dijkstra import Dijkstra, reached
from roadroute.steiner.problem import Graph, Problem

Pairs = Sequence[tuple[int, int]]
# Importing the compiler pays only for many searches of many arcs.
_COMPILED_FROM_POINTS = 40
_COMPILED_FROM_WORK = 3_000_000


class _Router(Protocol):
    def table(self, nodes: Ints) -> Floats: ...

    def sums(self, nodes: Ints, values: Floats) -> Floats: ...

    def paths(self, sources: Ints, targets: Ints, costs: Floats) -> list[Ints]: ...


class _Direct:
    """Legs of a matrix instance, one arc each, among ``nodes``. Each profile has only a part of the graph."""

    def __init__(self, graph: Graph, weight: Floats, nodes: Ints) -> None:
        # All the other nodes share a last row and column.
        self._index = np.full(graph.size, len(nodes), dtype=np.int32)
        self._index[nodes] = np.arange(len(nodes))
        self._arc = np.full((len(nodes) + 1, len(nodes) + 1), -1, dtype=np.int32)
        arcs = np.flatnonzero((self._index < len(nodes))[graph.tail])
        heads = self._index[graph.head[arcs]]
        self._arc[self._index[graph.tail[arcs]], heads] = arcs
        # Sorting millions of arcs is slow, and rarely needed.
        if np.count_nonzero(self._arc[:, :-1] >= 0) < np.count_nonzero(heads < len(nodes)):
            arcs = _best_of_parallel(graph, weight)
            self._arc[self._index[graph.tail[arcs]], self._index[graph.head[arcs]]] = arcs
        self._weight = weight

    def table(self, nodes: Ints) -> Floats:
        return np.asarray(self.sums(nodes, self._weight[None])[0])

    def sums(self, nodes: Ints, values: Floats) -> Floats:
        arcs = self._arc[np.ix_(self._index[nodes], self._index[nodes])]
        table = np.empty((len(values), *arcs.shape))
        for own, row in zip(table, values, strict=True):
            own[:] = row[arcs] if len(row) else np.inf
        table[:, arcs < 0] = np.inf
        table[:, np.arange(len(nodes)), np.arange(len(nodes))] = 0.0
        return table

    def paths(self, sources: Ints, targets: Ints, costs: Floats) -> list[Ints]:
        return list(self._arc[self._index[sources], self._index[targets]][:, None])


def _best_of_parallel(graph: Graph, weight: Floats) -> Ints:
    """The lightest arc between each two nodes, loops aside, sorted by tail and then head."""
    key = graph.tail.astype(np.int64) * graph.size + graph.head
    order = np.lexsort((graph.cost + graph.time, weight, key))
    first = np.diff(key[order], prepend=-1) != 0
    best: Ints = order[first & (graph.tail[order] != graph.head[order])]
    return best


class _Table(NamedTuple):
    nodes: Ints  # sorted and distinct
    cost: Floats
    router: _Router


# The search, the models and the report all ask for the same legs.
_CHEAPEST: WeakKeyDictionary[Graph, _Table] = WeakKeyDictionary()


def _router(graph: Graph, weight: Floats, nodes: Ints) -> _Router:
    if graph.direct:
        return _Direct(graph, weight, nodes)
    arcs, points = _best_of_parallel(graph, weight), len(nodes)
    if points >= _COMPILED_FROM_POINTS and points * len(arcs) >= _COMPILED_FROM_WORK:
        from roadroute.steiner.paths.many_to_many import ManyToMany

        return ManyToMany(graph, arcs, weight)
    return Dijkstra(graph, arcs, weight)


def _tabulate(graph: Graph, nodes: Ints, weight: Floats) -> _Table:
    router = _router(graph, weight, nodes)
    return _Table(nodes, router.table(nodes), router)


def _table(graph: Graph, nodes: Ints, weight: Floats | None) -> _Table:
    if weight is not None and weight is not graph.cost:
        return _tabulate(graph, nodes, weight)
    known = _CHEAPEST.get(graph)
    if known is None or not np.isin(nodes, known.nodes).all():
        known = _CHEAPEST[graph] = _tabulate(graph, nodes, graph.cost)
    return known


class Legs:
    """``cost[i, j]`` is the least weight of a path from ``nodes[i]`` to ``nodes[j]``, or infinite."""

    def __init__(
        self,
        graph: Graph,
        nodes: Sequence[int] | Ints,
        weight: Floats | None = None,
        summing: Sequence[Floats] = (),
    ) -> None:
        """``summed`` has `all_sums` of ``summing``, from the same search."""
        self.nodes, self.summed = np.asarray(nodes, dtype=np.int64), list[Floats]()
        self.cost: Floats
        if summing:
            weight = graph.cost if weight is None else weight
            self._router = _router(graph, weight, np.unique(self.nodes))
            self.cost, *self.summed = self.all_sums([weight, *summing])
            return
        table = _table(graph, np.unique(self.nodes), weight)
        index = np.searchsorted(table.nodes, self.nodes)
        self._router = table.router
        self.cost = table.cost[np.ix_(index, index)]

    def paths(self, pairs: Pairs | Ints) -> list[Ints]:
        """The arcs of the path of each pair, which must have one. Ask for many at once."""
        rows, columns = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
        costs = self.cost[rows, columns]
        if not np.isfinite(costs).all():
            raise ValueError("asked for a path that does not exist")
        found: list[Ints] = [np.empty(0, dtype=np.int64)] * len(rows)
        moving = np.flatnonzero(self.nodes[rows] != self.nodes[columns])
        paths = self._router.paths(self.nodes[rows[moving]], self.nodes[columns[moving]], costs[moving])
        for position, path in zip(moving, paths, strict=True):
            found[position] = path
        return found

    def sums(self, values: Floats) -> Floats:
        """Like ``cost``, but adding up ``values``, such as the arcs' times, along the same paths."""
        return self.all_sums([values])[0]

    def all_sums(self, values: Sequence[Floats]) -> list[Floats]:
        """Several such tables, for the time of one."""
        distinct, index = np.unique(self.nodes, return_inverse=True)
        return [table[np.ix_(index, index)] for table in self._router.sums(distinct, np.array(values))]

    def arcs(self, i: int, j: int) -> Ints:
        return self.paths([(i, j)])[0]


class SinglePaths:
    """The lightest path between two of the ``nodes``. Each is searched for only as far as needed."""

    def __init__(self, graph: Graph, nodes: Sequence[int], weight: Floats) -> None:
        self._reach = 0.0  # a typical weight of the paths so far
        self._direct = _Direct(graph, weight, np.unique(nodes)) if graph.direct else None
        if not graph.direct:  # each search takes time for every node, so other modes' parts are cut away
            used = reached(graph.size, graph.tail, graph.head, nodes)
            self._index, self._arcs = np.cumsum(used) - 1, np.flatnonzero(used[graph.tail])
            ends = (self._index[column[self._arcs]] for column in (graph.tail, graph.head))
            part = Graph(
                int(used.sum()), next(ends), next(ends), graph.cost[self._arcs], graph.time[self._arcs]
            )
            self._router = Dijkstra(part, _best_of_parallel(part, weight[self._arcs]), weight[self._arcs])

    def arcs(self, source: int, target: int) -> Ints | None:
        if source == target:
            return np.empty(0, dtype=np.int64)
        if self._direct:
            (arc,) = self._direct.paths(np.array([source]), np.array([target]), np.zeros(1))
            return arc if arc[0] >= 0 else None
        for limit in (2 * self._reach, 6 * self._reach, np.inf) if self._reach else (np.inf,):
            weight, arcs = self._router.path(self._index.item(source), self._index.item(target), limit)
            if arcs is not None:
                self._reach += (weight - self._reach) / 4
                return self._arcs[arcs]
        return None


class TourLegs:
    """A problem as a square matrix: row 0 is the depot, column 0 the end, and customer c is c + 1."""

    def __init__(self, problem: Problem, weight: Floats | None = None) -> None:
        nodes = [problem.depot, *(customer.node for customer in problem.customers), problem.end]
        self._legs = Legs(problem.graph, nodes, weight)
        self._end = len(nodes) - 1
        self.cost: Floats = self._legs.cost[:-1, :-1].copy()
        self.cost[:, 0] = self._legs.cost[:-1, -1]

    def paths(self, pairs: Pairs | Ints) -> list[Ints]:
        return self._legs.paths([(i, j or self._end) for i, j in pairs])

    def route(self, order: Sequence[int]) -> GraphRoute:
        """The route that serves these customers, in this order, over cheapest paths."""
        points = [0, *(customer + 1 for customer in order)]
        return join(order, self.paths(list(zip(points, [*points[1:], 0], strict=True))))


def join(order: Sequence[int], paths: Sequence[Ints], vehicle: int = 0) -> GraphRoute:
    """The route along ``paths``, one to each customer of ``order`` and a last one to the end."""
    positions = np.cumsum([len(path) for path in paths[:-1]], dtype=np.int64).tolist()
    visits = tuple(GraphVisit(int(customer), at) for customer, at in zip(order, positions, strict=True))
    return GraphRoute(tuple(int(arc) for path in paths for arc in path), visits, vehicle)


def split(route: GraphRoute) -> list[Ints]:
    """The paths that :func:`join` makes this route of."""
    return np.split(np.array(route.arcs, dtype=np.int64), [visit.position for visit in route.visits])

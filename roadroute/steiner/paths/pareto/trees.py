"""The quickest, the cheapest or all Pareto paths from one node to some others."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.pareto.label_setting import Fence, Settled, Star, keep_ancestors, settle
from roadroute.steiner.problem import Graph

MOST_LABELS = 4_000_000  # from one source; bounds both memory and the wait for Ctrl-C
STEPS_PER_LABEL = 5
LEAST_SEARCHES = 2  # from each source, of the whole graph


class PathTree(NamedTuple):
    """Paths from one source. Path k leads to ``target[k]``, and is read backwards from ``tip[k]``."""

    target: Ints
    cost: Floats
    time: Floats
    tip: Ints
    parent: Ints  # entry 0 is the source
    arc: Ints

    def arcs(self, path: int) -> Ints:
        found, entry = [], self.tip[path]
        while entry > 0:
            found.append(self.arc[entry])
            entry = self.parent[entry]
        return np.array(found[::-1], dtype=np.int64)


def _stars(size: int, tail: Ints, head: Ints, graph: Graph) -> tuple[Ints, Star, Star]:
    """The arcs in order of tail, and their star by time and by cost."""
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(size + 1)).astype(np.int64)
    heads = head[order].astype(np.int64)
    time, cost = graph.time[order].astype(np.float64), graph.cost[order].astype(np.float64)
    return order, Star(first, heads, time, cost), Star(first, heads, cost, time)


def _widened(limit: Floats) -> Floats:
    """A limit that rounding cannot have made too tight."""
    return limit + 1e-7 + 1e-10 * float(np.abs(limit[np.isfinite(limit)]).max(initial=0.0))


class TreeBuilder:
    """Grows trees in one graph, towards the nodes ``targets``."""

    def __init__(self, graph: Graph, targets: Ints, engine: Engine) -> None:
        self._size, self._targets, self._engine = graph.size, targets, engine
        self._target_of = np.full(graph.size, -1)
        self._target_of[targets] = np.arange(len(targets))
        self._arc, self._by_time, self._by_cost = _stars(graph.size, graph.tail, graph.head, graph)
        _, self._back_by_time, self._back_by_cost = _stars(graph.size, graph.head, graph.tail, graph)
        engine.charge(LEAST_SEARCHES * STEPS_PER_LABEL * len(targets) * graph.size, settle)
        room = max(MOST_LABELS, graph.size)  # pages are claimed only when written to
        node, parent, arc = (np.empty(room, dtype=np.int64) for _ in range(3))
        self._out = Settled(node, parent, arc, np.empty(room), np.empty(room))

    def quickest(self, source: int) -> PathTree:
        return self._tree(self._settle(self._by_time, self._targets[[source]], np.zeros(1)))

    def cheapest(self, source: int) -> PathTree:
        tree = self._tree(self._settle(self._by_cost, self._targets[[source]], np.zeros(1)))
        return tree._replace(cost=tree.time, time=tree.cost)

    def pareto(self, source: int, wanted: Ints, most_cost: Floats, most_time: Floats) -> PathTree | None:
        """The Pareto paths within these limits to each wanted target, or None if they are too many."""
        limits = (
            self._allowance(self._back_by_time, wanted, most_time),
            self._allowance(self._back_by_cost, wanted, most_cost),
        )
        count = self._settle(self._by_time, self._targets[[source]], np.zeros(1), limits)
        return None if count < 0 else self._tree(count)

    def _allowance(self, backward: Star, wanted: Ints, limit: Floats) -> Floats:
        """The most that a path to each node may weigh, if it is to reach any target within its limit."""
        count = self._settle(backward, self._targets[wanted], -limit, (np.ones(self._size), None))
        allowance = np.full(self._size, -np.inf)
        allowance[self._out.node[:count]] = -self._out.major[:count]
        return _widened(allowance)

    def _settle(
        self,
        star: Star,
        seeds: Ints,
        offsets: Floats,
        limits: tuple[Floats | None, Floats | None] = (None, None),
    ) -> int:
        """With a limit on the minor weight all Pareto paths are sought, and otherwise one to a node."""
        fence = Fence(
            *(np.full(self._size, np.inf) if side is None else side for side in (*limits, None, None))
        )
        count = self._engine.call(settle, star, seeds, offsets, fence, self._out, limits[1] is None)
        self._engine.charge(STEPS_PER_LABEL * (len(self._out.node) if count < 0 else count), settle)
        return count

    def _tree(self, count: int) -> PathTree:
        """The settled paths that lead to a target, with the major weight as their time."""
        out = self._out
        target = self._target_of[out.node[:count]]
        keep = target >= 0
        tips = np.flatnonzero(keep)
        self._engine.charge(count // 8, keep_ancestors)
        self._engine.call(keep_ancestors, out.parent, keep)
        entry = np.cumsum(keep, dtype=np.int32) - 1
        kept = np.flatnonzero(keep)[1:]
        parent = np.append(0, entry[out.parent[kept]]).astype(np.int32)
        arc = np.append(-1, self._arc[out.arc[kept]]).astype(np.int32)
        return PathTree(target[tips], out.minor[tips], out.major[tips], entry[tips], parent, arc)


def bare_trees(cost: Floats, time: Floats) -> list[PathTree]:
    """For each row of the matrices, what its paths weigh. They have no arcs."""
    none, reached = np.empty(0, dtype=np.int64), np.isfinite(time)
    return [
        PathTree(np.flatnonzero(own), cost[source, own], time[source, own], none, none, none)
        for source, own in enumerate(reached)
    ]


def direct_trees(graph: Graph, targets: Ints) -> list[PathTree]:
    """For each target of a matrix instance as a source, its single arcs and the empty path."""
    target_of = np.full(graph.size, -1)
    target_of[targets] = np.arange(len(targets))
    tail, head = target_of[graph.tail], target_of[graph.head]
    arcs = np.flatnonzero((tail >= 0) & (head >= 0) & (tail != head))
    arcs = arcs[np.argsort(tail[arcs], kind="stable")]
    leaving = np.split(arcs, np.searchsorted(tail[arcs], np.arange(1, len(targets))))
    return [
        PathTree(
            np.append(source, head[own]),
            np.append(0.0, graph.cost[own]),
            np.append(0.0, graph.time[own]),
            np.arange(len(own) + 1),
            np.zeros(len(own) + 1, dtype=np.int32),
            np.append(-1, own),
        )
        for source, own in enumerate(leaving)
    ]

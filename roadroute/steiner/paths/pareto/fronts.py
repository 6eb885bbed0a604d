"""The Pareto (cost, time) paths between a problem's points, found in stages as time allows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.errors import SolverError
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.paths.pareto.trees import (
    STEPS_PER_LABEL,
    PathTree,
    TreeBuilder,
    bare_trees,
    direct_trees,
)
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run

GRACE_NODES = 3_000_000  # what may still be searched after the time limit, so that there can be a tour
MOST_ENTRIES = 50_000_000  # of all trees together, at 8 bytes each
MOST_PATHS = 8_500_000  # in the table, at 32 bytes in each copy: two for each pair of 2,000 stops
MOST_TREES = 600  # from more nodes only each pair's extremes are kept, and without their arcs


class Paths(NamedTuple):
    """Paths between points, sorted by tail, head and time. Within a pair, the slower are cheaper."""

    tail: Ints
    head: Ints
    cost: Floats
    time: Floats


def undominated(pair: Ints, cost: Floats, time: Floats) -> Ints:
    """The indices of each pair's Pareto front, sorted by pair and time."""
    order = np.lexsort((cost, time, pair))
    rank = np.unique(cost, return_inverse=True)[1]
    key = rank[order] - pair[order].astype(np.int64) * len(pair)  # falls from each pair to the next
    return order[np.diff(np.minimum.accumulate(key), prepend=key[:1] + 1) < 0]


class Fronts:
    """Between ``problem.points``. The quickest paths are there from the start; :meth:`refine` adds others.

    It adds none past the caps on memory. A pair that is left unfinished still has its least cost and time.
    """

    def __init__(self, problem: Problem, run: Run, engine: Engine) -> None:
        graph = problem.graph
        distinct, self._place = np.unique(np.array(problem.points, dtype=np.int64), return_inverse=True)
        count = len(distinct)
        self._trees: list[list[PathTree]] = [[] for _ in range(count)]
        self._least_time = np.full((count, count), np.inf)
        self._least_cost = np.zeros((count, count))  # a lower bound, until the cheapest paths are known
        self._has_cheapest = np.zeros(count, dtype=bool)
        self._whole = np.full((count, count), graph.direct)  # no useful path of this pair is missing
        self._entries, self._paths, self._engine = 0, 0, engine
        self._graph, self._nodes, self._copies = graph, distinct, np.bincount(self._place)
        self._routers: list[Legs] = []  # past MOST_TREES, what traces the quickest paths and the cheapest
        self._cheapest: Legs | None = None
        if graph.direct:
            for source, tree in enumerate(direct_trees(graph, distinct)):
                self._add(source, tree)
            return
        self._whole |= graph.proportional
        if count > MOST_TREES:
            before, self._routers = run.remaining(), [Legs(graph, distinct, graph.time)]
            self._add_all(self._routers[0].sums(graph.cost), self._routers[0].cost)
            self._table_s = before - run.remaining() if before < math.inf else 0.0
            return
        self._builder = TreeBuilder(graph, distinct, engine)
        for source in range(count):
            if run.expired() and (count - source) * graph.size > GRACE_NODES:
                raise SolverError("Time ran out before the paths between the stops were found.")
            self._add(source, self._builder.quickest(source))

    @property
    def least_time(self) -> Floats:
        """The time of the quickest path between each two points, or infinity."""
        return self._least_time[np.ix_(self._place, self._place)]

    def refine(self, room: Floats, run: Run, labels: float = math.inf) -> bool:
        """Find the paths that take no longer than ``room`` allows their pair, and say if any were new.

        ``room`` may only shrink from call to call. The cheapest paths come first, and the rest until
        about so many labels are spent. Both stop when ``run`` expires.
        """
        limit, before = np.full(self._whole.shape, -np.inf), self._paths
        np.maximum.at(limit, (self._place[:, None], self._place), room)
        self._whole |= (self._least_time > limit) | np.isinf(self._least_time)
        if self._routers:
            self._add_extremes(run)
            return self._paths > before
        for source in np.flatnonzero(~self._has_cheapest & ~self._whole.all(axis=1)).tolist():
            if self._full():
                self._find_least_costs()
            elif not run.expired():
                self._add_cheapest(source)
        last_step = self._engine.steps + STEPS_PER_LABEL * labels
        for source in np.flatnonzero(self._has_cheapest & ~self._whole.all(axis=1)).tolist():
            if not (run.expired() or self._full()) and self._engine.steps < last_step:
                self._add_rest(source, limit[source])
        return self._paths > before

    def complete(self) -> bool:
        return bool(self._whole.all())

    def paths(self, *, optimistic: bool = False) -> Paths:
        """The paths found. If ``optimistic``, an unfinished pair gets one as good as any can be."""
        rows = [self._row(source, optimistic) for source in range(len(self._trees))]
        columns = zip(*(rows[source] for source in self._place), strict=True)
        head, cost, time = (np.concatenate(column) for column in columns)
        tail = np.repeat(np.arange(len(self._place)), [len(rows[source][0]) for source in self._place])
        return Paths(tail, head, cost, time)

    def arcs(self, tail: int, head: int, most_time: float) -> Ints:
        """The arcs of the cheapest path found that takes no longer than this."""
        trees = self._trees[self._place[tail]]
        _, _, tree, path = min(
            (tree.cost[path], tree.time[path], index, path)
            for index, tree in enumerate(trees)
            for path in np.flatnonzero((tree.target == self._place[head]) & (tree.time <= most_time))
        )
        if self._routers:
            return self._routers[int(tree)].arcs(self._place[tail], self._place[head])
        chosen: PathTree = trees[tree]
        return chosen.arcs(int(path))

    def trace(self, pairs: Sequence[tuple[int, int]], times: Sequence[float]) -> list[Ints]:
        return [self.arcs(*pair, time) for pair, time in zip(pairs, times, strict=True)]

    def arcs_within(self, room: Floats) -> Ints:
        """The arcs of every Pareto path that takes no longer than ``room`` allows its pair, or more."""
        if self._routers:
            return np.arange(len(self._graph.tail))
        found = [np.empty(0, dtype=np.int64)]
        for tail, source in enumerate(self._place):
            limit = np.full(len(self._trees), -np.inf)
            np.maximum.at(limit, self._place, room[tail])
            trees = self._trees[source]
            target, cost, time = self._found(source)
            chosen = np.zeros(len(target), dtype=bool)
            chosen[undominated(target, cost, time)] = True
            chosen &= time <= limit[target]
            ends = np.cumsum([len(tree.target) for tree in trees])
            for tree, own in zip(trees, np.split(chosen, ends[:-1]), strict=True):
                found.append(_arcs_up_to(tree, tree.tip[own]))
        return np.concatenate(found)

    def _add(self, source: int, tree: PathTree) -> None:
        self._trees[source].append(tree)
        self._entries += len(tree.arc)
        self._paths += int(self._copies[source] * self._copies[tree.target].sum())
        if len(self._trees[source]) == 1:
            np.minimum.at(self._least_time[source], tree.target, tree.time)

    def _add_all(self, cost: Floats, time: Floats) -> None:
        for source, tree in enumerate(bare_trees(cost, time)):
            self._add(source, tree)

    def _full(self) -> bool:
        return self._entries >= MOST_ENTRIES or self._paths >= MOST_PATHS

    def _find_least_costs(self) -> Legs:
        """The bounds need no paths for these, and so neither their memory nor their time."""
        if self._cheapest is None:
            self._cheapest = Legs(self._graph, self._nodes)
            self._least_cost = self._cheapest.cost.copy()
            for source, (quickest, *_) in enumerate(self._trees):
                least = self._least_cost[source, quickest.target]
                self._whole[source, quickest.target] |= quickest.cost <= least
        return self._cheapest

    def _add_extremes(self, run: Run) -> None:
        """All the cheapest paths at once, if there is room, and as much time as the quickest took."""
        if self.complete() or len(self._routers) > 1:
            return
        cheapest = self._find_least_costs()
        if 2 * self._paths <= MOST_PATHS and run.remaining() > self._table_s and not self.complete():
            time = cheapest.sums(self._graph.time)
            self._routers.append(cheapest)
            self._add_all(cheapest.cost, time)
            self._whole |= time <= self._least_time

    def _add_cheapest(self, source: int) -> None:
        tree = self._builder.cheapest(source)
        self._add(source, tree)
        self._has_cheapest[source] = True
        self._least_cost[source, tree.target] = tree.cost
        self._whole[source, tree.target] |= tree.time <= self._least_time[source, tree.target]

    def _add_rest(self, source: int, limit: Floats) -> None:
        """A path between the two extremes is cheaper than the quickest and quicker than the cheapest."""
        quickest, cheapest = self._trees[source]
        most_cost, most_time = np.zeros((2, len(limit)))
        most_cost[quickest.target], most_time[cheapest.target] = quickest.cost, cheapest.time
        wanted = np.flatnonzero(~self._whole[source])
        tree = self._builder.pareto(source, wanted, most_cost[wanted], np.minimum(most_time, limit)[wanted])
        if tree is not None:
            self._add(source, tree)
            self._whole[source] = True

    def _found(self, source: int) -> tuple[Ints, Floats, Floats]:
        target, cost, time = zip(*(tree[:3] for tree in self._trees[source]), strict=True)
        return np.concatenate(target), np.concatenate(cost), np.concatenate(time)

    def _row(self, source: int, optimistic: bool) -> tuple[Ints, Floats, Floats]:
        """The head, cost and time of the paths from one node to every point."""
        target, cost, time = self._found(source)
        if optimistic:
            cost = np.where(self._whole[source, target], cost, self._least_cost[source, target])
        front = undominated(target, cost, time)
        first = np.searchsorted(target[front], np.arange(len(self._trees) + 1))
        counts = np.diff(first)[self._place]
        head = np.repeat(np.arange(len(self._place)), counts)
        chosen = front[(first[self._place] - np.cumsum(counts) + counts)[head] + np.arange(len(head))]
        return head, cost[chosen], time[chosen]


def _arcs_up_to(tree: PathTree, tips: Ints) -> Ints:
    on_path = np.zeros(len(tree.arc), dtype=bool)
    while len(tips := tips[~on_path[tips]]):
        on_path[tips] = True
        tips = tree.parent[tips]
    return tree.arc[1:][on_path[1:]]


def useful_arcs(problem: Problem, run: Run) -> Bools:
    """The arcs of the Pareto paths that the windows leave usable. Some optimal tour needs no others.

    If time is too short to find all those paths, every arc counts as useful.
    """
    spans = [
        (stop.windows[0][0], stop.windows[-1][1]) if stop.windows else (0, np.inf)
        for stop in problem.customers
    ]
    leave = [max(opens, 0) + stop.service for (opens, _), stop in zip(spans, problem.customers, strict=True)]
    closes = [min(closes, problem.return_by) for _, closes in (*spans, (0, np.inf))]
    room = np.full((len(closes) + 1,) * 2, -np.inf)
    room[:-1, 1:] = np.array([limit + tolerance(limit) for limit in closes]) - np.array([0, *leave])[:, None]
    useful = np.ones(len(problem.graph.tail), dtype=bool)
    fronts = Fronts(problem, run, Engine())
    fronts.refine(room, run)
    if fronts.complete():
        useful[:] = False
        useful[fronts.arcs_within(room)] = True
    return useful

"""The Pareto paths of single pairs of points, each found when it is first asked for."""

from collections.abc import Sequence

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.legs import Pairs
from roadroute.steiner.paths.pareto.fronts import MOST_TREES, undominated
from roadroute.steiner.paths.pareto.trees import PathTree, TreeBuilder
from roadroute.steiner.problem import Graph, Problem

_Path = tuple[float, float, Ints]  # its cost, time and arcs


class PairFronts:
    """Between points that lie on ``nodes``."""

    def __init__(self, graph: Graph, nodes: Ints) -> None:
        distinct, self._place = np.unique(nodes, return_inverse=True)
        self._builder = TreeBuilder(graph, distinct, Engine())
        self._extremes: dict[int, list[PathTree]] = {}
        self._fronts: dict[tuple[int, int], list[_Path]] = {}

    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.graph.direct and len(set(problem.points)) <= MOST_TREES

    def table(self, pairs: Pairs) -> tuple[Ints, Ints, Floats, Floats]:
        """The columns of `Paths`, for pairs that have a path."""
        rows = [(*pair, cost, time) for pair in sorted(set(pairs)) for cost, time, _ in self._front(*pair)]
        tail, head, cost, time = map(np.array, zip(*rows, strict=True))
        return tail, head, cost, time

    def trace(self, pairs: Pairs, times: Sequence[float]) -> list[Ints]:
        """The arcs of the cheapest path of each pair that takes no longer than its time."""
        return [
            [arcs for _, time, arcs in self._front(*pair) if time <= most][-1]
            for pair, most in zip(pairs, times, strict=True)
        ]

    def _front(self, tail: int, head: int) -> list[_Path]:
        source, target = int(self._place[tail]), int(self._place[head])
        if (source, target) not in self._fronts:
            if source not in self._extremes:
                self._extremes[source] = [self._builder.quickest(source), self._builder.cheapest(source)]
            quickest, cheapest = found = [_to(target, tree)[0] for tree in self._extremes[source]]
            if quickest[0] > cheapest[0] and quickest[1] < cheapest[1]:
                limits = np.array([target]), np.array([quickest[0]]), np.array([cheapest[1]])
                between = self._builder.pareto(source, *limits)
                found += _to(target, between) if between is not None else []
            cost, time = np.array([path[:2] for path in found]).T
            kept = undominated(np.zeros(len(found), dtype=np.int64), cost, time)
            self._fronts[source, target] = [found[index] for index in kept]
        return self._fronts[source, target]


def _to(target: int, tree: PathTree) -> list[_Path]:
    paths = np.flatnonzero(tree.target == target).tolist()
    return [(tree.cost.item(path), tree.time.item(path), tree.arcs(path)) for path in paths]

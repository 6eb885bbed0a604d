"""Bypassing the junctions that are no stop, wherever that adds no arcs."""

import itertools
from collections import defaultdict, deque
from typing import NamedTuple

from roadroute.arrays import Ints
from roadroute.steiner.problem import Graph

_MOST_TURNS = 36  # a busier junction is not worth trying


class Bypass(NamedTuple):
    """A path of the given graph that acts as one arc."""

    cost: float
    time: float
    arcs: tuple[int, ...]


Links = dict[tuple[int, int], list[Bypass]]  # by tail and head


def bypass(graph: Graph, arcs: Ints, terminals: set[int], timed: bool) -> Links:
    """Links that hold, between any two terminals, a path as good as each path over ``arcs``.

    Good means cheap or, if ``timed``, both cheap and quick. Symmetric input gives symmetric links.
    """
    junctions = _Junctions(timed)
    columns = (arcs, graph.tail[arcs], graph.head[arcs], graph.cost[arcs], graph.time[arcs])
    for arc, tail, head, cost, time in zip(*(column.tolist() for column in columns), strict=True):
        if tail != head:
            junctions.join(tail, head, junctions.best(tail, head, [Bypass(cost, time, (arc,))]))
    waiting = set() if graph.direct else {*junctions.before, *junctions.after} - terminals
    queue = deque(sorted(waiting))
    while queue:
        node = queue.popleft()
        waiting.remove(node)
        changed = junctions.remove(node) - terminals - waiting
        waiting |= changed
        queue.extend(sorted(changed))
    return junctions.links


class _Junctions:
    def __init__(self, timed: bool) -> None:
        self.timed = timed
        self.links: Links = {}
        self.before: dict[int, set[int]] = defaultdict(set)
        self.after: dict[int, set[int]] = defaultdict(set)

    def best(self, tail: int, head: int, more: list[Bypass]) -> list[Bypass]:
        """The undominated links among the present ones and ``more``."""
        kept: list[Bypass] = []
        for link in sorted([*self.links.get((tail, head), []), *more]):
            if not kept or (self.timed and link.time < kept[-1].time):
                kept.append(link)
        return kept

    def join(self, tail: int, head: int, links: list[Bypass]) -> None:
        self.links[tail, head] = links
        self.after[tail].add(head)
        self.before[head].add(tail)

    def remove(self, node: int) -> set[int]:
        """Bypass the node unless that adds arcs, and return the neighbours that changed."""
        tails, heads = self.before[node], self.after[node]
        if len(tails) * len(heads) > _MOST_TURNS:
            return set()
        through = {
            (tail, head): self.best(tail, head, self._through(tail, node, head))
            for tail, head in itertools.product(tails, heads)
            if tail != head
        }
        touching = [*((tail, node) for tail in tails), *((node, head) for head in heads)]
        replaced = sum(len(self.links.get(ends, [])) for ends in [*touching, *through])
        if sum(map(len, through.values())) > replaced:
            return set()
        neighbours = tails | heads
        for tail, head in touching:
            del self.links[tail, head]
            self.after[tail].remove(head)
            self.before[head].remove(tail)
        for (tail, head), links in through.items():
            self.join(tail, head, links)
        return neighbours

    def _through(self, tail: int, node: int, head: int) -> list[Bypass]:
        pairs = itertools.product(self.links[tail, node], self.links[node, head])
        return [Bypass(a.cost + b.cost, a.time + b.time, a.arcs + b.arcs) for a, b in pairs]

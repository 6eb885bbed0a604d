"""The cuts that a point violates."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.tour.cuts import (
    HANDLE,
    VIOLATION,
    Words,
    distinct,
    smaller_side,
    subtour_cuts,
)

SMALL = 32  # up to this many points, plain numpy is done before numba would have loaded
NEARLY_TIGHT = 2.8


class Point(NamedTuple):
    """The arcs with a value above zero. Each node has a total of two, in and out together."""

    size: int
    tail: Ints
    head: Ints
    value: Floats

    @classmethod
    def of(cls, size: int, tail: Ints, head: Ints, value: Floats) -> "Point":
        used = value > 1e-7
        return cls(size, tail[used], head[used], value[used])

    def undirected(self) -> "Point":
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        edges, index = np.unique(low * self.size + high, return_inverse=True)
        return Point(self.size, edges // self.size, edges % self.size, np.bincount(index, self.value))

    def cycles(self) -> list[list[int]] | None:
        """Its cycles, in the direction of their first arc, or None if it is fractional."""
        whole = self.value > 0.5
        if whole.sum() != self.size or np.abs(self.value - whole).max() > 1e-5:
            return None
        neighbours: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in zip(self.tail[whole].tolist(), self.head[whole].tolist(), strict=True):
            neighbours[a].insert(0, b)
            neighbours[b].append(a)
        cycles, free = [], [True] * self.size
        for start in range(self.size):
            cycle, following = [], [start] if free[start] else []
            while following:
                cycle.append(following[0])
                free[following[0]] = False
                following = [node for node in neighbours[following[0]] if free[node]]
            if cycle:
                cycles.append(cycle)
        return cycles


def subtours(point: Point) -> Words:
    """Violated subtour constraints: at least one, if there is any."""
    if point.size <= SMALL:
        sets = _stoer_wagner(point)
    else:
        sets, _ = _light_sets(point, 2 - VIOLATION, exact=True)
    return subtour_cuts(sets[distinct(smaller_side(sets))])


def _stoer_wagner(point: Point) -> Bools:
    links: dict[int, dict[int, float]] = {node: {} for node in range(point.size)}
    for a, b, value in zip(*(part.tolist() for part in point.undirected()[1:]), strict=True):  # type: ignore[attr-defined]
        links[a][b] = links[b][a] = value
    members, found = np.eye(point.size, dtype=bool), []
    while len(links) > 1:
        pull = dict.fromkeys(links, 0.0)
        previous = last = -1
        while pull:
            previous, last = last, max(pull, key=pull.__getitem__)
            del pull[last]
            for other in links[last].keys() & pull.keys():
                pull[other] += links[last][other]
        if sum(links[last].values()) < 2 - VIOLATION:
            found.append(members[last])
        members[previous] |= members[last]
        for other, value in links.pop(last).items():
            del links[other][last]
            if other != previous:
                links[other][previous] = links[previous][other] = links[previous].get(other, 0.0) + value
    return np.array(found, dtype=bool).reshape(-1, point.size)


def _packed(bits: Bools) -> Words:
    packed = np.zeros((len(bits), (bits.shape[1] + 63) // 64 * 8), np.uint8)
    packed[:, : (bits.shape[1] + 7) // 8] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view("<u8")


def _own_bits(count: int) -> Words:
    index = np.arange(count)
    bits = np.zeros((count, (count + 63) // 64), np.uint64)
    bits[index, index // 64] = np.uint64(1) << (index % 64).astype(np.uint64)
    return bits


def _light_sets(point: Point, limit: float, exact: bool) -> tuple[Bools, Floats]:
    from roadroute.steiner.search.tour.shrinking import light_sets

    members = _own_bits(point.size)
    sets, crossing = np.empty((8 * point.size, members.shape[1]), np.uint64), np.empty(8 * point.size)
    ends = np.column_stack([point.tail, point.head]).astype(np.int32)
    count = light_sets(ends, point.value, members, limit, exact, sets, crossing)
    bits = np.unpackbits(sets[:count].view(np.uint8), axis=1, count=point.size, bitorder="little").view(bool)
    proper = ~bits.all(axis=1)
    return bits[proper], crossing[:count][proper]


def _tight_sets(point: Point, rng: np.random.Generator) -> tuple[Bools, Floats]:
    """Sets whose subtour constraint has little slack, the smallest first, and that slack."""
    rename = rng.permutation(point.size)  # another order of shrinking meets other sets
    renamed = Point(point.size, rename[point.tail], rename[point.head], point.value)
    sets, crossing = _light_sets(renamed, NEARLY_TIGHT, exact=False)
    sets = smaller_side(sets[:, rename])
    sizes = sets.sum(axis=1)
    order = np.array([k for k in distinct(sets) if sizes[k] > 1], dtype=np.int64)
    order = order[np.argsort(sizes[order], kind="stable")]
    return sets[order], crossing[order] / 2 - 1


def parity_cuts(point: Point, directed: bool, most: int, rng: np.random.Generator) -> Words:
    """Blossoms, combs and their like, the most promising first.

    They are sought with the directions forgotten, or if ``directed`` with each node split in two.
    """
    from roadroute.steiner.search.tour.parity import assemble, eliminate

    size = point.size
    sets, slack = _tight_sets(point, rng)
    _, tail, head, value = point if directed else point.undirected()
    equations, loose = 2 * size if directed else size, np.flatnonzero(slack > 1e-6)
    weight = np.concatenate([value, slack[loose]])
    order = np.argsort(-weight * rng.uniform(0.9, 1.0, len(weight)))
    column = np.argsort(order)
    arcs = column[: len(value)]

    table = np.zeros((len(weight), equations + len(sets)), bool)
    table[arcs, tail] = table[arcs, head + equations - size] = True
    by_node = np.ascontiguousarray(sets.T)
    table[arcs, equations:] = by_node[tail] & by_node[head]
    table[column[len(value) :], equations + loose] = True
    front, back = _packed(table.T), _own_bits(table.shape[1])
    sizes = sets.sum(axis=1)
    odd = np.concatenate([np.full(equations, int(directed)), (sizes - 1) % 2]).astype(np.int32)
    padding = np.zeros(64 * front.shape[1] - len(weight))
    weights = np.concatenate([weight[order], padding, np.full(equations, 0.1), np.sqrt(sizes)])

    sums, score = np.zeros_like(back), np.zeros(len(back))
    eliminate(np.hstack([front, back]), odd, weights, len(weight), sums, score)
    sums = sums[np.argsort(-score, kind="stable")[: np.count_nonzero(score)]]
    sums = sums[distinct(sums)[:most]]
    cuts = np.zeros((len(sums), size), np.uint64)
    assemble(sums, _packed(sets), equations, cuts)
    cuts[np.bitwise_count(cuts & HANDLE).sum(axis=1) > size] ^= HANDLE  # the same cut, from the smaller side
    return cuts[cuts.any(axis=1)]

"""Routes as the columns of the master program, and the rows that are added to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints


class Columns(NamedTuple):
    network: Ints
    cost: Floats
    walks: Ints  # a row of nodes for each, from the start, and filled up with zeros

    @classmethod
    def join(cls, parts: Sequence["Columns"]) -> "Columns":
        width = max(part.walks.shape[1] for part in parts)
        walks = [np.pad(part.walks, [(0, 0), (0, width - part.walks.shape[1])]) for part in parts]
        network, cost, _ = zip(*parts, strict=True)
        return cls(np.concatenate(network), np.concatenate(cost), np.concatenate(walks))

    @classmethod
    def none(cls) -> "Columns":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 2), np.int64))

    def only(self, kept: Bools | Ints) -> "Columns":
        walks = self.walks[kept]
        return Columns(self.network[kept], self.cost[kept], walks[:, : 2 + walks.any(axis=0).sum()])

    def order(self, column: int) -> list[int]:
        return [node for node in self.walks[column].tolist() if node]

    def within(self, alive: Bools) -> Bools:
        """Which use no other arcs. ``alive`` is by network, tail and head."""
        tails, heads = self.walks[:, :-1], self.walks[:, 1:]
        return np.asarray((alive[self.network[:, None], tails, heads] | (tails + heads == 0)).all(axis=1))

    def visits(self, size: int) -> sparse.csr_array:
        """How often each node is visited by each column."""
        column, place = np.nonzero(self.walks)
        entries = np.ones(len(column)), (self.walks[column, place], column)
        return sparse.csr_array(entries, shape=(size, len(self.cost)))

    def flow(self, values: Floats, size: int) -> Floats:
        flow = np.zeros((size, size))
        np.add.at(flow, (self.walks[:, :-1], self.walks[:, 1:]), values[:, None])
        flow[0, 0] = 0
        return flow


class RouteCuts(NamedTuple):
    """Each row counts something, and ``sign * count <= limit``.

    A row on arcs counts those from its first set of nodes to its second, which lacks the end. A subset row
    counts every second visit to its first set, and forgets an odd one on leaving its second (Pecin, Pessoa,
    Poggi and Uchoa 2017).
    """

    first: Bools
    second: Bools
    sign: Floats
    limit: Floats
    subset: Bools
    lasting: Bools  # a branching decision

    @classmethod
    def on_arcs(
        cls, tails: Bools, heads: Bools, sign: float, bound: Floats, lasting: bool = False
    ) -> "RouteCuts":
        """At most ``bound`` arcs, or with a negative sign at least that many."""
        yes = np.ones(len(bound), dtype=bool)
        return cls(tails, heads, sign * yes, sign * bound, ~yes, yes & lasting)

    @classmethod
    def on_subsets(cls, members: Bools, memory: Bools) -> "RouteCuts":
        yes = np.ones(len(members), dtype=bool)
        return cls(members, memory, 1.0 * yes, 1.0 * (members.sum(axis=1) // 2), yes, ~yes)

    @classmethod
    def none(cls, size: int) -> "RouteCuts":
        return cls.on_subsets(*np.zeros((2, 0, size), dtype=bool))

    @classmethod
    def join(cls, parts: Sequence["RouteCuts"]) -> "RouteCuts":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def only(self, kept: Bools | Ints) -> "RouteCuts":
        return RouteCuts._make(part[kept] for part in self)

    def entries(self, walks: Ints) -> sparse.csr_array:
        entries = np.zeros((len(walks), len(self.limit)), dtype=np.int16)
        tails, heads = (np.ascontiguousarray(part[~self.subset].T) for part in self[:2])
        entries[:, ~self.subset] = (tails[walks[:, :-1]] & heads[walks[:, 1:]]).sum(axis=1, dtype=np.int16)
        if self.subset.any():
            members, memory = (np.ascontiguousarray(part[self.subset].T) for part in self[:2])
            odd = np.zeros((len(walks), members.shape[1]), dtype=bool)
            counts = np.zeros(odd.shape, dtype=np.int16)
            for nodes in walks.T:
                odd &= memory[nodes]
                counts += odd & members[nodes]
                odd ^= members[nodes]
            entries[:, self.subset] = counts
        return sparse.csr_array(entries.T * self.sign[:, None])


class RoutePrices(NamedTuple):
    """Duals, as pricing needs them."""

    arcs: Floats  # [tail, head]: what comes off its cost
    vehicles: Floats  # and off a route's, for each network
    subsets: RouteCuts
    tolls: Floats  # of those
    worth: float  # of all rows' limits

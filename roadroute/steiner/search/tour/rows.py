"""Cuts as sparse rows over some arcs, and as charges on all of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.tour.cuts import VIOLATION, Words, coefficients, limits
from roadroute.steiner.search.tour.separation import SMALL, Point

LARGE_SET = 6


@dataclass(frozen=True)
class Cuts:
    """Cuts, less the multiples of degree equations that make their rows sparse.

    Few arcs leave a large set and many lie inside it, so its constraint is written on those that leave.
    """

    words: Words
    shift: NDArray[np.int8]  # halves of each node's exit equation taken away; quarters of an undirected one
    limit: Floats
    symmetric: bool

    @classmethod
    def of(cls, words: Words, symmetric: bool) -> "Cuts":
        shift = np.zeros(words.shape, np.int8)
        if words.shape[1] > SMALL:
            from roadroute.steiner.search.tour.pricing import shift_large_sets

            shift_large_sets(words, LARGE_SET, shift)
        return cls(words, shift, limits(words) - shift.sum(axis=1) / 2, symmetric)

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, chosen: Ints | Bools) -> "Cuts":
        return Cuts(self.words[chosen], self.shift[chosen], self.limit[chosen], self.symmetric)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            np.concatenate([self.words, other.words]),
            np.concatenate([self.shift, other.shift]),
            np.concatenate([self.limit, other.limit]),
            self.symmetric,
        )

    def rows(self, tail: Ints, head: Ints) -> sparse.csr_array:
        """A row per cut and a column per arc."""
        if self.words.shape[1] <= SMALL:
            return sparse.csr_array(coefficients(self.words, tail, head).astype(np.float64))
        from roadroute.steiner.search.tour.pricing import sparse_rows

        return sparse.csr_array(
            sparse_rows(self.words, self.shift, tail, head, self.symmetric), shape=(len(self), len(tail))
        )

    def deepest(self, point: Point, tail: Ints, head: Ints, most: int) -> tuple["Cuts", sparse.csr_array]:
        """The cuts that the point is furthest from meeting, and their rows over the given arcs."""
        violation = self.rows(point.tail, point.head) @ point.value - self.limit
        rows = self.rows(tail, head)
        depth = violation / np.sqrt(np.diff(rows.indptr) + 1)
        chosen = np.argsort(-depth, kind="stable")
        chosen = chosen[violation[chosen] > VIOLATION / 4][:most]
        return self[chosen], rows[chosen]

    def charge(self, matrix: Floats, prices: Floats) -> None:
        """Add to each arc's entry its coefficients times the cuts' prices."""
        size = len(matrix)
        if size <= SMALL:
            tail, head = np.divmod(np.arange(size * size), size)
            matrix += (prices @ coefficients(self.words, tail, head)).reshape(size, size)
            return
        from roadroute.steiner.search.tour.pricing import charge

        charge(self.words, self.shift, prices, self.symmetric, matrix)

"""Cuts as sparse rows over some arcs, as charges on all of them, and in a pool for later."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.tour.cuts import SMALL, VIOLATION, Words, coefficients, limits
from roadroute.steiner.support import Support

LARGE_SET = 6
POOL_CUTS, POOL_WORDS = 3000, 5_000_000


@dataclass(frozen=True)
class TourCuts:
    """Rows ``sign * (coefficients - shifts) @ x <= limit`` that every tour meets.

    Few arcs leave a large set and many lie inside it, so degree equations are taken away from its
    constraint until only those that leave remain.
    """

    words: Words
    shift: NDArray[np.int8]  # quarters of each node's equation
    sign: Floats
    limit: Floats
    points: int

    @classmethod
    def of(cls, words: Words, points: int, symmetric: bool) -> "TourCuts":
        """Words over points stand for both halves of a split point."""
        if not symmetric and words.shape[1] == points:
            words = np.hstack([words, words])
        shift = np.zeros(words.shape, np.int8)
        if points > SMALL:
            from roadroute.steiner.search.tour.pricing import shift_large_sets

            shift_large_sets(words, points, LARGE_SET, shift)
        taken = shift.sum(axis=1) / (2 if symmetric else 4)
        return cls(words, shift, np.ones(len(words)), limits(words, points) - taken, points)

    def opposite(self) -> "TourCuts":
        """The same left-hand sides are at least zero."""
        return TourCuts(
            self.words, self.shift, -self.sign, limits(self.words, self.points) - self.limit, self.points
        )

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, chosen: Ints | Bools | slice) -> "TourCuts":
        words, shift, sign, limit = (part[chosen] for part in self.parts())
        return TourCuts(words, shift, sign, limit, self.points)

    def __add__(self, other: "TourCuts") -> "TourCuts":
        return self.joined(other)

    def joined(self, *others: "TourCuts") -> "TourCuts":
        words, shift, sign, limit = map(
            np.concatenate, zip(*map(TourCuts.parts, (self, *others)), strict=True)
        )
        return TourCuts(words, shift, sign, limit, self.points)

    def __setitem__(self, places: Ints, other: "TourCuts") -> None:
        for part, new in zip(self.parts(), other.parts(), strict=True):
            part[places] = new

    def parts(self) -> tuple[Any, Any, Any, Any]:
        return self.words, self.shift, self.sign, self.limit

    def rows(self, tail: Ints, head: Ints) -> sparse.csr_array:
        """A row per cut and a column per arc."""
        return sparse.csr_array(self.entries(tail, head), shape=(len(self), len(tail)))

    def entries(self, tail: Ints, head: Ints) -> tuple[Floats, Ints, Ints]:
        """The values, columns and starts of those rows, without the cost of SciPy's checks."""
        head = head + self.words.shape[1] - self.points
        if self.points <= SMALL:
            table = coefficients(self.words[:, tail], self.words[:, head]) * self.sign[:, None]
            row, column = np.nonzero(table)
            return table[row, column], column, np.searchsorted(row, np.arange(len(self) + 1))
        from roadroute.steiner.search.tour.pricing import sparse_rows

        values, columns, starts = sparse_rows(self.words, self.shift, tail, head)
        values *= np.repeat(self.sign, starts[1:] - starts[:-1])
        return values, columns, starts

    def violation(self, support: Support) -> Floats:
        if self.points <= SMALL:
            return np.asarray(self.rows(support.tail, support.head) @ support.used - self.limit)
        from roadroute.steiner.search.tour.pricing import levels

        head = support.head + self.words.shape[1] - self.points
        return self.sign * levels(self.words, self.shift, support.tail, head, support.used) - self.limit

    def deepest(
        self, support: Support, tail: Ints, head: Ints, most: int
    ) -> tuple["TourCuts", sparse.csr_array]:
        """The cuts that the solution is furthest from meeting, and their rows over the given arcs."""
        violation = self.violation(support)
        violated = np.flatnonzero(violation > VIOLATION / 4)
        values, columns, starts = self[violated].entries(tail, head)
        counts = starts[1:] - starts[:-1]
        chosen = np.argsort(-violation[violated] / np.sqrt(counts + 1), kind="stable")[:most]
        counts, ends = counts[chosen], np.concatenate([[0], counts[chosen].cumsum()], dtype=np.int32)
        at = np.repeat(starts[chosen] - ends[:-1], counts) + np.arange(ends[-1])
        rows = sparse.csr_array((values[at], columns[at], ends), shape=(len(chosen), len(tail)))
        return self[violated[chosen]], rows

    def charge(self, matrix: Floats, prices: Floats) -> None:
        """Add to each arc's entry its coefficients times the cuts' prices."""
        size = len(matrix)
        if size <= SMALL:
            table = coefficients(self.words[:, :size, None], self.words[:, None, -size:])
            matrix += np.tensordot(prices * self.sign, table, 1)
            return
        from roadroute.steiner.search.tour.pricing import charge

        charge(self.words, self.shift, prices * self.sign, matrix)


class CutPool:
    """Cuts that have been of use. When it is full, the one that has gone unused for longest makes room."""

    def __init__(self, none: TourCuts) -> None:
        room = min(POOL_CUTS, POOL_WORDS // none.words.shape[1])
        shape = room, none.words.shape[1]
        blank = np.zeros(shape, np.uint64), np.zeros(shape, np.int8), np.zeros(room), np.zeros(room)
        self._cuts = TourCuts(*blank, none.points)
        self._numbers = np.zeros(room, np.int64)
        self._used_at = np.zeros(room, np.int64)
        self._place: dict[int, int] = {}  # of each number

    def keep(self, cuts: TourCuts, numbers: Ints, useful: Ints) -> None:
        """Keep those of the cuts whose indices are ``useful``."""
        now = self._used_at.max() + 1
        known = np.array([self._place.get(number, -1) for number in numbers[useful].tolist()], dtype=np.int64)
        self._used_at[known[known >= 0]] = now
        if not len(new := useful[known < 0][: len(self._numbers)]):
            return
        places = np.argsort(self._used_at, kind="stable")[: len(new)]
        for number in self._numbers[places].tolist():
            self._place.pop(number, None)
        self._place.update(zip(numbers[new].tolist(), places.tolist(), strict=True))
        self._cuts[places], self._numbers[places], self._used_at[places] = cuts[new], numbers[new], now

    def fetch(self, numbers: set[int]) -> tuple[TourCuts, Ints]:
        """Those of these cuts that are still here."""
        places = np.array(sorted(self._place[n] for n in numbers if n in self._place), dtype=np.int64)
        return self._cuts[places], self._numbers[places]

    def violated(self, support: Support, most: int) -> Ints:
        """The numbers of the cuts that the solution violates most."""
        violation = self._cuts[: np.count_nonzero(self._numbers)].violation(support)
        worst = np.argsort(-violation, kind="stable")[:most]
        return self._numbers[worst[violation[worst] > 0.01]]

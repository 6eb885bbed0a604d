"""Choosing how to split the tours in two.

On roads one arc is a poor thing to branch on: its reverse, or an arc to the next house, takes its place at
no cost. So the question is how often a set of points is left, or how often one set follows another.
"""

import itertools

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.search.tour.cuts import SUBTOUR, Words, distinct, limits, smaller_side
from roadroute.steiner.search.tour.program import Branch, TourProgram
from roadroute.steiner.search.tour.rows import TourCuts
from roadroute.steiner.search.tour.separation import dominoes, unpacked

SETS, DIRECTIONS, RETRIED = 14, 6, 8  # the candidates of each kind at one node
MEMORY = 200
PIVOTS = 30
WHOLE = 1e-6


def _promising(sets: Bools, value: Floats, stake: Floats, count: int) -> Words:
    fraction = np.abs(value - np.rint(value))
    score = np.where(fraction > 10 * WHOLE, fraction * (stake + 1e-9), 0.0)
    sets = sets[np.argsort(-score, kind="stable")[: min(3 * count, np.count_nonzero(score))]]
    return sets[distinct(sets)[:count]] * SUBTOUR


def _candidates(lp: TourProgram, rng: np.random.Generator) -> Words:
    """Sets with a fractional number of edges inside, and long arcs around them."""
    size, (_, tail, head, value) = lp.size, lp.support
    halves, crossing = dominoes(lp.support, 3.9, rng)
    one, other = unpacked(halves, size).swapaxes(0, 1)
    union = smaller_side(one | other)
    stake = (union[:, tail] != union[:, head]) @ (lp.matrix[tail, head] * value)
    stake *= rng.uniform(0.7, 1.0, len(stake)) / np.maximum(crossing[:, 0], 2.0)
    found = [np.tile(_promising(union, crossing[:, 0] / 2, stake, SETS), 2 - lp.symmetric)]
    if not lp.symmetric:
        onward, back = (one[:, tail] & other[:, head]) @ value, (other[:, tail] & one[:, head]) @ value
        swap = np.abs(back - 0.5) < np.abs(onward - 0.5)
        pairs = np.where(swap[:, None], np.hstack([other, one]), np.hstack([one, other]))
        found.append(_promising(pairs, np.where(swap, back, onward), stake, DIRECTIONS))
    if not sum(map(len, found)):
        arc = np.abs(value - 0.5).argmin()
        found.append(np.zeros((1, len(lp.degrees)), np.uint64))
        found[-1][0, [tail[arc], head[arc] - size]] = SUBTOUR
    return np.vstack(found)


class Brancher:
    """Tries fresh candidates at each node, and again those that did best at others."""

    def __init__(self, lp: TourProgram, rng: np.random.Generator) -> None:
        self._lp, self._rng = lp, rng
        self._numbers = itertools.count(-1, -1)
        self._merit: dict[bytes, float] = {}  # of the best candidates, when last tried

    def split(self) -> list[Branch]:
        """The two branches that raise the LP most when tried; none if the solution is whole."""
        lp = self._lp
        words = np.vstack([self._remembered(), _candidates(lp, self._rng)])
        branches = self._branches(words[distinct(words)])
        if not branches:
            return []
        probe, gap = lp.prober(branches, PIVOTS), lp.incumbent.cost - lp.objective
        best, best_merit, to_beat = 0, -1.0, 0.0
        for k in range(0, len(branches), 2):
            first = probe(k)
            second = probe(k + 1) if first >= to_beat / 2 else first
            low, high = np.clip(sorted((first, second)), 1e-4 * gap, gap).tolist()
            merit = self._merit[branches[k].cut.words.tobytes()] = low * low * high
            if merit > best_merit:
                best, best_merit, to_beat = k, merit, low
        self._merit = dict(sorted(self._merit.items(), key=lambda item: -item[1])[:MEMORY])
        return branches[best : best + 2]

    def _remembered(self) -> Words:
        lp = self._lp
        words = np.frombuffer(b"".join(self._merit), np.uint64).reshape(-1, len(lp.degrees)).copy()
        slack = TourCuts.of(words, lp.size, lp.symmetric).violation(lp.support)
        return np.asarray(words[np.abs(slack - np.rint(slack)) > 0.1][:RETRIED])

    def _branches(self, words: Words) -> list[Branch]:
        """For each set with a fractional number of edges inside: at most so many, and at least so many."""
        lp, branches = self._lp, []
        cuts = TourCuts.of(words, lp.size, lp.symmetric)
        slack, most, opposite = -cuts.violation(lp.support), limits(words, lp.size), cuts.opposite()
        for k in np.flatnonzero(np.abs(slack - np.rint(slack)) > WHOLE):
            branches.append(Branch(next(self._numbers), cuts[np.array([k])], np.ceil(slack[k])))
            branches.append(
                Branch(next(self._numbers), opposite[np.array([k])], most[k] - np.floor(slack[k]))
            )
        return branches

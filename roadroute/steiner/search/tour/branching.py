"""Choosing how to split the tours in two.

On roads one arc is a poor thing to branch on: its reverse, or an arc to the next house, takes its place at
no cost. So the question is how often a set of points is left, or how often one set follows another.
"""

from collections.abc import Iterator

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.search.tour.cuts import SUBTOUR, Words, distinct, limits, smaller_side
from roadroute.steiner.search.tour.program import Branch, Program
from roadroute.steiner.search.tour.rows import Cuts
from roadroute.steiner.search.tour.separation import dominoes, unpacked

SETS, DIRECTIONS = 6, 3  # the candidates of each kind that are tried
PIVOTS = 40
WHOLE = 1e-6


def _promising(sets: Bools, value: Floats, stake: Floats, count: int) -> Words:
    fraction = np.abs(value - np.rint(value))
    score = np.where(fraction > 10 * WHOLE, fraction * (stake + 1e-9), 0.0)
    sets = sets[np.argsort(-score, kind="stable")[: min(3 * count, np.count_nonzero(score))]]
    return sets[distinct(sets)[:count]] * SUBTOUR


def _candidates(lp: Program, rng: np.random.Generator) -> Words:
    """Sets with a fractional number of edges inside, and long arcs around them."""
    size, tail, head, value = lp.point
    halves, crossing = dominoes(lp.point, 3.9, rng)
    one, other = unpacked(halves, size).swapaxes(0, 1)
    union = smaller_side(one | other)
    stake = (union[:, tail] != union[:, head]) @ (lp.standing.matrix[tail, head] * value)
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


def split(lp: Program, numbers: Iterator[int], rng: np.random.Generator) -> list[Branch]:
    """The two branches that raise the LP most when tried, the weaker first; none if the point is whole."""
    cuts = Cuts.of(_candidates(lp, rng), lp.size, lp.symmetric)
    slack, most, opposite = -cuts.violation(lp.point), limits(cuts.words, lp.size), cuts.opposite()
    branches = []
    for k in np.flatnonzero(np.abs(slack - np.rint(slack)) > WHOLE):
        branches.append(Branch(next(numbers), cuts[np.array([k])], np.ceil(slack[k])))
        branches.append(Branch(next(numbers), opposite[np.array([k])], most[k] - np.floor(slack[k])))
    if not branches:
        return []
    gap = lp.standing.cost - lp.objective
    gains = np.clip(lp.probe(branches, PIVOTS), 1e-4 * gap, gap).reshape(-1, 2)
    best = int((gains.min(axis=1) ** 2 * gains.max(axis=1)).argmax())
    return [branches[2 * best + side] for side in gains[best].argsort().tolist()]

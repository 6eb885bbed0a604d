"""A good tour through a few points, in plain numpy: every segment swap and reversal is priced at once."""

import itertools

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.problem import tolerance
from roadroute.steiner.search.tour.standing import Standing, length


def _descend(cost: Floats, tour: Ints, triples: Ints) -> Ints:
    i, j, k = triples
    noise = tolerance(length(cost, tour))
    while True:
        closed = np.append(tour, tour[0])
        between = cost[closed][:, closed]
        ahead = between.diagonal(1)
        turned = np.append(0.0, np.cumsum(between.diagonal(-1) - ahead))
        relink = between[:-1, 1:] - ahead[:, None]  # leaving place i for what follows place j
        swaps = relink[i, j] + relink[j, k] + relink[k, i]
        reversals = between[:-1, :-1] + between[1:, 1:] - ahead[:, None] - ahead
        reversals = np.triu(reversals + turned[:-1] - turned[1:, None], 2)
        best = swaps.argmin()
        if min(swaps[best], reversals.min()) > -noise:
            return tour
        if swaps[best] < reversals.min():
            tour = _swapped(tour, triples[:, best])
        else:
            first, last = divmod(int(reversals.argmin()), len(tour))
            tour = np.concatenate([tour[: first + 1], tour[last:first:-1], tour[last + 1 :]])


def _swapped(tour: Ints, places: Ints) -> Ints:
    i, j, k = places + 1
    return np.concatenate([tour[:i], tour[j:k], tour[i:j], tour[k:]])


def improve(standing: Standing, kicks: int) -> None:
    """Descend from the best tour, from its reverse, and from random changes to it."""
    triples = np.array(list(itertools.combinations(range(standing.size), 3))).T.copy()
    rng = np.random.default_rng(kicks)
    for attempt in range(kicks + 2):
        if standing.settled:
            return
        tour = standing.tour[::-1] if attempt % 4 == 1 else standing.tour
        for _ in range(2 if attempt > 1 else 0):
            tour = _swapped(tour, triples[:, rng.integers(triples.shape[1])])
        standing.offer(_descend(standing.matrix, tour, triples))

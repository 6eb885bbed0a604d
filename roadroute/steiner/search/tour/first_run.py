"""Tours for a job that cannot wait while another process compiles the kernels."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import if_cached
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import cheapest
from roadroute.steiner.search.tour.cuts import SMALL
from roadroute.steiner.search.tour.heuristics.construction import first_incumbent
from roadroute.steiner.search.tour.heuristics.descent import ALL_MOVES, descend, descend_slowly, diversify
from roadroute.steiner.search.tour.heuristics.evolution import CANDIDATES, Evolution, noise_of
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.separation import combs, subtours

KICKS = 400  # between looks at the clock
SLOW_WORK, MOVES_PER_KICK = 100_000, 20  # the same in plain Python, as moves times points


def rehearse() -> None:
    """Call every kernel of the plain tour, those that :func:`stopgap` can use first."""
    rng, run = np.random.default_rng(0), Run()
    incumbent = first_incumbent(rng.random((SMALL + 1, SMALL + 1)), run)
    list(Evolution(incumbent.instance.cost).stage(1))
    relaxation = Relaxation(incumbent, run)
    relaxation.solve()
    relaxation.cut(subtours(relaxation.lp.support), 1)
    combs(relaxation.lp.support.undirected(), 1, rng)
    relaxation.price()


def stopgap(cost: Floats, tour: Ints) -> Iterator[Ints]:
    """Iterated 3-opt, compiled as soon as that is in the cache. Yields after each short piece of work."""
    near, noise, tour = cheapest(cost, CANDIDATES), noise_of(cost), tour.astype(np.int32)
    moves, diverse = max(SLOW_WORK // len(cost), 1), False
    for seed in itertools.count():
        diverse = diverse or if_cached(partial(diversify, cost, near, CANDIDATES // 2))
        if not if_cached(partial(descend, cost, near, tour, KICKS, ALL_MOVES, noise, seed)):
            descend_slowly(cost, near, tour, moves // MOVES_PER_KICK, moves, noise, seed)
        yield tour.copy()

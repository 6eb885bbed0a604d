"""Ruling out the arcs that make the LP too dear once it is forced to use them."""

import numpy as np

from roadroute.steiner.search.tour.cuts import SMALL, SUBTOUR
from roadroute.steiner.search.tour.cutting import Patience, cut_combs, cut_subtours
from roadroute.steiner.search.tour.program import Branch
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.rows import TourCuts

PATIENCE = Patience(2, 0.1)
MOST_PROBES = 3000
ENOUGH = 0.05  # of the arcs; a pass that rules out fewer is the last


def probe(relaxation: Relaxation) -> None:
    """Try each live arc, the dearest first, and again while that rules out enough."""
    incumbent, lp, rng = relaxation.incumbent, relaxation.lp, np.random.default_rng(2)

    def is_open() -> bool:
        return cut_combs(relaxation, PATIENCE, rng) if lp.size > SMALL else cut_subtours(relaxation)

    probes = 0
    while not incumbent.settled:
        alive, root = relaxation.alive.copy(), relaxation.checkpoint()
        arcs = np.argwhere(np.triu(alive) if lp.symmetric else alive)
        if probes + len(arcs) > MOST_PROBES:
            return
        dropped = 0
        for tail, head in arcs[np.argsort(-relaxation.reduced[tuple(arcs.T)], kind="stable")].tolist():
            if incumbent.settled:
                break
            probes += 1
            words = np.zeros((1, len(lp.degrees)), np.uint64)
            words[0, [tail, head - lp.size]] = SUBTOUR
            relaxation.enter(
                root, [Branch(-probes, TourCuts.of(words, lp.size, lp.symmetric).opposite(), 1.0)]
            )
            is_open()
            if relaxation.hopeless:
                alive[tail, head], dropped = False, dropped + 1
                alive[head, tail] &= not lp.symmetric
                root = root._replace(alive=np.packbits(alive))
        relaxation.enter(root, [])
        if not (alive.any(axis=0) & alive.any(axis=1)).all():
            incumbent.raise_bound(incumbent.cutoff)
        elif is_open():
            relaxation.fix()
        if dropped <= ENOUGH * len(arcs):
            return

"""Rounds of cutting and pricing, before any branching."""

import numpy as np

from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.separation import parity_cuts, subtours

PRICE_EVERY = 6
PATIENCE = 5  # rounds over which progress is judged


def cut_subtours(lp: Relaxation) -> None:
    """Solve the subtour LP over all arcs, as far as time allows."""
    rounds = 0
    while not lp.standing.settled and lp.solve():
        added = lp.add_cuts(subtours(lp.point), lp.size)
        if not added or rounds % PRICE_EVERY == 0:
            added += lp.price()
        if not added:
            return
        rounds += 1


def cut_parity(lp: Relaxation, share: float, rng: np.random.Generator) -> None:
    """Add blossoms and combs for as long as a few rounds of them close this share of the gap."""
    standing, most = lp.standing, max(20, lp.size // 4)
    history: list[float] = []
    while not standing.settled and lp.solve():
        history.append(lp.objective)
        added = lp.add_cuts(subtours(lp.point), lp.size)
        for directed in (False,) if lp.symmetric else (False, True):
            if not standing.settled:
                added += lp.add_cuts(parity_cuts(lp.point, directed, 3 * most, rng), most)
        if not added or len(history) % 3 == 0 or lp.objective > standing.cutoff:
            added += lp.price()
            lp.fix()
        gained = max(history[-PATIENCE:]) - max(history[:-PATIENCE], default=-np.inf)
        if not added or gained < share * (standing.cost - lp.objective):
            break
    cut_subtours(lp)

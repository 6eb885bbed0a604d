"""What the plain tour, which ignores the clock, says about a timed one."""

import numpy as np

from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.leg_table import closed


def try_plain_tour(relaxed: Instance, incumbent: Incumbent, run: Run) -> None:
    """Its cost is a bound, and where the windows allow its order it is the answer. All points are certain."""
    from roadroute.steiner.search.tour import best_tour

    best = best_tour(closed(relaxed.paid_cost), run.part(quiet=True))
    for order in (best.order, best.order[::-1]):
        incumbent.offer_tour(order)
    incumbent.raise_bound(relaxed.cost_weight * best.bound - float(relaxed.prize.sum()))
    if incumbent.proven:
        incumbent.solver = best.solver


def overruns(instance: Instance, run: Run) -> bool:
    """Whether, even with no waiting, no order gets from its first opening to its last close in time."""
    from roadroute.steiner.search.tour import best_tour

    horizon = float(instance.latest[1:-1].max())
    if horizon >= NEVER or not instance.certain.all():
        return False
    time = instance.extremes.time.copy()
    time[0, :], time[:, -1] = instance.earliest, np.maximum(horizon - instance.latest, 0.0)
    return best_tour(closed(time), run.part(quiet=True)).bound > horizon * (1 + 1e-6) + 1e-6

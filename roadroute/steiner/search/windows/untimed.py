"""What the plain tour, which ignores the clock, says about a timed one."""

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import NEVER, Instance
from roadroute.steiner.search.windows.standing import Standing


def _closed(matrix: Floats) -> Floats:
    """With the end as column 0, as the plain tour has it."""
    return np.column_stack([matrix[:-1, -1], matrix[:-1, 1:-1]])


def try_plain_tour(relaxed: Instance, standing: Standing, run: Run) -> None:
    """Its cost is a bound, and where the windows allow its order it is the answer. All points are certain."""
    from roadroute.steiner.search.tour import best_tour

    best = best_tour(_closed(relaxed.least(relaxed.legs.cost)), run.part(quiet=True))
    for order in (best.order, best.order[::-1]):
        standing.offer([0, *order, relaxed.size - 1])
    standing.raise_bound(relaxed.cost_weight * best.bound - float(relaxed.prize.sum()))
    if standing.settled:
        standing.solver = best.solver


def overruns(instance: Instance, run: Run) -> bool:
    """Whether, even with no waiting, no order gets from its first opening to its last close in time."""
    from roadroute.steiner.search.tour import best_tour

    horizon = float(instance.latest[1:-1].max())
    if horizon >= NEVER or not instance.certain.all():
        return False
    time = instance.least(instance.legs.time)
    time[0, :], time[:, -1] = instance.earliest, np.maximum(horizon - instance.latest, 0.0)
    return best_tour(_closed(time), run.part(quiet=True)).bound > horizon * (1 + 1e-6) + 1e-6

"""Tours as cycles of points, and quick ways to make one."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import nearest_neighbour
from roadroute.steiner.search.bounds import quick_bound
from roadroute.steiner.search.building import matrix_instance
from roadroute.steiner.search.incumbent import Incumbent


def arcs_of(tour: Ints) -> tuple[Ints, Ints]:
    return tour, np.roll(tour, -1)


def length(cost: Floats, tour: Ints) -> float:
    return float(cost[arcs_of(tour)].sum())


def patched(cost: Floats, cycles: list[list[int]]) -> Ints:
    """One tour from cycles: each, the largest first, is joined on by the cheapest exchange of two arcs."""
    tour, *others = map(np.array, sorted(cycles, key=len, reverse=True))
    for cycle in others:
        (a, after_a), (b, after_b) = arcs_of(tour), arcs_of(cycle)
        extra = cost[a[:, None], after_b] + cost[b, after_a[:, None]]
        extra -= cost[a, after_a][:, None] + cost[b, after_b]
        i, j = divmod(int(extra.argmin()), len(cycle))
        tour = np.concatenate([tour[: i + 1], cycle[j + 1 :], cycle[: j + 1], tour[i + 1 :]])
    return np.asarray(tour)


def first_incumbent(cost: Floats, run: Run) -> Incumbent:
    """The matrix made finite, with a tour from the start.

    A missing arc costs more than any tour without one, so there is a tour even when none is real.
    """
    matrix = np.array(cost, dtype=np.float64, order="C")
    np.fill_diagonal(matrix, 0.0)
    missing = np.isinf(matrix)
    ceiling = math.ceil(matrix.max(axis=1, where=~missing, initial=0.0).sum()) + 1.0
    matrix[missing] = 2 * ceiling
    instance = matrix_instance(matrix)
    incumbent = Incumbent(instance, run, quick_bound(instance))
    incumbent.ceiling = ceiling
    for tour in (np.arange(len(cost)), nearest_neighbour(matrix)):
        offer_cycle(incumbent, tour)
    if len(cost) <= 3:
        offer_cycle(incumbent, cycle_of(incumbent)[::-1])
        incumbent.raise_bound(math.inf)
    return incumbent


def cycle_of(incumbent: Incumbent) -> Ints:
    return np.array([0, *incumbent.order])


def offer_cycle(incumbent: Incumbent, tour: Ints) -> None:
    if length(incumbent.instance.cost, tour) < incumbent.value:
        incumbent.offer_tour(np.roll(tour, -int(tour.argmin()))[1:].tolist())

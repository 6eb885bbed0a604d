"""Ruin and recreate, with the worse tours accepted as in simulated annealing."""

import math

from roadroute.arrays import Floats, Ints
from roadroute.steiner.search.selective.heuristic.choosing import complete, fill, force, trim
from roadroute.steiner.search.selective.heuristic.reordering import reorder, swap_segments
from roadroute.steiner.search.selective.heuristic.state import (
    LENGTH,
    LOAD,
    PRIZE,
    SIZE,
    Data,
    Tour,
    below,
    remove,
    restore,
    save,
    spare_budget,
    uniform,
    wake,
)
from roadroute.steiner.search.selective.loops import inlined


@inlined
def _remove_strings(data: Data, tour: Tour, centre: int) -> None:
    """Take out a few stretches of the tour that pass near ``centre``."""
    strings, barred = 1 + below(tour, 3), uniform(tour) < 0.5
    longest = 30 if uniform(tour) < 0.1 else 6
    for rank in range(data.near.shape[1]):
        at = tour.position[data.near[centre, rank]]
        if at > 0 and strings:
            strings -= 1
            count = 1 + below(tour, min(longest, tour.counters[SIZE] - 1))
            first = max(1, min(at - below(tour, count), tour.counters[SIZE] - count))
            for _ in range(count):
                point = tour.order[first]
                tour.spared[point] = barred and not data.compulsory[data.choice[point]]
                remove(data, tour, point)


@inlined
def _force_cluster(data: Data, tour: Tour, centre: int) -> None:
    """Bring in a stop and some of its neighbours, which may pay only together."""
    for rank in range(-1, below(tour, min(12, data.near.shape[1] + 1)) if uniform(tour) < 0.6 else 0):
        point = data.near[centre, rank] if rank >= 0 else centre
        if tour.position[point] < 0:
            force(data, tour, point)
            tour.spared[point] = True


@inlined
def _perturb(data: Data, tour: Tour) -> None:
    size, centre, draw = tour.counters[SIZE], below(tour, len(data.prize)), uniform(tour)
    if draw < 0.15 and size > 3:
        i = below(tour, size - 2)
        j = i + 1 + below(tour, min(25, size - 2 - i))
        if swap_segments(data, tour, i, j, j + 1 + below(tour, min(25, size - 1 - j))):
            return
    if tour.position[centre] >= 0 or draw > 0.6:
        _remove_strings(data, tour, centre if draw > 0.8 else tour.order[below(tour, size)])
    if tour.position[centre] < 0 and not tour.spared[centre]:
        _force_cluster(data, tour, centre)


@inlined
def _recreate(data: Data, tour: Tour, rate: float) -> None:
    complete(data, tour, rate)
    for turn in range(3):  # a loop, as every call is compiled in place
        reorder(data, tour)
        if turn < 2:
            trim(data, tour)
            fill(data, tour, 0.0 if turn else uniform(tour))
            for point in range(len(data.prize)):
                tour.spared[point] = False


@inlined
def _violation(data: Data, tour: Tour) -> float:
    excess = max(0.0, -spare_budget(data, tour)) / data.budget
    if tour.totals[LOAD] > data.capacity:
        excess += tour.totals[LOAD] / data.capacity - 1
    for choice in range(len(data.compulsory)):
        excess += data.compulsory[choice] and tour.holder[choice] < 0
    return excess


def anneal(
    data: Data,
    tour: Tour,
    current: Ints,
    best: Ints,
    scores: Floats,
    steps: int,
    temperature: float,
    rate: float,
) -> None:
    """Move ``current`` on, and keep the best tour met in ``best``.

    ``scores`` holds the violation and energy of the first, then the violation, value and length of
    the second. With an infinite violation, ``current`` is a draft that is only repaired at first.
    """
    for _ in range(steps):
        restore(data, tour, current)
        if scores[0] < math.inf:
            _perturb(data, tour)
        else:
            for at in range(tour.counters[SIZE]):
                wake(tour, tour.order[at])
        _recreate(data, tour, rate)
        violation, length, prize = _violation(data, tour), tour.totals[LENGTH], tour.totals[PRIZE]
        energy, value = rate * length - prize, data.cost_weight * length - prize
        tied = value <= scores[3] + 1e-9 and length < scores[4] - data.noise
        if violation < scores[2] or (violation == scores[2] and (value < scores[3] - 1e-9 or tied)):
            scores[2], scores[3], scores[4] = violation, value, length
            save(tour, best)
        tolerated = energy <= scores[1] - temperature * math.log(uniform(tour))
        if violation < scores[0] or (violation == scores[0] and tolerated):
            scores[0], scores[1] = violation, energy
            save(tour, current)

"""Shortening a tour without changing what it serves: 2-opt, and swaps of adjacent segments."""

from roadroute.steiner.search.selective.heuristic.state import LENGTH, PENDING, SIZE, Data, Tour, wake
from roadroute.steiner.search.selective.loops import inlined


@inlined
def _binds(data: Data, tour: Tour, first: int, last: int, low: int, high: int) -> bool:
    """Whether a point at positions first..last must precede one at low..high."""
    if len(data.later):
        for at in range(first, last + 1):
            point = tour.order[at]
            for entry in range(data.later_start[point], data.later_start[point + 1]):
                if low <= tour.position[data.later[entry]] <= high:
                    return True
    return False


@inlined
def _reverse(tour: Tour, first: int, last: int) -> None:
    while first <= last:
        one, other = tour.order[first], tour.order[last]
        tour.order[first], tour.order[last] = other, one
        tour.position[one], tour.position[other] = last, first
        first, last = first + 1, last - 1


@inlined
def swap_segments(data: Data, tour: Tour, i: int, j: int, k: int) -> bool:
    """Exchange the stretches between legs i < j < k, if the order of stops allows."""
    if _binds(data, tour, i + 1, j, j + 1, k):
        return False
    order = tour.order
    for leg, onward in ((i, j), (j, k), (k, i)):
        tour.totals[LENGTH] += (
            data.cost[order[leg], order[onward + 1]] - data.cost[order[leg], order[leg + 1]]
        )
        wake(tour, order[leg])
        wake(tour, order[leg + 1])
    for before, last in ((i, j), (j, k), (i, k)):
        _reverse(tour, before + 1, last)
    return True


@inlined
def _two_opt(data: Data, tour: Tour, one: int, other: int) -> bool:
    """Reverse the stretch between two legs, if that is shorter."""
    order, cost = tour.order, data.cost
    i, j = min(one, other), max(one, other)
    if j - i < 2:
        return False
    gain = cost[order[i], order[i + 1]] + cost[order[j], order[j + 1]]
    gain -= cost[order[i], order[j]] + cost[order[i + 1], order[j + 1]]
    if gain > data.noise and not data.symmetric:
        for at in range(i + 1, j):
            gain += cost[order[at], order[at + 1]] - cost[order[at + 1], order[at]]
    if gain <= data.noise or _binds(data, tour, i + 1, j, i + 1, j):
        return False
    for at in (i, i + 1, j, j + 1):
        wake(tour, order[at])
    _reverse(tour, i + 1, j)
    tour.totals[LENGTH] -= gain
    return True


@inlined
def _leg_into(tour: Tour, point: int) -> int:
    return int((tour.position[point] if point else tour.counters[SIZE]) - 1)


@inlined
def _close_swap(data: Data, tour: Tour, i: int, j: int, gain: float) -> bool:
    """Legs i and j are cut and i's tail goes to j's head, which gains ``gain``; find the third leg."""
    order, cost, size = tour.order, data.cost, tour.counters[SIZE]
    for rank in range(data.near.shape[1]):
        head = data.near[order[j], rank]
        further = gain - cost[order[j], head]
        if further <= data.noise:
            break
        if tour.position[head] < 0:
            continue
        k = _leg_into(tour, head)
        if (k - i + size) % size <= (j - i + size) % size:
            continue
        if further + cost[order[k], head] - cost[order[k], order[i + 1]] > data.noise:
            low, high = min(i, j, k), max(i, j, k)
            if swap_segments(data, tour, low, i + j + k - low - high, high):
                return True
    return False


@inlined
def _improve_at(data: Data, tour: Tour, point: int) -> None:
    order, cost = tour.order, data.cost
    i, into = tour.position[point], _leg_into(tour, point)
    leaving, arriving = cost[point, order[i + 1]], cost[order[into], point]
    for rank in range(data.near.shape[1]):
        other = data.near[point, rank]
        if cost[point, other] >= max(leaving, arriving):
            return
        if tour.position[other] < 0:
            continue
        j, gain = _leg_into(tour, other), leaving - cost[point, other]
        for one, two in ((i, tour.position[other]), (into, j)):
            if _two_opt(data, tour, one, two):
                return
        if gain > data.noise and _close_swap(data, tour, i, j, gain + cost[order[j], other]):
            return


@inlined
def reorder(data: Data, tour: Tour) -> None:
    """Make improving moves around the pending points until there is none."""
    while tour.counters[PENDING]:
        tour.counters[PENDING] -= 1
        point = tour.pending[tour.counters[PENDING]]
        tour.is_pending[point] = False
        if tour.position[point] >= 0:
            _improve_at(data, tour, point)

"""Changing what a tour serves: what it must, then no more than fits, then all that pays."""

import math

from roadroute.steiner.search.selective.heuristic.state import (
    LENGTH,
    LOAD,
    PRIZE,
    SIZE,
    Data,
    Tour,
    below,
    detour,
    insert,
    remove,
    spare_budget,
    uniform,
)
from roadroute.steiner.search.selective.loops import inlined

_SLIGHT = 1e-9


@inlined
def cheapest_leg(data: Data, tour: Tour, point: int) -> tuple[int, float]:
    """Where ``point`` fits best between the stops it must follow and precede, and the detour."""
    first, last = 0, tour.counters[SIZE]
    for entry in range(data.earlier_start[point], data.earlier_start[point + 1]):
        first = max(first, tour.position[data.earlier[entry]])
    for entry in range(data.later_start[point], data.later_start[point + 1]):
        if tour.position[data.later[entry]] >= 0:
            last = min(last, tour.position[data.later[entry]])
    best, least = first, math.inf
    for leg in range(first, last):
        extra = detour(data, tour.order[leg], point, tour.order[leg + 1])
        if extra < least:
            best, least = leg, extra
    return best, least


@inlined
def force(data: Data, tour: Tour, point: int) -> None:
    """Serve ``point`` and all that it must follow, in place of others of their groups."""
    first = data.earlier_start[point]
    for entry in range(first - 1, data.earlier_start[point + 1]):
        wanted = data.earlier[entry] if entry >= first else point
        if tour.position[wanted] < 0:
            if tour.holder[data.choice[wanted]] >= 0:
                remove(data, tour, tour.holder[data.choice[wanted]])
            insert(data, tour, wanted, cheapest_leg(data, tour, wanted)[0])


@inlined
def _drop_orphans(data: Data, tour: Tour) -> None:
    for point in range(len(data.prize) if len(data.later) else 0):
        if tour.position[point] < 0:
            for entry in range(data.later_start[point], data.later_start[point + 1]):
                if tour.position[data.later[entry]] >= 0:
                    remove(data, tour, data.later[entry])


@inlined
def _best_member(data: Data, tour: Tour, choice: int, rate: float) -> int:
    first, count = data.member_start[choice], data.member_start[choice + 1] - data.member_start[choice]
    best, least = data.member[first + below(tour, count)], math.inf
    if count > 1 and uniform(tour) < 0.9:
        for entry in range(first, first + count):
            point = data.member[entry]
            extra = (cheapest_leg(data, tour, point)[1] + data.visit_cost[point]) * (
                0.7 + 0.6 * uniform(tour)
            )
            if (
                rate * extra - data.prize[point] < least
                and tour.totals[LOAD] + data.demand[point] <= data.capacity
            ):
                best, least = point, rate * extra - data.prize[point]
    return int(best)


@inlined
def complete(data: Data, tour: Tour, rate: float) -> None:
    """Serve the compulsory choices that are open, in random order. A unit of cost is worth ``rate``."""
    count = 0
    for choice in range(len(data.compulsory)):
        if data.compulsory[choice] and tour.holder[choice] < 0:
            other = below(tour, count + 1)
            tour.buffer[count] = tour.buffer[other]
            tour.buffer[other] = choice
            count += 1
    for at in range(count):
        if tour.holder[tour.buffer[at]] < 0:
            force(data, tour, _best_member(data, tour, tour.buffer[at], rate))
    _drop_orphans(data, tour)


@inlined
def _awaited(data: Data, tour: Tour, point: int) -> bool:
    served = False
    for entry in range(data.later_start[point], data.later_start[point + 1]):
        served |= tour.position[data.later[entry]] >= 0
    return served


@inlined
def trim(data: Data, tour: Tour) -> None:
    """Drop the optional stops that pay least until the rest fit, and those that do not pay at all."""
    while True:
        long, heavy = spare_budget(data, tour) < 0, tour.totals[LOAD] > data.capacity
        worst, least = 0, math.inf
        for at in range(1, tour.counters[SIZE]):
            point = tour.order[at]
            if data.compulsory[data.choice[point]] or _awaited(data, tour, point):
                continue
            saving = detour(data, tour.order[at - 1], point, tour.order[at + 1])
            net = data.prize[point] - data.cost_weight * saving
            if long or heavy:
                relief = long * (saving + data.visit_cost[point]) / data.budget
                relief += heavy * data.demand[point] * data.capacity_share
                net = (
                    (max(net, 0.0) + _SLIGHT)
                    / max(relief, _SLIGHT)
                    * (1 + uniform(tour) / 2 + 9 * tour.spared[point])
                )
            elif tour.spared[point] or net > 0 or (saving <= data.noise and data.prize[point] >= 0):
                continue
            if net < least:
                worst, least = point, net
        if not worst:
            return
        remove(data, tour, worst)


@inlined
def _estimate(data: Data, tour: Tour, point: int) -> float:
    """The least detour beside the depot or one of the nearest stops served."""
    order = tour.order
    least = min(detour(data, 0, point, order[1]), detour(data, order[tour.counters[SIZE] - 1], point, 0))
    seen = 0
    for rank in range(data.near.shape[1]):
        at = tour.position[data.near[point, rank]]
        if at > 0:
            least = min(least, detour(data, order[at - 1], point, order[at]))
            least = min(least, detour(data, order[at], point, order[at + 1]))
            seen += 1
            if seen == 4:
                break
    return least


@inlined
def _pays(data: Data, prize: float, extra: float) -> bool:
    return prize > data.cost_weight * extra or (prize >= 0 and extra <= data.noise)


@inlined
def _merit(data: Data, tour: Tour, point: int) -> float:
    """Gain for the resources used, with the stops that must come first; negative if it cannot be added."""
    prize, extra, visits, load = (
        data.prize[point],
        tour.detour[point],
        data.visit_cost[point],
        data.demand[point],
    )
    for entry in range(data.earlier_start[point], data.earlier_start[point + 1]):
        other = data.earlier[entry]
        if tour.position[other] < 0:
            if tour.holder[data.choice[other]] >= 0:
                return -1.0
            prize, extra = prize + data.prize[other], extra + tour.detour[other]
            visits, load = visits + data.visit_cost[other], load + data.demand[other]
    if extra + visits > spare_budget(data, tour) or tour.totals[LOAD] + load > data.capacity:
        return -1.0
    if not _pays(data, prize, extra):
        return -1.0
    use = (extra + visits) * data.budget_share + load * data.capacity_share
    return float(max(prize - data.cost_weight * extra, 0.0) / (max(use, 0.0) + 1e-4) * tour.appeal[point])


@inlined
def _try_adding(data: Data, tour: Tour, point: int) -> None:
    length, prize, count = tour.totals[LENGTH], tour.totals[PRIZE], 1
    tour.buffer[0] = point
    for entry in range(data.earlier_start[point], data.earlier_start[point + 1]):
        if tour.position[data.earlier[entry]] < 0:
            tour.buffer[count] = data.earlier[entry]
            count += 1
    force(data, tour, point)
    good = spare_budget(data, tour) >= 0 and _pays(
        data, tour.totals[PRIZE] - prize, tour.totals[LENGTH] - length
    )
    for added in range(0 if good else count):
        remove(data, tour, tour.buffer[added])
    if good:
        tail, head = tour.order[tour.position[point] - 1], tour.order[tour.position[point] + 1]
        for other in range(len(data.prize)):
            if tour.holder[data.choice[other]] < 0:
                beside = min(detour(data, tail, other, point), detour(data, point, other, head))
                tour.detour[other] = min(tour.detour[other], beside)


@inlined
def fill(data: Data, tour: Tour, whim: float) -> None:
    """Add stops greedily while any pays and fits. ``whim`` blurs their merits."""
    for point in range(len(data.prize)):
        tour.appeal[point] = 0.0
        if tour.holder[data.choice[point]] < 0:
            tour.detour[point] = _estimate(data, tour, point)
            if not tour.spared[point]:
                tour.appeal[point] = 1 + whim * uniform(tour)
    while True:
        best, most = 0, -0.5
        for point in range(len(data.prize)):
            if tour.appeal[point] > 0 and tour.holder[data.choice[point]] < 0:
                merit = _merit(data, tour, point)
                if merit > most:
                    best, most = point, merit
        if not best:
            return
        extra = cheapest_leg(data, tour, best)[1]
        if extra > tour.detour[best] + data.noise:
            tour.detour[best] = extra  # the leg that it was meant for is gone
        else:
            tour.appeal[best] = 0.0
            _try_adding(data, tour, best)

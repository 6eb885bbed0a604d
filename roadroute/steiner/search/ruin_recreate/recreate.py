"""Putting stops into a plan: what it must serve, then no more than fits, then all that pays."""

import math

from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.insertion import best_place
from roadroute.steiner.search.ruin_recreate.routes import clean, measure
from roadroute.steiner.search.ruin_recreate.state import (
    State,
    Tables,
    below,
    is_open,
    release,
    spare_budget,
    splice,
    uniform,
)

BLINK = 0.02  # the chance of overlooking a place, which varies the routes
SLIGHT = 1e-9
FEW_MISSING = 12  # of more, only those near the ruin are tried
PLACE, WEIGH, FILL = range(3)  # the passes over the queue


@inlined
def _least_paying(tables: Tables, state: State, vehicle: int) -> int:
    """An optional stop to drop: over a limit the one that pays least, else one that does not pay; or -1."""
    long, heavy = spare_budget(tables, state) < 0, state.row[vehicle, c.FULLNESS] > 1
    routes, van, profile, worst, least = (
        state.routes,
        tables.van,
        tables.kind[vehicle, c.PROFILE],
        -1,
        math.inf,
    )
    for at in range(1, state.lengths[c.TRIAL, vehicle] - 1):
        tail, point = routes[c.TRIAL, vehicle, at - 1], routes[c.TRIAL, vehicle, at]
        if tables.link[point, c.REQUIRED] or state.mark[point, c.AWAITED]:
            continue
        head, distance, time = routes[c.TRIAL, vehicle, at + 1], tables.distance, tables.time
        saving = distance[profile, tail, point] + distance[profile, point, head]
        saving = van[vehicle, c.PER_DISTANCE] * (saving - min(distance[profile, tail, head], 1e18))
        if van[vehicle, c.PER_DUTY] + van[vehicle, c.PER_DRIVING]:
            shorter = (
                time[profile, tail, point] + time[profile, point, head] - min(time[profile, tail, head], 1e18)
            )
            saving += (van[vehicle, c.PER_DUTY] + van[vehicle, c.PER_DRIVING]) * shorter
        prize, forced = tables.stop[point, c.PRIZE], state.mark[point, c.FORCED]
        net = prize - tables.cost_weight * saving
        if long or heavy:
            relief = (saving + tables.stop[point, c.VISIT_COST]) / tables.budget if long else 0.0
            relief += tables.stop[point, c.SHARE] if heavy else 0.0
            net = (max(net, 0.0) + SLIGHT) / max(relief, SLIGHT) * (1 + uniform(state) / 2 + 9 * forced)
        elif forced or net > 0 or (saving <= SLIGHT and prize >= 0):
            continue
        if net < least:
            worst, least = point, net
    return worst


@inlined
def _trim(tables: Tables, state: State, vehicle: int, by_pay: bool) -> None:
    """Drop shipments that were not completed, and ``by_pay`` the optional stops that do not fit or pay."""
    while state.touched[vehicle]:
        if clean(tables, state, vehicle):
            continue
        measure(tables, state, vehicle, vehicle)
        worst = _least_paying(tables, state, vehicle) if by_pay else -1
        if worst < 0:
            return
        release(tables, state, worst)


@inlined
def _enqueue(tables: Tables, state: State) -> int:
    """Queue the stops that are wanted or required, with all that they must follow; return how many."""
    mark, link = state.mark, tables.link
    count, order, whim = 0, below(state, len(tables.keys) + 1), uniform(state) ** 2
    every = state.scores[c.CURRENT, c.MISSING] <= FEW_MISSING
    for turn in range(0 if link[0, c.FIRST_LEADER] < len(tables.lists) else 1, 2):
        for index in range(len(tables.stops)):
            point = tables.stops[index]
            if mark[point, c.VEHICLE] >= 0 or not is_open(tables, state, point):
                continue
            if not (mark[point, c.WANTED] or (every and link[point, c.REQUIRED])):
                continue
            if link[point, c.TARGET] >= 0:
                mark[link[point, c.TARGET], c.WANTED] = 1
            for entry in range(link[point, c.FIRST_LEADER], link[point + 1, c.FIRST_LEADER]):
                leader = tables.lists[entry]
                mark[leader, c.WANTED] = 1
                mark[leader, c.FORCED] |= (
                    mark[point, c.FORCED] | link[point, c.REQUIRED] & ~link[leader, c.REQUIRED]
                )
            if turn:
                key = (
                    tables.keys[order, point]
                    if order < len(tables.keys)
                    else 1 / state.note[link[point, c.GROUP], c.ABSENCES]
                )
                state.note[point, c.KEY] = tables.stop[point, c.RANK] + key + whim * uniform(state)
                count += 1
                mark[count, c.QUEUE], state.note[point, c.DETOUR] = point, -math.inf
    return count


@inlined
def _sort(state: State, count: int) -> None:
    mark = state.mark
    for last in range(2, count + 1):
        point, at = mark[last, c.QUEUE], last
        while at > 1 and state.note[mark[at - 1, c.QUEUE], c.KEY] > state.note[point, c.KEY]:
            mark[at, c.QUEUE], at = mark[at - 1, c.QUEUE], at - 1
        mark[at, c.QUEUE] = point


@inlined
def _consider(
    tables: Tables, state: State, point: int, turn: int, by_time: bool, blink: float, whim: float, fresh: bool
) -> int:
    """Weigh a stop, or put the best of its group into the plan if it should be there; return that or -1."""
    mark, link, stop, group = state.mark, tables.link, tables.stop, tables.link[point, c.GROUP]
    spare = math.inf if turn == WEIGH else spare_budget(tables, state)
    if blink and state.note[point, c.DETOUR] > 2 * spare:
        return -1
    chosen, vehicle, place, variant, added, least, prize = -1, -1, 0, 0, math.inf, math.inf, 0.0
    for entry in range(link[group, c.FIRST_MEMBER], link[group + 1, c.FIRST_MEMBER]):
        member = tables.lists[entry]
        if member == point or not (mark[point, c.FORCED] or uniform(state) < 10 * blink):
            mark[c.IN_HAND, c.QUEUE] = member
            found = best_place(tables, state, member, spare, by_time, blink, fresh)
            earns = stop[member, c.PRIZE] + (
                stop[link[member, c.TARGET], c.PRIZE] if link[member, c.TARGET] >= 0 else 0.0
            )
            if found[0] >= 0 and state.dial[c.RATE] * found[3] - earns < least:
                chosen, least, prize = member, state.dial[c.RATE] * found[3] - earns, earns
                vehicle, place, variant, added = found
    mark[c.IN_HAND, c.QUEUE] = -1
    if chosen < 0:
        state.note[point, c.DETOUR] = math.inf if turn == WEIGH else state.note[point, c.DETOUR]
        return -1
    gain, required = prize - tables.cost_weight * added, link[point, c.REQUIRED]
    if turn == WEIGH:  # the most gain for what it uses comes first
        use = (added + stop[chosen, c.VISIT_COST]) / tables.budget + stop[chosen, c.SHARE]
        if required:
            gain, use = (
                1.0,
                use + added / max(state.dial[c.SEEKING_HEAT if by_time else c.HEAT], SLIGHT) / 100,
            )
        merit = max(gain, 0.0) / (max(use, 0.0) + 1e-4) * (1 + whim * uniform(state))
        state.note[point, c.KEY], state.note[point, c.DETOUR] = stop[point, c.RANK] + 1 / (1 + merit), added
        return -1
    if not (required or mark[point, c.FORCED] or gain > 0 or (added <= SLIGHT and prize >= 0)):
        return -1
    splice(state, vehicle, vehicle, chosen, place, variant)
    mark[chosen, c.VEHICLE], mark[group, c.HOLDER], state.touched[vehicle] = vehicle, chosen, True
    measure(tables, state, vehicle, vehicle)
    return chosen


@inlined
def recreate(tables: Tables, state: State, careful: bool) -> None:
    """If ``careful``, no place is overlooked."""
    mark, count, blink = state.mark, _enqueue(tables, state), 0.0 if careful else BLINK
    seeking = state.scores[c.CURRENT, c.MISSING] > 0 and not careful
    by_time = seeking and tables.timed and uniform(state) < 0.9 * state.dial[c.MAKE_ROOM]
    whim, greedy = uniform(state), careful or uniform(state) < 0.7
    competing = seeking and tables.best_effort and greedy and uniform(state) < 0.5  # the cheapest go in first
    fresh = tables.fleet and not careful and uniform(state) < 0.02
    for turn in range(3):
        if turn != WEIGH:
            _sort(state, count)
        for index in range(1, count + 1 if greedy or turn != WEIGH else 0):
            point = mark[index, c.QUEUE]
            required = tables.link[point, c.REQUIRED]
            if (turn == PLACE) != bool((required and not competing) or mark[point, c.FORCED]):
                continue
            while point >= 0 and is_open(tables, state, point):  # a pickup is followed by its delivery
                point = _consider(tables, state, point, turn, by_time and required, blink, whim, fresh)
                point, fresh = tables.link[point, c.TARGET] if point >= 0 else -1, False
                if point >= 0:
                    mark[point, c.FORCED], state.note[point, c.DETOUR] = 1, -math.inf
        for vehicle in range(
            len(state.touched)
            if tables.trimming and (turn == PLACE or (turn == FILL and tables.intricate))
            else 0
        ):
            _trim(tables, state, vehicle, turn == PLACE)
        for index in range(1, count + 1 if turn == PLACE else 0):
            mark[mark[index, c.QUEUE], c.FORCED] = 0

"""The inner loop of the heuristic: takes strings of stops out of a route, and puts stops back in.

A route may lack required tasks but is never late. Insertions are tested on the quickest legs and
priced on the cheapest; the finished route then takes the cheapest legs that its slack allows.
"""

import math
from typing import NamedTuple

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.engine import inlined
from roadroute.steiner.search.windows.waiting import first_start, last_start

CURRENT, TRIAL, BEST = range(3)  # rows of State.routes, State.lengths and State.scores
MISSING, VALUE, COST = range(3)  # columns of State.scores
LONGEST_STRING = 12
BLINK = 0.02  # the chance of overlooking a place, which varies the routes


class Setting(NamedTuple):
    """An instance, with a matrix of the least times and one of the least costs."""

    quickest: Floats
    cheapest: Floats
    pair_first: Ints
    leg_time: Floats
    leg_cost: Floats
    opens: Floats
    closes: Floats
    task: Ints
    required: Bools
    leader_first: Ints  # the points that each must follow
    leader: Ints
    prize: Floats
    demand: Floats
    visit_cost: Floats
    neighbours: Ints
    budget: float
    capacity: float
    cost_weight: float


class State(NamedTuple):
    routes: Ints
    lengths: Ints
    scores: Floats
    absences: Floats  # for each task, how often it has been missing
    random: Ints
    # The rest describes the trial route.
    position: Ints  # of each point, or -1
    served: Bools  # by task
    earliest: Floats  # by position
    latest: Floats


@inlined
def _draw(state: State) -> float:
    state.random[0] = state.random[0] * 48271 % 2147483647
    fraction: float = state.random[0] / 2147483647
    return fraction


@inlined
def _first_place(setting: Setting, state: State, point: int) -> int:
    """The first position after all the point's leaders, or one past any route if a leader is absent."""
    place = 1
    for entry in range(setting.leader_first[point], setting.leader_first[point + 1]):
        position = state.position[setting.leader[entry]]
        place = max(place, position + 1 if position >= 0 else len(state.position))
    return place


@inlined
def _survey(setting: Setting, state: State) -> tuple[float, float]:
    """Time the trial route from both ends, and return the least that it spends, and its load."""
    routes, last = state.routes, state.lengths[TRIAL] - 1
    spend = load = state.earliest[0] = 0.0
    state.latest[last] = last_start(setting.opens, setting.closes, routes[TRIAL, last], math.inf)
    for at in range(1, last + 1):
        tail, head = routes[TRIAL, at - 1], routes[TRIAL, at]
        state.earliest[at] = first_start(
            setting.opens, setting.closes, head, state.earliest[at - 1] + setting.quickest[tail, head]
        )
        state.position[head], state.served[setting.task[head]] = at, True
        spend += setting.cheapest[tail, head] + setting.visit_cost[head]
        load += setting.demand[head]
        tail, head = routes[TRIAL, last - at], routes[TRIAL, last - at + 1]
        leave = state.latest[last - at + 1] - setting.quickest[tail, head]
        state.latest[last - at] = last_start(setting.opens, setting.closes, tail, leave)
    return spend, load


@inlined
def _cut(state: State, at: int) -> None:
    """Mark a string of the current route, around this position, as gone."""
    length = state.lengths[CURRENT]
    count = 1 + int(_draw(state) * min(LONGEST_STRING, length / 2))
    first = at - int(_draw(state) * count)
    for gone in range(max(first, 1), min(first + count, length - 1)):
        state.position[state.routes[CURRENT, gone]] = -1


@inlined
def _make_room(setting: Setting, state: State, point: int) -> None:
    """Cut the current route at about a time when the point is open, going by the last trial's clock."""
    at = min(state.lengths[CURRENT], state.lengths[TRIAL]) - 1
    opens = first_start(setting.opens, setting.closes, point, 0.0)
    closes = min(last_start(setting.opens, setting.closes, point, math.inf), max(opens, state.earliest[at]))
    time = opens + (closes - opens) * (1.5 * _draw(state) - 0.25)
    while at > 1 and state.earliest[at] > time:
        at -= 1
    _cut(state, at)


@inlined
def _ruin(setting: Setting, state: State, queues: Ints, turn: int) -> None:
    """The trial route is the current one less a few strings near one point, and what followed from them."""
    routes, length, size = state.routes, state.lengths[CURRENT], len(state.position)
    for point in range(size):
        state.position[point], state.served[point] = -1, False
    for at in range(length):
        state.position[routes[CURRENT, at]] = at
    centre, strings = int(_draw(state) * size), 1 + int(_draw(state) * 3)
    if _draw(state) < (0.8 if state.scores[CURRENT, MISSING] > 0 else 0.2):
        for rank in range(queues.shape[1]):
            if state.position[queues[turn, rank]] < 0:
                centre, strings = queues[turn, rank], strings - 1
                _make_room(setting, state, centre)
                break
    for rank in range(setting.neighbours.shape[1]):
        at = state.position[setting.neighbours[centre, rank]]
        if at > 0 and strings > 0:
            strings -= 1
            _cut(state, at)
    kept = 0
    for at in range(length):
        point = routes[CURRENT, at]
        if state.position[point] >= 0 and _first_place(setting, state, point) < size:
            routes[TRIAL, kept] = point
            kept += 1
        else:
            state.position[point] = -1
    state.lengths[TRIAL], state.served[0] = kept, True


@inlined
def _best_place(setting: Setting, state: State, point: int, spare: float, hurry: bool) -> tuple[int, float]:
    """Where a point adds least cost, or if in a ``hurry`` least time; 0 if it fits nowhere."""
    routes, place, least, added = state.routes, 0, math.inf, 0.0
    weight = setting.quickest if hurry else setting.cheapest
    for at in range(_first_place(setting, state, point), state.lengths[TRIAL]):
        tail, head = routes[TRIAL, at - 1], routes[TRIAL, at]
        detour = weight[tail, point] + weight[point, head] - min(weight[tail, head], 1e18)
        if detour >= least:
            continue
        start = first_start(
            setting.opens, setting.closes, point, state.earliest[at - 1] + setting.quickest[tail, point]
        )
        if start + setting.quickest[point, head] > state.latest[at] or _draw(state) < BLINK:
            continue
        cost = setting.cheapest[tail, point] + setting.cheapest[point, head] - setting.cheapest[tail, head]
        if not cost + setting.visit_cost[point] > spare:
            place, least, added = at, detour, cost
    return place, added


@inlined
def _recreate(setting: Setting, state: State, queues: Ints, turn: int) -> None:
    """Insert the absent points in the order of a queue, where they fit and pay."""
    spend, load = _survey(setting, state)
    hurry = state.scores[CURRENT, MISSING] > 0 and _draw(state) < 0.9
    generous = _draw(state) < 0.2  # a far cluster pays only once several of its stops are served
    for rank in range(queues.shape[1]):
        point = queues[turn, rank]
        if state.served[setting.task[point]] or load + setting.demand[point] > setting.capacity:
            continue
        place, added = _best_place(setting, state, point, setting.budget - spend, hurry)
        if place and (
            setting.required[point] or generous or setting.cost_weight * added <= setting.prize[point]
        ):
            for at in range(state.lengths[TRIAL], place, -1):
                state.routes[TRIAL, at] = state.routes[TRIAL, at - 1]
            state.routes[TRIAL, place] = point
            state.lengths[TRIAL] += 1
            spend, load = _survey(setting, state)


@inlined
def _score(setting: Setting, state: State) -> bool:
    """Score the trial route, and say whether it keeps to the windows and the budget."""
    time = cost = prizes = visits = missing = driving = 0.0
    for at in range(1, state.lengths[TRIAL]):
        head = state.routes[TRIAL, at]
        pair = state.routes[TRIAL, at - 1] * len(state.position) + head
        leg = setting.pair_first[pair + 1] - 1
        while leg >= setting.pair_first[pair] and time + setting.leg_time[leg] > state.latest[at]:
            leg -= 1
        if leg < setting.pair_first[pair]:
            return False
        time, cost = (
            first_start(setting.opens, setting.closes, head, time + setting.leg_time[leg]),
            cost + setting.leg_cost[leg],
        )
        driving += setting.leg_time[setting.pair_first[pair]]
        prizes, visits = prizes + setting.prize[head], visits + setting.visit_cost[head]
    for task in range(len(state.served)):
        if setting.task[task] == task and setting.required[task] and not state.served[task]:
            missing += state.absences[task]
    state.scores[TRIAL, MISSING], state.scores[TRIAL, COST] = missing, cost
    # Until every required task is in, the better route is the one that leaves more time.
    state.scores[TRIAL, VALUE] = driving if missing else setting.cost_weight * cost - prizes
    return cost + visits <= setting.budget


@inlined
def _adopt(state: State, row: int) -> None:
    state.lengths[row] = state.lengths[TRIAL]
    for at in range(state.lengths[TRIAL]):
        state.routes[row, at] = state.routes[TRIAL, at]
    for column in range(3):
        state.scores[row, column] = state.scores[TRIAL, column]


@inlined
def _excess(state: State, row: int, thrift: float) -> float:
    """How much worse the trial route is than another, when a unit of cost weighs ``thrift`` besides."""
    scores = state.scores
    if scores[TRIAL, MISSING] != scores[row, MISSING]:
        return math.inf if scores[TRIAL, MISSING] > scores[row, MISSING] else -math.inf
    excess: float = (
        scores[TRIAL, VALUE] - scores[row, VALUE] + thrift * (scores[TRIAL, COST] - scores[row, COST])
    )
    return excess


def rebuild(setting: Setting, state: State, queues: Ints, heats: Floats, thrift: float) -> None:
    """Ruin and recreate once for each row of ``queues``.

    It anneals at ``heats[0]`` while tasks are missing, and at ``heats[1]`` after.
    """
    for turn in range(len(queues)):
        _ruin(setting, state, queues, turn)
        _recreate(setting, state, queues, turn)
        if not _score(setting, state):
            continue
        if state.scores[TRIAL, MISSING] == 0 and _excess(state, BEST, 1e-9 * thrift) < 0:
            _adopt(state, BEST)
        whole = state.scores[TRIAL, MISSING] == 0
        if _excess(state, CURRENT, thrift * whole) <= -heats[int(whole)] * math.log(_draw(state)):
            _adopt(state, CURRENT)

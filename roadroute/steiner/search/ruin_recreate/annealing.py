"""The inner loop: ruin and recreate, with worse plans accepted as in simulated annealing."""

import math

from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.recreate import recreate
from roadroute.steiner.search.ruin_recreate.routes import clean, measure
from roadroute.steiner.search.ruin_recreate.ruin import ruin
from roadroute.steiner.search.ruin_recreate.state import State, Tables, spare_budget, uniform


@inlined
def _score(tables: Tables, state: State, count_absences: bool) -> bool:
    """Score the trial plan, and say whether it keeps to the rules."""
    row, scores, link = state.row, state.scores, tables.link
    cost = prizes = busy = served = speeding = penalty = longest = lost = missing = sought = fullness = 0.0
    for vehicle in range(len(state.touched)):
        cost, speeding = cost + row[vehicle, c.TOTAL], speeding + row[vehicle, c.SPEEDING]
        prizes, served = prizes + row[vehicle, c.PRIZES], served + row[vehicle, c.STOPS]
        busy, penalty = busy + row[vehicle, c.BUSY], penalty + row[vehicle, c.PENALTY]
        fullness = max(fullness, row[vehicle, c.FULLNESS])
        if tables.balance != c.NO_BALANCE:
            longest = max(longest, row[vehicle, c.DUTY if tables.balance == c.BY_HOURS else c.STOPS])
    for index in range(len(tables.stops) if served < len(tables.stops) else 0):
        point = tables.stops[index]
        group = link[point, c.GROUP]
        if link[point, c.REQUIRED] and tables.lists[link[group, c.FIRST_MEMBER]] == point:
            holder = state.mark[group, c.HOLDER]  # the first member has the highest priority
            short = tables.stop[point, c.PRIORITY] - (tables.stop[holder, c.PRIORITY] if holder >= 0 else 0.0)
            state.note[group, c.ABSENCES] += count_absences and holder < 0
            lost, missing = lost + short, missing + (holder < 0)
            sought += short * tables.stop[point, c.WEIGHT] + (holder < 0) * state.note[group, c.ABSENCES]
    value = tables.cost_weight * (cost + speeding) - prizes if cost < math.inf else math.inf
    scores[c.TRIAL, c.LOST], scores[c.TRIAL, c.MISSING], scores[c.TRIAL, c.LONGEST] = lost, missing, longest
    scores[c.TRIAL, c.VALUE], scores[c.TRIAL, c.COST], scores[c.TRIAL, c.SERVED] = (
        value,
        cost + speeding,
        served,
    )
    scores[c.TRIAL, c.SOUGHT] = sought
    # Until every required stop is in, the better plan is the one that leaves more time, or more budget.
    if missing and state.dial[c.MAKE_ROOM]:
        scores[c.TRIAL, c.ENERGY] = busy if tables.timed else cost
    else:
        scores[c.TRIAL, c.ENERGY] = state.dial[c.RATE] * (cost + speeding + penalty) - prizes
    return cost < math.inf and fullness <= 1 and spare_budget(tables, state) >= speeding


@inlined
def _is_best(state: State) -> bool:
    for column in range(c.SERVED):
        trial, best = state.scores[c.TRIAL, column], state.scores[c.BEST, column]
        if abs(trial - best) > 1e-12 * abs(trial):
            return bool(trial < best)
    return bool(state.scores[c.TRIAL, c.SERVED] > state.scores[c.BEST, c.SERVED])


@inlined
def _is_accepted(state: State) -> bool:
    scores, luck = state.scores, -math.log(uniform(state))
    dropped = scores[c.TRIAL, c.SOUGHT] - scores[c.CURRENT, c.SOUGHT]
    if dropped:
        return bool(dropped * state.dial[c.DROP_PRICE] < luck)
    seeking = scores[c.TRIAL, c.MISSING] > 0 and state.dial[c.MAKE_ROOM] > 0
    heat = state.dial[c.SEEKING_HEAT if seeking else c.HEAT]
    return bool(scores[c.TRIAL, c.ENERGY] - scores[c.CURRENT, c.ENERGY] <= heat * luck)


@inlined
def _copy(state: State, source: int, target: int) -> None:
    for vehicle in range(len(state.touched)):
        if state.touched[vehicle] or target == c.BEST:
            state.lengths[target, vehicle] = state.lengths[source, vehicle]
            for at in range(state.lengths[source, vehicle]):
                state.routes[target, vehicle, at] = state.routes[source, vehicle, at]
    for column in range(state.scores.shape[1]):
        state.scores[target, column] = state.scores[source, column]


@inlined
def _restore(tables: Tables, state: State) -> None:
    """Make the trial plan the current one again, but for measuring its routes."""
    mark = state.mark
    for point in range(len(mark)):
        mark[point, c.WANTED] = mark[point, c.FORCED] = 0
        if mark[point, c.VEHICLE] >= 0 and state.touched[mark[point, c.VEHICLE]]:
            mark[point, c.VEHICLE] = mark[tables.link[point, c.GROUP], c.HOLDER] = -1
    _copy(state, c.CURRENT, c.TRIAL)
    for vehicle in range(len(state.touched)):
        for at in range(1, state.lengths[c.TRIAL, vehicle] - 1 if state.touched[vehicle] else 0):
            point = state.routes[c.TRIAL, vehicle, at]
            if not tables.link[point, c.DEPOT]:
                mark[point, c.VEHICLE], mark[tables.link[point, c.GROUP], c.HOLDER] = vehicle, point


def anneal(tables: Tables, state: State, turns: int, draft: bool) -> None:
    """Score the current plan anew, repairing it first if it is a ``draft``, and take so many turns."""
    accepted = False
    for turn in range(turns + 1):
        for vehicle in range(len(state.touched)):
            state.touched[vehicle] = not turn or (state.touched[vehicle] and not accepted)
        _restore(tables, state)
        for phase in range(2 if turn else 1):  # a loop, as every call is compiled in place
            if phase:
                ruin(tables, state)
            for vehicle in range(len(state.touched)):
                if state.touched[vehicle]:
                    while (phase or not turn) and clean(tables, state, vehicle):
                        pass
                    measure(tables, state, vehicle, vehicle)
                    state.touched[vehicle] = phase > 0 or not turn
        for point in range(len(state.mark) if draft and not turn else 0):
            state.mark[point, c.WANTED] = 1
        if turn or draft:
            recreate(tables, state, not turn)
        feasible = _score(tables, state, not turn and state.dial[c.COUNT_ABSENCES] > 0)
        if feasible and _is_best(state):
            _copy(state, c.TRIAL, c.BEST)
        if not feasible:
            state.scores[c.TRIAL, c.SOUGHT] = 1e18
        accepted = not turn or (feasible and _is_accepted(state))
        if accepted:
            _copy(state, c.TRIAL, c.CURRENT)

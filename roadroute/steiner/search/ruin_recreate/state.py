"""An instance and a changing plan as flat arrays, and the smallest steps on them."""

from typing import NamedTuple

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.ruin_recreate import columns as c


class Tables(NamedTuple):
    """What does not change. ``columns`` names the last axis of each array."""

    distance: Floats  # [profile, tail, head]. Insertions are priced on these,
    time: Floats  # and tested on these, which may belong to another leg:
    cheap_time: Floats
    quick_distance: Floats
    delay: Floats  # under traffic, which leaves only one leg
    starts: Floats  # of the levels of congestion; none without traffic
    levels: Floats
    place: Ints  # [profile, point]: the node
    opens: Floats
    closes: Floats
    stop: Floats
    link: Ints
    amount: Floats
    lists: Ints  # the members of each group, and then the points that each must follow
    stops: Ints  # that are alive
    near: Ints  # for each point, itself and the nearest others
    keys: Floats  # a row for each order of insertion
    van: Floats
    kind: Ints
    capacity: Floats  # [vehicle, unit]
    allowed: Bools  # [kind, point]
    rest: Floats
    past: Floats
    budget: float
    cost_weight: float
    late_cost: float  # infinite for hard windows
    balance: int
    fleet: bool
    timed: bool
    two_legs: bool  # the cheapest leg and the quickest are not always the same
    varying: bool  # a load can rise on the way
    intricate: bool  # an insertion's estimate can be wrong, so the best few are tried out
    best_effort: bool
    trimming: bool  # stops may have to be dropped after others were put in
    detailed: bool
    detail: Floats  # [profile, column, tail, head]
    halt: Floats  # this and the next are ``Instance.halts``
    halt_windows: Floats


class State(NamedTuple):
    """Routes may lack required stops. There is a spare route after the vehicles', for trying things out."""

    routes: Ints  # [plan, vehicle, position], with the start, reloads and the end
    lengths: Ints
    scores: Floats
    random: Ints
    dial: Floats
    # The rest describes the trial plan.
    mark: Ints
    note: Floats
    row: Floats
    slot: Floats
    cargo: Floats
    touched: Bools  # the vehicle's route is not that of the current plan
    nearby: Bools  # it passes near the stop that is being placed
    option: Floats
    driven: Floats  # since the last break, for each of its rules


@inlined
def uniform(state: State) -> float:
    """A random number in (0, 1), from the state's own generator (Park and Miller)."""
    state.random[0] = state.random[0] * 48271 % 2147483647
    return float(state.random[0]) / 2147483647


@inlined
def below(state: State, limit: float) -> int:
    return int(uniform(state) * limit)


@inlined
def past_calls(tables: Tables, vehicle: int) -> int:
    """The last position of a route that cannot change."""
    return int(tables.past[tables.kind[vehicle, c.KIND], c.CALLS])


@inlined
def is_open(tables: Tables, state: State, point: int) -> bool:
    """Whether no stop of the point's group is served."""
    return bool(state.mark[tables.link[point, c.GROUP], c.HOLDER] < 0)


@inlined
def release(tables: Tables, state: State, point: int) -> None:
    """Mark a stop as no longer served. It leaves its route when that is cleaned."""
    if state.mark[point, c.VEHICLE] >= 0:
        state.touched[state.mark[point, c.VEHICLE]], state.mark[point, c.WANTED] = True, 1
        state.mark[point, c.VEHICLE] = state.mark[tables.link[point, c.GROUP], c.HOLDER] = -1


@inlined
def splice(state: State, source: int, target: int, point: int, place: int, variant: int) -> None:
    """Make one trial route that of another, with a stop and perhaps a reload put in at a place."""
    routes, length, gap = state.routes, state.lengths[c.TRIAL, source], 1 + (variant != c.PLAIN)
    for at in range(length - 1, place - 1, -1):
        routes[c.TRIAL, target, at + gap] = routes[c.TRIAL, source, at]
    for at in range(place if source != target else 0):
        routes[c.TRIAL, target, at] = routes[c.TRIAL, source, at]
    routes[c.TRIAL, target, place] = routes[c.TRIAL, target, place + gap - 1] = routes[c.TRIAL, source, 0]
    routes[c.TRIAL, target, place + (variant == c.RELOAD_BEFORE)] = point
    state.lengths[c.TRIAL, target] = length + gap


@inlined
def spare_budget(tables: Tables, state: State) -> float:
    spare = tables.budget
    for vehicle in range(len(state.touched) if spare < 1e300 else 0):
        spare -= state.row[vehicle, c.SPEND]
    return spare


@inlined
def imbalance(tables: Tables, state: State, duty: float, stops: float) -> float:
    """What a route is charged for being longer than the balance aims at."""
    if tables.balance == c.NO_BALANCE:
        return 0.0
    aim = state.dial[c.AIM]
    excess = max(0.0, (duty if tables.balance == c.BY_HOURS else stops) - aim)
    return float(state.dial[c.PRESSURE] * excess * (1 + 10 * excess / (aim + 1e-9)))

"""Taking strings of neighbouring stops out of a plan (Christiaens and Vanden Berghe 2020)."""

from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.routes import window
from roadroute.steiner.search.ruin_recreate.state import (
    State,
    Tables,
    below,
    is_open,
    past_calls,
    release,
    uniform,
)

LONGEST_STRING = 10
NEARBY = 24  # of the stops left out around the centre, so many are tried
HANDOVER = 0.05  # the chance, in a mixed fleet, that two vehicles exchange their routes


@inlined
def _cut(tables: Tables, state: State, vehicle: int, at: int) -> None:
    """Release a string around this position, at times but for a stretch in its middle."""
    stops = state.lengths[c.TRIAL, vehicle] - 2
    count = 1 + below(state, min(LONGEST_STRING * (3 if uniform(state) < 0.05 else 1), stops))
    spared = below(state, min(stops - count, count) + 1) if uniform(state) < 0.3 else 0
    first = max(1, min(at - below(state, count + spared), stops + 1 - count - spared))
    gap, barred = first + below(state, count), uniform(state) < 0.3
    for place in range(first, min(first + count + spared, stops + 1)):
        point = state.routes[c.TRIAL, vehicle, place]
        if gap < place <= gap + spared or point < 0 or place <= past_calls(tables, vehicle):
            continue
        if not tables.link[point, c.DEPOT]:
            release(tables, state, point)
            state.mark[point, c.WANTED] = tables.link[point, c.REQUIRED] | (not barred)
        elif barred:
            state.routes[c.TRIAL, vehicle, place], state.touched[vehicle] = -1, True


@inlined
def _make_room(tables: Tables, state: State, point: int) -> None:
    """Cut a route at about a time when the point is open."""
    vehicle = below(state, len(state.touched))
    at = state.lengths[c.TRIAL, vehicle] - 1
    finish = min(state.slot[vehicle, at, c.EARLIEST], 1e18)
    opens, closes = window(tables, point, finish * uniform(state))
    time = opens + (min(closes, max(opens, finish)) - opens) * (1.5 * uniform(state) - 0.25)
    while at > 1 and state.slot[vehicle, at, c.EARLIEST] > time:
        at -= 1
    _cut(tables, state, vehicle, at)


@inlined
def _swap_tails(state: State, one: int, first: int, other: int, second: int) -> None:
    """Two vehicles exchange what they serve from these positions on."""
    routes, lengths, spare = state.routes, state.lengths, len(state.touched)
    for source, begin, target, place in (
        (one, first, spare, 1),
        (other, second, one, first),
        (spare, 1, other, second),
    ):
        count, end = (
            lengths[c.TRIAL, source] - 1 - begin,
            routes[c.TRIAL, target, lengths[c.TRIAL, target] - 1],
        )
        for step in range(count):
            point = routes[c.TRIAL, target, place + step] = routes[c.TRIAL, source, begin + step]
            if point >= 0 and state.mark[point, c.VEHICLE] == source:
                state.mark[point, c.VEHICLE] = target
        routes[c.TRIAL, target, place + count], lengths[c.TRIAL, target] = end, place + count + 1
    state.touched[one] = state.touched[other] = True


@inlined
def ruin(tables: Tables, state: State) -> None:
    """Release a few strings near one point, and ask for the stops around it that are left out."""
    mark, count, seeking = state.mark, len(tables.stops), state.scores[c.CURRENT, c.MISSING] > 0
    centre, strings = tables.stops[below(state, count)], 1 + below(state, 3)
    for _ in range(4 * count if seeking and uniform(state) < 0.2 + 0.6 * state.dial[c.MAKE_ROOM] else 0):
        point = tables.stops[below(state, count)]
        if tables.link[point, c.REQUIRED] and is_open(tables, state, point):
            centre = point
            break
    absent = is_open(tables, state, centre)
    if absent and tables.timed and (len(state.touched) == 1 or uniform(state) < 0.5):
        strings -= 1
        _make_room(tables, state, centre)
    # A far cluster pays only once several of its stops are served.
    forcing = 1 + below(state, 12) if absent and not seeking and uniform(state) < 0.8 else 0
    strings *= not forcing or uniform(state) < 0.4
    one, first, swapping = -1, 0, tables.fleet and uniform(state) < 0.1
    for rank in range(tables.near.shape[1]):
        point = tables.near[centre, rank]
        vehicle, at = mark[point, c.VEHICLE], mark[point, c.POSITION]
        if vehicle < 0 and rank < NEARBY:
            mark[point, c.WANTED] |= tables.link[point, c.REQUIRED] | (
                not tables.fleet or uniform(state) < 0.9
            )
            mark[point, c.FORCED] = int(rank < forcing)
        elif (
            vehicle >= 0
            and strings > 0
            and not (tables.fleet and state.touched[vehicle] and uniform(state) < 0.9)
        ):
            _cut(tables, state, vehicle, at)
            strings -= 1
            swapping &= at > past_calls(tables, vehicle)
            if swapping and 0 <= one != vehicle:
                _swap_tails(state, one, first, vehicle, at)
                strings = 0
            one, first = vehicle, at
    # No string moves a whole route to a vehicle that suits it better.
    vehicles = len(state.touched)
    if one >= 0 and tables.kind[0, c.KIND] != tables.kind[vehicles - 1, c.KIND] and uniform(state) < HANDOVER:
        other = below(state, vehicles)
        under_way = past_calls(tables, one) + past_calls(tables, other) > 0
        if tables.kind[other, c.KIND] != tables.kind[one, c.KIND] and not under_way:
            _swap_tails(state, one, 1, other, 1)
    for _ in range(NEARBY // 2):
        mark[tables.stops[below(state, count)], c.WANTED] = 1

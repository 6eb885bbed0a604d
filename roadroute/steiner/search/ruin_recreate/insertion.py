"""Where a stop fits best: an estimate in constant time for each place, and a trial of the best few."""

import math

from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.routes import jam, measure, window
from roadroute.steiner.search.ruin_recreate.state import State, Tables, imbalance, past_calls, splice, uniform

FEW_VEHICLES = 6  # among more, those that pass near a stop are tried first


@inlined
def _has_room(
    tables: Tables, state: State, row: int, vehicle: int, point: int, at: int, variant: int
) -> bool:
    """Whether the load may allow a stop after position ``at``."""
    fits = True
    for unit in range(tables.amount.shape[1]):
        aboard, limit = state.cargo[row, at, unit, c.ABOARD], tables.capacity[vehicle, unit]
        before = state.cargo[row, at, unit, c.MOST_BEFORE] if tables.varying else aboard
        if variant != c.PLAIN:
            before = before - aboard if variant == c.RELOAD_AFTER else 0.0
        fits &= before + tables.amount[point, unit, c.DELIVERY] <= limit
        if tables.varying and variant == c.PLAIN:
            fits &= (
                state.cargo[row, at, unit, c.MOST_AFTER] + tables.amount[point, unit, c.COLLECTION] <= limit
            )
            fits &= aboard + abs(tables.amount[point, unit, c.GAIN]) <= limit
    return fits


@inlined
def _delay(
    tables: Tables,
    state: State,
    row: int,
    vehicle: int,
    point: int,
    at: int,
    into: float,
    onward: float,
    lead: float,
) -> tuple[float, float]:
    """The duty without breaks, and the lateness, of a route with a stop put in before position ``at``.

    ``into`` and ``onward`` are the times to and from the stop, and ``lead`` that from the depot to it.
    """
    slot, ready = state.slot, tables.stop[point, c.READY]
    arrive = max(slot[row, at - 1, c.EARLIEST] + into, ready + lead)
    opens, closes = window(tables, point, arrive)
    start, elapsed = max(arrive, opens), slot[row, at - 1, c.ELAPSED] + into
    late = max(0.0, start - closes) + max(0.0, start + onward - slot[row, at, c.LATEST])
    leave = min(max(closes, start), max(slot[row, at, c.LATEST] - onward, start)) - elapsed
    if tables.van[vehicle, c.DEPART_BY] > -math.inf or ready == -math.inf:
        leave = min(leave, slot[row, at - 1, c.LAST_LEAVE])
    rest = onward + slot[row, state.lengths[c.TRIAL, row] - 1, c.ELAPSED] - slot[row, at, c.ELAPSED]
    return max(elapsed + rest, max(start + rest, slot[row, at, c.FORCED_END]) - leave), late


@inlined
def _too_far(
    tables: Tables, state: State, row: int, vehicle: int, tail: int, point: int, head: int, longer: float
) -> bool:
    """Whether a stop between two others exceeds a limit on the detail, or leaves no time for the halts."""
    profile, detail = tables.kind[vehicle, c.PROFILE], tables.detail
    over = state.row[row, c.BUSY] + longer > tables.van[vehicle, c.MAX_BUSY]
    for column in range(c.STAY):
        detour = detail[profile, column, tail, point] + detail[profile, column, point, head]
        detour -= detail[profile, column, tail, head] if state.row[row, c.STOPS] else 0.0
        over |= state.row[row, c.DRIVEN + column] + detour > tables.van[vehicle, c.MAX_DRIVING + column]
    return bool(over)


@inlined
def _keep(state: State, which: int, room: int, estimate: float, row: int, at: int, variant: int) -> None:
    """Put a place into a short list that is sorted by estimate."""
    option, rank = state.option, room - 1
    while rank and option[which, rank - 1, c.ESTIMATE] > estimate:
        for column in range(4):
            option[which, rank, column] = option[which, rank - 1, column]
        rank -= 1
    option[which, rank, c.ESTIMATE], option[which, rank, c.ROW] = estimate, float(row)
    option[which, rank, c.PLACE], option[which, rank, c.VARIANT] = float(at), float(variant)


@inlined
def _scan(
    tables: Tables,
    state: State,
    row: int,
    vehicle: int,
    point: int,
    first: int,
    spare: float,
    by_time: bool,
    blink: float,
) -> None:
    """List the places of a route from ``first`` on, by the cost that they add, or else ``by_time``."""
    routes, van, slot, length = state.routes, tables.van, state.slot, state.lengths[c.TRIAL, row]
    which, profile, depot = int(row != vehicle), tables.kind[vehicle, c.PROFILE], routes[c.TRIAL, row, 0]
    room = state.option.shape[1] if tables.intricate and not which else 1
    stops, unused = state.row[row, c.STOPS] + 1, tables.fleet and length == 2
    free = state.mark[point, c.FORCED] and not tables.intricate  # of the load and the budget
    if stops > van[vehicle, c.MAX_STOPS] or not tables.allowed[tables.kind[vehicle, c.KIND], point]:
        return
    if not (tables.varying or free or _has_room(tables, state, row, vehicle, point, 0, c.PLAIN)):
        return
    distances, times, reload = tables.distance, tables.time, van[vehicle, c.RELOAD]
    duty, per_duty = min(state.row[row, c.PLAIN_DUTY], 1e18), van[vehicle, c.PER_DUTY]
    waiting, penalty = duty - min(state.row[row, c.BUSY], duty), imbalance(tables, state, duty, stops - 1)
    kept, past, beyond = tables.link[point, c.KEPT], past_calls(tables, vehicle), length
    first = max(first, past + 1)
    for at in range(length - 2 if kept else 0, 0, -1):
        other = tables.link[routes[c.TRIAL, row, at], c.KEPT]
        if other > kept:
            beyond = at + 1
        elif other:
            first = max(first, at + 1)
    fetched = tables.stop[point, c.READY] > tables.past[tables.kind[vehicle, c.KIND], c.LOADED]
    fetched |= tables.past[tables.kind[vehicle, c.KIND], c.RETURNING] > 0
    for variant in range(3 if reload >= 0 else 1):
        for at in range(first, beyond):
            if fetched and variant != c.RELOAD_BEFORE and slot[row, at - 1, c.TRIP] <= past:
                continue
            tail, head = routes[c.TRIAL, row, at - 1], routes[c.TRIAL, row, at]
            if variant and tables.link[head if variant == c.RELOAD_AFTER else tail, c.DEPOT]:
                continue
            before, after = (
                depot if variant == c.RELOAD_BEFORE else tail,
                depot if variant == c.RELOAD_AFTER else head,
            )
            detour = distances[profile, before, point] + distances[profile, point, after]
            into = onward = longer = 0.0
            if tables.timed:
                into, onward = times[profile, before, point], times[profile, point, after]
                onward += reload if at < length - 1 and tables.link[head, c.DEPOT] else 0.0
            if variant == c.RELOAD_BEFORE:
                detour, into = (
                    detour + distances[profile, tail, depot],
                    into + times[profile, tail, depot] + reload,
                )
            elif variant == c.RELOAD_AFTER:
                detour, onward = (
                    detour + distances[profile, depot, head],
                    onward + times[profile, depot, head] + reload,
                )
            if not detour <= van[vehicle, c.MAX_DISTANCE] + 1e18:
                continue
            detour -= 0.0 if unused else min(distances[profile, tail, head], 1e18)
            added = van[vehicle, c.PER_DISTANCE] * detour + (van[vehicle, c.FIXED_COST] if unused else 0.0)
            if tables.timed:
                longer = into + onward + (0.0 if unused else slot[row, at, c.JAM])
                longer -= (
                    0.0 if unused else min(1e18, slot[row, at, c.ELAPSED] - slot[row, at - 1, c.ELAPSED])
                )
                added += van[vehicle, c.PER_DRIVING] * (longer - tables.stop[point, c.SERVICE])
            worst = state.option[which, room - 1, c.ESTIMATE]
            if (longer if by_time else added + per_duty * max(longer - waiting, min(longer, 0.0))) >= worst:
                continue
            if tables.detailed and _too_far(tables, state, row, vehicle, tail, point, head, longer):
                continue
            new_duty = 0.0
            if len(tables.levels):
                arrive, service = slot[row, at - 1, c.EARLIEST] + into, tables.stop[before, c.SERVICE]
                into += jam(tables, profile, before, point, arrive - times[profile, before, point] + service)
                arrive = slot[row, at - 1, c.EARLIEST] + into
                leave = max(arrive, window(tables, point, arrive)[0]) + tables.stop[point, c.SERVICE]
                onward += jam(tables, profile, point, after, leave)
            if tables.timed:
                lead = times[profile, depot, point]
                if variant != c.RELOAD_BEFORE:
                    lead = (
                        into
                        + slot[row, at - 1, c.ELAPSED]
                        - slot[row, int(slot[row, at - 1, c.TRIP]), c.ELAPSED]
                    )
                new_duty, late = _delay(tables, state, row, vehicle, point, at, into, onward, lead)
                if not new_duty <= van[vehicle, c.MAX_DUTY] or (late > 0 and tables.late_cost == math.inf):
                    continue
                added += per_duty * (new_duty - duty) + (tables.late_cost * late if late else 0.0)
            if state.row[row, c.DISTANCE] + detour > van[vehicle, c.MAX_DISTANCE] and detour > -1e17:
                continue
            if tables.varying and not _has_room(tables, state, row, vehicle, point, at - 1, variant):
                continue
            estimate = longer if by_time else added + imbalance(tables, state, new_duty, stops) - penalty
            affordable = free or added + tables.stop[point, c.VISIT_COST] <= spare
            if estimate < worst and affordable and uniform(state) >= blink:
                _keep(state, which, room, estimate, row, at, variant)


@inlined
def _first_place(tables: Tables, state: State, point: int, vehicle: int, ignored: int) -> int:
    """The first position behind all that a stop must follow, but for one; past any route if one is absent."""
    first = 1
    for entry in range(tables.link[point, c.FIRST_LEADER], tables.link[point + 1, c.FIRST_LEADER]):
        leader = tables.lists[entry]
        if leader != ignored:
            present = state.mark[leader, c.VEHICLE] == vehicle
            first = max(first, state.mark[leader, c.POSITION] + 1 if present else state.routes.shape[2])
    return first


@inlined
def _try_out(tables: Tables, state: State, point: int, spare: float, by_time: bool) -> tuple[int, float]:
    """The best of the places listed, or -1, and its true price. A pickup's includes that of its delivery."""
    option, row, spare_row, target = state.option, state.row, len(state.touched), tables.link[point, c.TARGET]
    best, least = -1, math.inf
    for rank in range(option.shape[1]):
        if option[0, rank, c.ESTIMATE] >= least - 1e-9 * abs(min(least, 1e18)):
            break
        vehicle, place, variant = (
            int(option[0, rank, c.ROW]),
            int(option[0, rank, c.PLACE]),
            int(option[0, rank, c.VARIANT]),
        )
        splice(state, vehicle, spare_row, point, place, variant)
        measure(tables, state, spare_row, vehicle)
        affordable = row[spare_row, c.SPEND] - row[vehicle, c.SPEND] <= spare
        if row[spare_row, c.TOTAL] == math.inf or row[spare_row, c.FULLNESS] > 1 or not affordable:
            continue
        added = row[spare_row, c.TOTAL] - min(row[vehicle, c.TOTAL], 1e18)
        added = (
            option[0, rank, c.ESTIMATE]
            if by_time
            else added + row[spare_row, c.PENALTY] - row[vehicle, c.PENALTY]
        )
        first = _first_place(tables, state, target, vehicle, point) if target >= 0 else state.routes.shape[2]
        if first < state.routes.shape[2]:
            option[1, 0, c.ESTIMATE] = math.inf
            _scan(
                tables,
                state,
                spare_row,
                vehicle,
                target,
                max(first, place + 1 + (variant == c.RELOAD_BEFORE)),
                spare,
                by_time,
                0.0,
            )
            added += option[1, 0, c.ESTIMATE]
        if added < least:
            best, least = rank, added
    return best, least


@inlined
def best_place(
    tables: Tables, state: State, point: int, spare: float, by_time: bool, blink: float, fresh: bool
) -> tuple[int, int, int, float]:
    """The vehicle, or -1, the position, the variant and the price. ``fresh`` tries unused vehicles first."""
    option, vehicles, lengths = state.option, len(state.touched), state.lengths
    for vehicle in range(vehicles):
        state.nearby[vehicle] = lengths[c.TRIAL, vehicle] == 2 or (vehicles <= FEW_VEHICLES and not fresh)
    for rank in range(tables.near.shape[1] if vehicles > FEW_VEHICLES and not fresh else 0):
        if state.mark[tables.near[point, rank], c.VEHICLE] >= 0:
            state.nearby[state.mark[tables.near[point, rank], c.VEHICLE]] = True
    for sweep in range(2):
        for rank in range(option.shape[1] if tables.intricate else 1):
            option[0, rank, c.ESTIMATE] = math.inf
        for vehicle in range(vehicles):
            idle = lengths[c.TRIAL, vehicle] == 2 and tables.kind[vehicle, c.TWIN]
            if state.nearby[vehicle] != bool(sweep) and not (idle and lengths[c.TRIAL, vehicle - 1] == 2):
                first = _first_place(tables, state, point, vehicle, -1)
                _scan(tables, state, vehicle, vehicle, point, first, spare, by_time, blink)
        best, added = 0, option[0, 0, c.ESTIMATE]
        if tables.intricate:
            best, added = _try_out(tables, state, point, spare, by_time)
        if added < math.inf:
            return (
                int(option[0, best, c.ROW]),
                int(option[0, best, c.PLACE]),
                int(option[0, best, c.VARIANT]),
                added,
            )
    return -1, 0, 0, math.inf

"""Timing, loading and pricing one trial route.

Departures follow Savelsbergh (1992): a route that leaves at x is at a position at the later of x plus the
time elapsed and its earliest time there. Breaks are placed greedily; the schedule may place them better.
"""

import math

from roadroute.steiner.congestion import one_leg, one_leg_until
from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.halts import drive_leg
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.state import State, Tables, imbalance, past_calls, release
from roadroute.steiner.search.waiting import first_start, last_start


@inlined
def window(tables: Tables, point: int, arrive: float) -> tuple[float, float]:
    """The first window that is not missed, or else the last."""
    opens = closes = -math.inf
    for number in range(tables.opens.shape[1]):
        if closes < arrive and tables.closes[point, number] > closes:
            opens, closes = tables.opens[point, number], tables.closes[point, number]
    return opens, closes


@inlined
def driving(tables: Tables, profile: int, tail: int, head: int) -> float:
    moved = tables.place[profile, tail] != tables.place[profile, head]
    standing = tables.stop[tail, c.SERVICE] + (tables.stop[head, c.SETUP] if moved else 0.0)
    return float(tables.time[profile, tail, head] - standing)


@inlined
def jam(tables: Tables, profile: int, tail: int, head: int, leave: float) -> float:
    """What traffic adds to a leg that is driven from this time on. At night it is negative."""
    if not len(tables.levels) or tables.time[profile, tail, head] == math.inf:
        return 0.0
    usual = driving(tables, profile, tail, head)
    return one_leg(tables.starts, tables.levels, usual, tables.delay[profile, tail, head], leave) - usual


@inlined
def _jam_until(tables: Tables, profile: int, tail: int, head: int, parked: float) -> float:
    usual, delay = driving(tables, profile, tail, head), tables.delay[profile, tail, head]
    arrive = parked - (tables.time[profile, tail, head] - usual - tables.stop[tail, c.SERVICE])
    return one_leg_until(tables.starts, tables.levels, usual, delay, arrive) - usual


@inlined
def clean(tables: Tables, state: State, vehicle: int) -> bool:
    """Close the gaps in a trial route, and drop the stops that cannot stay. Says whether it dropped any."""
    routes, mark, link, last = state.routes, state.mark, tables.link, state.lengths[c.TRIAL, vehicle] - 1
    kept, tail, clock, dropped = 1, routes[c.TRIAL, vehicle, 0], tables.van[vehicle, c.DEPART], False
    profile, trip = tables.kind[vehicle, c.PROFILE], 0
    for at in range(1, last):
        point = routes[c.TRIAL, vehicle, at]
        start = clock + tables.time[profile, tail, point] if point >= 0 else 0.0
        start += (
            jam(tables, profile, tail, point, clock + tables.stop[tail, c.SERVICE]) if point >= 0 else 0.0
        )
        if point < 0 or link[point, c.DEPOT]:  # a reload, or where one was
            fits = point >= 0 and not link[tail, c.DEPOT] and tables.van[vehicle, c.RELOAD] >= 0
            point, trip = routes[c.TRIAL, vehicle, 0], kept if fits else trip
        else:
            if tables.late_cost == math.inf:
                start = first_start(tables.opens, tables.closes, point, start)
            fits = start < math.inf and mark[point, c.VEHICLE] == vehicle
            fits &= tables.allowed[tables.kind[vehicle, c.KIND], point]
            fits &= link[point, c.TARGET] < 0 or mark[link[point, c.TARGET], c.VEHICLE] == vehicle
            for unit in range(tables.amount.shape[1] if fits and tables.varying else 0):
                load = tables.amount[point, unit, c.DELIVERY]
                load += state.cargo[vehicle, kept - 1, unit, c.ABOARD] if kept - 1 > trip else 0.0
                state.cargo[vehicle, kept, unit, c.ABOARD] = load
                fits &= load <= tables.capacity[vehicle, unit]
            for entry in range(link[point, c.FIRST_LEADER], link[point + 1, c.FIRST_LEADER]):
                leader = tables.lists[entry]
                place = mark[leader, c.POSITION]
                fits &= place < kept and routes[c.TRIAL, vehicle, place] == leader
                mark[leader, c.AWAITED] |= int(fits)
            if not fits and mark[point, c.VEHICLE] == vehicle:
                release(tables, state, point)
                dropped = True
        if fits:
            routes[c.TRIAL, vehicle, kept], mark[point, c.POSITION], mark[point, c.AWAITED] = point, kept, 0
            kept, tail, clock = kept + 1, point, start
    if kept > 1 and link[tail, c.DEPOT]:
        kept -= 1
    routes[c.TRIAL, vehicle, kept], state.lengths[c.TRIAL, vehicle] = routes[c.TRIAL, vehicle, last], kept + 1
    return dropped


@inlined
def _load(tables: Tables, state: State, row: int, vehicle: int) -> float:
    """Fill in a route's cargo, and return the largest share of a capacity that it takes."""
    routes, cargo, amount, last = state.routes, state.cargo, tables.amount, state.lengths[c.TRIAL, row] - 1
    fullness = 0.0
    for unit in range(amount.shape[1]):
        coming = most = 0.0
        for at in range(last - 1, -1, -1):
            point = routes[c.TRIAL, row, at]
            cargo[row, at, unit, c.ABOARD] = coming
            coming = 0.0 if tables.link[point, c.DEPOT] else coming + amount[point, unit, c.DELIVERY]
        peak, gained, collected = cargo[row, 0, unit, c.ABOARD], 0.0, 0.0
        for at in range(last if tables.varying else 0):
            point = routes[c.TRIAL, row, at]
            if tables.link[point, c.DEPOT]:
                most, collected = 0.0, collected * (1 - tables.kind[vehicle, c.UNLOADS])
            collected += amount[point, unit, c.COLLECTION]
            gained += amount[point, unit, c.GAIN]
            cargo[row, at, unit, c.ABOARD] += collected + gained
            target = tables.link[point, c.TARGET]
            most = max(most, cargo[row, at, unit, c.ABOARD])
            cargo[row, at, unit, c.MOST_BEFORE], peak = most, max(peak, most)
            if target >= 0 and state.mark[target, c.VEHICLE] < 0 and target != state.mark[c.IN_HAND, c.QUEUE]:
                gained -= max(amount[point, unit, c.GAIN], 0.0)  # its delivery is yet to be placed
        most = 0.0
        for at in range(last - 1 if tables.varying else -1, -1, -1):
            cargo[row, at, unit, c.MOST_AFTER] = most = max(most, cargo[row, at, unit, c.ABOARD])
            if tables.link[routes[c.TRIAL, row, at], c.DEPOT] and tables.kind[vehicle, c.UNLOADS]:
                most = 0.0
        fullness = max(fullness, peak / tables.capacity[vehicle, unit])
    return fullness


@inlined
def _with_breaks(
    tables: Tables, state: State, row: int, vehicle: int, leave: float, due: int
) -> tuple[float, float]:
    """The duty, or infinity, and the lateness when leaving then, with the window breaks from ``due`` on."""
    routes, slot, rest, last = state.routes, state.slot, tables.rest, state.lengths[c.TRIAL, row] - 1
    kind, profile, rules = (
        tables.kind[vehicle, c.KIND],
        tables.kind[vehicle, c.PROFILE],
        tables.kind[vehicle, c.BREAKS],
    )
    clock, late = leave, 0.0
    for rule in range(rules):
        state.driven[rule] = 0.0
    for at in range(1, last + 1):
        tail, head = routes[c.TRIAL, row, at - 1], routes[c.TRIAL, row, at]
        drive, clock = driving(tables, profile, tail, head), clock + tables.stop[tail, c.SERVICE]
        ahead = tables.time[profile, tail, head] - tables.stop[tail, c.SERVICE]
        drive, ahead = (
            drive + slot[row, at, c.JAM],
            ahead + slot[row, at, c.JAM],
        )  # a guess, until it sets off
        staying = tables.van[vehicle, c.RELOAD] if tables.link[head, c.DEPOT] and at < last else 0.0
        for arrived in range(1 + (at < last)):
            for rule in range(due, rules):
                duration, opens = rest[kind, rule, c.DURATION], rest[kind, rule, c.OPENS]
                start, there = max(clock, opens), max(clock + ahead + staying, slot[row, at, c.OPENING])
                absorbed = arrived and start + duration + staying <= slot[row, at, c.OPENING]
                if rest[kind, rule, c.AFTER] < math.inf:
                    wanted = state.driven[rule] + drive > rest[kind, rule, c.AFTER] or absorbed
                else:
                    remaining = slot[row, last, c.ELAPSED] - slot[row, at, c.ELAPSED]
                    needed = max(there + remaining, slot[row, at, c.FORCED_END]) > rest[kind, rule, c.CLOSES]
                    harmless = (
                        start == clock and clock + duration + ahead + staying <= slot[row, at, c.LATEST]
                    )
                    next_chance = there + tables.stop[head, c.SERVICE] if arrived else clock + ahead
                    urgent = next_chance > rest[kind, rule, c.CLOSES] or at == last
                    wanted = rule == due and needed and (absorbed or harmless or urgent)
                    if wanted and start > rest[kind, rule, c.CLOSES]:
                        return math.inf, 0.0
                    due += wanted
                if wanted:
                    clock = start + duration
                    for other in range(rules):
                        state.driven[other] *= rest[kind, other, c.DURATION] > duration
            more = 0.0 if arrived else jam(tables, profile, tail, head, clock) - slot[row, at, c.JAM]
            for rule in range(rules):
                state.driven[rule] += drive + more
                if state.driven[rule] > rest[kind, rule, c.AFTER]:
                    return math.inf, 0.0
            clock, ahead, drive = clock + ahead + more, 0.0, 0.0
        opens, closes = window(tables, head, clock)
        late += max(0.0, clock - closes)
        clock = max(clock + staying, slot[row, at, c.OPENING] if tables.link[head, c.DEPOT] else opens)
    unrested = due < rules and clock > rest[kind, min(due, rules - 1), c.CLOSES]
    if unrested or clock > tables.van[vehicle, c.RETURN_BY] or (late > 0 and tables.late_cost == math.inf):
        return math.inf, 0.0
    return clock - leave, late


@inlined
def _rested(tables: Tables, state: State, row: int, vehicle: int, leave: float) -> tuple[float, float]:
    """Tries leaving as it would without breaks, then earlier by their length, then as soon as it can."""
    kind, rules, soonest = (
        tables.kind[vehicle, c.KIND],
        tables.kind[vehicle, c.BREAKS],
        state.slot[row, 0, c.EARLIEST],
    )
    held = max(soonest, window(tables, state.routes[c.TRIAL, row, 1], 0.0)[0])
    due, total, duty, late = 0, 0.0, math.inf, 0.0
    for rule in range(rules):
        total += tables.rest[kind, rule, c.DURATION]
        due += tables.rest[kind, rule, c.CLOSES] <= min(held, leave)
    if due < rules:
        leave = max(soonest, min(leave, tables.rest[kind, due, c.CLOSES]))
    if due:
        soonest = max(soonest, tables.rest[kind, due - 1, c.CLOSES])
    for attempt in range(3):
        duty, late = _with_breaks(tables, state, row, vehicle, leave, due)
        if duty < math.inf or leave <= soonest:
            break
        leave = soonest if attempt else max(soonest, leave - total)
    return duty, late


@inlined
def _a_leg_earlier(tables: Tables, state: State, row: int, vehicle: int, at: int, start: float) -> float:
    """The latest start at the position before this one, for a start here by then."""
    time = state.slot[row, at, c.ELAPSED] - state.slot[row, at - 1, c.ELAPSED]
    if len(tables.levels):
        tail, head = state.routes[c.TRIAL, row, at - 1], state.routes[c.TRIAL, row, at]
        profile, time = tables.kind[vehicle, c.PROFILE], time - state.slot[row, at, c.JAM]
        reload = time - tables.time[profile, tail, head]
        time += _jam_until(tables, profile, tail, head, start - reload)
    return float(start - time)


@inlined
def _time(tables: Tables, state: State, row: int, vehicle: int) -> tuple[float, float]:
    """Fill in a route's times, and return its duty, infinite if it cannot be driven, and its lateness."""
    routes, slot, van, last = state.routes, state.slot, tables.van, state.lengths[c.TRIAL, row] - 1
    profile, ready = tables.kind[vehicle, c.PROFILE], -math.inf
    for at in range(last if tables.intricate else 0, -1, -1):
        point = routes[c.TRIAL, row, at]
        slot[row, at, c.OPENING] = ready
        ready = -math.inf if tables.link[point, c.DEPOT] else max(ready, tables.stop[point, c.READY])
    past, kind, overdue = past_calls(tables, vehicle), tables.kind[vehicle, c.KIND], False
    for at in range(1, last if past and tables.intricate else 0):
        if tables.link[routes[c.TRIAL, row, at], c.DEPOT]:
            overdue |= at <= past and slot[row, at, c.OPENING] > tables.past[kind, c.LOADED]
            if at > past:
                slot[row, at, c.OPENING] = max(slot[row, at, c.OPENING], tables.past[kind, c.NOW])
        elif at == past + 1:
            overdue |= tables.past[kind, c.RETURNING] > 0
    clock = max(van[vehicle, c.DEPART], slot[row, 0, c.OPENING])
    leave = van[vehicle, c.DEPART_BY] if van[vehicle, c.DEPART_BY] > -math.inf else clock
    possible, elapsed, late, trip, jams = clock <= leave and not overdue, 0.0, 0.0, 0, 0.0
    for at in range(last + 1):
        if at:
            tail, head = routes[c.TRIAL, row, at - 1], routes[c.TRIAL, row, at]
            slot[row, at, c.JAM] = jam(tables, profile, tail, head, clock + tables.stop[tail, c.SERVICE])
            time, jams = tables.time[profile, tail, head] + slot[row, at, c.JAM], jams + slot[row, at, c.JAM]
            if tables.link[head, c.DEPOT] and at < last:
                time, trip, opens, closes = (
                    time + van[vehicle, c.RELOAD],
                    at,
                    slot[row, at, c.OPENING],
                    math.inf,
                )
            elif at < last:
                opens, closes = window(tables, head, clock + time)
            else:
                opens, closes = -math.inf, van[vehicle, c.RETURN_BY]
            clock, elapsed = max(clock + time, opens), elapsed + time
            late += max(0.0, clock - closes) if clock < math.inf else 0.0
            leave, slot[row, at, c.OPENING] = min(leave, max(closes, clock) - elapsed), opens
        slot[row, at, c.EARLIEST], slot[row, at, c.ELAPSED] = clock, elapsed
        slot[row, at, c.LAST_LEAVE], slot[row, at, c.TRIP] = leave, trip
    latest, forced_end = van[vehicle, c.RETURN_BY], -math.inf
    for at in range(last, -1, -1):
        point = routes[c.TRIAL, row, at]
        if not tables.link[point, c.DEPOT]:
            latest = last_start(tables.opens, tables.closes, point, latest)
        if tables.late_cost < math.inf:
            latest = max(latest, slot[row, at, c.EARLIEST])
        forced_end = max(forced_end, slot[row, at, c.OPENING] + elapsed - slot[row, at, c.ELAPSED])
        slot[row, at, c.LATEST], slot[row, at, c.FORCED_END] = latest, forced_end
        latest = (
            _a_leg_earlier(tables, state, row, vehicle, at, latest) if at and clock < math.inf else latest
        )
    duty = max(elapsed, clock - leave) if clock < math.inf else math.inf
    state.row[row, c.BUSY], state.row[row, c.PLAIN_DUTY], state.row[row, c.JAMS] = elapsed, duty, jams
    if len(tables.levels) and slot[row, 0, c.EARLIEST] + elapsed + 1e-6 < clock < math.inf:
        leave = clock  # the last departure that finishes no later
        for at in range(last, 0, -1):
            leave = _a_leg_earlier(tables, state, row, vehicle, at, min(leave, slot[row, at, c.LATEST]))
        duty = clock - max(min(leave, van[vehicle, c.DEPART_BY]), slot[row, 0, c.EARLIEST])
    if not possible or clock > van[vehicle, c.RETURN_BY] or (late > 0 and tables.late_cost == math.inf):
        return math.inf, 0.0
    if tables.kind[vehicle, c.BREAKS]:
        return _rested(tables, state, row, vehicle, max(clock - duty, slot[row, 0, c.EARLIEST]))
    return duty, late


@inlined
def _speed_up(tables: Tables, state: State, row: int, vehicle: int) -> float:
    """How far a route exceeds its cheapest legs, if it takes those for as long as its slack lasts."""
    slot, profile = state.slot, tables.kind[vehicle, c.PROFILE]
    extra, clock = 0.0, slot[row, 0, c.EARLIEST]
    for at in range(1, state.lengths[c.TRIAL, row]):
        tail, head = state.routes[c.TRIAL, row, at - 1], state.routes[c.TRIAL, row, at]
        clock += slot[row, at, c.ELAPSED] - slot[row, at - 1, c.ELAPSED]
        delay = tables.cheap_time[profile, tail, head] - tables.time[profile, tail, head]
        if delay > 0 and clock + delay > slot[row, at, c.LATEST]:
            extra += tables.quick_distance[profile, tail, head] - tables.distance[profile, tail, head]
        else:
            clock += delay
        clock = max(clock, slot[row, at, c.OPENING], window(tables, head, clock)[0])
    return extra


@inlined
def _keeps_to_detail(tables: Tables, state: State, row: int, vehicle: int) -> bool:
    """Whether a loaded route keeps its windows, halts and limits when it is timed by the detail."""
    kind, profile = tables.kind[vehicle, c.KIND], tables.kind[vehicle, c.PROFILE]
    count, clocks, van, last = (
        tables.kind[vehicle, c.HALTS],
        state.driven,
        tables.van,
        state.lengths[c.TRIAL, row] - 1,
    )
    driven = covered = 0.0
    for taken in range(count + 1):
        clocks[taken] = math.inf if taken else van[vehicle, c.DEPART]
    for at in range(1, last + 1):
        tail, head = state.routes[c.TRIAL, row, at - 1], state.routes[c.TRIAL, row, at]
        drive = tables.detail[profile, c.DRIVE, tail, head]
        driven, covered = driven + drive, covered + tables.detail[profile, c.LENGTH, tail, head]
        drive_leg(clocks, tables.halt, tables.halt_windows, kind, count, state.cargo, row, at - 1, drive)
        for taken in range(count + 1 if at < last else 0):
            start = first_start(tables.opens, tables.closes, head, clocks[taken])
            clocks[taken] = start + tables.detail[profile, c.STAY, tail, head]
    state.row[row, c.DRIVEN], state.row[row, c.COVERED] = driven, covered
    within = driven <= van[vehicle, c.MAX_DRIVING] and covered <= van[vehicle, c.MAX_LENGTH]
    return bool(within and clocks[count] <= van[vehicle, c.RETURN_BY])


@inlined
def measure(tables: Tables, state: State, row: int, vehicle: int) -> None:
    """Work out all that is known of a trial route, if this vehicle drives it."""
    routes, van, profile = state.routes, tables.van, tables.kind[vehicle, c.PROFILE]
    distance = drive = visits = prizes = stops = duty = late = 0.0
    for at in range(1, state.lengths[c.TRIAL, row]):
        tail, head = routes[c.TRIAL, row, at - 1], routes[c.TRIAL, row, at]
        distance += tables.distance[profile, tail, head]
        drive += driving(tables, profile, tail, head) if van[vehicle, c.PER_DRIVING] else 0.0
        visits, prizes = visits + tables.stop[head, c.VISIT_COST], prizes + tables.stop[head, c.PRIZE]
        stops += 1 - tables.link[head, c.DEPOT]
        if row == vehicle:
            state.mark[head, c.POSITION] = at
    if tables.timed:
        duty, late = _time(tables, state, row, vehicle)
    total = math.inf
    if tables.fleet and not stops:
        total = duty = distance = state.row[row, c.BUSY] = state.row[row, c.PLAIN_DUTY] = 0.0
    elif duty <= van[vehicle, c.MAX_DUTY] and distance <= van[vehicle, c.MAX_DISTANCE]:
        total = van[vehicle, c.FIXED_COST] + van[vehicle, c.PER_DISTANCE] * distance
        total += (
            van[vehicle, c.PER_DRIVING] * (drive + state.row[row, c.JAMS]) + van[vehicle, c.PER_DUTY] * duty
        )
        total += tables.late_cost * late if late else 0.0
        total = total if stops <= van[vehicle, c.MAX_STOPS] else math.inf
    state.row[row, c.FULLNESS] = _load(tables, state, row, vehicle)
    state.row[row, c.DRIVEN] = state.row[row, c.COVERED] = 0.0
    if tables.detailed and stops and not _keeps_to_detail(tables, state, row, vehicle):
        total = math.inf
    state.row[row, c.TOTAL], state.row[row, c.SPEND] = total, min(total, 1e18) + visits
    state.row[row, c.PRIZES], state.row[row, c.STOPS] = prizes, stops
    state.row[row, c.DISTANCE], state.row[row, c.DUTY] = distance, duty
    state.row[row, c.PENALTY] = imbalance(tables, state, min(duty, 1e18), stops)
    speeds_up = tables.two_legs and stops > 0 and total < math.inf
    state.row[row, c.SPEEDING] = (
        van[vehicle, c.PER_DISTANCE] * _speed_up(tables, state, row, vehicle) if speeds_up else 0.0
    )

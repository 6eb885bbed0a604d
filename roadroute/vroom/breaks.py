"""Which of a vehicle's breaks must come before which. The rest of their order is the solver's to choose."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from roadroute.errors import some_of
from roadroute.vroom.request import LAST, RequestBreak, RequestVehicle

_MOST_STAGES = 32  # sets of breaks that a vehicle may have taken so far, beyond one for each break
_MOST_TRIED = 16  # such sets of each size, in the search for one order that fits

Windows = Sequence[tuple[int, int]]


class Ordering(NamedTuple):
    after: tuple[frozenset[int], ...]  # for each break, those that come before it
    idle: bool = False  # it cannot take them all
    narrowed: bool = False  # an order that a best plan may need is ruled out
    warning: str | None = None


def order_breaks(vehicle: RequestVehicle) -> Ordering:
    breaks, numbers = vehicle.breaks, range(len(vehicle.breaks))
    windows = [_in_shift(rest, vehicle) for rest in breaks]
    idle = f"Vehicle {vehicle.id} stays unused"
    if outside := [f"break {rest.id}" for rest, own in zip(breaks, windows, strict=True) if not own]:
        warning = f"{idle}: its time_window has no room for {some_of(outside)}."
        return Ordering(_in_turn(numbers), idle=True, warning=warning)

    def precedes(one: int, other: int) -> bool:
        first, second, early, late = breaks[one], breaks[other], windows[one], windows[other]
        if late[0][0] + second.service > early[-1][1]:
            return True
        # Two breaks that are alike but for their hours can change places.
        sooner = early == late or (len(early) == len(late) == 1 and early[0][1] <= late[0][1])
        alike = (first.service, first.max_load) == (second.service, second.max_load)
        return alike and sooner and (early, one) < (late, other)

    after = tuple(frozenset(one for one in numbers if one != n and precedes(one, n)) for n in numbers)
    order, sure = _an_order(breaks, windows, after)
    if order is None and sure:
        names = some_of([f"break {rest.id}" for rest in breaks])
        warning = f"{idle}: there is no order in which it can take {names}."
        return Ordering(_in_turn(numbers), idle=True, warning=warning)
    if order is not None and _has_few_stages(after):
        return Ordering(after)
    order = order or tuple(sorted(numbers, key=lambda number: windows[number][-1][1]))
    names = some_of([f"break {breaks[number].id}" for number in order])
    warning = f"The breaks of vehicle {vehicle.id} have too many orders, and only one was tried: {names}."
    return Ordering(_in_turn(order), narrowed=True, warning=warning)


def _in_shift(rest: RequestBreak, vehicle: RequestVehicle) -> Windows:
    first, last = vehicle.time_window
    cut = ((max(a, first), b if last == LAST else min(b, last - rest.service)) for a, b in rest.time_windows)
    return [(a, b if b < LAST else 2**63) for a, b in cut if a <= b]


def _in_turn(order: Sequence[int]) -> tuple[frozenset[int], ...]:
    return tuple(frozenset(order[: order.index(number)]) for number in range(len(order)))


def _next(after: Sequence[frozenset[int]], taken: frozenset[int]) -> Iterator[int]:
    return (number for number, before in enumerate(after) if number not in taken and before <= taken)


def _has_few_stages(after: Sequence[frozenset[int]]) -> bool:
    stages, room = {frozenset[int]()}, _MOST_STAGES + len(after)
    while stages and room >= 0:
        stages = {taken | {number} for taken in stages for number in _next(after, taken)}
        room -= len(stages)
    return room >= 0


def _an_order(
    breaks: Sequence[RequestBreak], windows: Sequence[Windows], after: Sequence[frozenset[int]]
) -> tuple[tuple[int, ...] | None, bool]:
    """One in which a vehicle with nothing else to do can take them all, and whether every one was tried."""
    closes, sure = [own[-1][1] for own in windows], True
    by_close = sorted(range(len(breaks)), key=lambda number: (closes[number], windows[number][0]))
    ways: dict[frozenset[int], tuple[int, tuple[int, ...]]] = {frozenset(): (0, ())}
    for _ in breaks:
        onward = dict[frozenset[int], tuple[int, tuple[int, ...]]]()
        for taken, (clock, order) in ways.items():
            left = [number for number in by_close if number not in taken]
            for number in (number for number in left if after[number] <= taken):
                start = next((max(clock, a) for a, b in windows[number] if clock <= b), None)
                due = next((closes[other] for other in left if other != number), math.inf)
                if start is not None and (end := start + breaks[number].service) <= due:
                    way = end, (*order, number)
                    onward[taken | {number}] = min(onward.get(taken | {number}, way), way)
        sure &= len(onward) <= _MOST_TRIED
        ways = dict(list(onward.items())[:_MOST_TRIED])  # those that put the most urgent first
    return next((order for _, order in ways.values()), None), sure

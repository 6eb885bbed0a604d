"""What becomes of a day's routes when a stop is moved, or the list or the rules change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

from roadroute.app.days import RELOAD, DayStep, Routes
from roadroute.app.schemas import Locks
from roadroute.stops.stop import Stop

Value = TypeVar("Value")
_BY_HAND = "unassigned", "taken out by hand"


def moved(
    step: DayStep, orders: Mapping[int, list[int]], stop: int, vehicle: int | None, place: int | None
) -> DayStep:
    """``place`` counts the vehicle's other stops, and not its reloads."""
    new = {own: [n for n in order if n != stop] for own, order in orders.items()}
    left_out = {n: why for n, why in (step.routes.left_out if step.routes else {}).items() if n != stop}
    locks = step.locks
    if vehicle is None:
        left_out[stop] = _BY_HAND
        locks = Locks(stops={n: k for n, k in locks.stops.items() if n != stop}, vehicles=locks.vehicles)
    else:
        order = new.setdefault(vehicle, [])
        places = [at for at, n in enumerate(order) if n != RELOAD]
        order.insert(len(order) if place is None or place >= len(places) else places[place], stop)
    return step.but(routes=Routes(orders=new, left_out=left_out), locks=locks)


def unproven(step: DayStep) -> DayStep:
    """The routes stay, to be timed anew. What the search said of them no longer holds."""
    if step.routes is None:
        return step
    by_hand = {stop: why for stop, why in step.routes.left_out.items() if why == _BY_HAND}
    return step.but(routes=Routes(orders=step.routes.orders, left_out=by_hand))


def relisted(step: DayStep, old: Sequence[Stop], new: Sequence[Stop]) -> DayStep:
    """A stop that is still listed keeps its pin, its lock and its place, under its new number."""
    if old == new:
        return step
    step, number = unproven(step), _renumbering(old, new)

    def follow(values: Mapping[int, Value]) -> dict[int, Value]:
        return {number[n]: value for n, value in values.items() if n in number}

    step = step.but(
        pins=follow(step.pins), found=step.found if [*map(_place, old)] == [*map(_place, new)] else None
    )
    given = step.routes.orders if step.routes else {}
    orders = {v: [number.get(n, n) for n in own if n in number or n == RELOAD] for v, own in given.items()}
    if step.routes is None or not any(n != RELOAD for order in orders.values() for n in order):
        return step.but(routes=None, locks=Locks())
    routes = Routes(orders=orders, left_out=follow(step.routes.left_out))
    return step.but(routes=routes, locks=Locks(stops=follow(step.locks.stops), vehicles=step.locks.vehicles))


def _place(stop: Stop) -> tuple[object, ...]:
    return stop.address, stop.lat, stop.lon


def _renumbering(old: Sequence[Stop], new: Sequence[Stop]) -> dict[int, int]:
    """Stops at one place pair off by their names, and then in the order of the lists."""
    numbers: dict[int, int] = {}
    for named in (True, False):
        free, taken = defaultdict(list), set(numbers.values())
        for number, stop in enumerate(new, 1):
            if number not in taken:
                free[_place(stop), stop.name if named else None].append(number)
        for number, stop in enumerate(old, 1):
            if number not in numbers and (alike := free[_place(stop), stop.name if named else None]):
                numbers[number] = alike.pop(0)
    return numbers

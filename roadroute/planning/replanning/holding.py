"""What is kept of the earlier plan, as rules of the problem."""

import math
from dataclasses import replace

from roadroute.planning.requests.request import Request
from roadroute.steiner.problem import Customer, Former, Problem, Vehicle, Window


def held(problem: Problem, request: Request) -> Problem:
    """The problem is that of the request, which has its history."""
    if request.earlier is None:
        return problem
    origin_s, slack_s = request.origin_s, request.earlier.rounding_s
    # Under best effort no new stop, whatever its priority, pushes out one that is kept.
    precedence = 1 + sum(customer.priority for customer in problem.customers)

    def on_our_clock(seconds: float | None) -> float | None:
        return None if seconds is None else seconds - origin_s

    def customer(own: Customer, was: Former | None) -> Customer:
        if was is None:
            return own
        was = replace(was, arrive=on_our_clock(was.arrive), start=on_our_clock(was.start))
        if was.start is not None:
            soft = problem.late_cost is not None
            own = replace(own, windows=(_as_served(own.windows, was.start, slack_s, soft=soft),))
        return replace(
            own, former=was, priority=own.priority + precedence * (was.hold in ("vehicle", "order"))
        )

    pairs = zip(problem.customers, request.orders, strict=True)
    customers = tuple(customer(own, order.former) for own, order in pairs)

    def vehicle(number: int, own: Vehicle) -> Vehicle:
        if (out := request.vehicles[number].under_way) is None:
            return own
        formers = (c.former for c in customers if c.former and c.former.vehicle == number)
        trips = [was.trip for was in formers if was.hold == "past"]
        out = replace(out, calls=len(trips) + max(trips, default=0))
        return replace(own, under_way=replace(out, loaded=out.loaded - origin_s, now=out.now - origin_s))

    vehicles = tuple(vehicle(number, own) for number, own in enumerate(problem.vehicles))
    return replace(problem, customers=customers, vehicles=vehicles)


def _as_served(windows: tuple[Window, ...], start: float, slack: float, *, soft: bool) -> Window:
    """A stop of the past starts no sooner than it did, and is only late if it was."""
    opens, closes = next((w for w in reversed(windows) if w[0] <= start + slack), (-math.inf, math.inf))
    if soft and closes < start - slack:
        return closes, closes
    return max(opens, start - slack), math.inf

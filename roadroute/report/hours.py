"""How a vehicle's day is spent, in spans and in whole minutes that agree with the clock times shown."""

from collections.abc import Iterable
from typing import NamedTuple

from roadroute.itinerary.route import Route, Visit
from roadroute.report import wording

KINDS = ("drive", "wait", "service", "break", "reload")


class DaySpan(NamedTuple):
    """A part of the day, and the line of the sheet that it belongs or leads to."""

    kind: str
    start_s: float
    end_s: float
    visit: Visit


def spans(route: Route) -> list[DaySpan]:
    """The day from departure to finish. Whatever is not work or a break is waiting."""
    busy = []
    for visit in route.sheet:
        work = "service" if visit.role == "stop" else visit.role
        busy += [
            DaySpan("drive", visit.arrive_s - visit.leg_s, visit.arrive_s, visit),
            DaySpan(work, visit.arrive_s, visit.arrive_s + visit.setup_s, visit),
            DaySpan(work, visit.start_s, visit.leave_s, visit),
        ]
    day, now = [], route.depart_s
    for span in sorted(busy, key=lambda span: (span.start_s, span.end_s)):
        if span.start_s - now >= 1:
            day.append(DaySpan("wait", now, span.start_s, span.visit))
            now = span.start_s
        if span.end_s > max(now, span.start_s):
            day.append(span._replace(start_s=now))
            now = span.end_s
    return day


def minutes(route: Route) -> dict[str, int]:
    """The minutes between the departure and the finish as shown, shared out by largest remainder."""
    exact = dict.fromkeys(KINDS, 0.0)
    for span in spans(route):
        exact[span.kind] += (span.end_s - span.start_s) / 60
    shown = wording.minute(route.finish_s) - wording.minute(route.depart_s)
    return dict(zip(KINDS, wording.apportioned(list(exact.values()), shown), strict=True))


def driving(routes: Iterable[Route]) -> str:
    return _total([(minutes(route)["drive"], route.drive_s) for route in routes])


def duty(routes: Iterable[Route]) -> str:
    return _total([(sum(minutes(route).values()), route.duty_s) for route in routes])


def _total(parts: list[tuple[int, float]]) -> str:
    """The sum of the figures shown for each route."""
    return wording.duration(60 * sum(shown for shown, _ in parts) or min(sum(s for _, s in parts), 59))

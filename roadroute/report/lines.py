"""A line of a driver's sheet, in the words that the terminal, the map and the sheets share."""

from collections.abc import Mapping

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Pause, Visit
from roadroute.report import wording
from roadroute.report.columns import plain
from roadroute.stops.stop import Stop


def time(visit: Visit) -> str:
    return wording.clock(visit.start_s if visit.role == "break" else visit.arrive_s)


def heading(visit: Visit) -> str:
    if visit.role == "break":
        return f"Break, {wording.between(visit.start_s, visit.leave_s)}"
    return f"Reload at {visit.name}" if visit.role == "reload" else visit.name


def pause(visit: Visit) -> str:
    """How long a break or a reload lasts, or when the work starts at a stop where a break comes first."""
    if not isinstance(visit, Pause):
        return f"break first, serve at {wording.clock(visit.start_s)}" if visit.rest_s else ""
    until = f"until {wording.clock(visit.end_s)}"
    if visit.role == "reload":
        return f"break first, {until}" if visit.rest_s else until
    return f"{until}, {'on arriving at' if visit.on_arrival else 'before leaving'} {visit.name}"


def wait(visit: Visit) -> str:
    return wording.between(visit.start_s - visit.wait_s, visit.start_s) if visit.wait_s >= 1 else ""


def travel(visit: Visit) -> str:
    return wording.between(visit.arrive_s - visit.leg_s, visit.arrive_s)


def late(visit: Visit) -> str:
    return wording.duration(max(visit.late_s, 1)) if visit.late_s else ""


def loads(plan: Itinerary, visit: Visit) -> Mapping[str, float]:
    """What is aboard on leaving, by unit, where a capacity makes that matter."""
    if plan.presentation.load_unit is None or visit.role in ("break", "end"):
        return {}
    return visit.load if isinstance(visit.load, Mapping) else {plan.presentation.load_unit: visit.load}


def load(plan: Itinerary, visit: Visit) -> str:
    return ", ".join(f"{wording.amount(n)} {unit}".strip() for unit, n in loads(plan, visit).items())


def notes(plan: Itinerary, visit: Visit) -> list[str]:
    """All that follows the heading, where a line is plain text."""
    labelled = {
        "open {}": wording.windows(visit.windows_s),
        "LATE by {}": late(visit),
        "wait {}": wait(visit),
        "{}": pause(visit),
        "{} aboard": load(plan, visit),
    }
    return [label.format(text) for label, text in labelled.items() if text]


def details(plan: Itinerary, stop: Stop) -> list[tuple[str, object]]:
    """The user's cells that the line does not already show."""
    cells = [(str(column), plain(value)) for column, value in stop.source.items()]
    taken = plan.presentation.columns
    shown = {taken.get(meaning) for meaning in ("name", "address", "lat", "lon", "opens", "closes")}
    return [(column, value) for column, value in cells if column not in shown and value not in (None, "")]

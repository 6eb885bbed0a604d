"""A route sheet in plain text, with turn-by-turn directions and Google Maps links."""

from roadroute.report import summary, wording
from roadroute.report.directions import trip_directions
from roadroute.report.itinerary import Halt, Trip
from roadroute.report.links import trip_links
from roadroute.report.plan import Plan


def render(plan: Plan) -> bytes:
    lines = [summary.title(plan), f"{summary.totals(plan)}: {summary.verdict(plan)}"]
    lines += filter(None, [summary.saving(plan), *summary.remarks(plan)])
    for trip in plan._trips:
        lines += ["", *_trip(plan, trip)]
    return "\n".join(map(wording.one_line, [*lines, "", summary.CREDIT, ""])).encode()


def _trip(plan: Plan, trip: Trip) -> list[str]:
    lines = [f"== {summary.driver(trip)}: {summary.trip_totals(plan, trip)}", ""] if plan._fleet else []
    for halt, steps in zip(trip.halts, trip_directions(trip), strict=True):
        lines += [f"{'':9}{s.text} ({wording.distance(s.distance_m, plan._output.units)})" for s in steps]
        lines.append(_halt(halt))
    for link in trip_links(trip, plan._mode):
        lines += ["", f"Google Maps, {link.first} to {link.last}:", link.url]
    return lines


def _halt(halt: Halt) -> str:
    visit, stop = halt.visit, halt.visit.site.stop
    window = wording.windows(visit.windows)
    notes = [
        stop.title,
        stop.address if stop.address != stop.title else None,
        window and f"open {window}",
        f"wait {wording.duration(visit.wait_s)}" if visit.wait_s >= 1 else None,
        visit.site.doubt,
    ]
    return f"{wording.clock(visit.arrive_s):<8} [{halt.mark}] {'; '.join(filter(None, notes))}"

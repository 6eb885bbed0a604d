"""A route sheet in plain text, with turn-by-turn directions and Google Maps links."""

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route, Visit
from roadroute.report import findings, lines, summary, wording
from roadroute.report.directions import route_directions
from roadroute.report.links import route_links


def render(plan: Itinerary) -> bytes:
    left_out = [*findings.listed(plan), *summary.left_out(plan)]
    text = [*left_out, ""] if left_out else []
    text += [summary.title(plan), f"{summary.totals(plan)}: {summary.verdict(plan)}"]
    text += [*summary.outcome(plan), *summary.remarks(plan), *summary.side_by_side(plan)]
    for route in plan.routes:
        text += ["", *_route(plan, route)]
    return "\n".join(map(wording.one_line, [*text, "", summary.CREDIT, ""])).encode()


def _route(plan: Itinerary, route: Route) -> list[str]:
    units, text = plan.presentation.units, []
    if plan.presentation.fleet:
        text += [f"== {summary.driver(route)}: {summary.route_totals(plan, route)}", ""]
    for visit, steps in zip(route.sheet, route_directions(route), strict=True):
        text += [f"{'':9}{s.text} ({wording.distance(s.distance_m, units)})" for s in steps]
        broken = findings.note(plan, route, visit)
        text.append(_visit(plan, visit) + (f"; BROKEN {broken}" if broken else ""))
    for link in route_links(route):
        text += ["", f"Google Maps, {link.first} to {link.last}:", link.url]
    return text


def _visit(plan: Itinerary, visit: Visit) -> str:
    notes = lines.notes(plan, visit)
    if visit.role != "break":
        address = visit.address if visit.address and visit.address != visit.name else ""
        notes = [address, *notes, visit.doubt or ""]
    return f"{lines.time(visit):<8} [{visit.mark}] {'; '.join(filter(None, [lines.heading(visit), *notes]))}"

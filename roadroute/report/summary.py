"""What a plan comes to, in the sentences that the terminal, the map and the sheets share."""

import re
from collections.abc import Mapping

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route
from roadroute.itinerary.site import Skipped
from roadroute.report import changes, findings, hours, lines, wording
from roadroute.stops.tables.grid import name_some_rows

CREDIT = "Map data © OpenStreetMap contributors, ODbL"
LICENCE = "Gurobi's bundled licence is not for production use; `solver: scip` avoids it."
TRAVELLING = {"drive": "driving", "truck": "driving", "bike": "cycling", "walk": "walking"}
_AS_GOOD = "The order of the input was already as good."
_LONG_WAIT_S = 1800  # for a vehicle, on average


def title(plan: Itinerary) -> str:
    place = re.sub(r"(-latest)?(\.(osm|pbf|gz|bz2|xml|graphml))+$", "", plan.presentation.place)
    place = place.title() if place.islower() else place
    return wording.one_line(plan.presentation.title or place or "Tour")


def driver(route: Route) -> str:
    return wording.one_line(route.name or f"Vehicle {route.vehicle}")


def stops_served(plan: Itinerary) -> int:
    return sum(len(route.visits) for route in plan.routes)


def travelling(plan: Itinerary) -> str:
    ways = {TRAVELLING[route.mode] for route in plan.routes} or {TRAVELLING[plan.presentation.mode]}
    return ways.pop() if len(ways) == 1 else "under way"


def modes(plan: Itinerary) -> str:
    """Such as "driving and cycling"."""
    ways = dict.fromkeys(TRAVELLING[route.mode] for route in plan.routes)
    return " and ".join(ways) or travelling(plan)


def left_out_count(plan: Itinerary) -> str | None:
    """What every output says first. Where any stop might have been left out, that none is counts as news."""
    if plan.skipped or plan.solving.best_effort:
        return f"{wording.count(len(plan.skipped), 'stop')} left out"
    return None


def left_out(plan: Itinerary) -> list[str]:
    """The count, then each stop with its reason."""
    count = left_out_count(plan)
    reasons = [f"  {skipped.stop.label}: {skipped.reason}" for skipped in missed(plan)]
    reasons += [f"  {line}"] if (line := other_dates(plan)) else []
    return [count + (":" if reasons else "."), *reasons] if count else []


def missed(plan: Itinerary) -> list[Skipped]:
    """The stops left out that were this plan's to serve."""
    return [skipped for skipped in plan.skipped if skipped.cause != "date"]


def other_dates(plan: Itinerary) -> str | None:
    """One line for them all, as a week's list has hundreds."""
    others = [skipped for skipped in plan.skipped if skipped.cause == "date"]
    if len(others) < 2:
        return f"{others[0].stop.label}: {others[0].reason}" if others else None
    rows = sorted({each.row for each in others if each.row is not None})
    return f"{len(others)} are for other dates" + (f": {name_some_rows(rows)}" if rows else "")


def totals(plan: Itinerary) -> str:
    vehicles = f"{wording.count(len(plan.routes), 'vehicle')}, " if plan.presentation.fleet else ""
    return f"{vehicles}{_travel(plan, stops_served(plan), plan)} {travelling(plan)}"


def route_totals(plan: Itinerary, route: Route) -> str:
    load = (
        f", load {wording.amount(route.load)} {plan.presentation.load_unit or ''}".rstrip()
        if route.load
        else ""
    )
    paid = f", {hours.duty([route])} paid, cost {wording.money(route.cost)}" if _paid(plan) else ""
    day = f"{wording.clock(route.depart_s)} to {wording.clock(route.finish_s)}"
    return f"{_travel(plan, len(route.visits), route)} {TRAVELLING[route.mode]}, {day}{paid}{load}"


def route_distance(plan: Itinerary, route: Route) -> str:
    shown = wording.distances([each.distance_m for each in plan.routes], plan.presentation.units)
    return shown[plan.routes.index(route)]


def _paid(plan: Itinerary) -> bool:
    return plan.solving.minimize == "day"


def bill(plan: Itinerary) -> str | None:
    """What the day costs, where hours are paid."""
    if not (_paid(plan) and plan.routes):
        return None
    distance, paid = wording.distance(plan.distance_m, plan.presentation.units), hours.duty(plan.routes)
    return f"The day costs {wording.money(plan.solving.cost)}, for {distance} and {paid} of paid time."


def lateness(plan: Itinerary) -> str | None:
    late = [visit for route in plan.routes for visit in route.visits if visit.late_s]
    if not late:
        return None
    worst = lines.late(max(late, key=lambda visit: visit.late_s))
    return f"{wording.count(len(late), 'stop')} served late, by {'up to ' * (len(late) > 1)}{worst}."


def empty_roads(plan: Itinerary) -> str | None:
    """Times at the speed limit are too short by day, which matters where there are windows to meet."""
    if plan.solving.traffic == "free" and any(v.windows_s for route in plan.routes for v in route.visits):
        return "These times assume empty roads. To meet the windows in traffic, use --traffic typical."
    return None


def outcome(plan: Itinerary) -> list[str]:
    """The sentences that follow the totals."""
    sentences = bill(plan), lateness(plan), saving(plan), assurance(plan), empty_roads(plan)
    return [*filter(None, [*sentences, findings.terms(plan)]), *changes.sentences(plan.solving.changes)]


def _travel(plan: Itinerary, stops: int, part: Itinerary | Route) -> str:
    routes = [part] if isinstance(part, Route) else part.routes
    whole = wording.distance(plan.distance_m, plan.presentation.units)
    distance = route_distance(plan, part) if isinstance(part, Route) else whole
    return f"{wording.count(stops, 'stop')}, {distance}, {hours.driving(routes)}"


def verdict(plan: Itinerary) -> str:
    if plan.solving.checked:
        return f"checked as given, {findings.count(plan)}"
    if plan.status == "optimal":
        kept = plan.solving.changes and plan.solving.changes.constrained
        return "proven optimal" + " given what was kept" * bool(kept)
    found = f"best found {plan.solving.narrowed or ''}".rstrip()
    if plan.gap is None or not plan.gap < float("inf"):
        return f"{found}, not proven optimal"
    # A gap that is not closed must never read as 0.
    return f"{found}, gap {max(plan.gap, 0.0001):.2%}" + (" on cost" if _ranks(plan) else "")


def _ranks(plan: Itinerary) -> list[str]:
    """What counts before the cost."""
    served = ["the most priority", "the most stops"] if plan.solving.best_effort else []
    even = {"hours": ["the shortest longest day"], "stops": ["the fewest stops on the busiest vehicle"]}
    return served + even.get(plan.solving.balance or "", [])


def assurance(plan: Itinerary) -> str | None:
    """What the verdict covers, where the cost is not all that counts."""
    if not plan.solving.checked and (ranks := _ranks(plan)):
        if plan.status == "optimal":
            last = {"cost": "the least cost", "prizes": "the most prizes", "profit": "the most profit"}
            return f"Proven at every level: {', then '.join([*ranks, last[plan.solving.goal]])}."
        doubts = ["serve more"] if plan.solving.best_effort and any(map(_might_fit, plan.skipped)) else []
        if doubts and plan.solving.most_served is not None and plan.solving.goal == "cost":
            most = plan.solving.most_served
            more = f"No plan can serve more than {wording.count(most, 'stop')}."
            return more + " Another plan might be more even." * bool(plan.solving.balance)
        doubts += ["be more even"] if plan.solving.balance else []
        if doubts:
            return f"Another plan might {' or '.join(doubts)}: no proof or gap covers that."
    return None


def _might_fit(skipped: Skipped) -> bool:
    """Whether a longer search could serve one stop more by taking this one."""
    settled = skipped.cause in ("not_found", "unreachable", "date", "prize", "group")
    return not (settled or skipped.reason.startswith("cannot be served"))


def advice(plan: Itinerary) -> str | None:
    """A plan that waits for free may be a dear one."""
    wait_s = sum(route.wait_s for route in plan.routes)
    if _paid(plan) or plan.solving.best_effort or wait_s < _LONG_WAIT_S * max(len(plan.routes), 1):
        return None
    waits = wording.duration(wait_s)
    return f"This plan waits {waits}. `roadroute day` counts waiting as paid time, and leaves when it suits."


def cost(plan: Itinerary, value: float) -> str:
    """A cost in the unit that was minimized."""
    if plan.solving.minimize == "distance":
        return wording.distance(value, plan.presentation.units)
    return wording.duration(value) if plan.solving.minimize == "time" else wording.money(value)


def aim(plan: Itinerary) -> str:
    """What was optimized, with the figures that the totals do not give."""
    prizes = wording.amount(plan.solving.prizes)
    if plan.solving.checked:
        earned = f", for prizes of {prizes}" if plan.solving.goal != "cost" else ""
        return f"the order given, at a cost of {cost(plan, plan.solving.cost)}{earned}"
    if plan.solving.goal == "prizes":
        return f"most prizes within the budget: {prizes}"
    if plan.solving.goal == "profit":
        return f"most profit: {wording.amount(round(plan.objective, 2))}, from prizes of {prizes}"
    if _paid(plan):
        return "the cheapest day"
    if plan.solving.minimize == "money":
        return f"lowest cost: {wording.money(plan.solving.cost)}"
    return "shortest distance" if plan.solving.minimize == "distance" else "least travel time"


def saved(plan: Itinerary) -> tuple[float, float] | None:
    """The cost saved against the order of the input, and that as a fraction."""
    before = plan.solving.input_order_cost
    if before is None or not 0 < before < float("inf"):
        return None
    return before - plan.solving.cost, 1 - plan.solving.cost / before


def saving(plan: Itinerary) -> str | None:
    figures = saved(plan)
    if figures is None or stops_served(plan) < 2:
        return None
    value, share = figures
    late = plan.solving.input_order_late
    at_a_price = f", in which {wording.count(late, 'stop')} would be late" if late else ""
    if abs(share) < 1e-6:
        return f"Costs the same as the order of the input{at_a_price}." if late else _AS_GOOD
    percent = f"{abs(share):.0%}" if abs(share) >= 0.01 else "under 1%"
    verb, against = ("Saves", "against") if value > 0 else ("Costs", "more than")
    return f"{verb} {cost(plan, abs(value))} ({percent}) {against} the order of the input{at_a_price}."


def comparison(plan: Itinerary) -> list[tuple[str, str, str]]:
    """The rows, header first, that set a checked plan beside the one planned afresh."""
    if plan.replanned is None:
        return []

    def column(title: str, own: Itinerary) -> list[str]:
        figures = findings.figures(own)
        return [
            title,
            *(str(figures[name]) for name in ("stops", "vehicles")),
            wording.distance(own.distance_m, plan.presentation.units),
            hours.duty(own.routes),
            cost(own, own.solving.cost),
            *(str(figures[name]) for name in ("late_stops", "violations")),
        ]

    labels = [
        "",
        "Stops served",
        "Vehicles",
        "Distance",
        "Hours on duty",
        "Cost",
        "Late stops",
        "Rules broken",
    ]
    return list(zip(labels, column("As given", plan), column("Planned", plan.replanned), strict=True))


def side_by_side(plan: Itinerary) -> list[str]:
    rows = [f"{label:<13} {given:>12} {planned:>12}" for label, given, planned in comparison(plan)]
    return [*rows, f"The new plan: {verdict(plan.replanned)}."] if plan.replanned else []


def describe_size(size: Mapping[str, int]) -> str:
    text = "{variables:,} variables, {constraints:,} constraints ({nodes:,} nodes, {arcs:,} arcs)"
    return text.format_map(size)


def as_text(plan: Itinerary) -> str:
    """The plan in plain lines."""
    text = [*findings.listed(plan), *left_out(plan), f"{title(plan)}: {totals(plan)}; {verdict(plan)}"]
    text += filter(None, [bill(plan), lateness(plan), *changes.sentences(plan.solving.changes)])
    for route in plan.routes:
        if plan.presentation.fleet:
            text.append(f"{driver(route)}: {route_totals(plan, route)}")
        for visit in route.sheet:
            late = visit.late_s and f" (LATE by {lines.late(visit)})"
            text.append(f"{visit.mark:>6}  {lines.time(visit)}  {lines.heading(visit)}{late or ''}")
    return "\n".join(map(wording.one_line, text + remarks(plan) + side_by_side(plan)))


def remarks(plan: Itinerary) -> list[str]:
    """The vehicles that stay at home, and all that is in doubt."""
    idle = "Not used" if missed(plan) else "Not needed"
    return [
        *(f"{idle}: {name}" for name in plan.unused_vehicles),
        *(f"Warning: {warning}" for warning in plan.warnings),
    ]

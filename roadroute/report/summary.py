"""What a plan comes to, in the sentences that the terminal, the map and the sheets share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from roadroute.report import wording
from roadroute.report.itinerary import Trip
from roadroute.steiner.outcome import ModelSize

if TYPE_CHECKING:
    from roadroute.report.plan import Plan

CREDIT = "Map data © OpenStreetMap contributors, ODbL"
LICENCE = "Gurobi's bundled licence is not for production use; `solver: scip` avoids it."
TRAVELLING = {"drive": "driving", "bike": "cycling", "walk": "walking"}


def title(plan: Plan) -> str:
    place = re.sub(r"(-latest)?(\.(osm|pbf|gz|bz2|xml|graphml))+$", "", plan._place)
    place = place.title() if place.islower() else place
    return wording.one_line(plan._output.title or place or "Tour")


def driver(trip: Trip) -> str:
    return wording.one_line(trip.name or f"Vehicle {trip.vehicle}")


def stops_served(plan: Plan) -> int:
    return sum(len(trip.visits) for trip in plan._trips)


def totals(plan: Plan) -> str:
    vehicles = f"{wording.count(len(plan._trips), 'vehicle')}, " if plan._fleet else ""
    return vehicles + _totals(plan, stops_served(plan), plan.distance_m, plan.drive_s)


def trip_totals(plan: Plan, trip: Trip) -> str:
    load = f", load {wording.amount(trip.load)}" if trip.load else ""
    hours = f"{wording.clock(trip.depart_s)} to {wording.clock(trip.finish_s)}"
    return f"{_totals(plan, len(trip.visits), trip.distance_m, trip.drive_s)}, {hours}{load}"


def _totals(plan: Plan, stops: int, distance_m: float, drive_s: float) -> str:
    distance = wording.distance(distance_m, plan._output.units)
    return f"{wording.count(stops, 'stop')}, {distance}, {wording.duration(drive_s)} {TRAVELLING[plan._mode]}"


def verdict(plan: Plan) -> str:
    if plan.status == "optimal":
        return "proven optimal"
    if plan.gap is None or not plan.gap < float("inf"):
        return "best found, not proven optimal"
    # A gap that is not closed must never read as 0.
    return f"best found, gap {max(plan.gap, 0.0001):.2%}"


def cost(plan: Plan, value: float) -> str:
    """A cost in the unit that was minimized."""
    if plan._minimize == "distance":
        return wording.distance(value, plan._output.units)
    return wording.duration(value) if plan._minimize == "time" else wording.amount(value)


def aim(plan: Plan) -> str:
    """What was optimized, with the figures that the totals do not give."""
    prizes = wording.amount(plan._prizes)
    if plan._goal == "prizes":
        return f"most prizes within the budget: {prizes}"
    if plan._goal == "profit":
        return f"most profit: {wording.amount(plan.objective)}, from prizes of {prizes}"
    if plan._minimize == "money":
        return f"lowest cost: {wording.amount(plan._cost)}"
    return "shortest distance" if plan._minimize == "distance" else "least travel time"


def saved(plan: Plan) -> tuple[float, float] | None:
    """The cost saved against the order of the input, and that as a fraction."""
    before = plan._input_order_cost
    if before is None or not 0 < before < float("inf"):
        return None
    return before - plan._cost, 1 - plan._cost / before


def saving(plan: Plan) -> str | None:
    figures = saved(plan)
    if figures is None or stops_served(plan) < 2:
        return None
    value, share = figures
    if abs(share) < 1e-6:
        return "The order of the input was already as good."
    percent = f"{abs(share):.0%}" if abs(share) >= 0.01 else "under 1%"
    verb, against = ("Saves", "against") if value > 0 else ("Costs", "more than")
    return f"{verb} {cost(plan, abs(value))} ({percent}) {against} the order of the input."


def describe_size(size: ModelSize) -> str:
    graph = f"{size.nodes:,} nodes, {size.arcs:,} arcs"
    return f"{size.variables:,} variables, {size.constraints:,} constraints ({graph})"


def as_text(plan: Plan) -> str:
    """The plan in plain lines."""
    lines = [f"{title(plan)}: {totals(plan)}; {verdict(plan)}"]
    for trip in plan._trips:
        if plan._fleet:
            lines.append(f"{driver(trip)}: {trip_totals(plan, trip)}")
        lines += [
            f"{halt.mark:>6}  {wording.clock(halt.visit.arrive_s)}  {halt.visit.site.stop.title}"
            for halt in trip.halts
        ]
    return "\n".join(map(wording.one_line, lines + remarks(plan)))


def remarks(plan: Plan) -> list[str]:
    """Everything that was left out or is in doubt."""
    return [
        *(f"Not needed: {name}" for name in plan._unused_vehicles),
        *(f"Skipped: {skipped.site.stop.label}: {skipped.reason}" for skipped in plan._skipped),
        *(f"Warning: {warning}" for warning in plan.warnings),
    ]

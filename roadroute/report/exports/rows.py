"""The user's own rows in visiting order, with times: the table behind the CSV and Excel files."""

import datetime
import math
from collections.abc import Sequence

from roadroute.clock import DAY_S
from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Pause, Route, Visit
from roadroute.itinerary.site import Listed, Skipped
from roadroute.report import findings, lines, summary, wording
from roadroute.report.columns import carried_row, free_names

Row = dict[str, object]


def table(plan: Itinerary, routes: Sequence[Route], skipped: Sequence[Skipped] = ()) -> list[list[object]]:
    """The header, then the rows. The user's columns keep their names, and ours make way."""
    entries = [entry for route in routes for entry in _entries(plan, route)]
    left_out: list[tuple[Listed, Row]] = [
        (s, {"order": "skipped", **_found(s), "note": s.reason}) for s in skipped
    ]
    for stop, ours in left_out:
        ours["broken_rules"] = "; ".join(v.rule for v in plan.violations if v.at is stop.stop) or None
    # Stops that had to be served come first. Optional ones stay last, where released readers expect them.
    entries = left_out + entries if plan.solving.best_effort else entries + left_out
    own = [carried_row(site) for site, _ in entries]
    from_file_first = [carried_row(site) for site, _ in entries if site.stop.source] + own
    theirs = list(dict.fromkeys(column for row in from_file_first for column in row))
    front = ["vehicle", "order"] if plan.presentation.fleet else ["order"]
    units = plan.presentation.units
    back = [
        "arrive",
        "start",
        "leave",
        "day",
        "wait_min",
        "late_min",
        f"leg_{units}",
        "leg_min",
        f"total_{units}",
    ]
    back += ["found_lat", "found_lon", "matched", "precision", "note"]
    back += dict.fromkeys(column for _, ours in entries for column in ours if column.startswith("aboard"))
    back.append("broken_rules")
    for rare in ("day", "late_min", "broken_rules"):
        if not any(ours.get(rare) for _, ours in entries):
            back.remove(rare)
    names = free_names(front + back, theirs, "plan_")
    rows: list[list[object]] = [[*(names[c] for c in front), *theirs, *(names[c] for c in back)]]
    for (_, ours), row in zip(entries, own, strict=True):
        rows.append([*map(ours.get, front), *map(row.get, theirs), *map(ours.get, back)])
    return rows


def _entries(plan: Itinerary, route: Route) -> list[tuple[Listed, Row]]:
    units = plan.presentation.units
    entries: list[tuple[Listed, Row]] = []
    total_m = 0.0
    for visit in route.sheet:
        total_m += visit.leg_m
        row: Row = {
            "vehicle": summary.driver(route),
            "order": order(visit),
            "arrive": None if visit.role == "start" else _time(visit.arrive_s),
            "start": _time(visit.start_s) if visit.number else None,
            "leave": None if visit.role == "end" else _time(visit.leave_s),
            "day": round(visit.arrive_s) // DAY_S,
            "wait_min": round(visit.wait_s / 60, 1),
            "late_min": math.ceil(visit.late_s / 6) / 10,
            f"leg_{units}": round(visit.leg_m / wording.METRES[units], 3),
            "leg_min": round(visit.leg_s / 60, 1),
            f"total_{units}": round(total_m / wording.METRES[units], 3),
        }
        row |= {
            f"aboard_{unit}" if unit else "aboard": round(n, 6)
            for unit, n in lines.loads(plan, visit).items()
        }
        row |= _found(visit) | {"broken_rules": findings.note(plan, route, visit) or None}
        if isinstance(visit, Pause):
            row["note"] = f"{lines.heading(visit)}, {lines.pause(visit)}"
        entries.append((visit, row))
    return entries


def order(visit: Visit) -> int | str | None:
    return visit.number if visit.role == "stop" else visit.role


def _found(site: Listed) -> Row:
    location = site.location
    if location is None:
        return {}
    return {
        "found_lat": round(location.lat, 7),
        "found_lon": round(location.lon, 7),
        "matched": location.matched,
        "precision": location.precision,
        "note": site.doubt,
    }


def _time(seconds: float) -> datetime.time:
    return (datetime.datetime.min + datetime.timedelta(seconds=round(seconds))).time()

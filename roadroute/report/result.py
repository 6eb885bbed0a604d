"""The JSON result."""

import json
import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import asdict
from typing import Any

from roadroute.clock import format_clock
from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Load, Pause, Route, Visit
from roadroute.itinerary.site import Listed
from roadroute.report import changes, findings, summary
from roadroute.report.columns import own_row, plain
from roadroute.report.directions import Instruction, route_directions
from roadroute.report.links import route_links

FORMAT = 1


def as_dict(plan: Itinerary) -> dict[str, Any]:
    saved = summary.saved(plan)
    before, after = plan.solving.size_before, plan.solving.size_after
    return {
        "format": FORMAT,
        "status": plan.status,
        "model": plan.model,
        "solver": plan.solver,
        "objective": _figure(plan.objective, 6),
        "bound": _figure(plan.bound, 6),
        "gap": plain(plan.gap),
        "distance_m": _figure(plan.distance_m, 6),
        "drive_s": _figure(plan.drive_s, 6),
        "routes": [_route(route) for route in plan.routes],
        "skipped": [
            _site(skipped) | {"reason": skipped.reason, "cause": skipped.cause} for skipped in plan.skipped
        ],
        "warnings": list(plan.warnings),
        "place": plan.presentation.place,
        "mode": plan.presentation.mode,
        "minimize": plan.solving.minimize,
        "stops_bound": plan.solving.most_served,
        "traffic": plan.solving.traffic,
        "goal": plan.solving.goal,
        "cost": _figure(plan.solving.cost, 6),
        "prizes": _figure(plan.solving.prizes, 6),
        "saving": saved
        and {
            "input_order_cost": _figure(plan.solving.input_order_cost, 6),
            "cost": _figure(saved[0], 6),
            "fraction": _figure(saved[1], 6),
            "input_order_late": plan.solving.input_order_late,
        },
        "model_size": after
        and {
            "before": before and {key: int(value) for key, value in before.items()},
            "after": {key: int(value) for key, value in after.items()},
        },
        **({"narrowed": plan.solving.narrowed} if plan.solving.narrowed else {}),
        "interrupted": bool(plan.solving.interrupted),
        "unused_vehicles": list(plan.unused_vehicles),
        "columns": dict(plan.presentation.columns),
        **({"changes": changes.as_dict(plan.solving.changes)} if plan.solving.changes else {}),
        "terms": deepcopy(dict(plan.solving.terms)),
        **(_findings(plan) if plan.solving.checked else {}),
        "credit": summary.CREDIT,
    }


def _findings(plan: Itinerary) -> dict[str, Any]:
    violations = [
        {"stop": each.stop, "vehicle": each.vehicle, "rule": each.rule, "by": _figure(each.by, 6)}
        | {"unit": each.unit, "row": each.at and plain(each.at.row), "reason": each.reason}
        for each in plan.violations
    ]
    if plan.replanned is None:
        return {"violations": violations}
    sides = {"given": findings.figures(plan), "planned": findings.figures(plan.replanned)}
    comparison = {side: {name: round(n, 6) for name, n in own.items()} for side, own in sides.items()}
    return {"violations": violations, "comparison": comparison, "replanned": as_dict(plan.replanned)}


def render(plan: Itinerary) -> bytes:
    return json_bytes(as_dict(plan))


def json_bytes(document: object) -> bytes:
    return (json.dumps(document, ensure_ascii=False, allow_nan=False) + "\n").encode(errors="replace")


def _time_of_day(seconds: float) -> str | None:
    return format_clock(seconds) if math.isfinite(seconds) else None


def _route(route: Route) -> dict[str, Any]:
    directions = _directions(route)
    return {
        "vehicle": int(route.vehicle),
        "name": summary.driver(route),
        "distance_m": _figure(route.distance_m, 6),
        "drive_s": _figure(route.drive_s, 6),
        "wait_s": _figure(route.wait_s),
        "load": _figure(route.load, 6),
        "duty_s": _figure(route.duty_s),
        "cost": _figure(route.cost, 6),
        "depart": route.depart,
        "finish": route.finish,
        "depart_s": _figure(route.depart_s),
        "finish_s": _figure(route.finish_s),
        "start": _site(route.start) | {"load": _load(route.first_load)},
        "visits": [_visit(visit, steps) for visit, steps in zip(route.visits, directions, strict=False)],
        "end": route.end
        and _site(route.end) | _leg(route.last_leg.distance_m, route.last_leg.drive_s, directions[-1]),
        "breaks": [_pause(pause) for pause in route.breaks],
        "reloads": [_pause(pause) | {"load": _load(pause.load)} for pause in route.reloads],
        "google_maps": [link.url for link in route_links(route)],
        "geometry": route.line.round(7).tolist(),
    }


def _directions(route: Route) -> list[list[Instruction]]:
    """The steps to each stop, by way of any reload, and then those to the end."""
    directions: list[list[Instruction]] = [[]]
    for visit, steps in zip(route.sheet, route_directions(route), strict=True):
        directions[-1] += steps
        if visit.role == "reload":
            directions[-1].append(Instruction(f"Reload at {visit.name}", visit.snap.street))
        elif visit.role == "stop":
            directions.append([])
    return directions


def _pause(pause: Pause) -> dict[str, Any]:
    times = {"start": pause.start, "end": pause.leave}
    return {"name": pause.name, **times, "start_s": _figure(pause.start_s), "end_s": _figure(pause.end_s)}


def _load(load: Load) -> object:
    if isinstance(load, Mapping):
        return {unit: _figure(amount, 6) for unit, amount in load.items()}
    return _figure(load, 6)


def _visit(visit: Visit, steps: list[Instruction]) -> dict[str, Any]:
    times = {"arrive": visit.arrive_s, "start": visit.start_s, "leave": visit.leave_s}
    return {
        **_site(visit),
        **{name: _time_of_day(seconds) for name, seconds in times.items()},
        **{f"{name}_s": _figure(seconds) for name, seconds in times.items()},
        "wait_s": _figure(visit.wait_s),
        "late_s": _figure(visit.late_s),
        "load": _load(visit.load),
        "windows": [[_time_of_day(opens), _time_of_day(closes)] for opens, closes in visit.windows_s],
        **_leg(visit.leg_m, visit.leg_s, steps),
    }


def _leg(distance_m: float, drive_s: float, steps: list[Instruction]) -> dict[str, Any]:
    directions = [asdict(step) | {"distance_m": _figure(step.distance_m, 1)} for step in steps]
    return {"leg_m": _figure(distance_m), "leg_s": _figure(drive_s), "directions": directions}


def _site(site: Listed) -> dict[str, Any]:
    location, snap = site.location, site.snap
    return {
        "name": site.name,
        "lat": site.lat,
        "lon": site.lon,
        "snap_m": _figure(site.snap_m, 1),
        "snap": snap and {"lat": _figure(snap.lat, 7), "lon": _figure(snap.lon, 7), "street": snap.street},
        "address": site.address,
        "row": plain(site.row),
        "match": location
        and {
            "precision": location.precision,
            "matched": location.matched,
            "source": location.source,
            "warning": site.doubt,
        },
        "prize": plain(site.prize),
        "demand": plain(site.demand),
        "columns": {column: plain(value) for column, value in site.columns.items()},
        **({} if site.stop.source else {"given": {k: plain(v) for k, v in own_row(site.stop).items()}}),
    }


def _figure(value: float | None, digits: int = 3) -> float | None:
    return round(float(value), digits) if value is not None and math.isfinite(value) else None

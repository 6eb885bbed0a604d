"""GeoJSON (RFC 7946): the stops as points and the legs as lines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from roadroute.report import summary
from roadroute.report.columns import free_names, own_row, plain
from roadroute.report.itinerary import Halt, Site, Trip
from roadroute.report.result import FORMAT, json_bytes, time_of_day

if TYPE_CHECKING:
    from roadroute.report.plan import Plan

_PROPERTIES = (
    *("kind", "vehicle", "order", "name", "arrive", "start", "leave"),
    *("distance_m", "drive_s", "snap_m", "precision", "matched", "note"),
)


def render(plan: Plan) -> bytes:
    about = {"format": FORMAT, "status": plan.status, "distance_m": plan.distance_m, "credit": summary.CREDIT}
    return json_bytes({"type": "FeatureCollection", "roadroute": about, "features": features(plan)})


def features(plan: Plan) -> list[dict[str, Any]]:
    halts = [(trip, halt) for trip in plan._trips for halt in trip.halts]
    points = [(halt.visit.site, _schedule(trip, halt)) for trip, halt in halts]
    points += [(skipped.site, {"kind": "skipped", "note": skipped.reason}) for skipped in plan._skipped]
    rows = [_carried(site) for site, _ in points]
    names = free_names(dict.fromkeys(column for row in rows for column in row), _PROPERTIES, "input_")
    return [
        *(
            _point(site, properties | {names[column]: plain(value) for column, value in row.items()})
            for (site, properties), row in zip(points, rows, strict=True)
        ),
        *(_leg(trip, halt) for trip, halt in halts if len(halt.visit.leg.line) > 1),
    ]


def _carried(site: Site) -> dict[str, object]:
    row = own_row(site.stop)
    return {
        column: value for column, value in row.items() if (column.lower(), value) != ("name", site.stop.title)
    }


def _schedule(trip: Trip, halt: Halt) -> dict[str, Any]:
    return {
        "kind": halt.role,
        "vehicle": int(trip.vehicle),
        "order": _order(trip, halt),
        "arrive": time_of_day(halt.visit.arrive_s),
        "start": time_of_day(halt.visit.start_s),
        "leave": time_of_day(halt.visit.leave_s),
    }


def _order(trip: Trip, halt: Halt) -> int:
    return len(trip.visits) + 1 if halt.role == "end" else halt.number or 0


def _point(site: Site, properties: dict[str, Any]) -> dict[str, Any]:
    location = site.location
    found = {
        "name": site.stop.title,
        "snap_m": round(float(site.snap.distance_m), 1),
        "precision": location.precision,
        "matched": location.matched,
        "note": site.doubt,
    }
    return _feature("Point", [float(location.lon), float(location.lat)], found | properties)


def _leg(trip: Trip, halt: Halt) -> dict[str, Any]:
    leg = halt.visit.leg
    properties = {
        "kind": "leg",
        "vehicle": int(trip.vehicle),
        "order": _order(trip, halt),
        "name": f"to {halt.visit.site.stop.title}",
        "distance_m": round(float(leg.distance_m), 3),
        "drive_s": round(float(leg.drive_s), 3),
    }
    return _feature("LineString", leg.line.round(7).tolist(), properties)


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": dict.fromkeys(_PROPERTIES) | properties,
    }

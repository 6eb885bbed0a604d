"""GPX 1.1: the stops as waypoints in order, and a track for each vehicle."""

from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from roadroute.report import summary, wording
from roadroute.report.itinerary import Halt, Trip
from roadroute.report.plan import Plan


def render(plan: Plan) -> bytes:
    return _document(plan, plan._trips, summary.title(plan), summary.totals(plan))


def render_trip(plan: Plan, trip: Trip) -> bytes:
    """One driver's own file."""
    return _document(plan, [trip], summary.driver(trip), summary.trip_totals(plan, trip))


def _document(plan: Plan, trips: Sequence[Trip], name: str, description: str) -> bytes:
    gpx = Element("gpx", version="1.1", creator="roadroute", xmlns="http://www.topografix.com/GPX/1/1")
    metadata = _fill(SubElement(gpx, "metadata"), name=name, desc=description)
    credit = SubElement(metadata, "copyright", author="OpenStreetMap contributors")
    _fill(credit, license="https://opendatacommons.org/licenses/odbl/")
    for trip in trips:
        for halt in trip.halts:
            _waypoint(gpx, halt, f"{summary.driver(trip)}: " if len(trips) > 1 else "")
    for trip in trips:
        track = SubElement(gpx, "trk")
        _fill(track, name=summary.driver(trip) if plan._fleet else name, desc=summary.trip_totals(plan, trip))
        segment = SubElement(track, "trkseg")
        for lon, lat in trip.line.tolist():
            SubElement(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    ElementTree.indent(gpx, " ")
    return bytes(ElementTree.tostring(gpx, "utf-8", xml_declaration=True))


def _waypoint(gpx: Element, halt: Halt, prefix: str) -> None:
    visit, site = halt.visit, halt.visit.site
    window = wording.windows(visit.windows)
    notes = [wording.clock(visit.arrive_s), site.stop.address, window and f"open {window}", site.doubt]
    _fill(
        SubElement(gpx, "wpt", lat=f"{site.location.lat:.7f}", lon=f"{site.location.lon:.7f}"),
        name=f"{prefix}{halt.mark.capitalize()} {site.stop.title}",
        desc="; ".join(filter(None, notes)),
        type=halt.role,
    )


def _fill(element: Element, **children: str) -> Element:
    for tag, text in children.items():
        SubElement(element, tag).text = wording.one_line(text)
    return element

"""GPX and KML."""

import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from roadroute.bounded import MOST_CONTAINERS, check_count, check_depth
from roadroute.stops.formats.points import GisRecord, feature_of_shape, grid_of_features
from roadroute.stops.tables.grid import Grid


def parse_xml(text: str) -> Element:
    """The root, with no namespaces in the tags. Raises ValueError."""
    if re.match(r"\s*<(!doctype html|html|table)", text, re.IGNORECASE):
        raise ValueError("it is a web page. Open it in a spreadsheet and save it as CSV or Excel.")
    if "<!ENTITY" in text:  # they can unpack to any size, and no GPX or KML writer uses them
        raise ValueError("it defines XML entities, which are not supported.")
    check_count(text.count("<") - text.count("</"), MOST_CONTAINERS, "elements")
    depth = 0
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            check_depth(depth := depth + (1 if event == "start" else -1))
            element.tag = element.tag.rpartition("}")[2]
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not valid XML: {error}.") from None
    root: Element = element
    return root


def read_markup(text: str) -> list[Grid]:
    root = parse_xml(text)
    if root.tag == "gpx":
        return [_read_gpx(root)]
    if root.tag in ("kml", "Document", "Folder"):
        return [grid_of_features(map(_placemark, root.iter("Placemark")))]
    raise ValueError(f"it is XML with the root <{root.tag}>, which is neither GPX nor KML.")


def _texts(elements: list[Element]) -> dict[str, object]:
    return {
        element.tag: element.text.strip() for element in elements if element.text and element.text.strip()
    }


def _read_gpx(root: Element) -> Grid:
    waypoints, route = root.findall("wpt"), root.findall("rte/rtept")
    if not waypoints and not route and root.find("trk") is not None:
        raise ValueError("it holds only a track, and stops are waypoints or the points of a route.")
    grid = grid_of_features(
        GisRecord(_texts(list(point.iter())[1:]), point.get("lon"), point.get("lat"))
        for point in waypoints or route
    )
    if waypoints and route:
        grid.warnings.append("Read the waypoints of the GPX file, and not the points of its route.")
    return grid


def _placemark(mark: Element) -> GisRecord:
    record = _texts(
        [child for child in mark if child.tag in ("name", "address", "description", "phoneNumber")]
    )
    record |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    record |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    if points := _coordinates(mark.findtext(".//Point/coordinates")):
        return GisRecord(record, *points[0][:2])
    if ring := _coordinates(mark.findtext(".//outerBoundaryIs//coordinates")):
        from shapely import Polygon

        return feature_of_shape(record, Polygon([[float(part) for part in point[:2]] for point in ring]))
    is_line = any(element.tag in ("LineString", "Track") for element in mark.iter())
    return GisRecord(record, kind="line" if is_line else "point")


def _coordinates(text: str | None) -> list[list[str]]:
    return [point.split(",") for point in re.sub(r"\s*,\s*", ",", text or "").split()]

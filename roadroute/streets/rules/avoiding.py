"""The streets that the user would rather not use: kinds of road, and areas."""

from pathlib import Path
from typing import Any

import numpy as np

from roadroute.arrays import Ints
from roadroute.bounded import OverLimit, parse_json, read_file
from roadroute.errors import InputError
from roadroute.maps.data import MERGED, UNPAVED, MapData, Tags
from roadroute.settings.roads import AVOIDABLE, RoadSettings
from roadroute.streets.rules.access import MOTORWAYS, VEHICLES, road_class


def avoided_links(data: MapData, settings: RoadSettings) -> Ints:
    """For the link from each of ``data.way_nodes`` to the next: 0, or 1 + its place in ``settings.avoid``."""
    avoided = np.zeros(len(data.way_nodes), np.int16)
    for number, what in enumerate(settings.avoid, 1):
        if what in AVOIDABLE:
            tagged = np.array([_is(what, tags, settings) for tags in data.tag_sets])
            avoided[tagged[data.way_tags].repeat(np.diff(data.way_start))] = number
        else:
            avoided[_links_within(data, read_area(what))] = number
    return avoided


def _is(what: str, tags: Tags, settings: RoadSettings) -> bool:
    def values(key: str) -> set[str]:
        return set(tags.get(key, "").replace(";", MERGED).split(MERGED)) - {""}

    if what == "tolls":
        keys = [*(f"toll:{who}" for who in VEHICLES[settings.mode]), "toll"]
        return bool(values(next((key for key in keys if key in tags), "toll")) - {"no"})
    if what == "motorways":
        return bool(values("highway") & MOTORWAYS)
    if what == "ferries":
        return road_class(tags) == "ferry"
    if "surface" in tags:
        return bool(values("surface") & UNPAVED)
    return bool(values("tracktype") - {"grade1"}) if "tracktype" in tags else "track" in values("highway")


def _links_within(data: MapData, area: Any) -> Ints:
    import shapely

    points = np.column_stack([data.lon, data.lat])[data.way_nodes]
    ends = np.stack([points[:-1], points[1:]], axis=1)
    near = ((ends.max(axis=1) >= area.bounds[:2]) & (ends.min(axis=1) <= area.bounds[2:])).all(axis=1)
    shapely.prepare(area)
    links: Ints = np.flatnonzero(near)[shapely.intersects(area, shapely.linestrings(ends[near]))]
    return links


def read_area(path: str) -> Any:
    """The polygons of a GeoJSON file, as one shape."""
    import shapely
    from shapely.geometry import shape

    try:
        shapes = [shape(geometry) for geometry in _geometries(parse_json(read_file(Path(path).expanduser())))]
    except OverLimit as error:
        raise InputError(f"Cannot read the area to avoid, {path}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read the area to avoid, {path}: {error.strerror}.") from None
    except (ValueError, TypeError, LookupError, AttributeError, RuntimeError, shapely.errors.ShapelyError):
        raise InputError(f"The area to avoid, {path}, is not valid GeoJSON.") from None
    if not shapes or any(each.is_empty or not each.geom_type.endswith("Polygon") for each in shapes):
        raise InputError(f"The area to avoid, {path}, must hold polygons and nothing else.")
    if not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise InputError(f"The coordinates of {path} must be longitude and latitude, in degrees.")
    return shapely.union_all(shapely.make_valid(shapes))


def _geometries(item: Any) -> list[Any]:
    if item["type"] == "Feature":
        return _geometries(item["geometry"]) if item["geometry"] else []
    if item["type"].endswith("Collection"):
        return [found for part in item.get("features", item.get("geometries")) for found in _geometries(part)]
    return [item]


def areas_of(settings: RoadSettings) -> list[str]:
    """The shape of each area to avoid, since its file may change and keep its name."""
    return [read_area(what).wkb_hex for what in settings.avoid if what not in AVOIDABLE]

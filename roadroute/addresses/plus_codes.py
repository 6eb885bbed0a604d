"""Short Plus Codes, which recur every degree and so need a point within some 40 km."""

from collections.abc import Collection
from itertools import islice
from statistics import median

from roadroute.addresses.address import readings
from roadroute.geo.area import Point, distance_m
from roadroute.geo.location import Location
from roadroute.maps.houses.gazetteer import Gazetteer
from roadroute.stops.cells.positions import recover_code, split_short_code

_SAMPLE = 500  # streets
_SAME_POINT_M = 1


def locate_code(address: str, gazetteer: Gazetteer, setting: Collection[str] = ()) -> Location | None:
    """The position of a short code near the town typed with it, or else near the middle of the map."""
    if not (split := split_short_code(address)):
        return None
    code, rest = split
    reading = readings(rest, gazetteer, setting)[0]
    towns = [Point(town.lat, town.lon) for key in reading.towns[:1] for town in gazetteer.towns.by_key[key]]
    keys = list(gazetteer.street_rows or gazetteer.house_rows)
    sample = list(islice(keys, 0, None, 1 + len(keys) // _SAMPLE))
    streets = [Point(*entry[:2]) for entry in gazetteer.streets(sample) or gazetteer.houses(sample)]
    if not (around := towns or streets):
        return None
    middle = Point(median(each.lat for each in around), median(each.lon for each in around))
    at = Point(*recover_code(code, *middle))
    doubt = ""
    if any(distance_m(at, Point(*recover_code(code, *each))) > _SAME_POINT_M for each in _extremes(around)):
        doubt = "the code fits several places on the map, so add its town or give it in full"
    elif reading.unknown and not towns and gazetteer.town_rows:
        doubt = f'"{" ".join(reading.unknown)}" is not a town on the map'
    warning = f"placed at {at.lat:.5f}, {at.lon:.5f}: {doubt}" if doubt else None
    return Location(at.lat, at.lon, warning=warning, address=rest)


def _extremes(points: list[Point]) -> list[Point]:
    return [end(points, key=key) for end in (min, max) for key in (lambda p: p.lat, lambda p: p.lon)]

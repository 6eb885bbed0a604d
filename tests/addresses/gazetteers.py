"""Tiny address maps, laid out in metres east and north of one point."""

import math

from roadroute.addresses.matching import Matcher
from roadroute.maps.houses.features import Feature
from roadroute.maps.houses.gazetteer import build_gazetteer

LAT, LON = 47.0, 9.0
_NORTH_M = 111_195
_EAST_M = _NORTH_M * math.cos(math.radians(LAT))


def at(east_m, north_m=0):
    return LON + east_m / _EAST_M, LAT + north_m / _NORTH_M


def east_of(location):
    return round((location.lon - LON) * _EAST_M)


def house(street, number, east_m, name=None, **parts):
    tags = {f"addr:{key}": value for key, value in {"street": street, "housenumber": number, **parts}.items()}
    return Feature(tags | ({"name": name, "shop": "yes"} if name else {}), [[at(east_m)]])


def road(name, west_m, east_m, **tags):
    return Feature({"highway": "residential", "name": name, **tags}, [[at(west_m), at(east_m)]])


def point(name, east_m, **tags):
    return Feature({"name": name, **tags}, [[at(east_m)]])


def ring(west_m, east_m, half_m=500):
    return [
        at(west_m, -half_m),
        at(east_m, -half_m),
        at(east_m, half_m),
        at(west_m, half_m),
        at(west_m, -half_m),
    ]


def boundary(name, west_m, east_m):
    corners = ring(west_m, east_m)
    return Feature(
        {"boundary": "administrative", "admin_level": "8", "name": name}, [corners[:3], corners[:1:-1]]
    )


def matcher(*features, **options):
    return Matcher(build_gazetteer(features), **options)

"""Narrowing down the entries that might be an address's door."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from roadroute.addresses.address import ParsedAddress
from roadroute.addresses.house_numbers import HouseNumber, numbers_in
from roadroute.addresses.numbering import numbered_by_block
from roadroute.geo.area import Line, distance_m
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.maps.houses.gazetteer import Entry
from roadroute.maps.houses.spelling import fold

SAME_DOOR_M = 30
SAME_SITE_M = 300  # points further apart than this are different candidates
_GAP_M = 300  # a street may break off for so long, and still be one
_NEARBY_NUMBERS = 10
_SPOTS_TRIED = 30


def numbered(houses: list[Entry], wanted: HouseNumber) -> tuple[list[Entry], list[Entry]]:
    """The houses with this number and, for want of any, those with the closest on that side of the street."""
    pairs = [(number, house) for house in houses for number in numbers_in(house.number)]
    if numbered_by_block(houses):
        typed = str(wanted).replace(" ", "")
        return [house for number, house in pairs if typed in (str(number), str(number).replace("-", ""))], []
    same = [house for number, house in pairs if number == wanted] or [
        house for number, house in pairs if number.overlaps(wanted) and number.suffix == wanted.suffix
    ]
    gaps = {}
    for number, house in pairs:
        gap = 0 if number.overlaps(wanted) else number.first - wanted.first
        if gap % 2 == 0 and abs(gap) <= _NEARBY_NUMBERS:
            gaps[house] = (abs(gap), gap, not wanted.suffix.startswith(number.suffix))
    closest = min(gaps.values(), default=None)
    return same, [house for house, gap in gaps.items() if gap == closest]


def number_meant(reading: ParsedAddress, houses: list[Entry]) -> tuple[HouseNumber, HouseNumber | None]:
    """Which of the numbers typed is the house's on this street, and any other that may be."""

    def is_mapped(number: HouseNumber) -> bool:
        return bool(numbered(houses, number)[0])

    assert reading.typed_number
    number, rival = reading.typed_number.meanings(is_mapped, [fold(house.number) for house in houses])
    spare = (each for each in reading.spare_numbers if each != number and is_mapped(each))
    return number, rival or next(spare, None)


def accent_twins(pieces: Iterable[Entry]) -> set[str]:
    """The names of streets that only an accent tells apart, as Bodastrasse and Bödastrasse."""
    pairs = combinations({piece.street for piece in pieces}, 2)
    return {name for a, b in pairs if fold(a) == fold(b) and a.casefold() != b.casefold() for name in (a, b)}


def best(entries: list[Entry], merit: Callable[[Entry], float]) -> list[Entry]:
    """The entries of the highest merit."""
    merits = [merit(entry) for entry in entries]
    highest = max(merits)
    return [entry for entry, each in zip(entries, merits, strict=True) if each == highest]


def sites_of(entries: list[Entry]) -> list[list[Entry]]:
    """The entries in groups that lie together, the largest first."""
    sites: list[list[Entry]] = []
    for entry in entries:
        if site := next((site for site in sites if distance_m(site[0], entry) <= SAME_SITE_M), None):
            site.append(entry)
        else:
            sites.append([entry])
    return sorted(sites, key=len, reverse=True)


def joined_to(found: Entry, street: list[Entry], lines: Sequence[Line]) -> set[Entry]:
    """The entries of a street that lie along one unbroken stretch of it with this one."""
    from shapely import LineString, MultiPoint, Point, get_parts, unary_union

    east = math.cos(math.radians(found.lat))
    points = [Point(entry.lon * east, entry.lat) for entry in street]
    drawn = [LineString([(lon * east, lat) for lon, lat in line]) for line in lines if len(line) > 1]
    stretches = unary_union(
        [part.buffer(_GAP_M / 2 / M_PER_DEGREE, 2) for part in (MultiPoint(points), *drawn)]
    )
    own = min(get_parts(stretches), key=Point(found.lon * east, found.lat).distance)
    return {entry for entry, inside in zip(street, own.intersects(points), strict=True) if inside}


def numbers_restart(part: list[Entry], found: list[Entry], street: list[Entry]) -> bool:
    """Whether another town's part of a street has numbers that the part with these houses has too."""

    def firsts(houses: Iterable[Entry]) -> list[int]:
        return [number.first for house in houses for number in numbers_in(house.number)]

    theirs, own = (
        firsts(part),
        firsts(entry for entry in street if distance_m(entry, found[0]) <= SAME_SITE_M),
    )
    own += firsts(found)
    return bool(theirs and own) and min(theirs) <= max(own) and min(own) <= max(theirs)


def door_of(site: list[Entry]) -> Entry:
    """The point that is near most of a site's entries, as a building and its shops each have their own."""

    def served(spot: Entry) -> int:
        return sum(distance_m(spot, entry) <= SAME_DOOR_M for entry in site)

    spots = sorted(site, key=lambda entry: bool(entry.name))[:_SPOTS_TRIED]  # the plain address first
    door = max(spots, key=served)
    if served(door) == len(site):
        return door
    return max([door, *(spot for a, b in combinations(spots, 2) for spot in _between(a, b))], key=served)


def _between(a: Entry, b: Entry) -> Iterator[Entry]:
    """The midpoint, and the two points that are only just near both. Some such point is near the most."""
    apart_m, radius_m = distance_m(a, b), 0.97 * SAME_DOOR_M
    if 0 < apart_m <= 2 * radius_m:
        shrink = math.cos(math.radians(a.lat))
        aside = math.sqrt((radius_m / apart_m) ** 2 - 0.25)
        for share in (0, aside, -aside):
            lat = (a.lat + b.lat) / 2 + share * (b.lon - a.lon) * shrink
            lon = (a.lon + b.lon) / 2 - share * (b.lat - a.lat) / shrink
            yield a._replace(lat=round(lat, 7), lon=round(lon, 7))

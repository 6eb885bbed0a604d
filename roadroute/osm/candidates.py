"""Narrowing down the entries that might be an address's door."""

from collections.abc import Callable
from itertools import combinations

from roadroute.osm.area import distance_m
from roadroute.osm.gazetteer import Entry
from roadroute.osm.house_numbers import HouseNumber, numbers_in

SAME_DOOR_M = 30
SAME_SITE_M = 300  # points further apart than this are different candidates
_NEARBY_NUMBERS = 10


def numbered(houses: list[Entry], wanted: HouseNumber) -> tuple[list[Entry], list[Entry]]:
    """The houses with this number and, for want of any, those with the closest on that side of the street."""
    pairs = [(number, house) for house in houses for number in numbers_in(house.number)]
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


def best(entries: list[Entry], merit: Callable[[Entry], float]) -> list[Entry]:
    """The entries of the highest merit."""
    merits = [merit(entry) for entry in entries]
    return [entry for entry, each in zip(entries, merits, strict=True) if each == max(merits)]


def sites_of(entries: list[Entry]) -> list[list[Entry]]:
    """The entries in groups that lie together, the largest first."""
    sites: list[list[Entry]] = []
    for entry in entries:
        if site := next((site for site in sites if distance_m(site[0], entry) <= SAME_SITE_M), None):
            site.append(entry)
        else:
            sites.append([entry])
    return sorted(sites, key=len, reverse=True)


def door_of(site: list[Entry]) -> Entry:
    """The point that is near most of a site's entries, as a building and its shops each have their own."""
    plain_first = sorted(site, key=lambda entry: bool(entry.name))
    spots = plain_first[:30]
    between = [
        a._replace(lat=round((a.lat + b.lat) / 2, 7), lon=round((a.lon + b.lon) / 2, 7))
        for a, b in combinations(spots, 2)
    ]
    return max(spots + between, key=lambda spot: sum(distance_m(spot, e) <= SAME_DOOR_M for e in site))

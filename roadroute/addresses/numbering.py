"""Where a house number that is not on the map would be, judged by those that are."""

import math
import re
from collections.abc import Sequence
from statistics import geometric_mean, median
from typing import TYPE_CHECKING, NamedTuple

from roadroute.addresses.house_numbers import HouseNumber, numbers_in
from roadroute.geo.area import Line
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.maps.houses.buildings import Buildings, buildings_near
from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import fold

if TYPE_CHECKING:
    from shapely import LineString

_BLOCK_AND_HOUSE = re.compile(r"(?<![\d-])(\d{1,3}) ?- ?(\d{2,3})(?![\d-])")
_PER_BLOCK = 1000
_WIDEST_GAP_M = 1000  # houses further apart are on different stretches, or in different towns
_SET_BACK_M = 80
_ONE_SITE_M = 120
_FURTHEST_BEYOND = 10  # numbers past the last one mapped
_USUAL_STEP_M = 8  # from one number to the next, odd or even

_LEAST_DOUBT_M = 20  # an estimate's usual error is this,
_DOUBT_SHARE = 0.25  # and this share of the gap between its neighbours
_SIZE_SPREAD = 1.0  # of the logarithm of a house's size round its neighbours'
_NO_BUILDING = 0.05  # the fit that a building has to beat
_ACROSS = 0.1  # how much less likely a house is on the other side of the street
_CLEARLY_MORE = 1.2
_CLOSE_M = 45  # near enough to find the door

_XY = complex  # metres east and north


class Estimate(NamedTuple):
    entry: Entry
    basis: str
    enclosed: bool  # by a lower and a higher number


class _House(NamedTuple):
    rank: int  # its place in the street's order, which is odd or even as its number is
    at: _XY
    entry: Entry


def numbered_by_block(houses: Sequence[Entry]) -> bool:
    """Whether 37-40 is house 40 of block 37 here, as in Queens, and not a range."""
    pairs = [pair for house in houses if (pair := _BLOCK_AND_HOUSE.match(house.number))]
    no_range = any(pair[2][0] == "0" or not 0 < int(pair[2]) - int(pair[1]) <= 10 for pair in pairs)
    return no_range and 2 * len(pairs) > len(houses)


def estimate(
    houses: Sequence[Entry], wanted: HouseNumber, keys: Sequence[str], gazetteer: Gazetteer
) -> Estimate | None:
    """A point for a number among the houses of one street, whose names have these keys."""
    if not houses:
        return None
    plane, by_block = _Plane(houses[0]), numbered_by_block(houses)
    known = [
        _House(rank, plane.xy(house.lon, house.lat), house)
        for house in houses
        for number in numbers_in(house.number)
        for rank in _ranks(number, by_block)
    ]
    rank = _ranks(wanted, by_block)[0]
    if any(house.rank == rank for house in known):
        return None  # 12c is at 12
    found = _on_drawn_line(known, rank, gazetteer.interpolations(keys), plane)
    street = [plane.line(line) for line in gazetteer.lines(keys) if len(line) > 1]
    drawn, found = found, found or _among_neighbours(known, rank, street)
    if not found:
        return None
    at, neighbours = found
    if not drawn and sum((rank - house.rank) % 2 == 0 for house in neighbours) == 2:
        at = _on_building(at, neighbours, street, gazetteer.buildings, plane)
    lat, lon = plane.degrees(at)
    near = min(neighbours, key=lambda house: abs(house.rank - rank)).entry
    entry = Entry(lat, lon, near.street, str(wanted), near.town, near.postcode)
    numbers = " and ".join(house.entry.number for house in neighbours)
    enclosed = len(neighbours) > 1
    return Estimate(entry, f"{'between' if enclosed else 'near'} {numbers}", enclosed)


def _ranks(number: HouseNumber, by_block: bool) -> Sequence[int]:
    pair = _BLOCK_AND_HOUSE.match(fold(str(number))) if by_block else None
    return [int(pair[1]) * _PER_BLOCK + int(pair[2])] if pair else number.numbers


class _Plane:
    def __init__(self, origin: Entry) -> None:
        self._origin, self._east_m = origin, M_PER_DEGREE * math.cos(math.radians(origin.lat))

    def xy(self, lon: float, lat: float) -> _XY:
        return complex((lon - self._origin.lon) * self._east_m, (lat - self._origin.lat) * M_PER_DEGREE)

    def line(self, line: Line) -> list[_XY]:
        return [self.xy(*point) for point in line]

    def degrees(self, at: _XY) -> tuple[float, float]:
        lat, lon = self._origin.lat + at.imag / M_PER_DEGREE, self._origin.lon + at.real / self._east_m
        return round(lat, 7), round(lon, 7)


def _on_drawn_line(
    known: list[_House], rank: int, lines: Sequence[tuple[int, Line]], plane: _Plane
) -> tuple[_XY, list[_House]] | None:
    """On an ``addr:interpolation`` line, which runs from one mapped house to another."""
    for step, line in lines:
        points = plane.line(line)
        starts, ends = ([house for house in known if abs(house.at - points[end]) < 0.1] for end in (0, -1))
        if starts and ends and (rank - starts[0].rank) % step == 0 and starts[0].rank != ends[0].rank:
            share = (rank - starts[0].rank) / (ends[0].rank - starts[0].rank)
            if 0 < share < 1:
                path = _shape(points)
                return _at(path, share * path.length), sorted(
                    [starts[0], ends[0]], key=lambda each: each.rank
                )
    return None


def _among_neighbours(
    known: list[_House], rank: int, street: list[list[_XY]]
) -> tuple[_XY, list[_House]] | None:
    plain = {house.rank for house in known if house.entry.number.isdecimal()}
    # 12к2 and 12b may stand far behind 12.
    known = [house for house in known if house.entry.number.isdecimal() or house.rank not in plain]
    side = [house for house in known if (rank - house.rank) % 2 == 0]
    pair = _around(side, rank)
    if pair:
        low, high = pair
        return _along(street, low.at, high.at, _share(low, high, rank, side)), pair
    close = min(side, key=lambda house: abs(house.rank - rank), default=None)
    if close and abs(close.rank - rank) <= _FURTHEST_BEYOND:
        return _beyond(close, rank, side), [close]
    if pair := _around(known, rank):
        low, high = pair
        return _along(street, low.at, high.at, _share(low, high, rank, known), aside=False), pair
    return None


def _on_building(
    at: _XY, pair: list[_House], street: list[list[_XY]], buildings: Buildings, plane: _Plane
) -> _XY:
    """The unnumbered building that fits best, unless another point is close to more of the likely ones."""
    low, high = pair
    doubt_m = _LEAST_DOUBT_M + _DOUBT_SHARE * abs(high.at - low.at)
    # Where numbers are mapped as points, the missing one is as likely in a building that has another.
    spans = [house.entry.span_m for house in pair if house.entry.span_m]
    if len(spans) < 2 or not (near := buildings_near(buildings, *plane.degrees(at), 3 * doubt_m)):
        return at
    usual_m = geometric_mean(spans)
    spots = [plane.xy(lon, lat) for lat, lon, _ in near]
    fits = {at: _NO_BUILDING}
    for spot, (*_, span_m), across in zip(spots, near, _across(street, at, spots), strict=True):
        misfit = (abs(spot - at) / doubt_m) ** 2
        misfit += (math.log(span_m / usual_m) / _SIZE_SPREAD) ** 2
        fits[spot] = math.exp(-misfit / 2) * (_ACROSS if across else 1)
    best = max(fits, key=fits.__getitem__)
    mean = sum(spot * fit for spot, fit in fits.items()) / sum(fits.values())

    def chance(point: _XY) -> float:
        return sum(fit for spot, fit in fits.items() if abs(spot - point) <= _CLOSE_M)

    compromise = max((at, mean, (best + at) / 2), key=chance)
    return compromise if chance(compromise) > _CLEARLY_MORE * chance(best) else best


def _across(street: list[list[_XY]], at: _XY, spots: list[_XY]) -> list[bool]:
    """Whether the street runs between a point and each of some others."""
    import shapely

    paths = shapely.MultiLineString([_shape(line) for line in street])
    return [paths.intersects(_shape([at, spot])) for spot in spots]


def _around(houses: list[_House], rank: int) -> list[_House]:
    """The next lower and the next higher number. Where one is mapped twice, the two that are closest."""
    lower = max((house.rank for house in houses if house.rank < rank), default=None)
    higher = min((house.rank for house in houses if house.rank > rank), default=None)
    lows, highs = ([house for house in houses if house.rank == each] for each in (lower, higher))
    pairs = ([low, high] for low in lows for high in highs if abs(low.at - high.at) <= _WIDEST_GAP_M)
    closest = min(pairs, key=lambda pair: abs(pair[0].at - pair[1].at), default=[])
    return [_centred(house, twins) for house, twins in zip(closest, (lows, highs), strict=False)]


def _centred(house: _House, twins: list[_House]) -> _House:
    """In the middle of the doors and shops that share its number."""
    points = [twin.at for twin in twins if abs(twin.at - house.at) <= _ONE_SITE_M]
    return house._replace(at=sum(points) / len(points))


def _share(low: _House, high: _House, rank: int, side: list[_House]) -> float:
    """How far from one house to the other. Where each block starts a new hundred, most numbers are unused."""
    share = (rank - low.rank) / (high.rank - low.rank)
    own = [house for house in (low, high) if house.rank // 100 == rank // 100]
    if len(own) == 1 and high.rank - low.rank > 30 and (gap_m := abs(high.at - low.at)):
        near = abs(rank - own[0].rank) * _step_m(own[0], side) / gap_m
        if near < 0.5:
            return near if own[0] is low else 1 - near
    return share


def _step_m(house: _House, side: list[_House]) -> float:
    others = sorted(
        (each for each in side if each.rank != house.rank), key=lambda e: abs(e.rank - house.rank)
    )
    steps = [abs(each.at - house.at) / abs(each.rank - house.rank) for each in others[:3]]
    return median(steps) if steps else _USUAL_STEP_M


def _beyond(last: _House, rank: int, side: list[_House]) -> _XY:
    """Past the end of a row of houses, in its direction, but never far."""
    row = [each for each in side if (each.rank - last.rank) * (rank - last.rank) < 0]
    before = min(row, key=lambda each: (abs(each.rank - last.rank), abs(each.at - last.at)), default=None)
    if before is None or not 0 < abs(last.at - before.at) <= _SET_BACK_M:
        return last.at
    onward = (last.at - before.at) * (rank - last.rank) / (last.rank - before.rank)
    return last.at + onward * min(1, 30 / abs(onward))


def _along(street: list[list[_XY]], start: _XY, end: _XY, share: float, aside: bool = True) -> _XY:
    """A share of the way between two houses, round the street's bends and as far back from it as they are."""
    import shapely

    straight = start + share * (end - start)
    whole = shapely.line_merge(shapely.MultiLineString([_shape(line) for line in street if len(line) > 1]))
    ends = [shapely.Point(at.real, at.imag) for at in (start, end)]
    path = min(shapely.get_parts(whole), key=lambda part: part.distance(ends).max(), default=None)
    if path is None or path.distance(ends).max() > _SET_BACK_M:
        return straight
    first, last = path.project(ends).tolist()
    if path.is_closed and abs(last - first) > path.length / 2:
        last -= math.copysign(path.length, last - first)
    if abs(last - first) > 4 * abs(end - start) + _SET_BACK_M or first == last:
        return straight
    along_m = first + share * (last - first)
    offsets = [(at - _at(path, m)) / _heading(path, m) for at, m in ((start, first), (end, last))]
    offset = (offsets[0] + share * (offsets[1] - offsets[0])) * _heading(path, along_m)
    return _at(path, along_m) + (offset if aside else 0)


def _shape(points: list[_XY]) -> "LineString":
    from shapely import LineString

    return LineString([(at.real, at.imag) for at in points])


def _at(path: "LineString", along_m: float) -> _XY:
    point = path.interpolate(along_m % path.length if path.is_closed and path.length else max(along_m, 0))
    return complex(point.x, point.y)


def _heading(path: "LineString", along_m: float) -> _XY:
    step = _at(path, along_m + 5) - _at(path, along_m - 5)
    return step / abs(step) if step else 1

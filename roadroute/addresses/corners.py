"""Street corners: "Maple Ave & Oak St"."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from statistics import fmean
from typing import NamedTuple

from roadroute.addresses.address import ParsedAddress, readings
from roadroute.geo.area import Line, Point, distance_m
from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import WORD, fold, name_key

_CORNER = (
    r"(?:(?:at|on|the|an der|a l|al|na|на) ?){0,2}"
    r"(?:corner|cnr|cor|junction|jct|intersection|ecke|kreuzung|esquina|esq|cruce|cruzamento|angle|coin"
    r"|carrefour|angolo|ang|incrocio|hoek|hornet|hjornet|kulma|rog|угол|углу|уг|перекресток|пересечение)\b\.?"
    r"(?: (?:of|de|del|da|do|des|du|di|von|van|av|con|com|with)\b)?"
)
_OPENING = re.compile(rf"(?:^|(?<=,)) ?{_CORNER}:? ")
_LINK = re.compile(rf"[ ,(]+{_CORNER} ?|[&/@+×\\]| (?:and|at|und|y|con|e|com|et|en|och|og|ja|i|x|и|-) ")
_PLURAL = re.compile(r"\b(st|street|ave|avenue|rd|road)s\b")
_MOST_LINKS = 4
_LONGEST = 200  # characters
_ONE_JUNCTION_M = 60  # across the carriageways of two boulevards
_NEAR_MISS_M = 45  # as where both end at a roundabout


class Corner(NamedTuple):
    """Two streets, and what else was typed."""

    first: Sequence[str]  # keys
    second: Sequence[str]
    reading: ParsedAddress


def corners_in(address: str, gazetteer: Gazetteer, setting: Collection[str] = ()) -> Iterator[Corner]:
    """The ways to read an address as two streets. A name that itself holds "&" or "and" is no corner."""
    text = _PLURAL.sub(r"\1", " ".join(fold(address[:_LONGEST]).split()))
    if (opening := _OPENING.search(text)) and _LINK.search(text, opening.end()):
        text = f"{text[: opening.start()]} {text[opening.end() :]}"
    for link in islice(_LINK.finditer(text), _MOST_LINKS):
        before, after = text[: link.start()], text[link.end() :]
        if not (WORD.search(before.rpartition(",")[2]) and WORD.search(after.partition(",")[0])):
            continue
        part = name_key(before.rpartition(",")[2] + link[0] + after.partition(",")[0])
        if gazetteer.street_keys(part) or part in gazetteer.place_rows or part in gazetteer.towns.by_key:
            continue
        sides = (list(_streets_at(before, gazetteer, last=True)), list(_streets_at(after, gazetteer)))
        for (first, head, short), (second, tail, shorter) in product(*sides):
            rest = readings(f"{head},{tail}", gazetteer, setting)
            if set(first) != set(second) and not rest[0].number and not rest[-1].stray_number:
                yield Corner(
                    first,
                    second,
                    replace(rest[-1], streets=first, fit="partial" if short or shorter else "whole"),
                )
                break


def _streets_at(text: str, gazetteer: Gazetteer, last: bool = False) -> Iterator[tuple[list[str], str, bool]]:
    """The streets that a text starts or ends with: their keys, the rest, and whether the name is partial."""
    found = list(WORD.finditer(text))
    cuts = [word.start() for word in found] if last else [word.end() for word in reversed(found)]
    for cut in cuts:
        name, rest = (text[cut:], text[:cut]) if last else (text[:cut], text[cut:])
        if "," in name or (last and WORD.search(rest.rpartition(",")[2])):
            continue
        whole = gazetteer.street_keys(key := name_key(name))
        if keys := whole or list(gazetteer.partials.get(key, ())):
            yield keys, rest, not whole


def is_drawn(corner: Corner, gazetteer: Gazetteer) -> bool:
    """Whether the shapes of both streets are known, which in an older cache they are not."""
    return bool(gazetteer.lines(corner.first) and gazetteer.lines(corner.second))


def junctions(corner: Corner, gazetteer: Gazetteer) -> list[Entry]:
    """Where the two streets meet, once for all the carriageways of a junction."""
    found = []
    for first, second in product(corner.first, corner.second):
        if first != second and (points := _meetings(first, second, gazetteer)):
            street, other = (gazetteer.streets([key])[0].street for key in (first, second))
            found += [Entry(lat, lon, street, name=other) for lon, lat in points]
    groups: list[list[Entry]] = []
    for entry in found:
        near = [group for group in groups if any(distance_m(entry, e) <= _ONE_JUNCTION_M for e in group)]
        groups = [group for group in groups if group not in near]
        groups.append([*(each for group in near for each in group), entry])
    return [_middle(group) for group in groups]


def _middle(group: list[Entry]) -> Entry:
    return group[0]._replace(
        lat=round(fmean(e.lat for e in group), 7), lon=round(fmean(e.lon for e in group), 7)
    )


def _meetings(first: str, second: str, gazetteer: Gazetteer) -> list[tuple[float, ...]]:
    """Their shared points, of which a bridge over a street has none; else ends that nearly meet."""
    ours, theirs = gazetteer.lines([first]), gazetteer.lines([second])
    shared = {tuple(p) for line in ours for p in line} & {tuple(p) for line in theirs for p in line}
    if shared:
        return sorted(shared)
    return [
        ((a.lon + b.lon) / 2, (a.lat + b.lat) / 2)
        for a, b in product(_loose_ends(ours), _loose_ends(theirs))
        if distance_m(a, b) <= _NEAR_MISS_M
    ]


def _loose_ends(lines: Sequence[Line]) -> list[Point]:
    ends = Counter(Point(end[1], end[0]) for line in lines for end in (line[0], line[-1]))
    return [end for end, count in ends.items() if count == 1]

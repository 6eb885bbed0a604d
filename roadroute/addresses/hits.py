"""Choosing among Nominatim's hits, each judged against all that was typed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadroute.addresses.address import without_indoors
from roadroute.addresses.candidates import SAME_DOOR_M, SAME_SITE_M
from roadroute.addresses.house_numbers import numbers_in
from roadroute.addresses.judge import Candidate, Doubt, Verdict, judge
from roadroute.addresses.matching import LARGE_SITE_M, Alternative, Match, Matcher, ambiguous
from roadroute.geo.area import centre_of, distance_m
from roadroute.geo.location import Location, Precision
from roadroute.maps.houses.spelling import name_key
from roadroute.services.nominatim import Hit

_EXACT = ("house", "place")
_TOWN_KEYS = ("city", "town", "village", "municipality", "hamlet")
_DISTRICT_KEYS = ("borough", "city_district", "suburb", "quarter", "neighbourhood")
_REGION_KEYS = ("county", "state_district", "state", "province", "region", "country")
_ROUGH = {"nearby": "another house number", "street": "only the street", "town": "only the town or district"}


class _Judged(NamedTuple):
    hit: Hit
    precision: Precision
    verdict: Verdict

    @property
    def rank(self) -> tuple[bool, bool, tuple[int, int]]:
        """The right street in the right town comes before the right number anywhere else."""
        strays = any(doubt.contradicted and doubt.part != "number" for doubt in self.verdict.doubts)
        return strays, self.precision not in _EXACT, self.verdict.penalty

    @property
    def doubts(self) -> list[str]:
        rough = [f"Nominatim found {_ROUGH[self.precision]}"] if self.precision in _ROUGH else []
        number = self.hit.address.get("house_number")
        if number and any(each.part == "number" and each.contradicted for each in self.verdict.doubts):
            rough = [f"Nominatim found {_ROUGH['nearby']}, {number}"]
        return [*rough, *(each.text for each in self.verdict.doubts if not (rough and each.part == "number"))]

    def location(self, *more: str) -> Location:
        hit, causes = self.hit, "; ".join(filter(None, [*self.doubts, *more]))
        warning = f"placed at {hit.name}: {causes}" if causes else None
        road = hit.address.get("road")
        return Location(hit.lat, hit.lon, self.precision, hit.name, road, "nominatim", warning)


def best_hit(address: str, hits: Sequence[Hit], local: Match, matcher: Matcher) -> Match:
    """The best hit, unless another as good lies in another town. It is final if it beats the map's own."""
    home = matcher.home

    def is_away(hit: Hit | Location) -> bool:
        return home is not None and not home.holds(hit.lat, hit.lon)

    judged = [_judged(address, hit, matcher) for hit in hits]
    first, *rest = sorted(judged, key=lambda each: (each.rank[0], is_away(each.hit), each.rank))
    others = [other for each in rest for other in offered(Match(each.location()))]
    equals = [e.hit for e in rest if (e.rank, is_away(e.hit)) == (first.rank, is_away(first.hit))]
    rivals = [hit for hit in equals if distance_m(hit, first.hit) > SAME_SITE_M]
    everything = [*offered(Match(first.location())), *others]
    if elsewhere := {_town(hit): hit.name for hit in rivals if _town(hit) != _town(first.hit)}:
        if first.rank[0]:
            return with_others(Match(), everything)  # several places, and none of them the one typed
        return with_others(ambiguous([first.hit.name, *elsewhere.values()]), everything)
    doubts = [f"{rivals[0].name} fits too" if rivals else _spread(first, equals)]
    strays = is_away(first.hit) if home else local.ambiguous
    if strays and _town(first.hit) and not first.rank[0] and not _names_town(address, first.hit):
        if home and local.location and not is_away(local.location):
            return with_others(Match(), everything)  # the street is here, and the number merely unmapped
        doubts.append("no town was given")
    # A map without towns cannot tell one street from its namesake, and the hit can.
    is_the_street = (
        first.precision == "street"
        and not matcher.gazetteer.town_rows
        and len(first.doubts) == 1
        and _names_town(address, first.hit)
    )
    return with_others(Match(first.location(*doubts), final=is_the_street or not first.doubts), others)


def street_query(address: str, query: str, hits: Sequence[Hit], matcher: Matcher) -> str:
    """The query without its number, if every hit is in the wrong town: a house outranks the right street."""
    verdicts = (_judged(address, hit, matcher).verdict for hit in hits)
    number = re.match(r"\d+", hits[0].address.get("house_number", ""))
    if not number or not all(verdict.doubts_the("postcode", "town") for verdict in verdicts):
        return ""
    shorter, found = re.subn(rf"\b{number[0]}(?: ?[a-z])?\b", "", query, count=1, flags=re.IGNORECASE)
    return " ".join(shorter.split()).replace(" ,", ",").strip(", ") if found else ""


def offered(match: Match) -> list[Alternative]:
    """A match that lost, as a candidate to show beside the winner."""
    at = match.location
    return [Alternative(at.lat, at.lon, at.matched or "", at.warning or "")] if at else []


def with_others(match: Match, others: Iterable[Alternative]) -> Match:
    """The match with those of these candidates that lie elsewhere, each once."""
    kept: dict[str, Alternative] = {}
    for other in others:
        if not match.location or distance_m(other, match.location) > SAME_DOOR_M:
            kept.setdefault(other.label, other)
    return replace(match, others=tuple(kept.values()))


def _judged(address: str, hit: Hit, matcher: Matcher) -> _Judged:
    precision, parts = _precision(without_indoors(address), hit), hit.address
    if precision == "town":
        return _Judged(hit, precision, Verdict())
    is_road = precision == "street"
    roads = [parts.get("road", ""), *(hit.names if is_road else ())]
    towns = [parts[key] for key in (*_TOWN_KEYS, *_DISTRICT_KEYS, *_REGION_KEYS) if key in parts]
    # The address has one village at most, and only the full name also has the municipality around it.
    listed = [part.strip() for part in hit.name.split(",")[1:]]
    towns += [part for part in listed if parts and part not in (*parts.values(), *hit.names, *roads)]
    number = parts.get("house_number", "")
    if number and not any(roads):  # numbered by village or district
        roads = [parts[key] for key in (*reversed(_DISTRICT_KEYS), *reversed(_TOWN_KEYS)) if key in parts]
    streets = list(dict.fromkeys(filter(None, roads)))
    candidate = Candidate(hit.lat, hit.lon, streets, number, parts.get("postcode", ""), towns)
    names = [""] if is_road else hit.names or [_own_name(hit)]
    verdicts = (
        judge(address, replace(candidate, name=name), matcher.gazetteer, matcher.setting) for name in names
    )
    verdict = min(verdicts, key=lambda each: each.penalty)
    if not parts and not is_road and (verdict.doubts or not names[0]):
        verdict = Verdict([Doubt("street", "Nominatim's answer has no address to check")])
    return _Judged(hit, precision, verdict)


def _precision(query: str, hit: Hit) -> Precision:
    """Nominatim answers an unknown number with the street, and only its rank tells."""
    typed = {int(digits) for digits in re.findall(r"\d{1,6}", query)}
    rank = hit.rank if hit.rank is not None else {"highway": 26, "boundary": 16}.get(hit.kind, 30)
    if number := hit.address.get("house_number"):
        if any(each.first in typed for each in numbers_in(number)):
            return "house"
        named = any(name and name_key(name) in name_key(query) for name in (_own_name(hit), *hit.names))
        return "nearby" if typed and not named else "place"
    if rank in (26, 27) or (hit.kind == "highway" and typed):
        return "street"
    return "town" if rank < 26 and hit.kind in ("boundary", "place", "") else "place"


def _own_name(hit: Hit) -> str:
    name = hit.name.partition(",")[0]
    return "" if name in (hit.address.get("house_number"), hit.address.get("road")) else name


def _spread(first: _Judged, equals: Sequence[Hit]) -> str:
    """The doubt when one point cannot stand for the whole of an address, worded as for the map's own."""
    if first.precision not in _EXACT:
        return ""
    if (spread_m := max((distance_m(hit, first.hit) for hit in equals), default=0)) > SAME_DOOR_M:
        return f"the map has it at several points, up to {spread_m:.0f} m away"
    box = first.hit.box
    span_m = round(centre_of([[(box.west, box.south), (box.east, box.north)]])[1]) if box else 0
    return f"it is {span_m} m across, and its middle was taken" if span_m > LARGE_SITE_M else ""


def _names_town(query: str, hit: Hit) -> bool:
    parts = (name_key(hit.address.get(key, "")) for key in (*_TOWN_KEYS, "suburb", "postcode"))
    return any(part in name_key(query) for part in parts if part)


def _town(hit: Hit) -> str:
    return next((hit.address[key] for key in _TOWN_KEYS if key in hit.address), "")

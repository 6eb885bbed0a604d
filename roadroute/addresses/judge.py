"""One judge for every match: what a candidate, from the map or a geocoder, leaves unexplained."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from roadroute.addresses.address import ParsedAddress, readings
from roadroute.addresses.house_numbers import numbers_in
from roadroute.addresses.postcodes import postcodes, same_postcode
from roadroute.maps.houses.gazetteer import Gazetteer
from roadroute.maps.houses.spelling import name_key

Part = Literal["street", "number", "unit", "postcode", "town", "firm"]


@dataclass(frozen=True)
class Candidate:
    """A point that an address may mean, with all that its source says of it."""

    lat: float
    lon: float
    streets: Sequence[str] = ()  # the names of its street, the usual one first
    number: str = ""
    postcode: str = ""
    towns: Sequence[str] = ()  # its town first, then any district, region or country
    name: str = ""  # of the shop, building or site


class Doubt(NamedTuple):
    """A part of the address that a candidate contradicts, or merely does not bear out."""

    part: Part
    text: str
    contradicted: bool = False


@dataclass(frozen=True)
class Verdict:
    """No doubts mean that the candidate explains all that was typed."""

    doubts: Sequence[Doubt] = ()

    @property
    def penalty(self) -> tuple[int, int]:
        """Sorts the better candidate first."""
        return sum(doubt.contradicted for doubt in self.doubts), len(self.doubts)

    def doubts_the(self, *parts: Part) -> bool:
        return any(doubt.part in parts for doubt in self.doubts)


def judge(
    address: str | ParsedAddress, candidate: Candidate, gazetteer: Gazetteer, setting: Collection[str] = ()
) -> Verdict:
    """Account for each part of an address, given as text or as already read.

    The gazetteer may be empty, and need not have the candidate. ``setting`` is as for `readings`.
    """
    if isinstance(address, str):
        known = {*setting, *map(name_key, candidate.towns)}
        found = readings(address, gazetteer, known, candidate.streets, candidate.name)
        own = set(map(name_key, candidate.streets))
        rivals = [each for each in found if each.number == found[0].number and own & set(each.streets)]
        is_named = bool(candidate.name) and found[-1].place == name_key(candidate.name)
        by_name = is_named and (found[0].number is None or not found[-1].stray_number)
        address = found[-1] if by_name else (rivals or found)[0]
    checks = (_street, _firm, _number, _unit, _postcode, _town)
    return Verdict([doubt for check in checks if (doubt := check(address, candidate, gazetteer))])


def _street(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    if not reading.streets:
        if reading.place and _has_name(candidate, reading.place, gazetteer):
            return None
        if candidate.name:
            return Doubt("firm", f"its name is {candidate.name}", True)
        return Doubt("street", f"its street is {candidate.streets[0]}", True) if candidate.streets else None
    if not candidate.streets:
        return Doubt("street", "it is not known to be on the street given")
    if set(reading.streets).isdisjoint(map(name_key, candidate.streets)):
        return Doubt("street", f"its street is {candidate.streets[0]}", True)
    if reading.fit == "slip":
        return Doubt("street", f'"{reading.street_text}" was taken for a misspelling of it')
    return Doubt("street", "the street's name was not given in full") if reading.partial else None


def _firm(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    if reading.prefix and name_key(reading.prefix) != name_key(candidate.name):
        return Doubt("firm", f'"{reading.prefix}" was taken for a name, and not for part of the street')
    return Doubt("firm", reading.firm_doubt) if reading.firm_doubt else None


def _unit(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    rival = reading.rival_number
    return Doubt("unit", f"{rival} was taken for a unit, but may be the house") if rival else None


def _has_name(candidate: Candidate, key: str, gazetteer: Gazetteer) -> bool:
    """In any of the languages that the map has."""
    names = {key, *(name_key(place.name) for place in gazetteer.places([key]))}
    return name_key(candidate.name) in names


def _number(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    wanted = reading.number
    if wanted is None:
        if reading.streets:
            return Doubt("number", "no house number was given")
        if reading.place and reading.stray_number:
            return Doubt("number", "only the place's name was found, not its address")
        return None
    if any(each.overlaps(wanted) and each.suffix == wanted.suffix for each in numbers_in(candidate.number)):
        return None
    return Doubt("number", "the map does not have this house number", bool(candidate.number))


def _postcode(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    if not reading.postcode or _has_postcode(reading, candidate):
        return None
    if candidate.postcode:
        return Doubt("postcode", f"its postcode on the map is {candidate.postcode}", True)
    if reading.towns and not _town(reading, candidate, gazetteer):
        return None  # firms and boxes have postcodes of their own
    here = gazetteer.towns.name_at(candidate, candidate.towns[0] if candidate.towns else "")
    if (served := postcodes(gazetteer).towns(reading.postcode)) and here not in served:
        return Doubt("postcode", "it lies outside the postcode given", True)
    return None


def _has_postcode(reading: ParsedAddress, candidate: Candidate) -> bool:
    return same_postcode(reading.postcode, candidate.postcode)


def _town(reading: ParsedAddress, candidate: Candidate, gazetteer: Gazetteer) -> Doubt | None:
    towns, own = gazetteer.towns, set(map(name_key, candidate.towns))
    tagged = candidate.towns[0] if candidate.towns else ""
    if reading.misspelt_town:
        return Doubt("town", f'"{reading.misspelt_town}" is not a town on the map')
    # A postal town is not a boundary: the house's own postcode vouches for it.
    for key in () if _has_postcode(reading, candidate) else reading.towns:
        if key not in own and not towns.agreement(key, candidate, tagged):
            return Doubt("town", f"it was not found in {towns.by_key[key][0].name}", True)
    vouched_for = reading.towns or _has_postcode(reading, candidate)
    if reading.unknown and not vouched_for and towns.name_at(candidate, tagged):
        return Doubt("town", f'"{" ".join(reading.unknown)}" is not a town on the map')
    return None

"""Placing an address on the map's own data, and saying how far the result can be trusted."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from roadroute.addresses.address import ParsedAddress, readings, suggestion
from roadroute.addresses.candidates import (
    SAME_SITE_M,
    accent_twins,
    best,
    door_of,
    joined_to,
    number_meant,
    numbered,
    numbers_restart,
    sites_of,
)
from roadroute.addresses.corners import corners_in, is_drawn, junctions
from roadroute.addresses.house_numbers import HouseNumber
from roadroute.addresses.judge import Candidate, judge
from roadroute.addresses.numbering import estimate
from roadroute.addresses.plus_codes import locate_code
from roadroute.addresses.postcodes import postcodes, same_postcode
from roadroute.geo.area import Outline, distance_m
from roadroute.geo.location import Location, Precision
from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import accents_typed, name_key

_LISTED = 6
_NO_SUCH_NUMBER = "the map does not have this house number"
_OTHER_DOOR_M = 50
LARGE_SITE_M = 150  # for a named place; a block of flats with one number is often longer


@dataclass(frozen=True)
class Alternative:
    """Another point that an address may mean."""

    lat: float
    lon: float
    label: str
    doubt: str  # why it was not taken
    precision: Precision = "house"


@dataclass(frozen=True)
class Match:
    """A location, or the reason why there is none."""

    location: Location | None = None
    fault: str = ""
    final: bool = False  # a geocoder could do no better
    ambiguous: bool = False
    others: Sequence[Alternative] = ()


def ambiguous(candidates: Sequence[str], final: bool = True, others: Sequence[Alternative] = ()) -> Match:
    """The fault of an address that fits several places."""
    listed = "; ".join([*candidates[:_LISTED], *(["and more"] if candidates[_LISTED:] else [])])
    fault = f"fits several places: {listed}. Add the town or postcode, or give lat,lon"
    return Match(fault=fault, final=final, ambiguous=True, others=others)


@dataclass(frozen=True)
class Matcher:
    """Matches addresses in one gazetteer. One that names no town is looked for in ``home`` first."""

    gazetteer: Gazetteer
    home: Outline | None = None
    setting: Collection[str] = ()

    def match(self, address: str) -> Match:
        return self._by_code(address) or self._at_corner(address) or self._by_name(address)

    def _by_code(self, address: str) -> Match | None:
        location = locate_code(address, self.gazetteer, self.setting)
        return Match(location, final=True) if location else None

    def _at_corner(self, address: str) -> Match | None:
        apart = None
        for corner in corners_in(address, self.gazetteer, self.setting):
            if found := junctions(corner, self.gazetteer):
                first, *others = self._in_town(found, corner.reading) or found
                title = ", ".join(filter(None, [f"{first.street} & {first.name}", self._town(first)]))
                candidate = Candidate(first.lat, first.lon, [first.street])
                verdict = judge(corner.reading, candidate, self.gazetteer)
                doubts = [doubt.text for doubt in verdict.doubts if doubt.part not in ("number", "street")]
                if others:
                    away_m = max(distance_m(first, other) for other in others)
                    doubts.append(f"the streets meet in {len(others) + 1} places, up to {away_m:.0f} m away")
                warning = f"placed at {title}: {'; '.join(doubts)}" if doubts else None
                rivals = [
                    Alternative(e.lat, e.lon, f"{e.street} & {e.name}", "they meet here too") for e in others
                ]
                location = Location(first.lat, first.lon, "place", title, None, "map", warning)
                return Match(location, final=True, others=rivals)
            if not corner.reading.partial and is_drawn(corner, self.gazetteer):
                apart = Match(fault="names two streets that do not meet on the map", final=True)
        return apart

    def _by_name(self, address: str) -> Match:
        *on_streets, plain = readings(address, self.gazetteer, self.setting)
        if plain.place and not plain.stray_number:
            on_streets = [reading for reading in on_streets if reading.number is None]  # "Pier 39"
        for reading in on_streets:
            if reading.number or not plain.place or plain.place in reading.streets:
                return self._on_street(address, reading)
        if plain.place:
            places = self.gazetteer.places([plain.place])
            doubt = "only the place's name was found, not its address" if plain.stray_number else ""
            return self._choose(plain, self._in_town(places, plain) or places, "place", [doubt])
        if plain.towns and not plain.unknown and not plain.stray_number:
            town = min(self.gazetteer.towns.by_key[plain.towns[0]], key=lambda town: town.level)
            doubt = f"matched only the town, {town.name}"
            return Match(Location(town.lat, town.lon, "town", town.name, None, "map", doubt), final=True)
        return Match(fault=f"was not found{suggestion(address, self.gazetteer)}")

    def _on_street(self, address: str, reading: ParsedAddress) -> Match:
        houses, pieces = self.gazetteer.houses(reading.streets), self.gazetteer.streets(reading.streets)
        local = self._in_town(houses + pieces, reading) or houses + pieces
        twins = accent_twins(set(pieces).intersection(local))
        if meant := {name for name in twins if accents_typed(name, address)}:
            local, twins = [entry for entry in local if entry.street not in twins - meant], set()
        houses = [entry for entry in local if entry.number]
        pieces = [entry for entry in local if not entry.number] or houses
        if reading.number is None:
            return self._street(reading, pieces, "no house number was given")
        number, rival = number_meant(reading, houses)
        match = self._numbered(replace(reading, number=number, rival_number=rival), number, local, twins)
        rivals = numbered(houses, rival)[0][:1] if rival else []
        others = self._alternatives(rivals, "its number was taken for a unit")
        return replace(match, others=[*match.others, *others])

    def _alternatives(self, entries: list[Entry], doubt: str) -> list[Alternative]:
        return [Alternative(entry.lat, entry.lon, self._title(entry), doubt) for entry in entries]

    def _numbered(
        self, reading: ParsedAddress, number: HouseNumber, local: list[Entry], twins: set[str]
    ) -> Match:
        houses = [entry for entry in local if entry.number]
        pieces = [entry for entry in local if not entry.number] or houses
        same, similar = numbered(houses, number)
        if same:
            twins = (
                twins if len({house.street for house in same}) > 1 or not same[0].street.isascii() else set()
            )
            same = best(same, lambda house: not twins or house.street.isascii())
            spelling = f"the map has both {' and '.join(sorted(twins))}" if twins else ""
            return self._choose(reading, same, "house", [spelling, self._elsewhere(reading, same, local)])
        if estimated := self._estimated(reading, houses, local):
            return estimated
        if similar and not self._elsewhere(reading, similar, local):
            match = self._choose(reading, similar, "nearby", [_NO_SUCH_NUMBER])
            if match.location:
                return match
        coded = [house for house in houses if same_postcode(reading.postcode, house.postcode)]
        within = [
            piece for piece in pieces if any(distance_m(piece, house) <= SAME_SITE_M for house in coded)
        ]
        return self._street(reading, within or coded or pieces, _NO_SUCH_NUMBER)

    def _estimated(self, reading: ParsedAddress, houses: list[Entry], street: list[Entry]) -> Match | None:
        """Where a missing number would be, unless it could as well be in another town."""
        if not reading.number or not (
            guess := estimate(houses, reading.number, reading.streets, self.gazetteer)
        ):
            return None
        if elsewhere := self._elsewhere(reading, [guess.entry], street):
            far = [house for house in houses if distance_m(house, guess.entry) > SAME_SITE_M]
            far = [house for house in far if self._town(house) != self._town(guess.entry)]
            if not guess.enclosed or estimate(far, reading.number, reading.streets, self.gazetteer):
                return None
        doubts = [f"{_NO_SUCH_NUMBER}, so it was put {guess.basis}", elsewhere]
        return self._located(reading, guess.entry, "nearby", doubts)

    def _in_town(self, entries: list[Entry], reading: ParsedAddress) -> list[Entry]:
        """The entries that fit the town given, else the postcode given, else the place being planned in."""
        towns = self.gazetteer.towns
        if reading.towns:
            return [
                e
                for e in entries
                if same_postcode(reading.postcode, e.postcode)
                or all(towns.agreement(key, e, e.town) for key in reading.towns)
            ]
        if served := postcodes(self.gazetteer).towns(reading.postcode):
            return [
                e for e in entries if same_postcode(reading.postcode, e.postcode) or self._town(e) in served
            ]
        return [e for e in entries if self.home is None or self.home.holds(e.lat, e.lon)]

    def _elsewhere(self, reading: ParsedAddress, found: list[Entry], street: list[Entry]) -> str:
        """The doubt when the street is in other towns too, where the map may merely lack the number."""
        towns = self.gazetteer.towns
        for key in reading.towns:
            if not any(towns.agreement(key, entry, entry.town) for entry in found):
                there = [distance_m(e, found[0]) for e in street if towns.agreement(key, e, e.town)]
                if there and min(there) > SAME_SITE_M:
                    return f"the street is also in {towns.by_key[key][0].name}"
        if reading.towns or postcodes(self.gazetteer).towns(reading.postcode):
            return ""
        here = {self.gazetteer.towns.name_at(entry, tagged) for entry in found for tagged in (entry.town, "")}
        far: dict[str, list[Entry]] = {}
        for entry in street:
            if min(distance_m(entry, other) for other in found) > SAME_SITE_M:
                far.setdefault(self._town(entry), []).append(entry)
        far = {
            town: part
            for town, part in far.items()
            if town and town.casefold() not in map(str.casefold, here)
        }
        joined = joined_to(found[0], street, self.gazetteer.lines(reading.streets)) if far else set()
        others = sorted(
            town
            for town, part in far.items()
            if joined.isdisjoint(part) or numbers_restart(part, found, street)
        )
        return f"no town was given, and the street is also in {', '.join(others)}" if others else ""

    def _street(self, reading: ParsedAddress, pieces: list[Entry], cause: str) -> Match:
        names = {(name_key(piece.street), self._town(piece)): piece for piece in pieces}
        if len(names) > 1 and len(sites_of(pieces)) > 1 and not (reading.towns and len(reading.streets) == 1):
            titles = {self._title(Entry(*piece[:3], town=piece.town)) for piece in names.values()}
            return ambiguous(sorted(titles), final=False)
        centre = Entry(fmean(piece.lat for piece in pieces), fmean(piece.lon for piece in pieces))
        middle = min(pieces, key=lambda piece: distance_m(piece, centre))
        match = self._located(reading, Entry(*middle[:3], town=middle.town), "street", [cause])
        return replace(match, final=reading.number is None and bool(self._in_town(pieces, reading)))

    def _choose(
        self, reading: ParsedAddress, entries: list[Entry], precision: Precision, doubts: list[str]
    ) -> Match:
        """One point for entries that all fit the address."""
        towns = self.gazetteer.towns
        entries = best(entries, lambda entry: bool(reading.place) and name_key(entry.name) == reading.place)
        if len(sites_of(entries)) > 1:
            entries = best(entries, lambda e: sum(towns.agreement(key, e, e.town) for key in reading.towns))
            entries = best(entries, lambda e: same_postcode(reading.postcode, e.postcode))
        sites = sites_of(entries)
        if len({(name_key(site[0].street), self._town(site[0])) for site in sites}) > 1:
            others = self._alternatives([door_of(site) for site in sites], "it fits as well as the others")
            others = [replace(other, precision=precision) for other in others]
            return ambiguous(sorted({self._title(site[0]) for site in sites}), others=others)
        door = door_of(sites[0])
        if own := [e.postcode for e in sites[0] if same_postcode(reading.postcode, e.postcode)]:
            door = door._replace(postcode=own[0])
        if (spread_m := max(distance_m(door, entry) for entry in entries)) > _OTHER_DOOR_M:
            doubts.append(f"the map has it at several points, up to {spread_m:.0f} m away")
        elif min(entry.span_m for entry in entries) > (LARGE_SITE_M if precision == "place" else SAME_SITE_M):
            doubts.append(f"it is {door.span_m} m across, and its middle was taken")
        return self._located(
            reading, door if precision == "place" else door._replace(name=""), precision, doubts
        )

    def _located(
        self, reading: ParsedAddress, entry: Entry, precision: Precision, doubts: list[str]
    ) -> Match:
        unsure = self._disagreement(reading, entry)
        title = self._title(entry)
        causes = "; ".join(filter(None, [*doubts, unsure]))
        warning = f"placed {'on' if precision == 'street' else 'at'} {title}: {causes}" if causes else None
        road = next(iter(self.gazetteer.streets([name_key(entry.street)])), entry).street
        location = Location(entry.lat, entry.lon, precision, title, road or None, "map", warning)
        return Match(location, final=precision in ("house", "place") and not unsure)

    def _disagreement(self, reading: ParsedAddress, entry: Entry) -> str:
        """The judge's doubts, but for those of a missing number or street, which the precision tells."""
        towns = [entry.town] if entry.town else []
        candidate = Candidate(
            entry.lat, entry.lon, [entry.street], entry.number, entry.postcode, towns, entry.name
        )
        doubts = [d.text for d in judge(reading, candidate, self.gazetteer).doubts if d.part != "number"]
        if not (doubts or reading.towns or reading.postcode or self._in_town([entry], reading)):
            return "it lies outside the place"
        return "; ".join(doubts)

    def _town(self, entry: Entry) -> str:
        return self.gazetteer.towns.name_at(entry, entry.town)

    def _title(self, entry: Entry) -> str:
        house = f"{entry.street} {entry.number}".strip()
        return ", ".join(filter(None, [entry.name, house, entry.town or self._town(entry)]))

"""Corners, short Plus Codes, and numbers that the map lacks or ties to a street only by a relation."""

import math

import pytest
from openlocationcode import openlocationcode as olc

from roadroute.addresses.matching import Matcher
from roadroute.loading import open_streets
from roadroute.maps.houses.features import Feature
from roadroute.maps.houses.gazetteer import Gazetteer
from roadroute.settings import Settings
from roadroute.stops.stop import Stop
from tests.addresses.gazetteers import at, boundary, house, matcher, point
from tests.standin import StandIn, read_elements, rectangle, town
from tests.streets.maps import Map


def way(name, *points):
    return Feature({"highway": "residential", "name": name}, [[at(*each) for each in points]])


def door(number, *position):
    return Feature({"addr:street": "Maple Avenue", "addr:housenumber": number}, [[at(*position)]])


def off_m(location, *position):
    lon, lat = at(*position)
    return math.hypot(location.lat - lat, (location.lon - lon) * math.cos(math.radians(lat))) * 111_195


MAPLE = way("Maple Avenue", (0, 0), (100, 0), (120, 0), (400, 0), (900, 0))
OAK = way("Oak Street", (100, -300), (100, 0), (100, 100))


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Maple Ave{link}Oak St"
            for link in (" & ", " and ", "/", " @ ", " at ", " Ecke ", ", esquina con ")
        ),
        *(
            f"{start} Oak St {link} Maple Ave"
            for start, link in (("corner of", "and"), ("угол", "и"), ("angle", "et"))
        ),
        "Ecke Maple Ave / Oak St, Ashby",
        "Acme, Maple & Oak Streets Ashby",
    ],
)
def test_a_corner(text):
    location = matcher(MAPLE, OAK, boundary("Ashby", -100, 1000)).match(text).location
    assert off_m(location, 100, 0) < 1
    assert location.warning is None


def test_the_carriageways_of_one_junction_are_one_corner():
    location = (
        matcher(MAPLE, OAK, way("Oak Street", (120, 0), (120, 100))).match("Maple Ave & Oak St").location
    )
    assert (off_m(location, 110, 0) < 1, location.warning) == (True, None)


def test_streets_that_meet_twice_are_a_doubt_until_the_town_tells():
    crescent = way("Oak Street", (100, 0), (250, 90), (400, 0))
    found = matcher(MAPLE, crescent, boundary("Ashby", 0, 200), boundary("Bexley", 200, 900))
    assert "meet in 2 places" in found.match("Maple Ave & Oak St").location.warning
    location = found.match("Maple Ave & Oak St, Bexley").location
    assert (off_m(location, 400, 0) < 1, location.warning) == (True, None)


def test_a_bridge_makes_no_corner():
    assert (
        "do not meet"
        in matcher(MAPLE, way("Oak Street", (250, -99), (250, 99))).match("Maple Ave & Oak St").fault
    )


def test_a_name_with_an_ampersand_is_no_corner():
    found = matcher(MAPLE, OAK, point("Maple & Oak", 700, shop="yes"), house("Maple Avenue", "6", 500))
    assert off_m(found.match("Maple & Oak").location, 700) < 1
    assert off_m(found.match("Oak & Maple, Maple Avenue 6").location, 500) < 1


def test_a_missing_number_is_on_its_own_side():
    found = matcher(MAPLE, door("2", 0, 10), door("42", 400, 10), door("11", 300, -10), door("13", 320, -10))
    location = found.match("Maple Avenue 12").location
    assert off_m(location, 100, 10) < 1
    assert (location.precision, "between 2 and 42" in location.warning) == ("nearby", True)


def test_a_missing_number_follows_the_bend():
    street = way("Maple Avenue", (0, 0), (200, 0)), way("Maple Avenue", (200, 200), (200, 0))
    found = matcher(*street, door("2", 0, -10), door("42", 210, 200))
    assert off_m(found.match("Maple Avenue 32").location, 210, 100) < 1


def test_a_number_by_block_is_no_range():
    found = matcher(MAPLE, door("37-02", 0, 10), door("37-38", 360, 10), door("37-90", 880, 10))
    for number, east_m in (("37-40", 380), ("37-36", 340), ("37-38", 360), ("37-10", 80)):
        assert off_m(found.match(f"{number} Maple Ave").location, east_m, 10) < 1


@pytest.mark.parametrize("town_name", ["", " Ashby", ", Ashby"])
def test_a_short_plus_code(town_name):
    lon, lat = at(300, 40)
    found = matcher(MAPLE, boundary("Ashby", 0, 900)).match(olc.encode(lat, lon, 11)[4:] + town_name)
    assert (off_m(found.location, 300, 40) < 3, found.location.warning, found.final) == (True, None, True)


def test_a_gazetteer_without_shapes_still_places_a_missing_number():
    rows = vars(matcher(MAPLE, door("2", 0, 10), door("42", 400, 10)).gazetteer)
    old = Gazetteer(**{name: rows[name] for name in list(rows)[:7]})
    assert off_m(Matcher(old).match("Maple Avenue 12").location, 100, 10) < 1


@pytest.mark.parametrize("source", ["file", "download", "whole download"])
def test_relations_interpolation_lines_and_corners_from_each_source(source):
    nodes = {
        "a": (0, 0),
        "b": (400, 0),
        "c": (400, 300),
        "h": (300, -15, "addr:housenumber=7"),
        "p": (0, 10, "addr:housenumber=2"),
        "q": (100, 110),
        "r": (200, 10, "addr:housenumber=22"),
    }
    streets = Map(nodes, {"ab": "name=Maple Avenue", "bc": "name=Oak Street"})
    streets.tagged(pqr="route=,addr:interpolation=even,addr:street=Maple Avenue")
    members = [("way", "ab", "street"), ("node", "h", "house")]
    members = [{"type": kind, "ref": Map._id(name), "role": role} for kind, name, role in members]
    streets.relations.append({"members": members, "tags": {"type": "associatedStreet"}})
    path = streets.write()
    stops = [Stop(address=text) for text in ("Maple Avenue 7", "Maple Avenue 12", "Oak St & Maple Ave")]
    with StandIn(read_elements(path.resolve())) as server:
        server.results["Ashby"] = [town("Ashby", rectangle(*at(-100, -100), *at(500, 400)))]
        settings = Settings(**server.urls, **({} if source == "download" else {"geocoder": "local"}))
        place = open_streets(path if source == "file" else "Ashby", settings, lambda _: None)
        found = place.locate(stops, settings, lambda _: None)
    for location, position in zip(found, [(300, -15), (100, 110), (400, 0)], strict=True):
        assert off_m(location, *position) < 1


def test_a_building_behind_a_house_does_not_draw_a_missing_number_from_the_street():
    found = matcher(MAPLE, door("2", 0, 10), door("6", 200, 10), door("6 к2", 60, 150))
    assert off_m(found.match("Maple Avenue 4").location, 100, 10) < 1


def test_a_missing_number_goes_to_the_only_town_whose_numbers_enclose_it():
    town_map = [way("Maple Avenue", (0, 0), (200, 0)), way("Maple Avenue", (3000, 0), (3200, 0))]
    town_map += [
        boundary("Ashby", -9, 2000),
        boundary("Bexley", 2000, 4000),
        door("2", 0, 10),
        door("6", 200, 10),
    ]
    location = matcher(*town_map).match("Maple Avenue 4").location
    assert (off_m(location, 100, 10) < 1, "also in Bexley" in location.warning) == (True, True)
    assert matcher(*town_map, door("2", 3000, 10), door("6", 3100, 10)).match("Maple Avenue 4").ambiguous

import random

import pytest

from roadroute.geo.area import Outline
from roadroute.maps.houses.features import Feature
from tests.addresses.gazetteers import boundary, east_of, house, matcher, point, ring, road

ONE_TOWN = matcher(
    point("Oberdorf", 0, place="town"),
    road("Mühlstrasse", 0, 200, **{"name:fr": "Rue du Moulin"}),
    house("Mühlstrasse", "12", 10, postcode="9490"),
    house("Mühlstrasse", "12a", 50),
    house("Mühlstrasse", "20-24", 100),
    house("Mühlstrasse", "31;33", 150),
    house("Alte Mühlstrasse", "12", 250),
    house("South Wolfe Street", "1200", 300),
    house("South Wolfe Street", "226 1/2", 350),
    house("Saint Helena Avenue", "7", 400),
    house("5th Avenue", "147-26", 450),
    house("Rua 25 de Abril", "1578", 500),
    house("Тверская улица", "7 к1", 550),
    house("Тверская улица", "7 к2", 600),
    house("Säästöpankinkatu", "6 B", 650),
    house("Alvierweg", "14", 700),
    house("Alvierweg", "14a", 750),
    house("O'Donnell Street", "3", 800),
    point("Pier 39", 900, tourism="attraction"),
)
TWO_TOWNS = [
    boundary("Vaduz", 0, 2000),
    boundary("Schaan", 2000, 4000),
    road("Landstrasse", 100, 300),
    road("Landstrasse", 3000, 3200),
    house("Landstrasse", "5", 110),
    house("Landstrasse", "5", 3010),
    house("Landstrasse", "80", 3100, postcode="9494"),
]


@pytest.mark.parametrize(
    ("east_m", "ways_to_type"),
    [
        (10, "Mühlstrasse 12|MUEHLSTR. 12|muhlstraße 12|12 Mühl-Str|Mühl Strasse Nr. 12|12, rue du Moulin"),
        (10, "Mühlstr.12, 9490 Oberdorf|9490 Oberdorf, Mühlstr 12|Oberdorf Mühlstr 12|Mühlstr 12 FL-9490"),
        (10, "Acme Ltd, Mühlstrasse 12|c/o Anna Frick, Mühlstrasse 12, 2nd floor|Mu\u0308hlstrasse\u00a012"),
        (50, "Mühlstrasse 12a|Mühlstrasse 12 A|12A Mühlstrasse|Mühlstrasse 12-a, Oberdorf"),
        (100, "Mühlstrasse 20-24|Mühlstrasse 20 – 24|Mühlstrasse 22|Mühlstrasse 24"),
        (150, "Mühlstrasse 31|Mühlstrasse 33|Mühlstrasse 31-33"),
        (250, "Alte Mühlstr. 12|12 alte muehlstrasse"),
        (300, "1200 S Wolfe St|1200 S. Wolfe St., Oberdorf MD 21231-1234|Apt 4, 1200 south wolfe street #3"),
        (350, "226 1/2 S Wolfe St"),
        (400, "7 St. Helena Ave|St Helena Av 7"),
        (450, "147-26 Fifth Ave|147-26 5th Avenue"),
        (500, "R. 25 de Abril, 1578|rua 25 abril 1578, Oberdorf"),
        (600, "ул. Тверская, д. 7, корп. 2|Тверская ул. 7к2|Тверская улица 7 корп. 2"),
        (650, "Säästöpankink. 6b|SAEAESTOEPANKINKATU 6 B|saastopankinkatu 6 B"),
        (750, "14 a Alvierweg"),
        (800, "3 ODonnell St|3 O’Donnell Street"),
    ],
)
def test_an_address_is_found_however_it_is_typed(east_m, ways_to_type):
    for text in ways_to_type.split("|"):
        match = ONE_TOWN.match(text)
        found = match.location
        assert found, text
        assert (east_of(found), found.precision, found.warning, match.final) == (
            east_m,
            "house",
            None,
            True,
        ), text


@pytest.mark.parametrize(
    ("text", "precision", "east_m", "warning"),
    [
        ("Mühlstrasse 12c", "nearby", 10, "does not have this house number"),
        ("Mühlstrasse 18", "nearby", 78, "at Mühlstrasse 18"),
        ("Mühlstrasse 23", "nearby", 150, "does not have"),  # the odd side, which 20-24 is not on
        ("Mühlstrasse 900", "street", 100, "does not have this house number"),
        ("Mühlstrasse, 9490 Oberdorf", "street", 100, "no house number"),
        ("Oberdorf", "town", 0, "only the town"),
        ("1200 Wolfe St", "house", 300, "not given in full"),
        ("Mühlstrasse 12, Espoo", "house", 10, '"espoo" is not a town on the map'),
        ("Mühlstrasse 12, 8000", "house", 10, "postcode on the map is 9490"),
    ],
)
def test_a_rough_match_says_how_rough(text, precision, east_m, warning):
    found = ONE_TOWN.match(text).location
    assert (found.precision, east_of(found)) == (precision, east_m)
    assert warning in found.warning


@pytest.mark.parametrize(
    ("text", "nearest"),
    [
        ("Mahlerstrasse 12, Oberdorf", "Mühlstrasse"),
        ("Neue Mühlstrasse 12", "Mühlstrasse"),
        ("1200 N Wolfe St", "South Wolfe Street"),
        ("1200 South Wolfe Ave", "South Wolfe Street"),
    ],
)
def test_a_similar_name_is_suggested_and_never_taken(text, nearest):
    match = ONE_TOWN.match(text)
    assert match.location is None
    assert nearest in match.fault.partition("nearest names: ")[2]


def test_an_unknown_street_is_not_placed_at_its_town():
    assert ONE_TOWN.match("Xyzzy 5, Oberdorf").fault == "was not found"


def test_a_named_place():
    found = ONE_TOWN.match("pier 39, Oberdorf").location
    assert (found.precision, east_of(found), found.warning) == ("place", 900, None)


def test_the_match_is_recorded_with_the_roads_own_name():
    found = (
        matcher(road("Schaanerstrasse", 0, 9), house("Schaaner Strasse", "1", 5, city="Vaduz"))
        .match("schaaner str 1")
        .location
    )
    assert (found.matched, found.street, found.source) == (
        "Schaaner Strasse 1, Vaduz",
        "Schaanerstrasse",
        "map",
    )


CENTRES = [point("Vaduz", 500, place="village"), point("Schaan", 3500, place="village"), *TWO_TOWNS[2:]]
TAGS = [
    house("Landstrasse", "5", 110, city="Vaduz"),
    house("Landstrasse", "5", 3010, city="Schaan"),
    house("Landstrasse", "80", 3100, city="Schaan", postcode="9494"),
]


@pytest.mark.parametrize("features", [TWO_TOWNS, CENTRES, TAGS], ids=["boundaries", "centres", "tags"])
def test_one_street_name_in_two_towns(features):
    match = matcher(*features).match
    for text, east_m in [("Landstr. 5, Vaduz", 110), ("Landstr. 5 Schaan", 3010), ("Landstr. 5, 9494", 3010)]:
        assert (east_of(match(text).location), match(text).location.warning) == (east_m, None)
    assert "Landstrasse 5, Schaan; Landstrasse 5, Vaduz" in match("Landstrasse 5").fault
    assert "Landstrasse, Schaan; Landstrasse, Vaduz" in match("Landstrasse 300").fault
    assert "also in Vaduz" in match("Landstrasse 80").location.warning
    in_vaduz = match("Landstrasse 80, Vaduz").location  # only Schaan has an 80
    assert (in_vaduz.precision, east_of(in_vaduz) < 2000) == ("street", True)


def test_the_place_planned_in_stands_for_a_missing_town():
    match = matcher(*TWO_TOWNS, home=Outline([ring(2000, 4000)])).match
    assert (east_of(match("Landstrasse 5").location), match("Landstrasse 5").location.warning) == (3010, None)
    assert east_of(match("Landstrasse 5, Vaduz").location) == 110


def test_a_house_in_another_town_than_the_one_given_is_doubted():
    match = matcher(*TWO_TOWNS, house("Städtle", "32", 500)).match("Städtle 32, Schaan")
    assert "not found in Schaan" in match.location.warning
    assert not match.final


def test_a_district_in_the_city_tag_does_not_hide_the_house_from_its_city():
    match = matcher(
        point("Baltimore", 0, place="city"),
        point("Canton", 3000, place="neighbourhood"),
        house("Fait Avenue", "2", 10, city="Baltimore"),
        house("Fait Avenue", "68", 3000, city="Canton"),
    ).match
    for town in ("Baltimore", "Canton"):
        found = match(f"68 Fait Ave, {town}").location
        assert (east_of(found), found.warning) == (3000, None)


def test_streets_that_only_an_accent_tells_apart():
    streets = [road("Bodastrasse", 0, 50), road("Bödastrasse", 900, 950)]
    match = matcher(*streets, house("Bodastrasse", "4", 10), house("Bödastrasse", "4", 910)).match
    for text in ("Bödastr. 4", "BOEDASTRASSE 4"):
        assert (east_of(match(text).location), match(text).location.warning) == (910, None)
    assert east_of(match("Bodastrasse 4").location) == 10
    assert "both Bodastrasse and Bödastrasse" in match("Bodastrasse 4").location.warning


def test_shops_that_share_an_address():
    near = matcher(house("Mall Road", "1", 0), house("Mall Road", "1", 50)).match("1 Mall Rd").location
    assert (east_of(near), near.warning) == (25, None)
    match = matcher(house("Mall Road", "1", 0), house("Mall Road", "1", 120, name="Zed Books")).match
    assert "up to 120 m away" in match("1 Mall Rd").location.warning
    shop = match("Zed Books, 1 Mall Rd").location
    assert (east_of(shop), shop.warning) == (120, None)


def test_a_large_site_is_placed_at_its_centroid_with_a_warning():
    corners = ring(0, 400, half_m=50)
    corners[1:1] = [corners[0]] * 5  # detail on one side does not pull the centre over
    site = Feature({"addr:street": "Dock Road", "addr:housenumber": "1"}, [corners])
    found = matcher(site).match("1 Dock Rd").location
    assert east_of(found) == 200
    assert "400 m across" in found.warning


def test_any_text_gets_a_location_or_a_fault():
    rng = random.Random(0)
    bits = ["Mühlstrasse", "Oberdorf", "12", "9490", "St", "Pier", "39", "1/2", "No.", "5th", "flat"]
    bits += [*"a²٣кßİ,-/#.(\n\0½", "9" * 5000]
    for _ in range(1500):
        match = ONE_TOWN.match(rng.choice(["", " "]).join(rng.choices(bits, k=rng.randrange(7))))
        assert bool(match.location) != bool(match.fault)

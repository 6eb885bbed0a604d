"""A firm whose name has a number, before an address."""

import pytest

from tests.addresses.gazetteers import east_of, house, matcher, point

MAP = matcher(
    point("Town", 0, place="village"),
    *(house("East Maple Street", str(n), n % 1000, postcode="17111") for n in (8, 30, 1705, 1709)),
    *(house("Lindengasse", str(n), 100 + n) for n in (9, 30)),
    house("Rue Haute", "30", 200),
    house("5th Avenue", "350", 350),
    house("Broadway", "30", 400),
    house("Highland Avenue", "30", 500),
    house("Oberfeld am Bach", "1", 600),
)


@pytest.mark.parametrize("firm", ["Depot 44", "Depot44", "Kiosk 24/7", "Hall 3-4", "Cafe No. 5", "Expo 2000"])
@pytest.mark.parametrize("mark", [" ", ", "])
@pytest.mark.parametrize(
    ("address", "east_m"),
    [
        ("1705 East Maple Street, Town", 705),
        ("1705 E Maple St Town 17111", 705),
        ("East Maple Street 1705", 705),
        ("East Maple Street 1705, Town 17111", 705),
        ("350 5 Ave", 350),
        ("9 Lindengasse", 109),
        ("Lindengasse 9, Town", 109),
        ("Lindengasse, 9", 109),
        ("30, rue Haute", 200),
    ],
)
def test_the_house_is_found_after_the_firms_number(firm, mark, address, east_m):
    found = MAP.match(firm + mark + address).location
    assert (east_of(found), found.precision) == (east_m, "house")
    assert found.warning is None or "was taken for a name" in found.warning


@pytest.mark.parametrize(
    ("text", "east_m", "doubt"),
    [
        ("Depot 30 1705 East Maple Street", 705, None),
        ("Depot 30 Lindengasse 9", 109, None),
        ("Depot 30, East Maple Street 1705", 705, None),
        ("Acme 30 East Maple Street 17111", 30, None),
        ("Acme Ltd 30, East Maple Street", 30, None),
        ("Acme 30, rue Haute", 200, None),
        ("Lindengasse 9 99999 Oberfeld am Bach", 109, "is not a town"),
        ("Depot 30 1707 East Maple Street", 707, "does not have this house number"),
        ("Depot 30 East Maple Street 1707", 707, "does not have this house number"),
        ("Depot 30 - 8 East Maple Street", 8, "30 was taken for a unit"),
        ("Acme 30 East Maple Street 8", 8, "30 was taken for a unit"),
        ("30 8 East Maple Street", 8, '"30" was taken for a name'),
        ("Depot 30, East Maple Street", 30, 'may be part of "depot 30"'),
        ("Broadway 30, 9 Lindengasse", 109, '"broadway 30" was taken for a name'),
        ("Broadway 30, 30 Rue Haute", 200, '"broadway 30" was taken for a name'),
        ("Highland 30, 350 5 Ave", 350, '"highland 30" was taken for a name'),
    ],
)
def test_a_number_that_may_be_either_is_doubted(text, east_m, doubt):
    found = MAP.match(text).location
    assert east_of(found) == east_m
    assert doubt in found.warning if doubt else found.warning is None

"""Addresses as lists really have them: firms, units, slips and other names."""

import pytest

from tests.addresses.gazetteers import east_of, house, matcher, point

MAP = matcher(
    point("Town", 0, place="village"),
    point("Bigtown", 9000, place="town"),
    *(house("Maple Avenue", n, int(n.split()[0])) for n in ("4", "20 1/2", "24", "43", "201")),
    house("Maple Avenue", "6", 6, postcode="17111"),
    house("83rd Street", "921", 300),
    house("5th Avenue", "350", 310),
    house("State Route 27", "2035", 320),
    house("II. Ahornstraße", "12", 330),
    house("Lindengasse", "90", 340),
    house("Mannerheimintie", "6", 350),
    house("Avinguda del Pi", "2", 360),
    house("Jana Kowalskiego", "10", 370),
    house("Ringweg", "1", 30_000, city="Neustadt"),
    house("Ringweg", "9", 30_400, city="Neustadt an der Aue"),
)


@pytest.mark.parametrize(
    ("text", "east_m"),
    [
        ("Studio 24 Maple Avenue 6", 6),
        ("Acme Ltd - Maple Avenue 6", 6),
        ("c/o Example Maple Avenue 6, Town", 6),
        ("Unit 4/43 Maple Ave", 43),
        ("#401-43 Maple Ave", 43),
        ("4-43 Maple Ave, Town, Canada", 43),
        ("20½ Maple Ave", 20),
        ("20-1/2 Maple Ave", 20),
        ("921 83 Street", 300),
        ("350 5 Ave", 310),
        ("2035 SR 27", 320),
        ("2. Ahornstraße 12", 330),
        ("Lindengasse 90/3/13", 340),
        ("Mannerheimintie 6 A 12", 350),
        ("Av. del Pi, 2", 360),
        ("ul. Kowalskiego 10", 370),
        ("Ringweg 9, Neustadt", 30_400),
        ("Ringweg 1, Neustadt an der Aue", 30_000),
        ("6 Maple Ave, Bigtown, PA 17111", 6),
    ],
)
def test_the_house_is_found_without_a_warning(text, east_m):
    found = MAP.match(text).location
    assert (east_of(found), found.precision, found.warning) == (east_m, "house", None)


@pytest.mark.parametrize("text", ["4-43 Maple Ave", "4/43 Maple Ave"])
def test_a_unit_that_may_be_the_house_is_offered(text):
    match = MAP.match(text)
    assert (east_of(match.location), [east_of(other) for other in match.others]) == (43, [4])
    assert "4 was taken for a unit" in match.location.warning


@pytest.mark.parametrize("street", ["Mapel Avenue", "Mple Ave", "Mapple Avenue", "Maple Avenie"])
def test_a_slip_is_placed_with_a_warning(street):
    found = MAP.match(f"{street} 6").location
    assert east_of(found) == 6
    assert "misspelling" in found.warning


@pytest.mark.parametrize(
    ("firm", "warned"), [("Corner Bakery", False), ("Hill & Sons", False), ("Old Hill", True)]
)
def test_words_before_the_street_are_doubted_unless_they_are_plainly_a_firm(firm, warned):
    assert bool(MAP.match(f"{firm} Maple Avenue 6").location.warning) == warned


@pytest.mark.parametrize(
    ("numbers", "start_m", "warned"),
    [((40, 42, 44), 400, False), ((2, 8, 12), 400, True), ((40, 42, 44), 5000, True)],
)
def test_a_street_in_the_next_town_is_a_rival_unless_its_numbers_run_on(numbers, start_m, warned):
    here = [house("Long Road", str(n), 50 * (n - 4), city="West") for n in (4, 6, 8)]
    there = [house("Long Road", str(n), start_m + 100 * k, city="East") for k, n in enumerate(numbers)]
    assert bool(matcher(*here, *there).match("Long Road 6").location.warning) == warned


def test_an_article_after_the_street_belongs_to_the_town():
    town = matcher(point("La Ville", 0, place="village"), house("Route de Nice", "9", 10))
    assert town.match("9 Route de Nice La Ville").location.warning is None

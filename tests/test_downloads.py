"""How much is asked of Overpass, and that asking for less loses nothing."""

import csv
import re

import pytest

import roadroute
from roadroute.errors import ServiceError
from roadroute.geo.area import Box
from roadroute.maps.houses.spelling import name_pattern
from roadroute.services.overpass import _quoted
from roadroute.stops.stop import Stop
from tests.standin import StandIn, hit, rectangle, town
from tests.test_loading import DEMO_STOPS, locate, outline, spot, street_map

pytestmark = pytest.mark.slow

CITY = [town("City", outline(*rectangle(-25_000, -25_000, 25_000, 25_000)))]
TEN = [(0, 0), (6, 6), (0, 6), (6, 0), (1, 2), (2, 5), (3, 3), (4, 1), (5, 4), (3, 6)]  # in blocks of 500 m
LETTERS = "bcdfghjklmnpqrstvwxz"


def street_name(row):
    return f"{LETTERS[row % 20].upper()}i{LETTERS[row // 20]}i{LETTERS[row * 7 % 20]} Road"


def grid():
    """Streets every 500 m, out to 10 km from the ten stops, and a house at each of those."""
    lines = range(-20, 27)

    def node(x, y):
        return (x + 21) * 100 + y + 21

    def at(x, y):
        return dict(zip(("lat", "lon"), spot(500 * x, 500 * y), strict=True))

    elements = [{"type": "node", "id": node(x, y), **at(x, y)} for x in lines for y in lines]
    for n in lines:
        tags = {"highway": "residential"}
        along, across = [node(x, n) for x in lines], [node(n, y) for y in lines]
        elements.append(
            {"type": "way", "id": 100 + n, "nodes": along, "tags": tags | {"name": street_name(n)}}
        )
        elements.append({"type": "way", "id": 200 + n, "nodes": across, "tags": tags})
    for x, y in TEN:
        tags = {"addr:street": street_name(y), "addr:housenumber": str(x + 1)}
        elements.append({"type": "node", "id": 10_000 + node(x, y), **at(x + 0.1, y), "tags": tags})
    return elements


def roads_km2(server):
    """The area of each query for roads."""
    rings = (re.search("poly:'([^']+)'", query) for query in server.queries)
    numbers = [[float(number) for number in ring[1].split()] for ring in rings if ring]
    return [Box.around(zip(each[1::2], each[::2], strict=True)).km2 for each in numbers]


@pytest.fixture
def city():
    with StandIn(grid()) as server:
        server.results["City"] = CITY
        yield server


@pytest.mark.parametrize("addresses", [False, True])
def test_ten_stops_within_3_km_of_a_large_city_need_under_100_km2(city, addresses):
    stops = [f"{x + 1} {street_name(y)}" if addresses else spot(500 * x + 50, 500 * y) for x, y in TEN]
    found = roadroute.matrix("City", stops, **city.urls)
    assert found.distance_m.iloc[0, 1] == pytest.approx(6000, abs=2)
    assert 0 < sum(roads_km2(city)) < 100
    assert not any('["addr:housenumber"](' in query for query in city.queries)
    asked = city.requests
    roadroute.matrix("City", [*stops[1:], spot(-300, 0)], **city.urls)
    assert city.requests == asked


def test_a_place_over_the_limit_works_when_its_stops_are_close(city):
    city.results["Mill"] = [hit(*spot(1050, 0), "Mill")]
    plan = roadroute.plan("City", [spot(50, 0), "Mill"], max_area_km2=200, **city.urls)
    assert plan.distance_m == pytest.approx(2000, abs=101)


def test_the_map_is_widened_to_a_distant_bridge_and_offline_says_that_it_cannot_be():
    north = range(0, 4001, 500)
    with StandIn(street_map(*((0, y) for y in north), *((600, y) for y in reversed(north)))) as server:
        server.results["City"] = CITY
        roadroute.plan("City", [spot(0, 0), spot(0, 400)], **server.urls)
        stops, options = [spot(0, 100), spot(600, 100)], {"max_snap_m": 1000, **server.urls}
        clipped = roadroute.plan("City", stops, offline=True, **options)
        assert "cannot be widened (offline)" in clipped.warnings[0]
        assert (clipped.status, clipped.bound) == ("feasible", None)
        plan = roadroute.plan("City", stops, **options)
    assert (plan.distance_m, list(plan.warnings)) == (pytest.approx(2 * 8400, abs=2), [])


def test_the_map_is_widened_when_a_leg_is_so_long_that_a_shorter_may_run_outside():
    zigzag = [(x, y) for n, x in enumerate(range(0, 601, 100)) for y in ((-100, -1400), (-1400, -100))[n % 2]]
    round_the_top = [(700, -1400), (700, 0), (700, 1900), (700, 2500), (0, 2500), (0, 1900), (0, 0)]
    elements = street_map(*zigzag, *round_the_top)
    elements.append({**elements[-1], "id": 99, "nodes": [len(zigzag) + len(round_the_top), 1]})
    with StandIn(elements) as server:
        server.results["City"] = CITY
        found = roadroute.matrix("City", [spot(0, 50), spot(700, 50)], **server.urls)
    assert found.distance_m.iloc[0, 1] == pytest.approx(2 * 2450 + 700, abs=2)


def test_asking_for_the_lists_streets_matches_as_asking_for_everything_does(tmp_path):
    with DEMO_STOPS.open(encoding="utf-8") as lines:
        texts = [row["address"] for row in csv.DictReader(lines)]
    texts += ["MANNERHEIMINTIE 5", "Etelaesplanadi 2", "Mannerheimvägen 5", "hotel kamp", "Ateneum, Helsinki"]
    stops = [Stop(address=text) for text in texts]
    with StandIn() as server:
        narrow = locate("Helsinki", stops, **server.urls)
        assert narrow == locate("Helsinki", stops, offline=True, **server.urls)
        assert narrow == locate("Helsinki", stops, geocoder="local", cache_dir=tmp_path, **server.urls)


def test_people_flats_and_numbers_stay_here_and_a_slip_still_fetches_its_street():
    with StandIn() as server:
        locate("Helsinki", [Stop(address="Zzyzx, Bulevardi 7, flat 981, c/o Qqq")], **server.urls)
        _, houses = server.queries
        (pattern,) = set(re.findall('~"([^"]*)",i', houses))
        assert [word for word in ("bulevardi", "zzyzx", "qqq", "981") if re.search(pattern, word)] == [
            "bulevardi"
        ]
        with pytest.raises(ServiceError, match="Offline"):
            locate("Helsinki", [Stop(address="Mannerheimintie 5")], offline=True, **server.urls)
        stops = [Stop(address="Bulevardi 7"), Stop(address="Zzyzx, Manerheimintie 5")]
        roadroute.plan_many("Helsinki", [stops], **server.urls)
    patterns = [each for query in server.queries[2:] for each in re.findall('~"([^"]*)",i', query)]
    assert re.search(patterns[0], "mannerheimintie")
    assert not any(re.search(pattern, "zzyzx") for pattern in patterns)


def test_a_local_geocoder_sends_the_same_whatever_the_list(tmp_path):
    with StandIn() as server:
        for text in ("Bulevardi 7", "Ateneum"):
            locate(
                "Helsinki", [Stop(address=text)], geocoder="local", cache_dir=tmp_path / text, **server.urls
            )
    first, second = server.queries
    assert first == second


@pytest.mark.parametrize(
    ("typed", "mapped"),
    [
        ("Boedastr.", "Bödastraße"),
        ("Schlossweg", "Schloßweg"),
        ("St Marys Rd", "Saint Mary's Road"),
        ("r. sao joao", "Rua de São João"),
        ("Lodzka", "Łódzka"),
        ("тверская ул", "Тверская улица"),
        ("North Street", "North St"),
        ("N St", "North Street"),
    ],
)
def test_a_pattern_finds_other_spellings(typed, mapped):
    assert re.search(name_pattern(typed), mapped, re.IGNORECASE)
    assert not re.search(name_pattern(typed), "Bulevardi", re.IGNORECASE)


def test_nothing_in_a_name_becomes_part_of_the_query():
    assert name_pattern('x"];(.*\\') == name_pattern("x")
    assert _quoted('a"\\\n') == r'"a\"\\."'

import csv
import os
import pickle
import shutil
import subprocess
import sys
import time
from itertools import pairwise

import networkx
import osmnx
import pytest
import shapely

import roadroute
from roadroute.cache import Cache
from roadroute.errors import InputError, ServiceError
from roadroute.loading import open_streets
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.stops.stop import Stop
from tests.standin import HELSINKI, StandIn, hit, rectangle, town

pytestmark = pytest.mark.slow

DEMO_STOPS = HELSINKI.with_name("helsinki_stops.csv")
STEP = 1 / 111_195  # a metre in degrees, near the equator
WEST = 30


def spot(east_m, north_m):
    return north_m * STEP, WEST + east_m * STEP


def street_map(*corners):
    """One street through these (east, north) points, in metres."""
    nodes = [
        dict(zip(("lat", "lon"), spot(*xy), strict=True), type="node", id=n)
        for n, xy in enumerate(corners, 1)
    ]
    tags = {"highway": "residential", "name": "Long Road"}
    return nodes + [
        {"type": "way", "id": a["id"], "nodes": [a["id"], b["id"]], "tags": tags} for a, b in pairwise(nodes)
    ]


def outline(*corners):
    return [spot(*xy)[::-1] for xy in corners]


@pytest.fixture
def long_road():
    """Smalltown is the first kilometre of a 10 km road."""
    with StandIn(street_map(*((east_m, 0) for east_m in range(0, 10_001, 500)))) as server:
        server.results["Smalltown"] = [town("Smalltown", outline(*rectangle(0, -500, 1000, 500)))]
        yield server


def locate(place, stops, listener=silent, **options):
    settings = Settings(**options)
    return open_streets(place, settings, listener).locate(stops, settings, listener)


def load(place, **options):
    """The messages of loading a place's network."""
    heard, settings = [], Settings(**options)
    open_streets(place, settings, heard.append).network(settings, heard.append)
    return [step.message for step in heard]


def test_the_demo_stops_are_exact_with_no_network():
    with DEMO_STOPS.open(encoding="utf-8") as lines:
        stops = [Stop(**row) for row in csv.DictReader(lines)]
    found = locate(HELSINKI, stops, offline=True)
    assert [(each.precision, each.warning) for each in found] == [("house", None)] * 9


def test_a_named_place_gives_the_extracts_tour_and_a_repeat_sends_nothing():
    with StandIn(superset=True) as server:
        first = roadroute.plan("Helsinki", DEMO_STOPS, **server.urls)
        requests = server.requests
        again = roadroute.plan("Helsinki", DEMO_STOPS, **server.urls)
        assert server.requests == requests
    offline = roadroute.plan("Helsinki", DEMO_STOPS, offline=True, **server.urls)
    assert first.distance_m == again.distance_m == offline.distance_m
    assert first.distance_m == pytest.approx(roadroute.plan(HELSINKI, DEMO_STOPS).distance_m)
    assert [search["q"] for search in server.searches] == ["Helsinki"]


def test_a_u_shaped_town_uses_the_road_that_joins_its_arms_outside_it():
    u = outline(
        (-100, -900),
        (1100, -900),
        (1100, 1000),
        (900, 1000),
        (900, -700),
        (100, -700),
        (100, 1000),
        (-100, 1000),
    )
    with StandIn(street_map((0, 0), (0, 1200), (1000, 1200), (1000, 0))) as server:
        server.results["Horseshoe"] = [town("Horseshoe", u)]
        plan = roadroute.plan("Horseshoe", [spot(0, 500), spot(1000, 500)], **server.urls)
    assert plan.distance_m == pytest.approx(2 * (700 + 1000 + 700), abs=1)


@pytest.mark.parametrize("place", ["Smalltown", shapely.Polygon(outline(*rectangle(0, -500, 1000, 500)))])
def test_a_place_grows_to_cover_a_stop_5_km_outside(long_road, place):
    plan = roadroute.plan(place, [spot(200, 0), spot(6000, 0)], **long_road.urls)
    assert plan.distance_m == pytest.approx(2 * 5800, abs=1)


def test_it_grows_for_an_address_too_and_after_it_was_loaded(long_road):
    long_road.results["600 Long Road"] = [hit(*spot(6000, 0), "600, Long Road")]
    streets = roadroute.load_streets("Smalltown", **long_road.urls)
    assert roadroute.plan(streets, [spot(200, 0), "600 Long Road"]).distance_m == pytest.approx(11_600, abs=1)


def test_an_extract_names_a_stop_5_km_outside():
    with pytest.raises(InputError, match="Far away"):
        roadroute.plan(HELSINKI, [Stop(lat=60.17, lon=24.945), Stop(name="Far away", lat=60.225, lon=24.945)])


@pytest.mark.parametrize(
    "result", [hit(*spot(0, 0), "A point"), town("A building", outline(*rectangle(0, 0, 30, 30)))]
)
def test_a_point_or_a_building_takes_its_area_from_the_stops(long_road, result):
    long_road.results["Here"] = [result]
    plan = roadroute.plan("Here", [spot(7000, 0), spot(9000, 0)], **long_road.urls)
    assert plan.distance_m == pytest.approx(4000, abs=1)


def test_swapped_and_distant_stops_are_all_named_before_any_download(long_road):
    lat, lon = spot(200, 100)
    stops = [Stop(lat=lat, lon=lon, row=2), Stop(lat=lon, lon=lat, row=3), Stop(lat=10, lon=40, row=4)]
    with pytest.raises(InputError) as error:
        roadroute.plan("Smalltown", stops, **long_road.urls)
    _, swapped, distant = str(error.value).splitlines()
    assert ("row 3" in swapped, "swapped" in swapped, "km²" in swapped) == (True, True, False)
    assert ("row 4" in distant, "5,000 km²" in distant) == (True, True)
    assert long_road.queries == []


@pytest.mark.parametrize("stops", [[(-0.9, 29.1), (0.9, 30.9)], ["1 Long Road", "2 Long Road"]])
def test_a_huge_area_is_refused_before_any_download(long_road, stops):
    long_road.results["Vast"] = [town("Vast", rectangle(29, -1, 31, 1))]
    with pytest.raises(InputError, match=r"over the limit of 5,000 km².*extract"):
        roadroute.plan("Vast", stops, geocoder="local", **long_road.urls)
    assert long_road.queries == []


def test_nothing_is_asked_before_it_is_needed(long_road):
    open_streets("Smalltown", Settings(**long_road.urls), silent)
    assert long_road.requests == 0
    roadroute.plan("Smalltown", [spot(0, 0), spot(500, 0)], **long_road.urls)
    assert not any("addr:" in query for query in long_road.queries)


def test_offline_with_an_empty_cache(long_road):
    with pytest.raises(ServiceError, match="Offline"):
        load("Smalltown", offline=True, **long_road.urls)
    assert long_road.requests == 0


def test_another_mode_needs_no_download_but_an_old_or_damaged_cache_does(long_road):
    load("Smalltown", **long_road.urls)
    once = long_road.requests
    load("Smalltown", mode="walk", **long_road.urls)
    assert long_road.requests == once
    entries = list(Cache(Settings()).folder.iterdir())
    for path in entries:
        os.utime(path, (time.time() - 40 * 86400,) * 2)
    load("Smalltown", **long_road.urls)
    assert long_road.requests == 2 * once
    for path in entries:
        path.write_bytes(path.read_bytes()[:100])
    load("Smalltown", **long_road.urls)
    assert long_road.requests == 3 * once


def test_an_extract_is_read_again_only_when_it_changes(tmp_path):
    path = shutil.copy(HELSINKI, tmp_path)
    heard = []
    locate(path, [Stop(lat=60.17, lon=24.945)], heard.append)
    assert heard == []  # positions need no addresses
    assert load(path) != []
    assert load(path) == []
    os.utime(path, (0, 0))
    assert load(path) != []


def test_a_cached_extract_needs_no_heavy_import():
    locate(HELSINKI, [Stop(address="Bulevardi 7")])
    load(HELSINKI)
    script = (
        "import sys; from roadroute.loading import *; from roadroute.progress import silent\n"
        "settings = Settings(); streets = open_streets(sys.argv[1], settings, silent)\n"
        "streets.locate([Stop(address='Bulevardi 7')], settings, silent)\n"
        "streets.network(settings, silent)\n"
        "print(*{'osmium', 'osmnx', 'pandas', 'requests', 'shapely', 'rapidfuzz'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script, HELSINKI], text=True).split() == []


def test_every_missing_address_is_named_in_one_message():
    stops = [
        Stop(name="A", address="Manerhemintie 5", row=2),
        Stop(address="Bulevardi 7"),
        Stop(address="Xyzzy 1", row=4),
    ]
    with pytest.raises(InputError) as error:
        locate(HELSINKI, stops, geocoder="local")
    _, first, second = str(error.value).splitlines()
    assert 'row 2 (A): "Manerhemintie 5" was not found; nearest names: Mannerheimintie' in first
    assert "row 4 (Xyzzy 1): was not found" in second


@pytest.mark.parametrize("saved", [False, True])
def test_a_graph_has_street_names_and_nominatim_to_go_on(long_road, saved):
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    for node in (0, 1):
        graph.add_node(node, y=0.0, x=spot(1000 * node, 0)[1])
        graph.add_edge(node, 1 - node, osmid=1, highway="residential", name="Long Road", length=1000.0)
    if saved:
        osmnx.save_graphml(graph, graph := "town.graphml")
    long_road.results["9 Long Road"] = [hit(*spot(900, 0), "9, Long Road")]
    exact, rough = locate(graph, [Stop(address="9 Long Road"), Stop(address="7 Long Rd")], **long_road.urls)
    assert (exact.source, exact.warning, rough.source, rough.precision) == (
        "nominatim",
        None,
        "map",
        "street",
    )
    assert long_road.queries == []


def test_streets_can_be_pickled_with_what_they_have_loaded(long_road):
    streets = pickle.loads(pickle.dumps(roadroute.load_streets("Smalltown", **long_road.urls)))
    Cache(Settings()).clear()
    plan = roadroute.plan(streets, [spot(0, 0), spot(500, 0)], offline=True)
    assert (streets.name, plan.distance_m) == ("Smalltown", pytest.approx(1000, abs=1))


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("missing.osm.pbf", "no map file missing.osm.pbf"),
        ("stops.csv", "The place comes first"),
        (" ", "empty"),
        (7, "not int"),
        (shapely.Point(1, 2), "not Point"),
        (shapely.box(500_000, 0, 501_000, 1000), "longitude and latitude"),
    ],
)
def test_what_is_not_a_place(place, message):
    with pytest.raises(InputError, match=message):
        open_streets(place, Settings(), silent)

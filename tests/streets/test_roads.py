"""The graph that the solver gets, and the streets behind its arcs."""

import io
import itertools
import pickle

import numpy as np
import pytest

from roadroute.geo.location import Location
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import Graph
from roadroute.streets.contraction import contract
from roadroute.streets.network import Network, network_key
from roadroute.streets.roads import attach
from tests.reference import shared
from tests.streets.maps import Map, Trip, about, at, bypass, crossing


def two_roads():
    nodes = {"a": (0, 0), "b": (600, 0), "c": (300, 400)}
    return Map(nodes, {"ab": "maxspeed=10", "acb": "maxspeed=100,highway=primary"})


@pytest.mark.parametrize(
    ("quickest", "name", "metres", "seconds", "points"),
    [(False, "ab", 600, 216, 2), (True, "acb", 1000, 36, 3)],
)
def test_the_line_and_the_totals_are_those_of_the_road_chosen(quickest, name, metres, seconds, points):
    (stretch,) = two_roads().trip("a", "b", quickest=quickest).stretches(0, 1)
    assert (stretch.name, len(stretch.line)) == (name, points)
    assert (stretch.distance_m, stretch.time_s) == about((metres, seconds))


def test_cost_mixes_length_and_time():
    roads = two_roads().trip("a", "b").roads
    assert Legs(roads.graph(0.5, 2), roads.nodes).cost[0, 1] == about(500 + 72)


def test_stretches_tell_the_choices_at_their_ends():
    stretches = crossing().restricted("no_left_turn", "sx", "x", "xw").trip("s", (3, 50)).stretches(0, 1)
    assert [(s.name, s.kind, s.choices) for s in stretches] == [
        ("sx", "residential", 1),
        ("xn", "residential", 0),
    ]


@pytest.mark.parametrize("settings", [{}, {"curb": True}, {"mode": "bike"}, {"mode": "walk"}])
def test_legs_on_a_real_map_run_unbroken_from_snap_to_snap(settings):
    data = read_extract(shared("osm/moscow.osm.gz"))
    rng = np.random.default_rng(0)
    nodes = rng.choice(len(data.lat), 25)
    offsets = rng.normal(0, 1e-4, (25, 2)) * (np.arange(25) % 2)[:, None]
    places = np.column_stack([data.lat[nodes], data.lon[nodes]]) + offsets
    trip = Trip(data, [Location(*place) for place in places], max_snap_m=2000, **settings)
    for i, j in itertools.pairwise(range(25)):
        stretches, (start, end) = trip.stretches(i, j), trip.roads.snaps[i : j + 1]
        assert sum(stretch.distance_m for stretch in stretches) == pytest.approx(trip.metres[i, j])
        assert sum(stretch.time_s for stretch in stretches) == pytest.approx(trip.seconds[i, j])
        starts = [*(stretch.line[0] for stretch in stretches), (end.lon, end.lat)]
        ends = [(start.lon, start.lat), *(stretch.line[-1] for stretch in stretches)]
        np.testing.assert_allclose(starts, ends, rtol=0, atol=2e-8)


@pytest.mark.parametrize("seed", range(20))
def test_shortcuts_keep_every_best_path(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 30, (2, 70))
    length_m, time_s = rng.integers(0, 6, (2, 70)).astype(float)
    small = contract(5, tail, head, length_m, time_s)
    assert small.size < 30
    for per_m, per_s in [(1, 0), (0, 1), (1, 1), (1, 4)]:
        whole = Graph(30, tail, head, per_m * length_m + per_s * time_s, time_s)
        part = Graph(
            small.size, small.tail, small.head, per_m * small.length_m + per_s * small.time_s, small.time_s
        )
        assert Legs(part, range(5)).cost.tolist() == Legs(whole, range(5)).cost.tolist()
    for arc in range(len(small.tail)):
        moves = list(small.moves([arc]))
        assert head[moves[:-1]].tolist() == tail[moves[1:]].tolist()
        assert (length_m[moves].sum(), time_s[moves].sum()) == (small.length_m[arc], small.time_s[arc])


def test_a_network_survives_storing_and_pickling():
    network = crossing().restricted("no_left_turn", "sx", "x", "xw").trip("s").network
    file = io.BytesIO()
    np.savez(file, **network.to_arrays())
    file.seek(0)
    for copy in (Network.from_arrays(np.load(file, allow_pickle=False)), pickle.loads(pickle.dumps(network))):
        roads = attach(copy, [at(0, -100), at(-100, 0)], ["s", "w"], RoadSettings())
        assert Legs(roads.graph(1, 0), roads.nodes).cost[0, 1] == about(400)
        assert roads.snaps[0].street == "sx"


def test_a_network_of_another_format_is_refused(monkeypatch):
    arrays = bypass().trip("s").network.to_arrays()
    monkeypatch.setattr("roadroute.streets.network.FORMAT", 0)
    with pytest.raises(ValueError, match="another format"):
        Network.from_arrays(arrays)


def test_the_key_follows_the_rules_but_not_the_snapping():
    same = [{}, {"curb": True}, {"max_snap_m": 9}, {"signal_s": 8.0}, {"drive_kmh": {"residential": 30}}]
    others = [{}, {"mode": "bike"}, {"signal_s": 9}, {"drive_kmh": {"residential": 31}}, {"ferries": False}]
    assert len({network_key(RoadSettings(**settings)) for settings in same}) == 1
    assert len({network_key(RoadSettings(**settings)) for settings in others}) == 5


def test_backdrop_junctions_and_bounds():
    network = bypass().trip("s").network
    low, high = at(150, -10), at(400, 10)
    assert {street.name for street in network.backdrop(low.lon, low.lat, high.lon, high.lat)} == {
        "amb",
        "acdb",
        "bt",
    }
    assert sorted(network.junctions()[:, 1]) == pytest.approx(
        [at(east, 0).lon for east in (-100, 0, 200, 300)]
    )
    assert network.bounds == pytest.approx((at(-100, 0).lon, 47, at(300, 0).lon, at(0, 100).lat))


@pytest.mark.parametrize("seed", range(40))
def test_stops_that_are_accepted_can_all_reach_each_other(seed):
    rng = np.random.default_rng(seed)
    marks = ["", "", "", "", "barrier=bollard", "barrier=gate,access=destination"]
    nodes = {name: (*rng.integers(0, 5, 2) * 60, rng.choice(marks)) for name in "abcdefghij"}
    kinds = ["", "", "oneway=yes", "oneway=-1", "highway=service", "highway=service,oneway=yes", "tunnel=yes"]
    ways = {"".join(rng.choice(list(nodes), rng.integers(2, 5))): rng.choice(kinds) for _ in range(9)}
    streets = Map({**nodes, "z": (30, -30)}, {**ways, "az": ""})
    for before, via, after in rng.choice(list(ways), (8, 3)):
        streets.restricted(
            rng.choice(["no_left_turn", "only_left_turn"]), before, rng.choice([via, before[-1]]), after
        )
    stops = [*rng.choice(list(nodes), 2), *map(tuple, rng.uniform(0, 240, (2, 2)))]
    for curb in (False, True):
        trip = streets.trip(*stops, curb=curb)
        assert np.isfinite(trip.legs.cost).all() or not len(trip.network.junctions())

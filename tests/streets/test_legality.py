"""Random legs, replayed against raw tags by a check that shares no code with the router."""

import datetime as dt

import numpy as np
import pytest

from benchmarks.legality import aimed_points, random_points, replay
from benchmarks.legality_check import RawMap
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.streets.network import build_network
from tests.reference import shared
from tests.streets.maps import Map, at, bypass, crossing

pytestmark = pytest.mark.slow


def faults_of(path, mode, legs, seed=0):
    raw, network = RawMap(path, mode), build_network(read_extract(path), RoadSettings(mode=mode))
    points = random_points(network, legs, np.random.default_rng(seed)) + list(aimed_points(raw))
    faults, km = replay(raw, network, points)
    assert km > 0
    return faults


@pytest.mark.parametrize("mode", ["drive", "bike", "walk"])
def test_legs_on_a_real_map(mode):
    assert faults_of(shared("osm/moscow.osm.gz"), mode, 40) == []


@pytest.mark.parametrize("seed", range(12))
def test_legs_on_a_grid_thick_with_signs(seed):
    rng = np.random.default_rng(seed)
    grid = np.array(list("abcdefghijklmnopqrstuvwxy")).reshape(5, 5)
    nodes = {name: (100 * column, 100 * row) for (row, column), name in np.ndenumerate(grid)}
    names = [
        a + b for lines in (grid, grid.T) for a, b in zip(lines[:, :-1].flat, lines[:, 1:].flat, strict=True)
    ]
    streets = Map(
        nodes, {name: rng.choice(["", "oneway=yes", "oneway=-1"], p=[0.8, 0.1, 0.1]) for name in names}
    )
    for _ in range(16):
        walk, ways = [rng.choice(list(nodes))], []
        for _ in range(rng.integers(2, 5)):
            if onward := [name for name in names if walk[-1] in name and not set(name) <= set(walk)]:
                ways.append(rng.choice(onward))
                walk.append(ways[-1].replace(walk[-1], ""))
        sign = rng.choice(["no_left_turn", "only_straight_on"], p=[0.8, 0.2])
        if sign.startswith("only"):  # a manoeuvre prescribed against a one-way street would be a faulty map
            streets.tagged(**dict.fromkeys(ways[1:-1], ""))
        streets.restricted(sign, ways[0], " ".join(ways[1:-1]) or walk[1], ways[-1])
    assert faults_of(streets.write(), "drive", 40, seed) == []


@pytest.mark.parametrize(
    ("streets", "nodes", "kind"),
    [
        (bypass("oneway=-1"), "samb", "one-way"),
        (bypass("junction=circular"), "bma", "one-way"),
        (bypass("motor_vehicle=private"), "samb", "access"),
        (bypass("highway=footway"), "samb", "road class"),
        (bypass("access=destination"), "sambt", "short cut through a local street"),
        (bypass(middle="barrier=bollard"), "samb", "barrier"),
        (bypass(), "samas", "U-turn"),
        (crossing().restricted("no_left_turn", "sx", "x", "xw"), "sxw", "restriction via a node"),
        (crossing().restricted("only_straight_on", "sx", "x", "xn"), "sxe", "restriction via a node"),
        (bypass().restricted("no_straight_on", "sa", "amb", "bt"), "sambt", "restriction via ways"),
        (bypass().restricted("only_straight_on", "sa", "amb", "bt"), "sambd", "restriction via ways"),
    ],
)
def test_the_check_sees_each_kind_of_violation(streets, nodes, kind):
    places = [at(*streets.nodes[node][:2]) for node in nodes]
    line = [(round(place.lon, 7), round(place.lat, 7)) for place in places]
    faults = RawMap(streets.write()).faults(line, [line[0], line[-1]])
    assert {fault.partition(":")[0] for fault in faults} == {kind}


@pytest.mark.parametrize(
    ("streets", "nodes", "kind"),
    [
        (bypass("access:conditional=no @ (Mo-Fr 07:00-09:00)"), "samb", "access"),
        (bypass("hgv:conditional=no @ (weight>7 AND 22:00-09:00)"), "samb", "access"),
        (bypass("maxheight:conditional=9'6\" @ (7-9)"), "samb", "height"),
        (bypass("oneway:conditional=-1 @ (7-9)"), "samb", "one-way"),
        (bypass("maxspeed:conditional=20 @ (7-9)"), "samb", "speed"),
        (bypass(middle="barrier=gate,access:conditional=no @ (7-9)"), "samb", "barrier"),
        (
            crossing().restricted("restriction=no_left_turn,hour_on=7,hour_off=9", "sx", "x", "xw"),
            "sxw",
            "restriction via a node",
        ),
    ],
)
def test_the_check_judges_a_street_when_it_is_driven(streets, nodes, kind):
    line = [(round(p.lon, 7), round(p.lat, 7)) for p in (at(*streets.nodes[node][:2]) for node in nodes)]
    raw = RawMap(streets.write(), "truck", {"height": 3.4, "weight": 7.5})
    for hour, kinds in ((8, {kind}), (9, set())):
        times = [dt.datetime(2027, 3, 1, hour, 0, 10 * number) for number in range(len(line))]
        assert {f.partition(":")[0] for f in raw.faults(line, [line[0], line[-1]], times=times)} == kinds

"""Sizes, lorries and streets to avoid. On `bypass`, 400 m is through the tagged way and 600 m is round it."""

import json
from pathlib import Path

import pytest

import roadroute
from roadroute.errors import InputError
from roadroute.maps.data import MapData, pack, unpack
from roadroute.maps.extract import read_extract
from roadroute.settings import Settings, validate
from roadroute.settings.roads import RoadSettings
from roadroute.streets.network import network_key
from tests.streets.maps import Map, Trip, about, at, bypass, crossing

THROUGH, ROUND = about((400, 400)), about((600, 600))
TRUCK = {"mode": "truck"}


@pytest.mark.parametrize(
    ("written", "name", "amount"),
    [
        *((text, "height", 2.5908) for text in ("8ft6in", "8'6\"", "8' 6''", "8’6”", "8 ft 6", "102in")),
        *((text, "height", 2.6) for text in (2.6, "2,6", "2.6 m", "260cm", "2m60", "2,600 mm", "2.6E+00")),
        *((text, "weight", 7.5) for text in ("7500kg", "7,500 kg", "7 500 KG", "7,5t", "7.500")),
        ("10 st", "weight", 9.0718),
        ("10,000 lbs", "weight", 4.5359),
    ],
)
def test_sizes_are_read_in_any_unit(written, name, amount):
    assert getattr(RoadSettings(**{name: written}), name) == pytest.approx(amount, abs=1e-4)


@pytest.mark.parametrize(
    "given",
    [{"height": text} for text in (0, -2, 260, "tall", "3t", "2 3", "nan", True, "1.2.3")]
    + [{"weight": 7500}, {"avoid": "hills"}],
)
def test_impossible_settings_are_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        validate(Settings, given)


@pytest.mark.parametrize(
    ("tags", "settings", "expected"),
    [
        ("maxheight=1.8", {}, ROUND),
        ("maxwidth=1.5", {}, ROUND),
        ("maxweight=1.5", {}, ROUND),
        ("maxheight=1.8", {"height": 1.8}, THROUGH),
        ("maxheight=1.8", {"mode": "bike"}, THROUGH),
        ("maxwidth=0.8", {"mode": "bike", "width": 1}, ROUND),
        ("maxheight=8'6\"", {"height": 2.6}, ROUND),
        ("maxheight=8'6\"", {"height": "8ft6in"}, THROUGH),
        ("maxheight=4,maxheight:physical=3", TRUCK, ROUND),
        ("maxheight=4;3", TRUCK, ROUND),
        ("maxheight=320", TRUCK, ROUND),
        ("maxheight=below_default", TRUCK, ROUND),
        ("maxheight=below_default", {}, THROUGH),
        *((f"maxheight={word}", TRUCK, THROUGH) for word in ("default", "none", "no_sign", "0", "")),
        ("maxheight:forward=3", TRUCK, about((600, 400))),
        ("maxlength=25 ft", TRUCK, ROUND),
        ("maxweight=8 st", {"weight": 7.5}, ROUND),
        ("maxweight=8", {"weight": 7.5}, THROUGH),
        ("maxweight=3500", TRUCK, ROUND),
        ("maxweightrating:hgv=7.5", TRUCK, ROUND),
        ("maxweightrating:hgv=7.5", {"weight": 8}, THROUGH),
        ("maxaxleload=6", TRUCK, ROUND),
        ("maxaxleload=10", TRUCK, THROUGH),
        ("smoothness=impassable", {}, ROUND),
        ("impassable=yes", {}, ROUND),
        ("hgv=no", TRUCK, ROUND),
        ("hgv=no", {}, THROUGH),
        ("hgv=destination", TRUCK, ROUND),
        ("goods=no", TRUCK, ROUND),
        ("motor_vehicle=no,hgv=yes", TRUCK, THROUGH),
        ("motor_vehicle=no,motorcar=yes", TRUCK, ROUND),
        ("oneway:hgv=yes", TRUCK, about((400, 600))),
        ("highway=service", TRUCK, ROUND),
        ("toll=yes", {}, THROUGH),
        ("toll=yes", {"avoid": "tolls"}, ROUND),
        ("toll:hgv=yes", {"avoid": "tolls"}, THROUGH),
        ("toll:hgv=yes", {"avoid": "tolls", **TRUCK}, ROUND),
        ("highway=motorway,oneway=no", {"avoid": "tolls, motorways"}, ROUND),
        ("surface=gravel", {"avoid": ["unpaved"]}, ROUND),
        ("surface=sett", {"avoid": "unpaved"}, THROUGH),
        ("highway=track", {"avoid": "unpaved", "mode": "bike"}, ROUND),
        ("highway=track,surface=asphalt", {"avoid": "unpaved", "mode": "bike"}, THROUGH),
    ],
)
def test_ways(tags, settings, expected):
    assert bypass(tags).trip("s", "t", **settings).there_and_back == expected


@pytest.mark.parametrize(
    ("tags", "settings", "expected"),
    [
        ("barrier=height_restrictor,maxheight=1.8", {}, ROUND),
        ("barrier=height_restrictor,maxheight=4", TRUCK, THROUGH),
        ("barrier=height_restrictor", {}, THROUGH),
        ("barrier=height_restrictor", TRUCK, ROUND),
        ("maxheight=3", TRUCK, ROUND),
        ("barrier=gate,maxwidth:physical=2.2", TRUCK, ROUND),
        ("barrier=kerb,kerb=raised", {}, ROUND),
        ("barrier=kerb,kerb=raised,highway=crossing", {}, THROUGH),
        ("barrier=kerb,kerb=lowered", {}, THROUGH),
        ("barrier=chain,access=yes", {}, THROUGH),
        ("barrier=chain", {}, ROUND),
        ("barrier=bollard,bollard=rising,access=delivery", {}, ROUND),
    ],
)
def test_nodes(tags, settings, expected):
    assert bypass(middle=tags).trip("s", "t", **settings).there_and_back == expected


def lane(tags="", node="", length=300):
    """A street from s to t, and from its middle the only way to the stop at z."""
    nodes = {"s": (-900, 0), "a": (0, 0), "t": (900, 0), "m": (0, 20, node), "y": (0, 40), "z": (0, length)}
    return Map(nodes, "sat yz").tagged(amy=f"name=Bridge Lane,{tags}")


@pytest.mark.parametrize(
    ("tags", "node", "settings"),
    [
        ("", "barrier=bollard,bollard=rising,access=delivery", {}),
        ("highway=pedestrian,access=delivery", "", {}),
        ("maxweight=3.5,maxweight:conditional=none @ destination", "", TRUCK),
        ("maxweight=3.5,maxweight:conditional=none @ (delivery)", "", TRUCK),
    ],
)
def test_an_exemption_reaches_a_stop_but_is_no_short_cut(tags, node, settings):
    trip = lane(tags, node).trip("s", "z", **settings)
    assert (trip.there_and_back, trip.roads.warnings) == (about((1200, 1200)), ())
    assert bypass(tags, node).trip("s", "t", **settings).there_and_back == ROUND


def test_a_truck_has_its_own_speeds_and_turns():
    assert bypass("maxspeed=120").trip("a", "b", **TRUCK).seconds[0, 1] == about(200 * 3.6 / 85)
    assert bypass("maxspeed=80,maxspeed:hgv=60").trip("a", "b", **TRUCK).seconds[0, 1] == about(12)
    for tags, car, truck in [
        ("restriction:hgv=no_left_turn", 100, 350),
        ("restriction=no_left_turn,except=hgv", 350, 100),
    ]:
        town = crossing().restricted(tags, "sx", "x", "xw")
        metres = [town.trip((0, -50), (-50, 0), mode=mode).metres[0, 1] for mode in ("drive", "truck")]
        assert [m > 100.5 for m in metres] == [car > 100, truck > 100]


RULE = "maxheight=1.8 on Bridge Lane; the vehicle is 2.6 m high"


@pytest.mark.parametrize("tags", [("maxheight=1.8", ""), ("", "barrier=height_restrictor,maxheight=1.8")])
def test_the_rule_that_keeps_a_vehicle_from_a_stop_is_named(tags):
    (warning,) = lane(*tags).trip("s", "z", height=2.6).roads.warnings
    assert warning.startswith("stop 1: it is served from") and warning.endswith(RULE)
    with pytest.raises(InputError, match=f"stop 1: .*{RULE}"):
        lane(*tags, length=700).trip("s", "z", height=2.6)


def test_a_stop_on_the_closed_street_itself_is_named():
    (warning,) = lane("hgv=no").trip("s", (0, 35), **TRUCK).roads.warnings
    assert warning.endswith("hgv=no on Bridge Lane; the vehicle is a lorry")


def test_a_closure_by_the_hour_is_quoted():
    rule = "motor_vehicle:conditional=delivery @ (06:00-07:00)"
    (warning,) = lane(f"highway=pedestrian,{rule}").trip("s", (0, 35)).roads.warnings
    assert warning.endswith(f"closed by {rule} on Bridge Lane")


def test_an_avoided_street_is_taken_only_by_the_stop_that_needs_it():
    town = bypass("toll=yes")
    trip = town.trip("s", "t", "m", avoid="tolls")
    assert trip.roads.warnings == ("stop 2: it cannot be served while avoiding tolls, so it takes amb",)
    assert trip.metres[0, 2] == about(200)
    assert lane("toll=yes").trip("s", "z", avoid="tolls").there_and_back == about((1200, 1200))


def test_an_avoided_street_is_no_short_cut_to_a_driveway():
    town = bypass("toll=yes").tagged(bt="highway=service")
    trip = town.trip("s", "t", avoid="tolls")
    assert (trip.there_and_back, trip.roads.warnings) == (ROUND, ())


def write_area(west, south, east, north):
    corners = [at(west, south), at(east, south), at(east, north), at(west, north), at(west, south)]
    polygon = {"type": "Polygon", "coordinates": [[[corner.lon, corner.lat] for corner in corners]]}
    features = [{"type": "Feature", "geometry": polygon}]
    Path("area.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return network_key(RoadSettings(avoid="area.geojson"))


def test_an_area_closes_a_street_that_has_no_node_in_it():
    key = write_area(40, -10, 60, 10)
    assert bypass().trip("s", "t", avoid="area.geojson").there_and_back == ROUND
    assert write_area(40, 20, 60, 30) != key
    assert bypass().trip("s", "t", avoid="area.geojson").there_and_back == THROUGH


@pytest.mark.parametrize("text", [None, "", "[]", "{}", '{"type": "Point", "coordinates": [9, 47]}'])
def test_a_faulty_area_is_refused(text):
    if text is not None:
        Path("area.geojson").write_text(text)
    with pytest.raises(InputError, match=r"area\.geojson"):
        bypass().trip("s", "t", avoid="area.geojson")


def test_a_map_stored_without_the_tags_says_so_when_they_are_needed():
    data = read_extract(bypass().write())
    values = unpack(data.to_arrays(), 1)
    del values["tag_generation"]
    old = MapData.from_arrays(pack(values, 1))
    ends = [(0, 0), (200, 0)]
    assert Trip(old, ends).roads.warnings == Trip(data, ends, height=3).roads.warnings == ()
    assert "lacks the tags for mode truck, height" in Trip(old, ends, height=3, **TRUCK).roads.warnings[0]


def stops_on_lane(length):
    places = {"Depot": at(-900, 0), "Mill": at(0, length)}
    return [roadroute.Stop(name, lat=place.lat, lon=place.lon) for name, place in places.items()]


def test_a_stop_behind_a_low_bridge_goes_to_the_vehicle_that_fits():
    Path("fleet.csv").write_text(
        "name,mode,height (cm),weight_kg,avoid\nTall,lorry,320,7 500,tolls\nLow,van,200,,\n"
    )
    plan = roadroute.plan(lane("maxheight=2.2").write(), stops_on_lane(300), vehicles="fleet.csv")
    assert [(route.name, round(route.distance_m)) for route in plan.routes] == [("Low", 2400)]
    assert plan.warnings == ()


def test_a_stop_left_out_has_its_rule_and_a_truck_has_every_output():
    stops = [*stops_on_lane(700), roadroute.Stop("Shop", lat=at(500, 0).lat, lon=at(500, 0).lon)]
    plan = roadroute.plan(lane("maxheight=1.8").write(), stops, height=2.6, best_effort=True, **TRUCK)
    (skipped,) = plan.skipped
    assert skipped.cause == "unreachable" and RULE in skipped.reason
    for name in ("tour.html", "tour.txt"):
        plan.save(name)
        assert "travelmode=driving" in Path(name).read_text(encoding="utf-8")

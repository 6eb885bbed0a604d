"""Access, one-way streets, barriers and ferries: 400 m where the way is open, 600 m round it where not."""

import pytest

from roadroute.errors import InputError
from tests.streets.maps import Map, about, block, bypass

OPEN, SHUT, FORWARD, BACKWARD = (400, 400), (600, 600), (400, 600), (600, 400)


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("", OPEN, OPEN, OPEN),
        ("access=no", SHUT, SHUT, SHUT),
        ("access=private", SHUT, SHUT, SHUT),
        ("access=unknown", OPEN, OPEN, OPEN),
        ("access=no,foot=yes", SHUT, SHUT, OPEN),
        ("access=no,vehicle=yes", OPEN, OPEN, SHUT),
        ("vehicle=no", SHUT, SHUT, OPEN),
        ("vehicle=no,bicycle=designated", SHUT, OPEN, OPEN),
        ("motor_vehicle=private", SHUT, OPEN, OPEN),
        ("motor_vehicle=no,motorcar=yes", OPEN, OPEN, OPEN),
        ("motor_vehicle=yes,motorcar=no", SHUT, OPEN, OPEN),
        ("motor_vehicle=agricultural;forestry", SHUT, OPEN, OPEN),
        ("motor_vehicle:backward=no", FORWARD, OPEN, OPEN),
        ("access=destination", SHUT, SHUT, SHUT),
        ("motor_vehicle=delivery", SHUT, OPEN, OPEN),
        ("sidewalk=separate", OPEN, OPEN, OPEN),
        ("highway=service", SHUT, OPEN, OPEN),
        ("highway=track", SHUT, OPEN, OPEN),
        ("highway=footway", SHUT, SHUT, OPEN),
        ("highway=footway,access=yes", SHUT, SHUT, OPEN),
        ("highway=footway,bicycle=yes", SHUT, OPEN, OPEN),
        ("highway=pedestrian,motorcar=yes", OPEN, SHUT, OPEN),
        ("highway=steps,motor_vehicle=yes", SHUT, SHUT, OPEN),
        ("highway=cycleway,foot=no", SHUT, OPEN, SHUT),
        ("highway=construction,access=yes", SHUT, SHUT, SHUT),
        ("highway=proposed,bicycle=yes", SHUT, SHUT, SHUT),
        ("highway=trunk,motorroad=yes", OPEN, SHUT, SHUT),
        ("area=yes", SHUT, OPEN, OPEN),
        ("highway=motorway", FORWARD, SHUT, SHUT),
        ("highway=motorway,oneway=no", OPEN, SHUT, SHUT),
        ("oneway=yes", FORWARD, FORWARD, OPEN),
        ("oneway=1", FORWARD, FORWARD, OPEN),
        ("oneway=-1", BACKWARD, BACKWARD, OPEN),
        ("oneway=reversible", SHUT, SHUT, OPEN),
        ("oneway=alternating", OPEN, OPEN, OPEN),
        ("junction=roundabout", FORWARD, FORWARD, OPEN),
        ("junction=circular", FORWARD, FORWARD, OPEN),
        ("oneway=yes,oneway:bicycle=no", FORWARD, OPEN, OPEN),
        ("oneway=-1,cycleway=opposite_lane", BACKWARD, OPEN, OPEN),
        ("oneway=yes,cycleway:left=lane,cycleway:left:oneway=-1", FORWARD, OPEN, OPEN),
        ("oneway=yes,cycleway:right=lane,cycleway:right:oneway=yes", FORWARD, FORWARD, OPEN),
        ("oneway:bicycle=yes", OPEN, FORWARD, OPEN),
        ("oneway:motor_vehicle=-1", BACKWARD, OPEN, OPEN),
        ("oneway:foot=yes", OPEN, OPEN, FORWARD),
        ("route=ferry", SHUT, OPEN, OPEN),
        ("route=ferry,motor_vehicle=yes,bicycle=no", OPEN, SHUT, OPEN),
    ],
)
def test_way_tags(tags, drive, bike, walk):
    for mode, expected in {"drive": drive, "bike": bike, "walk": walk}.items():
        assert bypass(tags).trip("s", "t", mode=mode).there_and_back == about(expected), mode


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("barrier=bollard", SHUT, OPEN, OPEN),
        ("barrier=bollard,motorcar=yes", OPEN, OPEN, OPEN),
        ("barrier=block,bicycle=no", SHUT, SHUT, OPEN),
        ("barrier=stile", SHUT, SHUT, OPEN),
        ("barrier=wall", SHUT, SHUT, SHUT),
        ("barrier=toll_booth", OPEN, OPEN, OPEN),
        ("barrier=gate", OPEN, OPEN, OPEN),
        ("barrier=gate,locked=yes,foot=yes", SHUT, SHUT, OPEN),
        ("barrier=gate,access=private", SHUT, SHUT, SHUT),
        ("barrier=lift_gate,motor_vehicle=destination", SHUT, OPEN, OPEN),
        ("highway=crossing,bicycle=no", OPEN, OPEN, OPEN),
    ],
)
def test_barriers(tags, drive, bike, walk):
    for mode, expected in {"drive": drive, "bike": bike, "walk": walk}.items():
        assert bypass(middle=tags).trip("s", "t", mode=mode).there_and_back == about(expected), mode


@pytest.mark.parametrize("stop", ["m", (99.5, 5), (100.5, 5)])
def test_a_stop_at_a_bollard_does_not_open_it(stop):
    metres = bypass(middle="barrier=bollard").trip("s", stop, "t").metres
    assert metres[0, 2] == about(600)
    assert metres[0, 1] + metres[1, 2] == about(800)


def test_a_stop_by_a_bollard_stays_on_its_own_side():
    assert bypass(middle="barrier=bollard").trip("s", (100.5, 5)).there_and_back == about((600, 600))


@pytest.mark.parametrize(
    "tags",
    [
        "access=destination",
        "motorcar=delivery",
        "highway=service",
        "highway=pedestrian,vehicle=delivery",
        "area=yes",
    ],
)
def test_a_local_street_serves_its_stops(tags):
    metres = bypass(tags).trip("s", (50, 5), (170, 5), "t").metres
    assert [metres[0, 1], metres[1, 2], metres[2, 3], metres[1, 0]] == about([150, 120, 130, 150])


def test_a_stop_down_a_side_lane_does_not_open_a_local_street_to_other_legs():
    streets = bypass("access=destination").tagged(ml="highway=service")
    streets.nodes["l"] = (100, -150)
    metres = streets.trip("s", "l", "t").metres
    assert [metres[0, 1], metres[1, 2], metres[0, 2]] == about([350, 350, 600])


def test_stops_at_the_corners_of_a_local_street_do_not_open_it():
    assert bypass("access=destination").trip("a", "b").there_and_back == about((400, 400))


@pytest.mark.parametrize("stops", [("a", "c"), ((10, -5), (100, 90)), ((90, 105), (-5, 10))])
def test_a_local_street_is_no_short_cut_across_a_ring(stops):
    trip = block().tagged(ac="access=destination").trip(*stops)
    assert "ac" not in trip.streets(0, 1).split() + trip.streets(1, 0).split()


def test_a_public_street_behind_a_local_one_can_be_reached():
    streets = bypass("access=destination")
    del streets.ways["acdb"]
    assert streets.trip("s", "t").there_and_back == about((400, 400))


def test_a_map_of_service_roads_alone():
    assert block("highway=service").trip((30, 0), (100, 20)).there_and_back == about((90, 90))


def test_settings_open_and_close_roads():
    assert bypass("highway=service").trip("s", "t", service_roads="through").there_and_back == about(OPEN)
    assert bypass("route=ferry").trip("s", "t", mode="walk", ferries=False).there_and_back == about(SHUT)
    private = bypass("access=private")
    assert private.trip("s", (60, -5), private_roads=True).there_and_back == about((160, 160))
    assert private.trip("s", (60, -5)).there_and_back == about((100, 100))
    assert private.trip("s", "t", private_roads=True).there_and_back == about(SHUT)


def test_a_map_with_nothing_for_the_mode():
    with pytest.raises(InputError, match="no street that is open in mode drive"):
        Map({"a": (0, 0), "b": (100, 0)}, {"ab": "highway=footway"}).trip("a", "b")

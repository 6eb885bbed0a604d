"""Doubling back where two carriageways merge is a U-turn."""

import pytest

from roadroute.itinerary.route import Leg
from roadroute.report.directions import leg_directions
from tests.streets.maps import Map, about

MAIN = "name=Main Street"
SOUTH, NORTH = (100, -10), (100, 10)
AT_THE_MERGE = 2 * (100 + 26)


def divided(south=MAIN, north=MAIN, onward=MAIN):
    """Carriageways part at w and merge at m, 200 m before the dead end e.

        d--c
    v--w    m--e
        a--b
    """
    nodes = {"v": (-100, 0), "w": (0, 0), "a": (24, -10), "b": (200, -10), "m": (224, 0), "e": (424, 0)}
    ways = {"vw": MAIN, "wabm": f"oneway=yes,{south}", "mcdw": f"oneway=yes,{north}", "me": onward}
    return Map({**nodes, "c": (200, 10), "d": (24, 10)}, ways)


def directions(trip):
    return [step.text for step in leg_directions(Leg(trip.stretches(0, 1)))]


@pytest.mark.parametrize("name", [MAIN, "name="])
def test_it_is_not_made_where_u_turns_are_not(name):
    assert divided(name, name, name).trip(SOUTH, NORTH).metres[0, 1] == about(AT_THE_MERGE + 400)


def test_carriageways_may_have_names_of_their_own():
    streets = divided("name=Up", "name=Down")
    streets.nodes |= {"b": (124, -10), "c": (124, 10)}
    assert "Main Street" in streets.trip(SOUTH, NORTH).streets(0, 1)


def test_it_is_timed_and_named_as_a_u_turn():
    trip = divided().trip(SOUTH, NORTH, u_turns="junctions")
    assert trip.metres[0, 1] == about(AT_THE_MERGE)
    assert trip.seconds[0, 1] == about(3.6 * AT_THE_MERGE / 30 + 20)
    assert directions(trip)[1:] == ["Make a U-turn to stay on Main Street"]


def test_a_sign_forbids_or_prescribes_it():
    banned = divided().restricted("no_u_turn", "wabm", "m", "mcdw")
    assert banned.trip(SOUTH, NORTH, u_turns="junctions").metres[0, 1] == about(AT_THE_MERGE + 400)
    prescribed = divided().restricted("only_u_turn", "wabm", "m", "mcdw")
    assert prescribed.trip(SOUTH, NORTH).metres[0, 1] == about(AT_THE_MERGE)


def test_it_is_made_where_there_is_no_other_way_back():
    streets = divided().tagged(ef="oneway=yes")
    streets.nodes["f"] = (600, 0)
    trip = streets.trip(SOUTH, NORTH)
    assert trip.metres[0, 1] == about(AT_THE_MERGE)
    assert "U-turn" in directions(trip)[1]


def test_a_stop_at_the_merge_is_a_place_to_turn():
    trip = divided().trip(SOUTH, "m", NORTH)
    assert trip.metres[0, 1] + trip.metres[1, 2] == about(AT_THE_MERGE)
    assert not trip.roads.warnings


@pytest.mark.parametrize(
    "streets",
    [
        divided(onward="name=Side Road"),
        divided(north=f"{MAIN},highway=primary_link"),
        divided(north=f"{MAIN},junction=roundabout"),
        divided(north="name=Other Street"),
    ],
    ids=["hairpin", "slip road", "roundabout", "fork"],
)
def test_other_sharp_turns_are_turns(streets):
    trip = streets.trip(SOUTH, NORTH)
    assert trip.metres[0, 1] == about(AT_THE_MERGE)
    assert "U-turn" not in " ".join(directions(trip))

"""Speeds and delays."""

import pydantic
import pytest

from roadroute.settings.roads import RoadSettings
from tests.streets.maps import Map, about, bypass, crossing


def kilometre(tags, **settings):
    """The km/h each way along one street."""
    seconds = Map({"a": (0, 0), "b": (0, 1000)}, {"ab": tags}).trip("a", "b", **settings).seconds
    return 3600 / seconds[0, 1], 3600 / seconds[1, 0]


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [
        *[("70", 70), ("70 km/h", 70), ("7.5", 7.5), ("30 mph", 48.28), ("30 MPH", 48.28), ("20mph", 32.19)],
        *[
            ("10 knots", 18.52),
            ("50;70", 50),
            ("70|50", 50),
            ("walk", 7),
            ("DE:zone30", 30),
            ("DE:zone:20", 20),
        ],
        *[
            ("DE:urban", 50),
            ("DE:rural", 100),
            ("RU:urban", 60),
            ("GB:nsl_single", 96.56),
            ("GB:zone20", 32.19),
        ],
        *[
            ("none", 40),
            ("0", 40),
            ("-5", 40),
            ("9999", 40),
            ("signals", 40),
            ("nan", 40),
            ("50 furlongs", 40),
        ],
    ],
)
def test_tagged_limits(limit, kmh):
    assert kilometre(f"highway=tertiary,maxspeed={limit}") == about((kmh, kmh))


def test_limits_by_direction_and_by_zone():
    assert kilometre("maxspeed=50,maxspeed:backward=20") == about((50, 20))
    assert kilometre("highway=primary,zone:maxspeed=DE:30") == about((30, 30))


def test_each_part_is_timed_at_its_own_speed():
    streets = Map({"a": (0, 0), "b": (900, 0), "c": (1000, 0)}, {"ab": "maxspeed=100", "bc": "maxspeed=20"})
    seconds = streets.trip("a", (450, 5), "c").seconds
    assert [seconds[0, 2], seconds[0, 1]] == about([32.4 + 18, 16.2])


def test_an_untagged_street_does_not_take_its_speed_from_the_area():
    streets = Map({"a": (0, 0), "b": (1000, 0), "c": (2000, 0)}, {"ab": "", "bc": "maxspeed=100"})
    assert streets.trip("a", "b").seconds[0, 1] == about(120)


@pytest.mark.parametrize(
    ("mode", "tags", "kmh"),
    [
        ("bike", "maxspeed=100", 16),
        ("bike", "maxspeed=10", 10),
        ("bike", "highway=footway,bicycle=dismount", 5),
        ("walk", "maxspeed=100", 5),
        ("walk", "highway=steps", 2.5),
    ],
)
def test_bikes_and_walkers_have_their_own_speeds(mode, tags, kmh):
    assert kilometre(tags, mode=mode) == about((kmh, kmh))


def test_speeds_are_settings():
    assert kilometre("", drive_kmh={"residential": 12}) == about((12, 12))
    assert kilometre("highway=tertiary", drive_kmh={"residential": 12}) == about((40, 40))
    assert kilometre("maxspeed=50", speed_factor=0.8) == about((40, 40))
    assert kilometre("", mode="walk", walk_kmh={"other": 4}) == about((4, 4))


def test_faulty_speed_settings():
    with pytest.raises(pydantic.ValidationError, match="the nearest is 'residential'"):
        RoadSettings(drive_kmh={"residental": 20})
    with pytest.raises(pydantic.ValidationError, match="greater than"):
        RoadSettings(bike_kmh={"path": 0})


@pytest.mark.parametrize(
    ("direction", "delays"), [("both", [11, 11]), ("forward", [11, 0]), ("backward", [0, 11])]
)
def test_signals(direction, delays):
    streets = bypass(middle=f"highway=traffic_signals,traffic_signals:direction={direction}")
    seconds = streets.trip("s", "t", signal_s=11).seconds
    assert [seconds[0, 1] - 48, seconds[1, 0] - 48] == about(delays)


@pytest.mark.parametrize(("side", "delays"), [("right", [0, 3, 6]), ("left", [0, 6, 3])])
def test_turning_across_traffic_takes_longer(side, delays):
    seconds = crossing().trip("s", "n", "e", "w", driving_side=side).seconds
    assert list(seconds[0, 1:] - 24) == about(delays)


def test_a_bend_is_not_a_turn():
    assert Map(crossing().nodes, "sx xe").trip("s", "e").seconds[0, 1] == about(24)


@pytest.mark.parametrize(
    ("duration", "seconds"), [("00:20", 1200), ("5", 300), ("PT1H2M", 3720), ("soon", 48), ("0", 48)]
)
def test_ferries_take_their_own_time(duration, seconds):
    streets = bypass(f"route=ferry,motorcar=yes,duration={duration}", middle="barrier=no")
    assert streets.trip("s", "t", boarding_s=100).seconds[0, 1] == about(24 + 100 + seconds)


def test_a_stop_on_the_pier_does_not_skip_boarding():
    seconds = bypass("route=ferry,motorcar=yes").trip("a", "b", boarding_s=100).seconds
    assert seconds[0, 1] == about(100 + 48)

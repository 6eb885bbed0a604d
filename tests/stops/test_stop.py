import dataclasses
import datetime as dt
import pickle

import pytest

from roadroute.errors import InputError
from roadroute.stops.cells.quantities import parse_amount, parse_minutes
from roadroute.stops.reading import parse_stop
from roadroute.stops.stop import Stop


def test_a_stop_tidies_its_values_and_survives_copying():
    stop = Stop(
        " Shop ", lat="47,5", lon=9, service="1h30", after="A; B", window="9-12", source={"id": "007"}
    )
    assert (stop.name, stop.lat, stop.service, stop.after) == ("Shop", 47.5, 90, ("A", "B"))
    for copy in (pickle.loads(pickle.dumps(stop)), dataclasses.replace(stop)):
        assert (copy, hash(copy), copy.source, copy.windows) == (
            stop,
            hash(stop),
            {"id": "007"},
            ((32400, 43200),),
        )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"address": " "}, "neither an address nor a position"),
        ({"lat": 47}, "only one of lat and lon"),
        ({"lat": 139.7, "lon": 35.7}, "swapped"),
        ({"lat": 6672000, "lon": 385000}, "projected"),
        ({"service": -5, "prize": "lots"}, "service: -5 is negative; prize: 'lots' is not a number"),
        ({"demand": float("inf")}, "not a finite number"),
        ({"window": "9-5"}, "write 17:00 for the afternoon, or 05:00"),
        ({"opens": 9, "closes": 5}, "closes before it opens"),
        ({"window": "9:00"}, "not a range"),
        ({"window": dt.date(2024, 9, 12)}, "a spreadsheet turns 9-12"),
        ({"opens": "9; 14", "closes": "12"}, "do not pair up"),
        ({"opens": "2024-03-15 08:00", "closes": "2024-03-14 18:00"}, "closes before it opens"),
    ],
)
def test_a_stop_names_its_faults(fields, cause):
    with pytest.raises(InputError, match=f"^Shop: .*{cause}"):
        Stop(**{"name": "Shop", "address": "A 1", **fields})


@pytest.mark.parametrize(
    "text",
    [
        "47.5,-9.25",
        "(47.5, -9.25)",
        "47,5; -9,25",
        "47,5, -9,25",
        "47.5 -9.25",
        "47°30'N 9°15'0\"W",
        "9.25W, 47.5N",
    ],
)
def test_positions(text):
    assert parse_stop(text) == Stop(lat=47.5, lon=-9.25)


@pytest.mark.parametrize("text", ["Städtle 32, 9490", "147-26 25 Drive", "5 N 3", "12 9490"])
def test_addresses_are_not_positions(text):
    assert parse_stop(text) == Stop(address=text)


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [("1,5", None, 1.5), ("1.234,5", None, 1234.5), ("1,234.5", None, 1234.5), ("1 234", None, 1234),
     ("1'234.50", None, 1234.5), ("1,234", ".", 1234), ("1,234", ",", 1.234), ("0,125", None, 0.125),
     ("€ 12,50", None, 12.5), ("1,234,567", None, 1234567)],
)  # fmt: skip
def test_numbers(text, mark, number):
    assert parse_amount(text, mark) == number


@pytest.mark.parametrize(("text", "mark"), [("1,234", None), ("1.234", ","), ("1.234", "?")])
def test_thousands_or_decimals_is_not_guessed(text, mark):
    with pytest.raises(ValueError, match="could be 1234 or a decimal"):
        parse_amount(text, mark)


def test_durations():
    tens = ["10", "10 min", "0:10", "00:10:00", "600 s", dt.time(0, 10), dt.timedelta(minutes=10)]
    assert [parse_minutes(value) for value in tens] == [10] * len(tens)
    with pytest.raises(ValueError, match="hours or minutes"):
        parse_minutes("10:00")

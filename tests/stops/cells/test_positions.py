"""Positions as people paste them."""

import pytest

from roadroute.errors import InputError
from roadroute.settings.lists import ListSettings
from roadroute.stops.cells.positions import find_position, parse_degrees
from roadroute.stops.reading import parse_stop, read_stops
from roadroute.stops.stop import Stop

HERE = pytest.approx((47.14, -9.52), abs=1e-4)
SPELLINGS = """
47 8 24 N 9 31 12 W
47 8 24.0 N, 9 31 12.0 W
N 47° 08.400 W 009° 31.200
N47 08.400 W9 31.200
W 9° 31.2', N 47° 8.4'
47°08'24.0"N 9°31'12.0"W
47°8′24″N9°31′12″W
47º 8’ 24’’ N; 9º 31’ 12’’ W
47°8'24" -9°31'12"
47:08:24N 9:31:12W
47-08-24N 009-31-12W
47d 8m 24s N 9d 31m 12s W
47 deg 8' 24.00" N, 9 deg 31' 12.00" W
47 8.4 -9 31.2
47°8,4'N 9°31,2'W
47.14N9.52W
47.14° North, 9.52° West
Lat: 47.14, Long: -9.52
lng=-9.52 lat=47.14
8CVG4FRJ+22
Gate 2, 8cvg4frj+222
https://plus.codes/8CVG4FRJ+22
https://www.google.com/maps/search/?api=1&query=8CVG4FRJ%2B22
https://www.google.com/maps/place/Mill/@47.2,-9.6,17z/data=!3m1!4b1!4m6!3m5!8m2!3d47.14!4d-9.52!16s
https://www.google.com/maps/place/47%C2%B008'24.0%22N+9%C2%B031'12.0%22W/@47.2,-9.6,17z
https://www.google.de/maps/@47.14,-9.52,15z
google.com/maps/search/47.14,+-9.52?entry=tts
https://www.google.com/maps/dir/47.3,-9.7/47.14,-9.52/@47.2,-9.6,12z
https://www.google.com/maps/dir/?api=1&origin=47.3,-9.7&destination=47.14%2C-9.52
The mill https://maps.google.com/?ll=47.2,-9.6&q=loc:47.14,-9.52
https://maps.apple.com/?q=Mill&ll=47.14,-9.52
https://maps.apple.com/place?coordinate=47.14,-9.52&name=Mill
https://www.openstreetmap.org/?mlat=47.14&mlon=-9.52#map=15/47.2/-9.6
https://www.openstreetmap.org/#map=19/47.14/-9.52&layers=N
https://waze.com/ul?ll=47.14%2C-9.52&navigate=yes
https://www.waze.com/live-map/directions?to=ll.47.14%2C-9.52
geo:47.14,-9.52,400;u=35
geo:0,0?q=47.14,-9.52(Mill)
""".strip().splitlines()


@pytest.mark.parametrize("text", SPELLINGS)
def test_a_position_however_it_is_given(text):
    listed = [read_stops([{header: text}], ListSettings()).stops[0] for header in ("address", "position")]
    for stop in (parse_stop(text), Stop(address=text), *listed):
        assert (stop.lat, stop.lon) == HERE


@pytest.mark.parametrize(("text", "degrees"), [("52 4 0.77 N", 52.066881), ("N 44° 25.845", 44.43075)])
def test_one_coordinate(text, degrees):
    assert parse_degrees(text) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "text", ["12 34", "4-43, 12", "9:30, 10:30", "100 N 200 W", "12 N 5 E", "9G8F+6X", "47 61 0 N 9 0 0 E"]
)
def test_what_is_no_position(text):
    assert find_position(text) is None


@pytest.mark.parametrize(
    "link",
    [
        "https://maps.app.goo.gl/AbCd123",
        "goo.gl/maps/AbCd",
        "https://osm.org/go/0CVx",
        "geo:0,0?q=Mill",
        "https://www.google.com/maps/dir/Mill/Forge/@47.2,-9.6,12z",
        "https://example.org/?ll=9.52,47.14",
    ],
)
@pytest.mark.parametrize("header", ["address", "position"])
def test_a_link_without_a_position_says_what_to_paste(link, header):
    with pytest.raises(InputError, match="paste the long link"):
        read_stops([{header: link}], ListSettings())

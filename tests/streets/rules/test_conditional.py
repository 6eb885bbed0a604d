"""Conditional tags, read for a vehicle and a period."""

import datetime as dt

import pytest

from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.streets.rules.conditional import Timetable
from roadroute.streets.rules.hours import Holds, Period, holds
from tests.streets.maps import LAT, LON, about, bypass, crossing

THROUGH, ROUND = 400, 600
MONDAY, SATURDAY, NEW_YEAR, JULY = (dt.date(2027, *day) for day in ((3, 1), (3, 6), (1, 1), (7, 1)))


def hours(begin, end, date=None):
    return Period(date, 3600 * begin, 3600 * end)


@pytest.mark.parametrize(
    ("text", "period", "verdict"),
    [
        ("07:00-09:00", hours(7, 9), "ALWAYS"),
        ("07:00-09:00", hours(9, 17), "NEVER"),
        ("07:00-09:00", hours(5, 7), "NEVER"),
        ("07:00-09:00", hours(6, 10), "MAYBE"),
        ("07:00-09:00", hours(7, 7), "ALWAYS"),
        ("22:00-06:00", hours(23, 29), "ALWAYS"),
        ("Sa", hours(23, 25), "MAYBE"),  # a Friday night
        ("Sa,Su,PH", hours(8, 17), "NEVER"),
        ("Sa,Su,PH", hours(8, 17, SATURDAY), "ALWAYS"),
        ("Sa,Su,PH", hours(8, 17, NEW_YEAR), "ALWAYS"),
        ("Sa,Su,PH", hours(8, 17, MONDAY), "NEVER"),
        ("We 06:00-14:00", hours(8, 9), "MAYBE"),
        ("We 06:00-14:00", hours(8, 9, MONDAY), "NEVER"),
        ("Nov 1-Mar 31", hours(8, 9), "MAYBE"),
        ("Nov 1-15", hours(8, 9, JULY), "NEVER"),
        ("2019 Mar 01-2019 Apr 05", hours(8, 9), "NEVER"),
        ("sunset-sunrise", hours(19, 20, JULY), "NEVER"),
        ("sunset-sunrise", hours(17, 18), "MAYBE"),
        ("Mo-Fr 7-9", hours(9, 10), "NEVER"),
        ("Mon - Fri 7am-6pm", hours(16, 17), "ALWAYS"),
        ("Mo-Fr 0700-0900,Sat 8.30-10h", hours(9, 10, SATURDAY), "ALWAYS"),
        ("Sa-Su 24 h", hours(8, 9), "NEVER"),
        ("Mo-Fr 07:00-09:00; Mo-Fr 16:00-18:00", hours(8, 9), "MAYBE"),
        ("Mo-Fr 07:00-17:00; SH off", hours(8, 9, MONDAY), "MAYBE"),
        ("Mo-Fr 07:00-17:00; SH off", hours(18, 19, MONDAY), "NEVER"),
        ("market days", hours(8, 9, MONDAY), "MAYBE"),
        ("winter", hours(8, 9, JULY), "NEVER"),
        ("winter", hours(8, 9, MONDAY), "MAYBE"),
        ("winter", hours(8, 9, NEW_YEAR), "ALWAYS"),
        ("winter", hours(8, 9), "MAYBE"),
        ("Summer 10:00-18:00", hours(11, 12, JULY), "ALWAYS"),
        ("2019 Mar-2019 Jun", hours(8, 9), "NEVER"),
        ("2098 Mar-2099 Jun", hours(8, 9), "NEVER"),
        ("2019 Mar-2099 Jun", hours(8, 9), "ALWAYS"),
        ("2027 Jun-2026 Mar", hours(8, 9, MONDAY), "MAYBE"),
        ("2024 Mar-2024 Jun roadworks", hours(8, 9, MONDAY), "NEVER"),
        ("2027 Mar-2027 Jun roadworks", hours(8, 9, MONDAY), "MAYBE"),
        ("2024 Mar-2024 Jun; market days", hours(8, 9, MONDAY), "MAYBE"),
        ("2027 Mar 01 08:30-2027 Mar 06 12:00", hours(7, 8, MONDAY), "NEVER"),
        ("2027 Mar 01 08:30-2027 Mar 06 12:00", hours(9, 60, MONDAY), "ALWAYS"),
        ("2027 Mar 01 08:30-2027 Mar 06 12:00", hours(13, 14, SATURDAY), "NEVER"),
        ("Nov-Mar 2000-0600", hours(21, 22, MONDAY), "ALWAYS"),
        ("since 2024 Mar", hours(8, 9, MONDAY), "ALWAYS"),
        ("2027 Apr+", hours(8, 9, MONDAY), "NEVER"),
        ("until 2027 Feb", hours(8, 9, MONDAY), "NEVER"),
        ("until 2027 Mar", hours(8, 9, SATURDAY), "ALWAYS"),
        ('"when lights flash"', hours(8, 9), "MAYBE"),
        ("", hours(8, 9), "MAYBE"),
    ],
)
def test_when_hours_hold(text, period, verdict):
    assert holds(text, period, (LAT, LON)) == Holds[verdict]


@pytest.mark.parametrize(
    "span",
    [
        "2026 Nov-2027 Mar",
        "2026 Nov-Mar",
        "2026 Nov - 2027 Mar 6",
        "2026 Nov 5-2027 Mar",
        "2026 November 5 to 2027 March 31",
        "2026 Sept-2027 Apr 31",
        "2026Nov05-2027Mar31",
        "2026 nov-2027 mar Mo-Sa 07:00-17:00",
        "2026 Nov-2027 Mar 07:00-17:00",
        "2026 Nov-2027 Mar: 7-17",
        "2026 Nov-2027 Mar 7-17",
        "2020 Jan-2020 Feb,2027 Mar-2027 Apr",
        "2026 Nov 05 07:00-2027 Mar 31 18:00",
        "2026-11-05 - 2027-03-31",
        "2026-Nov-05-2027-Mar-31",
        "05.11.2026-31.3.2027",
        "Nov 2026-Mar 2027",
        "Nov-Mar 2027",
        "5 Nov 2026 - 31 Mar 2027",
        "from Nov 5, 2026 to Mar 31, 2027",
    ],
)
def test_a_span_with_years_holds_only_within_it(span):
    days = (SATURDAY.replace(year=2026), SATURDAY, JULY, SATURDAY.replace(year=2028))
    found = [holds(span, hours(8, 9, day), (LAT, LON)).name for day in days]
    assert found == ["NEVER", "ALWAYS", "NEVER", "NEVER"]


def test_seasons_go_by_the_hemisphere_and_are_unknown_in_the_tropics():
    found = [holds("winter", hours(8, 9, JULY), (lat, LON)).name for lat in (47, 5, -40)]
    assert found == ["NEVER", "MAYBE", "ALWAYS"]


@pytest.mark.parametrize(
    ("tags", "at_eight", "at_noon"),
    [
        ("access:conditional=no @ (07:00-10:00)", ROUND, THROUGH),
        ("access:conditional=no @ (08:30-08:40)", ROUND, THROUGH),
        ("motor_vehicle:conditional=no@Mo-Fr 7-9; Sa 11-14", ROUND, THROUGH),
        ("access:conditional=no @ (07:00-10:00),motorcar=yes", THROUGH, THROUGH),
        ("access:conditional=destination @ (07:00-10:00)", ROUND, THROUGH),
        ("access=no,access:conditional=yes @ (07:00-10:00)", THROUGH, ROUND),
        ("access=no,access:conditional=yes @ (07:00-08:30)", ROUND, ROUND),
        ("access:conditional=no @ (06:00-20:00); yes @ (11:00-14:00)", ROUND, THROUGH),
        ("access:conditional=no @ (07:00-08:10,16:00-18:00)", ROUND, THROUGH),
        ("access:conditional=no @ (school days AND 07:00-10:00)", ROUND, THROUGH),
        ("access:conditional=no @ (wet AND 07:00-10:00)", THROUGH, THROUGH),
        ("access:conditional=no @ (snow; 07:00-08:10,16:00-18:00)", ROUND, THROUGH),
        ("access:conditional=no @ hazmat; no @ (07:00-10:00); no @ trailer", ROUND, THROUGH),
        ("access:conditional=no @ market days", ROUND, ROUND),
        ("access:conditional=no", ROUND, ROUND),
        ("access=no,access:conditional=yes @ market days", ROUND, ROUND),
        ("access=no,access:conditional=yes @ delivery", ROUND, ROUND),
        ("bicycle:conditional=no @ (07:00-10:00)", THROUGH, THROUGH),
        ("vehicle:backward:conditional=no @ (07:00-10:00)", THROUGH, THROUGH),
        ("oneway:conditional=-1 @ (08:30-10:00)", ROUND, THROUGH),
        ("oneway=-1,oneway:conditional=no @ (08:30-14:00)", ROUND, THROUGH),
        ("oneway=reversible,oneway:conditional=yes @ (6-10); -1 @ (11-20)", THROUGH, ROUND),
        ("maxweight:conditional=1.5 @ (07:00-10:00)", ROUND, THROUGH),
    ],
)
def test_a_street_by_the_hour(tags, at_eight, at_noon):
    found = [bypass(tags).trip("s", "t", period=hours(hour, hour + 1)).metres[0, 1] for hour in (8, 12)]
    assert found == about([at_eight, at_noon])


def test_a_street_that_changes_direction_is_closed_both_ways():
    trip = bypass("oneway=yes,oneway:conditional=-1 @ (12:00-20:00)").trip("s", "t", period=hours(11, 13))
    assert trip.there_and_back == about((ROUND, ROUND))


@pytest.mark.parametrize(
    "gate",
    ["barrier=gate,access:conditional=no @ (8:30-10)", "barrier=bollard,motorcar:conditional=yes @ 8:30-14"],
)
def test_a_barrier_by_the_hour(gate):
    found = [bypass(middle=gate).trip("s", "t", period=hours(h, h + 1)).metres[0, 1] for h in (8, 12)]
    assert found == about([ROUND, THROUGH])


@pytest.mark.parametrize(
    ("condition", "vehicle", "metres"),
    [
        ("weight>7.5", {}, THROUGH),
        ("weight>7.5", {"weight": 7.5}, THROUGH),
        ("weight >= 7500 kg", {"weight": 7.5}, ROUND),
        ("(weight>7.5 AND 07:00-10:00)", {"mode": "truck"}, ROUND),
        ("(weight>7.5 AND 22:00-06:00)", {"mode": "truck"}, THROUGH),
        ("length>6", {"length": 7}, ROUND),
        ("axleload>5", {}, THROUGH),
        ("wheels>2", {}, ROUND),
        ("wheels>2", {"mode": "bike"}, THROUGH),
        ("wheels>=6", {}, THROUGH),
        ("weight>7,5", {"weight": 7.2}, THROUGH),
        ("weight>7,5 t", {"weight": 7.6}, ROUND),
        ("(weight>7.5, length>12)", {}, THROUGH),
        ("(weight>7.5 OR length>6)", {"length": 7}, ROUND),
        *((each, {}, THROUGH) for each in ("hazmat", "hazmat:water", "hazmat=yes", "trailer", "caravan")),
        *((each, {}, THROUGH) for each in ("(axles>=3)", "axles=5", "hgv", "bus", "seats>9", "gcweight>12")),
        *((each, {}, THROUGH) for each in ("snow", "(snow;ice)", "Wet", "when flooded", "weather=fog")),
        *((each, {}, ROUND) for each in ("axles=2", "motorcar", "goods", "occupants<2", "fuel=diesel")),
        *((each, {}, ROUND) for each in ("dry", "trailer=no", "wet season", "high tide", "(snow; events)")),
        *((each, {"mode": "truck"}, ROUND) for each in ("(axles>=3)", "axles=5", "trailer", "hgv")),
        *((each, {"mode": "truck"}, THROUGH) for each in ("hazmat", "axles<2", "snow", "axleload>10")),
        ("trailer", {"mode": "truck", "length": 7}, THROUGH),
        ("trailer", {"length": 9}, ROUND),
        ("axles>2", {"length": 9}, ROUND),
        ("hgv", {"weight": 7.5}, ROUND),
    ],
)
def test_a_condition_on_the_vehicle(condition, vehicle, metres):
    trip = bypass(f"vehicle:conditional=no @ {condition}").trip("s", "t", period=hours(8, 9), **vehicle)
    assert trip.metres[0, 1] == about(metres)


@pytest.mark.parametrize(
    ("condition", "car", "lorry"),
    [
        ("axles<3", THROUGH, ROUND),
        ("dry", THROUGH, THROUGH),
        ("(2026 Nov-2027 Mar)", THROUGH, THROUGH),
        *(
            (each, ROUND, ROUND)
            for each in ("(2024 Mar-2024 Jun)", "snow", "hazmat", "trailer", "occupants>1")
        ),
        ("(weight<3.5; 22:00-06:00)", ROUND, ROUND),
    ],
)
def test_a_permission_counts_only_where_it_surely_holds(condition, car, lorry):
    streets = bypass(f"vehicle=no,vehicle:conditional=yes @ {condition}")
    trips = (streets.trip("s", "t", period=hours(8, 9, MONDAY), mode=mode) for mode in ("drive", "truck"))
    assert [trip.metres[0, 1] for trip in trips] == about([car, lorry])


@pytest.mark.parametrize(
    ("tags", "car", "lorry"),
    [
        ("restriction:conditional=no_left_turn @ (axles>=3)", 200, 400),
        ("restriction:conditional=no_left_turn @ trailer", 200, 400),
        ("restriction:conditional=only_straight_on @ hazmat", 200, 200),
        ("restriction:conditional=no_left_turn @ (2024 Mar-2024 Jun)", 200, 200),
        ("restriction=no_left_turn,restriction:conditional=none @ (axles<3)", 200, 400),
        ("restriction=no_left_turn,restriction:conditional=none @ (2024 Mar-2024 Jun)", 400, 400),
        ("restriction=no_left_turn,date_on=2024-03-01,date_off=2024-06-30", 200, 200),
        ("restriction=no_left_turn,date_on=2027-03-01,date_off=2027-06-30,hour_on=7,hour_off=9", 400, 400),
        ("restriction=no_left_turn,date_on=2024-03-01", 400, 400),
    ],
)
def test_a_turn_by_the_vehicle_and_the_date(tags, car, lorry):
    streets = crossing().restricted(tags, "sx", "x", "xw")
    trips = (streets.trip("s", "w", period=hours(8, 9, MONDAY), mode=mode) for mode in ("drive", "truck"))
    assert [trip.metres[0, 1] for trip in trips] == about([car, lorry])


def test_dates_that_differ_on_hours_in_a_list_share_no_network():
    data = read_extract(bypass("access:conditional=no @ (snow; 2026 Nov-2027 Mar)").write())
    assert [Timetable.of(data).verdicts(RoadSettings(), hours(8, 9, day)) for day in (MONDAY, JULY)] == [
        "2",
        "0",
    ]


@pytest.mark.parametrize(
    "tags",
    [
        "access=no,access:conditional=yes @ destination",
        "maxweight=1,maxweight:conditional=none @ (delivery AND 06:00-11:00)",
        "highway=pedestrian,access:conditional=delivery @ (06:00-11:00)",
        "highway=pedestrian,motor_vehicle:conditional=delivery @ (Mo-Sa 6-11)",
    ],
)
def test_an_exemption_serves_stops_and_is_no_short_cut(tags):
    assert bypass(tags).trip("s", "t", period=hours(8, 9)).metres[0, 1] == about(ROUND)
    trip = bypass(tags).trip("s", (50, 0), period=hours(8, 9))
    assert trip.metres[0, 1] == about(150)
    assert not trip.roads.warnings


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("maxspeed=50,maxspeed:conditional=20 @ (08:30-17:00)", 20),
        ("maxspeed=50,maxspeed:conditional=20 @ (22:00-06:00)", 50),
        ("maxspeed=50,maxspeed:conditional=70 @ (08:30-17:00)", 50),
        ("maxspeed=50,maxspeed:conditional=70 @ (06:00-17:00)", 70),
        ("maxspeed=50,maxspeed:conditional=40 @ wet", 50),
        ("maxspeed=50,maxspeed:conditional=40 @ wet; 20 @ snow; 30 @ trailer", 50),
        ("maxspeed=50,maxspeed:conditional=40 @ (07:00-10:00); 20 @ snow", 40),
        ("maxspeed=50,maxspeed:conditional=20 @ (2019 Mar-2019 Jun)", 50),
        ("maxspeed=50,maxspeed:conditional=20 @ flashing", 20),
        ("maxspeed:conditional=70 @ (08:30-17:00)", 30),
    ],
)
def test_a_limit_by_the_hour(tags, kmh):
    assert bypass(tags).trip((50, 0), (150, 0), period=hours(8, 9)).seconds[0, 1] == about(360 / kmh)


@pytest.mark.parametrize(
    "tags",
    [
        "restriction:conditional=no_left_turn @ (Mo-Fr 08:30-10:00)",
        "restriction:motorcar:conditional=no_left_turn @ (Mo-Fr 7-9)",
        "restriction=no_left_turn,restriction:conditional=none @ (08:30-20:00; Sa 00:00-24:00)",
        "restriction=no_left_turn,day_on=Monday,day_off=Friday,hour_on=7,hour_off=9:30",
        "restriction=no_left_turn,day_on=Mo,day_off=Fr,time=7:00-9:00;15:00-18:00",
    ],
)
def test_a_turn_by_the_hour(tags):
    streets = crossing().restricted(tags, "sx", "x", "xw")
    periods = (hours(8, 9), hours(12, 13), hours(8, 9, SATURDAY))
    assert [streets.trip("s", "w", period=period).metres[0, 1] for period in periods] == about(
        [400, 200, 200]
    )

import datetime as dt

import pytest

from roadroute.clock import format_clock, parse_clock
from roadroute.stops.stop import Stop

H = 3600


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        *[(nine, 9) for nine in ["9:00", "09:00:00", "9am", "9 A.M.", "09.00", "9", "9h", "9 Uhr", "0900"]],
        (9, 9), (9.0, 9),
        *[(half, 9.5) for half in ["9.30", "9h30", "930", "kl. 9.30", " 9:30\u202fAM ", dt.time(9, 30)]],
        ("12am", 0), ("12pm", 12), ("2:15pm", 14.25), ("noon", 12), ("24:00", 24), ("25:30", 25.5),
        (0.375, 9), ("0,375", 9), (45366.75, 18), (dt.timedelta(hours=9), 9),
        ("2019-03-22 08:30:00", 8.5), ("2019-03-22T08:30:00+01:00", 8.5), ("22.03.2019 8:30", 8.5),
        ("09/21/2019 02:00:00 PM", 14), (dt.datetime(2024, 3, 1, 8, 59, 59, 999999), 9),
    ],
)  # fmt: skip
def test_times_as_people_write_them(written, hours):
    assert parse_clock(written) == hours * H


@pytest.mark.parametrize(
    "written",
    ["9.5", 9.3, 1020, "540", "9:60", "25", "13am", "soon", "", "2024-03-15", dt.date(2024, 3, 1), -1, True],
)
def test_what_is_not_clearly_a_time_is_refused(written):
    with pytest.raises(ValueError, match="time"):
        parse_clock(written)


def test_the_clock_starts_again_at_midnight():
    assert [format_clock(s) for s in (29050.4, 86399.6, 25 * H)] == ["08:04:10", "00:00:00", "01:00:00"]


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("9-12", [(9, 12)]),
        ("9-12; 14-17", [(9, 12), (14, 17)]),
        ("9:00 – 12:30, 14:00 – 17:00", [(9, 12.5), (14, 17)]),
        ("9-12\n14-17", [(9, 12), (14, 17)]),
        ("9-12 / 14-17", [(9, 12), (14, 17)]),
        ("von 9 bis 12 Uhr", [(9, 12)]),
        ("de 9h à 12h30", [(9, 12.5)]),
        ("9-5pm", [(9, 17)]),
        ("1-3pm", [(13, 15)]),
        ("9am-5", [(9, 17)]),
        ("12-2pm", [(12, 14)]),
        ("23:00-01:00", [(23, 1)]),
        ("22-2", [(22, 2)]),
        ("before 12", [(None, 12)]),
        ("after 2pm", [(14, None)]),
        ("14-", [(14, None)]),
        ("any time", []),
        ("2024-03-15 22:00 - 2024-03-16 02:00", [(22, 2)]),
        ([("9:00", dt.time(12)), "14-17"], [(9, 12), (14, 17)]),
    ],
)
def test_ranges(written, hours):
    expected = tuple(tuple(None if hour is None else hour * H for hour in pair) for pair in hours)
    assert Stop(address="A 1", window=written).windows == expected


@pytest.mark.parametrize(
    "times", [("9; 14", "12; 17"), (["9am", dt.time(14)], [12, "5pm"]), ("9-12, 14-17", None)]
)
def test_several_openings_pair_up_with_closings(times):
    stop = Stop(address="A 1", opens=times[0], closes=times[1])
    assert stop.windows == ((9 * H, 12 * H), (14 * H, 17 * H))

import math

import pytest

from roadroute.planning.requests.timetable import lay_out

INF = math.inf


@pytest.mark.parametrize(
    ("windows", "depart", "latest", "expected"),
    [
        ([(9, 12)], 8, INF, [(9, 12)]),
        ([(6, 7)], 8, INF, [(6, 7)]),  # missed, not tomorrow's
        ([(9, 12)], 14, INF, [(9, 12)]),
        ([(9, 12)], 18, 34, [(33, 36)]),  # the shift runs into tomorrow morning
        ([(0.5, 2), (23, 1)], 22, INF, [(23, 26)]),
        ([(23, 1)], 0.5, INF, [(-1, 1)]),
        ([(10, 4)], 8, INF, [(10, 28)]),
        ([(None, 1)], 22, INF, [(-INF, 25)]),
        ([(1, None)], 22, INF, [(25, INF)]),
        ([(8, None)], 21, INF, [(8, INF)]),
        ([(14, 17), (9, 12), (11, 13)], 8, INF, [(9, 13), (14, 17)]),
    ],
)
def test_windows_fall_on_the_day_that_is_meant(windows, depart, latest, expected):
    seconds = [tuple(None if hour is None else hour * 3600 for hour in window) for window in windows]
    found = lay_out(seconds, depart * 3600, latest * 3600)
    assert [(opens / 3600, closes / 3600) for opens, closes in found] == expected

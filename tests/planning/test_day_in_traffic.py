"""Plans in typical traffic, on the streets of Helsinki."""

from itertools import pairwise

import pytest

import roadroute
from roadroute import InputError, Stop
from roadroute.clock import format_clock
from tests.line import row, run, street, write_csv
from tests.standin import HELSINKI

pytestmark = pytest.mark.slow

ADDRESSES = {
    "Depot": "Mannerheimintie 5",
    "A": "Bulevardi 9",
    "B": "Hakaniemenranta 1",
    "C": "Kasarmikatu 42",
}


@pytest.fixture
def streets():
    return roadroute.load_streets(HELSINKI, geocoder="local")


def stops(**windows):
    return [
        {"name": name, "address": address, "service": 20, "window": windows.get(name, "")}
        for name, address in ADDRESSES.items()
    ]


def test_each_leg_takes_what_the_matrix_gives_for_its_hour(streets):
    listed = write_csv(stops())
    plan = roadroute.plan_day(streets, listed, depart="08:50", minimize="time")
    (route,) = plan.routes
    calls = [("Depot", None, route.depart_s), *((v.name, v.arrive_s, v.leave_s) for v in route.visits)]
    for (tail, _, leave_s), (head, arrive_s, _) in pairwise(calls):
        times = roadroute.matrix(
            streets, listed, traffic="typical", depart=format_clock(leave_s), minimize="time"
        )
        assert arrive_s - leave_s == pytest.approx(times.time_s.loc[tail, head], abs=1)
    assert route.drive_s == pytest.approx(route.finish_s - route.depart_s - 3 * 1200)
    assert plan.to_dict()["traffic"] == "typical"


def test_the_same_round_takes_longer_in_the_rush_and_least_on_empty_roads(streets):
    listed = [Stop(name, address) for name, address in ADDRESSES.items()]
    plans = [roadroute.plan_day(streets, listed, depart=depart) for depart in ("08:30", "12:00", "03:00")]
    plans.append(roadroute.plan_day(streets, listed, traffic="free"))
    assert all(slower.drive_s > quicker.drive_s for slower, quicker in pairwise(plans))
    assert {plan.status for plan in plans} == {"optimal"}


def test_a_window_that_only_empty_roads_allow_is_not_promised(streets):
    free = roadroute.matrix(streets, write_csv(stops()), minimize="time").time_s.loc["Depot", "B"]
    listed = write_csv(stops(B=f"08:00-{format_clock(8.5 * 3600 + free + 5)}"))
    assert not roadroute.plan_day(streets, listed, depart="08:30", traffic="free").skipped
    (left,) = roadroute.plan_day(streets, listed, depart="08:30").skipped
    assert (left.name, left.cause) == ("B", "window") and "the earliest arrival is" in left.reason


def test_a_shortest_tour_stays_proven_and_is_timed_in_traffic(streets):
    free, typical = (
        roadroute.plan(streets, write_csv(stops()), traffic=traffic, model="scf")
        for traffic in ("free", "typical")
    )
    assert (typical.status, typical.distance_m) == ("optimal", pytest.approx(free.distance_m))
    assert typical.drive_s > free.drive_s


def test_a_named_model_refuses_traffic_where_the_clock_counts(streets):
    with pytest.raises(InputError, match="--traffic typical"):
        roadroute.plan(streets, write_csv(stops(A="09:00-12:00")), traffic="typical", model="stsptw")


@pytest.mark.parametrize(
    ("command", "window", "says"), [("plan", "9-12", True), ("plan", "", False), ("day", "9-12", False)]
)
def test_a_plan_with_windows_says_when_it_assumes_empty_roads(command, window, says):
    done = run(command, street(), write_csv([row("Depot", 100), row("A", 900, window=window)]))
    assert done.exit_code == 0 and ("assume empty roads" in done.output) == says


def test_a_matrix_in_traffic_follows_the_quickest_paths_unless_told_otherwise(streets):
    default, quickest, shortest = (
        roadroute.matrix(streets, write_csv(stops()), traffic="typical", minimize=by).time_s.to_numpy().sum()
        for by in (None, "time", "distance")
    )
    assert default == quickest < shortest


def test_a_lorry_is_slowed_too(streets):
    free, typical = (
        roadroute.plan_day(streets, write_csv(stops()), mode="truck", traffic=traffic)
        for traffic in ("free", None)
    )
    assert typical.drive_s > free.drive_s

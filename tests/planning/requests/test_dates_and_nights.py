"""A plan spans the hours of its shifts: which day a window falls on, and which rows are another day's."""

import datetime as dt
from pathlib import Path

import pytest

import roadroute
from roadroute import InputError, Stop
from tests.line import position, row, run, street, write_csv

HOUR = 3600
DEPOT = row("Depot", 100)
NIGHT = {"date": "2027-03-01", "depart": "22:00", "return_by": "06:00"}


def day(*rows, vans=None, **options):
    if vans:
        options["vehicles"] = write_csv([{"name": n, "shift": s} for n, s in vans.items()], "vans.csv")
    return roadroute.plan_day(street(), write_csv([DEPOT, *rows]), **options)


def starts(plan):
    """The hour at which each stop is served, counted from the plan's midnight."""
    return {visit.name: round(visit.start_s / HOUR, 1) for route in plan.routes for visit in route.visits}


def left_out(plan):
    return {each.name: each.cause for each in plan.skipped}


@pytest.mark.parametrize("others", [{}, {"Day": "06:00-14:00"}, {"Day": "08:00-", "Late": "14:00-23:00"}])
@pytest.mark.parametrize("window", ["05:00-06:00", "by 05:30"])
def test_a_day_van_does_not_take_the_early_window_from_the_night_van(others, window):
    plan = day(row("Bakery", 1100, window=window), vans={"Night": "22:00-07:00", **others})
    assert (plan.status, plan.skipped, len(starts(plan))) == ("optimal", (), 1)
    assert 22 <= starts(plan)["Bakery"] <= 30


def test_a_window_is_offered_on_both_days_and_the_driver_sees_only_one():
    vans = {"Early": "04:00-12:00", "Night": "22:00-07:00"}
    stops = [row(name, 1100, window="05:00-06:00", vehicle=name) for name in vans]
    plan = day(*stops, vans=vans)
    assert starts(plan) == {"Early": 5, "Night": 29}
    shown = [route.visits[0].windows_s for route in plan.routes]
    assert shown == [((5 * HOUR, 6 * HOUR),), ((29 * HOUR, 30 * HOUR),)]


def test_the_night_vans_deadline_does_not_let_the_day_van_come_late():
    vans = {"Noon": "11:00-15:00", "Night": "22:00-07:00"}
    plan = day(row("Shop", 1100, window="by 10:00", vehicle="Noon"), vans=vans)
    assert left_out(plan) == {"Shop": "hours"}


@pytest.mark.parametrize(
    ("window", "hours", "start"),
    [
        ("22:00-08:00", {"depart": "07:00", "return_by": "15:00"}, 7),  # open since last night
        ("00:00-24:00", {"depart": "23:59", "return_by": "06:00"}, 24),
        ("05:00-22:00", {"depart": "21:59", "return_by": "06:00"}, 29),
        ("by 11:00", {"depart": "22:00", "return_by": "07:00"}, 22),
    ],
)
def test_opening_hours_come_round_every_day(window, hours, start):
    assert starts(day(row("Shop", 1100, window=window), **hours)) == {"Shop": start}


def test_a_deadline_that_has_just_passed_is_not_tomorrows():
    plan = day(row("Shop", 1100, window="by 17:00"), depart="18:00", return_by="00:30")
    assert left_out(plan) == {"Shop": "window"}


def test_a_depot_that_never_closes_does_not_end_the_night_at_midnight():
    stops = write_csv([DEPOT | {"window": "00:00-24:00"}, row("Bakery", 1100, window="03:00-04:00")])
    assert starts(roadroute.plan_day(street(), stops, **NIGHT)) == {"Bakery": 27}


NIGHTS = [
    row("Last night", 500, opens="2027-03-01 03:00", closes="2027-03-01 04:00"),
    row("Bar", 700, opens="2027-03-01 23:00", closes="2027-03-01 23:30"),
    row("Bakery", 1100, opens="2027-03-02 03:00", closes="2027-03-02 04:00"),
    row("Tomorrow", 900, opens="2027-03-02 23:00", closes="2027-03-02 23:30"),
]


@pytest.mark.parametrize("plan_by", [roadroute.plan, roadroute.plan_day])
@pytest.mark.parametrize("hours", [NIGHT, {"date": "2027-03-01", "depart": "22:00"}])
def test_the_shift_decides_which_rows_are_planned(plan_by, hours):
    plan = plan_by(street(), write_csv([DEPOT, *NIGHTS]), **hours)
    assert starts(plan).keys() == {"Bar", "Bakery"} and starts(plan)["Bakery"] == 27
    assert [(each.name, each.reason) for each in plan.skipped] == [
        ("Last night", "it is for 2027-03-01, outside the shifts"),
        ("Tomorrow", "it is for 2027-03-02, outside the shifts"),
    ]


def test_a_shift_in_the_vehicles_file_counts_too():
    plan = day(*NIGHTS, vans={"Day": "08:00-16:00", "Night": "22:00-06:00"}, date="2027-03-01")
    assert starts(plan).keys() == {"Bar", "Bakery"}


@pytest.mark.parametrize(
    ("first", "second"), [("2027-03-01", "2027-03-02"), ("Mon", "Tuesday"), ("1.3.2027", "2.3.2027")]
)
def test_a_date_column_places_the_windows_of_its_row(first, second):
    plan = day(
        row("Tonight", 500, date=first, window="01:00-02:00"),
        row("Bakery", 700, date=second, window="03:00-04:00"),
        row("Shop", 900, date=second, window="09:00-17:00"),
        **NIGHT,
    )
    assert (starts(plan), left_out(plan)) == ({"Tonight": 26, "Bakery": 27}, {"Shop": "date"})
    assert any("Not dated 2027-03-01" in warning and "row 4" in warning for warning in plan.warnings)


@pytest.mark.parametrize(("return_by", "served"), [(None, {"A": 19}), ("02:00", {"A": 24, "B": 24})])
def test_all_of_tomorrow_is_met_only_by_a_shift_that_says_so(return_by, served):
    rows = row("A", 500, date="2027-03-01"), row("B", 500, date="2027-03-02")
    assert starts(day(*rows, date="2027-03-01", depart="19:00", return_by=return_by)) == served


@pytest.mark.parametrize(
    ("date", "depart", "served"),
    [
        ("2027-03-01", "07:00", {"Shop": 8}),
        ("2027-03-02", "07:00", {"Shop": 7}),
        ("2027-03-02", "18:00", {"Shop": 18}),
        ("2027-03-03", "07:00", {"Shop": 7}),
        ("2027-03-03", "18:00", {}),
    ],
)
@pytest.mark.parametrize("form", ["2027-03-0{} {}", "{}.3.2027 {}"])
def test_a_window_of_several_days_is_cut_to_the_plan(date, depart, served, form):
    shop = row("Shop", 1100, opens=form.format(1, "08:00"), closes=form.format(3, "17:00"))
    cafe = row("Cafe", 500, opens=f"{date} 00:00", closes=f"{date} 00:01")
    assert starts(day(shop, cafe, date=date, depart=depart)) == served


@pytest.mark.parametrize("closes", ["2027-03-02 18:00", "2027-03-05 02:00"])
def test_a_window_of_several_days_asks_for_the_date(closes):
    with pytest.raises(InputError, match=r"row 3 \(Shop\): the window runs from .* pass --date"):
        day(row("Shop", 1100, opens="2027-03-01 08:00", closes=closes))


def test_of_windows_on_several_dates_only_this_plans_count():
    both = "2027-03-01 09:00-2027-03-01 10:00; 2027-03-02 14:00-2027-03-02 15:00"
    assert starts(day(row("Shop", 1100, window=both), date="2027-03-02")) == {"Shop": 14}


@pytest.mark.parametrize(("ready", "start"), [("2027-02-28 15:00", 8), ("2027-03-01 15:00", 15)])
def test_goods_are_ready_on_their_own_date(ready, start):
    assert starts(day(row("Shop", 1100, ready=ready), date="2027-03-01")) == {"Shop": start}


def test_stops_from_python_have_dates_too():
    lat, lon = position(1100)
    stops = [Stop(f"{n} March", lat=lat, lon=lon, opens=dt.datetime(2027, 3, n, 3)) for n in (2, 5)]
    plan = roadroute.plan_day(street(), [position(100), *stops], **NIGHT)
    assert (starts(plan), left_out(plan)) == ({"2 March": 27}, {"5 March": "date"})


def week():
    rows = [row(f"Shop {n}", 200 * n, date=f"2027-03-0{n}", window="9-17") for n in range(1, 6)]
    rows[-1]["window"] = "soon"  # Friday's fault must not hold up Monday
    return write_csv([DEPOT, *rows])


def test_rows_of_other_dates_are_in_the_count_at_the_top():
    done = run("day", street(), week(), "--date", "2027-03-01", "--out", "day.html")
    assert done.stdout.splitlines()[:2] == ["4 stops left out:", "  4 are for other dates: rows 4-7"]
    assert "4 stops left out" in Path("day.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_saved_plan_keeps_the_other_dates_and_checks_as_it_was(suffix):
    plan = roadroute.plan_day(street(), week(), date="2027-03-01")
    plan.save(f"day.{suffix}")
    checked = roadroute.check(street(), f"day.{suffix}")
    assert (checked.violations, left_out(checked), starts(checked)) == ((), left_out(plan), starts(plan))
    assert starts(roadroute.plan_day(street(), f"day.{suffix}", date="2027-03-02")) == {"Shop 2": 9}


def test_a_night_is_checked_and_planned_again_with_its_rows_after_midnight():
    vans = {"Day": "08:00-16:00", "Night": "22:00-06:00"}
    plan = day(*NIGHTS, vans=vans, date="2027-03-01")
    plan.save("night.json")
    checked = roadroute.check(street(), "night.json")
    assert (checked.violations, starts(checked)) == ((), starts(plan))
    late = row("Late order", 1500, opens="2027-03-02 04:00", closes="2027-03-02 05:00")
    again = day(*NIGHTS, late, vans=vans, date="2027-03-01", from_="night.json", now="00:30")
    assert starts(again) == starts(plan) | {"Late order": 28}


@pytest.mark.parametrize("traffic", ["free", "typical"])
def test_goods_that_hold_the_vehicle_back_spare_it_a_long_duty(traffic):
    stops = write_csv([DEPOT, row("A", 1900, window="14:00-15:00"), row("B", 1000, ready="13:30")])
    rules = {"reload": 10, "max_duty": "2h", "best_effort": True, "traffic": traffic}
    plan = roadroute.plan(street(), stops, **rules)
    assert (plan.skipped, starts(plan)["A"]) == ((), 14)
    assert roadroute.check(street(), plan).violations == ()

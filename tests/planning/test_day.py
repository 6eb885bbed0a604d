"""Working days from the list to the outputs, on a street where 100 m take 10 s."""

import json
from pathlib import Path

import openpyxl
import pytest

import roadroute
from roadroute import InputError
from tests.line import row, run, run_json, served, street, write_csv
from tests.standin import HELSINKI
from tests.streets.maps import Map, about

pytestmark = pytest.mark.slow

DEPOT = row("Depot", 100)
RATES = {"cost_per_km": 1, "cost_per_hour": 36, "traffic": "free"}  # 100 m cost 0.10, and so do 10 s


def day(*stops, vehicles=None, **options):
    fleet = write_csv(vehicles, "vans.csv") if isinstance(vehicles, list) else vehicles
    return roadroute.plan_day(street(), write_csv([DEPOT, *stops]), vehicles=fleet, **RATES | options)


def command(name, *stops, flags=()):
    return run(name, street(), write_csv([DEPOT, *stops]), "--traffic", "free", *flags)


def riders(plan):
    return {route.name: sorted(visit.name for visit in route.visits) for route in plan.routes}


def causes(plan):
    return {stop.name: stop.cause for stop in plan.skipped}


def sheets(path):
    return {
        sheet.title: [" ".join(str(cell) for cell in cells if cell is not None) for cells in sheet.values]
        for sheet in openpyxl.load_workbook(path)
    }


def test_a_day_costs_its_kilometres_hours_and_vehicle_and_leaves_when_it_suits():
    plan = day(row("A", 1100, opens="10:00", service=10), vehicles=[{"name": "Van", "fixed_cost": 5}])
    (route,) = plan.routes
    assert (plan.status, route.depart, route.wait_s, route.duty_s) == ("optimal", "09:58:20", 0, about(800))
    assert plan.objective == route.cost == pytest.approx(2 + 8 + 5, abs=0.01)
    assert "The day costs 15.00, for 2.0 km and 13 min of paid time." in str(plan)


def test_a_vehicle_that_must_leave_early_is_paid_for_waiting():
    (route,) = day(row("A", 1100, opens="10:00"), depart_by="09:00").routes
    assert (route.depart, route.wait_s) == ("09:00:00", about(3500))
    assert route.cost == pytest.approx(2 + 37, abs=0.01)


def test_the_setup_is_spent_once_for_four_parcels_at_one_door():
    plan = day(*(row(f"Parcel {number}", 600, service=1) for number in range(4)), setup=3)
    assert plan.routes[0].duty_s == about(100 + 180 + 4 * 60)


def test_priority_outranks_the_number_of_stops_and_their_cost():
    stops = [row("Far", 1900, demand=2, priority="high"), row("A", 200, demand=1), row("B", 300, demand=1)]
    plan = day(*stops, capacity=2)
    assert (plan.status, served(plan)) == ("optimal", ["Far"])
    assert causes(plan) == {"A": "capacity", "B": "capacity"}
    assert all("did not fit" in stop.reason for stop in plan.skipped)


def test_an_address_that_is_not_found_is_left_out_of_every_output():
    stops = ["Mannerheimintie 5", "Pohjoisesplanadi 39", "Qqqzzz 77"]
    outputs = [f"day.{kind}" for kind in ("html", "xlsx", "csv", "txt", "geojson", "json", "gpx")]
    plan = roadroute.plan_day(HELSINKI, stops, geocoder="local", out=outputs)
    assert (served(plan), causes(plan)) == (["Pohjoisesplanadi 39"], {"Qqqzzz 77": "not_found"})
    assert json.loads(Path("day.json").read_text(encoding="utf-8"))["skipped"][0]["lat"] is None
    assert all("Qqqzzz" in Path(f"day.{kind}").read_text(encoding="utf-8") for kind in ("html", "csv", "txt"))


def test_cannot_be_served_is_said_only_of_a_stop_that_fails_alone():
    (hopeless,) = day(row("A", 1900, closes="08:01")).skipped
    assert hopeless.cause == "window"
    assert all(text in hopeless.reason for text in ("cannot be served", "closes at 08:01", "is 08:03"))
    (rival,) = day(*(row(name, 700, closes="08:05", service=30) for name in "AB")).skipped
    assert rival.cause == "window"
    assert "did not fit" in rival.reason and "cannot" not in rival.reason


def test_the_count_of_stops_left_out_comes_first():
    flags = ["--out", "day.html", "--out", "day.xlsx", "--out", "day.txt"]
    done = command("day", row("Open", 600), row("Shut", 1900, closes="08:01"), flags=flags)
    assert done.exit_code == 0
    assert done.stdout.startswith("1 stop left out")
    assert Path("day.txt").read_text(encoding="utf-8-sig").startswith("1 stop left out")
    assert next(iter(sheets("day.xlsx").values()))[0].startswith("1 stop left out")
    page = Path("day.html").read_text(encoding="utf-8").partition("<body")[2]
    assert page.index("1 stop left out") < page.index("paid time")


def test_a_day_on_which_nothing_fits_is_still_written():
    flags = [
        word for kind in ("html", "xlsx", "csv", "txt", "gpx", "geojson") for word in ("--out", f"d.{kind}")
    ]
    done = command("day", row("Shut", 1900, closes="08:01"), flags=[*flags, "--vehicles", 2])
    assert (done.exit_code, done.stdout.splitlines()[0]) == (0, "1 stop left out:")


@pytest.mark.parametrize(("balance", "counts"), [(None, [4]), ("stops", [2, 2]), ("hours", [1, 3])])
def test_balance_shares_out_the_work(balance, counts):
    short = [row(f"Short {east}", east, service=10) for east in (300, 400, 500)]
    plan = day(row("Long", 600, service=30), *short, vehicles=2, balance=balance)
    assert (plan.status, sorted(len(route.visits) for route in plan.routes)) == ("optimal", counts)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [({"max_stops": 1}, "stops"), ({"max_distance": "2km"}, "distance"), ({"max_duty": "4min"}, "hours")],
)
def test_a_limit_leaves_out_the_far_stop_and_is_named_as_the_cause(limit, cause):
    plan = day(row("Near", 600), row("Far", 1900), **limit)
    assert (served(plan), causes(plan)) == (["Near"], {"Far": cause})


def test_a_break_shows_on_the_terminal_the_page_the_sheets_and_in_the_json():
    stops = [row("A", 600, closes="08:30", service=60), row("B", 900, service=60)]
    outputs = [word for kind in ("html", "xlsx", "txt", "json") for word in ("--out", f"day.{kind}")]
    done = command("day", *stops, flags=["--break", "30min 09:00-09:30", *outputs])
    (route,) = json.loads(Path("day.json").read_text(encoding="utf-8"))["routes"]
    (pause,) = route["breaks"]
    assert 9 * 3600 <= pause["start_s"] <= 9.5 * 3600
    assert (pause["end_s"] - pause["start_s"], route["duty_s"]) == (about(1800), about(9160))
    texts = [Path(f"day.{kind}").read_text(encoding="utf-8") for kind in ("html", "txt")]
    assert all("Break" in text for text in (done.stdout, *texts))
    assert sum(line.startswith("break") for line in sheets("day.xlsx")["Plan"]) == 1


def test_a_break_is_taken_before_too_much_is_driven():
    (route,) = day(row("A", 1900), breaks=["10min after 4min"]).routes
    assert ([pause.name for pause in route.breaks], route.duty_s) == (["A"], about(360 + 600))


def test_each_unit_limits_the_load():
    stops = [row("Lead", 300, kg=700, m3=1), row("Foam", 500, kg=10, m3=5), row("Box", 900, kg=10, m3=1)]
    plan = day(*stops, capacity="800kg, 6m3")
    assert causes(plan) == {"Box": "capacity"}
    assert plan.to_dict()["routes"][0]["start"]["load"] == {"kg": 710, "m3": 6}


def test_a_collection_waits_until_there_is_room():
    plan = day(row("Empties", 300, collect=8), row("Full", 900, demand=10), capacity=10)
    assert [(visit.name, visit.load) for visit in plan.routes[0].visits] == [("Full", 0), ("Empties", 8)]


def test_a_shipment_is_fetched_before_it_is_delivered():
    plan = day(row("To", 300), row("From", 900, demand=4, deliver_to="To"), capacity=4)
    assert [(visit.name, visit.load) for visit in plan.routes[0].visits] == [("From", 4), ("To", 0)]


def test_a_van_reloads_and_does_not_leave_before_the_goods_are_ready():
    stops = [row("Early", 600, demand=5, closes="09:00"), row("Late", 300, demand=5, ready="10:00")]
    (route,) = day(*stops, capacity=5, reload=15).routes
    (reload,) = route.reloads
    assert ([visit.name for visit in route.visits], route.distance_m) == (["Early", "Late"], about(1400))
    assert (reload.end_s - reload.start_s, reload.end_s) == (about(900), pytest.approx(10 * 3600))


@pytest.mark.parametrize("planner", [roadroute.plan, roadroute.plan_day])
@pytest.mark.parametrize("third", [1 / 3, "1/3"])
def test_vans_may_be_exactly_full(planner, third):
    stops = [row(f"S{east}", east, demand=third) for east in range(300, 900, 100)]
    plan = planner(street(), write_csv([DEPOT, *stops]), vehicles=3, capacity=1)
    assert ([len(route.visits) for route in plan.routes], plan.distance_m) == ([3, 3], about(2200))


def test_skills_and_the_vehicle_column_say_who_may():
    vans = [{"name": "Cold", "skills": "chilled;lift"}, {"name": "Plain"}]
    stops = [
        row("Ice", 600, needs="Chilled"),
        row("Own", 700, vehicle="plain"),
        row("Acid", 800, needs="adr"),
    ]
    plan = day(*stops, vehicles=vans)
    assert (riders(plan), causes(plan)) == ({"Cold": ["Ice"], "Plain": ["Own"]}, {"Acid": "skills"})


@pytest.mark.parametrize(
    ("asks", "reason"),
    [
        ({"needs": "lift;adr"}, "it needs adr, which no vehicle has"),
        ({"needs": "chilled;lift"}, "it needs chilled and lift, which no one vehicle has together"),
        ({"needs": "lift", "vehicle": "Cold"}, "it needs lift, which its vehicle, Cold, lacks"),
    ],
)
def test_the_skill_that_is_lacking_is_named(asks, reason):
    vans = [{"name": "Cold", "skills": "chilled"}, {"name": "Big", "skills": "lift"}]
    assert day(row("A", 600, **asks), vehicles=vans).skipped[0].reason == f"cannot be served: {reason}"


def test_a_van_and_a_bike_have_their_own_speeds_and_rates():
    vans = [{"name": "Van"}, {"name": "Bike", "mode": "bike", "cost_per_km": 0.5, "cost_per_hour": 0}]
    van, bike = day(row("A", 1100, vehicle="Van"), row("B", 1100, vehicle="Bike"), vehicles=vans).routes
    assert (van.cost, bike.cost) == pytest.approx((4, 1), abs=0.01)
    assert bike.drive_s > 1.5 * van.drive_s


@pytest.mark.parametrize(("vehicle", "doubts"), [("Van", 1), ("Bike", 0)])
def test_a_mixed_fleet_is_warned_only_about_the_mode_that_serves_a_stop(vehicle, doubts):
    nodes = {"A": (0, 0), "B": (1000, 0), "C": (1400, 0)}
    Map(nodes, {"AB": "", "BC": "highway=cycleway"}).write("path.osm")
    vans = write_csv([{"name": "Van"}, {"name": "Bike", "mode": "bike"}], "vans.csv")
    plan = roadroute.plan_day("path.osm", [DEPOT, row("A", 1390, vehicle=vehicle)], vehicles=vans)
    assert [warning.endswith("(mode drive)") for warning in plan.warnings] == [True] * doubts


def test_a_stop_that_cannot_be_served_proves_nothing_about_the_others(monkeypatch):
    """The bound once counted such a stop as infinitely dear, so that any plan was called optimal."""
    monkeypatch.setattr("roadroute.steiner.search.price.MOST_STOPS", 0)  # which would really prove it
    stops = [row(f"S{east}", east, service=5) for east in range(200, 1400, 100)]
    vans = [{"name": "Van"}, {"name": "Bike", "mode": "bike"}]
    plan = day(*stops, row("Shut", 1900, closes="08:01"), vehicles=vans, max_stops=7, time_limit=1)
    assert (plan.status, causes(plan)) == ("feasible", {"Shut": "window"})
    assert 0 < plan.bound < plan.objective
    plan.save("day.txt")
    assert "might serve more" not in Path("day.txt").read_text(encoding="utf-8")


def test_a_window_may_be_missed_at_a_price():
    plan = day(row("A", 1900, closes="08:01"), late_cost=2)
    assert (plan.routes[0].visits[0].late_s, plan.skipped) == (about(120), ())
    assert plan.objective == pytest.approx(3.6 + 3.6 + 4, abs=0.01)
    assert "1 stop served late, by 2 min" in str(plan)


@pytest.mark.parametrize("planner", [roadroute.plan, roadroute.plan_day])
def test_after_and_groups_hold_in_a_fleet(planner):
    stops = [row("Second", 300, after="First"), row("First", 900)]
    stops += [row("Near pump", 500, one_of="fuel"), row("Far pump", 1900, one_of="fuel")]
    plan = planner(street(), write_csv([DEPOT, *stops]), vehicles=2)
    assert served(plan).index("First") < served(plan).index("Second")
    assert (causes(plan), plan.distance_m) == ({"Far pump": "group"}, about(1600))


@pytest.mark.parametrize(("planner", "budget"), [(roadroute.plan, "2km"), (roadroute.plan_day, 3)])
def test_a_budget_holds_in_a_fleet(planner, budget):
    stops = [DEPOT, row("Near", 600, prize=5), row("Far", 1900, prize=50)]
    plan = planner(street(), write_csv(stops), vehicles=2, budget=budget, **RATES)
    assert (served(plan), list(causes(plan))) == (["Near"], ["Far"])


def test_the_saving_is_against_the_order_of_the_list():
    plan = day(row("Far", 1100), row("Near", 600), row("Far again", 1100))
    saving = plan.to_dict()["saving"]
    assert (saving["input_order_cost"], saving["cost"]) == pytest.approx((6, 2), abs=0.01)


@pytest.mark.parametrize(("hours", "code"), [({"opens": "11:00"}, 0), ({"closes": "08:01"}, 3)])
def test_plan_points_to_day_in_one_line_when_it_waits_long_or_has_no_answer(hours, code):
    done = command("plan", row("A", 1900, **hours))
    assert (done.exit_code, done.output.count("roadroute day")) == (code, 1)
    assert "roadroute day" not in command("plan", row("A", 1900)).output


def test_flags_override_the_defaults_of_day_and_the_settings_file_does_not():
    Path("config.yaml").write_text("minimize: distance\nbest_effort: false\n")
    stops = write_csv([DEPOT, row("Open", 600), row("Shut", 1900, closes="08:01")])
    assert run_json("day", street(), stops)["minimize"] == "day"
    assert run_json("day", street(), stops, "--minimize", "time")["minimize"] == "time"
    assert run("day", street(), stops, "--no-best-effort").exit_code == 3


@pytest.mark.parametrize(
    "flag",
    [
        "--best-effort",
        "--balance=hours",
        "--max-stops=3",
        "--max-distance=9km",
        "--max-duty=8h",
        "--break=30min 11:00-12:00",
        "--setup=3",
        "--late-cost=2",
        "--reload=15",
    ],
)
def test_a_named_model_refuses_a_rule_by_name(flag):
    done = command("plan", row("A", 600, closes="12:00"), flags=["--model", "stsptw", flag])
    assert done.exit_code == 2
    assert flag[2:].partition("=")[0] in done.stderr.replace("_", "-")


@pytest.mark.parametrize(
    ("rule", "example"),
    [({"breaks": ["lunch"]}, "30min"), ({"max_duty": "long"}, "8h"), ({"capacity": "big"}, "800kg")],
)
def test_a_rule_that_cannot_be_read_is_refused_with_an_example(rule, example):
    with pytest.raises(InputError, match=f"(?s){next(iter(rule))}.*{example}"):
        day(row("A", 600), **rule)


@pytest.mark.parametrize("vehicles", [None, 2])
def test_free_text_under_the_headers_of_the_day_changes_no_plan(vehicles):
    notes = {"Priority": "ring first", "Vehicle": "any small one", "needs": "a signature"}
    plain, noted = (
        roadroute.plan(street(), write_csv([DEPOT, row("A", 900, **own), row("B", 600)]), vehicles=vehicles)
        for own in ({}, notes)
    )
    assert (served(noted), noted.objective, noted.warnings) == (served(plain), plain.objective, ())
    assert notes.items() <= noted.routes[0].visits[1].columns.items()


def test_a_vehicles_file_may_hold_names_alone():
    plan = day(row("A", 600, vehicle="Ben"), vehicles=[{"name": "Anna"}, {"name": "Ben"}])
    assert (riders(plan), plan.unused_vehicles) == ({"Ben": ["A"]}, ("Anna",))


@pytest.mark.parametrize(("mode", "warned"), [("drive", True), ("truck", False)])
def test_a_heavy_vehicle_is_pointed_to_the_rules_for_lorries(mode, warned):
    assert any("mode truck" in text for text in day(row("A", 600), weight=7.5, mode=mode).warnings) == warned

"""A column that looks like a rule is read or warned of, and an everyday one binds nothing in silence."""

import re
import shlex
from pathlib import Path

import pytest

import roadroute
from roadroute import InfeasibleError, SolverError
from roadroute.app.days import Upload
from roadroute.app.uploads import read_upload
from roadroute.planning import pipeline
from roadroute.planning.requests.request import make_request
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from roadroute.stops.stop import Stop
from roadroute.stops.vehicles.reading import VehicleSpec, read_vehicles
from tests.line import row, run, run_json, served, street, write_csv

H = 3600
DEPOT = row("Depot", 100)
VANS = [{"name": "Anna", "skills": "water", "capacity": 10}, {"name": "Ben", "skills": "gas;lift"}]
DAY = {"minimize": "day", "best_effort": True}


def request(cells, vans=None, **options):
    """Of a list with these columns, each of which has one cell or several."""
    own = {header: cell if isinstance(cell, list) else [cell] for header, cell in cells.items()}
    rows = zip(*own.values(), strict=True)
    stops = [row(f"S{n}", 300 * n, **dict(zip(own, each, strict=True))) for n, each in enumerate(rows, 1)]
    settings = Settings(**options, **({"vehicles": write_csv(vans, "vans.csv")} if vans else {}))
    return make_request(read_stops(write_csv([DEPOT, *stops]), settings), settings)


def about(header, found):
    return [warning for warning in found.warnings if repr(header) in warning]


def cures(warning):
    """The columns setting of each cure that a warning gives, in its order."""
    return [
        dict(flag.split("=", 1) for flag in shlex.split(flags)[1::2])
        for flags in re.findall(r"--column '[^']+'(?: --column '[^']+')*", warning)
    ]


def fleet(text, **options):
    Path("fleet.csv").write_text(text, encoding="utf-8")
    warnings = []
    return read_vehicles("fleet.csv", warnings.append, **options), warnings


@pytest.mark.parametrize(
    ("opens", "closes"),
    [
        ("Deliver After", "Deliver By"),
        ("DELIVER_FROM", "deliver-until"),
        ("Del. After", "Del. By"),
        ("TW_START", "TW_END"),
        ("TWOpen", "TWClose"),
        ("Time Window (Start)", "Time Window (End)"),
        ("Delivery Time (From)", "Delivery Time (To)"),
        ("Appt Window 1 Start", "Appt Window 1 End"),
        ("Earliest Delivery", "Must Arrive By"),
        ("No earlier than", "No later than"),
        ("Lieferung ab", "Lieferung bis"),
    ],
)
def test_the_ends_of_a_window_as_planners_call_them(opens, closes):
    found = request({opens: "9:00 AM", closes: "12:00 PM"})
    assert (found.stops[0].windows, found.warnings) == (((9 * H, 12 * H),), ())


def test_a_noon_deadline_turns_the_tour_round():
    near = row("Near", 300, **{"Deliver After": "1:00 PM", "Deliver By": "4:00 PM"})
    far = row("Far", 1900, **{"Deliver After": "9:00 AM", "Deliver By": "12:00 PM"})
    plan = roadroute.plan(street(), write_csv([DEPOT, near, far]))
    assert (served(plan), plan.warnings) == (["Far", "Near"], ())


@pytest.mark.parametrize(
    ("cells", "field", "value"),
    [
        ({"Delivery Slot": "9-12"}, "windows", ((9 * H, 12 * H),)),
        ({"TW 1": "8:00-9:00", "TW 2": "2pm-4pm"}, "windows", ((8 * H, 9 * H), (14 * H, 16 * H))),
        ({"Svc. Time": "12"}, "service", 12),
        ({"Visit duration (sec)": "90"}, "service", 1.5),
    ],
)
def test_windows_and_stays_as_planners_call_them(cells, field, value):
    found = request(cells)
    assert (getattr(found.stops[0], field), found.warnings) == (value, ())


def test_x_is_the_longitude_unless_it_is_a_grid_of_ones_own():
    stop = read_stops([{"name": "A", "location_x": "9.52", "location_y": "47.14"}], Settings()).stops[0]
    assert (stop.lat, stop.lon) == (47.14, 9.52)
    assert (
        read_stops([{"address": "Au 1", "location_x": 3, "location_y": 7}], Settings()).stops[0].lat is None
    )


@pytest.mark.parametrize(
    "cells",
    [
        {"Deliver By": ["12:00", "ASAP", "13:00"]},
        {"Deliver By": ["1", "2"]},
        {"Deliver By": ["2027-03-04 17:00", "2027-03-09 17:00"]},
        {"Deliver By": "2027-03-04"},
        {"Deliver After": "9:00", "Deliver By": "5:00"},
        {"window": "8-18", "Deliver By": "12:00"},
        {"Latest Delivery": "11:00", "Deliver By": "12:00"},
    ],
)
def test_a_planners_header_in_doubt_is_warned_of_and_never_refused(cells):
    found = request(cells)
    assert "Deliver By" not in found.columns.values()
    assert [cures(warning)[-1] for warning in about("Deliver By", found)] == [{"other": "Deliver By"}]


@pytest.mark.parametrize(
    ("header", "cell", "windows"),
    [
        ("Cut-off", "11:30", ((8 * H, 11.5 * H),)),
        ("Promised", "2 PM", ((8 * H, 14 * H),)),
        ("Ramp", "0930", ((8 * H, 9.5 * H),)),
        ("Tor", "10.30", ((8 * H, 10.5 * H),)),
        ("Available From", "10:00", ((10 * H, 18 * H),)),
        ("Booked Slot", "9:00-11:00", ((9 * H, 11 * H),)),
        ("Wish", "13-15", ((13 * H, 15 * H),)),
    ],
)
def test_further_times_are_warned_of_and_both_cures_work(header, cell, windows):
    cells = {"opens": "8:00", "closes": "18:00", header: cell}
    (warning,) = request(cells).warnings
    read, *_, silenced = (request(cells, columns=cure) for cure in cures(warning))
    assert (read.stops[0].windows, read.warnings) == (windows, ())
    assert (silenced.stops[0].windows, silenced.warnings) == (((8 * H, 18 * H),), ())


@pytest.mark.parametrize(
    ("header", "cell", "options"),
    [
        ("Preferred time", "morning", {}),
        ("Handling time", "10", {}),
        ("Depends on", "Depot", {}),
        ("Ready", "10:30", {}),
        ("Req. Skills", "gas", {}),
        ("Priority", "high", {}),
        ("Urgent", "yes", DAY),
        ("Volume (m3)", "2", {"capacity": 10}),
    ],
)
def test_a_header_that_sounds_like_a_rule_is_warned_of(header, cell, options):
    cells = {"window": "8-18", "service": 5, "demand": 1, header: cell}
    assert len(about(header, request(cells, **options))) == 1
    assert not about(header, request(cells, columns={"other": header}, **options))


def test_what_is_plainly_no_rule_makes_no_noise():
    cells = {
        "Created at": "2027-03-01 10:11:07",
        "Order Time": "10:11",
        "Actual arrival": "9:02",
        "Invoice due": "2027-04-01",
        "Amount due": "12.30",
        "Grades": "1-4",
        "Season": "2020-2025",
        "Phone": "040-123456",
        "Door code": "1230",
        "Drive time": "12",
        "Notes": "ring twice",
        "Requires shipping": "true",
        "#Old deadline": "12:00",
        "demand": 1,
        "closes": "12:00",
        "Closing stamp": "2027-03-01 12:00",
    }
    assert request(cells, VANS, **DAY).warnings == ()


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.geojson", "plan.gpx"])
def test_nor_do_the_times_of_our_own_plans(name):
    roadroute.plan(street(), write_csv([DEPOT, row("A", 900, window="9-12")]), depart="8:00", out=name)
    assert not [warning for warning in read_stops(name, Settings()).warnings if "is not used" in warning]


def test_a_deadline_that_widens_the_opening_hours_is_warned_of():
    cells = {"Opening hours": "8-18", "Deadline": "12:00"}
    (warning,) = request(cells).warnings
    assert request(cells, columns=cures(warning)[0]).stops[0].windows == ((None, 12 * H),)


@pytest.mark.parametrize("command", ["plan", "day", "check"])
def test_each_command_warns(command):
    stops = write_csv([DEPOT, row("A", 900, opens="9:00", Promised="11:00", Trade="gas", demand=1)])
    result = run_json(command, street(), stops, "--vehicles", write_csv(VANS[::-1], "vans.csv"))
    said = " ".join(result["warnings"])
    assert "--column 'closes=Promised'" in said
    assert "--column 'needs=Trade'" in said


def test_and_so_does_an_upload():
    upload = Upload(name="a.csv", content=b"address,opens,Promised\nAu 1,9:00,11:00\n")
    assert len(about("Promised", read_upload(upload, Settings()).state)) == 1


@pytest.mark.parametrize("header", ["Req. Skills", "SKILL_REQUIRED", "Skills needed", "SpecialtyNames"])
def test_the_van_with_the_skill_is_sent(header):
    vans = [
        {"name": "Van 1", "skills": "water", "Shift Time": "07:00-15:00", "cost_per_hour": 20},
        {"name": "Van 2", "skills": "gas", "Shift Time": "07:00-15:00", "cost_per_hour": 30},
    ]
    stops = write_csv([DEPOT, row("Boiler", 900, **{header: "gas"})])
    plan = roadroute.plan_day(street(), stops, vehicles=write_csv(vans, "vans.csv"), traffic="free")
    assert ([(r.name, r.depart) for r in plan.routes], plan.warnings) == ([("Van 2", "07:00:00")], ())


@pytest.mark.parametrize(
    ("header", "cell"), [("Specialty", "cardiology"), ("Latest visit", "2027-01-04 9:10")]
)
def test_an_everyday_column_gets_no_new_meaning(header, cell):
    assert header not in request({header: cell}, VANS).columns.values()


def test_a_second_column_of_skills_is_warned_of_and_can_be_joined():
    cells = {"Skills": "gas", "Kit": "Lift", "demand": 1}
    (warning,) = request(cells, VANS, **DAY).warnings
    joined = request(cells, VANS, columns=cures(warning)[0], **DAY)
    assert (joined.stops[0].needs, joined.warnings) == (("gas", "lift"), ())


@pytest.mark.parametrize(("header", "cell"), [("Lift", "yes"), ("Zone", "water"), ("Driver", "Ben")])
def test_a_column_that_names_a_skill_or_a_vehicle_is_warned_of(header, cell):
    found = request({header: cell}, VANS)
    assert (len(about(header, found)), found.orders[0].vehicles) == (1, None)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("Shift Time\n07:00-15:00", {"depart_s": 7 * H, "return_by_s": 15 * H}),
        ("TW_START,TW_END\n7:00,15:00", {"depart_s": 7 * H, "return_by_s": 15 * H}),
        ("Work time from,Work time to\n7am,3pm", {"depart_s": 7 * H, "return_by_s": 15 * H}),
        ("EarliestStartTime,LatestStartTime\n7:00,9:00", {"depart_s": 7 * H, "depart_by_s": 9 * H}),
        ("max_shift,startup_cost\n8h,15", {"max_duty_s": 8 * H, "fixed_cost": 15}),
        ("Max. Shift (h),MaxOrderCount\n7.5,30", {"max_duty_s": 7.5 * H, "max_stops": 30}),
        ("location_x,location_y\n9.52,47.14", {"start": Stop(lat=47.14, lon=9.52)}),
        ("Depot Address,Vehicle Capacity\nAu 1,12", {"start": Stop(address="Au 1"), "capacity": 12}),
        ("Driver Skills,MaxTotalDistanceKm\ngas,80", {"skills": ("gas",), "max_distance_m": 80_000}),
        ("Cost per mile,Cost (per hour)\n1.609344,20", {"cost_per_km": 1, "cost_per_hour": 20}),
    ],
)
def test_vehicles_as_planners_call_their_columns(text, fields):
    assert fleet("id," + text.replace("\n", "\nA,")) == ((VehicleSpec("A", **fields),), [])


@pytest.mark.parametrize(
    ("number", "unit"), [(4, "hours"), ("2.4E+02", "minutes"), (240, "minutes"), (14400, "seconds")]
)
def test_a_bare_length_of_shift_is_read_in_the_unit_that_makes_it_one(number, unit):
    (vehicle,), (warning,) = fleet(f"id,max_shift\nA,{number}\n")
    assert (vehicle.max_duty_s, f"read as {unit}" in warning) == (4 * H, True)


@pytest.mark.parametrize(
    ("header", "cell", "cure"),
    [
        ("max_shift", "40", "'max_duty'"),
        ("Max Orders", "0", "'max_stops'"),
        ("MaxTotalDistance", "80", "'max_distance'"),
        ("Shift Time", "early", "'shift'"),
        ("Availability", "1-5", "'shift'"),
        ("Clock off", "15:00", "'return_by'"),
        ("Break start", "12:00", "'break'"),
        ("Features", "lift", "'skills'"),
    ],
)
def test_a_vehicles_column_in_doubt_is_warned_of_with_its_cure(header, cell, cure):
    vehicles, (warning,) = fleet(f"name,{header}\nA,{cell}\n")
    assert vehicles == (VehicleSpec("A"),)
    assert cure in warning
    assert fleet(f"name,#{header}\nA,{cell}\n") == (vehicles, [])


def test_a_row_of_units_is_no_vehicle():
    vehicles, (warning,) = fleet("name,capacity,startup_cost\n,(kg),$\nA,700,15\n")
    assert (vehicles, "row 2" in warning) == ((VehicleSpec("A", capacity=700, fixed_cost=15),), True)


def test_a_weight_in_the_vehicles_file_may_be_the_loads():
    (vehicle,), (warning,) = fleet("name,Weight\nA,1.2\n")
    assert (vehicle.weight, "'#Weight'" in warning) == (1.2, True)
    assert fleet("name,vehicle_weight\nA,1.2\n", strict=False) == ((vehicle,), [])


@pytest.mark.parametrize(
    ("header", "cells", "field", "bound"),
    [
        ("Collect", ["4", ""], "collect", (4,)),
        ("collect", ["2.50", ""], "collect", (2.5,)),
        ("Setup", ["4", ""], "setup_s", 240),
        ("Vehicle", ["ben", ""], "vehicles", {1}),
        ("Needs", ["gas", ""], "vehicles", {1}),
        ("Deliver To", ["S2", ""], "deliver_to", 1),
    ],
)
def test_an_everyday_header_binds_with_a_warning(header, cells, field, bound):
    cells = {header: cells, "demand": [1, ""]}
    found = request(cells, VANS)
    (warning,) = found.warnings
    noted, meant = (request(cells, VANS, columns=cure) for cure in cures(warning))
    assert getattr(found.orders[0], field) == getattr(meant.orders[0], field) == bound
    assert not getattr(noted.orders[0], field)
    assert noted.warnings == meant.warnings == ()


def test_the_manuals_own_headers_need_no_warning_in_a_day():
    assert request({"collect": 4, "setup": 2, "vehicle": "Ben", "needs": "gas"}, VANS, **DAY).warnings == ()


@pytest.mark.parametrize("options", [{}, DAY])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Collect", ["19.90", "120"]),
        ("Collect", ["€4", "3"]),
        ("collect", ["4 CHF", ""]),
        ("Collect (£)", ["4", "3"]),
        ("Setup", ["$50", ""]),
        ("Setup (EUR)", ["50", ""]),
    ],
)
def test_money_is_a_note(header, cells, options):
    found = request({header: cells, "demand": [3, 3]}, capacity=10, **options)
    assert not any(order.collect or order.setup_s for order in found.orders)
    assert ["reads as money" in warning for warning in found.warnings] == [True]
    assert header not in found.columns.values()


def test_cash_on_delivery_is_planned_and_can_still_be_named_as_goods():
    stops = write_csv([DEPOT, row("A", 600, Collect="19.90", demand=3), row("B", 900, Collect=120, demand=3)])
    plan = roadroute.plan(street(), stops, vehicles=2, capacity=10)
    assert {visit.name: visit.columns["Collect"] for visit in plan.routes[0].visits}["A"] == "19.90"
    with pytest.raises(InfeasibleError):
        roadroute.plan(street(), stops, vehicles=2, capacity=10, columns={"collect": "Collect"})


@pytest.mark.parametrize(
    ("cells", "flags", "code"),
    [
        ({"Collect": 120}, ["--vehicles", 2, "--capacity", 10], 3),
        ({"Setup": 5}, ["--model", "mcf"], 2),
        ({"deliver_to": "Mrs Smith"}, [], 2),
        ({"Ready": "yes"}, ["--minimize", "day"], 2),
    ],
)
def test_a_failure_that_such_a_column_causes_gives_the_cure(cells, flags, code):
    (header,) = cells
    command = ["plan", street(), write_csv([DEPOT, row("A", 600, demand=3, **cells)]), *flags]
    failed = run(*command)
    assert failed.exit_code == code
    assert f"--column 'other={header}'" in " ".join(failed.stderr.split())
    assert run(*command, "--column", f"other={header}").exit_code == 0


def test_and_so_does_a_search_that_finds_nothing(monkeypatch):
    def give_up(*_):
        raise SolverError("No plan was found in time.")

    monkeypatch.setattr(pipeline, "solve", give_up)
    with pytest.raises(SolverError, match="other=Setup"):
        roadroute.plan(street(), write_csv([DEPOT, row("A", 600, Setup=5)]))

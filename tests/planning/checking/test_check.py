"""Checking plans, on a street where 100 m take 10 s, and on a grid with slow and quick streets."""

import csv
import json
import random
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

import roadroute
from roadroute import InputError, Stop
from roadroute.settings import Settings
from roadroute.stops.given_plans import read_plan
from tests.line import position, row, run, street, write_csv
from tests.streets.maps import Map, about, at

pytestmark = pytest.mark.slow

STORED = Path(__file__).parents[2] / "released" / "stored"
DEPOT = row("Depot", 100)
VANS = [{"name": "Ann", "capacity": 2}, {"name": "Bob", "capacity": 2}]


def riders(plan):
    return {route.name: "".join(visit.name for visit in route.visits) for route in plan.routes}


def broken(plan):
    return [(each.rule, each.stop, each.vehicle) for each in plan.violations]


def grid(rng):
    nodes = {"ABCDEFGHI"[k]: (400 * (k % 3) + rng.randrange(90), 400 * (k // 3)) for k in range(9)}
    speeds = {way: rng.choice([10, 30, 70]) for way in ("ABC", "DEF", "GHI", "ADG", "BEH", "CFI")}
    Map(nodes, {way: f"highway=residential,maxspeed={kmh}" for way, kmh in speeds.items()}).write("grid.osm")
    return roadroute.load_streets("grid.osm")


OPTIONS = [
    {},
    {"end": "anywhere", "depart": "07:30"},
    {"vehicles": 3, "capacity": 4},
    {"minimize": "day", "traffic": "typical", "best_effort": True, "vehicles": 2, "max_stops": 2},
    {"minimize": "day", "capacity": 4, "reload": 5, "breaks": ["10min 08:05-08:20"], "best_effort": True},
    {"minimize": "time", "vehicles": 2, "balance": "hours", "setup": 1},
    {"minimize": "money", "late_cost": 0.5, "vehicles": "vans.csv"},
]


@pytest.mark.parametrize("seed", range(21))
def test_a_saved_plan_checks_as_it_was_planned(seed):
    rng, options = random.Random(seed), OPTIONS[seed % len(OPTIONS)]
    streets, stops = grid(rng), []
    write_csv(
        [{"name": "Ann", "capacity": 5, "breaks": "5min after 6min"}, {"name": "Bob", "depart": "8:03"}],
        "vans.csv",
    )
    for name in ["Depot", *"VWXYZ"]:
        spot = at(rng.randrange(90, 800), 400 * rng.randrange(3))
        stops.append({"name": name, "lat": spot.lat, "lon": spot.lon})
        if name != "Depot":
            stops[-1] |= {"demand": rng.randint(1, 2), "service": rng.randint(0, 3)}
            stops[-1] |= rng.choice([{}, {"opens": "08:12", "closes": "08:50"}, {"closes": "08:14"}])
    source = [Stop(**stop) for stop in stops] if seed % 2 else write_csv(stops)
    plan = roadroute.plan(streets, source, out=["p.json", "p.xlsx", "p.csv"], **options)
    checks = [roadroute.check(streets, saved) for saved in (plan, plan.to_dict(), "p.json", "p.xlsx")]
    for checked in [*checks, roadroute.check(streets, "p.csv", **options)]:
        assert (checked.status, checked.bound, checked.gap, checked.violations) == (
            "feasible",
            None,
            None,
            (),
        )
        assert riders(checked) == riders(plan)
        assert checked.objective == pytest.approx(plan.objective, rel=1e-6)
        assert [r.finish_s for r in checked.routes] == pytest.approx([r.finish_s for r in plan.routes])
        assert {stop.name for stop in checked.skipped} == {stop.name for stop in plan.skipped}
        assert len(checked.warnings) == len(plan.warnings), checked.warnings


def test_a_released_result_is_checked():
    result = json.loads((STORED / "74209f2" / "result.json").read_text())
    for route in result["routes"]:  # one address was found by a service
        for site in (route["start"], *route["visits"], route["end"]):
            site["columns"] |= {"lat": site["lat"], "lon": site["lon"]}
    checked = roadroute.check(STORED / "town.osm", result)
    assert [v.name for v in checked.routes[0].visits] == [v["name"] for v in result["routes"][0]["visits"]]
    assert (checked.objective, checked.violations) == (pytest.approx(result["objective"]), ())


def test_a_list_is_driven_in_its_row_order_and_every_output_shows_what_it_breaks():
    file = write_csv([DEPOT, row("Far", 1100), row("Near", 300, closes="08:01"), row("Mid", 600)])
    outputs = [word for kind in ("html", "xlsx", "csv", "txt", "json") for word in ("--out", f"c.{kind}")]
    done = run("check", street(), file, "--compare", *outputs)
    result = json.loads(Path("c.json").read_text())
    (violation,) = result["violations"]
    assert (done.exit_code, result["status"], result["bound"]) == (3, "broken", None)
    assert [violation[key] for key in ("stop", "vehicle", "rule", "by")] == [
        "Near",
        "Vehicle 1",
        "window",
        about(120),
    ]
    sides = [(side["distance_m"], side["late_stops"]) for side in result["comparison"].values()]
    assert sides == [(about(2600), 1), (about(2000), 0)]
    cells = str(list(openpyxl.load_workbook("c.xlsx")["Broken rules"].values))
    for text in (
        done.stdout,
        cells,
        *(Path(f"c.{kind}").read_text("utf-8") for kind in ("html", "csv", "txt")),
    ):
        assert "is served 2 min after its window closes" in text
    assert "Late stops" in done.stdout
    again = run("check", street(), "c.csv")
    assert again.exit_code == 3
    assert "optimal" not in again.stdout


def test_a_list_says_who_serves_what_and_may_repeat_the_depot():
    rows = [
        row("A", 500, vehicle="Ann"),
        row("B", 900, vehicle="bob"),
        row("C", 300, vehicle="ann"),
        row("D", 50),
    ]
    ends = [DEPOT | {"vehicle": name} for name in ("Ann", "bob")]
    checked = roadroute.check(street(), write_csv([DEPOT, *rows, *ends]), compare=True)
    assert (riders(checked), broken(checked)) == ({"Ann": "AC", "bob": "B"}, [("missing", "D", None)])
    assert checked.replanned.distance_m == about(1700)
    with pytest.raises(InputError, match="stops for 'bob', but the vehicles are 'Ann'"):
        roadroute.check(street(), "stops.csv", vehicles=write_csv(VANS[:1], "vans.csv"))


@pytest.mark.parametrize(
    ("first", "second", "options", "rule", "by"),
    [
        ({}, {}, {"return_by": "08:02"}, "return_by", 80),
        ({"kg": 7}, {"kg": 5}, {"capacity": "10kg"}, "capacity", 2),
        ({"needs": "lift"}, {}, {"vehicles": "vans.csv"}, "skills", None),
        ({"after": "B"}, {}, {}, "after", None),
        ({}, {"deliver_to": "A"}, {}, "shipment", None),
        ({"group": "g"}, {"group": "g"}, {}, "group", 1),
        ({}, {}, {"max_stops": 1}, "max_stops", 1),
        ({}, {}, {"max_distance": "1.5km"}, "max_distance", 500),
        ({}, {}, {"max_duty": "3min"}, "max_duty", 20),
        ({}, {}, {"breaks": "5min after 1.5min"}, "break", 10),
        ({"ready": "09:00"}, {}, {"minimize": "day", "depart_by": "08:30"}, "ready", 1800),
        ({}, {}, {"budget": "1.2km"}, "budget", 800),
    ],
)
def test_each_rule_is_checked_in_the_users_units(first, second, options, rule, by):
    write_csv([{"name": "Ann", "skills": "cool"}, {"name": "Bob", "skills": "lift"}], "vans.csv")
    stops = write_csv([DEPOT, row("A", 500, **first), row("B", 1100, **second)])
    checked = roadroute.check(street(), stops, **options)
    assert [(each.rule, each.by) for each in checked.violations] == [
        (rule, by and pytest.approx(by, rel=0.02))
    ]
    assert checked.violations[0].reason in str(checked)


@pytest.fixture
def book():
    """Ann serves A and B, and Bob C and D: rows 3, 4, 7 and 8."""
    windows = {"A": (300, "08:01"), "B": (700, ""), "C": (1500, "08:03"), "D": (1800, "")}
    stops = [row(name, east, demand=1, closes=closes) for name, (east, closes) in windows.items()]
    vans = write_csv(VANS, "vans.csv")
    plan = roadroute.check(
        street(),
        write_csv([DEPOT, *(s | {"who": "Ann" if s["name"] < "C" else "Bob"} for s in stops)]),
        vehicles=vans,
        columns={"vehicle": "who"},
    )
    data = plan.to_dict()
    del data["terms"]["columns"]
    roadroute.check(street(), data, out=["p.xlsx", "p.csv"])
    return openpyxl.load_workbook("p.xlsx")


def rearrange(sheet, numbers):
    rows = list(sheet.values)
    sheet.delete_rows(2, len(rows))
    for place, number in enumerate(numbers, 2):
        for column, value in enumerate(rows[number - 1], 1):
            sheet.cell(place, column, value)


def checked_book(book):
    book.save("edited.xlsx")
    return roadroute.check(street(), "edited.xlsx")


@pytest.mark.parametrize(
    ("numbers", "routes", "rules", "warning"),
    [
        ([2, 4, 3, 5, 6, 7, 8, 9], ("BA", "CD"), [("window", "A", "Ann")], "order of their rows"),
        ([2, 4, 5, 6, 3, 7, 8, 9], ("B", "ACD"), [("capacity", "D", "Bob")], "another vehicle's rows"),
        ([2, 7, 4, 5, 6, 3, 8, 9], ("CB", "AD"), [], "another vehicle's rows"),
        ([2, 4, 5, 6, 7, 8, 9], ("B", "CD"), [], "deleted row"),
        ([2, 3, 4, 5, 6, 7, 4, 9], ("AB", "CB"), [("duplicate", "B", "Bob")], "another vehicle's rows"),
    ],
)
def test_the_rows_of_a_workbook_decide(book, numbers, routes, rules, warning):
    rearrange(book["Plan"], numbers)
    checked = checked_book(book)
    assert (tuple(riders(checked).values()), broken(checked)) == (routes, rules)
    assert warning in " ".join(checked.warnings)


@pytest.mark.parametrize(("cell", "routes"), [("A3", ("B", "ACD")), ("A4", ("A", "BCD"))])
def test_a_retyped_vehicle_is_followed(book, cell, routes):
    book["Plan"][cell] = "bob"
    assert tuple(riders(checked_book(book)).values()) == routes


def test_an_added_row_rides_with_the_rows_around_it(book):
    sheet = book["Plan"]
    sheet.insert_rows(4)
    for column, value in enumerate(["N", *position(400)], 3):
        sheet.cell(4, column, value)
    assert riders(checked_book(book)) == {"Ann": "ANB", "Bob": "CD"}


def test_a_drivers_own_sheet_is_followed_unless_both_were_changed(book):
    rearrange(book["2 Bob"], [2, 4, 3, 5])
    checked = checked_book(book)
    assert (riders(checked), broken(checked)) == ({"Ann": "AB", "Bob": "DC"}, [("window", "C", "Bob")])
    rearrange(book["Plan"], [2, 4, 3, 5, 6, 7, 8, 9])
    with pytest.raises(InputError, match="both on the sheet 'Plan' and on '2 Bob'"):
        checked_book(book)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_that_libreoffice_saved_again(book, tmp_path):
    rearrange(book["Plan"], [2, 4, 5, 6, 8, 7, 3, 9])
    book.save("edited.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run([*command, "--convert-to", "xlsx", "--outdir", "again", "edited.xlsx"], check=True)
    checked = roadroute.check(street(), "again/edited.xlsx")
    assert riders(checked) == {"Ann": "B", "Bob": "DCA"}
    assert broken(checked) == [("capacity", "A", "Bob"), ("window", "C", "Bob"), ("window", "A", "Bob")]


@pytest.mark.parametrize(
    ("separator", "encoding", "clock"), [(";", "cp1252", "8.01"), ("\t", "utf-16", "8:01 AM")]
)
def test_a_csv_as_a_spreadsheet_saves_it(book, separator, encoding, clock):
    text = Path("p.csv").read_text("utf-8-sig").replace("Bob", "Zoë")
    rows = list(csv.reader(text.splitlines()))
    rows = [[clock if cell == "08:01" else cell.replace(".", ",") for cell in cells] for cells in rows]
    with Path("other.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(
            rows[number] for number in (0, 1, 3, 4, 5, 6, 7, 2, 8)
        )
    checked = roadroute.check(street(), "other.csv")
    assert (riders(checked), broken(checked)) == ({"Ann": "B", "Zoë": "CDA"}, [("window", "A", "Zoë")])


@pytest.mark.parametrize(
    ("change", "names"),
    [
        (lambda rows: [cells[::-1] for cells in rows], ["Ann", "Bob"]),
        (lambda rows: [[cell.replace("_", " ").title() for cell in rows[0]], *rows[1:]], ["Ann", "Bob"]),
        (lambda rows: [cells[1:] for cells in rows], ["Vehicle 1", "Vehicle 2"]),
    ],
)
def test_columns_may_be_moved_respelt_or_lost(book, change, names):
    rows = list(csv.reader(Path("p.csv").read_text("utf-8-sig").splitlines()))
    with Path("other.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(change(rows))
    assert riders(roadroute.check(street(), "other.csv")) == dict(zip(names, ["AB", "CD"], strict=True))
    assert [route.name for route in read_plan("other.csv", Settings()).routes] == names


def test_the_terms_are_those_saved_unless_flags_say_otherwise():
    stops = write_csv([DEPOT, row("A", 1100, opens="10:00")])
    plan = roadroute.plan_day(street(), stops, max_duty="1h", out=["p.json", "p.csv"])
    done = run("check", street(), "p.json")
    assert done.exit_code == 0
    assert "Terms, as saved with the plan: minimize day" in done.stdout
    assert run("check", street(), "p.json", "--max-duty", "2min").exit_code == 3
    assert roadroute.check(street(), "p.json", saved_terms=False).objective == about(2000)
    assert roadroute.check(street(), "p.csv", day=True).objective == pytest.approx(plan.objective)


def test_a_csv_shows_its_departure_and_its_open_end():
    stops = write_csv([DEPOT, row("A", 1100, closes="07:00")])
    roadroute.plan(street(), stops, depart="06:30", end="anywhere", out="p.csv")
    checked = roadroute.check(street(), "p.csv")
    assert (checked.routes[0].depart, checked.objective, checked.violations) == ("06:30:00", about(1000), ())


def test_both_ends_of_a_shipment_in_one_row_keep_their_places():
    def order(name, source, target):
        ends = zip(
            ("pickup_lat", "pickup_lon", "delivery_lat", "delivery_lon"),
            (*position(source), *position(target)),
            strict=True,
        )
        return {"name": name, **dict(ends)}

    stops = write_csv([order("P", 300, 900), order("Q", 500, 700)])
    plan = roadroute.plan(street(), stops, depot=position(100), out=["p.xlsx", "p.json"])
    for saved in ("p.xlsx", "p.json"):
        checked = roadroute.check(street(), saved)
        assert (riders(checked), checked.violations) == (riders(plan), ())

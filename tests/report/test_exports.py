"""Each export is read back by a reader that shares nothing with its writer."""

import datetime
import json
from pathlib import Path

import geopandas
import gpxpy
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.report import plans


def saved(plan, name):
    return plan.save(name)[0]


def sheets(plan):
    book = CalamineWorkbook.from_path(saved(plan, "tour.xlsx"))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def csv_rows(plan):
    return pd.read_csv(saved(plan, "tour.csv"), dtype=str, keep_default_na=False)


def gpx(path):
    return gpxpy.parse(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("shape", plans.SHAPES)
def test_every_shape_of_plan_can_be_read_back_in_every_format(shape):
    plan = plans.SHAPES[shape]()
    result = json.loads(saved(plan, "tour.json").read_bytes(), parse_constant=pytest.fail)
    assert result == plan.to_dict()
    routes = result["routes"]
    visits = sum(1 + len(route["visits"]) + len(route["reloads"]) + bool(route["end"]) for route in routes)
    rows = visits + sum(len(route["breaks"]) for route in routes) + len(result["skipped"])
    points = rows - sum(skipped["lat"] is None for skipped in result["skipped"])
    assert len(gpx(saved(plan, "tour.gpx")).waypoints) == visits
    assert (geopandas.read_file(saved(plan, "tour.geojson")).geom_type == "Point").sum() == points
    assert len(csv_rows(plan)) == len(sheets(plan)["Plan"]) - 1 == rows
    assert saved(plan, "tour.txt").read_text(encoding="utf-8").count("] ") >= visits
    assert (plan.to_geodataframe().geom_type == "Point").sum() == points


def test_gpx_has_the_track_and_the_waypoints_in_order():
    read = gpx(saved(plans.round_of_three(), "tour.gpx"))
    assert [w.name for w in read.waypoints] == ["Start Depot", "1 Bakery", "2 School", "3 Café", "End Depot"]
    assert read.length_2d() == pytest.approx(1000, rel=0.005)
    assert read.copyright_author == "OpenStreetMap contributors"


def test_each_driver_gets_a_gpx_and_a_sheet():
    everyone, north, west = plans.fleet().save("day.gpx")
    assert (north.name, west.name) == ("day-1-north-van.gpx", "day-3-west-east-2.gpx")
    assert [track.name for track in gpx(everyone).tracks] == ["North van", "West/East: [2]"]
    assert [point.name for point in gpx(west).waypoints] == ["Start Depot", "1 Dock", "End Depot"]
    book = sheets(plans.fleet())
    assert len(book) == 5
    assert [row[2] for row in book["1 North van"]] == ["name", "Depot", "Mill", "Inn", "Depot"]


def test_csv_is_the_users_rows_in_visiting_order():
    rows = csv_rows(plans.round_of_three())
    assert rows["order"].tolist() == ["start", "1", "2", "3", "end", "skipped"]
    assert rows["Id"].tolist() == ["002", "004", "003", "005", "002", "006"]
    bakery = rows.loc[1, ["Phone", "arrive", "start", "leave", "leg_km"]].tolist()
    assert bakery == ["+423 232 11 22", "08:00:30", "08:15:00", "08:20:00", "0.3"]
    assert rows["note"].iloc[-1] == "it does not fit the budget"


def test_excel_has_real_times_and_keeps_leading_zeros():
    book = sheets(plans.round_of_three())
    bakery = dict(zip(book["Plan"][0], book["Plan"][2], strict=True))
    assert (bakery["Id"], bakery["start"], bakery["leg_km"]) == ("004", datetime.time(8, 15), 0.3)
    assert book["Directions"][1] == [1, "Bakery", "Head east on Street 0", "300 m"]


def test_awkward_names_stay_as_typed():
    plan = plans.awkward()
    header, *rows = sheets(plan)["Plan"]
    assert [row[header.index("Customer")] for row in rows[1:-1]] == plans.AWKWARD
    assert set(plans.AWKWARD) <= set(header)
    waypoints = gpx(saved(plan, "tour.gpx")).waypoints[1:-1]
    assert [point.name.partition(" ")[2] for point in waypoints] == plans.AWKWARD
    assert geopandas.read_file(saved(plan, "tour.geojson"))["name"][1:11].tolist() == plans.AWKWARD


def test_csv_marks_as_text_only_what_a_spreadsheet_would_compute():
    cells = {"=a": "=1+1", "b": "@SUM(1)", "c": "-1+2", "d": "-8,61", "e": -8.61, "f": "C:\\2019"}
    rows = csv_rows(plans.plan_of(plans.route(plans.call("A", (1, 0), source=cells))))
    assert rows.loc[1, ["'=a", *"bcdef"]].tolist() == [
        "'=1+1",
        "'@SUM(1)",
        "'-1+2",
        "-8,61",
        "-8.61",
        "C:\\2019",
    ]


def test_a_users_column_is_never_hidden_by_one_of_ours():
    plan = plans.plan_of(plans.route(plans.call("A", (1, 0), source={"Order": "X17", "note": "ring"})))
    assert csv_rows(plan).loc[1, ["Order", "plan_order", "note"]].tolist() == ["X17", "1", "ring"]
    assert plan.to_geodataframe().loc[1, ["input_Order", "order", "input_note"]].tolist() == [
        "X17",
        1,
        "ring",
    ]


def test_cells_that_excel_cannot_hold_become_text():
    zoned = datetime.datetime(2026, 1, 2, 9, tzinfo=datetime.UTC)
    cells = {"bell": "a\x07b\nc", "zoned": zoned, "parcel": 340434161094042557, "error": "#N/A"}
    row = sheets(plans.plan_of(plans.route(plans.call("A", (1, 0), source=cells))))["Plan"][2]
    assert row[1:5] == ["a b\nc", "2026-01-02T09:00:00+00:00", "340434161094042557", "#N/A"]


def test_rows_past_midnight_say_so():
    assert csv_rows(plans.overnight())[["day", "arrive"]].iloc[-1].tolist() == ["1", "00:30:20"]


def test_the_text_sheet_leads_to_each_stop():
    plans.round_of_three().save("tour.txt")
    text = Path("tour.txt").read_text(encoding="utf-8")
    assert "Head east on Street 0 (300 m)\n08:00    [1] Bakery; open 08:15-09:00; wait 15 min\n" in text
    assert "https://www.google.com/maps/dir/?api=1&" in text

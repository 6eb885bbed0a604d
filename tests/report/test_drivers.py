"""The drivers' pages, and the figures of a day. What they do in a browser is in test_browser.py."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from roadroute.errors import InputError
from roadroute.report import hours, summary, wording
from roadroute.report.drivers import dialled, driver_pages
from roadroute.report.page.bundle import routes_data
from tests.report import plans
from tests.report.plans import HOUR, call, plan_of, route


def test_each_driver_gets_a_page_with_only_their_stops():
    _, north, west = plans.fleet().save("day.html")
    assert (north.name, west.name) == ("day-1-north-van.html", "day-3-west-east-2.html")
    page = north.read_text(encoding="utf-8")
    assert ["Mill" in page, "Inn" in page, "Dock" in page] == [True, True, False]
    assert "https://maps.apple.com/?daddr=60.002698,24.000000&amp;dirflg=d" in page
    assert "https://waze.com/ul?ll=60.002698,24.000000&amp;navigate=yes" in page
    assert len(plans.round_of_three().save("tour.html")) == 1


def test_a_drivers_page_never_overwrites_an_input():
    source = Path("day-1-north-van.html")
    source.write_text("mine")
    with pytest.raises(InputError, match="input file"):
        plans.fleet(inputs=(source,)).save("day.html")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {source.name: "mine"}


@pytest.mark.parametrize("shape", plans.SHAPES)
def test_every_shape_of_plan_has_its_pages(shape):
    plan = plans.SHAPES[shape]()
    rows = [page.count(b"<li ") for page in driver_pages(plan).values()]
    assert rows == [len(own.sheet) - 1 for own in plan.routes]


@pytest.mark.parametrize(
    ("column", "cell", "numbers"),
    [
        ("Phone", "(410) 555-0123", ["4105550123"]),
        ("Tel.", 2321122.0, ["2321122"]),
        ("mobile", "040 123 4567 / 050 765 4321", ["0401234567", "0507654321"]),
        ("Notes", "Call +44 (0)20 7946 0000 first", ["+442079460000"]),
        ("Order", "20260001", []),
        ("Hotel", "1234567", []),
    ],
)
def test_phone_numbers_are_dialled_and_the_cell_stays_whole(column, cell, numbers):
    pieces = dialled(column, cell)
    assert [number for _, number in pieces if number] == numbers
    assert "".join(text for text, _ in pieces) == str(cell).removesuffix(".0")


def test_the_chart_covers_the_day_without_gap_or_overlap():
    plan = plans.day()
    spans = [(kind, round(end - start)) for kind, start, end, _ in hours.spans(plan.routes[0])]
    assert spans[:5] == [("drive", 30), ("service", 120), ("break", 1800), ("wait", 120), ("service", 300)]
    assert sum(seconds for _, seconds in spans) == HOUR
    kinds = [kind for kind, _ in routes_data(plan)["chart"]["key"]]
    assert kinds == ["drive", "wait", "service", "break", "reload", "late"]


def minutes(text):
    return [60 * int(h or 0) + int(m) for h, m in re.findall(r"(?:(\d+) h )?(\d+) min", text)]


def test_a_drive_that_ends_in_the_sixteenth_minute_reads_as_its_clock_times_do():
    """It once said "16 min" beside 08:00 to 08:15."""
    plan = plan_of(route(call("Far", (47, 0))))  # 15 min 40 s
    assert "15 min driving, 08:00 to 08:15" in summary.route_totals(plan, plan.routes[0])
    page = plan.map().get_root().render()
    assert "<dd>15 min</dd>" in page
    assert "16 min" not in page


@pytest.mark.parametrize("seconds", range(0, 60, 7))
def test_figures_shown_together_agree(seconds):
    vans = [
        route(call("A", (far, 0), (8.5 * HOUR, 9 * HOUR), service=2.5), depart_s=8 * HOUR + seconds)
        for far in (20, 47, 64)
    ]
    plan = plan_of(*(replace(van, vehicle=n) for n, van in enumerate(vans, 1)), fleet=True, minimize="day")
    shown = []
    for van, row in zip(plan.routes, routes_data(plan)["chart"]["rows"], strict=True):
        text = summary.route_totals(plan, van)
        first, last = (60 * int(h) + int(m) for h, m in re.findall(r"(\d\d):(\d\d)", text))
        driving, paid = minutes(text)
        assert paid == last - first == sum(minutes(row["totals"]))
        assert driving == minutes(row["totals"])[0] == pytest.approx(van.drive_s / 60, abs=1)
        shown.append((driving, paid))
    assert minutes(summary.totals(plan) + summary.bill(plan)) == list(map(sum, zip(*shown, strict=True)))


def test_the_vehicles_distances_add_up_to_the_fleets():
    assert wording.distances([6440, 5130, 8220], "km") == ["6.5 km", "5.1 km", "8.2 km"]  # 19.8 km
    assert wording.distances([6440, 512], "km") == ["6.4 km", "512 m"]

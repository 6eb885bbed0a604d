import io

import pytest
from rich.console import Console

from roadroute.report import wording
from roadroute.report.terminal import print_plan
from tests.report import plans


def printed(plan, encoding="utf-8", width=100, **options):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    print_plan(plan, Console(file=stream, width=width, color_system=None, **options))
    stream.seek(0)
    return stream.read()


def test_the_summary_gives_the_stops_and_all_that_qualifies_them():
    sizes = {"size_before": plans.size(900, 2000, 4000, 3800), "size_after": plans.size(4, 6, 12, 14)}
    lines = [" ".join(line.split()) for line in printed(plans.round_of_three(**sizes)).splitlines()]
    expected = [
        "1 stop left out:",
        "row 6 (Farm): it does not fit the budget",
        'Columns: name = "Customer"',
        "1 08:00 Bakery 300 m 30 s 08:15-09:00 15 min 08:20",
        "2 08:20 School (?) 200 m 20 s",
        "end 08:21 Depot 300 m 30 s",
        "Warning: row 3 (School): no number 9 there",
        "3 stops, 1.0 km, 2 min driving: proven optimal",
        "Saves 600 m (38%) against the order of the input.",
        "Model before reduction: 4,000 variables, 3,800 constraints (900 nodes, 2,000 arcs).",
        "Model after reduction: 12 variables, 14 constraints (4 nodes, 6 arcs).",
    ]
    assert [line for line in lines if line in expected] == expected


@pytest.mark.parametrize(
    ("gap", "verdict"), [(0.0123, "gap 1.23%"), (1e-9, "gap 0.01%"), (None, "not proven optimal")]
)
def test_an_unproven_plan_never_passes_for_proven(gap, verdict):
    assert f"driving: best found, {verdict}\n" in printed(plans.round_of_three(status="feasible", gap=gap))


def test_the_bundled_licence_gets_one_line_and_only_when_used():
    (line,) = [x for x in printed(plans.fleet(bundled_licence=True), width=30).splitlines() if "licence" in x]
    assert "not for production" in line
    assert "solver: scip" in line
    assert "licence" not in printed(plans.fleet())


@pytest.mark.parametrize("width", [10, 40, 200])
def test_names_come_through_a_pipe_whole_and_as_typed(width):
    rows = printed(plans.awkward(), width=width).split("\n\n")[1]
    assert [name for name in plans.AWKWARD if name not in rows] == []


@pytest.mark.parametrize("width", range(20, 90, 3))
def test_a_narrow_terminal_cuts_nothing_off(width):
    text = printed(plans.round_of_three(), width=width, force_terminal=True)
    assert [word for word in ("Bakery", "08:15-09:00", "15 min", "08:21", "300 m") if word not in text] == []


@pytest.mark.parametrize(("encoding", "shown"), [("ascii", 'Cafe[/] "??"'), ("cp1252", 'Café[/] "??"')])
def test_a_terminal_without_unicode_gets_the_nearest_letters(encoding, shown):
    assert shown in printed(plans.awkward(), encoding)


def test_control_codes_in_a_name_do_not_reach_the_terminal():
    plan = plans.plan_of(plans.route(plans.call("a\x1b[2Jb\u202ec", (1, 0))), warnings=("d\x07e",))
    for text in (printed(plan), str(plan)):
        assert "a [2Jb c" in text
        assert "d e" in text


def test_a_fleet_lists_each_vehicle_and_the_unused():
    text = printed(plans.fleet())
    assert "North van: 2 stops, 1.0 km, 1 min driving, 08:00 to 08:01" in text
    assert "Not needed: Spare" in text


def test_miles_and_a_title_can_be_chosen():
    text = printed(plans.round_of_three(units="miles", title="Monday", skipped=()))
    assert text.startswith("Monday\n")
    assert "3 stops, 0.6 mi" in text


def test_an_extract_lends_its_name_without_its_extension():
    assert printed(plans.fleet(place="porto-alegre.osm.pbf")).startswith("Porto-Alegre\n")


def test_figures_round_into_the_next_unit():
    assert [wording.duration(s) for s in (59.4, 59.6, 3599)] == ["59 s", "1 min", "1 h 00 min"]
    assert [wording.distance(m, "km") for m in (999.4, 999.6)] == ["999 m", "1.0 km"]

"""A second plan with fewer vans once left the other drivers' files, with stops that had changed hands."""

import shutil
import warnings
from pathlib import Path

import pytest

import roadroute
from tests.line import row, run, street, write_csv
from tests.report import plans

each_kind = pytest.mark.parametrize("kind", ["html", "gpx"])


def names(kind):
    return sorted(path.name for path in Path().glob(f"*.{kind}"))


@each_kind
@pytest.mark.parametrize("vans", ["", "name,fixed_cost\nAnn,0\nBo,50\n"], ids=["alone", "renamed"])
def test_the_files_of_drivers_who_are_gone_are_removed_and_named(kind, vans):
    stops = write_csv([row("Depot", 100), row("Near", 300), row("Far", 900)])
    day = ("day", street(), stops, "--out", f"day.{kind}")
    run(*day, "--vehicles", 2, "--max-stops", 1)
    assert names(kind) == [f"day-1.{kind}", f"day-2.{kind}", f"day.{kind}"]
    Path("vans.csv").write_text(vans)
    done = run(*day, *["--vehicles", "vans.csv"] * bool(vans))
    assert names(kind) == [f"day-1-ann.{kind}"] * bool(vans) + [f"day.{kind}"]
    assert f"Removed, as part of the earlier plan: day-1.{kind}, day-2.{kind}" in done.stderr


@each_kind
def test_the_users_files_and_those_of_other_plans_stay_unremarked(kind):
    Path(f"day-3.{kind}").write_text("mine")
    Path(f"day-4.{kind}").mkdir()
    plans.fleet().save(f"day-5.{kind}")
    if kind == "gpx":
        Path("day-5.gpx").unlink()  # it cannot be told from a driver's file of an earlier version
    before = names(kind)
    with warnings.catch_warnings(action="error"):
        plans.round_of_three().save(f"day.{kind}")
    assert names(kind) == [*before, f"day.{kind}"]


@each_kind
@pytest.mark.parametrize(
    "change",
    [
        lambda path: path.write_bytes(path.read_bytes().replace(b"North", b"South")),
        lambda path: path.write_bytes(path.read_bytes() + b"<!-- mine -->"),
        lambda path: path.write_bytes(path.read_bytes().rpartition(b"<!--")[0]),
        lambda path: path.rename(path.with_stem("day-1-keep")),
        lambda path: path.symlink_to(shutil.move(path, "archived")),
    ],
    ids=["edited", "added to", "of an earlier version", "renamed", "linked"],
)
def test_a_file_that_is_not_provably_ours_stays_and_is_named(kind, change):
    change(plans.fleet().save(f"day.{kind}")[1])
    (changed,) = Path().glob(f"day-1-*.{kind}")
    with pytest.warns(UserWarning, match=f"do not hand out with it: {changed}$"):
        plans.round_of_three().save(f"day.{kind}")
    assert names(kind) == [changed.name, f"day.{kind}"]


def test_a_drivers_file_that_is_now_the_stop_list_stays():
    stops = [row("Depot", 100), row("Near", 300), row("Far", 900)]
    roadroute.plan_day(street(), stops, vehicles=2, max_stops=1, out="day.gpx")
    roadroute.plan(street(), "day-2.gpx", out="day.gpx")
    assert names("gpx") == ["day-2.gpx", "day.gpx"]


def test_a_save_that_fails_removes_nothing(monkeypatch):
    before = sorted(path.name for path in plans.fleet().save("day.gpx"))
    monkeypatch.setattr(Path, "write_bytes", lambda *_: Path("no/room").read_bytes())
    with pytest.raises(roadroute.InputError):
        plans.round_of_three().save("day.gpx")
    assert names("gpx") == before

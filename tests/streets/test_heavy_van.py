"""A weight alone makes no truck. Wherever such a vehicle is routed, a warning says so."""

from pathlib import Path

import pytest

import roadroute
from roadroute.settings.roads import Profile
from tests.line import run
from tests.streets.maps import about, at, bypass

WARNING = "A vehicle of 7.5 t is not taken for a lorry"
STOPS = [(spot.lat, spot.lon) for spot in (at(-100, 0), at(300, 0))]


@pytest.fixture
def streets():
    return bypass("hgv=no").write()


def warned(warnings):
    return [each.partition(WARNING)[0] for each in warnings if WARNING in each]


@pytest.mark.parametrize(("mode", "weight"), [("drive", 3.5), ("drive", None), ("truck", 7.5), ("bike", 7.5)])
def test_other_vehicles_get_no_warning(mode, weight):
    assert Profile(mode, weight=weight).warnings == ()


def test_a_plan_warns_and_so_does_its_check(streets):
    plan = roadroute.plan(streets, STOPS, weight="7500kg")
    assert (plan.distance_m, warned(plan.warnings)) == (about(800), [""])
    assert warned(roadroute.check(streets, plan.to_dict()).warnings) == [""]
    truck = roadroute.plan(streets, STOPS, weight=7.5, mode="truck")
    assert (truck.distance_m, warned(truck.warnings)) == (about(1200), [])


@pytest.mark.parametrize("command", ["plan", "check"])
def test_the_command_prints_it(streets, command):
    Path("stops.csv").write_text("lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in STOPS))
    assert WARNING in " ".join(run(command, str(streets), "stops.csv", "--weight", "7.5").stdout.split())


def test_a_vehicles_file_has_the_heavy_ones_named(streets):
    Path("vans.csv").write_text("name,mode,weight\nSmall,,3\nBig,,7.5\nLorry,truck,7.5\n")
    assert warned(roadroute.check(streets, STOPS, vehicles="vans.csv").warnings) == ["'Big': "]


def test_a_matrix_warns(streets):
    found = roadroute.matrix(roadroute.load_streets(streets, weight=7.5), STOPS)
    assert warned(found.distance_m.attrs["warnings"]) == [""]


@pytest.mark.parametrize(("profile", "expected"), [("car", [""]), ("truck", [])])
def test_a_vroom_answer_warns_by_its_profile(streets, profile, expected):
    start, job = ([lon, lat] for lat, lon in STOPS)
    vehicle = {"id": 1, "profile": profile, "start": start, "steps": [{"type": "job", "id": 1}]}
    request = {"vehicles": [vehicle], "jobs": [{"id": 1, "location": job}]}
    answer = roadroute.solve_vroom(request, streets, weight=7.5, check=True)
    assert warned(answer.get("warnings", ())) == expected

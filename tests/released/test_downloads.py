"""Whatever a release downloaded plans offline, and not only for the list that it was downloaded for.

A box is filed under its edges, which depend on the list unless every stop lies within the place's boundary.
"""

import os
import shutil
import socket
from pathlib import Path

import pytest

import roadroute
from tests.line import run
from tests.released.downloads import CHURCH, DEPOT, FARM, PLACES, ROUND
from tests.released.surface import RELEASES, STORED, VALLEY, stored_json

pytestmark = pytest.mark.slow

each_case = pytest.mark.parametrize("case", PLACES)
each_release = pytest.mark.parametrize("release", RELEASES)


@pytest.fixture
def offline(release, case, monkeypatch):
    """The options to plan from the cache as the release left it."""
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("the cache did not suffice"))
    times = stored_json(release, "downloads/times.json")
    for entry in shutil.copytree(STORED / release / "downloads" / case, Path("cache")).iterdir():
        os.utime(entry, ns=(times[f"downloads/{case}/{entry.name}"],) * 2)
    return {**stored_json(release, "downloads/servers.json"), "cache_dir": "cache", "offline": True}


def on_the_extract(stops, **options):
    return pytest.approx(roadroute.plan(VALLEY, stops, offline=True, **options).distance_m)


@each_release
@each_case
@pytest.mark.parametrize("stops", [ROUND, [DEPOT, CHURCH], [(47.0, 9.04), (47.0, 9.07)]], ids=len)
def test_any_list_on_the_downloaded_streets_is_planned(offline, stops):
    assert roadroute.plan("Dale", stops, **offline).distance_m == on_the_extract(stops)
    assert roadroute.plan_day("Dale", stops, **offline).distance_m == on_the_extract(stops)


@each_release
@each_case
def test_every_other_use_of_the_map_works(offline):
    stops = [DEPOT, FARM]
    expected = on_the_extract(stops)
    assert roadroute.plan(roadroute.load_streets("Dale", **offline), stops).distance_m == expected
    assert roadroute.check("Dale", stops, out="drawn.html", **offline).distance_m == expected
    assert roadroute.matrix("Dale", stops, **offline).distance_m.to_numpy().sum() == expected
    for mode in ("bike", "walk", "truck"):
        options = {"mode": mode, "height": 2}
        assert roadroute.plan("Dale", stops, **options, **offline).distance_m == on_the_extract(
            stops, **options
        )
    request = {"vehicles": [{"id": 1, "start": [9.001, 47]}], "jobs": [{"id": 1, "location": [9.06, 47]}]}
    routes = roadroute.solve_vroom(request, "Dale", **offline)["routes"]
    assert routes == roadroute.solve_vroom(request, VALLEY)["routes"]


@each_release
@pytest.mark.parametrize("case", ["point"])
def test_a_copy_of_the_cache_works_beside_a_damaged_entry(offline):
    for entry in Path("cache").iterdir():
        os.utime(entry, (1e9, 1e9))
    Path("cache", f"roadroute-v1-{'0' * 32}.npz").write_bytes(b"PK")
    plan = roadroute.plan("Dale", [DEPOT, CHURCH], **offline)
    assert plan.distance_m == on_the_extract([DEPOT, CHURCH])


@pytest.mark.parametrize(("release", "case"), [("d19dafa", "within")])
def test_houses_that_were_asked_for_by_another_pattern_are_used(offline, monkeypatch):
    monkeypatch.setattr("roadroute.addresses.directory.name_pattern", lambda name, *_: f"^{name}")
    assert roadroute.plan("Dale", ROUND, **offline).distance_m == on_the_extract(ROUND)


@each_release
@pytest.mark.parametrize("case", ["beyond"])
def test_only_a_map_without_the_newer_tags_says_what_it_lacks(release, offline):
    old, stops = release == "74209f2", [DEPOT, FARM]
    assert ("hours and surfaces" in " ".join(roadroute.plan_day("Dale", stops, **offline).warnings)) == old
    tall = roadroute.plan("Dale", stops, height=3, **offline)
    assert ("lacks the tags for height" in " ".join(tall.warnings)) == old
    assert tall.distance_m == on_the_extract(stops, height=2 if old else 3)

    Path("config.yaml").write_text("".join(f"{name}: {value}\n" for name, value in offline.items()))
    done = run("plan", "Dale", "-", input="\n".join(stops))
    assert (done.exit_code, "hours and surfaces" in " ".join(done.output.split())) == (0, old)


@each_release
@pytest.mark.parametrize("case", ["point"])
def test_a_stop_beyond_every_download_is_refused_for_want_of_streets(offline):
    with pytest.raises(roadroute.ServiceError, match="does not hold the streets of the area"):
        roadroute.plan("Dale", [DEPOT, (47.1, 9.0)], **offline)

"""What users stored with a release still opens, whole. Each release wrote the files in its folder."""

import csv
import os
import shutil
import socket
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

import roadroute
from tests.line import run_json
from tests.released import app_day
from tests.released.surface import ORDERS, PLACE, RELEASES, STOPS, STORED, TOWN, VALLEY, VANS, stored_json
from tests.standin import StandIn

pytestmark = pytest.mark.slow

ERRANDS = STORED / "errands.csv"
each_release = pytest.mark.parametrize("release", RELEASES)


def each_file(pattern):
    paths = sorted(STORED.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(STORED).as_posix())


@pytest.fixture
def offline(release, monkeypatch):
    """The options to plan from a copy of the stored cache, years after it was written."""
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("the cache did not suffice"))
    for entry in shutil.copytree(STORED / release / "cache", Path("cache")).iterdir():
        os.utime(entry, (1e9, 1e9))
    return {**stored_json(release, "servers.json"), "cache_dir": "cache", "offline": True}


def differences(stored, today, path="result"):
    """Where today's value does not hold the stored one. An object may have gained keys."""
    if isinstance(stored, dict) and isinstance(today, dict):
        for key, item in stored.items():
            yield from differences(item, today[key], f"{path}.{key}") if key in today else [f"{path}.{key}"]
    elif isinstance(stored, list) and isinstance(today, list) and len(stored) == len(today):
        for index, pair in enumerate(zip(stored, today, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif today != (pytest.approx(stored, rel=1e-7, abs=1e-6) if isinstance(stored, float) else stored):
        yield f"{path}: {stored!r} became {today!r}"


@each_release
def test_the_cache_gives_the_stored_result_again_offline(release, offline):
    stored = stored_json(release, "result.json")
    assert {visit["match"]["source"] for visit in stored["routes"][0]["visits"]} == {"map", "nominatim"}
    assert list(differences(stored, roadroute.plan(PLACE, ERRANDS, **offline).to_dict())) == []


@each_release
def test_the_cache_holds_the_whole_map_for_other_stops_and_modes(offline):
    for mode in ("drive", "bike", "walk"):
        expected = roadroute.plan(TOWN, STOPS, mode=mode, offline=True).distance_m
        assert roadroute.plan(PLACE, STOPS, mode=mode, **offline).distance_m == pytest.approx(expected)


def test_a_map_without_the_newer_tags_is_used_offline_and_fetched_afresh_online(tmp_path, monkeypatch):
    """The stored map is recent here, and the stand-in answers in place of the server that it came from."""
    options = {
        **stored_json("74209f2", "servers.json"),
        "cache_dir": shutil.copytree(STORED / "74209f2" / "cache", tmp_path / "old"),
    }
    for entry in options["cache_dir"].iterdir():
        entry.touch()
    send = requests.Session.request
    with StandIn(TOWN) as server:

        def redirected(session, method, url, **more):
            return send(session, method, server.urls["nominatim_url"] + urlsplit(url).path, **more)

        monkeypatch.setattr(requests.Session, "request", redirected)
        roadroute.plan(PLACE, ERRANDS, **options)
        warnings = roadroute.plan(PLACE, ERRANDS, height=3, offline=True, **options).warnings
        assert any("height" in warning for warning in warnings)
        assert server.requests == 0
        assert "height" not in " ".join(roadroute.plan(PLACE, ERRANDS, height=3, **options).warnings)
        asked = server.requests
        roadroute.plan(PLACE, ERRANDS, height=3.5, **options)
        assert server.requests == asked == 3  # ferries, roads and turn restrictions


@each_release
def test_the_cache_can_still_be_cleared(offline):
    Path("config.yaml").write_text("cache_dir: cache")
    assert any(Path("cache").iterdir())
    run_json("cache", "--clear")
    assert not any(Path("cache").iterdir())


@each_release
def test_the_settings_file_gives_the_stored_result(release, offline):
    found = roadroute.plan(PLACE, ERRANDS, config=STORED / release / "config.yaml", **offline)
    assert list(differences(stored_json(release, "result.json"), found.to_dict())) == []


@each_release
def test_the_command_obeys_an_edited_settings_file(release):
    text = (STORED / release / "config.yaml").read_text(encoding="utf-8")
    for old, new in {
        'depart: "08:00"': "depart: 07:30",
        "mode: drive": "mode: walk",
        "other: 5": "other: 3.6",
    }.items():
        text = text.replace(old, new)
    Path("config.yaml").write_text(text, encoding="utf-8")
    found = run_json("plan", TOWN, STOPS, "--offline")
    assert (found["mode"], found["routes"][0]["depart"]) == ("walk", "07:30:00")
    assert found["drive_s"] == pytest.approx(found["distance_m"])


@each_file("fitted.yaml")
def test_fitted_traffic_still_applies(path):
    fitted = {"traffic": "typical", "street_factor": 1.378, "pull_s": 77.4}
    drive_s = roadroute.plan(TOWN, STOPS, offline=True, config=path).drive_s
    assert drive_s == roadroute.plan(TOWN, STOPS, offline=True, **fitted).drive_s
    assert drive_s > roadroute.plan(TOWN, STOPS, offline=True, traffic="typical").drive_s


def driven(result):
    """What a plan tells its drivers."""
    return {
        route["name"]: {
            "visits": [
                {key: visit[key] for key in ("name", "lat", "lon", "start")} for visit in route["visits"]
            ],
            "phones": [visit["columns"]["phone"] or None for visit in route["visits"]],
            "pauses": [len(route.get(kind, ())) for kind in ("breaks", "reloads")],
            "distance_m": round(route["distance_m"], 1),
        }
        for route in result["routes"]
    }


def saved_with(path):
    """The result that was saved as this file, its stop list, and the options that it was planned with."""
    result = stored_json(path.parents[1].name, f"plans/{path.stem}.json")
    if path.stem == "day":
        return (
            result,
            ORDERS,
            {"vehicles": VANS, "minimize": "day", "best_effort": True, "traffic": "typical"},
        )
    return result, STOPS, {"vehicles": STORED / "vehicles.csv"}


@each_file("plans/*")
def test_a_saved_plan_is_checked_as_it_was_planned(path):
    saved, _, options = saved_with(path)
    has_terms = "terms" in saved and path.suffix != ".csv"
    checked = roadroute.check(TOWN, path, offline=True, **({} if has_terms else options))
    assert driven(checked.to_dict()) == driven(saved)
    assert (checked.objective, checked.violations) == (pytest.approx(saved["objective"]), ())
    assert {stop.name for stop in checked.skipped} == {stop["name"] for stop in saved["skipped"]}


@each_file("plans/*")
def test_a_saved_plan_is_kept_when_planning_again(path):
    saved, stops, options = saved_with(path)
    again = roadroute.plan(TOWN, stops, offline=True, from_=path, keep="order", **options).to_dict()
    assert driven(again) == driven(saved)
    assert not any(van["added"] or van["cancelled"] for van in again["changes"]["vehicles"])


@each_file("located/found.*")
def test_a_located_list_reads_as_the_list_that_it_came_from(path):
    def read(stops):
        plan = roadroute.plan(VALLEY, stops, offline=True, best_effort=True)
        sites = (plan.routes[0].start, *plan.routes[0].visits, *plan.skipped)
        return sites[0].name, {s.name: (s.address, s.lat, s.lon, s.columns["phone"] or None) for s in sites}

    assert read(path) == read(STORED / "doubts.csv")


@each_file("located/found.csv")
def test_a_choice_in_a_located_list_is_followed(path):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    choices = {"Kiosk": "1", "Mill": "47.0039, 9.006", "Café Zoë": "ok"}
    with Path("chosen.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {"choice": choices.get(row["name"], "")} for row in rows)
    plan = roadroute.plan(VALLEY, "chosen.csv", offline=True)
    found = {visit.name: f"{visit.lat:.7f}, {visit.lon:.7f}" for visit in plan.routes[0].visits}
    assert found["Kiosk"] == next(row["candidate_1_at"] for row in rows if row["name"] == "Kiosk")
    assert (found["Mill"], plan.warnings) == ("47.0039000, 9.0060000", ())


@each_file("located/book.*")
def test_an_address_book_places_its_addresses_and_takes_more(path):
    book = shutil.copy(path, path.name)
    Path("more.csv").write_text("address,lat,lon\nNew Barn,47.002,9.005\n")
    run_json("locate", TOWN, "more.csv", "--offline", "--address-book", book, "--remember")
    for used, more in ((path, {}), (book, {"New Barn": (47.002, 9.005)})):
        known = {"Old Mill": (47.0039, 9.0045), "Zoë's yard, Third Street": (47.0041, 9.002), **more}
        plan = roadroute.plan(TOWN, ["First Street 2", *known], offline=True, address_book=used)
        assert {visit.name: (visit.lat, visit.lon) for visit in plan.routes[0].visits} == known


@each_file("app")
def test_the_apps_day_opens_as_it_was_left_with_its_undos_and_pins(path):
    shutil.copytree(path, "app")
    shown, servers = (stored_json(path.parent.name, f"app/{name}.json") for name in ("shown", "servers"))
    with app_day.opened(Path("app/data"), cache_dir="app/cache", **servers) as client:
        url = f"/api/days/{shown['id']}"
        state = client.get(url).json()
        for part in ("revision", "title", "place", "stops", "rules", "locks", "plan"):
            assert list(differences(shown[part], state[part], part)) == []
        assert client.get(f"{url}/downloads/workbook").status_code == 200
        for _ in ("locks", "move"):
            state = client.post(f"{url}/undo", json={"revision": state["revision"]}).json()
        assert [stop["stop"] for stop in state["plan"]["left_out"]] == [7]
    plan = roadroute.plan(
        TOWN, ["First Street 2", "Missing Road 9"], address_book="app/data/address-book.csv"
    )
    assert (plan.routes[0].visits[0].lat, plan.routes[0].visits[0].lon) == (47.0039, 9.0045)

"""What is too large or too deep is a message that names the limit."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from benchmarks.refusals import FAR_PAST, REQUESTS, SETTINGS, flags_of, nested, plain, text_of
from roadroute import InputError, solve_vroom
from roadroute.app.day_folder import DayFolder
from roadroute.app.days import data_folder
from roadroute.app.launch import Launch
from roadroute.app.server import make_app
from roadroute.bounded import OverLimit, parse_json
from roadroute.settings import Settings
from roadroute.settings.file import read_config
from roadroute.stops.reading import read_stops
from roadroute.stops.saved_plans.sheets import saved_terms
from roadroute.stops.stop import TERM
from roadroute.stops.tables.grid import Grid, Row
from roadroute.streets.rules.avoiding import read_area
from roadroute.vroom.limits import LIMITS, check_limits
from roadroute.vroom.parsing import parse_request
from tests.line import run
from tests.reference import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def client():
    return TestClient(make_app(DayFolder(Launch(data_folder()))), base_url="http://127.0.0.1:8765")


@pytest.mark.parametrize("name", [*REQUESTS, "30,000 jobs", "100,000 vehicles", "nested 600 deep"])
def test_a_request_past_a_limit_is_refused_by_the_command_and_the_app(name, client, monkeypatch):
    monkeypatch.setattr("roadroute.app.vroom.Worker", None)
    request = REQUESTS[name](1) if name in REQUESTS else FAR_PAST[name]()
    done = run("vroom", *flags_of(request), input=(text := text_of(request)))
    posted = client.post("/vroom", content=text)
    assert (done.exit_code, done.stderr, posted.status_code) == (2, "", 413 if name == "50 MB" else 400)
    for answer in json.loads(done.stdout), posted.json():
        assert answer["code"] == 2
        assert (name if name in REQUESTS else "the limit of") in answer["error"]


@pytest.mark.parametrize("name", [name for name in REQUESTS if "rows" not in name and "6,000" not in name])
def test_a_request_at_a_limit_passes(name):
    request = REQUESTS[name](0)
    if name == "profiles x locations":  # only a check can have so many
        request["options"] = {"c": True}
    check_limits(parse_request(text_of(request)).given, check=bool(flags_of(request)))


def test_the_manual_states_every_limit():
    manual = (ROOT / "docs" / "vroom.md").read_text(encoding="utf-8")
    assert [most for most in LIMITS.values() if f"{most:,}" not in manual] == []


def test_a_refusal_imports_nothing_heavy():
    Path("in.json").write_text(text_of(plain(5001)))
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "roadroute",
        "vroom",
        "-i",
        Path("in.json").resolve(),
    ]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, "numpy" in done.stderr, "pydantic" in done.stderr) == (2, False, False)


def test_a_request_from_python_has_the_same_limits():
    looped = plain()
    looped["note"] = [looped["jobs"], looped]
    for given, words in (plain(5001), "5,000 tasks"), (looped, "100 levels"):
        with pytest.raises(InputError, match=words):
            solve_vroom(given)


def test_the_limit_on_bytes_holds_unpacked():
    Path("in.json.gz").write_bytes(gzip.compress(b" " * 50_000_001, 1))
    assert "50 MB" in json.loads(run("vroom", "-i", "in.json.gz").stdout)["error"]


def test_brackets_in_a_text_are_no_nesting():
    texts = ["[" * 200, "\\", '"' + "{" * 200, ""]
    assert parse_json(json.dumps(texts)) == parse_json(json.dumps(texts).encode("utf-16")) == texts
    with pytest.raises(OverLimit):
        parse_json(f'["]]]\\\\", {nested(100)}]')


DEEP_YAML = {
    "blocks": "".join(f"{' ' * n}a:\n" for n in range(600)),
    "dashes": f"title:\n  {'- ' * 600}x",
    "aliases": "\n".join(["a0: &a0 x", *(f"a{n + 1}: &a{n + 1} [*a{n}]" for n in range(110))]),
}


@pytest.mark.parametrize("name", [*SETTINGS, *DEEP_YAML])
@pytest.mark.parametrize("command", ["demo", "app"])
def test_settings_past_a_limit_are_refused(name, command):
    Path("my.yaml").write_text((SETTINGS | DEEP_YAML)[name])
    done = run(command, "--config", "my.yaml")
    assert (done.exit_code, (name if name in SETTINGS else "100 levels") in done.stderr) == (2, True)


def test_settings_may_have_aliases_but_none_within_itself():
    Path("my.yaml").write_text("service: &few 4\nsetup: *few")
    assert read_config(Path("my.yaml")) == {"service": "4", "setup": "4"}
    Path("my.yaml").write_text("breaks: &own [*own]")
    with pytest.raises(InputError, match="line 1"):
        read_config(Path("my.yaml"))


@pytest.mark.parametrize("depth", [101, 100_000])
@pytest.mark.parametrize(
    "shape",
    [
        '[{"address": "A 1", "note": NEST}]',
        '{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": NEST}}',
        '{"format": 1, "routes": [], "skipped": [{"columns": {"note": NEST}}]}',
        "<kml>NEST</kml>",
        '<gpx><wpt lat="1" lon="1">NEST</wpt></gpx>',
    ],
)
def test_a_list_or_plan_that_is_nested_deep(shape, depth, client):
    nest = "<Folder>" * depth + "</Folder>" * depth if shape.startswith("<") else nested(depth)
    Path("deep.txt").write_text(text := shape.replace("NEST", nest))
    with pytest.raises(InputError, match="cannot be read: it is nested deeper"):
        read_stops("deep.txt", Settings())
    day = client.post("/api/days").json()
    refused = client.post(f"/api/days/{day['id']}/stops?revision=0", content=text)
    assert (refused.status_code, "100 levels" in refused.json()["error"]) == (422, True)


def test_an_area_or_a_workbook_s_setting_that_is_nested_deep():
    Path("area.geojson").write_text(nested(5000))
    with pytest.raises(InputError, match="100 levels"):
        read_area("area.geojson")
    assert saved_terms([Grid([Row(1, [f"{TERM}mode", nested(5000)])], "Summary")]) == {"mode": nested(5000)}


def test_the_app_s_bodies_and_days_are_bounded(client):
    day = client.post("/api/days").json()["id"]
    for body, words in (nested(5000), "100 levels"), (" " * 1_000_001, "1 MB"):
        refused = client.post(
            f"/api/days/{day}/rules", content=body, headers={"content-type": "application/json"}
        )
        assert (refused.status_code, words in refused.json()["error"]) == (413, True)
    (data_folder() / "days" / f"{day}.json").write_text(nested(5000))
    assert "damaged" in client.get("/api/days").json()["days"][0]["error"]


def test_records_that_each_bring_their_own_keys_are_refused():
    records = [{"address": "A 1", f"note {number}": "x"} for number in range(1001)]
    with pytest.raises(InputError, match="more than 1,000 different keys"):
        read_stops(records, Settings())

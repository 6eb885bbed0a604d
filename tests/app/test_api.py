"""The app's API, on the demo's map."""

import io
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import geopandas
import httpx
import openpyxl
import pytest
from fastapi.testclient import TestClient

import roadroute
from roadroute.app.day_folder import DayFolder
from roadroute.app.days import data_folder
from roadroute.app.launch import DEMO, Launch
from roadroute.app.server import make_app
from roadroute.settings.demo import DEMO_STOPS

pytestmark = pytest.mark.slow

URL = "http://127.0.0.1:8765"
MAP = DEMO_STOPS.with_name("helsinki.osm.pbf")
AWKWARD = '<img src=x onerror=alert(1)> "Åsa" & Söhne/../{{7*7}} 東京'
ROWS = f"""Kunde\tAdresse\twindow
Depot\tKaisaniemenkatu 2, Helsinki\t
{AWKWARD}\tLönnrotinkatu 6, Helsinki\t8:00-8:20
Twin\tUnioninkatu 31, Helsinki\t
Twin\tUnioninkatu 31, Helsinki\t
Lost\tQqqzzzkatu 999\t
"""


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    return tmp_path_factory.mktemp("maps")


@pytest.fixture
def client(maps, monkeypatch):
    monkeypatch.setenv("ROADROUTE_CACHE_DIR", str(maps))
    with TestClient(make_app(DayFolder(Launch(data_folder()))), base_url=URL) as client:
        yield client


class Tab:
    def __init__(self, client, demo=False, day=None):
        self.client = client
        first = client.get(f"/api/days/{day}") if day else client.post("/api/days", json={"demo": demo})
        self.state = first.json()
        self.url = f"/api/days/{self.state['id']}"

    def _took(self, answer, status):
        assert answer.status_code == status, answer.text
        self.state = answer.json() if status == 200 else self.state
        return answer.json()

    def post(self, path, status=200, **body):
        body = {"revision": self.state["revision"], **body}
        return self._took(self.client.post(f"{self.url}/{path}", json=body), status)

    def upload(self, content, name="", status=200):
        query = {"revision": self.state["revision"], "name": name}
        return self._took(self.client.post(f"{self.url}/stops", params=query, content=content), status)

    def until(self, condition):
        for _ in range(2400):
            if condition(progress := self.client.get(f"{self.url}/progress").json()):
                assert progress["error"] is None
                return progress
            time.sleep(0.05)
        pytest.fail(f"still {progress}")

    def planned(self):
        self.until(lambda progress: not progress["running"])
        return self._took(self.client.get(self.url), 200)["plan"]

    @property
    def orders(self):
        return [[visit["stop"] for visit in route["visits"]] for route in self.state["plan"]["routes"]]


def many_rows(count):
    return "lat,lon\n" + "".join(
        f"{60.165 + n * 37 % 101 / 10_000},{24.938 + n * 53 % 103 / 7000}\n" for n in range(count)
    )


def test_from_pasted_rows_to_the_downloads(client):
    tab = Tab(client)
    assert tab.upload(ROWS)["listed"]["columns"] == {
        "name": "Kunde",
        "address": "Adresse",
        "window": "window",
    }
    tab.post("place", place=DEMO)
    assert tab.post("locate")["doubts"] == [5]
    assert client.get(f"{tab.url}/ground").json()["box"]
    assert "outside" in tab.post("stops/5/position", 422, lat=10, lon=10)["error"]
    assert tab.post("stops/5/position", lat=60.1675, lon=24.9480)["doubts"] == []
    tab.post("rules", rules={"vehicles": 2, "service": 30, "time_limit": 20, "traffic": "free"})

    assert tab.post("solve")["solving"]["running"]
    tab.post("undo", 409)
    best = tab.planned()
    assert (best["status"], best["gap"], best["left_out"]) == ("optimal", 0, [])
    van = next(number for number, order in enumerate(tab.orders, 1) if 2 in order)
    assert tab.orders[van - 1][0] == 2
    assert sorted(tab.orders[van - 1]) == [2, 3, 4, 5]

    late = tab.post("move", stop=2, vehicle=van)["plan"]
    assert (late["status"], late["gap"]) == ("broken", None)
    assert [(v["stop"], v["vehicle"], v["rule"]) for v in late["violations"]] == [(2, van, "window")]
    assert tab.post("undo")["plan"] == best
    out = tab.post("move", stop=4, vehicle=None)["plan"]
    assert out["left_out"] == [{"stop": 4, "reason": "taken out by hand", "movable": True}]
    tab.post("move", 422, stop=1, vehicle=1)
    tab.post("move", 422, stop=4, vehicle=3)

    tab.post("move", stop=4, vehicle=3 - van, position=0)
    tab.post("locks", locks={"stops": {4: "vehicles"}, "vehicles": {van: "order"}})
    locked = tab.orders
    tab.post("solve")
    plan = tab.planned()
    assert tab.orders == locked
    assert plan["cost"] > best["cost"]
    assert (plan["status"], plan["gap"]) == ("feasible", None)  # the best only while the locks stand

    def file(kind):
        return client.get(f"{tab.url}/downloads/{kind}").raise_for_status().content

    cells = openpyxl.load_workbook(io.BytesIO(file("workbook")))["Plan"].values
    assert AWKWARD in [cell for row in cells for cell in row]
    assert json.loads(file("json"))["cost"] == pytest.approx(plan["cost"])
    assert AWKWARD in file("sheets").decode()
    assert len(zipfile.ZipFile(io.BytesIO(file("gpx"))).namelist()) == 3
    drivers = zipfile.ZipFile(io.BytesIO(file("drivers")))
    assert len(drivers.namelist()) == 2
    for page in (file("map"), *map(drivers.read, drivers.namelist())):
        assert b"</html>" in page
        assert b"<img src=x" not in page

    head, depot, *rows = ROWS.splitlines(keepends=True)
    tab.upload("".join([head, depot, "Late order\tYrjönkatu 30, Helsinki\t\n", *rows]))
    assert [each["stop"] for each in tab.post("locate")["plan"]["left_out"]] == [2]
    assert tab.orders == [[stop + 1 for stop in order] for order in locked]
    assert tab.state["locks"]["stops"] == {"5": "vehicles"}
    assert len(tab.post("rules", rules={"vehicles": 1})["plan"]["left_out"]) > 1
    tomorrow = Tab(client)
    tomorrow.upload(ROWS)
    tomorrow.post("place", place=DEMO)
    assert tomorrow.post("locate")["stops"][4]["lat"] == 60.1675
    assert client.delete(tab.url, params={"revision": tab.state["revision"]}).status_code == 200
    assert [day["id"] for day in client.get("/api/days").json()["days"]] == [tomorrow.state["id"]]


def test_the_sheet_and_the_columns_can_be_chosen(client):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for sheet in (workbook.active, workbook.create_sheet("Tuesday")):
        sheet.append(["name", "address", "Ref"])
        sheet.append(["Anna", "Unioninkatu 31", sheet.title])
    workbook.save(content)
    tab = Tab(client)
    listed = tab.upload(content.getvalue(), "../../week.xlsx")["listed"]
    assert (listed["name"], listed["sheets"]) == ("week.xlsx", ["Sheet", "Tuesday"])
    assert "several sheets" in listed["error"]
    assert tab.post("columns", sheet="Tuesday")["stops"][0]["name"] == "Anna"
    assert tab.post("columns", sheet="Tuesday", columns={"name": "Ref"})["stops"][0]["name"] == "Tuesday"
    assert tab.upload(ROWS)["listed"]["error"] is None
    tab.upload(b"%PDF-1.4", status=422)
    tab.upload(b"", status=422)


def test_a_stale_tab_changes_nothing(client):
    one = Tab(client, demo=True)
    other = Tab(client, day=one.state["id"])
    one.post("rules", rules={"vehicles": 3})
    other.post("rules", 409, rules={"vehicles": 4})
    other.upload(ROWS, status=409)
    assert client.get(one.url).json() == one.state


def test_rules_are_validated_and_hold_no_path(client):
    tab = Tab(client, demo=True)
    for rules in (
        {"depart": "soon"},
        {"breaks": ["a while"]},
        {"vehicles": "vans.csv"},
        {"avoid": ["area.geojson"]},
        *({name: "x.csv"} for name in ("config", "address_book", "cache_dir", "from_", "nominatim_url")),
    ):
        tab.post("rules", 422, rules=rules)
    shown = tab.post("rules", rules={"return_by": "17:30", "date": "2027-03-01", "avoid": ["tolls"]})["rules"]
    assert tab.post("rules", rules=shown)["rules"] == shown
    assert tab.post("rules", rules={"return_by": None})["rules"] == shown | {"return_by": None}


def test_a_place_is_never_a_path(client):
    tab = Tab(client)
    for place in (str(MAP), "town.osm", "../maps", "~/map", r"C:\maps\town", "file:///map", " "):
        tab.post("place", 422, place=place)
    assert tab.post("place", place="Biel/Bienne")["place"] == "Biel/Bienne"
    for path in ("/api/days/..%2Faddress-book", "/api/days/0123456789ab", "/static/..%2Fserver.py"):
        assert client.get(path).status_code == 404


def test_an_upload_cannot_name_a_file_to_be_read(client):
    (other := Path("other.csv").absolute()).write_text("address\nUnioninkatu 31\n")
    pointer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{pointer}</OGRVRTDataSource>".encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("stops.shp", pointer)
    database = sqlite3.connect(":memory:")
    database.execute("PRAGMA writable_schema = ON")
    table = f"CREATE VIRTUAL TABLE t USING VirtualText('{other}', 'UTF-8')"
    database.execute("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [table])
    database.commit()
    tab = Tab(client)
    for content in (packed.getvalue(), b"SQLite format 3" + pointer, b"fgb\x03fgb\x01" + pointer, pointer):
        tab.upload(content, status=422)
    assert "virtual table" in tab.upload(database.serialize(), status=422)["error"]


@pytest.mark.parametrize("name", ["stops.gpkg", "stops.fgb", "stops.shp"])
def test_a_gis_file_is_kept_whole(client, name):
    geopandas.GeoDataFrame(
        {"name": ["Åsa"]}, geometry=geopandas.points_from_xy([25], [60]), crs=4326
    ).to_file(name)
    day = client.app.state.day_folder.new_day(stops=Path(name)).path.stem
    assert [stop["name"] for stop in Tab(client, day=day).state["stops"]] == ["Åsa"]


def test_a_day_in_format_1_opens_whole(client):
    shutil.copy(Path(__file__).with_name("day_format_1.json"), data_folder() / "days" / "0123456789ab.json")
    tab = Tab(client, day="0123456789ab")
    assert (tab.orders, tab.state["plan"]["violations"]) == ([[2, 4, 3]], [])  # which takes its reload
    assert (tab.state["stops"][4]["lat"], tab.state["locks"]["stops"]) == (60.1675, {"2": "order"})
    assert tab.post("undo")["doubts"] == [5]


def test_only_its_own_host_and_origin_are_answered(client):
    for headers in (
        {"Host": "rebound.example:8765"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:8000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert client.post("/api/days", headers=headers).status_code == 403
        assert client.get("/api/days", headers=headers).status_code == 403
    answer = client.get("/api/days", headers={"Origin": URL})
    assert answer.json()["days"] == []
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


def test_it_serves_leaflet_with_its_licence_and_describes_itself(client):
    assert "Leaflet" in client.get("/static/leaflet/leaflet.js").text
    assert "Agafonkin" in client.get("/static/leaflet/LICENSE").text
    assert "RoadrouteMap" in client.get("/static/map.js").text
    assert {"/vroom", "/api/days/{day}/move"} <= client.get("/openapi.json").json()["paths"].keys()
    assert client.get("/docs").status_code == 404


@pytest.mark.parametrize(
    ("content", "words"), [('{"format": 2}', "format 2"), ('{"format": 1, "ste', "damaged")]
)
def test_a_file_that_cannot_be_read_is_left_alone(client, content, words):
    tab = Tab(client)
    path = data_folder() / "days" / f"{tab.state['id']}.json"
    path.write_text(content)
    assert words in tab.post("place", 422, place="Vaduz")["error"]
    assert words in client.get("/api/days").json()["days"][0]["error"]
    assert path.read_text() == content


def test_vroom(client):
    request = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
        "jobs": [{"id": 7, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 5], [6, 0]]}},
    }
    answer = client.post("/vroom", json=request | {"options": {"l": 5}}).json()
    assert (answer["code"], answer["summary"]["cost"], answer.get("warnings")) == (0, 11, None)
    for refused in (client.post("/vroom", content="{"), client.post("/vroom", json={"jobs": 1})):
        assert (refused.status_code, refused.json()["code"]) == (400, 2)


def test_openrouteservice_s_client_is_answered(client):
    ends = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 2, "location_index": 0}}
    request = {
        "vehicles": [{"id": 0, "profile": "driving-car", "start_index": 0}],
        "shipments": [ends | {"amount": None, "skills": None, "priority": None}],
        "matrix": [[0, 5], [6, 0]],
        "options": {"g": None, "c": None, "l": None},
    }
    answer = client.post("/optimization?", json=request, headers={"Authorization": "any key"}).json()
    assert (answer["code"], answer["summary"]["cost"], len(answer["warnings"])) == (0, 11, 1)


@pytest.fixture
def start(maps, monkeypatch):
    monkeypatch.setenv("ROADROUTE_CACHE_DIR", str(maps))
    environment, servers = os.environ | {"PYTHONPATH": str(Path(roadroute.__file__).parent.parent)}, []

    def started(*arguments):
        command = [sys.executable, "-m", "roadroute", "app", *arguments, "--port", "0", "--no-open"]
        servers.append(
            server := subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        )
        return server, httpx.Client(base_url=re.search(r"http\S+", server.stdout.readline())[0], timeout=120)

    yield started
    for server in servers:
        server.kill()
        server.wait()


def test_neither_a_kill_nor_a_stop_loses_the_best_plan(start):
    Path("stops.csv").write_text(many_rows(70))
    server, client = start(str(MAP), "stops.csv")
    tab = Tab(client, day=client.get("/api/days").json()["opening"])
    assert "50 MB" in tab.upload((b"x" * 10**6 for _ in range(51)), status=413)["error"]
    tab.post("rules", rules={"vehicles": 8, "max_stops": 10, "time_limit": 3600, "traffic": "free"})
    revision = tab.post("solve")["revision"]
    tab.until(lambda progress: progress["cost"])
    server.kill()
    server.stdout.read()  # ends when the worker, which shares it, has ended too

    _, client = start()
    tab = Tab(client, day=tab.state["id"])
    assert (tab.state["revision"], tab.state["rules"]["vehicles"]) == (revision + 1, 8)
    assert sum(map(len, tab.orders)) == 69
    tab.post("solve")
    seen = tab.until(lambda progress: progress["cost"])["cost"]
    tab.post("stop")
    plan = tab.planned()
    assert (tab.state["revision"], plan["status"]) == (revision + 2, "feasible")
    assert plan["cost"] <= seen + 1e-6


NIGHT = """name,address,opens,closes
Depot,"Kaisaniemenkatu 2, Helsinki",,
Bakery,"Lönnrotinkatu 6, Helsinki",2027-03-02 03:00,2027-03-02 04:00
Bar,"Unioninkatu 31, Helsinki",2027-03-01 23:00,2027-03-01 23:30
Friday,"Yrjönkatu 30, Helsinki",2027-03-05 09:00,2027-03-05 10:00
"""


def night(client, **hours):
    tab = Tab(client)
    tab.post("rules", rules={"date": "2027-03-01", **hours})
    tab.upload(NIGHT)
    tab.post("place", place=DEMO)
    return tab


def names(tab):
    return [stop["name"] for stop in tab.state["stops"]]


def test_the_shift_decides_which_dated_rows_are_the_days(client):
    tab = night(client)
    assert names(tab) == ["Depot", "Bar"]
    tab.post("rules", rules={"depart": "22:00", "return_by": "06:00"})
    tab.post("locate")
    tab.post("solve")
    plan = tab.planned()
    assert (names(tab), tab.orders) == (["Depot", "Bakery", "Bar"], [[3, 2]])
    assert (plan["left_out"], plan["other_dates"]) == ([], 1)


def test_a_day_that_was_numbered_by_the_date_alone_keeps_its_pins(client):
    tab = night(client, depart="22:00", return_by="06:00")
    stored = json.loads((data_folder() / "days" / f"{tab.state['id']}.json").read_text(encoding="utf-8"))
    del stored["step"]["by_shifts"]
    stored["step"]["pins"] = {"2": [60.1675, 24.95]}
    (data_folder() / "days" / "0123456789ab.json").write_text(json.dumps(stored), encoding="utf-8")
    tab = Tab(client, day="0123456789ab")
    assert names(tab) == ["Depot", "Bar"]
    tab.post("rules", rules={"service": 5})
    tab.post("locate")
    assert (names(tab), tab.state["stops"][2]["lat"]) == (["Depot", "Bakery", "Bar"], 60.1675)

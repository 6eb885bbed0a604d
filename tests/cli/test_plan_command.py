import json
import subprocess
import sys
import webbrowser
from pathlib import Path

import pytest

from tests.line import position, row, run, run_json, street, write_csv
from tests.standin import HELSINKI, Reply, StandIn
from tests.streets.maps import about

pytestmark = pytest.mark.slow

DEMO_STOPS = HELSINKI.with_name("helsinki_stops.csv")


def configure(**settings):
    Path("config.yaml").write_text("".join(f"{name}: {value}\n" for name, value in settings.items()))


def test_the_demo_prints_its_stops_and_writes_a_map():
    done = run("demo")
    assert done.exit_code == 0
    assert all(text in done.stdout for text in ("Old Church", "proven optimal", "Saved tour.html"))
    assert "OpenStreetMap" in Path("tour.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("model", "solver"),
    [("scf", "gurobi"), ("mcf", "gurobi"), ("ts2", "auto"), ("stsptw", "auto"), ("auto", "scip")],
)
def test_every_model_proves_the_same_optimum_of_the_demo(model, solver):
    expected, found = run_json("demo"), run_json("demo", "--model", model, "--solver", solver)
    assert (found["status"], found["model"], found["gap"]) == ("optimal", model, 0)
    assert found["objective"] == pytest.approx(expected["objective"])
    assert solver in ("auto", found["solver"])


def test_the_bundled_licence_is_mentioned_only_when_it_was_used():
    assert "not for production" in run("demo", "--model", "scf", "--solver", "gurobi").stdout
    assert "not for production" not in run("demo", "--model", "scf", "--solver", "scip").stdout


def test_a_place_name_gives_the_plan_of_the_extract_and_a_repeat_sends_nothing():
    expected = run_json("plan", HELSINKI, DEMO_STOPS)
    with StandIn() as server:
        configure(**server.urls)
        found = run_json("plan", "Helsinki, Finland", DEMO_STOPS)
        sent = server.requests
        assert run_json("plan", "Helsinki, Finland", DEMO_STOPS) == found
        assert server.requests == sent > 0
    assert (found["status"], found["distance_m"]) == ("optimal", pytest.approx(expected["distance_m"]))
    assert run_json("plan", "Helsinki, Finland", DEMO_STOPS, "--offline") == found
    assert run("cache", "--clear").exit_code == 0
    assert run("plan", "Helsinki, Finland", DEMO_STOPS, "--offline").exit_code == 4


def test_stops_come_from_flags_from_standard_input_or_from_both():
    first, second = ("{},{}".format(*position(east)) for east in (0, 700))
    assert run_json("plan", street(), "--stop", first, "--stop", second)["distance_m"] == about(1400)
    done = run("plan", street(), "-", "--stop", second, "--json", input=f"lat,lon\n{first}\n")
    assert json.loads(done.stdout)["distance_m"] == about(1400)


def test_a_column_can_be_named_by_flag():
    stops = write_csv([row("Depot", 0, who="x"), row("A", 500, who="Bakery")])
    found = run_json("plan", street(), stops, "--column", "name=who")
    assert found["routes"][0]["visits"][0]["name"] == "Bakery"


def test_open_shows_a_map_even_if_none_was_asked_for(monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or True)
    assert run("demo", "--out", "a.gpx", "--open").exit_code == 0
    assert opened == [Path("tour.html").resolve().as_uri()]


@pytest.mark.parametrize(
    ("rows", "flags", "code", "named"),
    [
        ("address\nKaivokatu 2\nNowhere Road 1\nNo Such Lane 2", [], 2, ["row 3", "row 4"]),
        ("lat,lon\n60.17,24.94\n60.3,24.94\n60.0,24.94", [], 2, ["row 3", "row 4"]),
        ("address,closes\nKaivokatu 2,\nBulevardi 13,08:01\nUnioninkatu 31,08:01", [], 3, ["row 3", "row 4"]),
        ("address,closses\nKaivokatu 2,\nBulevardi 13,09:00", [], 2, ["closses", "closes"]),
        ("address\nKaivokatu 2", ["--mode", "fly", "--depart", "soon"], 2, ["fly", "soon"]),
        ("address\nKaivokatu 2", ["--out", "stops.csv"], 2, ["never overwritten"]),
        ("address\nKaivokatu 2", ["--config", "absent.yaml"], 2, ["absent.yaml"]),
        (
            "address,demand\nKaivokatu 2,\nBulevardi 13,9",
            ["--vehicles", 2, "--capacity", 4],
            3,
            ["need 9", "carry 8"],
        ),
        (
            "address\nKaivokatu 2\nBulevardi 13\nUnioninkatu 31",
            ["--model", "ts2", "--solver", "gurobi", "--no-reduce"],
            5,
            ["variables", "scip"],
        ),
    ],
)
def test_a_failure_has_its_exit_code_names_every_fault_and_keeps_earlier_files(rows, flags, code, named):
    configure(geocoder="local")
    Path("stops.csv").write_text(rows)
    Path("tour.html").write_text("yesterday's")
    done = run("plan", HELSINKI, "stops.csv", "--json", *flags)
    assert (done.exit_code, done.stdout) == (code, "")
    assert all(text in done.stderr for text in named), done.stderr
    assert (Path("tour.html").read_text(), Path("stops.csv").read_text()) == ("yesterday's", rows)


def test_a_busy_server_is_waited_for_in_sight_and_then_exits_4():
    with StandIn() as server:
        server.always["roads"] = Reply(status=503, headers={"Retry-After": "1"})
        configure(retry_for_s=3, **server.urls)
        done = run("plan", "Helsinki", DEMO_STOPS)
    assert done.exit_code == 4
    assert done.stderr.index("503") < done.stderr.index("Error:")


def test_a_message_cannot_steer_the_terminal():
    done = run("plan", HELSINKI, "--stop", "x\x1b]0;title\x07 road 1", "--offline")
    assert (done.exit_code, "Nominatim could not be asked" in done.stderr) == (2, True)
    assert not {"\x1b", "\x07"} & set(done.stderr)


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "roadroute", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}, done.stdout


def test_help_links_the_nominatim_policy_and_imports_nothing_heavy():
    modules, text = imported_by("plan", "--help")
    assert "https://operations.osmfoundation.org/policies/nominatim/" in text
    assert modules & {"click", "numpy", "pydantic", "rich"} == {"click"}


def test_the_demo_imports_neither_osmnx_nor_the_compiler():
    modules, _ = imported_by("demo")
    assert modules & {"folium", "osmnx", "numba", "matplotlib"} == {"folium"}

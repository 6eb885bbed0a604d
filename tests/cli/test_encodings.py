"""Output that is piped on Windows, or goes to an old terminal, can hold only some characters."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import roadroute
from tests.line import row, street, write_csv

pytestmark = pytest.mark.slow

TRIANGLE = (
    "NAME: Łódź\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n"
)


def piped(*arguments, encoding="cp1252"):
    variables = {"PYTHONIOENCODING": encoding, "PYTHONPATH": str(Path(roadroute.__file__).parent.parent)}
    command = [sys.executable, "-m", "roadroute", *arguments]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, encoding=encoding)


def fleet():
    stops = write_csv([row("Depot", 0), row("Café 東京", 500)])
    return (
        "plan",
        street(),
        stops,
        "--vehicles",
        write_csv([{"name": "Łukasz", "capacity": 5}], "vehicles.csv"),
    )


@pytest.mark.parametrize(
    ("encoding", "shown"), [("cp1252", "Café ??"), ("cp437", "Café ??"), ("ascii", "Cafe ??")]
)
def test_a_plan_is_shown_with_what_cannot_be_encoded_replaced(encoding, shown):
    done = piped(*fleet(), "--out", "Łukasz.txt", encoding=encoding)
    assert done.returncode == 0, done.stderr
    assert shown in done.stdout and "Saved ?ukasz.txt" in done.stdout
    assert "Café 東京" in Path("Łukasz.txt").read_text(encoding="utf-8")


def test_json_loses_nothing():
    (route,) = json.loads(piped(*fleet(), "--json").stdout)["routes"]
    assert (route["name"], route["visits"][0]["name"]) == ("Łukasz", "Café 東京")


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (("solve", "tiny.tsp"), "?ód?: cost 12"),
        (("compare", "tiny.tsp", "--model", "scf", "--solver", "scip", "--out", "Łódź.csv"), "?ód?.csv"),
        (("cache",), "?ód?"),
    ],
)
def test_the_other_commands_replace_too(arguments, shown, monkeypatch):
    Path("tiny.tsp").write_text(TRIANGLE, encoding="utf-8")
    monkeypatch.setenv("ROADROUTE_CACHE_DIR", "Łódź")
    done = piped(*arguments)
    assert done.returncode == 0, done.stderr
    assert shown in done.stdout


@pytest.mark.parametrize("arguments", [("plan", "line.osm", "Łódź.csv"), ("Łódź",)])
def test_an_error_keeps_its_message_and_its_exit_code(arguments):
    done = piped(*arguments)
    assert done.returncode == 2
    assert "?ód?" in done.stderr

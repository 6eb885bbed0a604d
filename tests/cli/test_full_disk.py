"""A full disk is a message. A limit on the size of files stands in for it, for temporary ones too."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.line import row, street, write_csv

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes"),
]

SCRIPT = """
import gc, json, resource, sys
from roadroute.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
for words in json.loads(sys.argv[2]):
    code = main(words, standalone_mode=False)
    gc.collect()
    print("exit", code, file=sys.stderr)
"""


def errors(room, commands, stdout=subprocess.DEVNULL):
    arguments = [sys.executable, "-B", "-c", SCRIPT, str(room), json.dumps(commands)]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(arguments, env=buffered, stdout=stdout, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return [
        line.partition(": File")[0] for line in done.stderr.splitlines() if line.startswith(("Error", "exit"))
    ]


@pytest.fixture
def stops():
    """With notes that are too long for a file's buffer, so that a write fails half-way."""
    return write_csv([row(f"Stop {number}", 100 * number, note="x" * 9000) for number in range(1, 4)])


def test_every_format_says_that_it_could_not_be_written(stops):
    kinds = {"plan": "html gpx geojson json csv xlsx txt", "locate": "xlsx csv json geojson"}
    commands = [
        [name, street(), stops, "--out", f"a.{kind}"] for name in kinds for kind in kinds[name].split()
    ]
    found = errors(300, commands)
    assert found[1::2] == ["exit 2"] * len(commands)
    for line, words in zip(found[::2], commands, strict=True):
        assert line.startswith(f"Error: Could not write {words[-1]}")
    assert sorted(path.name for path in Path().iterdir()) == ["line.osm", "stops.csv"]


def test_so_does_standard_output(stops):
    with Path("result.json").open("w") as file:
        found = errors(0, [["locate", street(), stops, "--json"]], file)
    assert found == ["Error: Could not write the result", "exit 2"]

"""A straight two-way street of 2 km, on which every distance can be worked out in one's head."""

import json
from pathlib import Path

from click.testing import CliRunner

from roadroute.cli import main
from tests.streets.maps import Map, at


def street():
    """The file of a street from 0 to 2,000 m east, where a car does 10 m/s."""
    Map({"A": (0, 0), "B": (2000, 0)}, {"AB": "highway=residential,maxspeed=36"}).write("line.osm")
    return "line.osm"


def position(east):
    return at(east, 0).lat, at(east, 0).lon


def row(name, east, **columns):
    return {"name": name, **dict(zip(("lat", "lon"), position(east), strict=True)), **columns}


def write_csv(rows, path="stops.csv"):
    headers = list(dict.fromkeys(header for cells in rows for header in cells))
    lines = [headers, *([str(cells.get(header, "")) for header in headers] for cells in rows)]
    Path(path).write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")
    return path


def served(plan, route=0):
    return [visit["name"] for visit in plan.to_dict()["routes"][route]["visits"]]


def run(*arguments, **options):
    return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False, **options)


def run_json(*arguments):
    done = run(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)

"""Have a release write its folder of `stored/`. What is there already is never written again.

git archive RELEASE roadroute docs tests/line.py tests/streets | tar -x -C EXPORT
PYTHONPATH=EXPORT:. python -P -m tests.released.record RELEASE
"""

import contextlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

import roadroute
from tests.line import run
from tests.released import app_day, surface
from tests.released.downloads import PLACES, ROUND
from tests.released.surface import ORDERS, PLACE, STOPS, STORED, TOWN, VALLEY, VANS
from tests.standin import StandIn, hit, rectangle, town

GRIDVILLE = [town(PLACE, rectangle(8.999, 46.999, 9.007, 47.005))]


def write_json(name, value):
    Path(name).write_text(json.dumps(value, indent=1) + "\n", encoding="utf-8")


def brief(keys):
    """Without the paths that are also there with a type."""
    return sorted(keys - {key.rpartition(": ")[0] for key in keys})


def command(*words):
    done = run(*words)
    assert done.exit_code == 0, done.stderr


def outputs(stem, *suffixes):
    return [word for suffix in suffixes for word in ("--out", f"{stem}.{suffix}")]


def template():
    return subprocess.check_output([sys.executable, "-P", "-m", "roadroute.settings.template"])


def record_settings():
    Path("config.yaml").write_bytes(template())


def record_fitted_settings():
    command(*surface.COMMANDS["calibrate"])


def record_cache_and_result():
    with StandIn(TOWN) as server:
        server.results[PLACE] = GRIDVILLE
        server.results["Old Mill"] = [hit(47.0039, 9.0045, "Old Mill, Gridville")]
        roadroute.plan(PLACE, STORED / "errands.csv", out="result.json", cache_dir="cache", **server.urls)
    write_json("servers.json", server.urls)


def record_downloads():
    with StandIn(VALLEY) as server:
        for case, place in PLACES.items():
            server.results["Dale"] = [place]
            roadroute.plan("Dale", ROUND, out="drawn.html", cache_dir=f"downloads/{case}", **server.urls)
    write_json("downloads/servers.json", server.urls)
    # Some entries hold only while another has the time at which it was written, and git keeps no times.
    times = {path.as_posix(): path.stat().st_mtime_ns for path in sorted(Path("downloads").glob("*/*"))}
    write_json("downloads/times.json", times)


def record_plans():
    Path("plans").mkdir()
    vehicles = ("--vehicles", shutil.copy(STORED / "vehicles.csv", "."))
    command("plan", TOWN, STOPS, "--offline", *vehicles, *outputs("plans/fleet", "json", "csv", "xlsx"))
    if "plan_day" in roadroute.__all__:
        vehicles = ("--vehicles", shutil.copy(VANS, "."))
        command("day", TOWN, ORDERS, "--offline", *vehicles, *outputs("plans/day", "json", "csv", "xlsx"))


def record_located():
    Path("located").mkdir()
    found = outputs("located/found", "json", "geojson", "csv", "xlsx")
    command("locate", VALLEY, STORED / "doubts.csv", "--offline", *found)
    for book in ("located/book.csv", "located/book.xlsx"):
        command("locate", TOWN, STORED / "pins.csv", "--offline", "--address-book", book, "--remember")


def record_app():
    """By the place's name, as a day on a map file holds that file's path."""
    with StandIn(TOWN) as server:
        server.results[PLACE] = GRIDVILLE
        with app_day.opened(Path("app/data"), offline=False, cache_dir="app/cache", **server.urls) as client:
            state = app_day.work_a_day(client)["locks"]
    del state["plan"]["map"]
    write_json("app/shown.json", state)
    write_json("app/servers.json", server.urls)


def record_surface():
    public = {name: getattr(roadroute, name) for name in roadroute.__all__}
    signed = [name for name, value in public.items() if inspect.isfunction(value)] + ["Stop"]
    # An attribute that the manual does not list may change. A stop's are the columns of a list.
    manual = (Path(roadroute.__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    listed = {*re.findall(r"`(\w+)[`(]", manual)}
    fields = inspect.signature(roadroute.Stop).parameters
    commands = surface.command_line()
    recorded = {
        "names": list(public),
        "signatures": {name: surface.parameters(public[name]) for name in signed},
        "members": {
            name: {
                k: v for k, v in surface.members(each).items() if k in (fields if name == "Stop" else listed)
            }
            for name, each in surface.examples().items()
        },
        "commands": commands,
        "settings": {name: value for name, value in yaml.safe_load(template()).items() if name != "format"},
        "json": {
            name: brief(surface.json_keys(name))
            for name, words in surface.COMMANDS.items()
            if words[0] in commands
        },
    }
    if "app" in commands:
        with app_day.opened(Path("data"), map_file=TOWN) as client:
            recorded["app"] = {name: brief(keys) for name, keys in app_day.api_keys(client).items()}
    text = re.sub(r"\n {3,}|\n  (?=[]}])", "", json.dumps(recorded, indent=1))  # a line for each name
    Path("surface.json").write_text(text + "\n", encoding="utf-8")


# Each step, the command that a release needs for it, and the files and folders that are kept of it.
STEPS = [
    (record_settings, "plan", ["config.yaml"]),
    (record_fitted_settings, "calibrate", ["fitted.yaml"]),
    (record_cache_and_result, "plan", ["cache", "result.json", "servers.json"]),
    (record_downloads, "plan", ["downloads"]),
    (record_plans, "plan", ["plans"]),
    (record_located, "locate", ["located"]),
    (record_app, "app", ["app"]),
    (record_surface, "plan", ["surface.json"]),
]

if __name__ == "__main__":
    assert not Path(roadroute.__file__).is_relative_to(STORED.parents[2]), "record from an export"
    (target := STORED / sys.argv[1]).mkdir(exist_ok=True)
    for step, needed, kept in STEPS:
        if needed in surface.command_line() and not any((target / name).exists() for name in kept):
            print(f"{step.__name__} with {roadroute.__file__}")
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                os.environ |= {"ROADROUTE_CACHE_DIR": f"{folder}/other", "ROADROUTE_COMPILE": "wait"}
                step()
                for lock in Path().rglob(".*.lock"):
                    lock.unlink()
                for name in kept:
                    shutil.move(name, target / name)

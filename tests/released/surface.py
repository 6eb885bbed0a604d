"""What a user's program can see of roadroute. `record.py` notes it for a release, and the tests compare."""

import inspect
import json
from pathlib import Path

import click
import networkx as nx

import roadroute
from roadroute.cli import main
from tests.line import run

STORED = Path(__file__).parent / "stored"  # the inputs, and a folder of what each release wrote
RELEASES = ("74209f2", "d19dafa")
TOWN, STOPS, INSTANCE = STORED / "town.osm", STORED / "stops.csv", STORED / "square.tsp"
VALLEY, ORDERS, VANS = STORED / "valley.osm", STORED / "orders.csv", STORED / "vans.csv"
SAVED_DAY = STORED / "d19dafa" / "plans" / "day.json"
PLACE = "Gridville"

_PLAN = ("plan", TOWN, STOPS, "--offline", "--solver", "scip")
_DAY = ("day", TOWN, ORDERS, "--offline", "--vehicles", VANS)
_LOCATE = ("locate", VALLEY, STORED / "doubts.csv", "--offline")
_VROOM = ("vroom", "-i", STORED / "request.json", "--place", TOWN, "--offline", "-l", "0.2")
COMMANDS = {
    "plan": (*_PLAN, "--end", "Second Street 2"),
    "plan by a model": (*_PLAN, "--model", "stsptw"),
    "plan with prizes": ("plan", TOWN, STORED / "prizes.csv", "--offline", "--budget", "1km"),
    "fleet plan": (*_PLAN, "--vehicles", STORED / "vehicles.csv"),
    "solve": ("solve", INSTANCE, "--model", "scf", "--solver", "scip"),
    "compare": ("compare", INSTANCE, "--model", "scf", "--solver", "scip"),
    "cache": ("cache",),
    "cache cleared": ("cache", "--clear"),
    "demo": ("demo", "--solver", "scip"),
    "solve a fleet": ("solve", STORED / "fleet.vrp", "--solver", "scip"),
    "compare on streets": ("compare", *_PLAN[1:], "--model", "stsptw"),
    "plan as GeoJSON": (*_PLAN, "--out", "out.geojson"),
    "day": _DAY,
    "day as GeoJSON": (*_DAY, "--out", "out.geojson"),
    "day again": (*_DAY, "--from", SAVED_DAY, "--keep", "order", "--now", "08:30"),
    "check": ("check", TOWN, STOPS, "--offline", "--capacity", "4", "--compare", "--solver", "scip"),
    "locate": _LOCATE,
    "locate as GeoJSON": (*_LOCATE, "--out", "out.geojson"),
    "remember": ("locate", TOWN, STORED / "pins.csv", "--address-book", "book.csv", "--remember"),
    "calibrate": ("calibrate", VALLEY, STORED / "trips.csv", "--offline", "--out", "fitted.yaml"),
    "vroom": (*_VROOM, "-g"),
    "vroom timing": (*_VROOM, "-c"),
    "vroom refusing": ("vroom", "{}"),
}


def stored_json(release, name):
    return json.loads((STORED / release / name).read_text(encoding="utf-8"))


def examples():
    """An object of each public class that is not an error."""
    streets = roadroute.load_streets(TOWN, offline=True)
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 1, "length")
    found = {
        "Streets": streets,
        "Plan": roadroute.plan(streets, STOPS),
        "Solution": roadroute.solve(graph, [2], depot=0),
        "Stop": roadroute.Stop("Bakery", "First Street 2"),
    }
    if "plan_day" in roadroute.__all__:
        day = roadroute.plan_day(streets, ORDERS, vehicles=VANS)
        route = day.routes[0]
        found |= {"Route": route, "Site": route.start, "Visit": route.visits[0], "Pause": route.breaks[0]}
        found["Skipped"] = day.skipped[0]
        found["Violation"] = roadroute.check(streets, STOPS, capacity=4).violations[0]
    return found


def parameters(function):
    """Each parameter as [name, kind, default], where a required one has no default."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def members(example):
    """The parameters of each public method, and None for each public attribute."""
    found = {name: getattr(example, name) for name in dir(example) if not name.startswith("_")}
    return {name: parameters(value) if inspect.ismethod(value) else None for name, value in found.items()}


def command_line():
    """For the program and each command, what each flag takes and which arguments are required."""
    return {name: _usage(command) for name, command in {"": main, **main.commands}.items()}


def _usage(command):
    context = click.Context(command, **main.context_settings)
    flags, arguments = {}, []
    for each in command.get_params(context):
        if isinstance(each, click.Argument):
            arguments.append(each.required)
        else:
            takes = "nothing" if each.is_flag else "values" if each.multiple else "a value"
            flags |= dict.fromkeys([*each.opts, *each.secondary_opts], takes)
    return {"flags": flags, "arguments": arguments}


def json_keys(command):
    """The path and JSON type of each value that the command writes, such as "routes[].name: string"."""
    words = COMMANDS[command]
    done = run(*words, *["--json"] * (words[0] != "vroom"))
    assert done.exit_code == {"check": 3, "vroom refusing": 2}.get(command, 0), done.output
    saved = words[-1] == "out.geojson"
    return keys_of(json.loads(Path(words[-1]).read_bytes() if saved else done.stdout))


def keys_of(document):
    return set(_paths(document, ""))


def _paths(value, path):
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}
    yield path
    if value is not None:
        yield f"{path}: {kinds[type(value)]}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")

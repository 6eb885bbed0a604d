"""The flags that commands share. None has a default here, so that the settings file can supply one."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from roadroute import choices

Command = TypeVar("Command", bound=Callable[..., Any])
Options = Sequence[Callable[[Any], Any]]


def using(*groups: Options) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed([option for group in groups for option in group]):
            command = option(command)
        return command

    return decorate


def _value(flag: str, metavar: str, text: str, multiple: bool = False) -> Callable[[Any], Any]:
    return click.option(flag, metavar=metavar, help=text, multiple=multiple)


def _readable(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    """So that a broken settings file is refused before the command's slow imports."""
    if path is not None and Path(path).is_file():  # a pipe can be read only once
        from roadroute.settings.file import read_config

        read_config(Path(path))
    return path


def _switch(flag: str, name: str, text: str, value: bool = True) -> Callable[[Any], Any]:
    def given(_: click.Context, __: click.Parameter, present: bool) -> bool | None:
        return value if present else None

    return click.option(flag, name, is_flag=True, callback=given, help=text)


MODEL = [_value("--model", "NAME", f"{', '.join(choices.MODELS)}.  [auto]")]
MODELS = [_value("--model", "NAME", "A model to compare. Repeatable.  [all]", True)]
SOLVING = [
    _value("--solver", "NAME", "auto, gurobi or scip.  [auto]"),
    _value("--time-limit", "SECONDS", "Then the best tour so far, with its gap. Ctrl-C does the same.  [60]"),
    _switch("--no-reduce", "reduce", "Build the model on the graph as given.", value=False),
]
LIST = [
    _value("--stop", "ADDRESS", "An address or lat,lon. Repeatable.", True),
    _value(
        "--column", "MEANING=HEADER", "Say which column holds what, as in name=Customer. Repeatable.", True
    ),
    _value("--sheet", "NAME", "The sheet of a workbook, or the layer of a GIS file."),
    _value("--encoding", "NAME", "The encoding of the stop list.  [detected]"),
    _value("--address-book", "FILE", "A table of address, lat and lon, which outranks every geocoder."),
]
_END = _value("--end", "WHERE", "Where the tour ends; `anywhere` leaves it open.  [the depot]")
TOUR = [
    _value("--minimize", "WHAT", "distance, time, money or day.  [distance; for day, day]"),
    _value("--mode", "MODE", "drive, truck, bike or walk.  [drive]"),
    _value("--height", "METRES", "Of the vehicle, such as 2.6 or 8ft6in.  [1.9; for a truck, 3.6]"),
    _value("--width", "METRES", "Of the vehicle.  [1.9; for a truck, 2.5]"),
    _value("--length", "METRES", "Of the vehicle.  [4.8; for a truck, 9]"),
    _value("--weight", "TONNES", "Of the laden vehicle, such as 3.5 or 7500kg.  [2; for a truck, 12]"),
    _value("--avoid", "WHAT", "tolls, motorways, unpaved, ferries or area.geojson. Repeatable.", True),
    _value("--depot", "WHERE", "An address or lat,lon.  [the first stop]"),
    _END,
    _value("--date", "DAY", "The day of the plan, such as 2027-03-01.  [an ordinary working day]"),
    _value("--depart", "TIME", "When the tour starts.  [08:00]"),
    _value("--traffic", "KIND", "free: empty roads. typical: as at that hour.  [free; for day, typical]"),
    _value("--return-by", "TIME", "When it must have ended."),
    _value("--service", "MINUTES", "Time at each stop that gives none of its own.  [0]"),
    _switch("--curb", "curb", "Arrive with the stop on the kerb side, and leave without turning round."),
]
END = [_END]
LIMITS = [
    _value("--budget", "AMOUNT", "Such as 12km or 90min; a bare number for a benchmark file."),
    _value("--capacity", "LOAD", "What a vehicle carries: 40, or on streets '800kg, 6m3'."),
    _value("--vehicles", "N|FILE", "A number of vehicles, or a vehicles file."),
]
DAY = [
    click.option(
        "--best-effort/--no-best-effort",
        default=None,
        help="Leave out what does not fit, by priority, and say why.  [off; for day, on]",
    ),
    _value("--depart-by", "TIME", "With --minimize day, the latest time to leave.  [any]"),
    _value("--balance", "WHAT", "hours or stops: share the work evenly."),
    _value("--max-stops", "N", "The most stops for each vehicle."),
    _value("--max-distance", "LENGTH", "The furthest for each vehicle, such as 120km."),
    _value("--max-duty", "HOURS", "The longest day for each vehicle, such as 8h."),
    _value("--break", "RULE", "'30min 11:00-12:00', or '45min after 4.5h' of driving. Repeatable.", True),
    _value("--reload", "MINUTES", "A vehicle may come back to its start, and reload in this time."),
    _value("--setup", "MINUTES", "Spent once for the stops at one place, as in parking."),
    _value("--late-cost", "COST", "Windows may be missed, at this cost for each minute."),
    _value("--cost-per-km", "COST", "With --minimize money or day.  [0.3]"),
    _value("--cost-per-hour", "COST", "Of driving with --minimize money, and of duty with day.  [25]"),
]
CHANGING = [
    _value("--from", "PLAN", "An earlier plan to start from: its .json, .csv or .xlsx."),
    _value("--keep", "WHAT", "vehicles: each stop stays with its driver. order: only insert."),
    _value("--now", "TIME", "What the earlier plan had started by then stays as it was."),
]
PLAN_OUTPUT = [
    _value(
        "--out", "FILE", ".html, .gpx, .geojson, .json, .csv, .xlsx or .txt. Repeatable.  [tour.html]", True
    ),
    _switch("--open", "open", "Open the map in the browser."),
]
TRIPS = [
    _value("--mode", "MODE", "drive or truck.  [drive]"),
    _value("--sheet", "NAME", "The sheet of a workbook."),
    _value("--encoding", "NAME", "The encoding of the trips.  [detected]"),
]
OFFLINE = [_switch("--offline", "offline", "Use only the cache.")]
COMMON = [
    _switch("--json", "json", "Print the result as JSON, and nothing else."),
    click.option(
        "--config", metavar="FILE", callback=_readable, help="Settings.  [./config.yaml, if there is one]"
    ),
]
PLANNING = (LIST, MODEL, SOLVING, TOUR, LIMITS, DAY, CHANGING, PLAN_OUTPUT, OFFLINE, COMMON)

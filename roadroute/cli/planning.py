"""The commands that work on real streets."""

import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from roadroute.cache import Cache
from roadroute.cli.invocation import Invocation, print_json, read_flags
from roadroute.cli.status import showing_progress
from roadroute.cli.streams import echo
from roadroute.errors import InputError
from roadroute.planning.pipeline import make_plan
from roadroute.planning.plan import Plan
from roadroute.planning.requests.request import make_request
from roadroute.progress import Listener, Progress
from roadroute.report.saving import save_all
from roadroute.report.terminal import print_plan
from roadroute.settings.day import DAY_FLAGS
from roadroute.settings.demo import DEMO_FLAGS, DEMO_MAP, DEMO_STOPS
from roadroute.stops.reading import read_stops
from roadroute.stops.stop import StopList, parse_stop

_DEFAULT_MAP = Path("tour.html")


def run_demo(flags: dict[str, Any]) -> None:
    call = read_flags(flags)
    own = DEMO_FLAGS | {"address_book": None, "title": call.settings.title or "Central Helsinki"}
    _plan(DEMO_MAP, DEMO_STOPS, replace(call, settings=call.settings.model_copy(update=own)))


def run_plan(place: str, stops: str | None, flags: dict[str, Any]) -> None:
    _plan(place, stops, read_flags(flags))


def run_day(place: str, stops: str | None, flags: dict[str, Any]) -> None:
    run_plan(place, stops, flags | {name: value for name, value in DAY_FLAGS.items() if flags[name] is None})


def listed_stops(file: str | Path | None, call: Invocation) -> StopList:
    """The stops of the file, then those of ``--stop``."""
    if file is None and not call.extra_stops:
        raise InputError("There are no stops. Give a file of them after the place, or --stop for each.")
    listed = StopList(()) if file is None else read_stops(file, call.settings)
    return replace(listed, stops=(*listed.stops, *map(parse_stop, call.extra_stops)))


def _plan(place: str | Path, stops: str | Path | None, call: Invocation) -> None:
    def make(listener: Listener, outputs: Sequence[Path]) -> Plan:
        request = make_request(listed_stops(stops, call), call.settings)
        return make_plan(place, request, listener, outputs)

    present(make, call)


def present(make: Callable[[Listener, Sequence[Path]], Plan], call: Invocation) -> Plan:
    """Make a plan, then save, print and open it as the flags say."""
    outputs = list(call.outputs)
    maps = [path for path in outputs if path.suffix.lower() in (".html", ".htm")]
    if not outputs or (call.open_map and not maps):
        outputs.append(_DEFAULT_MAP)
    with showing_progress() as listener:
        plan = make(listener, outputs)
        listener(Progress("Saving"))
        written = save_all(plan, outputs, listener)
    if call.as_json:
        print_json(plan.to_dict())
    else:
        print_plan(plan, Console())
        echo(f"Saved {', '.join(map(str, written))}")
    if call.open_map:
        page = [*maps, _DEFAULT_MAP][0].expanduser().resolve()
        if not webbrowser.open(page.as_uri()):
            echo(f"No browser was found. Open {page} yourself.", err=True)
    return plan


def run_cache(flags: dict[str, Any]) -> None:
    clear = flags.pop("clear")
    call = read_flags(flags)
    cache = Cache(call.settings)
    if clear:
        cache.clear()
    if call.as_json:
        print_json({"format": 1, "folder": str(cache.folder), "cleared": clear})
    else:
        echo(f"Cleared {cache.folder}" if clear else cache.folder)

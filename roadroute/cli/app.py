"""The command that serves the page."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

from roadroute.cli.invocation import read_flags
from roadroute.cli.streams import echo
from roadroute.progress import silent
from roadroute.settings import gather


def run_app(place: str | None, stops: str | None, port: int, show: bool, flags: dict[str, Any]) -> None:
    call = read_flags({**flags, "json": False})  # bad settings are refused before the slow imports

    from roadroute.app.day_folder import DayFolder
    from roadroute.app.days import data_folder
    from roadroute.app.launch import Launch
    from roadroute.app.server import HOST, listen, serve
    from roadroute.loading import open_streets

    streets = None if place is None else open_streets(place, call.settings, silent)
    launch = Launch(data_folder(), gather(call.options), *((streets.name, streets.path) if streets else ()))
    with listen(port) as listener:
        day_folder = DayFolder(launch)
        if stops is not None:
            day_folder.opening = day_folder.new_day(stops=Path(stops).expanduser()).path.stem
        url = f"http://{HOST}:{listener.getsockname()[1]}/"
        echo(f"roadroute is at {url}")
        echo(f"Days are kept in {launch.folder}. Press Ctrl-C to end.")
        if show:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            serve(day_folder, listener)

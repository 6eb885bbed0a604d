"""Writing a plan's files: all of them or none, and never over an input."""

import warnings
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from roadroute import files
from roadroute.files import FilePath
from roadroute.itinerary.record import Itinerary
from roadroute.progress import Listener, Progress
from roadroute.report.leftovers import clear_leftovers, sealed

# Each module has ``render(plan) -> bytes``, and is imported only when its format is asked for.
_FORMATS = {
    ".html": "page.folium_map",
    ".htm": "page.folium_map",
    ".gpx": "exports.gpx",
    ".geojson": "exports.geojson",
    ".json": "result",
    ".csv": "exports.csv_sheet",
    ".xlsx": "exports.workbook",
    ".txt": "exports.text_sheet",
}
# In a fleet each driver gets a file too, from ``render_route(plan, route) -> bytes``.
_FOR_DRIVERS = {".gpx": "exports.gpx", ".html": "drivers", ".htm": "drivers"}


def check_outputs(paths: Iterable[FilePath], inputs: Iterable[FilePath] = ()) -> None:
    """Raise one InputError that names every path that could not, or must not, be written."""
    files.check_outputs(paths, inputs, _FORMATS)


def save_all(plan: Itinerary, paths: Iterable[FilePath], listener: Listener | None = None) -> list[Path]:
    """Write the plan to each path and return the files written. A failure leaves earlier files alone."""
    targets = list(dict.fromkeys(Path(path).expanduser() for path in paths))
    inputs = plan.presentation.inputs
    check_outputs(targets, inputs)
    contents: dict[Path, bytes] = {}
    for path in targets:
        exporter = import_module(f"roadroute.report.{_FORMATS[path.suffix.lower()]}")
        contents[path] = exporter.render(plan)
        if plan.presentation.fleet and (share := _FOR_DRIVERS.get(path.suffix.lower())):
            from roadroute.report.drivers import drivers_file

            render = import_module(f"roadroute.report.{share}").render_route
            for route in plan.routes:
                own = drivers_file(path, route)
                contents[own] = sealed(render(plan, route), own, path)
    check_outputs(contents, inputs)
    files.write_together(contents)
    kept = [*contents, *(Path(source).expanduser() for source in inputs)]
    for path in targets:
        if path.suffix.lower() in _FOR_DRIVERS:
            _tell(*clear_leftovers(path, kept), listener)
    return list(contents)


def _tell(removed: list[Path], doubtful: list[Path], listener: Listener | None) -> None:
    if removed and listener:
        listener(
            Progress(f"Removed, as part of the earlier plan: {', '.join(map(str, removed))}", notice=True)
        )
    if doubtful:
        doubt = f"Not part of this plan, so do not hand out with it: {', '.join(map(str, doubtful))}"
        if listener:
            listener(Progress(doubt, notice=True))
        else:
            warnings.warn(doubt, stacklevel=4)

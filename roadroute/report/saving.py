"""Writing a plan's files: all of them or none, and never over an input."""

from __future__ import annotations

import os
import re
import shutil
import uuid
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from roadroute.errors import InputError, listing
from roadroute.report import summary

if TYPE_CHECKING:
    from roadroute.report.plan import Plan

FilePath = str | os.PathLike[str]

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


def check_outputs(paths: Iterable[FilePath], inputs: Iterable[FilePath] = ()) -> None:
    """Raise one InputError that names every path that could not, or must not, be written."""
    sources = [Path(source).expanduser() for source in inputs]
    faults = [f"{path}: {fault}" for path in paths if (fault := _fault(Path(path).expanduser(), sources))]
    if faults:
        raise InputError(listing("The plan cannot be saved:", faults))


def save_all(plan: Plan, paths: Iterable[FilePath]) -> list[Path]:
    """Write the plan to each path and return the files written. A failure leaves earlier files alone."""
    targets = list(dict.fromkeys(Path(path).expanduser() for path in paths))
    inputs = [*plan._inputs, *filter(None, [plan._stop_list.path])]
    check_outputs(targets, inputs)
    contents: dict[Path, bytes] = {}
    for path in targets:
        exporter = import_module(f"roadroute.report.{_FORMATS[path.suffix.lower()]}")
        contents[path] = exporter.render(plan)
        if plan._fleet and path.suffix.lower() == ".gpx":
            for trip in plan._trips:
                own = _drivers_file(path, trip.vehicle, summary.driver(trip))
                contents[own] = exporter.render_trip(plan, trip)
    check_outputs(contents, inputs)
    try:
        _write_together(contents)
    except OSError as error:
        names = ", ".join(map(str, targets))
        raise InputError(f"Could not write {names}: {error.strerror or error}.") from error
    return list(contents)


def _write_together(contents: dict[Path, bytes]) -> None:
    """Draft every file before replacing any, so that a full disk costs nothing."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            target = path.resolve()  # through a link, not over it
            draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
            drafts[draft] = target
            draft.write_bytes(content)
            if target.exists():
                target.open("ab").close()  # fails now if Excel holds the file open on Windows
                shutil.copymode(target, draft)
        for draft, target in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def _drivers_file(path: Path, vehicle: int, name: str) -> Path:
    words = re.findall(r"\w+", name.lower()[:40])
    suffix = [] if words in ([str(vehicle)], ["vehicle", str(vehicle)]) else words
    return path.with_stem("-".join([path.stem, str(vehicle), *suffix]))


def _fault(path: Path, inputs: list[Path]) -> str | None:
    try:
        if path.is_dir():
            return "this is a folder; name a file in it"
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            return "this is an input file, which is never overwritten"
        if path.suffix.lower() not in _FORMATS:
            return f"unknown format; end the name with one of {', '.join(_FORMATS)}"
        if not path.parent.is_dir():
            return f"the folder {path.parent} does not exist"
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            return "there is no permission to write it"
    except OSError as error:
        return error.strerror
    return None

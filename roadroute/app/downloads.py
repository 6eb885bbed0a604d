"""A plan's files, as one download each."""

import io
import tempfile
import zipfile
from pathlib import Path

from roadroute.app.schemas import Download
from roadroute.files import writing
from roadroute.planning.plan import Plan

_NAMES = {
    "workbook": "plan.xlsx",
    "sheets": "plan.txt",
    "csv": "plan.csv",
    "gpx": "plan.gpx",
    "geojson": "plan.geojson",
    "json": "plan.json",
    "map": "plan.html",
}


def download(plan: Plan, kind: Download) -> tuple[str, bytes]:
    """A name and its content. Several files come as a zip, as the drivers' pages always do."""
    if kind == "drivers":
        from roadroute.report.drivers import driver_pages

        files = driver_pages(plan)
    else:
        with writing(_NAMES[kind]), tempfile.TemporaryDirectory() as folder:
            files = {path.name: path.read_bytes() for path in plan.save(Path(folder, _NAMES[kind]))}
        if len(files) == 1 or kind == "map":  # the pages that are saved beside a map are a download apart
            return _NAMES[kind], files[_NAMES[kind]]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return f"plan-{kind}.zip", packed.getvalue()

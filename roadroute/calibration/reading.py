"""Trips from files and folders of GPX tracks and tables."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from roadroute.calibration.tables import LEXICON, table_trips
from roadroute.calibration.tracks import track_trips
from roadroute.calibration.trip import Trip
from roadroute.calibration.zones import LocalClock
from roadroute.errors import InputError
from roadroute.stops.formats.decoding import decode
from roadroute.stops.formats.files import read_content, read_grids, reading
from roadroute.stops.formats.markup import parse_xml
from roadroute.stops.tables.table import choose_table

_IN_FOLDERS = (".gpx", ".gpx.gz", ".csv", ".tsv", ".xlsx", ".xls", ".ods")


def read_trips(
    paths: Iterable[Path],
    clock: LocalClock,
    warnings: list[str],
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Trip]:
    """Every trip once. What is left out is added to ``warnings``."""
    trips: list[Trip] = []
    for path in _files(paths, warnings):
        with reading(path):
            content = read_content(path)
            is_gpx = re.search(rb"<(\w+:)?gpx\b", content[:8000].replace(b"\0", b""))
            gpx = parse_xml(decode(content, encoding)[0]) if is_gpx else None
        if gpx is not None:
            trips += track_trips(gpx, path.name, clock, warnings)
        else:
            table = choose_table(read_grids(path, encoding, LEXICON), LEXICON, sheet)
            warnings += (f"{path.name}: {warning}" for warning in table.warnings)
            trips += table_trips(table, path.name, clock, warnings)
    # A copy would be both fitted to and checked against.
    distinct = {
        (each.origin, each.destination, each.weekday, each.depart_s, each.seconds): each for each in trips
    }
    if copies := len(trips) - len(distinct):
        warnings.append(f"Left out {copies} trips that are given twice.")
    return list(distinct.values())


def _files(paths: Iterable[Path], warnings: list[str]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        inside = sorted(file for file in path.rglob("[!.]*") if file.is_file())
        known = [file for file in inside if file.name.lower().endswith(_IN_FOLDERS)]
        if not known:
            raise InputError(f"The folder {path} holds no GPX file and no table.")
        if others := len(inside) - len(known):
            warnings.append(f"{path}: passed over {others} files that are neither GPX nor tables.")
        yield from known

"""A located list: the doubts first, in files that `stops/saved_plans/` reads back as the original list."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from rich.console import Console
from rich.table import Table
from rich.text import Text

from roadroute.geo.location import Location
from roadroute.report.columns import plain
from roadroute.report.exports.csv_sheet import render_rows
from roadroute.report.summary import CREDIT
from roadroute.report.wording import one_line
from roadroute.stops.saved_plans.located import ADDED, FORMAT, FOUND_AT, ORDER, RENAMED, VERSION
from roadroute.stops.stop import Stop
from roadroute.stops.tables.vocabulary import key_of

Check = Literal["not found", "off the map", "doubtful", "ok"]  # the worst first
SUFFIXES = (".xlsx", ".csv", ".json", ".geojson")
_CHECKS = get_args(Check)
_MOST_CANDIDATES = 6  # in a sheet; JSON has them all
Record = dict[str, object]


class ListedCandidate(NamedTuple):
    label: str
    lat: float
    lon: float
    doubt: str

    @property
    def title(self) -> str:
        return f"{self.label} ({self.doubt})" if self.doubt else self.label


class Finding(NamedTuple):
    stop: Stop
    order: int  # in the list, from 1
    check: Check
    reason: str
    location: Location | None
    candidates: Sequence[ListedCandidate]
    corrected: bool


@dataclass(frozen=True)
class LocatedList:
    findings: Sequence[Finding]
    columns: Mapping[str, str]  # meaning -> the column(s) taken for it
    warnings: Sequence[str]
    sheet: str | None = None  # as the settings name it, so that they serve for this file too

    @property
    def worst_first(self) -> list[Finding]:
        return sorted(self.findings, key=lambda finding: _CHECKS.index(finding.check))

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(finding.check for finding in self.findings)
        return {check: counts[check] for check in _CHECKS}

    def to_dict(self) -> Record:
        return {"format": FORMAT, "summary": self._summary(), "stops": self._nested()[0]}

    def render(self, suffix: str) -> bytes:
        if suffix in (".json", ".geojson"):
            document = self.to_dict() if suffix == ".json" else self._features()
            return json.dumps(document, allow_nan=False, indent=1).encode()
        records = self._records()[0]
        most = min(max(len(finding.candidates) for finding in self.findings), _MOST_CANDIDATES)
        for record, finding in zip(records, self.worst_first, strict=True):
            record |= _beside(finding.candidates, most)
            record |= {name: record.pop(name) for name in (ORDER, FOUND_AT, VERSION)}
        rows: list[Sequence[object]] = [list(records[0]), *(list(record.values()) for record in records)]
        return render_rows(rows) if suffix == ".csv" else _workbook(rows, self.sheet or "Stops")

    def _summary(self) -> Record:
        return {"counts": self.counts, "warnings": list(self.warnings), "credit": CREDIT}

    def _nested(self) -> tuple[list[Record], list[str]]:
        flat, axes = self._records()
        records: list[Record] = [{name: plain(cell) for name, cell in record.items()} for record in flat]
        for record, finding in zip(records, self.worst_first, strict=True):
            record["candidates"] = [{**c._asdict(), "link": _link(c.lat, c.lon)} for c in finding.candidates]
        return records, axes

    def _features(self) -> Record:
        records, (lat, lon) = self._nested()
        features = []
        for record in records:
            point = [record.pop(lon), record.pop(lat)]
            geometry = None if None in point else {"type": "Point", "coordinates": point}
            features.append({"type": "Feature", "geometry": geometry, "properties": record})
        return {"type": "FeatureCollection", "summary": self._summary(), "features": features}

    def _records(self) -> tuple[list[Record], list[str]]:
        """A record for each stop, all with the same keys, and the keys of the position."""
        findings = self.worst_first
        own = {finding.order: self._own_cells(finding.stop) for finding in self.findings}
        header = list(dict.fromkeys(name for cells in own.values() for name in cells))
        placed = self.columns.keys() & {"lat", "position"} or {"lat", "lon"} & set(map(key_of, header))
        axes = ["found_lat", "found_lon"] if placed else ["lat", "lon"]
        records: list[Record] = []
        for finding in findings:
            at = finding.location
            records.append(
                {
                    "check": finding.check,
                    "reason": finding.reason,
                    "choice": "ok" if finding.corrected else None,
                    **{name: own[finding.order].get(name) for name in header},
                    axes[0]: at and round(at.lat, 7),
                    axes[1]: at and round(at.lon, 7),
                    "precision": at and at.precision,
                    "matched": at and at.matched,
                    "found_link": at and _link(at.lat, at.lon),
                    ORDER: finding.order,
                    FOUND_AT: at and _pair(at.lat, at.lon),
                    VERSION: FORMAT,
                }
            )
        return records, axes

    def _own_cells(self, stop: Stop) -> Record:
        if not stop.source:  # it was typed on the command line
            column = self.columns.get("address", "address").split(" + ")[0]
            return {self._heading(column): stop.address or f"{stop.lat:.7f}, {stop.lon:.7f}"}
        return {self._heading(str(name)): cell for name, cell in stop.source.items()}

    def _heading(self, name: str) -> str:
        """A list without a header gets one, which says what each column was taken for."""
        if re.fullmatch(r"column \d+|whole line", name):
            for meaning, taken in self.columns.items():
                if name in (names := taken.split(" + ")):
                    return f"{meaning} {names.index(name) + 1}".removesuffix(" 1")
        return RENAMED + name if ADDED.fullmatch(name) else name


def _pair(lat: float, lon: float) -> str:
    return f"{lat:.7f}, {lon:.7f}"


def _link(lat: float, lon: float) -> str:
    return f"https://www.openstreetmap.org/?mlat={lat:.7f}&mlon={lon:.7f}#map=18/{lat:.7f}/{lon:.7f}"


def _beside(candidates: Sequence[ListedCandidate], count: int) -> Record:
    cells: Record = {}
    for number in range(1, count + 1):
        cells |= dict.fromkeys(names := [f"candidate_{number}{part}" for part in ("", "_at", "_link")])
        for each in candidates[number - 1 : number]:
            cells |= zip(
                names, (each.title, _pair(each.lat, each.lon), _link(each.lat, each.lon)), strict=True
            )
    return cells


def _workbook(rows: Sequence[Sequence[object]], title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.comments import Comment

    from roadroute.report.exports.packing import packed
    from roadroute.report.exports.workbook import add_sheet

    book = Workbook()
    book.remove(book.active)
    add_sheet(book, re.sub(r"[\\/*?:\[\]]", " ", title)[:31], rows)
    sheet = book.worksheets[0]
    for heading, *cells in sheet.iter_cols():
        if heading.value == "choice":
            heading.comment = Comment("ok, the number of a candidate, or a position: lat, lon", "roadroute")
        elif ADDED.fullmatch(heading.value) and heading.value.endswith("_link"):
            for cell in (cell for cell in cells if cell.value):
                cell.hyperlink, cell.style = cell.value, "Hyperlink"
    sheet.auto_filter.ref, sheet.oddFooter.left.text = sheet.dimensions, CREDIT
    return packed(book)


def print_located(located: LocatedList, console: Console) -> None:
    table = Table(box=None, pad_edge=False)
    for heading in ("row", "stop", "check", "position", "found"):
        table.add_column(heading, overflow="fold", no_wrap=heading in ("check", "position"))
    for finding in located.worst_first:
        at = finding.location
        found = finding.reason or (": ".join(filter(None, [at.precision, at.matched])) if at else "")
        position = f"{at.lat:.5f}, {at.lon:.5f}" if at else ""
        lines: list[Sequence[object]] = [
            (finding.stop.row or "", finding.stop.title, finding.check, position, found)
        ]
        for number, each in enumerate(finding.candidates if finding.check != "ok" else (), 1):
            lines.append(("", "", f"or {number}", f"{each.lat:.5f}, {each.lon:.5f}", each.title))
        for line in lines:
            table.add_row(*(Text(one_line(c)) for c in line), style="" if finding.check == "ok" else "yellow")
    console.print(table)
    counts = ", ".join(f"{count:,} {check}" for check, count in located.counts.items() if count)
    for remark in (f"Stops: {counts}.", *(f"Warning: {warning}" for warning in located.warnings)):
        console.print(Text(one_line(remark)), soft_wrap=True)

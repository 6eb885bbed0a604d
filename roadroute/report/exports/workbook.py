"""Excel: the whole plan, a sheet for each driver of a fleet, the directions and the summary."""

import datetime
import json
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from roadroute.itinerary.record import Itinerary
from roadroute.report import findings, summary, wording
from roadroute.report.columns import plain
from roadroute.report.directions import route_directions
from roadroute.report.exports.packing import packed
from roadroute.report.exports.rows import order, table
from roadroute.report.links import route_links
from roadroute.stops.stop import TERM

# Excel's limits, which it counts in UTF-16 units: an emoji takes two.
_TITLE_UNITS = 31
_CELL_UNITS = 32_767


def render(plan: Itinerary) -> bytes:
    book = Workbook()
    book.remove(book.active)
    count = summary.left_out_count(plan)
    if (
        plan.skipped and plan.solving.best_effort
    ):  # otherwise released readers find the plan on the first sheet
        reasons = [[skipped.stop.label, skipped.reason, skipped.cause] for skipped in plan.skipped]
        add_sheet(book, "Left out", [[count, "reason", "cause"], *reasons])
    add_sheet(book, "Plan", table(plan, plan.routes, plan.skipped))
    if plan.violations:
        broken = [
            [v.stop, v.vehicle, v.rule, v.by and round(v.by, 3), v.unit, findings.sentence(plan, v)]
            for v in plan.violations
        ]
        add_sheet(book, "Broken rules", [["stop", "vehicle", "rule", "by", "unit", "in words"], *broken])
    if plan.replanned:
        add_sheet(book, "Comparison", summary.comparison(plan))
    for route in plan.routes if plan.presentation.fleet else ():
        name = re.sub(r"[\\/*?:\[\]']", " ", f"{route.vehicle} {summary.driver(route)}")
        add_sheet(book, _cut(name, _TITLE_UNITS).strip(), table(plan, [route]))  # the number keeps it apart
    add_sheet(book, "Directions", _directions(plan))
    add_sheet(book, "Summary", _summary(plan))
    for label, link in book["Summary"].iter_rows(max_col=2):
        if label.value.startswith("Google Maps") and link.value:
            link.hyperlink, link.style = link.value, "Hyperlink"
    for sheet in book:
        sheet.oddHeader.left.text = count
    return packed(book)


def _directions(plan: Itinerary) -> list[list[object]]:
    rows: list[list[object]] = [["vehicle", "order", "to", "instruction", "distance"]]
    for route in plan.routes:
        for visit, steps in zip(route.sheet, route_directions(route), strict=True):
            where = [summary.driver(route), order(visit), visit.name]
            rows += [
                [*where, step.text, wording.distance(step.distance_m, plan.presentation.units)]
                for step in steps
            ]
    return rows if plan.presentation.fleet else [row[1:] for row in rows]


def _summary(plan: Itinerary) -> list[list[object]]:
    rows: list[list[object]] = [["Left out", line.strip()] for line in summary.left_out(plan)]
    rows += [["Plan", summary.title(plan)], ["Totals", summary.totals(plan)]]
    rows += [["Status", summary.verdict(plan)], ["Solved for", summary.aim(plan)]]
    rows += [["Note", note] for note in (*summary.outcome(plan), *summary.remarks(plan))]
    for route in plan.routes:
        rows.append(["Route", f"{summary.driver(route)}: {summary.route_totals(plan, route)}"])
        rows += [[f"Google Maps, {link.first} to {link.last}", link.url] for link in route_links(route)]
    for name, term in plan.solving.terms.items():  # a check reads them again
        values = term if name == "fleet" and isinstance(term, list) else [term]
        rows += [
            [TERM + name, v if isinstance(v, str) else json.dumps(v, ensure_ascii=False)] for v in values
        ]
    return [*rows, ["Credit", summary.CREDIT]]


def add_sheet(book: Workbook, title: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append([_value(cell) for cell in row])
    for column, cells in enumerate(sheet.iter_cols(), 1):
        for cell in cells:
            if isinstance(cell.value, str):
                if cell.data_type != "s":  # text that looks like a formula or an error stays text
                    cell.data_type, cell.quotePrefix = "s", True
            elif isinstance(cell.value, datetime.time):
                cell.number_format = "hh:mm"
        cells[0].font, cells[0].fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1B2437")
        widest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(widest + 2, 60)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _value(cell: object) -> object:
    value = plain(cell)
    if value and isinstance(cell, datetime.date | datetime.time) and not getattr(cell, "tzinfo", None):
        return cell
    if isinstance(value, str):
        return _cut("\n".join(map(wording.one_line, value.splitlines())), _CELL_UNITS)
    return str(value) if isinstance(value, int) and abs(value) >= 10**15 else value  # Excel keeps 15 digits


def _cut(text: str, units: int) -> str:
    """Decoding drops the half of a surrogate pair that the cut may leave."""
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")

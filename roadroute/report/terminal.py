"""The plan on a terminal, however narrow, and whatever its encoding."""

import unicodedata

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route, Visit
from roadroute.report import findings, lines, summary, wording

_NAME_WIDTH = 16  # with less room for names than this, a table gives way to lines


def print_plan(plan: Itinerary, console: Console) -> None:
    """Print what is left out, the stops in order, and then the verdict, in sight after a long list."""
    if left_out := summary.left_out(plan):
        _say(console, left_out[0], "bold yellow" if plan.skipped else "bold green")
        for reason in left_out[1:]:
            _say(console, reason, "yellow")
        console.print()
    _say(console, summary.title(plan), "bold")
    if columns := plan.presentation.columns:
        taken = ", ".join(f'{meaning} = "{column}"' for meaning, column in columns.items())
        _say(console, f"Columns: {taken}", "dim")
    for route in plan.routes:
        console.print()
        if plan.presentation.fleet:
            _say(console, f"{summary.driver(route)}: {summary.route_totals(plan, route)}", "bold")
        _print_route(plan, route, console)
    console.print()
    if remarks := summary.remarks(plan):
        for remark in remarks:
            _say(console, remark, "yellow")
        console.print()
    colour = "green" if plan.status == "optimal" else "yellow"
    if plan.solving.checked:
        colour = "red" if plan.violations else "green"
    for line in findings.listed(plan):
        _say(console, line, "red")
    _say(console, f"{summary.totals(plan)}: {summary.verdict(plan)}", f"bold {colour}")
    if plan.skipped:
        _say(console, f"{summary.left_out_count(plan)}: see the top.", "yellow")
    for line in filter(None, [*summary.outcome(plan), summary.advice(plan)]):
        _say(console, line)
    for line in _method(plan):
        _say(console, line, "dim")
    for line in summary.side_by_side(plan):
        _say(console, line)


def _method(plan: Itinerary) -> list[str]:
    if plan.solving.checked:
        return [f"Driven in {summary.aim(plan)}."]
    text = [f"Solved for {summary.aim(plan)} (model {plan.model}, solver {plan.solver})."]
    amended = plan.solving.changes and plan.solving.changes.constrained  # which ends when it stalls
    if plan.status != "optimal" and (plan.solving.interrupted or not amended):
        ending = "A longer --time-limit may do better."
        ending = "More time would not change it." if plan.solving.exhausted else ending
        ending = "Interrupted before a proof." if plan.solving.interrupted else ending
        if plan.bound is not None:
            bound = (
                summary.cost(plan, plan.bound) if plan.solving.goal == "cost" else wording.amount(plan.bound)
            )
            rivals = "that serves as much " if plan.solving.best_effort else ""
            rivals += f"{'and' if rivals else 'that'} is as even " if plan.solving.balance else ""
            ending = f"No plan {rivals}can beat {bound}. {ending}"
        text.append(ending)
    sizes = {"before reduction": plan.solving.size_before, "after reduction": plan.solving.size_after}
    text += [f"Model {stage}: {summary.describe_size(size)}." for stage, size in sizes.items() if size]
    return [*text, summary.LICENCE] if plan.solving.bundled_licence else text


def _print_route(plan: Itinerary, route: Route, console: Console) -> None:
    rows = [
        _cells(plan, visit) | {"Broken": ", ".join(each.rule for each in findings.at(plan, route, visit))}
        for visit in route.sheet
    ]
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    widths = {header: max(len(header), *(len(row[header]) for row in rows)) for header in headers}
    widths["Stop"] = min(widths["Stop"], _NAME_WIDTH) if console.is_terminal else widths["Stop"]
    # In a pipe no name is ever folded, so that it can be searched for.
    if sum(widths.values()) + 2 * len(headers) > console.width:
        for row in rows:
            rest = ", ".join(f"{header.lower()} {row[header]}" for header in headers[3:] if row[header])
            _say(
                console,
                f"{row['#']:>{max(widths['#'], 5)}} {row['Time']} {row['Stop']}"
                + (f" ({rest})" if rest else ""),
            )
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for header in headers:
        left = header in ("Time", "Stop", "Window")
        table.add_column(
            header, justify="left" if left else "right", no_wrap=header != "Stop", overflow="fold"
        )
    for row in rows:
        table.add_row(
            *(_text(console, row[header]) for header in headers),
            style="red" if row["Late"] or row["Broken"] else "",
        )
    console.print(table)


def _cells(plan: Itinerary, visit: Visit) -> dict[str, str]:
    moved = visit.role not in ("start", "break")
    doubt = " (?)" if visit.doubt and visit.role != "break" else ""
    return {
        "#": visit.mark,
        "Time": lines.time(visit),
        "Stop": lines.heading(visit) + doubt + (" (break first)" if visit.rest_s else ""),
        "Distance": wording.distance(visit.leg_m, plan.presentation.units) if moved else "",
        "Travel": lines.travel(visit) if moved else "",
        "Window": wording.windows(visit.windows_s),
        "Wait": lines.wait(visit),
        "Late": lines.late(visit),
        "Leave": wording.clock(visit.leave_s) if visit.leave_s - visit.arrive_s >= 1 else "",
        "Aboard": lines.load(plan, visit),
    }


def _say(console: Console, line: str, style: str = "") -> None:
    console.print(_text(console, line, style), soft_wrap=True)


def _text(console: Console, line: str, style: str = "") -> Text:
    """Text that is never read as markup, in characters that the terminal has."""
    return Text("".join(_nearest(letter, console.encoding) for letter in wording.one_line(line)), style)


def _nearest(letter: str, encoding: str) -> str:
    if letter.encode(encoding, "ignore"):
        return letter
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return unaccented or "?"

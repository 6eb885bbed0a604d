"""A comparison of the models as a table, as JSON or CSV, and as a chart."""

import csv
import io
import json
from collections.abc import Callable
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from roadroute.cli.status import figure
from roadroute.files import FilePath, check_outputs, write_together
from roadroute.report.summary import LICENCE
from roadroute.steiner.compare import Comparison, ModelRow

FORMATS = (".json", ".csv", ".png", ".svg", ".pdf")
_UNPUBLISHABLE = "That licence also forbids publishing timings."
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "variables": ("Variables", "{:,}".format),
    "constraints": ("Constraints", "{:,}".format),
    "lp_bound": ("LP bound", lambda amount: figure(amount, 2)),
    "gap": ("LP gap", "{:.1%}".format),
    "solved_variables": ("Reduced to", "{:,}".format),
    "objective": ("Objective", lambda amount: figure(amount, 2)),
    "build_s": ("Build s", "{:.2f}".format),
    "solve_s": ("Solve s", "{:.2f}".format),
    "solver": ("Solver", "{}".format),
}
_LEFT_OUT_IF_NARROW = ("solver", "objective", "solved_variables")


def print_comparison(comparison: Comparison, console: Console) -> None:
    """Print a row for each model, and under the table whatever went amiss."""
    shown = list(_COLUMNS)
    for column in _LEFT_OUT_IF_NARROW:
        if _width(comparison, shown, console) > console.width:
            shown.remove(column)
    table = _table(comparison, shown)
    table.width = _width(comparison, shown, console)  # a figure cut short is worse than a long line
    console.print(table, crop=False)
    console.print(Text(_verdict(comparison), "bold"))
    lines = ["Sizes and LP bounds are those on the graph as given, with no reduction."]
    notes: dict[str, list[str]] = {}
    for row in comparison.rows:
        notes.setdefault(row.note, []).append(row.model)
    lines += [f"{', '.join(models)}: {note}" for note, models in notes.items() if note]
    for line in [*lines, LICENCE, _UNPUBLISHABLE] if comparison.bundled_licence else lines:
        console.print(Text(line, "dim"))


def save_comparison(comparison: Comparison, path: FilePath) -> None:
    """Write the rows (.json, .csv) or a chart of them (.png, .svg, .pdf)."""
    check_outputs([path], [], FORMATS)
    target = Path(path).expanduser()
    suffix = target.suffix.lower()
    if suffix == ".json":
        content = (json.dumps(comparison.to_dict(), indent=2) + "\n").encode()
    else:
        content = _csv(comparison) if suffix == ".csv" else _chart(comparison, suffix[1:])
    write_together({target: content})


def _verdict(comparison: Comparison) -> str:
    if comparison.optimum is None:
        return "No tour was found."
    name = "The optimum" if comparison.proven else "The best objective found, with no proof,"
    return f"{name} is {figure(comparison.optimum, 2)} ({comparison.goal})."


def _cell(row: ModelRow, column: str) -> str:
    value = getattr(row, column)
    return "-" if value is None else _COLUMNS[column][1](value)


def _table(comparison: Comparison, shown: list[str]) -> Table:
    table = Table("Model", box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column in shown:
        table.add_column(_COLUMNS[column][0], justify="right")
    table.add_column("Status")
    for row in comparison.rows:
        status = Text(row.status, "green" if row.status == "optimal" else "yellow")
        table.add_row(row.model, *(_cell(row, column) for column in shown), status)
    return table


def _width(comparison: Comparison, shown: list[str], console: Console) -> int:
    return console.measure(_table(comparison, shown), options=console.options.update_width(1000)).maximum


def _csv(comparison: Comparison) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([[field.name for field in fields(ModelRow)], *map(astuple, comparison.rows)])
    return text.getvalue().encode()


def _chart(comparison: Comparison, kind: str) -> bytes:
    from matplotlib.figure import Figure  # not pyplot, which keeps global state

    rows = comparison.rows
    figure = Figure(figsize=(11, 1.8 + 0.32 * len(rows)), layout="constrained")
    figure.suptitle(_verdict(comparison))
    panels = figure.subplots(1, 3, sharey=True)
    titles = ("Variables, before reduction", "Gap of the LP bound", "Seconds to solve")
    for axes, title, column in zip(panels, titles, ("variables", "gap", "solve_s"), strict=True):
        values = [getattr(row, column) or 0 for row in rows]
        colours = ["#2b6cb0" if row.status == "optimal" else "#dd8b2c" for row in rows]
        bars = axes.barh([row.model for row in rows], values, color=colours)
        labels = [_cell(row, column) for row in rows]
        if column == "solve_s":
            labels = [
                f"{cell} ({row.status})".removeprefix("- ") for cell, row in zip(labels, rows, strict=True)
            ]
        axes.bar_label(bars, labels, padding=3, fontsize=9)
        if column == "variables":
            axes.set_xscale("symlog")
            axes.set_xlim(0, 30 * max([1, *values]))
        else:
            axes.set_xlim(0, 1.5 * max([0.01, *values]))
            axes.set_xticks([])
        axes.set_title(title, fontsize=11, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].invert_yaxis()
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=150)
    return image.getvalue()

import csv
import io
import json

import pytest
from rich.console import Console

from roadroute.cli.comparison_report import print_comparison, save_comparison
from roadroute.errors import InputError
from roadroute.steiner.compare import Comparison, ModelRow

COMPARISON = Comparison(
    "cost",
    5120.4,
    True,
    (
        ModelRow("scf", "optimal", 12_345, 678, 4000.5, 0.2187, 70, 60, 5120.4, 5120.4, 0.25, 1.5, "gurobi"),
        ModelRow("ts1", "too large", 200_505_600, 9, note="It is [too] large."),
    ),
    bundled_licence=True,
)


@pytest.mark.parametrize("width", [40, 80, 140])
def test_no_figure_is_cut_short(width):
    console = Console(file=io.StringIO(), width=width)
    print_comparison(COMPARISON, console)
    text = " ".join(console.file.getvalue().split())
    for part in (
        "12,345 678 4,000.50 21.9%",
        "200,505,600",
        "ts1: It is [too] large.",
        "5,120.40",
        "licence",
    ):
        assert part in text
    assert ("Solver" in text) == (width == 140)


def test_tiny_costs_keep_their_digits():
    console = Console(file=io.StringIO(), width=140)
    row = ModelRow("scf", "optimal", lp_bound=2.82e-7, objective=3.8e-7)
    print_comparison(Comparison("cost", 3.8e-7, True, (row,), bundled_licence=False), console)
    text = console.file.getvalue()
    assert (text.count("2.82e-07"), text.count("3.8e-07")) == (1, 2)


def test_data_files_read_back(tmp_path):
    save_comparison(COMPARISON, "out.json")
    save_comparison(COMPARISON, "out.CSV")
    assert json.loads((tmp_path / "out.json").read_text()) == COMPARISON.to_dict()
    rows = csv.DictReader((tmp_path / "out.CSV").read_text().splitlines())
    assert [(row["model"], row["lp_bound"]) for row in rows] == [("scf", "4000.5"), ("ts1", "")]


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"too large"), ("pdf", b"%PDF")])
def test_charts(suffix, mark, tmp_path):
    save_comparison(COMPARISON, f"chart.{suffix}")
    assert mark in (tmp_path / f"chart.{suffix}").read_bytes()


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match=r"\.json, \.csv"):
        save_comparison(COMPARISON, "out.gpx")

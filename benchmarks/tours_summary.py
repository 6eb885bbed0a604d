"""Tables and the chart for the runs of :mod:`benchmarks.tours`."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from benchmarks.common import geometric_mean

NAMES = {
    "roadroute": "roadroute",
    "cp-sat": "OR-Tools CP-SAT",
    "ortools-gls": "OR-Tools guided local search",
    "pyvrp": "PyVRP",
    "vroom": "VROOM",
}
COLOURS = dict(zip(NAMES, ("#0b57d0", "#7b3294", "#e08214", "#1b9e77", "#777777"), strict=True))


def _proven(run: dict) -> bool:
    return bool(run["trace"]) and run["trace"][-1][1] == run["trace"][-1][2]


def _longest(runs: Sequence[dict], tool: str, stops: int) -> dict[tuple, dict]:
    """The tool's longest run on each round of this size."""
    chosen = (run for run in runs if run["tool"] == tool and run["case"][1] == stops)
    return {tuple(run["case"]): run for run in sorted(chosen, key=lambda run: run["limit"])}


def _excess(runs: Sequence[dict], tool: str, stops: int, limit: float) -> list[float | None]:
    """Per cent over the best tour that any run found; None where the tool had no tour in time."""
    excess = []
    for case, run in _longest(runs, tool, stops).items():
        if run["limit"] >= limit or _proven(run):
            costs = [cost for seconds, cost, _ in run["trace"] if seconds <= 1.1 * limit]
            best = [mark[1] for other in runs if tuple(other["case"]) == case for mark in other["trace"]]
            excess.append(100 * (min(costs) / min(best) - 1) if costs else None)
    return excess


def _cell(excess: list[float | None]) -> str:
    found = [value for value in excess if value is not None]
    if not found:
        return "no tour" if excess else "-"
    return f"{mean(found):.2f} ({len(found)}{'' if len(found) == len(excess) else f' of {len(excess)}'})"


def _sizes(runs: Sequence[dict]) -> list[int]:
    return sorted({run["case"][1] for run in runs})


def print_summary(runs: Sequence[dict], limits: Sequence[float]) -> None:
    print("\nMean excess over the best tour found, per cent (rounds)")
    print(f"{'stops':>6}{'limit':>7}", *(f"{tool:>16}" for tool in NAMES))
    for stops in _sizes(runs):
        for limit in limits:
            print(
                f"{stops:6}{limit:7g}", *(f"{_cell(_excess(runs, tool, stops, limit)):>16}" for tool in NAMES)
            )
    print("\nProofs; an unproven run counts with the time that it was given")
    for stops in _sizes(runs):
        ours, theirs = (_longest(runs, tool, stops) for tool in ("roadroute", "cp-sat"))
        for tool, cases in (("roadroute", ours), ("cp-sat", theirs)):
            if cases:
                ends = [run["trace"][-1] for run in cases.values() if run["trace"]]
                seconds = [run["seconds"] for run in cases.values()]
                gap = max((100 * (1 - bound / cost) for _, cost, bound in ends), default=100)
                print(
                    f"{stops:6} {tool:10} {sum(map(_proven, cases.values()))} of {len(cases)} proven, "
                    f"geometric mean {geometric_mean(seconds):.2f} s, longest {max(seconds):.1f} s, "
                    f"largest gap {gap:.3f}%"
                )
        if both := ours.keys() & theirs.keys():
            ratio = geometric_mean(theirs[case]["seconds"] / ours[case]["seconds"] for case in both)
            print(f"{stops:6} CP-SAT takes {ratio:.1f} times as long, on {len(both)} rounds")
    print("\nPeak memory, MB")
    for stops in _sizes(runs):
        peaks = {
            tool: [run["peak_mb"] or 0 for run in _longest(runs, tool, stops).values()] for tool in NAMES
        }
        print(f"{stops:6}", *(f"{tool} {max(mb):.0f}" for tool, mb in peaks.items() if any(mb)), sep="  ")


def draw_chart(runs: Sequence[dict], limits: Sequence[float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    proofs, tours = figure.subplots(1, 2)
    limit, sizes = sorted(limits)[(len(limits) - 1) // 2], _sizes(runs)
    for tool, name in NAMES.items():
        colour = COLOURS[tool]
        if tool in ("roadroute", "cp-sat"):
            by_size = {stops: list(_longest(runs, tool, stops).values()) for stops in sizes}
            by_size = {stops: cases for stops, cases in by_size.items() if any(map(_proven, cases))}
            means = [geometric_mean(run["seconds"] for run in cases) for cases in by_size.values()]
            proofs.plot(list(by_size), means, color=colour, label=name)
            for stops, cases in by_size.items():
                for run in cases:
                    proofs.plot(stops, run["seconds"], "o" if _proven(run) else "x", color=colour, ms=4)
        if tool != "cp-sat":
            excess = {stops: _excess(runs, tool, stops, limit) for stops in sizes}
            means = {stops: mean(values) for stops, values in excess.items() if values and None not in values}
            tours.plot(list(means), list(means.values()), "o-", color=colour, label=name, ms=4)
    proofs.set(title="Time to a proof (× stopped without one)", ylabel="seconds", yscale="log")
    proofs.yaxis.set_major_formatter("{x:g}")
    tours.set(title=f"Tour after {limit:g} s", ylabel="% over the best tour found")
    tours.set_yscale("symlog", linthresh=1)
    tours.yaxis.set_major_formatter("{x:g}")
    for axes in (proofs, tours):
        shown = sorted({stops for line in axes.lines for stops in line.get_xdata()})
        axes.set(xscale="log", xlabel="stops")
        axes.set_xticks(shown, [f"{stops:,}" for stops in shown])
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        axes.legend(frameon=False)
    figure.savefig(path, dpi=130)

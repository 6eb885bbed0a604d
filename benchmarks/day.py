"""Working days: cost against PyVRP, stops served against VROOM, and the longest duty against OR-Tools."""

import argparse
import csv
import hashlib
import inspect
import itertools
import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import loky

from benchmarks import day_peers
from benchmarks.common import HERE, SEED, geometric_mean, record, shared
from benchmarks.days import NO_PLAN, SHIFT, Day, Plan, Price, ordinary_day, price
from benchmarks.startup import run
from roadroute.errors import SolverError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.run import Run

MAPS = ("liechtenstein", "baltimore", "porto-alegre")
VANS = {30: 1, 80: 3, 200: 8, 1000: 40}
CONTESTS = {"cost": ("pyvrp", "cost"), "served": ("vroom", "served"), "balance": ("ortools", "longest_s")}
Row = dict[str, Any]


def timed(tool: Callable[[], Plan]) -> Row:
    started = time.perf_counter()
    return {"plan": tool(), "seconds": time.perf_counter() - started}


def ours(day: Day, contest: str, seconds: float, gaps: list[float | None]) -> Plan:
    problem = day.problem("hours" if contest == "balance" else None)
    try:
        result = solve_problem(problem, "auto", Run(seconds, solver="scip"))
    except SolverError:
        return []
    gaps.append(result.gap)
    return [[service.customer + 1 for service in done.services] for done in result.replays]


def peer(day: Day, name: str, form: str, seconds: float) -> Row:
    """Kept until the day, the time limit or the peers' models change."""
    facts = (name, form, seconds, day.service, day.windows, day.vans, inspect.getsource(day_peers))
    key = hashlib.sha256(repr(facts).encode() + day.metres.tobytes() + day.seconds.tobytes()).hexdigest()
    path = HERE / "out" / "day-peers" / f"{name}-{key[:20]}.json"
    if not path.exists():
        row = timed(partial(day_peers.PEERS[name][0], day, seconds, form)) | {"form": form}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(row))
    return json.loads(path.read_text())


def best(day: Day, contest: str, runs: list[Row]) -> Row:
    def rank(cost: Price) -> tuple[float, ...]:
        return -cost.served, cost.longest_s if contest == "balance" else 0, cost.cost

    priced = [(price(day, row["plan"]) if row["plan"] else NO_PLAN, row) for row in runs]
    cost, row = min(priced, key=lambda pair: rank(pair[0]))
    return cost._asdict() | {"seconds": row["seconds"], "form": row.get("form", "")}


def describe(row: Row) -> str:
    return (
        f"{row['contest']:8}{row['map']:14}{row['stops']:5} {row['tool']:10} served {row['served']:4}  "
        f"cost {row['cost']:8.2f}  longest {row['longest_s'] / 60:5.1f} min  {row['vans']:2} vans  "
        f"{row['seconds']:5.1f} s  {row['form']}"
    )


def summarise(rows: list[Row], contest: str) -> None:
    """Plans that serve different stops are not compared on cost or duty."""
    rival, figure = CONTESTS[contest]
    found = {(row["stops"], row["map"], row["tool"]): row for row in rows if row["contest"] == contest}
    pairs = [(row, found.get((*key[:2], rival))) for key, row in found.items() if key[2] == "roadroute"]
    pairs = [(own, other) for own, other in pairs if other]
    for size in [*sorted({own["stops"] for own, _ in pairs}), "all"]:
        cases = [(own, other) for own, other in pairs if size in (own["stops"], "all")]
        alike = [(a, b) for a, b in cases if a["served"] and b["served"]]
        alike = [(a, b) for a, b in alike if figure == "served" or a["served"] == b["served"]]
        if cases:
            ratios = [own[figure] / other[figure] for own, other in alike]
            mean = f"{geometric_mean(ratios) - 1:+.2%}" if ratios else "not comparable"
            fewer = sum(own["served"] < other["served"] for own, other in cases)
            print(
                f"{contest}, {size} stops: {figure} {mean} against {rival}, "
                f"on {len(alike)} of {len(cases)} days; fewer stops served on {fewer}"
            )


def compete(options: argparse.Namespace) -> list[Row]:
    contests = [contest for contest in options.contests if contest in CONTESTS]
    cases, rows = {}, []
    for stops, name in itertools.product(options.sizes, options.maps) if contests else ():
        day = ordinary_day(name, stops, VANS[stops], options.seed)
        cases |= {(c, name, stops): day.overbooked() if c == "served" else day for c in contests}

    def note(case: tuple[str, str, int], tool: str, runs: list[Row]) -> None:
        names = dict(zip(("contest", "map", "stops"), case, strict=True))
        rows.append(names | {"tool": tool, "seed": options.seed} | best(cases[case], case[0], runs))
        print(describe(rows[-1]), flush=True)

    with loky.ProcessPoolExecutor(options.jobs) as pool:
        pending = {
            (case, tool): [pool.submit(peer, day, tool, f, options.seconds) for f in day_peers.PEERS[tool][1]]
            for case, day in cases.items()
            if (tool := CONTESTS[case[0]][0]) in options.tools
        }
        for (case, tool), futures in pending.items():
            note(case, tool, [future.result() for future in futures])
    if "roadroute" in options.tools:  # alone, since it uses both cores
        for contest in contests:
            ours(ordinary_day(options.maps[0], 80, 3, options.seed + 1), contest, 1, [])  # compiles
        for case, day in cases.items():
            note(case, "roadroute", [timed(partial(ours, day, case[0], options.seconds, gaps := []))])
            rows[-1]["gap"] = gap = next(iter(gaps), None)
            print("        no bound" if gap is None else f"        gap {gap:.2%}")
    for contest in contests:
        summarise(rows, contest)
    return rows


def clock(seconds: int) -> str:
    return time.strftime("%H:%M", time.gmtime(seconds))


def write_stops(day: Day, path: Path) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["name", "lat", "lon", "service", "opens", "closes"])
        for point, window in enumerate(day.windows):
            hours = ("", "") if window == SHIFT else map(clock, window)
            table.writerow([f"stop {point}", *day.places[point], day.service[point] // 60, *hours])


def command(name: str, stops: int, seed: int, seconds: float, verb: str = "day") -> Row:
    """The whole of `roadroute day`, from the map to the JSON. The memory is that of its largest process."""
    day = ordinary_day(name, stops, VANS[stops], seed)
    with tempfile.TemporaryDirectory() as folder:
        listed, answer = Path(folder, "stops.csv"), Path(folder, "day.json")
        write_stops(day, listed)
        flags = ["--vehicles", day.vans, "--depart", clock(SHIFT[0]), "--return-by", clock(SHIFT[1])]
        flags += ["--time-limit", seconds, "--solver", "scip", "--out", answer]
        took, peak_mb = run("-m", "roadroute", verb, shared(f"osm/{name}.osm.pbf"), listed, *flags)
        skipped = len(json.loads(answer.read_text())["skipped"])
    print(f"command {name}, {stops} stops: {took:.1f} s, {peak_mb:.0f} MB, {skipped} left out", flush=True)
    return {"contest": "command", "map": name, "seconds": took, "peak_mb": peak_mb, "skipped": skipped}


def main() -> None:
    contests, tools = [*CONTESTS, "command"], ["roadroute", *day_peers.PEERS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contests", nargs="+", choices=contests, default=contests)
    parser.add_argument("--sizes", nargs="+", type=int, choices=VANS, default=list(VANS))
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--tools", nargs="+", choices=tools, default=tools)
    parser.add_argument("--jobs", type=int, default=2, help="how many peers run at once, on one core each")
    options = parser.parse_args()

    rows = []
    if "command" in options.contests and "roadroute" in options.tools:
        # First, while this process is small: a child's peak memory starts from its parent's.
        rows += [command(name, max(options.sizes), options.seed, options.seconds) for name in options.maps]
    record("day", rows + compete(options))


if __name__ == "__main__":
    main()

"""Plain tours on real maps: roadroute and its peers on the same matrices, each run in its own process.

Runs are appended to benchmarks/out/tours.jsonl and not repeated, so the work can be done in parts.
The summary and the chart cover all that the file holds.
"""

import argparse
import itertools
import json
import multiprocessing
import resource
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from benchmarks.common import HERE, SEED
from benchmarks.peers import TOOLS, Trace
from benchmarks.tours_summary import draw_chart, print_summary
from roadroute.arrays import Ints

SIZES = (50, 100, 200, 400, 1000, 2000)
TICKS_PER_S = 100  # the peers need whole costs
GRACE_S = 15  # for start-up, after which a tool that ignores its limit is ended


def _peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would count the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def _child(tool: str, cost: Ints, limits: list[float], answer: Connection) -> None:
    trace = Trace()
    TOOLS[tool](cost, limits, trace)
    answer.send({"seconds": trace.elapsed, "peak_mb": _peak_mb(), "trace": [tuple(mark) for mark in trace]})


def _measure(tool: str, cost: Ints, limits: list[float]) -> dict:
    context = multiprocessing.get_context("spawn")
    answers, answer = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(tool, cost, limits, answer))
    child.start()
    answer.close()
    patience = 1.2 * sum(limits) + GRACE_S * (10 if tool == "roadroute" else 1)  # it may have to compile
    found = answers.recv() if answers.poll(patience) else {"seconds": patience, "peak_mb": None, "trace": []}
    child.kill()
    child.join()
    return found


@cache
def _matrix(name: str, stops: int, layout: str, seed: int) -> Ints:
    from benchmarks.rounds import road_problem
    from roadroute.steiner.paths.legs import TourLegs

    seconds = TourLegs(road_problem(name, stops, layout, seed)).cost
    return np.ceil(seconds * TICKS_PER_S - 1e-6).astype(np.int64)  # rounding up keeps the triangle inequality


def _options() -> argparse.Namespace:
    from benchmarks.rounds import LAYOUTS, MAPS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[SEED])
    parser.add_argument("--tools", nargs="*", choices=TOOLS, default=list(TOOLS), help="none: only sum up")
    parser.add_argument("--limits", nargs="+", type=float, default=[1, 5, 60], help="seconds")
    parser.add_argument("--cp-sat-cap", type=float, default=120, help="seconds")
    parser.add_argument("--cp-sat-stops", type=int, default=400, help="it is not run on larger rounds")
    parser.add_argument("--jobs", type=int, default=1, help="roadroute and VROOM each use two cores")
    parser.add_argument("--results", type=Path, default=HERE / "out" / "tours.jsonl")
    parser.add_argument("--chart", type=Path, default=HERE.parent / "docs" / "benchmark.png")
    return parser.parse_args()


def main() -> None:
    options = _options()
    options.results.parent.mkdir(exist_ok=True)
    options.results.touch()
    runs = [json.loads(line) for line in options.results.read_text().splitlines()]
    done = {(tuple(run["case"]), run["tool"], run["limit"]) for run in runs}

    def perform(case: tuple[str, int, str, int], tool: str, limits: list[float]) -> dict:
        return {"case": case, "tool": tool, "limit": max(limits), **_measure(tool, _matrix(*case), limits)}

    wanted = []
    for case in itertools.product(options.maps, options.sizes, options.layouts, options.seeds):
        for tool in options.tools:
            limits = [options.cp_sat_cap] if tool == "cp-sat" else options.limits
            if (case, tool, max(limits)) not in done and (
                tool != "cp-sat" or case[1] <= options.cp_sat_stops
            ):
                _matrix(*case)  # now, while nothing is being timed
                wanted.append((case, tool, limits))
    with ThreadPoolExecutor(options.jobs) as pool:
        for run in pool.map(lambda job: perform(*job), wanted):
            with options.results.open("a") as results:
                results.write(json.dumps(run) + "\n")
            runs.append(run)
            last = "cost {1:.0f}, bound {2}".format(*run["trace"][-1]) if run["trace"] else "no tour"
            print(*run["case"], f"{run['tool']}: {last}, {run['seconds']:.2f} s", flush=True)
    if runs:
        print_summary(runs, options.limits)
        draw_chart(runs, options.limits, options.chart)


if __name__ == "__main__":
    main()

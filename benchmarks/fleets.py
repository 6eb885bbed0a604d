"""Fleets: published sets against their listed values, the X set beside PyVRP, and real maps against VROOM."""

import argparse
import datetime
import itertools
import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.common import published, record
from benchmarks.rounds import MAPS, road_problem
from roadroute.errors import SolverError
from roadroute.instances import read_instance
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.problem import Problem, Vehicle
from roadroute.steiner.run import Run

SETS = {  # and the seconds for each case
    **dict.fromkeys(["cvrp", "vrptw-solomon", "roads"], 20),
    **dict.fromkeys(["pdptw-li-lim", "vrptw-skills", "vrptw-reloads", "cvrp-x"], 30),
}
SHAPES = ("loads", "windows")
HOUR_S = 3600
VROOM_LEVELS = (1, 3, 5)  # a higher one splits the time among more searches, which need not pay
VROOM_UNITS = 10  # for each second; it takes whole numbers
Row = dict[str, Any]


def ours(problem: Problem, seconds: float) -> Row:
    started = time.perf_counter()
    try:
        result = solve_problem(problem, "auto", Run(seconds, solver="scip"))
        row = {"cost": result.cost, "bound": result.bound, "status": result.status}
    except SolverError:
        row = {"cost": math.inf, "bound": None, "status": "no plan"}
    return row | {"seconds": time.perf_counter() - started}


def pyvrp_cost(path: Path, seconds: float) -> float:
    """PyVRP as it comes, with its own reader."""
    import pyvrp

    data = pyvrp.read(path, round_func="round")
    return float(pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).cost())


def listed_case(path: Path, value: float, seconds: float) -> Row:
    row = ours(read_instance(path).problem, seconds)
    if path.parent.name == "cvrp-x":
        row["pyvrp_excess"] = pyvrp_cost(path, seconds) / value - 1
    return {"set": path.parent.name, "case": path.stem, "reference": value, **row}


def road_fleet(name: str, shape: str, stops: int, vehicles: int, seed: int) -> Problem:
    """Time is the cost, the fleet is nine tenths full, and any windows are two hours on every other stop."""
    problem, rng = road_problem(name, stops, seed=seed), np.random.default_rng(seed)
    customers = [replace(customer, demand=int(rng.integers(1, 10))) for customer in problem.customers]
    capacity = math.ceil(sum(customer.demand for customer in customers) / vehicles / 0.9)
    van = Vehicle("van", problem.depot, problem.depot, capacity=capacity)
    if shape == "windows":
        van = replace(van, return_by=9 * HOUR_S)
        for index, opens in enumerate((HOUR_S * rng.integers(0, 7, stops)).tolist()):
            windows = ((opens, opens + 2 * HOUR_S),) if index % 2 else ()
            customers[index] = replace(customers[index], service=240, windows=windows)
    return replace(problem, customers=tuple(customers), vehicles=(van,) * vehicles)


def vroom_plan(problem: Problem, seconds: float, level: int) -> Row:
    """VROOM's search on one thread, its routes priced on the unrounded matrix."""
    import vroom

    def window(opens: float, closes: float) -> Any:
        return vroom.TimeWindow(int(opens * VROOM_UNITS), int(closes * VROOM_UNITS))

    cost = Legs(problem.graph, [problem.depot, *(customer.node for customer in problem.customers)]).cost
    task = vroom.Input()
    task.set_durations_matrix("car", np.rint(cost * VROOM_UNITS).astype(np.uint32))
    for number, van in enumerate(problem.vehicles):
        shift = window(0, van.return_by) if problem.timed else None
        task.add_vehicle(vroom.Vehicle(number, 0, 0, capacity=[int(van.capacity)], time_window=shift))
    for point, stop in enumerate(problem.customers, 1):
        service, windows = int(stop.service * VROOM_UNITS), [window(*span) for span in stop.windows]
        load = vroom.Amount([int(stop.demand)])
        task.add_job(vroom.Job(point, point, default_service=service, delivery=load, time_windows=windows))
    started = time.perf_counter()
    solution = task.solve(level, nb_threads=1, timeout=datetime.timedelta(seconds=seconds))
    took = time.perf_counter() - started
    walks = [steps["location_index"].to_numpy() for _, steps in solution.routes.groupby("vehicle_id")]
    total = sum(float(cost[walk[:-1], walk[1:]].sum()) for walk in walks)
    return {"reference": total, "vroom_seconds": took, "vroom_unserved": solution.summary.unassigned}


def road_case(name: str, shape: str, seed: int, seconds: float, options: argparse.Namespace) -> Row:
    problem = road_fleet(name, shape, options.stops, options.vehicles, seed)
    row = ours(problem, seconds)  # first, so that its time includes finding the matrix
    theirs = [vroom_plan(problem, seconds, level) for level in VROOM_LEVELS]
    best = min(theirs, key=lambda plan: (plan["vroom_unserved"], plan["reference"]))
    return {"set": "roads", "case": f"{name} {shape} {seed}", **row, **best}


def cases(options: argparse.Namespace) -> list[tuple[Any, ...]]:
    chosen: list[tuple[Any, ...]] = []
    for name in options.sets:
        seconds = options.time_limit or SETS[name]
        if name == "roads":
            draws = itertools.product(MAPS, SHAPES, range(options.seeds))
            own = [(road_case, *d, seconds, options) for d in draws if options.only in " ".join(map(str, d))]
        else:
            values = published(name).items()
            own = [(listed_case, p, v, seconds) for p, v in values if options.only in p.stem]
        chosen += own[:: options.every]
    return chosen


def describe(row: Row) -> str:
    line = f"{row['case']:24} {row['cost']:10.1f} against {row['reference']:10.1f} {row['excess']:+7.2%}"
    line += f"  {row['status']:8} {row['seconds']:5.1f} s"
    if row["status"] == "feasible" and row["bound"] is not None:
        line += f"  gap {1 - row['bound'] / row['cost']:.1%}"
    if row["set"] == "roads":
        line += f"  VROOM took {row['vroom_seconds']:.1f} s and left {row['vroom_unserved']} stops"
    if "pyvrp_excess" in row:
        line += f"  PyVRP {row['pyvrp_excess']:+.2%}"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--only", default="", help="cases whose name holds this")
    parser.add_argument("--time-limit", type=float, help="seconds for each case, in place of its set's")
    parser.add_argument("--every", type=int, default=1, help="take every nth case of each set")
    parser.add_argument("--stops", type=int, default=300)
    parser.add_argument("--vehicles", type=int, default=8)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    rows = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for future in [pool.submit(*case) for case in cases(options)]:
            row = future.result()
            rows.append(row | {"excess": row["cost"] / row["reference"] - 1})
            print(describe(rows[-1]), flush=True)
    for name in options.sets:
        if own := [row for row in rows if row["set"] == name]:
            excesses, proven = [row["excess"] for row in own], sum(row["status"] == "optimal" for row in own)
            print(
                f"{name}: mean excess {mean(excesses):+.3%}, worst {max(excesses):+.2%}, "
                f"{proven} of {len(own)} proven"
            )
            if "pyvrp_excess" in own[0]:
                print(f"{name}: PyVRP's mean excess {mean(row['pyvrp_excess'] for row in own):+.3%}")
    record("fleets", rows)


if __name__ == "__main__":
    main()

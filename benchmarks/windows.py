"""Time windows: three shapes on real maps, and the Dumas and AFG instances.

python -m benchmarks.windows [--sets roads dumas afg] [--time-limit 60] [--jobs 2]
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import groupby, product
from pathlib import Path

import numpy as np

from benchmarks.common import SEED, published, record
from benchmarks.rounds import LAYOUTS, MAPS, road_problem
from roadroute.arrays import Floats, Ints
from roadroute.errors import RoadrouteError
from roadroute.instances import read_instance
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.paths.legs import TourLegs
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run

SIZES = {"tight": (60, 150), "halves": (25, 150), "tenth": (25, 150)}
SERVICE_S, WINDOW_S = 120.0, 1800.0
HALF_DAY_SLACK = 1.1


def wander(time_s: Floats, start: int, points: Ints, rng: np.random.Generator) -> list[int]:
    """A plausible but poor order: each time to a near point, not always the nearest."""
    order, left = [start], points.tolist()
    while left:
        order.append(left.pop(int(np.argmin(time_s[order[-1], left] * rng.uniform(1, 3, len(left))))))
    return order[1:]


def with_windows(problem: Problem, shape: str, seed: int) -> Problem:
    """Windows around the times of one drawn order, so that a tour exists.

    ``tight`` gives each stop half an hour, ``halves`` the morning or the afternoon at random, and
    ``tenth`` gives half an hour to one stop in ten, at a time unrelated to its place.
    """
    rng, count = np.random.default_rng(seed), len(problem.customers)
    time_s, points = TourLegs(problem, problem.graph.time).cost, rng.permutation(count) + 1
    chosen, others = np.split(
        points, [{"tight": count, "halves": count // 2, "tenth": -(-count // 10)}[shape]]
    )
    if shape == "tenth":
        order = np.insert(
            wander(time_s, 0, others, rng), rng.integers(len(others) + 1, size=len(chosen)), chosen
        )
    else:
        first = wander(time_s, 0, chosen, rng)
        order = np.array([*first, *wander(time_s, first[-1], others, rng)])
    start = np.zeros(count + 1)
    start[order] = np.cumsum(time_s[np.append(0, order[:-1]), order] + SERVICE_S) - SERVICE_S
    if shape == "halves":
        noon = HALF_DAY_SLACK * start[chosen].max()
        evening = noon + HALF_DAY_SLACK * (start.max() - start[chosen].max())
        windows = dict.fromkeys(chosen, (0.0, noon)) | dict.fromkeys(others, (noon, evening))
    else:
        opens = np.maximum(start - rng.uniform(0, WINDOW_S, count + 1), 0)
        windows = {point: (opens[point], opens[point] + WINDOW_S) for point in chosen}
    customers = tuple(
        replace(customer, service=SERVICE_S, windows=(windows[point],) if point in windows else ())
        for point, customer in enumerate(problem.customers, start=1)
    )
    return replace(problem, customers=customers)


def road_case(shape: str, stops: int, name: str, layout: str, seed: int) -> Problem:
    return with_windows(road_problem(name, stops, layout, seed, minimize="distance"), shape, seed)


def file_case(path: Path) -> Problem:
    return read_instance(path).problem


def measure(case: tuple[str, str, partial[Problem], float | None], time_limit: float) -> dict[str, object]:
    group, name, build, listed = case
    problem, began = build(), time.monotonic()
    try:
        result = solve_problem(problem, "auto", Run(time_limit, solver="scip"))
        found = {"status": result.status, "cost": result.objective, "bound": result.bound, "gap": result.gap}
    except RoadrouteError as error:
        found = {"status": type(error).__name__, "cost": None, "bound": None, "gap": None}
    return {"group": group, "case": name, "listed": listed, **found, "seconds": time.monotonic() - began}


def cases(options: argparse.Namespace) -> list[tuple[str, str, partial[Problem], float | None]]:
    found = []
    for shape in options.shapes if "roads" in options.sets else []:
        draws = product(options.stops or SIZES[shape], options.maps, options.layouts, options.seeds)
        for stops, *draw in draws:
            name = " ".join(map(str, draw))
            found.append((f"{shape} {stops}", name, partial(road_case, shape, stops, *draw), None))
    for group in sorted(set(options.sets) - {"roads"}):
        for path, value in published(f"tsptw-{group}").items():
            found.append((group, path.name, partial(file_case, path), value))
    return [case for case in found if options.only in case[1]]


def summarise(rows: list[dict]) -> None:
    print(f"\n{'':12} cases  tours  proven  mean gap  worst gap  slowest proof  above/below listed")
    for group, members in groupby(rows, key=lambda row: row["group"]):
        own = list(members)
        tours = [row for row in own if row["cost"] is not None]
        proofs = [row["seconds"] for row in tours if row["status"] == "optimal"]
        gaps = [row["gap"] for row in tours] or [np.nan]
        excess = np.array([row["cost"] - row["listed"] for row in tours if row["listed"] is not None])
        print(
            f"{group:12} {len(own):5} {len(tours):6} {len(proofs):7} {np.mean(gaps):9.2%} {max(gaps):10.2%}"
            f" {max(proofs, default=np.nan):12.1f} s  {(excess > 1e-6).sum()}/{(excess < -1e-6).sum()}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets = ["roads", "dumas", "afg"]
    parser.add_argument("--sets", nargs="+", choices=sets, default=sets)
    parser.add_argument("--shapes", nargs="+", choices=list(SIZES), default=list(SIZES))
    parser.add_argument("--stops", nargs="+", type=int, help="in place of each shape's own sizes")
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[SEED])
    parser.add_argument("--only", default="", help="cases whose name holds this text")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    rows = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for row in pool.map(partial(measure, time_limit=options.time_limit), cases(options)):
            print(
                *(f"{value:.6g}" if isinstance(value, float) else value for value in row.values()), flush=True
            )
            rows.append(row)
    summarise(rows)
    record(f"windows-{'-'.join(options.sets)}", rows)


if __name__ == "__main__":
    main()

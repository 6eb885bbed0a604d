"""How far each named model gets on the 20 Steiner TSP instances of the paper's journal version.

With ``--rounds``, whether SCIP proves the layered, staged and multi-commodity models on real rounds.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

from benchmarks.common import published, record
from benchmarks.licence_fit import real_round
from benchmarks.rounds import MAPS, network
from roadroute.errors import SolverError
from roadroute.instances import read_instance
from roadroute.steiner.compilation import Stopwatch
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.models import MODELS
from roadroute.steiner.run import Run

STEINER_MODELS = ["classical", "mcf", "scf", "scf-basic", "ts2", "ts1"]
ROUNDS = {"stsptw": 25, "stsptw+windows": 25, "stsptw+day": 25, "mcf": 50, "ts2": 50}  # stops


def nodes(path: Path) -> int:
    return int(path.stem.removeprefix("STSP_").split("-")[0])


def trial(model: str, path: Path, optimum: float, limit_s: float, reduce: bool) -> dict:
    problem = read_instance(path).problem
    row = {"model": model, "instance": path.stem, "nodes": nodes(path), "status": "unsolved", "gap": None}
    stopwatch, cpu = Stopwatch(), time.process_time()
    try:
        result = solve_problem(problem, model, Run(limit_s, "scip", reduce))
    except SolverError:
        pass
    else:
        if not result.bound - 1e-3 <= optimum <= result.objective + 1e-3:
            raise AssertionError(f"{model} contradicts the published optimum of {path.name}")
        row |= {"status": result.status, "gap": result.gap, "variables": result.size_after.variables}
    return row | {"seconds": stopwatch.elapsed(), "cpu_s": time.process_time() - cpu}


def climb(model: str, options: argparse.Namespace) -> list[dict]:
    """One model on ever larger instances, until it has missed too many in a row."""
    optima = {path: value for path, value in published("steiner-tsp").items() if "STSP_" in path.name}
    rows, misses = [], 0
    for path in sorted(optima, key=lambda path: (nodes(path), path.name)):
        if nodes(path) > options.nodes or misses == options.give_up:
            break
        row = trial(model, path, optima[path], options.time_limit, not options.no_reduce)
        gap = "-" if row["gap"] is None else f"{row['gap']:.1%}"
        print(f"{model:10} {path.stem:16} {row['status']:9} gap {gap:>6} {row['seconds']:6.1f} s", flush=True)
        rows.append(row)
        misses = 0 if row["status"] == "optimal" else misses + 1
    return rows


def round_trial(case: str, name: str, seed: int, options: argparse.Namespace) -> dict:
    stops = options.stops or ROUNDS[case]
    model, problem = real_round(case, name, stops, seed)
    stopwatch = Stopwatch()
    result = solve_problem(problem, model, Run(options.time_limit, "scip", not options.no_reduce))
    seconds, variables = stopwatch.elapsed(), result.size_after.variables
    reference = solve_problem(problem, "auto", Run(options.time_limit, "scip"))
    if max(result.bound, reference.bound) > min(result.objective, reference.objective) + 1e-3:
        raise AssertionError(f"{case} contradicts auto on {name} with seed {seed}")
    print(
        f"{case:15} {stops:3} stops {name:13} {seed:2} {result.status:9} gap {result.gap:6.1%} "
        f"{variables:9,} variables {seconds:6.1f} s",
        flush=True,
    )
    row = {"model": case, "map": name, "stops": stops, "seed": seed, "status": result.status}
    return row | {"gap": result.gap, "variables": variables, "seconds": seconds}


def rounds(options: argparse.Namespace) -> None:
    for name in MAPS:
        network(name)  # skips the benchmark if a map is absent
    cases = options.rounds or list(ROUNDS)
    trials = list(product(cases, MAPS, range(options.draws), [options]))
    with ProcessPoolExecutor(options.jobs) as pool:
        rows = list(pool.map(round_trial, *zip(*trials, strict=True)))
    print("\nmodel           proven  tried  slowest proof")
    for case in cases:
        own = [row for row in rows if row["model"] == case]
        proofs = [row["seconds"] for row in own if row["status"] == "optimal"]
        print(f"{case:15} {len(proofs):6} {len(own):6} {max(proofs, default=0):12.1f} s")
    record("models-rounds", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=STEINER_MODELS)
    parser.add_argument("--nodes", type=int, default=300, help="the largest instance to try")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--no-reduce", action="store_true", help="the formulations on the graphs as given")
    parser.add_argument("--give-up", type=int, help="drop a model after this many misses in a row")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--rounds", nargs="*", choices=ROUNDS, help="these cases, or all, on the real maps")
    parser.add_argument("--stops", type=int, help="of each round")
    parser.add_argument("--draws", type=int, default=2, help="rounds on each map")
    options = parser.parse_args()
    if options.rounds is not None:
        rounds(options)
        return
    published("steiner-tsp")  # skips the benchmark if the data is absent
    with ProcessPoolExecutor(options.jobs) as pool:
        climbs = list(pool.map(climb, options.models, [options] * len(options.models)))
    print("\nmodel      proven  tried  all proven up to  slowest proof")
    for model, rows in zip(options.models, climbs, strict=True):
        proofs = [row["seconds"] for row in rows if row["status"] == "optimal"]
        missed = min((row["nodes"] for row in rows if row["status"] != "optimal"), default=options.nodes + 1)
        reach = max((row["nodes"] for row in rows if row["nodes"] < missed), default=0)
        print(f"{model:10} {len(proofs):6} {len(rows):6} {reach:11} nodes {max(proofs, default=0):12.1f} s")
    record("models-unreduced" if options.no_reduce else "models", [row for rows in climbs for row in rows])


if __name__ == "__main__":
    main()

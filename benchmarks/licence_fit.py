"""Up to how many random stops each reduced model fits Gurobi's bundled licence. No model is solved."""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from benchmarks.common import record
from benchmarks.rounds import network, road_problem
from roadroute.steiner.legs import TourLegs
from roadroute.steiner.models.staging import reduced
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour import good_tour
from roadroute.steiner.solvers.gurobi import BUNDLED_LIMIT

WINDOW_S = 1800
STOPS = {
    "scf": [50, 100, 150, 200],
    "mcf": [12, 15, 20, 25, 30],
    "ts2": [12, 15, 20, 25, 30],
    "stsptw": [8, 10, 12, 15, 20],
    "stsptw+windows": [3, 4, 5, 6, 8],
}


def with_windows(problem: Problem) -> Problem:
    """Half an hour at each stop, around its time on a good tour."""
    times = TourLegs(problem, problem.graph.time).cost
    customers, clock, here = list(problem.customers), 0.0, 0
    for point in good_tour(times, Run()):
        clock, here = clock + times[here, point], point
        opens = max(0.0, clock - WINDOW_S / 2)
        customers[point - 1] = replace(customers[point - 1], windows=((opens, opens + WINDOW_S),))
    return replace(problem, customers=tuple(customers))


def draw(options: argparse.Namespace, case: str, stops: int, seed: int) -> dict:
    problem = road_problem(options.map, stops, seed=seed, minimize="distance")
    model, _, windows = case.partition("+")
    size = reduced(model, with_windows(problem) if windows else problem, Run(options.time_limit)).model.size
    fits = max(size.variables, size.constraints) <= BUNDLED_LIMIT
    return {"model": case, "stops": stops, "seed": seed, **vars(size), "fits": fits}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", default="porto-alegre")
    parser.add_argument("--models", nargs="+", choices=STOPS, default=list(STOPS))
    parser.add_argument("--stops", nargs="+", type=int)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    network(options.map)  # skips the benchmark if the map is absent
    rows, largest = [], dict.fromkeys(options.models, 0)
    with ProcessPoolExecutor(options.jobs) as pool:
        for case in options.models:
            for stops in options.stops or STOPS[case]:
                draws = list(pool.map(partial(draw, options, case, stops), range(options.draws)))
                fitting = sum(row["fits"] for row in draws)
                median = statistics.median(max(row["variables"], row["constraints"]) for row in draws)
                print(
                    f"{case:15} {stops:4} stops: {fitting}/{len(draws)} fit, median {median:,.0f}", flush=True
                )
                rows += draws
                if fitting < 0.9 * len(draws):
                    break
                largest[case] = stops
    print("\nStops that fit in 9 draws of 10:", ", ".join(f"{case} {n}" for case, n in largest.items()))
    record("licence_fit", rows)


if __name__ == "__main__":
    main()

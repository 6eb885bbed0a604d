"""Up to how many random stops each reduced model fits Gurobi's bundled licence. No model is solved."""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from benchmarks.common import record
from benchmarks.days import SHIFT, ordinary_day
from benchmarks.rounds import MAPS, network, road_problem
from roadroute.steiner.models.staging import reduced
from roadroute.steiner.paths.legs import TourLegs
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour import good_tour
from roadroute.steiner.solvers.gurobi import BUNDLED_LIMIT

WINDOW_S = 1800
STOPS = {
    "scf": [50, 100, 150, 200],
    "mcf": [15, 25, 50],
    "ts2": [15, 25, 50],
    "stsptw": [15, 25, 50],
    "stsptw+windows": [15],
    "stsptw+day": [15],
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


def as_ordinary_day(problem: Problem, name: str, seed: int) -> Problem:
    """The service times, wide windows at every other stop, and shift of the day's benchmark."""
    day, start = ordinary_day(name, len(problem.customers), 1, seed), SHIFT[0]
    customers = tuple(
        replace(
            stop, service=service, windows=() if hours == SHIFT else ((hours[0] - start, hours[1] - start),)
        )
        for stop, service, hours in zip(problem.customers, day.service[1:], day.windows[1:], strict=True)
    )
    return replace(problem, customers=customers, return_by=SHIFT[1] - start)


def real_round(case: str, name: str, stops: int, seed: int) -> tuple[str, Problem]:
    """The model and the problem, by distance, of a case such as ``mcf`` or ``stsptw+day``."""
    problem = road_problem(name, stops, seed=seed, minimize="distance")
    model, _, rules = case.partition("+")
    if rules:
        problem = with_windows(problem) if rules == "windows" else as_ordinary_day(problem, name, seed)
    return model, problem


def draw(options: argparse.Namespace, case: str, stops: int, seed: int) -> dict:
    model = reduced(*real_round(case, options.map, stops, seed), Run(options.time_limit)).model
    size, orders = model.size_as_built(model.build()), model.network.orders
    one_order = orders is not None and bool(orders.places().sum() == stops)
    fits = max(size.variables, size.constraints) <= BUNDLED_LIMIT
    return {"model": case, "stops": stops, "seed": seed, **vars(size), "fits": fits, "one_order": one_order}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", choices=MAPS, default="porto-alegre")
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
                settled = sum(row["one_order"] for row in draws)
                print(
                    f"{case:15} {stops:4} stops: {fitting}/{len(draws)} fit, median {median:,.0f}, "
                    f"{settled} with one order left",
                    flush=True,
                )
                rows += draws
                if fitting < 0.9 * len(draws):
                    break
                largest[case] = stops
    print("\nStops that fit in 9 draws of 10:", ", ".join(f"{case} {n}" for case, n in largest.items()))
    record("licence_fit", rows)


if __name__ == "__main__":
    main()

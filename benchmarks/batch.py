"""`plan_many` on two workers against one, from the call to its return, with the workers' start."""

import argparse
import time

import loky

import roadroute
from benchmarks.common import record, shared
from benchmarks.rounds import draw


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", default="porto-alegre")
    parser.add_argument("--lists", type=int, default=100)
    parser.add_argument("--stops", type=int, default=50)
    options = parser.parse_args()
    streets = roadroute.load_streets(shared(f"osm/{options.map}.osm.pbf"), solver="scip")
    draws = (draw(options.map, options.stops + 1, seed=seed) for seed in range(options.lists))
    lists = [[(lat, lon) for lat, lon in points.tolist()] for points in draws]
    roadroute.plan(streets, lists[0])  # compiles, if this install has not yet

    rows = []
    for workers in (1, 2):
        started = time.perf_counter()
        with loky.ProcessPoolExecutor(workers) as pool:
            plans = roadroute.plan_many(streets, lists, executor=pool)
        proven = sum(getattr(plan, "status", None) == "optimal" for plan in plans)
        rows.append({"workers": workers, "seconds": time.perf_counter() - started, "proven": proven})
        print(rows[-1], flush=True)
    print(f"two workers are {rows[0]['seconds'] / rows[1]['seconds']:.2f} times as fast as one")
    record("batch", rows)


if __name__ == "__main__":
    main()

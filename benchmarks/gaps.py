"""Proofs and gaps on the ordinary days of the `day` benchmark, planned on the streets as a user would."""

import argparse
import itertools
import tempfile
import time
from pathlib import Path

import roadroute
from benchmarks.common import SEED, record, shared
from benchmarks.day import MAPS, Row, clock, write_stops
from benchmarks.days import PER_HOUR, PER_KM, SHIFT, ordinary_day

SIZES = ("30:1", "50:1", "40:4", "80:3", "100:8", "200:10", "1000:40")


def case(name: str, size: str, minimize: str, options: argparse.Namespace) -> Row:
    stops, vans = map(int, size.split(":"))
    streets = roadroute.load_streets(shared(f"osm/{name}.osm.pbf"))
    settings = {"minimize": minimize, "vehicles": vans, "traffic": options.traffic, "solver": "scip"}
    settings |= {"depart": clock(SHIFT[0]), "return_by": clock(SHIFT[1]), "best_effort": minimize == "day"}
    settings |= {"cost_per_km": PER_KM, "cost_per_hour": PER_HOUR} if minimize == "day" else {}
    try:
        day = ordinary_day(name, stops, vans, options.seed)
    except ValueError as fault:
        print(fault)
        return {}
    with tempfile.TemporaryDirectory() as folder:
        write_stops(day, listed := Path(folder, "stops.csv"))
        started = time.perf_counter()
        plan = roadroute.plan(streets, listed, time_limit=options.seconds, **settings)
    row = {"map": name, "size": size, "minimize": minimize, "seconds": time.perf_counter() - started}
    gap = "no bound" if plan.gap is None else f"{plan.gap:.2%}"
    print(
        f"{name:14} {size:8} {minimize:9} {plan.objective:10.1f} {plan.status:9} {gap:>8}  "
        f"{len(plan.routes)} vans, {len(plan.skipped)} left out, {row['seconds']:.1f} s",
        flush=True,
    )
    return row | {"objective": plan.objective, "status": plan.status, "gap": plan.gap}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", default=SIZES, metavar="STOPS:VANS")
    parser.add_argument("--minimize", nargs="+", choices=["distance", "day"], default=["distance", "day"])
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--traffic", choices=["free", "typical"], default="free")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--seconds", type=float, default=60.0)
    options = parser.parse_args()
    draws = itertools.product(options.sizes, options.minimize, options.maps)
    record("gaps", [case(name, size, minimize, options) for size, minimize, name in draws])


if __name__ == "__main__":
    main()

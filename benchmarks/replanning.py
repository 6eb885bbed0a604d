"""How long one late order takes to fit into a day, against planning that day. Both are whole calls."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import roadroute
from benchmarks.common import SEED, record, shared
from benchmarks.day import MAPS, VANS, clock, write_stops
from benchmarks.days import SHIFT, ordinary_day

CASES = {
    "order": {"keep": "order"},
    "vehicles": {"keep": "vehicles"},
    "order at 10:30": {"keep": "order", "now": "10:30"},
    "vehicles at 10:30": {"keep": "vehicles", "now": "10:30"},
}


def measure(name: str, stops: int, seed: int, seconds: float) -> list[dict[str, Any]]:
    options = {"vehicles": VANS[stops], "depart": clock(SHIFT[0]), "return_by": clock(SHIFT[1])}
    options |= {"time_limit": seconds, "solver": "scip"}

    def timed(listed: Path, **more: Any) -> tuple[roadroute.Plan, float]:
        started = time.perf_counter()
        plan = roadroute.plan_day(shared(f"osm/{name}.osm.pbf"), listed, **options, **more)
        return plan, time.perf_counter() - started

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        morning, later, saved = (Path(folder, file) for file in ("morning.csv", "later.csv", "morning.json"))
        write_stops(ordinary_day(name, stops, VANS[stops], seed), later)
        morning.write_text("".join(later.read_text().splitlines(keepends=True)[:-1]))
        old, planning_s = timed(morning, out=saved)
        for case, flags in CASES.items():
            new, took_s = timed(later, from_=saved, **flags)
            rows.append(
                {"map": name, "stops": stops, "case": case, "planning_s": planning_s, "seconds": took_s}
                | {"added_cost": new.objective - old.objective, "skipped": len(new.skipped)}
            )
            print(
                f"{name:14}{case:18}{took_s:5.1f} s of {planning_s:5.1f} s ({took_s / planning_s:.1%}), "
                f"cost {rows[-1]['added_cost']:+.2f}, {len(new.skipped)} left out, {new.status}",
                *(warning for warning in new.warnings if warning not in old.warnings),
                flush=True,
            )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--stops", type=int, choices=VANS, default=200)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--seconds", type=float, default=60.0)
    options = parser.parse_args()
    rows = [
        row for name in options.maps for row in measure(name, options.stops, options.seed, options.seconds)
    ]
    record("replanning", rows)


if __name__ == "__main__":
    main()

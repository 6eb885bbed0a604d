"""Whether the time limit holds, and `check` stays quick, on seeded mixes of all the rules."""

import argparse
import contextlib
import csv
import gc
import itertools
import random
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import roadroute
from benchmarks.common import SEED, record, shared
from benchmarks.rounds import draw
from roadroute.errors import InputError, RoadrouteError
from roadroute.planning import pipeline

MAPS = ("liechtenstein", "baltimore", "sao-paulo")
VANS = {12: (1, 1, 2, 3), 100: (1, 4, 8, 12), 300: (2, 10, 20, 30)}
MOST_OVER_S, MOST_CHECK_S = 1.0, 2.0
Rows = list[dict[str, object]]


def mix(name: str, stops: int, seed: int, number: int) -> tuple[Rows, Rows, dict[str, object]]:
    """The stops, the vehicles and the settings. The first mix has every rule, and the others about half."""
    rng = random.Random(f"{seed} {name} {stops} {number}")

    def has(chance: float = 0.5) -> bool:
        return number == 0 or rng.random() < chance

    places = draw(name, stops + 1, seed=seed + number).tolist()
    rows: Rows = [{"name": f"S{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(places)]
    count = VANS[stops][-1] if number == 0 else rng.choice(VANS[stops])
    vans: Rows = [{"name": f"Van {n}"} for n in range(1, count + 1)]

    def window(many: int) -> str:
        hours = sorted(rng.sample(range(8, 18), many))
        return "; ".join(f"{hour:02}:00-{hour:02}:{rng.choice((30, 45))}" for hour in hours)

    def column(table: Rows, header: str, share: float, value) -> None:
        for row in table:
            row[header] = value() if rng.random() < share else ""

    own, many, loads = rows[1:], rng.choice((1, 2, 2, 3)), has()
    column(own, "service", 1, lambda: rng.choice((2, 5, 15) if stops == 12 else (1, 2, 4)))
    stop_rules = {
        "window": (has(0.8), rng.choice((0.5, 1)), lambda: window(many)),
        "kg": (loads, 1, lambda: rng.randint(5, 40)),
        "m3": (loads and has(), 1, lambda: rng.randint(1, 9) / 10),
        "collect": (loads and has(0.3), 0.2, lambda: f"{rng.randint(5, 30)}kg"),
        "priority": (has(0.3), 0.3, lambda: rng.choice(("high", "low"))),
        "needs": (has(0.3), 0.2, lambda: "cold"),
        "ready": (has(0.3), 0.3, lambda: f"{rng.randint(8, 11):02}:30"),
        "prize": (has(0.2), 0.2, lambda: rng.randint(5, 50)),
    }
    for header, (wanted, share, value) in stop_rules.items():
        if wanted:
            column(own, header, share, value)
    pairs = iter(zip(own[::2], own[1::2], strict=False))
    for header in (header for header in ("deliver_to", "after", "group") if has(0.25)):
        for one, other in itertools.islice(pairs, stops // 12):
            one[header], one["prize"], other["prize"] = other["name"], "", ""
            other.update({"group": other["name"]} if header == "group" else {})

    room = 25 * stops // count
    van_rules = {
        "shift": (has(), 1, lambda: rng.choice(("07:00-15:00", "08:00-18:00", "09:30-19:00", "22:00-10:00"))),
        "capacity": (
            loads,
            1,
            lambda: f"{rng.randint(room // 2 + 40, 2 * room)}kg" + ", 9m3" * ("m3" in own[0]),
        ),
        "skills": ("needs" in own[0], 0.6, lambda: "cold"),
        "cost_per_km": (has(), 1, lambda: rng.randint(20, 60) / 100),
        "cost_per_hour": (has(), 1, lambda: rng.randint(18, 40)),
        "fixed_cost": (has(0.3), 1, lambda: rng.randint(0, 50)),
        "mode": (has(0.3), 1, lambda: rng.choice(("drive", "drive", "truck", "bike"))),
    }
    for header, (wanted, share, value) in van_rules.items():
        if wanted:
            column(vans, header, share, value)

    breaks = [rule for rule in ("30min 12:00-13:30", "45min after 4.5h", "10min after 1h") if has()]
    settings = {
        "breaks": (breaks, breaks),
        "late_cost": (has(), rng.choice((0.05, 0.2, 2))),
        "max_distance": (has(), "200km"),
        "max_duty": (has(0.3), "9h"),
        "max_stops": (has(0.3), 2 * stops // count),
        "reload": (loads and has(), 10),
        "setup": (has(0.3), 2),
        "balance": (has(0.3), rng.choice(("hours", "stops"))),
        "depart_by": (has(0.2), "10:00"),
        "end": (number and has(0.2), "anywhere"),
        "best_effort": (number and has(0.15), False),
        "traffic": (number and has(), "free"),
        "minimize": (number and has(0.25), rng.choice(("distance", "time"))),
    }
    return rows, vans, {name: value for name, (wanted, value) in settings.items() if wanted}


def written(rows: Rows, path: Path) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(header for row in rows for header in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def case(name: str, stops: int, number: int, options: argparse.Namespace, folder: Path) -> dict[str, object]:
    rows, vans, settings = mix(name, stops, options.seed, number)
    listed = written(rows, folder / "stops.csv")
    settings |= {"vehicles": written(vans, folder / "vans.csv"), "solver": "scip"}
    streets, seconds, solve = roadroute.load_streets(shared(f"osm/{name}.osm.pbf")), {}, pipeline.solve
    for mode in {van.get("mode", "drive") for van in vans}:
        roadroute.matrix(
            streets, [(row["lat"], row["lon"]) for row in rows[:2]], mode=mode, max_snap_m=10_000
        )

    def timed(phase: str, function, *arguments, **keywords):
        started = time.perf_counter()
        try:
            return function(*arguments, **keywords)
        finally:
            seconds[phase] = seconds.get(phase, 0.0) + time.perf_counter() - started

    plan = None
    with mock.patch.object(pipeline, "solve", lambda *arguments: timed("search", solve, *arguments)):
        try:
            plan = timed("plan", roadroute.plan_day, streets, listed, time_limit=options.seconds, **settings)
        except RoadrouteError as error:  # as when every stop must be served
            print(str(error).splitlines()[0])
    if plan and plan.routes:
        plan.save(saved := folder / "plan.json")
        runs = []
        for _ in range(3):  # each does the same work, so the quickest is the one least disturbed
            checked = timed("check", roadroute.check, streets, saved)
            runs.append(seconds.pop("check"))
        seconds["check"] = min(runs)
        if abs(checked.objective - plan.objective) > 1e-6 * abs(plan.objective):
            print(f"our own plan checks at {checked.objective:.2f}, and not {plan.objective:.2f}")
        if checked.violations:
            print(f"our own plan breaks a rule: {checked.violations[0]}")
    # The list is in no order, so its legs cross the map and break most rules. Each is given up in turn.
    dealt = [row | {"vehicle": vans[n % len(vans)]["name"] if n else ""} for n, row in enumerate(rows)]
    day = {"minimize": "day", "traffic": "typical", "best_effort": True}
    with contextlib.suppress(InputError):  # a lone bike's depot may be cut off
        timed(
            "check_listed", roadroute.check, streets, written(dealt, folder / "dealt.csv"), **(day | settings)
        )
    row = {"map": name, "stops": stops, "mix": number, "vans": len(vans)}
    print(
        f"{name:14} {stops:4} {number:3} {len(vans):3} vans  "
        + "  ".join(f"{phase} {value:5.2f}" for phase, value in seconds.items())
        + (f"  {len(plan.skipped):3} left out, {plan.objective:.2f}" if plan else ""),
        flush=True,
    )
    return row | seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", nargs="+", type=int, choices=VANS, default=list(VANS))
    parser.add_argument("--mixes", nargs="+", type=int, default=range(20), help="their numbers")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--seconds", type=float, default=2.0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print("to load the compiled code:")
        case(MAPS[0], 100, 0, options, Path(folder))
        print()
        gc.freeze()  # the compiler's objects, which the process of a check never has to sweep
        draws = itertools.product(options.stops, options.mixes)
        rows = [case(MAPS[n % len(MAPS)], stops, n, options, Path(folder)) for stops, n in draws]
    record("deadlines", rows)
    holds = True
    for stops in options.stops:
        own = [row for row in rows if row["stops"] == stops]
        over, whole = (
            max(row.get(phase, 0.0) for row in own) - options.seconds for phase in ("search", "plan")
        )
        check, listed = (max(row.get(phase, 0.0) for row in own) for phase in ("check", "check_listed"))
        print(
            f"{stops} stops, at worst: search {over:+.2f} s, whole call {whole:+.2f} s, "
            f"check {check:.2f} s, and {listed:.2f} s in the order of the list"
        )
        holds &= over <= MOST_OVER_S and check < MOST_CHECK_S
    sys.exit(not holds)


if __name__ == "__main__":
    main()

"""roadroute beside pyvroom at level 5, on seeded requests that between them use every key.

check: VROOM's own plan passes our -c at VROOM's own cost, and passes the solver's checker. Nothing is timed.
solve: given the same time, whose answer is better: by priority, tasks, cost and vehicles, in that order.

    python -m benchmarks.vroom_parity check
    python -m benchmarks.vroom_parity solve
"""

import argparse
import json
import tempfile
from collections import Counter
from datetime import timedelta
from pathlib import Path
from statistics import mean

import vroom

import roadroute
from benchmarks.common import SEED, record
from benchmarks.vroom_requests import make_request, with_steps
from roadroute.settings import Settings
from roadroute.vroom.formulate import formulate
from roadroute.vroom.request import read_request
from roadroute.vroom.solving import audit_steps
from roadroute.vroom.travel import Travel


def by_vroom(request: dict, limit: float | None = None, level: int = 5) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "request.json")
        path.write_text(json.dumps(request))
        problem = vroom.Input.from_json(path)
        solution = problem.solve(level, nb_threads=2, timeout=limit and timedelta(seconds=limit))
        # pyvroom reports distances only if it is told that there are some.
        solution._distances = any("distances" in own for own in request.get("matrices", {}).values())
        return solution.to_dict()


def faults_of_check(request: dict, theirs: dict) -> list[str]:
    """How our view of VROOM's plan differs from its own."""
    planned = with_steps(request, theirs)
    ours = roadroute.solve_vroom(planned, check=True)["summary"]
    totals = (theirs["summary"].keys() | ours.keys()) - {"computing_times", "bound", "gap"}
    faults = [
        f"{key} {ours.get(key)}, not {theirs['summary'].get(key)}"
        for key in sorted(totals)
        if ours.get(key) != theirs["summary"].get(key)
    ]
    try:
        read = read_request(planned)
        audited = audit_steps(read, formulate(read, Travel(read, None, Settings(), False)).problem)
        faults += [broken.fault for broken in audited.violations]
        bound = roadroute.solve_vroom(with_steps(request, theirs, timed=True), check=True)
        faults += map(str, bound["summary"]["violations"])
    except roadroute.InputError as error:
        faults.append(str(error))
    return faults


def rank(answer: dict) -> tuple[int, ...]:
    """Less is better."""
    summary = answer["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"], summary["routes"]


def check(seed: int, numbers: range) -> None:
    passed = 0
    for number in numbers:
        request = make_request(seed, number)
        if faults := faults_of_check(request, by_vroom(request, level=1)):
            print(f"request {number}: {'; '.join(faults)}")
        passed += not faults
    print(f"VROOM's plan passes, with all of VROOM's totals, on {passed} of {len(numbers)} requests")


def solve(seed: int, numbers: range, limit: float) -> None:
    for number in range(3):  # loads the compiled search
        roadroute.solve_vroom(make_request(0, number, 30), time_limit=limit)
    rows = []
    for number in numbers:
        request = make_request(seed, number)
        theirs, ours = rank(by_vroom(request, limit)), rank(roadroute.solve_vroom(request, time_limit=limit))
        rows.append({"request": number, "ours": ours, "vroom": theirs})
        if ours > theirs:
            print(f"request {number}: {ours}, and VROOM {theirs}", flush=True)
    record("vroom_parity", rows)
    pairs = [(row["ours"], row["vroom"]) for row in rows]
    verdicts = Counter("better" if a < b else "equal" if a == b else "worse" for a, b in pairs)
    print(", ".join(f"{word} on {verdicts[word]}" for word in ("better", "equal", "worse")))
    print(f"priority served: {mean(b[0] - a[0] for a, b in pairs):+.2f} a request")
    print(f"tasks served: {mean(b[1] - a[1] for a, b in pairs):+.2f} a request")
    if ratios := [a[2] / b[2] - 1 for a, b in pairs if a[:2] == b[:2] and b[2]]:
        print(f"cost, on the {len(ratios)} where both serve as much: {mean(ratios):+.2%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("half", choices=["check", "solve"])
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--limit", type=float, default=1.0, help="seconds for each tool and request")
    flags = parser.parse_args()
    if flags.half == "check":
        check(flags.seed, range(flags.count))
    else:
        solve(flags.seed, range(flags.count), flags.limit)


if __name__ == "__main__":
    main()

"""How long the command and the app take to refuse what is past each limit, in 2 GB of address space.

python -m benchmarks.refusals
python -m benchmarks.refusals --only breaks
python -m benchmarks.refusals --at-limits    # with no cap: those just within are answered (needs 8 GB)
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import requests

from benchmarks.common import SEED, record
from benchmarks.vroom_requests import make_request

CAP_BYTES, MOST_S = 2 * 10**9, 2.0
COMMAND = [sys.executable, "-m", "roadroute"]
MATRICES = make_request(SEED, 0, 10)["matrices"]


def plain(tasks: int = 1, vehicles: int = 1, job: dict | None = None, **vehicle: object) -> dict:
    """Its tasks share ten places, so that its matrix stays small."""
    return {
        "vehicles": [{"id": n, "start_index": 0, "end_index": 0, **vehicle} for n in range(vehicles)],
        "jobs": [{"id": n, "location_index": 1 + n % 10, **(job or {})} for n in range(tasks)],
        "matrices": MATRICES,
    }


def windows(count: int) -> dict:
    return {"time_windows": [[1000 * n, 1000 * n + 500] for n in range(count)]}


def breaks(count: int) -> list[dict]:
    return [{"id": n, "service": 60 + n} for n in range(count)]


def with_varied(request: dict, key: str, value: Callable[[int], object]) -> dict:
    return request | {"vehicles": [v | {key: value(v["id"])} for v in request["vehicles"]]}


def with_profiles(request: dict, count: int) -> dict:
    return request | {"matrices": {f"p{n}" if n else "car": request["matrices"]["car"] for n in range(count)}}


def scattered(tasks: int, vehicles: int) -> dict:
    """Every task and vehicle has a position of its own. It needs a map."""
    spots = iter((np.random.default_rng(SEED).random((tasks + vehicles, 2)) / 100 + (24.94, 60.165)).tolist())
    return {
        "vehicles": [{"id": n, "start": next(spots)} for n in range(vehicles)],
        "jobs": [{"id": n, "location": next(spots)} for n in range(tasks)],
    }


def shipments(count: int) -> dict:
    ends = plain(count)["jobs"]
    return plain(0, 50) | {"shipments": [{"pickup": end, "delivery": end} for end in ends]}


def stepped(tasks: int, count: int) -> dict:
    steps = [{"type": "job", "id": n} for n in range(tasks)]
    return plain(tasks, job=windows(count), steps=steps) | {"options": {"c": True}}


def with_steps(more: int) -> dict:
    def steps(id_: int) -> list[dict]:
        own = [
            {"type": kind, "id": 5 * id_ * (kind == "job") + n} for kind in ("job", "break") for n in range(5)
        ]
        return [{"type": "start"}, *own, *[{"type": "end"}] * (1 + 4 * more)]

    return with_varied(plain(5000, 1000, breaks=breaks(5)), "steps", steps) | {"options": {"c": True}}


def with_matrix(request: dict, rows: int, columns: int, entry: int) -> dict:
    return request | {"matrices": {"car": {"durations": [[entry] * columns] * rows}}}


def nested(depth: int) -> str:
    return "[" * depth + "]" * depth


def with_note(note: str) -> str:
    return f'{json.dumps(plain())[:-1]}, "note": {note}}}'


# By the words of its refusal: a request that is at the limit with 0, and past it with 1.
REQUESTS: dict[str, Callable[[int], dict | str]] = {
    "50 MB": lambda more: json.dumps(plain()).ljust(50_000_000 + more),
    "100 levels": lambda more: with_note(nested(99 + more)),
    "300,000 lists and objects": lambda more: with_note(json.dumps([[]] * (299_900 + 100 * more))),
    "1,000,000 values": lambda more: with_note(json.dumps([0] * (999_900 + 100 * more))),
    "5,000 tasks": lambda more: plain(5000 + more, 50),
    "5,000 tasks (a shipment is two)": lambda more: shipments(2500 + more),
    "2,000 vehicles": lambda more: plain(100, 2000 + more),
    "6,000 locations": lambda more: scattered(5000, 1000 + more),
    "6,000 rows or columns": lambda more: with_matrix(plain(), *(1, 6001) if more else (4990, 4990), 1),
    "200 profiles": lambda more: with_profiles(plain(), 200 + more),
    "100 time windows for one": lambda more: plain(job=windows(100 + more)),
    "50,000 time windows": lambda more: plain(500 + more, 20, windows(100)),
    "50 breaks for one": lambda more: plain(30, breaks=breaks(50 + more)),
    "5,000 breaks": lambda more: plain(100, 1000 + more, breaks=breaks(5)),
    "15,000 steps": with_steps,
    "10,000 skills for one": lambda more: plain(skills=list(range(10_000 + more))),
    "250,000 skills": lambda more: plain(100, 250 + more, skills=list(range(1000))),
    "100 load units": lambda more: plain(30, 5, {"delivery": [1] * 100}, capacity=[9] * (100 + more)),
    "vehicles x tasks x load units": lambda more: plain(1000, 200 + more, capacity=[9] * 50),
    "profiles x locations": lambda more: with_varied(scattered(5000, 5 + more), "profile", "p{}".format),
    "kinds of vehicle": lambda more: with_varied(
        plain(100, 176 + more), "speed_factor", lambda n: 1 + n / 999
    ),
    "(steps + their time windows)": lambda more: stepped(5000, 1 + more),
}
FAR_PAST: dict[str, Callable[[], dict | str]] = {
    "30,000 jobs": lambda: plain(30_000),
    "100,000 vehicles": lambda: plain(1, 100_000),
    "nested 600 deep": lambda: with_note(nested(600)),
    "48 MB of nesting": lambda: with_note(nested(24_000_000)),
    "48 MB of empty lists": lambda: with_note(f"[{'[],' * 16_000_000}0]"),
    "48 MB of keys": lambda: with_note(f"""{{{'"a":0,' * 8_000_000}"a":0}}"""),
    "5,001 jobs and a matrix of 48 MB": lambda: with_matrix(plain(5001), 3100, 3100, 1234),
}
SETTINGS = {
    "200 kB": "#" * 200_001,
    "100 levels": f"title: {nested(600)}",
    "10,000 names and values": "\n".join(
        ["a0: &a0 [x]", *(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12))]
    ),
    "200,000 characters": f"title: &long {'x' * 10_000}\nbreaks: [{', '.join(['*long'] * 1000)}]",
}
_NEED_A_MAP = "6,000 locations", "profiles x locations"


def text_of(request: dict | str) -> str:
    return request if isinstance(request, str) else json.dumps(request, separators=(",", ":"))


def flags_of(request: dict | str) -> list[str]:
    return ["-c"] * (isinstance(request, dict) and "options" in request)


def capped() -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def by_command(*words: str, cap: bool = True) -> tuple[float, int, str]:
    """Seconds, the exit code, and all that it wrote."""
    started = time.perf_counter()
    done = subprocess.run(
        [*COMMAND, *words], capture_output=True, text=True, preexec_fn=capped if cap else None
    )
    return time.perf_counter() - started, done.returncode, done.stdout + done.stderr


@contextmanager
def app() -> Iterator[Callable[[str], tuple[float, int, str]]]:
    command = [*COMMAND, "app", "--port", "0", "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=capped) as server:
        url, session = re.search(r"http\S+", server.stdout.readline())[0], requests.Session()
        session.trust_env = False

        def post(text: str) -> tuple[float, int, str]:
            body, started = text.encode(), time.perf_counter()
            answer = session.post(f"{url}vroom", data=body)
            return time.perf_counter() - started, answer.json()["code"], answer.text

        try:
            session.get(url)
            yield post
        finally:
            server.terminate()


def refusals(folder: Path, only: str) -> Iterator[tuple[str, list[tuple[float, int, str]]]]:
    path, makers = folder / "input", {name: lambda make=make: make(1) for name, make in REQUESTS.items()}
    with app() as post:
        for name, make in (makers | FAR_PAST).items():
            if only in name:
                path.write_text(text := text_of(request := make()))
                yield name, [by_command("vroom", "-i", str(path), *flags_of(request)), post(text)]
    for name, text in SETTINGS.items():
        if only in (name := f"settings: {name}"):
            path.write_text(text)
            commands = ["demo"], ["app", "--port", "0", "--no-open"]
            yield name, [by_command(*words, "--config", str(path)) for words in commands]


def at_limits(folder: Path, only: str) -> None:
    path = folder / "input"
    for name, make in REQUESTS.items():
        if only in name and name not in _NEED_A_MAP:
            path.write_text(text_of(request := make(0)))
            seconds, _, text = by_command("vroom", "-i", str(path), "-l", "5", *flags_of(request), cap=False)
            answer = json.loads(text)
            outcome = answer.get("error") or f"{answer['summary']['unassigned']} unassigned"
            print(f"{name:36} {seconds:6.1f} s  {outcome}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", help="the cases whose names hold this")
    parser.add_argument("--at-limits", action="store_true")
    flags, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROADROUTE_DATA_DIR"] = folder
        if flags.at_limits:
            return at_limits(Path(folder), flags.only)
        print(f"{'past the limit':36} command      app")
        for name, runs in refusals(Path(folder), flags.only):
            refused = all(code == 2 and "the limit of" in text for _, code, text in runs)
            rows.append({"case": name, "command_s": runs[0][0], "app_s": runs[1][0], "refused": refused})
            print(f"{name:36} {runs[0][0]:5.2f} s  {runs[1][0]:5.2f} s{'' if refused else '  NOT REFUSED'}")
    record("refusals", rows)
    quick = [row["refused"] and max(row["command_s"], row["app_s"]) <= MOST_S for row in rows]
    print(f"{sum(quick)} of {len(rows)} are refused within {MOST_S:g} s by both")
    sys.exit(not all(quick))


if __name__ == "__main__":
    main()

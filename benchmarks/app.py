"""How long the app's server takes to answer a drag, and the size of the saved page."""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

import requests

from benchmarks.common import SEED, record, shared
from benchmarks.day import VANS, clock
from benchmarks.days import SERVICE_MIN, SHIFT, WINDOWS
from benchmarks.rounds import draw
from roadroute.settings import Settings

MOST_DRAG_S = Settings().time_limit / 100
MOST_PAGE_MB = 5


def stop_list(name: str, stops: int, seed: int) -> str:
    """Every other stop has a window."""
    rng, rows = random.Random(seed), ["name,lat,lon,service,window"]
    for number, (lat, lon) in enumerate(draw(name, stops + 1, seed=seed)):
        window = "-".join(map(clock, rng.choice(WINDOWS))) if number % 2 else ""
        rows.append(f"Stop {number},{lat},{lon},{rng.randint(*SERVICE_MIN) if number else 0},{window}")
    return "\n".join(rows)


def measure(url: str, options: argparse.Namespace) -> dict[str, Any]:
    session = requests.Session()
    session.trust_env = False
    day = session.post(f"{url}api/days").json()
    url += f"api/days/{day['id']}"

    def post(path: str, **given: Any) -> bytes:
        answer = session.post(f"{url}/{path}", params={"revision": day["revision"]}, **given)
        if not answer.ok:
            raise RuntimeError(answer.text)
        day.update(json.loads(answer.content))
        return answer.content

    def change(path: str, **body: Any) -> bytes:
        return post(path, json={"revision": day["revision"], **body})

    post("stops", data=stop_list(options.map, options.stops, options.seed))
    shift = {"depart": clock(SHIFT[0]), "return_by": clock(SHIFT[1])}
    change("rules", rules={"vehicles": VANS[options.stops], "time_limit": options.seconds, **shift})
    change("solve")
    while (progress := session.get(f"{url}/progress").json())["running"]:
        time.sleep(0.2)
    if progress["error"]:
        raise RuntimeError(progress["error"])
    started = time.perf_counter()
    day.update(session.get(url).json())
    showing_s = time.perf_counter() - started
    page = session.get(f"{url}/downloads/map")
    page.raise_for_status()

    rng, drags_s, answer = random.Random(options.seed), [], b""
    for _ in range(options.drags):  # any stop to any place, so most break a rule, which is the slower case
        route = rng.choice(day["plan"]["routes"])
        stop, position = rng.randint(2, options.stops + 1), rng.randint(0, len(route["visits"]))
        started = time.perf_counter()
        answer = change("move", stop=stop, vehicle=route["vehicle"], position=position)
        drags_s.append(time.perf_counter() - started)
    sizes = {"answer_kb": len(answer) / 1e3, "page_mb": len(page.content) / 1e6}
    return vars(options) | sizes | {"showing_s": showing_s, "drags_s": drags_s}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", default="porto")
    parser.add_argument("--stops", type=int, choices=VANS, default=200)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--seconds", type=float, default=4.0)
    parser.add_argument("--drags", type=int, default=20)
    options = parser.parse_args()
    command = [sys.executable, "-m", "roadroute", "app", str(shared(f"osm/{options.map}.osm.pbf"))]
    command += ["--port", "0", "--no-open", "--offline"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"ROADROUTE_DATA_DIR": folder}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
            try:
                row = measure(re.findall(r"http\S+", server.stdout.readline())[0], options)
            finally:
                server.terminate()
    record("app", [row])
    median_s, worst_s = statistics.median(row["drags_s"]), max(row["drags_s"])
    print(f"first showing the plan: {row['showing_s']:.1f} s")
    print(f"a drag: median {median_s:.2f} s, worst {worst_s:.2f} s, {row['answer_kb']:.0f} kB")
    print(f"the saved page: {row['page_mb']:.2f} MB")
    print(f"targets: a drag under {MOST_DRAG_S:g} s, and the page under {MOST_PAGE_MB} MB")


if __name__ == "__main__":
    main()

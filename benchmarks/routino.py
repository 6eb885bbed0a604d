"""Compare the lengths of shortest drives with those of Routino, an independent router.

Routino is given no preference among roads. Its lengths are measured on the nodes it returns, because its own
figure rounds each step down to a metre. A leg that differs by over 2% is explained by replaying the shorter
route against the raw tags if it is Routino's, or by asking Routino to follow it if it is ours.
"""

import argparse
import itertools
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.spatial import KDTree

from benchmarks.common import record, shared
from benchmarks.legality import MAPS, route
from benchmarks.legality_check import Point, RawMap, Step
from roadroute.geo.sphere import distance_m
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.streets.network import build_network

ROADS = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "service",
    "ferry",
]
PROPERTIES = ["paved", "multilane", "bridge", "tunnel", "footroute", "bicycleroute"]
NEUTRAL = [*(f"--highway-{kind}=100" for kind in ROADS), *(f"--property-{name}=50" for name in PROPERTIES)]
TOLERANCE = 0.02
ROUNDING_DEGREES = 3e-6


class Routino:
    def __init__(self, raw: RawMap, path: str, folder: str) -> None:
        self.raw, self.folder = raw, folder
        subprocess.run(
            ["planetsplitter", f"--dir={folder}", "--prune-none", path], check=True, capture_output=True
        )
        self.nodes = list(raw.leaving)
        self.tree = KDTree([raw.points[node] for node in self.nodes])

    def route(self, start: Point, end: Point) -> list[Point] | None:
        """Its shortest route, as the map's own nodes. None unless it joins exactly these two."""
        ends = [f"--lon1={start[0]}", f"--lat1={start[1]}", f"--lon2={end[0]}", f"--lat2={end[1]}"]
        options = ["--profile=motorcar", "--shortest", "--exact-nodes-only", *NEUTRAL, *ends]
        output = ["--quiet", "--output-text-all", "--output-stdout"]
        reply = subprocess.run(
            ["routino-router", f"--dir={self.folder}", *options, *output], capture_output=True
        )
        rows = [row.split() for row in reply.stdout.splitlines() if row.strip() and not row.startswith(b"#")]
        if reply.returncode or not rows:
            return None
        line = self.nodes_along([(float(row[1]), float(row[0])) for row in rows])
        return line if line and (line[0], line[-1]) == (start, end) else None

    def nodes_along(self, rounded: list[Point]) -> list[Point]:
        """Routino rounds positions, and stacked streets have nodes close together, so they must link up."""
        paths: dict[int, list[Point]] = {}
        for index, near in enumerate(self.tree.query_ball_point(rounded, ROUNDING_DEGREES)):
            before = {step.head: path for node, path in paths.items() for step in self.raw.leaving[node]}
            nodes = [self.nodes[i] for i in near if index == 0 or self.nodes[i] in before]
            paths = {node: [*before.get(node, []), self.raw.points[node]] for node in nodes}
        return next(iter(paths.values()), [])


def length_m(line: Sequence[Point]) -> float:
    lon, lat = np.array(line).T
    return float(distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum())


def why_theirs_is_shorter(raw: RawMap, line: list[Point], services_through: bool) -> str:
    ends = [line[0], line[-1]]
    steps = raw.steps(line, ends)[0]
    kinds = {fault.partition(":")[0] for fault in raw.faults(line, ends, services_through)}
    if broken := sorted(kind for kind in kinds if "local" not in kind):
        return f"Routino's route breaks a rule: {', '.join(broken)}"
    if any(raw.is_local(step, services_through) for step in steps):
        return "Routino drives through a service road or another local street"
    if {steps[0].tail, steps[-1].head} & {sign.via_node for signs in raw.signs.values() for sign in signs}:
        return "a stop is exactly at a junction with a turn restriction"
    return "unexplained: Routino's route is shorter, and legal"


def why_ours_is_shorter(raw: RawMap, routino: Routino, line: list[Point]) -> str:
    steps = raw.steps(line, [line[0], line[-1]])[0]
    if any(a.tail == b.head for a, b in itertools.pairwise(steps)):
        return "ours turns round at a dead end"
    for way, run in itertools.groupby(steps, key=lambda step: step.way):
        if not follows(raw, routino, list(run)):
            tags = raw.way_tags[way]
            cause = raw.permission(tags)[1] or tags.get("highway")
            return f"Routino will not use a road that ours does: {cause}"
    return "unexplained: ours is shorter, on roads that Routino accepts"


def follows(raw: RawMap, routino: Routino, steps: list[Step]) -> bool:
    ours = [raw.points[steps[0].tail], *(raw.points[step.head] for step in steps)]
    theirs = routino.route(ours[0], ours[-1])
    return theirs is not None and length_m(theirs) <= (1 + TOLERANCE) * length_m(ours) + 1


def compare(name: str, service_roads: str, legs: int, seed: int) -> dict[str, object]:
    path, settings = shared(f"osm/{MAPS[name]}"), RoadSettings(service_roads=service_roads)
    raw, network = RawMap(path), build_network(read_extract(path), settings)
    junctions, rng = network.junctions()[:, ::-1], np.random.default_rng(seed)
    agreed, unrouted, outliers = 0, 0, []
    with tempfile.TemporaryDirectory() as folder:
        routino = Routino(raw, str(path), folder)
        while agreed + len(outliers) < legs:
            ends = list(map(tuple, rng.choice(junctions, 2, replace=False).tolist()))
            if (theirs := routino.route(*ends)) is None:
                unrouted += 1
                continue
            ours, _, our_m = route(network, ends, settings)
            ratio = our_m / length_m(theirs)
            if abs(ratio - 1) <= TOLERANCE:
                agreed += 1
            elif ratio > 1:
                outliers.append((why_theirs_is_shorter(raw, theirs, service_roads == "through"), ratio, ends))
            else:
                outliers.append((why_ours_is_shorter(raw, routino, ours), ratio, ends))
    kinds = [f"{count:3} {kind}" for kind, count in Counter(kind for kind, _, _ in outliers).most_common()]
    summary = f"{agreed} of {legs} within 2%; Routino had no route for {unrouted} more"
    print(f"{name:8}service_roads={service_roads:8}{summary}", *kinds, sep="\n    ", flush=True)
    return {
        "map": name,
        "service_roads": service_roads,
        "agreed": agreed,
        "unrouted": unrouted,
        "outliers": outliers,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=list(MAPS))
    parser.add_argument(
        "--service-roads", nargs="+", choices=["stops", "through"], default=["stops", "through"]
    )
    parser.add_argument("--legs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    if not shutil.which("routino-router"):
        print("skipped: needs Routino (the Debian package routino)")
        return
    with ProcessPoolExecutor(options.jobs) as pool:
        cases = itertools.product(options.maps, options.service_roads)
        runs = [pool.submit(compare, *case, options.legs, options.seed) for case in cases]
        rows = [run.result() for run in runs]
    record("routino", rows)
    print(f"{sum(row['agreed'] for row in rows) / (len(rows) * options.legs):.1%} of all legs within 2%")


if __name__ == "__main__":
    main()

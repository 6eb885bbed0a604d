"""Replay random legs against the raw tags and relations. Exits 1 on a violation.

Legs are joined into rounds, so that what happens at a stop is replayed too. Rounds take turns at being
shortest and quickest, and every other pair keeps to the kerb. Random legs meet few signs, so further legs are
aimed through each turn restriction of the map.
"""

import argparse
import itertools
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.common import record, shared
from benchmarks.legality_check import Point, RawMap
from roadroute.geo.location import Location
from roadroute.geo.trace import Stretch
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.steiner.paths.legs import Legs
from roadroute.streets.network import Network, build_network
from roadroute.streets.roads import attach

MAPS = {"moscow": "moscow.osm.gz", "monaco": "monaco.osm.pbf", "porto": "porto.osm.pbf"}
STOPS_PER_ROUND = 10


def stretches_through(
    network: Network, points: Sequence[Point], settings: RoadSettings, quickest: bool = False
) -> tuple[Sequence[Stretch], list[Point]]:
    """The way through the points in order, and the stops on it."""
    roads = attach(network, [Location(lat, lon) for lon, lat in points], list(map(str, points)), settings)
    legs = Legs(roads.graph(0, 1) if quickest else roads.graph(1, 0), roads.nodes)
    arcs = np.concatenate(legs.paths(list(itertools.pairwise(range(len(points))))))
    return roads.trace(arcs), [(snap.lon, snap.lat) for snap in roads.snaps]


def route(
    network: Network, points: Sequence[Point], settings: RoadSettings, quickest: bool = False
) -> tuple[list[Point], list[Point], float]:
    """The line through the points in order, the stops on it, and its length in metres."""
    stretches, stops = stretches_through(network, points, settings, quickest)
    line = [(lon, lat) for stretch in stretches for lon, lat in stretch.line.tolist()]
    return line, stops, sum(stretch.distance_m for stretch in stretches)


def random_points(network: Network, count: int, rng: np.random.Generator) -> list[Point]:
    """Half of them exactly at junctions, half some 20 m off."""
    junctions = network.junctions()[:, ::-1]
    offsets = rng.normal(0, 2e-4, (count, 2)) * rng.integers(0, 2, (count, 1))
    return [(lon, lat) for lon, lat in (junctions[rng.choice(len(junctions), count)] + offsets).tolist()]


def aimed_points(raw: RawMap) -> Iterator[Point]:
    """For each restriction a point just before it, and then one just after: on it, or on another arm."""
    for way, signs in raw.signs.items():
        for sign in signs:
            via = [
                sign.via_node,
                *(node for via_way in sign.via_ways for node in raw.way_nodes.get(via_way, [])),
            ]
            arms = [step for node in via for step in raw.leaving.get(node, [])]
            before = [step for step in arms if step.way == way]
            after = [step for step in arms if step.way != way and (step.way in sign.to) != sign.only]
            for step in before[:1] + after[:1] if before and after else []:
                lon, lat = np.mean([raw.points[step.tail], raw.points[step.head]], axis=0)
                yield lon, lat


def replay(raw: RawMap, network: Network, points: Sequence[Point]) -> tuple[list[str], float]:
    """The faults of the rounds through these points, and their kilometres."""
    faults, total_m = [], 0.0
    for number, first in enumerate(range(0, len(points), STOPS_PER_ROUND)):
        stops = points[first : first + STOPS_PER_ROUND]
        settings = RoadSettings(mode=raw.mode, curb=number % 4 > 1, max_snap_m=20_000)
        line, snaps, length_m = route(network, [*stops, stops[0]], settings, quickest=number % 2 == 1)
        faults += raw.faults(line, snaps)
        total_m += length_m
    return faults, total_m / 1000


def check(name: str, mode: str, legs: int, seed: int) -> dict[str, object]:
    path = shared(f"osm/{MAPS[name]}")
    raw, network = RawMap(path, mode), build_network(read_extract(path), RoadSettings(mode=mode))
    aimed = list(aimed_points(raw))
    faults, km = replay(raw, network, random_points(network, legs, np.random.default_rng(seed)))
    faults += replay(raw, network, aimed)[0]
    summary = f"{legs} random legs ({km:,.0f} km) and {len(aimed) // 2} aimed: {len(faults)} violations"
    print(f"{name:8}{mode:6}{summary}", *sorted(set(faults)), sep="\n    ", flush=True)
    return {"map": name, "mode": mode, "legs": legs, "km": km, "aimed": len(aimed) // 2, "faults": faults}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=list(MAPS))
    parser.add_argument(
        "--modes", nargs="+", choices=["drive", "bike", "walk"], default=["drive", "bike", "walk"]
    )
    parser.add_argument("--legs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        cases = itertools.product(options.maps, options.modes)
        runs = [pool.submit(check, name, mode, options.legs, options.seed) for name, mode in cases]
        rows = [run.result() for run in runs]
    record("legality", rows)
    violations = sum(len(row["faults"]) for row in rows)
    print(f"{violations} violations in all")
    sys.exit(bool(violations))


if __name__ == "__main__":
    main()

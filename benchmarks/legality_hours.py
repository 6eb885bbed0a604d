"""Replay a car and a 7.5 t lorry against limits of size and timed tags. Exits 1 on a violation.

The maps have few limits and no timed tags, so a copy of each is strewn with more, at random. Legs are aimed
through the restricted ways, and whole plans, which choose their own hours, are sent to stops on them. As a
control, the aimed legs are routed for a smaller vehicle and for other hours: the replay must object.
"""

import argparse
import datetime as dt
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import osmium

import roadroute
from benchmarks.common import SEED, record, shared
from benchmarks.legality import MAPS, STOPS_PER_ROUND, aimed_points, random_points, stretches_through
from benchmarks.legality_check import Point, RawMap
from benchmarks.legality_tags import is_timed, too_large
from roadroute.geo.trace import Stretch
from roadroute.maps.extract import read_extract
from roadroute.settings.roads import RoadSettings
from roadroute.streets.network import Network, build_network
from roadroute.streets.rules.hours import Period

VEHICLES = {
    "car": ("drive", {"height": 1.9, "width": 1.9, "length": 4.8, "weight": 2.0}),
    "lorry": ("truck", {"height": 3.4, "width": 2.4, "length": 8.5, "weight": 7.5}),
}
SMALLER = {"height": 1.2, "width": 1.2, "length": 2.5, "weight": 0.5}
MIDNIGHT = dt.datetime(2027, 3, 1)  # a Monday
MORNING = Period(MIDNIGHT.date(), 8 * 3600, 10.5 * 3600)
OTHER_HOURS = Period(dt.date(2027, 3, 7), 13 * 3600, 14 * 3600)
STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
SHARES = {"moscow": 0.3, "monaco": 0.1, "porto": 0.02}  # of the streets; a small map needs more
WAY_TAGS = [
    *({"maxheight": "1.8"}, {"maxheight": "10'6\""}, {"maxwidth": "2.2 m"}, {"maxlength": "8"}),
    *({"maxweight": "3500 kg"}, {"maxweight": "1.5"}, {"hgv": "no"}),
    {"maxweight": "3.5", "maxweight:conditional": "none @ destination"},
    {"access:conditional": "no @ (Mo-Fr 07:00-09:00,16:00-18:00)"},
    {"motor_vehicle:conditional": "no @ (Mo-Fr 9-12)"},
    {"motor_vehicle:conditional": "no @ (22:00-06:00)"},
    {"vehicle:conditional": "no @ (weight>3.5 AND Mo-Sa 08:30-19:00)"},
    {"hgv:conditional": "no @ (Mo-Fr 06:00-10:00; Sa 06:00-12:00)"},
    {"access": "no", "access:conditional": "yes @ (10:00-20:00)"},
    {"oneway:conditional": "-1 @ (Mo-Fr 09:30-15:00)"},
    {"maxspeed:conditional": "10 @ (Mo-Fr 07:30-16:30)"},
    {"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (Mo-Sa 06:00-11:00)"},
    {"vehicle:conditional": "no @ (axles>2); no @ hazmat"},
    {"motor_vehicle:conditional": "no @ trailer; no @ snow"},
    {"access:conditional": "no @ (2024 Mar-2024 Jun)", "maxspeed:conditional": "10 @ wet"},
    {"access:conditional": "no @ (2026 Nov-2027 Mar)"},
]


def strew(source: Path, copy: Path, share: float, rng: np.random.Generator) -> None:
    """Copy a map, with further limits on some streets and with hours on half of the restrictions."""
    with osmium.SimpleWriter(copy) as writer:
        wanted = osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.RELATION)
        for item in osmium.FileProcessor(source).with_filter(wanted).handler_for_filtered(writer):
            tags = None
            if item.is_way() and item.tags.get("highway") in STREETS and rng.random() < share:
                tags = WAY_TAGS[rng.integers(len(WAY_TAGS))] | dict(item.tags)
                if tags.get("motor_vehicle:conditional", "").startswith("delivery"):
                    tags["highway"] = "pedestrian"
            elif item.is_relation() and "restriction" in item.tags and (draw := rng.random()) < 0.5:
                tags = dict(item.tags)
                if draw < 0.25:
                    tags["restriction:conditional"] = f"{tags.pop('restriction')} @ (Mo-Fr 08:30-18:00)"
                else:
                    tags |= {"day_on": "Monday", "day_off": "Friday", "hour_on": "7", "hour_off": "9:30"}
            writer.add(item.replace(tags=tags) if tags else item)


def through_ways(raw: RawMap, ways: Sequence[int]) -> list[Point]:
    """For each way, a point on the street before it and one on the street after it."""
    points = []
    for way in ways:
        nodes = raw.way_nodes[way]
        ends = [[s for s in raw.leaving.get(end, []) if s.way != way] for end in (nodes[0], nodes[-1])]
        for arms in ends if all(ends) else []:
            step = max(arms, key=lambda arm: raw.way_tags[arm.way].get("highway") in STREETS)
            lon, lat = np.mean([raw.points[step.tail], raw.points[step.head]], axis=0)
            points.append((lon, lat))
    return points


def timed_line(stretches: Sequence[Stretch], start_s: float) -> tuple[list[Point], list[float]]:
    """The points of a way, and when each is passed."""
    line, times_s = [], []
    for stretch in stretches:
        steps = np.diff(stretch.line, axis=0) * [np.cos(np.radians(stretch.line[0, 1])), 1]
        along = np.r_[0, np.hypot(*steps.T).cumsum()]
        line += map(tuple, stretch.line.tolist())
        times_s += (start_s + stretch.time_s * along / max(along[-1], 1e-12)).tolist()
        start_s += stretch.time_s
    return line, times_s


def moments(times_s: Sequence[float]) -> list[dt.datetime]:
    return [MIDNIGHT + dt.timedelta(seconds=float(each)) for each in times_s]


def replay(raw: RawMap, network: Network, points: Sequence[Point], rng: np.random.Generator) -> list[str]:
    """The faults of rounds through the points, each begun at some time of the morning and folded into it."""
    faults, span_s = [], MORNING.end_s - MORNING.begin_s
    hours = moments(np.arange(MORNING.begin_s, MORNING.end_s, 1800))
    for number, first in enumerate(range(0, len(points), STOPS_PER_ROUND)):
        stops = points[first : first + STOPS_PER_ROUND]
        settings = RoadSettings(mode=raw.mode, curb=number % 4 > 1, max_snap_m=20_000)
        stretches, snaps = stretches_through(network, [*stops, stops[0]], settings, number % 2 == 1)
        line, times_s = timed_line(stretches, rng.uniform(0, span_s))
        faults += raw.faults(
            line, snaps, times=moments(MORNING.begin_s + np.mod(times_s, span_s)), hours=hours
        )
    return faults


def replay_plan(raw: RawMap, streets: roadroute.Streets, points: Sequence[Point], depart: str) -> list[str]:
    plan = roadroute.plan(streets, [(lat, lon) for lon, lat in points], depart=depart, service=12)
    (route,) = plan.routes
    line, times_s = [], []
    for before, visit in zip(route.sheet, route.sheet[1:], strict=False):
        own, own_s = timed_line(visit.leg.stretches, before.leave_s)
        line, times_s = line + own, times_s + own_s
    snaps = [(visit.snap.lon, visit.snap.lat) for visit in route.sheet]
    # A plan may have assumed longer hours than it took, so whatever closes that day can make a dead end.
    hours = moments(np.arange(route.depart_s, route.depart_s + 12 * 3600, 1800))
    return raw.faults(line, snaps, times=moments(times_s), hours=hours)


def check(path: Path, vehicle: str, legs: int, plans: int, rng: np.random.Generator) -> dict[str, object]:
    mode, size = VEHICLES[vehicle]
    raw, data = RawMap(path, mode, size), read_extract(path)
    network = build_network(data, RoadSettings(mode=mode, **size), MORNING)
    limited = [way for way, tags in raw.way_tags.items() if too_large(tags, size) or tags.get("hgv") == "no"]
    timed = [way for way, tags in raw.way_tags.items() if is_timed(tags)]
    at_limits, at_hours = (through_ways(raw, rng.permutation(ways)[:legs]) for ways in (limited, timed))
    at_signs = list(
        map(tuple, rng.permutation(np.reshape(list(aimed_points(raw)), (-1, 4)))[:legs].reshape(-1, 2))
    )
    faults = replay(raw, network, at_limits + at_hours + at_signs + random_points(network, legs, rng), rng)

    streets = roadroute.load_streets(
        path, mode=mode, date=MORNING.date, max_snap_m=20_000, cache_dir=path.parent, **size
    )
    for depart in ["05:30", "08:10", "10:15", "21:20"][:plans]:
        stops = [
            raw.points[raw.way_nodes[way][1]]
            for way in rng.choice(timed, 5)
            if raw.way_nodes[way][1] in raw.points
        ]
        faults += replay_plan(raw, streets, random_points(network, 1, rng) + stops, depart)

    smaller = build_network(data, RoadSettings(mode=mode, **SMALLER), MORNING)
    other_hours = build_network(data, RoadSettings(mode=mode, **size), OTHER_HOURS)
    return {
        "aimed": len(at_limits + at_hours + at_signs) // 2,
        "faults": [fault for fault in faults if "minor road" not in fault],
        "minor roads cut through": sorted({fault for fault in faults if "minor road" in fault}),  # lawful
        "if smaller": len(set(replay(raw, smaller, at_limits[:40], rng))),
        "if at other hours": len(set(replay(raw, other_hours, at_hours[:40], rng))),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=list(MAPS))
    parser.add_argument("--vehicles", nargs="+", choices=VEHICLES, default=list(VEHICLES))
    parser.add_argument("--legs", type=int, default=20, help="at limits, at hours, at signs and at random")
    parser.add_argument("--plans", type=int, choices=range(5), default=4)
    parser.add_argument("--seed", type=int, default=SEED)
    options = parser.parse_args()
    rows = []
    for name in options.maps:
        rng = np.random.default_rng(options.seed)
        with tempfile.TemporaryDirectory() as folder:
            strew(shared(f"osm/{MAPS[name]}"), path := Path(folder) / "map.osm.pbf", SHARES[name], rng)
            for vehicle in options.vehicles:
                row = check(path, vehicle, options.legs, options.plans, rng)
                rows.append({"map": name, "vehicle": vehicle, **row})
                print(rows[-1], flush=True)
    record("legality_hours", rows)
    sys.exit(any(row["faults"] or not (row["if smaller"] and row["if at other hours"]) for row in rows))


if __name__ == "__main__":
    main()

"""What the command costs outside the solver, as ratios to OSMnx and networkx in the same run."""

import argparse
import contextlib
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from unittest import mock

from filelock import FileLock

from benchmarks.common import SEED, record, shared

Figures = Iterator[tuple[str, float]]

_PLAN_WITH_SOLVER_TIMED = """
import sys, time
from roadroute.cli import main
from roadroute.steiner.search import tour

def timed(*arguments, best_tour=tour.best_tour, **options):
    started = time.perf_counter()
    try:
        return best_tour(*arguments, **options)
    finally:
        open("solver_s", "w").write(str(time.perf_counter() - started))

tour.best_tour = timed
main(sys.argv[1:])
"""


def run(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one Python process."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def start_up(repeats: int) -> dict[str, float]:
    commands = {
        "import": ("-c", "import osmnx"),
        "help": ("-m", "roadroute", "--help"),
        "demo": ("-m", "roadroute", "demo", "--solver", "scip"),
    }
    rounds = [{name: run(*command)[0] for name, command in commands.items()} for _ in range(repeats + 1)]
    median = {name: statistics.median(times[name] for times in rounds[1:]) for name in commands}
    return {
        "import_osmnx_s": median["import"],
        "help_over_import": median["help"] / median["import"],
        "demo_over_import": median["demo"] / median["import"],
    }


def write_stops(name: str, stops: int, windows: Sequence[str] = (",",)) -> tuple[Path, str]:
    """A map and a list of stops on it, which take these windows in turn. The first row is the depot."""
    from benchmarks.rounds import draw

    hours = itertools.chain([","], itertools.cycle(windows))
    rows = (f"{lat},{lon},{next(hours)}" for lat, lon in draw(name, stops + 1))
    Path("stops.csv").write_text("\n".join(["lat,lon,opens,closes", *rows]))
    return shared(f"osm/{name}.osm.pbf"), "stops.csv"


def plan_on_porto(stops: int, time_limit: float) -> tuple[float, float, float]:
    """The whole command's seconds, those of the search on the matrix, and its peak megabytes."""
    options = ("--solver", "scip", "--time-limit", time_limit)
    seconds, peak_mb = run("-c", _PLAN_WITH_SOLVER_TIMED, "plan", *write_stops("porto", stops), *options)
    return seconds, float(Path("solver_s").read_text()), peak_mb


def peak_memory(time_limit: float) -> Figures:
    """Of 2,000 stops with windows, by distance, so that a pair has many Pareto legs."""
    options = ("--depart", "00:00", "--minimize", "distance", "--solver", "scip", "--time-limit", time_limit)
    for name, vans, windows in (
        ("van", 1, ["00:00,23:00", "04:00,23:59", *[","] * 18]),
        ("fleet", 40, ["08:00,12:00", ",", "13:00,17:00", ","]),
    ):
        job = write_stops("baltimore", 2000, windows)
        yield f"{name}_peak_mb", run("-m", "roadroute", "plan", *job, "--vehicles", vans, *options)[1]


def first_runs(time_limit: float) -> Figures:
    """By how much the whole command overruns its limit on a cached map, with nothing compiled."""
    from benchmarks.day import command

    def tour(stops: int) -> float:
        options = ("--solver", "scip", "--time-limit", time_limit)
        return run("-m", "roadroute", "plan", *write_stops("liechtenstein", stops), *options)[0]

    jobs = {
        "tour": lambda: tour(1000),
        "windows": lambda: command("liechtenstein", 30, SEED, time_limit, "plan")["seconds"],
        "day": lambda: command("liechtenstein", 80, SEED, time_limit, "day")["seconds"],
    }
    tour(3)  # caches the map
    for name, job in jobs.items():
        with (
            tempfile.TemporaryDirectory() as kernels,
            mock.patch.dict(os.environ, NUMBA_CACHE_DIR=kernels, ROADROUTE_COMPILE=""),
        ):
            yield f"{name}_over_s", job() - time_limit
            ended = time.perf_counter()
            for lock in Path(kernels).rglob("compiling.lock"):
                with FileLock(lock):  # the compiler outlives the command, and would slow the next
                    pass
            yield f"{name}_compiler_after_s", time.perf_counter() - ended


def networkx_trees_s(count: int) -> float:
    import networkx as nx
    import osmnx

    from benchmarks.loading import write_roads

    write_roads(shared("osm/porto.osm.pbf"), Path("roads.osm"))
    graph = osmnx.truncate.largest_component(osmnx.graph_from_xml("roads.osm"), strongly=True)
    sources = list(graph)[:: len(graph) // count][:count]
    started = time.perf_counter()
    for source in sources:
        nx.single_source_dijkstra_path_length(graph, source, weight="length")
    return time.perf_counter() - started


def later_runs(repeats: int) -> Figures:
    figures = start_up(repeats)
    plan_on_porto(200, 5)  # compiles, if this install has not yet
    whole_s, solver_s, _ = plan_on_porto(200, 60)
    large_s, _, large_mb = plan_on_porto(2000, 60)
    figures |= {"porto_2000_s": large_s, "porto_2000_peak_mb": large_mb}
    figures |= {"outside_solver_s": whole_s - solver_s, "networkx_trees_s": networkx_trees_s(200)}
    figures["outside_over_trees"] = figures["outside_solver_s"] / figures["networkx_trees_s"]
    yield from figures.items()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--first-run", type=float, metavar="LIMIT", help="only the first run after install")
    parser.add_argument("--memory", type=float, metavar="LIMIT", help="only 2,000 stops with windows")
    options = parser.parse_args()
    if options.first_run:
        title, measured = "first-run", first_runs(options.first_run)
    elif options.memory:
        title, measured = "memory", peak_memory(options.memory)
    else:
        title, measured = "startup", later_runs(options.repeats)
    figures = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["ROADROUTE_CACHE_DIR"] = folder
        for name, value in measured:
            figures[name] = value
            print(f"{name:26}{value:10.3f}", flush=True)
    record(title, [figures])


if __name__ == "__main__":
    main()

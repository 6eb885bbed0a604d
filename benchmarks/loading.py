"""Time loading a map, fresh and from the cache, against OSMnx building the same roads with speeds.

Each contender runs in a process of its own, and is timed after its imports. OSMnx reads no PBF and filters
nothing, so it is handed XML with only the ways that a car may use; writing that file is not timed.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.common import record, shared

TARGETS = "targets on porto: 4 times faster fresh, 30 times faster cached, under 1,500 MB"


def write_roads(source: Path, target: Path) -> None:
    """The ways of our driving network, and their nodes."""
    import osmium

    from roadroute.maps.extract import read_extract
    from roadroute.settings.roads import RoadSettings
    from roadroute.streets.network import build_network

    data = read_extract(source)
    ways, nodes = set(build_network(data, RoadSettings()).layout.way_id.tolist()), set(data.node_id.tolist())
    with osmium.BackReferenceWriter(target, source, remove_tags=False) as writer:
        for way in osmium.FileProcessor(source, osmium.osm.WAY):
            if way.id in ways:  # OSMnx refuses a way that names an absent node
                writer.add_way(way.replace(nodes=[node.ref for node in way.nodes if node.ref in nodes]))


def with_osmnx(xml: Path) -> tuple[float, float]:
    import osmnx

    def load() -> None:
        graph = osmnx.graph_from_xml(xml, retain_all=True)
        osmnx.add_edge_travel_times(osmnx.add_edge_speeds(graph, fallback=30))

    return measured(load)


def with_roadroute(path: Path, cache: Path) -> tuple[float, float]:
    import roadroute.loading
    import roadroute.maps.extract

    load_streets = roadroute.load_streets
    return measured(lambda: load_streets(path, cache_dir=cache))


def measured(load: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and the process's peak memory in MB."""
    start = time.perf_counter()
    load()
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def apart(job: Callable[..., object], *paths: Path) -> object:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *paths).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--maps", nargs="+", default=["porto"], help="names of .osm.pbf files in the reference data"
    )
    rows = []
    for name in parser.parse_args().maps:
        path = shared(f"osm/{name}.osm.pbf")
        with tempfile.TemporaryDirectory() as folder:
            xml, cache = Path(folder, "roads.osm"), Path(folder, "cache")
            apart(write_roads, path, xml)
            ours = (with_roadroute, path, cache)
            baseline_s = None
            for loader, job in {"osmnx": (with_osmnx, xml), "fresh": ours, "cached": ours}.items():
                seconds, peak_mb = apart(*job)
                baseline_s = baseline_s or seconds
                print(
                    f"{name:14}{loader:8}{seconds:8.2f} s{baseline_s / seconds:8.1f} x{peak_mb:8.0f} MB",
                    flush=True,
                )
                rows.append({"map": name, "loader": loader, "seconds": seconds, "peak_mb": peak_mb})
    record("loading", rows)
    print(TARGETS)


if __name__ == "__main__":
    main()

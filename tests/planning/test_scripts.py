import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import roadroute
from roadroute.planning.batch import workers
from roadroute.streets.network import Network
from tests.line import position, row, street
from tests.standin import StandIn
from tests.streets.maps import Map, about, at

pytestmark = pytest.mark.slow

LISTS = [
    [position(0), position(500)],
    [position(0), (0.0, 0.0)],
    [row("Depot", 0), row("Late", 1900, closes="08:01")],
    "missing.csv",
    [position(100), position(900)],
]


def check(answers):
    first, far, late, missing, last = answers
    assert (first.distance_m, last.distance_m) == (about(1000), about(1600))
    errors = (roadroute.InputError, roadroute.InfeasibleError, roadroute.InputError)
    assert (type(far), type(late), type(missing)) == errors
    assert "leaflet" in last.map().get_root().render()


def test_the_matrix_follows_one_way_streets_and_names_its_rows():
    nodes = {"A": (0, 0), "B": (100, 0), "C": (100, 100), "D": (0, 100)}
    Map(nodes, {"ABCDA": "oneway=yes,maxspeed=36"}).write("block.osm")
    stops = [{"name": "Shop", "lat": at(east, 0).lat, "lon": at(east, 0).lon} for east in (30, 70)]
    distance_m, time_s = roadroute.matrix("block.osm", stops)
    assert list(distance_m.index) == list(time_s.columns) == ["Shop", "Shop (2)"]
    assert distance_m.to_numpy().ravel().tolist() == about([0, 40, 360, 0])
    assert time_s.loc["Shop", "Shop (2)"] == about(4)


def test_the_matrix_gives_distance_and_time_of_the_same_path():
    nodes = {"A": (0, 0), "B": (1000, 0), "C": (0, 300), "D": (1000, 300)}
    Map(nodes, {"AB": "maxspeed=18", "ACDB": "highway=primary,maxspeed=90"}).write("two.osm")
    stops = [position(0), position(1000)]
    short, quick = (roadroute.matrix("two.osm", stops, minimize=goal) for goal in ("distance", "time"))
    assert (short.distance_m.iloc[0, 1], short.time_s.iloc[0, 1]) == (about(1000), about(200))
    assert (quick.distance_m.iloc[0, 1], quick.time_s.iloc[0, 1]) == (about(1600), about(64))


def test_one_bad_list_loses_no_other_plan():
    check(roadroute.plan_many(street(), LISTS))


def test_a_mapping_of_lists_gives_a_mapping_of_plans():
    with ThreadPoolExecutor(2) as pool:
        answers = roadroute.plan_many(street(), dict(zip("abcde", LISTS, strict=True)), executor=pool)
    assert list(answers) == list("abcde")
    check(answers.values())


def test_a_process_pool_is_never_sent_the_network_with_a_job(monkeypatch):
    def refuse(*_):
        raise AssertionError("the network was pickled")

    monkeypatch.setattr(Network, "__reduce_ex__", refuse)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        check(roadroute.plan_many(street(), LISTS, executor=pool))


def test_a_worker_that_cannot_see_this_disk_is_sent_the_network():
    class Remote:
        def submit(self, function, network, job):
            return pool.submit(function, Path("elsewhere") if isinstance(network, Path) else network, job)

    workers._load.cache_clear()
    with ThreadPoolExecutor(1) as pool:
        check(roadroute.plan_many(street(), LISTS, executor=Remote()))


def test_a_dask_cluster_is_sent_the_network_once(monkeypatch):
    distributed = pytest.importorskip("distributed")
    streets, scattered = roadroute.load_streets(street()), []
    scatter = distributed.Client.scatter
    monkeypatch.setattr(
        distributed.Client, "scatter", lambda *a, **k: scattered.append(a) or scatter(*a, **k)
    )
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for executor in (client, client.get_executor()):
            check(roadroute.plan_many(streets, LISTS, executor=executor))
    assert len(scattered) == 2


def test_a_script_needs_no_main_guard():
    lists = [LISTS[0], LISTS[-1]]
    script = f"import roadroute\nprint([p.status for p in roadroute.plan_many({street()!r}, {lists})])"
    Path("script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert done.stdout == "['optimal', 'optimal']\n"


def test_a_named_place_is_downloaded_once_for_all_lists():
    good = ["Kaisaniemenkatu 2", "Fabianinkatu 15"]
    lists = [good, [(60.17, 24.94), (24.94, 60.17)], [*good, "Yrjönkatu 30"]]
    with StandIn() as server, ThreadPoolExecutor(1) as pool:
        first, swapped, last = roadroute.plan_many("Helsinki", lists, executor=pool, **server.urls)
    assert (first.status, last.status) == ("optimal", "optimal")
    assert "swap" in str(swapped)
    assert sum("poly:" in query for query in server.queries) == 1

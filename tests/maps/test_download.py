import gzip
import json
import socket

import numpy as np
import osmnx
import pytest

from roadroute.cache import Cache
from roadroute.errors import InputError, ServiceError
from roadroute.geo.area import Box
from roadroute.maps.extract import read_extract
from roadroute.maps.sources import DownloadSource
from roadroute.progress import silent
from roadroute.settings.services import ServiceSettings
from tests.reference import shared
from tests.standin import HELSINKI, Reply, StandIn

pytestmark = pytest.mark.slow

BOX = Box(24.92, 60.155, 24.96, 60.185)
NODES = [{"type": "node", "id": n, "lat": 60.17, "lon": 24.94 + n / 1000} for n in range(1, 6)]
TINY = [
    *NODES,
    {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "service", "oneway": "reversible"}},
    {"type": "way", "id": 2, "nodes": [2, 3], "tags": {"route": "ferry"}},
    {"type": "way", "id": 3, "nodes": [4, 5, 99], "tags": {"highway": "footway"}},
    {"type": "way", "id": 4, "nodes": [1, 5], "tags": {"building": "yes"}},
]
PARTIAL = Reply({"elements": TINY[:6], "remark": "runtime error: open64: 0 Success /osm3s_osm_base"})
TOO_LARGE = Reply({"elements": [], "remark": "runtime error: Query run out of memory using about 2048 MB"})


def download(server, box=BOX, listener=silent, **options):
    return DownloadSource(box).roads(ServiceSettings(**server.urls, **options), listener)


@pytest.fixture
def tiny():
    with StandIn(TINY) as server:
        yield server


def test_a_download_has_the_roads_and_restrictions_of_the_same_extract(server):
    fetched, read = download(server), read_extract(HELSINKI)
    assert fetched.restrictions == read.restrictions != []
    assert set(fetched.way_id) == set(read.way_id)
    assert (
        np.isin(read.node_id, fetched.node_id).mean() > 0.99
    )  # less the short ends of ways that the edge cuts
    assert all(agent.startswith("roadroute/") for agent in server.agents)


@pytest.mark.parametrize("superset", [False, True])
def test_ferries_detached_parts_and_raw_tags_are_kept_and_buildings_are_not(superset):
    with StandIn(TINY, superset) as server:
        data = download(server)
    assert sorted(data.way_id) == [1, 2, 3]
    assert {"highway": "service", "oneway": "reversible"} in data.tag_sets


@pytest.mark.parametrize("reply", [None, Reply(status=400)])
def test_nothing_global_is_left_changed(tiny, reply, monkeypatch):
    monkeypatch.setattr(osmnx.settings, "useful_tags_way", ["the user's own"])
    tiny.always["roads"] = reply
    settings, resolver = dict(vars(osmnx.settings)), socket.getaddrinfo
    try:
        download(tiny)
    except ServiceError:
        assert reply
    assert vars(osmnx.settings) == settings
    assert socket.getaddrinfo is resolver


@pytest.mark.parametrize("part", ["ferries", "roads", "restrictions"])
@pytest.mark.parametrize(
    "reply", [Reply(status=429), Reply(status=504), PARTIAL], ids=["429", "504", "remark"]
)
def test_a_refusal_or_a_partial_reply_is_waited_out_given_up_and_never_cached(tiny, waits, part, reply):
    tiny.always[part] = reply
    heard = []
    with pytest.raises(ServiceError, match="Overpass"):
        download(tiny, listener=heard.append)
    assert sum(step.notice for step in heard) == len(waits) > 0
    assert sum(waits) < 45
    assert not list(Cache(ServiceSettings()).folder.iterdir())


def test_a_retry_repeats_only_the_request_that_failed(tiny, waits):
    tiny.scripts["roads"].extend([Reply(status=429, headers={"Retry-After": "5"}), PARTIAL])
    assert len(download(tiny).way_id) == 3
    assert (waits, tiny.requests) == ([30, 4], 5)


def test_the_pause_after_a_429_is_kept_even_by_the_next_plan(tiny, waits):
    tiny.always["ferries"] = Reply(status=429)
    with pytest.raises(ServiceError, match="in 30 s"):
        download(tiny)
    assert (waits, tiny.requests) == ([30], 2)
    tiny.always.clear()
    download(tiny)
    assert waits == [30, 30]


@pytest.mark.parametrize("part", ["ferries", "roads", "restrictions"])
def test_a_query_that_is_too_large_is_split_and_never_repeated(tiny, waits, part):
    tiny.always[part] = TOO_LARGE
    with pytest.raises(ServiceError, match=r"too much for Overpass.*extract"):
        download(tiny)
    assert len(set(tiny.queries)) == len(tiny.queries)
    tiny.always.clear()
    tiny.scripts[part].append(TOO_LARGE)
    assert (sorted(download(tiny).way_id), waits) == ([1, 2, 3], [])


def test_a_dead_server_is_not_given_the_minutes_that_a_large_query_gets(tiny):
    tiny.always["status"] = Reply(delay_s=2)
    with pytest.raises(ServiceError, match="did not answer in time"):
        download(tiny, Box(24.7, 60, 25.2, 60.3), service_timeout_s=0.2)
    assert tiny.queries == []


def test_an_area_without_streets_is_bad_input(tiny):
    with pytest.raises(InputError, match="no streets"):
        download(tiny, Box(3, 3, 3.01, 3.01))


def test_recorded_replies(tiny, waits):
    network = gzip.decompress(shared("replies/overpass_kamppi_network.json.gz").read_bytes())
    tiny.scripts["roads"].append(Reply(shared("replies/overpass_bad_request.html").read_bytes(), 400))
    with pytest.raises(ServiceError, match="answered 400"):
        download(tiny)
    tiny.scripts["roads"].append(Reply(shared("replies/overpass_timeout_remark.json").read_bytes()))
    tiny.scripts["roads"].extend([Reply(network)] * 2)
    ways = {item["id"] for item in json.loads(network)["elements"] if item["type"] == "way"}
    assert len(ways & set(download(tiny).way_id)) > 0.9 * len(ways)
    assert waits == []

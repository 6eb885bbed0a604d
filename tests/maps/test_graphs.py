"""OSMnx graphs, downloaded or made by the user, obey the same rules as an extract."""

from pathlib import Path

import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pytest

from roadroute.errors import InputError
from roadroute.geo.location import Location
from roadroute.maps.data import NODE_TAGS, WAY_TAGS, is_road
from roadroute.maps.extract import read_extract
from roadroute.maps.graphs import from_osmnx, read_graphml
from tests.reference import shared
from tests.streets.maps import Map, Trip, about, at, block, bypass

pytestmark = pytest.mark.slow

ENDS = [(-100, 0), (300, 0)]


@pytest.fixture
def downloaded(monkeypatch):
    """Turns a file into a graph in the way that a download is."""
    monkeypatch.setattr(ox.settings, "all_oneway", True)
    monkeypatch.setattr(ox.settings, "useful_tags_way", list(WAY_TAGS))
    monkeypatch.setattr(ox.settings, "useful_tags_node", list(NODE_TAGS))
    return lambda path: ox.graph_from_xml(path, simplify=False, retain_all=True)


@pytest.mark.parametrize(
    "tags",
    [
        *[
            "",
            "oneway=yes",
            "oneway=-1",
            "oneway=reversible",
            "junction=circular",
            "junction=roundabout,oneway=no",
        ],
        *["oneway=-1,oneway:bicycle=no", "oneway=-1,maxspeed:backward=10", "motorcar:forward=no"],
        *["highway=motorway", "route=ferry,motorcar=yes,duration=00:10"],
    ],
)
def test_a_download_gives_the_network_of_the_extract(downloaded, tags):
    path = bypass(tags, middle="highway=traffic_signals,traffic_signals:direction=forward").write()
    graph, extract = from_osmnx(downloaded(path)), read_extract(path)
    for mode in ("drive", "bike", "walk"):
        ours, theirs = (Trip(data, ENDS, mode=mode) for data in (graph, extract))
        np.testing.assert_allclose([ours.metres, ours.seconds], [theirs.metres, theirs.seconds])


@pytest.mark.parametrize("mode", ["drive", "bike", "walk"])
def test_a_real_download_gives_the_network_of_the_extract(downloaded, mode):
    source, relations = shared("osm/moscow.osm.gz"), []
    with osmium.BackReferenceWriter("roads.osm", source, remove_tags=False) as writer:
        for item in osmium.FileProcessor(source):
            if item.is_way() and is_road(item.tags):
                writer.add(item)
            elif item.is_relation():
                members = [{"type": m.type, "ref": m.ref, "role": m.role} for m in item.members]
                relations.append({"members": members, "tags": dict(item.tags)})
    extract = read_extract(source)
    nodes = np.random.default_rng(0).choice(len(extract.lat), 30)
    stops = [Location(extract.lat[node] + 3e-5, extract.lon[node]) for node in nodes]
    graph = downloaded("roads.osm")
    ours, unrestricted, theirs = (
        Trip(data, stops, quickest=True, mode=mode, max_snap_m=2000).seconds
        for data in (from_osmnx(graph, relations), from_osmnx(graph), extract)
    )
    np.testing.assert_allclose(ours, theirs, atol=0.01)
    assert np.allclose(unrestricted, theirs, atol=0.01) == (mode == "walk")


def through_graphml(graph):
    ox.save_graphml(graph, "graph.graphml")
    return read_graphml("graph.graphml")


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize(
    "read", [from_osmnx, through_graphml, lambda graph: from_osmnx(ox.project_graph(graph))]
)
@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("", (400, 400)),
        ("oneway=-1", (600, 400)),
        ("access=no", (600, 600)),
        ("highway=footway", (600, 600)),
        ("junction=circular", (400, 600)),
    ],
)
def test_a_graph_made_with_the_defaults_of_osmnx(simplify, read, tags, expected):
    data = read(ox.graph_from_xml(bypass(tags).write(), simplify=simplify))
    assert Trip(data, ENDS).there_and_back == about(expected)
    assert Trip(data, [(-100, 0), (60, 105)]).there_and_back == about((260, 260))


@pytest.mark.parametrize("read", [from_osmnx, through_graphml])
def test_the_strictest_part_of_a_merged_edge_counts(read):
    streets = bypass().tagged(am="maxspeed=50", mb="maxspeed=20,highway=tertiary")
    del streets.ways["amb"]
    trip = Trip(read(ox.graph_from_xml(streets.write())), ENDS)
    assert (trip.streets(0, 1), trip.seconds[0, 1]) == ("sa am / mb bt", about(24 + 36))
    streets.tagged(mb="highway=footway")
    assert Trip(read(ox.graph_from_xml(streets.write())), ENDS).there_and_back == about((600, 600))


def test_walkers_go_both_ways_along_a_one_way_edge():
    data = from_osmnx(ox.graph_from_xml(block("oneway=yes").write(), simplify=False))
    assert Trip(data, [(30, 0), (70, 0)]).there_and_back == about((40, 360))
    assert Trip(data, [(30, 0), (70, 0)], mode="walk").there_and_back == about((40, 40))


def test_an_edge_that_the_user_removed_stays_removed():
    graph = ox.graph_from_xml(bypass().write(), simplify=False)
    graph.remove_edge(ord("a"), ord("m"))
    assert Trip(from_osmnx(graph), ENDS).there_and_back == about((600, 400))


def test_the_lengths_and_times_of_the_graph_are_kept():
    graph = ox.graph_from_xml(Map({"a": (0, 0), "b": (100, 0)}, "ab").write())
    graph.edges[ord("a"), ord("b"), 0].update(length=500, travel_time=70)
    graph.edges[ord("b"), ord("a"), 0].update(length=500, travel_time=90)
    trip = Trip(from_osmnx(graph), [(0, 0), (50, 5)])
    assert [*trip.there_and_back, trip.seconds[0, 1], trip.seconds[1, 0]] == about([250, 250, 35, 45])
    assert Trip(from_osmnx(graph), [(0, 0), (50, 5)], mode="walk").seconds[0, 1] == about(180)


@pytest.mark.parametrize(("kind", "expected"), [(nx.MultiDiGraph, (300, 900)), (nx.Graph, (300, 300))])
def test_a_graph_made_by_hand(kind, expected):
    graph = kind()
    for name, point in {"a": (0, 0), "b": (300, 0), "c": (300, 400)}.items():
        graph.add_node(name, x=at(*point).lon, y=at(*point).lat)
    graph.add_edges_from(["ab", "bc", "ca"], maxspeed=float("nan"))
    assert Trip(from_osmnx(graph), [(0, 0), (300, 0)]).there_and_back == about(expected)


def test_graphs_that_cannot_be_used():
    with pytest.raises(InputError, match="no streets"):
        from_osmnx(nx.MultiDiGraph())
    graph = nx.MultiDiGraph([(1, 2)])
    with pytest.raises(InputError, match="Node 1 of the graph has no x and y"):
        from_osmnx(graph)
    graph.add_nodes_from([1, 2], x=500_000, y=5_000_000)
    with pytest.raises(InputError, match="not longitude and latitude"):
        from_osmnx(graph)
    graph.graph["crs"] = "flat"
    with pytest.raises(InputError, match="CRS is not understood"):
        from_osmnx(graph)


def test_graphml_that_cannot_be_read():
    with pytest.raises(InputError, match="Cannot read"):
        read_graphml("absent.graphml")
    Path("bad.graphml").write_text("<graphml")
    with pytest.raises(InputError, match="is damaged"):
        read_graphml("bad.graphml")

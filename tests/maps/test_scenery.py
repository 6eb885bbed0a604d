"""Scenery from files and from the stand-in for Overpass."""

import pickle
from pathlib import Path

import pytest
import shapely

import roadroute
from roadroute.geo.area import Box
from roadroute.maps import shores
from roadroute.maps.scenery import load_scenery
from roadroute.maps.sources import DownloadSource, FileSource
from roadroute.settings import Settings
from tests.standin import HELSINKI, Reply, StandIn, rectangle

pytestmark = pytest.mark.slow

BOX = Box(0, 0, 10, 10)
STOPS = [{"lat": 60.1719, "lon": 24.9471}, {"lat": 60.1703, "lon": 24.9440}]
BAY = shapely.Point(24.9460, 60.1772)


def ring(*edges):
    return [*rectangle(*edges), edges[:2]]


def sea_area(*coast):
    return shores.sea(coast, BOX).intersection(shapely.box(*BOX)).area


def kinds_at(scenery, point):
    return set(scenery.kinds[shapely.contains(scenery.shapes, point)])


@pytest.mark.parametrize(
    ("coast", "area"),
    [
        ([[(-1, 3), (11, 3)]], 30),
        ([[(11, 3), (-1, 3)]], 70),
        ([[(1, 3), (9, 3)]], 30),  # cut short at both ends
        ([[(5, 3), (11, 3)], [(-1, 3), (4, 3)]], 30),  # with a gap
        ([[(-1, 3), (11, 3)], ring(1, 1, 2, 2)], 29),  # an island
        ([ring(4, 4, 6, 6)], 96),
        ([[(-1, 6), (11, 6)], [(11, 4), (-1, 4)]], 20),  # a strait
        ([[(-1, 3), (11, 3)], ring(4, 6, 5, 7)], 30),  # an island's outline on land floods nothing
    ],
)
def test_the_sea_lies_to_the_right_of_the_coast(coast, area):
    assert sea_area(*coast) == pytest.approx(area)


def test_a_lake_is_joined_from_its_members_and_keeps_its_island():
    north, south = [(0, 0), (0, 4), (4, 4)], [(0, 0), (4, 0), (4, 4)]
    assert shores.enclosed([north, ring(1, 1, 2, 2), south]).area == 15


def test_a_cut_river_is_filled_between_its_banks_and_a_lone_bank_is_not():
    near, far = [(0, 0), (5, 1), (10, 0)], [(0, 1), (5, 2), (10, 1)]
    assert shores.enclosed([near, far]).area == 10
    assert shores.enclosed([near]).is_empty


def test_the_demo_has_scenery_which_is_cached_whole():
    fresh, cached = (load_scenery(FileSource(HELSINKI), Settings()) for _ in range(2))
    assert {"sea", "water", "park", "built", "rail", "suburb"} <= set(fresh.kinds)
    assert "sea" in kinds_at(fresh, BAY)
    assert "sea" not in kinds_at(fresh, shapely.Point(24.9440, 60.1703))
    assert "Kluuvi" in cached.names
    assert shapely.equals_exact(fresh.shapes, cached.shapes).all()


def test_a_reply_with_geometry_is_read():
    def geometry(points):
        return [{"lon": lon / 1000, "lat": lat / 1000} for lon, lat in points]

    members = [
        {"type": "way", "ref": ref, "geometry": geometry(points)}
        for ref, points in enumerate([ring(0, 0, 4, 4), ring(1, 1, 2, 2)])
    ]
    line = geometry([(0, 5), (5, 5)])
    elements = [
        {
            "type": "relation",
            "id": 1,
            "members": members,
            "tags": {"type": "multipolygon", "natural": "water"},
        },
        {"type": "way", "id": 2, "geometry": line, "tags": {"railway": "rail"}},
        {"type": "way", "id": 3, "geometry": line, "tags": {"railway": "subway", "tunnel": "yes"}},
        {"type": "node", "id": 4, "lat": 0.006, "lon": 0.006, "tags": {"place": "village", "name": "Au"}},
    ]
    with StandIn(elements) as server:
        scenery = load_scenery(DownloadSource(Box(0, 0, 0.01, 0.01)), Settings(**server.urls))
    assert scenery.kinds.tolist() == ["water", "rail", "village"]
    assert scenery.shapes[0].area == pytest.approx(15e-6)


def test_scenery_is_downloaded_once_and_only_for_a_map():
    with StandIn() as server:
        plan = pickle.loads(pickle.dumps(roadroute.plan("Helsinki", STOPS, out="a.gpx", **server.urls)))
        assert not any("coastline" in query for query in server.queries)
        plan.save("a.html")
        roadroute.plan("Helsinki", STOPS, out="b.html", **server.urls)
        assert sum("coastline" in query for query in server.queries) == 1
    assert all('"Kluuvi"' in Path(name).read_text(encoding="utf-8") for name in ("a.html", "b.html"))


@pytest.mark.parametrize(
    "reply",
    [
        Reply(status=504),
        Reply({"remark": "runtime error: Query timed out", "elements": []}),
        Reply({"elements": [{"type": "way", "id": 1, "tags": {"natural": "wood"}, "geometry": 7}]}),
    ],
)
def test_a_failed_download_is_tried_once_and_leaves_a_map_of_streets(reply):
    with StandIn() as server:
        server.always["scenery"] = reply
        roadroute.plan("Helsinki", STOPS, out="a.html", **server.urls)
        assert sum("coastline" in query for query in server.queries) == 1
    page = Path("a.html").read_text(encoding="utf-8")
    assert '"layers":[]' in page
    assert "Kaivokatu" in page

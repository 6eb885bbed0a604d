"""Reading OpenStreetMap files as they really come."""

import bz2
import gzip
import io
from pathlib import Path

import numpy as np
import osmium
import pytest

from roadroute.errors import InputError
from roadroute.maps.data import MapData
from roadroute.maps.extract import read_extract
from tests.streets.maps import Trip, about, bypass, crossing

BY_HAND = """<osm version="0.6">
  <way id="-1"><nd ref="9"/><nd ref="-4"/><nd ref="-4"/><nd ref="2"/><tag k="highway" v="residential"/></way>
  <way id="5"><nd ref="9"/><nd ref="2"/><tag k="waterway" v="river"/></way>
  <way id="6"><nd ref="9"/><nd ref="2"/><tag k="highway" v="primary"/></way>
  <way id="7"><tag k="highway" v="primary"/></way>
  <way id="8" visible="false"><nd ref="9"/><nd ref="-4"/><tag k="highway" v="primary"/></way>
  <node id="9" lat="47.0" lon="9.0"/>
  <node id="-4" lat="47.001" lon="9.0"/>
  <node id="2" lat="47.002" lon="9.0"/>
</osm>"""


def restricted():
    return crossing().restricted("no_left_turn", "sx", "x", "xw").write()


def left_turn_m(data):
    return Trip(data, [(0, -100), (-100, 0)]).metres[0, 1]


def as_pbf(path):
    with osmium.SimpleWriter("map.osm.pbf") as writer:
        osmium.apply(str(path), writer)
    return Path("map.osm.pbf").read_bytes()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.osm", Path.read_bytes),
        ("a.osm.gz", lambda path: gzip.compress(path.read_bytes())),
        ("a.osm.bz2", lambda path: bz2.compress(path.read_bytes())),
        ("Städte Ü.OSM.PBF", as_pbf),
        ("unpacked.osm.gz", Path.read_bytes),
    ],
)
def test_every_format(name, content):
    Path(name).write_bytes(content(restricted()))
    assert left_turn_m(read_extract(Path(name))) == about(400)


def test_a_file_written_by_hand():
    Path("a.osm").write_text(BY_HAND)
    data = read_extract("a.osm")
    assert data.way_id.tolist() == [-1, 6]
    assert data.node_id[data.way_nodes].tolist() == [9, -4, 2, 9, 2]
    assert data.bounds == (9, 47, 9, 47.002)


def test_a_clipped_way_is_not_joined_across_its_gap():
    streets = bypass()
    del streets.nodes["m"]
    assert streets.trip("s", "t").there_and_back == about((600, 600))


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: b"",
        lambda path: b"name,lat,lon\n",
        lambda path: b"<html><body>Not found</body></html>",
        lambda path: path.read_bytes()[:-200],
        lambda path: path.read_bytes().replace(b'lat="47.0000000"', b'lat="north"'),
        lambda path: path.read_bytes().replace(b'<way id="', b'<way id="x'),
        lambda path: gzip.compress(path.read_bytes())[:-40],
        lambda path: bz2.compress(path.read_bytes())[:-40],
        lambda path: as_pbf(path)[:-40],
        lambda path: as_pbf(path)[:-40] + bytes(40),
    ],
)
def test_a_damaged_file(damage):
    Path("bad.osm").write_bytes(damage(restricted()))
    with pytest.raises(InputError, match=r"bad\.osm is damaged"):
        read_extract("bad.osm")


def test_no_file_and_no_streets():
    with pytest.raises(InputError, match=r"Cannot read absent\.osm"):
        read_extract("absent.osm")
    Path("empty.osm").write_text('<osm version="0.6"/>')
    with pytest.raises(InputError, match="holds no streets"):
        read_extract("empty.osm")


def test_map_data_is_stored_without_pickle():
    file = io.BytesIO()
    np.savez(file, **read_extract(restricted()).to_arrays())
    file.seek(0)
    assert left_turn_m(MapData.from_arrays(np.load(file, allow_pickle=False))) == about(400)

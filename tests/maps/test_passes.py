"""Windows reads the name that libosmium is given in a legacy code page, and so found no map under Büro."""

import bz2
import gzip
import os
import shutil
import sys
from pathlib import Path

import osmium
import pytest

import roadroute
from roadroute.errors import InputError
from roadroute.maps import passes
from roadroute.maps.extract import read_extract
from roadroute.maps.scenery import load_scenery
from roadroute.maps.sources import FileSource
from roadroute.settings.services import ServiceSettings
from tests.released.downloads import ROUND
from tests.released.surface import VALLEY
from tests.standin import HELSINKI


@pytest.fixture
def office(monkeypatch):
    """A folder whose name reaches the system as it does on Windows."""
    named = osmium.io.File
    monkeypatch.setattr(osmium.io, "File", lambda name, kind: named(name.encode().decode("latin-1"), kind))
    (folder := Path("Büro 東京")).mkdir()
    return folder


def as_pbf(text):
    with osmium.SimpleWriter("plain.osm.pbf") as writer:
        osmium.apply(str(VALLEY), writer)
    return Path("plain.osm.pbf").read_bytes()


def in_two_streams(text):
    return bz2.compress(text[:500]) + bz2.compress(text[500:])


each_format = pytest.mark.parametrize("packed", [bytes, gzip.compress, in_two_streams, as_pbf])


@each_format
def test_streets_addresses_and_scenery_are_read_in_a_folder_of_any_script(office, packed):
    (path := office / "map.osm").write_bytes(packed(VALLEY.read_bytes()))
    expected = roadroute.plan(VALLEY, ROUND, offline=True).to_dict()["routes"]
    assert roadroute.plan(path, ROUND, offline=True).to_dict()["routes"] == expected
    assert list(load_scenery(FileSource(path), ServiceSettings()).kinds) == ["water"]


@each_format
def test_a_file_that_is_cut_short_there_is_refused(office, packed):
    (path := office / "map.osm").write_bytes(packed(VALLEY.read_bytes())[:-20])
    with pytest.raises(InputError, match="is damaged"):
        read_extract(path)


def test_a_large_extract_comes_in_pieces_and_only_where_its_name_fails(office, monkeypatch):
    sizes, buffer = [], osmium.io.FileBuffer
    monkeypatch.setattr(passes, "_PIECE_BYTES", 1)
    monkeypatch.setattr(
        osmium.io, "FileBuffer", lambda piece, kind: sizes.append(len(piece)) or buffer(piece, kind)
    )
    expected = read_extract(shutil.copy(HELSINKI, ".")).to_arrays()
    assert sizes == []
    found = read_extract(shutil.copy(HELSINKI, office)).to_arrays()
    assert all(found[name].tobytes() == expected[name].tobytes() for name in expected)
    assert max(sizes) < HELSINKI.stat().st_size


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode")
def test_a_name_in_a_legacy_encoding_opens():
    path = shutil.copy(VALLEY, os.fsdecode(b"B\xfcro.osm"))
    assert list(read_extract(path).way_id) == list(read_extract(VALLEY).way_id)

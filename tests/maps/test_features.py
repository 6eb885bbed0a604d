import pytest

from roadroute.addresses.matching import Matcher
from roadroute.errors import InputError
from roadroute.maps.houses.features import Feature, extract_features, overpass_features
from roadroute.maps.houses.gazetteer import Gazetteer, build_gazetteer
from tests.addresses.gazetteers import at, matcher, ring
from tests.reference import shared
from tests.standin import HELSINKI, read_elements


def test_a_file_and_a_reply_give_the_same_gazetteer():
    from_file = build_gazetteer(extract_features(HELSINKI))
    from_reply = build_gazetteer(overpass_features(read_elements(HELSINKI)))
    assert from_file.house_rows == from_reply.house_rows
    assert sum(map(len, from_file.house_rows.values())) > 1400
    stored = Gazetteer.from_arrays(from_file.to_arrays())
    assert Matcher(stored).match("Ateneum") == Matcher(from_file).match("Ateneum")
    assert Matcher(stored).match("Ateneum").location.matched == "Ateneum, Kaivokatu 2, Helsinki"


def test_centres_and_member_geometry_as_overpass_sends_them():
    tags = {"addr:street": "Au", "addr:housenumber": "1"}
    ring = [{"lat": lat, "lon": lon} for lat, lon in [(0, 0), (0, 2), (2, 2), (2, 0), (0, 0)]]
    reply = [
        {"type": "way", "id": 1, "center": {"lat": 1, "lon": 1.5}, "nodes": [7, 8], "tags": tags},
        {
            "type": "relation",
            "id": 1,
            "members": [
                {"type": "way", "ref": 5, "role": "outer", "geometry": ring},
                {"type": "node", "ref": 3},
            ],
            "tags": {"type": "boundary", "boundary": "administrative", "admin_level": "8", "name": "Box"},
        },
    ]
    found = Matcher(build_gazetteer(overpass_features(reply))).match("Au 1").location
    assert (found.lat, found.lon, found.matched) == (1, 1.5, "Au 1, Box")


def test_a_file_from_an_editor_with_negative_ids_and_nodes_last(tmp_path):
    path = tmp_path / "draft.osm"
    path.write_text(
        '<osm version="0.6"><way id="-1"><nd ref="-1"/><nd ref="2"/><nd ref="3"/><tag k="name" v="Au"/></way>'
        '<node id="2" lat="1" lon="2"/><node id="-1" lat="3" lon="4"/></osm>'
    )
    assert list(extract_features(path)) == [({"name": "Au"}, [[(4, 3), (2, 1)]])]


def test_a_damaged_file(tmp_path):
    path = tmp_path / "cut.osm.pbf"
    path.write_bytes(HELSINKI.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"cut\.osm\.pbf"):
        list(extract_features(path))


def test_real_boundaries_tell_one_landstrasse_from_another():
    match = Matcher(build_gazetteer(extract_features(shared("osm/liechtenstein.osm.pbf")))).match
    towns = ["Balzers", "Triesen", "Vaduz", "Schaan", "Ruggell"]  # from south to north
    lats = [match(f"Landstrasse, {town}").location.lat for town in towns]
    assert lats == sorted(set(lats))
    assert all(town in match("Landstrasse").fault for town in towns)


def test_a_downloaded_site_is_as_large_as_in_an_extract():

    tags = {"name": "Hilti Nendeln", "landuse": "industrial", "type": "multipolygon"}
    (west, south), (east, north) = at(0, -100), at(470, 100)
    bounds = {"minlon": west, "minlat": south, "maxlon": east, "maxlat": north}
    gate = {"type": "node", "id": 1, "lon": west, "lat": south}
    expected = matcher(Feature(tags, [ring(0, 470, 100)])).match("Hilti Nendeln").location
    assert "470 m across" in expected.warning
    for shape in (
        {"type": "way", "nodes": [1, 2, 3, 4, 1]},
        {"type": "relation", "members": [{"type": "way", "ref": 5, "role": "outer"}]},
    ):
        reply = [gate, shape | {"id": 9, "tags": tags, "bounds": bounds}]
        assert matcher(*overpass_features(reply)).match("Hilti Nendeln").location == expected

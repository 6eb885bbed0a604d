import pytest

from roadroute.addresses.matching import Matcher
from roadroute.maps.houses.features import extract_features
from roadroute.maps.houses.gazetteer import Gazetteer, build_gazetteer
from tests.addresses.gazetteers import at, east_of, house, road


def gazetteer(folder, *buildings, more=()):
    """Au 1 and Au 5, 200 m apart and north of the street, and squares as (east, north, side, tags)."""
    numbered = [
        (east_m, 40, 40, {"building": "yes", "addr:street": "Au", "addr:housenumber": number})
        for east_m, number in ((0, "1"), (200, "5"))
    ]
    nodes, ways = [], []
    for east_m, north_m, side_m, tags in (*numbered, *buildings):
        first = len(nodes) + 1
        for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
            lon, lat = at(east_m + x * side_m / 2, north_m + y * side_m / 2)
            nodes.append(f'<node id="{len(nodes) + 1}" lat="{lat:.7f}" lon="{lon:.7f}"/>')
        refs = "".join(f'<nd ref="{first + corner % 4}"/>' for corner in range(5))
        text = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{first}">{refs}{text}</way>')
    cut = '<way id="999"><nd ref="1"/><nd ref="998"/><tag k="building" v="yes"/></way>'
    path = folder / "au.osm"
    path.write_text(f'<osm version="0.6">{"".join(nodes + ways)}{cut}</osm>')
    return build_gazetteer([*extract_features(path), road("Au", -50, 250), *more])


def placed(found):
    location = Matcher(found).match("Au 3").location
    assert location.precision == "nearby" and "between 1 and 5" in location.warning
    return east_of(location)


@pytest.mark.parametrize("tags", [{"building": "yes"}, {"building": "school", "name": "Schule"}])
def test_a_missing_number_goes_on_the_unnumbered_building(tmp_path, tags):
    assert placed(gazetteer(tmp_path, (160, 70, 40, tags))) == 160


@pytest.mark.parametrize("other", [(40, -20, 40), (40, 70, 8)], ids=["across the street", "small"])
def test_the_building_on_the_same_side_and_of_a_like_size_wins(tmp_path, other):
    assert (
        placed(gazetteer(tmp_path, (*other, {"building": "yes"}), (165, 70, 40, {"building": "yes"}))) == 165
    )


def test_garages_far_buildings_and_those_with_an_address_point_are_passed_over(tmp_path):
    assert placed(gazetteer(tmp_path, (160, 70, 40, {"building": "garages"}))) == 100
    assert placed(gazetteer(tmp_path, (100, 400, 40, {"building": "yes"}))) == 100
    door = house("Bach", "9", 0)._replace(lines=[[at(160, 70)]])
    assert placed(gazetteer(tmp_path, (160, 70, 40, {"building": "yes"}), more=[door])) == 100


def test_buildings_are_stored_and_an_entry_without_them_opens(tmp_path):
    arrays = gazetteer(tmp_path, (160, 70, 40, {"building": "yes"})).to_arrays()
    assert placed(Gazetteer.from_arrays(arrays)) == 160
    assert placed(Gazetteer.from_arrays({"json": arrays["json"]})) == 100

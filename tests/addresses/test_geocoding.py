import json
import os

import pytest

from roadroute.addresses.geocoding import Geocoder
from roadroute.cache import Cache, pack_json
from roadroute.errors import ServiceError
from roadroute.geo.area import Box, Outline
from roadroute.progress import silent
from roadroute.settings.services import ServiceSettings
from roadroute.stops.stop import Stop
from tests.addresses.gazetteers import at, east_of, house, matcher, point, ring, road
from tests.reference import shared
from tests.standin import Reply, hit

MAP = matcher(road("Au", 0, 200), house("Au", "1", 10))
NEAR, FAR = Box(8.9, 46.9, 9.1, 47.1), Box(8, 46, 10, 48)


def look_up(urls, *texts, boxes=(NEAR, FAR), known=MAP, **options):
    stops = [Stop(name=f"Customer {row}", address=text, row=row) for row, text in enumerate(texts, 2)]
    matches = Geocoder(known, lambda: boxes, ServiceSettings(**urls, **options), silent).look_up(stops)
    return [matches[text] for text in texts]


def door(lat, number, town, street="Ried"):
    return hit(
        lat, 9, f"{number}, {street}, {town}", address={"house_number": number, "road": street, "town": town}
    )


def test_nominatim_gets_only_what_the_map_lacks_once_bounded_and_without_names(server):
    server.results["Ried 5"] = [door(47, "5", "Vaduz")]
    known, new, again = look_up(server.urls, "Au 1", "c/o Anna Frick, Ried 5, Apt 3", "Ried 5")
    assert (known.location.source, new.location.source, new.location.precision) == (
        "map",
        "nominatim",
        "house",
    )
    assert (new.location.street, new.location.warning, again) == ("Ried", None, new)
    (search,) = server.searches
    assert (search["q"], search["bounded"], search["viewbox"]) == ("Ried 5", "1", "8.9,46.9,9.1,47.1")


def test_the_local_geocoder_sends_nothing(server):
    rough, missing = look_up(server.urls, "Au 99", "Ried 5", geocoder="local")
    assert (rough.location.precision, missing.location, server.requests) == ("street", None, 0)


def test_the_search_widens_but_not_past_the_last_box(server):
    server.results["Ried 5"] = [door(47.5, "5", "Outside")]
    assert look_up(server.urls, "Ried 5")[0].location.lat == 47.5
    server.always["search"] = Reply([door(60, "6", "From a server that ignores bounds")])
    assert look_up(server.urls, "Ried 6")[0].location is None


@pytest.mark.parametrize(
    ("result", "precision"),
    [
        (hit(47, 9, "Ried, Vaduz", 26), "street"),
        (hit(47, 9, "Ried, Vaduz", None, **{"class": "highway"}), "street"),
        (hit(47, 9, "Vaduz", 16, category="boundary"), "town"),
        (door(47, "7", "Vaduz"), "nearby"),
    ],
)
def test_a_rough_answer_is_a_warning(server, result, precision):
    server.results["Ried 5"] = [result]
    found = look_up(server.urls, "Ried 5")[0].location
    assert found.precision == precision
    assert result["display_name"] in found.warning


def test_only_a_house_from_nominatim_beats_the_maps_street(server):
    server.results = {
        "Au 98": [door(47.001, "98", "Vaduz", "Au")],
        "Au 99": [hit(47.05, 9, "Au, Elsewhere", 26)],
    }
    exact, rough = (match.location for match in look_up(server.urls, "Au 98", "Au 99"))
    assert (exact.source, rough.source, east_of(rough)) == ("nominatim", "map", 100)


def test_answers_from_two_towns_are_reported(server):
    server.results["Ried 5"] = [door(47, "5", "Vaduz"), door(47.05, "5", "Schaan")]
    assert "5, Ried, Vaduz; 5, Ried, Schaan" in look_up(server.urls, "Ried 5")[0].fault


def test_a_house_in_the_next_town_is_not_taken_silently(server):
    known = matcher(road("Ried", 0, 200), home=Outline([ring(-500, 500)]))
    texts = ["Ried 5", "Ried 5, Schaan", "Bach 5"]
    server.results = {text: [door(47.05, "5", "Schaan", text[:4])] for text in texts}
    at_home, named, unnamed = (match.location for match in look_up(server.urls, *texts, known=known))
    assert (at_home.source, at_home.precision) == ("map", "street")
    assert (named.source, named.warning) == ("nominatim", None)
    assert "Schaan: no town was given" in unnamed.warning


def test_rough_matches_do_when_nominatim_fails_and_it_is_not_asked_again(server, waits):
    server.always["search"] = Reply(status=403)
    for match in look_up(server.urls, "Au 98", "Au 99"):
        assert "Nominatim could not be asked" in match.location.warning
    assert server.requests == 1


@pytest.mark.parametrize("offline", [False, True])
def test_a_failure_names_every_address_that_needed_nominatim(server, offline):
    server.always["search"] = Reply(status=403)
    with pytest.raises(ServiceError) as error:
        look_up(server.urls, "Ried 5", "Au 1", "Bach 2", offline=offline)
    assert [f"row {row} " in str(error.value) for row in (2, 3, 4)] == [True, False, True]
    assert server.requests == (not offline)


@pytest.mark.parametrize(
    ("name", "text", "precision"),
    [
        ("warsaw_housenumber", "Woronicza 17, Warszawa", "house"),
        ("downing_street", "10 Downing Street", "house"),
        ("elbphilharmonie", "Elbphilharmonie, 20457 Hamburg", "place"),
        ("maria01", "Maria 01", "place"),
        ("postcode_only", "90210", "town"),
    ],
)
def test_recorded_replies(server, name, text, precision):
    server.results[text] = json.loads(shared(f"replies/nominatim_{name}.json").read_text())
    assert look_up(server.urls, text, boxes=[Box(-180, -90, 180, 90)])[0].location.precision == precision


@pytest.mark.skipif(
    "ROADROUTE_TEST_NOMINATIM" not in os.environ,
    reason="set ROADROUTE_TEST_NOMINATIM to the URL of a Nominatim on loopback that holds Liechtenstein",
)
def test_a_real_server():
    texts = ["Städtle 32, Vaduz", "Landstrasse 999, Schaan", "Landstrasse", "Nirgendweg 3, Vaduz", "Triesen"]
    urls = {"nominatim_url": os.environ["ROADROUTE_TEST_NOMINATIM"]}
    exact, street, several, missing, town = look_up(urls, *texts, boxes=[FAR], known=matcher())
    assert (exact.location.precision, exact.location.warning) == ("house", None)
    assert (exact.location.lat, exact.location.lon) == pytest.approx((47.1395, 9.5221), abs=3e-4)
    assert (street.location.precision, town.location.precision) == ("street", "town")
    assert several.ambiguous
    assert missing.location is None
    assert look_up(urls, texts[0], boxes=[NEAR], known=matcher())[0].location is None


def answer(east_m, road_name, number, town, postcode, name="", **more):
    """A hit as a real server gives it."""
    parts = {"house_number": number, "road": road_name, "village": town, "postcode": postcode}
    address = {key: value for key, value in parts.items() if value}
    lon, lat = at(east_m)
    title = ", ".join(filter(None, [name, *parts.values()]))
    return hit(lat, lon, title, address=address, **more) | {"name": name}


def test_a_hit_in_another_postcode_loses_to_the_street_in_the_one_given(server):
    known = matcher(
        *(point(name, east_m, place="village") for name, east_m in [("Vaduz", 0), ("Balzers", 6000)]),
        *(road("Alte Landstrasse", west_m, west_m + 200) for west_m in (0, 6000)),
        house("Alte Landstrasse", "41", 100, postcode="9490", city="Vaduz"),
    )
    server.always["search"] = Reply([answer(6000, "Alte Landstrasse", "6", "Balzers", "9496")])
    (match,) = look_up(server.urls, "Alte Landstrasse 6, 9490", known=known)
    assert (match.location.source, east_of(match.location)) == ("map", 100)
    assert [east_of(other) for other in match.others if "9496" in other.doubt] == [6000]


def test_a_map_without_towns_asks_for_the_street_in_the_postcode_given(server):
    server.results = {
        "Au 6, 9490": [answer(100, "Au", "6", "Balzers", "9496")],
        "Au, 9490": [answer(6000, "Au", "", "Vaduz", "9490", "Au", rank=26)],
    }
    found = look_up(server.urls, "Au 6, 9490", known=matcher(road("Au", 0, 200)))[0].location
    assert (east_of(found), found.precision) == (6000, "street")
    assert "only the street" in found.warning


def test_the_hit_that_agrees_wins_though_it_is_not_the_first(server):
    server.always["search"] = Reply(
        [answer(6000, "Ried", "6", "Balzers", "9496"), answer(0, "Ried", "6", "Vaduz", "9490")]
    )
    for match in look_up(server.urls, "Ried 6, 9490", "Ried 6, Vaduz"):
        assert (east_of(match.location), match.location.warning) == (0, None)
        assert [east_of(other) for other in match.others] == [6000]


@pytest.mark.parametrize(
    ("text", "result", "difference"),
    [
        ("Guferstrasse 7, Triesenberg", ("Oberguferstrasse", "7", "Triesenberg", "9497"), "Oberguferstrasse"),
        ("Städtle 999", ("Städtle", "", "Vaduz", "9490", "Parkplatz"), "number"),
        ("Hotel Post", ("Poststrasse", "", "Schaan", "9494", "Parkplatz Hotel Linde"), "Hotel Linde"),
        ("Ried 6, 9490", ("Ried", "6", "Balzers", "9496"), "9496"),
        ("Ried 6, Vaduz", ("Ried", "6", "Balzers", "9496"), "vaduz"),
        ("Ried 6a", ("Ried", "6b", "Balzers", "9496"), "6b"),
    ],
)
def test_a_hit_that_differs_is_a_doubt_that_names_the_difference(server, text, result, difference):
    server.results[text] = [answer(0, *result)]
    warning = look_up(server.urls, text)[0].location.warning
    assert difference.lower() in warning.partition(": ")[2].lower()


def test_the_municipality_that_only_the_full_name_has_is_no_difference(server):
    name = "29, Ried, Rotenboden, Triesenberg, 9497"
    server.always["search"] = Reply([answer(0, "Ried", "29", "Rotenboden", "9497") | {"display_name": name}])
    assert look_up(server.urls, "Ried 29, Triesenberg")[0].location.warning is None


def test_a_name_in_another_language_is_no_difference(server):
    names = {"name": "Landesmuseum", "name:en": "National Museum"}
    server.always["search"] = Reply([answer(0, "Ried", "", "Vaduz", "", "Landesmuseum", namedetails=names)])
    assert look_up(server.urls, "National Museum, Vaduz")[0].location.warning is None
    assert server.searches[0]["namedetails"] == "1"


def test_a_large_site_from_nominatim_is_a_doubt(server):
    (west, south), (east, north) = at(0, -100), at(470, 100)
    site = answer(235, "", "", "Nendeln", "", "Hilti", boundingbox=[south, north, west, east])
    server.always["search"] = Reply([site])
    assert "470 m across" in look_up(server.urls, "Hilti")[0].location.warning


def test_answers_cached_by_the_first_release_are_judged_offline(server):
    settings = ServiceSettings(**server.urls)
    stored = {"Studio 2, Ried 5": door(47, "5", "Vaduz"), "Ried 6": hit(47, 9, "Ried 6 Vaduz")}
    for text, item in stored.items():
        query = {"q": text, "format": "jsonv2", "limit": "10", "viewbox": "8.9,46.9,9.1,47.1"}
        query |= {"bounded": "1", "addressdetails": "1"}
        Cache(settings, silent).write(f"nominatim {settings.nominatim_url} {query}", pack_json([item]))
    whole, bare = (match.location for match in look_up(server.urls, *stored, offline=True))
    assert (whole.precision, whole.warning, server.requests) == ("house", None, 0)
    assert "no address to check" in bare.warning

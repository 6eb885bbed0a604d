import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from roadroute.cache import Cache
from roadroute.errors import InputError, ServiceError
from roadroute.geo.area import Point
from roadroute.maps.places import find_place
from roadroute.progress import silent
from roadroute.services import nominatim
from roadroute.services.service import Service
from roadroute.settings.services import ServiceSettings
from tests.reference import shared
from tests.standin import Reply, StandIn, hit, rectangle, town


def search(server, text="Helsinki", listener=silent, **options):
    return nominatim.search(text, {}, "a test", ServiceSettings(**server.urls, **options), listener)


def place(server, results):
    server.results["Here"] = results
    return find_place("Here", ServiceSettings(**server.urls), silent)


def test_answers_are_cached_even_when_empty_and_the_application_is_named(server):
    for _ in range(2):
        assert len(search(server)) == 1
        assert search(server, "Atlantis") == []
    assert server.requests == 2
    assert all(agent.startswith("roadroute/") for agent in server.agents)


def test_a_server_that_is_always_busy_is_given_up_visibly(server, waits):
    server.always["search"] = Reply(b"<html>Bandwidth limit exceeded</html>", 429)
    heard = []
    with pytest.raises(ServiceError, match=r"Nominatim at 127\.0\.0\.1 answered 429"):
        search(server, listener=heard.append)
    assert waits == [2, 4, 8, 16]
    assert sum(step.notice and "trying again in" in step.message for step in heard) == 4
    assert not list(Cache(ServiceSettings()).folder.iterdir())


@pytest.mark.parametrize(("header", "wait_s"), [("7", 7), ("Thu, 01 Jan 1970 00:00:09 GMT", 9), ("soon", 2)])
def test_retry_after_is_honoured(server, waits, header, wait_s):
    server.scripts["search"].append(Reply(status=503, headers={"Retry-After": header}))
    assert search(server)
    assert waits == [wait_s]


def test_a_long_retry_after_ends_the_run_at_once(server, waits):
    server.always["search"] = Reply(status=429, headers={"Retry-After": "3600"})
    with pytest.raises(ServiceError, match="in 3600 s, as it asks"):
        search(server)
    assert (waits, server.requests) == ([], 1)


@pytest.mark.parametrize(
    ("reply", "requests"),
    [
        (Reply(status=403), 1),
        (Reply({"error": "no"}), 1),
        (Reply([{"lat": "nan", "lon": "1"}]), 1),
        (Reply(b'[{"lat": "1'), 3),
        (Reply(b"[]", headers={"Content-Length": "99"}), 3),
    ],
)
def test_a_bad_reply_is_a_service_error(server, waits, reply, requests):
    server.always["search"] = reply
    with pytest.raises(ServiceError):
        search(server)
    assert server.requests == requests


def test_a_silent_server_is_not_waited_for_twice(server):
    server.always["search"] = Reply([], delay_s=2)
    with pytest.raises(ServiceError, match="did not answer in time"):
        search(server, service_timeout_s=0.1)
    assert len(server.searches) <= 1


def test_an_absent_server(waits):
    with StandIn([]) as gone:
        pass
    with pytest.raises(ServiceError, match="cannot be reached"):
        search(gone)
    assert waits == [1, 2]


def test_offline_uses_the_cache_and_nothing_else(server):
    with pytest.raises(ServiceError, match="Offline"):
        search(server, offline=True)
    assert search(server) == search(server, offline=True)
    assert server.requests == 1


@pytest.mark.parametrize(
    ("url", "setting_s", "pause_s"),
    [
        ("https://nominatim.openstreetmap.org", 0, 1),
        ("https://nominatim.openstreetmap.org", 15, 15),
        ("https://geocoder.example", 0, 0),
        ("http://localhost:8088", 1, 0),
        ("http://[::1]:8088", 1, 0),
    ],
)
def test_the_pause_cannot_be_set_below_the_public_servers_limit(url, setting_s, pause_s):
    settings = ServiceSettings(nominatim_pause_s=setting_s)
    assert nominatim.pause_s(Service("Nominatim", url, settings, silent)) == pause_s


def test_the_pause_holds_across_threads_and_calls(server, waits, monkeypatch):
    monkeypatch.setattr(nominatim, "pause_s", lambda service: 1)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda text: search(server, text), "abcdef"))
    assert waits == [1] * 5


def test_the_town_is_preferred_to_a_building_and_to_a_namesake(server):
    building = town("A hotel", rectangle(9.5, 47.1, 9.5005, 47.1005)) | {"importance": 0.1}
    namesake = town("Namesake", rectangle(2, 40, 2.1, 40.1))
    centre = hit(47.15, 9.55, "Centre", 16, importance=0.9)
    outline = town("Boundary", rectangle(9.5, 47.1, 9.6, 47.2)) | {"importance": 0.5}
    assert place(server, [building, namesake, centre, outline]).title == "Boundary"


def test_a_far_island_is_not_part_of_the_download(server):
    city = town("Port", rectangle(9.9, 53.5, 10.1, 53.6))
    island = town("Island", rectangle(8.4, 53.9, 8.5, 54))
    parts = [item["geojson"]["coordinates"] for item in (island, city)]
    found = place(server, [city | {"geojson": {"type": "MultiPolygon", "coordinates": parts}}])
    assert found.box == (9.9, 53.5, 10.1, 53.6)


def test_an_unknown_place_is_bad_input(server):
    with pytest.raises(InputError, match='No place called "Here"'):
        place(server, [])


@pytest.mark.parametrize(
    ("name", "has_outline"),
    [("kamppi_polygon", True), ("maria01", False), ("postcode_only", False), ("elbphilharmonie", False)],
)
def test_recorded_places(server, name, has_outline):
    results = json.loads(shared(f"replies/nominatim_{name}.json").read_text())
    found = place(server, results)
    centre = Point(float(results[0]["lat"]), float(results[0]["lon"]))
    assert (found.outline is not None) == has_outline
    assert found.area([], ServiceSettings()).holds(*centre)

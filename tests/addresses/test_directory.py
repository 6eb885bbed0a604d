"""By a place's name, an address is placed as it is from all the addresses of that place."""

import re

import pytest

from roadroute.addresses.directory import Directory
from roadroute.addresses.guesses import Guesses
from roadroute.addresses.matching import Matcher
from roadroute.geo.area import Box
from roadroute.maps.houses.features import overpass_features
from roadroute.maps.houses.gazetteer import build_gazetteer
from roadroute.maps.houses.spelling import name_pattern
from roadroute.progress import silent
from roadroute.settings import Settings
from tests.addresses.gazetteers import at, east_of, house, point, road
from tests.standin import StandIn

FEATURES = [
    point("Aue", 0, place="village"),
    point("Berg", 9000, place="village"),
    point("Sonnried", 1500, place="hamlet"),
    road("Talstrasse", 0, 100),
    road("Talstrasse", 9000, 9100),
    house("Talstrasse", "5", 10),
    house("Talstrasse", "5", 9010),
    house("Bergweg", "1", 9200, postcode="4712"),
    road("Leeland Avenue", 200, 300),
    road("Rue Haute", 300, 400),
    house("Rue Haute", "17", 310),
    road("Đường Láng", 400, 500),
    house("Đường Láng", "8", 410),
    # Streets that only their houses name:
    house("Fürstengasse", "9", 510),
    house("Fürstengasse", "11", 520, name="Kiosk Eck"),
    house("Leland Avenue", "40", 530),
    house("Pool Road", "36", 540),
    house("улица Зелёный Луг", "9", 550),
    house("Sonnried", "162", 1510),
    *(
        point(name, 600 + 10 * number, shop="yes")
        for number, name in enumerate(
            ["Le 17", "K9", "Ni", "B&B", "Studio 54", "Школа №12", "1871", "Sa'am Kitchen", "Aue 2000"]
        )
    ),
]


def _elements():
    for number, (tags, (line,)) in enumerate(FEATURES, 1):
        points = [{"lon": lon, "lat": lat} for lon, lat in line]
        shape = {"type": "way", "geometry": points} if points[1:] else {"type": "node", **points[0]}
        yield {"id": number, "tags": tags, **shape}


WHOLE = Matcher(build_gazetteer(overpass_features(list(_elements()))))


@pytest.fixture(scope="module")
def town():
    with StandIn(list(_elements())) as server:
        yield server


def by_name(server, text, **options):
    directory = Directory(Box(*at(0, -500), *at(10_000, 500)))
    return Matcher(directory.gazetteer([text], (), Settings(**server.urls, **options), silent)).match(text)


@pytest.mark.parametrize(
    ("text", "east_m"),
    [
        *(
            (f"{street} 9, Aue", 510)
            for street in ("Fürstengase", "Fürtsengasse", "Ürstengasse", "Fürsteng.")
        ),
        ("Acme Ltd Fuerstengase 9", 510),
        ("Fürstengase, 9", 510),
        ("Fürstengase", 510),
        ("40 Leland Ave", 530),
        ("Depot 44 36 Pool Raod Aue", 540),
        ("ул. Зилёный Луг 9", 550),
        ("Sonnried 162", 1510),
        ("Đường Láng 8", 410),
        ("Talstrasse 5, 4712", 9010),
        ("Le 17", 600),
        ("le 17, Aue", 600),
        ("Le 17, Rue Haute", 600),
        ("K9", 610),
        ("Ni", 620),
        ("B & B", 630),
        ("Studio 54, Aue", 640),
        ("Школа №12", 650),
        ("1871", 660),
        ("Sa'am Kitchen", 670),
        ("Aue 2000", 680),
    ],
)
def test_a_narrow_download_loses_nothing_and_is_not_repeated(town, text, east_m):
    found = by_name(town, text).location
    assert (found, east_of(found)) == (WHOLE.match(text).location, east_m)
    asked = town.requests
    assert by_name(town, text).location == by_name(town, text, offline=True).location == found
    assert town.requests == asked


def test_a_shop_that_was_fetched_earlier_does_not_stand_for_its_whole_street(town):
    by_name(town, "Kiosk Eck")
    assert east_of(by_name(town, "Fürstengasse 9").location) == 510


def test_a_guess_sends_no_house_number_flat_or_person(town):
    by_name(town, "Zzyzx, Fürstengase 731, flat 862, c/o Qqq")
    patterns = re.findall('~"([^"]*)",i', "".join(town.queries[-3:]))
    assert not any(re.search(pattern, "zzyzx qqq flat 862") or "731" in pattern for pattern in patterns)


def test_a_slip_in_the_kind_of_street_does_not_ask_for_every_street():
    names = [f"{first}{second}x Street" for first in "BCDFGHJK" for second in "aeiou"]
    guesses = Guesses(build_gazetteer(road(name, 0, 1) for name in names), ())
    (pattern,) = guesses.streets("Larch Stret 5", slips=True)
    assert [name for name in (*names, "Larch Street") if re.search(pattern, name, re.I)] == ["Larch Street"]


def test_the_pattern_of_a_street_stays_as_the_cache_has_recorded_it():
    assert name_pattern("Am Mühlplatz", "üÜ") == "a[ae]*[ '-]?m.*m[ '-]?(u|Ü|ü)e*[ '-]?h[ '-]?l"

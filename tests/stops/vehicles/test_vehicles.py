from pathlib import Path

import pytest

from roadroute.errors import InputError
from roadroute.stops.stop import Stop
from roadroute.stops.vehicles.reading import VehicleSpec, read_vehicles


def read(text, **options):
    Path("fleet.csv").write_text(text, encoding="utf-8")
    return read_vehicles("fleet.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        'name,start,end,shift,capacity,fixed cost\nVan,Au 1,"47.1,9.5",8-16:30,40,12.5\nBike,,anywhere,,,\n',
        "Flotte\nFahrzeug;Start;Ziel;Abfahrt;Rückkehr;Kapazität;Fixkosten\n"
        "Van;Au 1;47,1 9,5;08.00;16.30;40;12,5\nBike;;Anywhere\n",
        "name,depot,end_address,end_lat,end_lon,start,end,capacity,cost\n"
        "Van,Au 1,,47.1,9.5,8am,4:30pm,40,12.5\nBike,,anywhere,,,,,,\n",
    ],
)
def test_a_fleet(text):
    assert read(text) == (
        VehicleSpec("Van", Stop(address="Au 1"), Stop(lat=47.1, lon=9.5), 28800, 59400, 40, 12.5),
        VehicleSpec("Bike", end="anywhere"),
    )


def test_a_count_makes_several_alike():
    assert [(v.name, v.capacity) for v in read("name,count,capacity\nVan,2,9\n,1,5\n")] == [
        ("Van 1", 9), ("Van 2", 9), ("Vehicle 3", 5),
    ]  # fmt: skip


def test_a_shift_may_start_at_midnight():
    assert read("name,shift\nNight,0:00-6:00\n")[0].depart_s == 0


def test_an_unknown_column_is_reported():
    warnings = []
    read("name,capacity,colour,#note\nVan,9,cooling,old\n", warn=warnings.append)
    assert warnings == ["fleet.csv: These columns are not used: colour."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,capacity\n", "no vehicles"),
        ("name,count\nVan,0\n", "no vehicles"),
        ("Van,40\n", "needs a header"),
        ("name,capcity\nVan,40\n", "misspelt 'capacity'"),
        ("name,capacity\nVan,1\nVan,2\n", "2 vehicles are called 'Van'"),
        ("name,start\nVan,anywhere\n", "must start somewhere"),
        (
            "name,shift,capacity\nA,8-12; 13-17,1\nB,,-1\n",
            r"(?s)row 2 \(A\).*one shift.*row 3 \(B\).*negative",
        ),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("name,cost/km,cost/hour (€)\nA,0.4,27\n", {"cost_per_km": 0.4, "cost_per_hour": 27}),
        ("name,cost per km,hourly cost\nA,0.40/km,27 EUR per h\n", {"cost_per_km": 0.4, "cost_per_hour": 27}),
        ("name,capacity (kg),Capacity (m³)\nA,700,6\n", {"capacity": {"kg": 700, "m3": 6}}),
        ("name,capacity (kg),capacity (m3)\nA,,6\n", {"capacity": {"m3": 6}}),
        ("name,capacity (kg),capacity (m3)\nA,,\n", {}),
        ("name,capacity (kg)\nA,700\n", {"capacity": 700}),
        ("name,reload,skills\nA,No,Chilled.\n", {"skills": ("chilled",)}),
        ("Driver\nA\n", {}),
    ],
)
def test_the_rules_of_the_day_as_people_write_them(text, fields):
    assert read(text, warn=pytest.fail) == (VehicleSpec("A", **fields),)

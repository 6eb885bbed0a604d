"""Saved plans, read again as stop lists."""

import pytest

import roadroute
from roadroute.planning.requests.request import make_request
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from tests.line import position, row, street, write_csv


def again(path, **options):
    settings = Settings(**options)
    return make_request(read_stops(path, settings), settings)


def test_a_fleets_files_give_each_stop_once():
    stops = [row(name, 400 * n, demand=5) for n, name in enumerate("ABC", 1)]
    path = write_csv([row("Depot", 100), *stops, row("Heavy", 1700, demand=50)])
    rules = {"vehicles": 2, "capacity": 5, "reload": 5, "breaks": ["10min after 2min"], "traffic": "free"}
    roadroute.plan_day(street(), path, out=["plan.xlsx", "plan.csv"], **rules)
    for saved in ("plan.xlsx", "plan.csv"):
        found = again(saved, vehicles=2)
        assert [depot.name for depot in found.depots] == ["Depot"]
        assert sorted((s.name, s.demand, s.windows, s.vehicle) for s in found.stops) == [
            *((name, 5, (), None) for name in "ABC"),
            ("Heavy", 50, (), None),
        ]
        assert list(found.stops[0].source) == ["name", "lat", "lon", "demand"]
        assert len(again(saved, depot="Yard Lane 1").stops) == 4


def test_a_saved_shipment_is_one_shipment_and_keeps_its_depot():
    ends = ("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon")
    path = write_csv([{"name": "Sofa", **dict(zip(ends, (*position(1500), *position(500)), strict=True))}])
    plan = roadroute.plan(street(), path, depot="{},{}".format(*position(100)), out="plan.csv")
    names = ["Sofa (pickup)", "Sofa (drop-off)"]
    assert [visit.name for visit in plan.routes[0].visits] == names
    found = again("plan.csv")
    assert [stop.name for stop in found.stops] == names
    assert found.depots[0].lon == pytest.approx(position(100)[1])

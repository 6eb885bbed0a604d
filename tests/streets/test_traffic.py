import datetime as dt
import math

import numpy as np
import pytest

import roadroute
from roadroute.errors import InputError
from roadroute.maps.extract import read_extract
from roadroute.settings import Settings, validate
from roadroute.steiner.paths.legs import Legs
from roadroute.streets.contraction import contract
from roadroute.streets.density import density
from roadroute.streets.network import build_network, network_key
from roadroute.streets.roads import attach
from roadroute.streets.traffic import congestion
from tests.streets.maps import Map, about, at, town

MONDAY, SATURDAY = dt.date(2027, 3, 1), dt.date(2027, 3, 6)


def seconds(streets, *points, **options):
    stops = [(at(*point).lat, at(*point).lon) for point in points]
    return roadroute.matrix(streets.write(), stops, **{"traffic": "typical", **options}).time_s.to_numpy()


def country_road():
    return Map({"a": (0, 0), "b": (9000, 0), "c": (20000, 0), "d": (9000, 500)}, "bd").tagged(
        abc="highway=primary,maxspeed=80"
    )


@pytest.mark.parametrize("depart", ["03:00", "08:30", "12:00", "17:30"])
def test_a_country_road_is_not_slowed_at_any_hour(depart):
    taken = seconds(country_road(), (0, 0), (20000, 0), depart=depart)[0, 1]
    assert taken == about(900 + Settings().pull_s)


def test_pulling_in_and_out_is_once_for_a_leg_however_many_stops_it_passes():
    table = seconds(country_road(), (1000, 0), (3000, 0), (5000, 0), (5000, 0), pull_s=50)
    assert table[0].tolist() == about([0, 140, 230, 230])
    assert table[2, 3] == 0


def test_a_town_is_slowest_in_the_rush_and_quickest_at_night():
    def taken(depart, date=MONDAY, **options):
        return seconds(town(), (0, 50), (1000, 950), depart=depart, date=date, **options)[0, 1]

    assert taken("12:00", traffic="free") < taken("03:00") < taken("12:00", SATURDAY) < taken("12:00")
    assert taken("12:00") < taken("08:30") < taken("17:30")
    assert taken("08:30", None) == taken("08:30")
    assert taken("17:30", rush_hours=[]) == about(taken("12:00"))
    assert taken("13:00", rush_hours="12:30-14:00") == about(taken("17:30"))
    assert taken("16:29:00") < taken("16:29:30") < taken("16:30:00")


@pytest.mark.parametrize("mode", ["bike", "walk"])
def test_traffic_does_not_slow_bikes_or_walkers(mode):
    free, typical = (seconds(town(), (0, 50), (900, 950), mode=mode, traffic=t) for t in ("free", "typical"))
    assert (free == typical).all()


def test_leaving_later_never_arrives_earlier():
    levels = congestion(Settings(traffic="typical", date="2027-03-05", evening_rush_level=9), 0)
    leave = np.arange(0, 3 * 86400, 20.0)
    taken = levels.travel(np.full(len(leave), 3000.0), np.full(len(leave), 2500.0), leave)
    assert (np.diff(leave + taken) > 0).all()
    assert taken.max() > 3 * taken.min()


def test_levels_follow_the_calendar_from_the_origin():
    settings = Settings(traffic="typical", date="2027-03-05", night_level=0.25, weekend_level=0.5)
    levels = congestion(settings, 10 * 3600)
    hours = {1: 0, 7: settings.evening_rush_level - 1, 17: -0.75, 31: -0.5, 55: -0.5, 73: 0}
    assert {hour: levels.between(hour * 3600, hour * 3600)[0] for hour in hours} == hours
    assert levels.starts[0] == -math.inf
    assert np.diff(levels.levels).all()
    assert congestion(Settings(), 0) is None


def test_stretches_add_up_to_the_arcs():
    settings = Settings(traffic="typical")
    network = build_network(read_extract(town().write()), settings)
    roads = attach(network, [at(0, 50), at(500, 500), at(730, 900)], list("abc"), settings)
    graph = roads.graph(0, 1)
    legs = Legs(graph, roads.nodes)
    assert (graph.delay <= graph.time).all()
    for i, j in [(0, 1), (1, 2), (2, 0)]:
        stretches = roads.trace(legs.arcs(i, j))
        assert sum(each.time_s for each in stretches) == about(legs.cost[i, j])
        assert all(each.distance_m > 0 for each in stretches)
    assert network_key(settings) == network_key(Settings(pull_s=99))


def test_an_arc_that_is_quicker_only_at_night_is_kept():
    tail, head = np.zeros(3, int), np.ones(3, int)
    arcs = contract(2, tail, head, np.array([1.0, 2, 3]), np.array([10.0, 12, 13]), np.array([1.0, 8, 2]))
    assert arcs.time_s.tolist() == [10, 12]


def test_density_does_not_depend_on_streets_far_away():
    wider = town()
    wider.nodes |= {"x": (-7777, -3333), "y": (-7000, -3333)}
    layouts = [
        build_network(read_extract(m.write()), Settings()).layout for m in (town(), wider.tagged(xy=""))
    ]
    alone, within = (sorted(density(layout)) for layout in layouts)
    assert within == pytest.approx([0, *alone])
    assert alone[-1] > 0.9


@pytest.mark.parametrize("hours", ["8", "19:00-16:00", "soon-later"])
def test_unclear_rush_hours_are_refused(hours):
    with pytest.raises(InputError, match="rush_hours"):
        validate(Settings, {"rush_hours": hours})

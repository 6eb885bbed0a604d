"""Routes worked by hand at the limit of each rule of the day, and just past it."""

import math

import pytest

from roadroute.steiner.checking.checker import Rest, WrongAnswer, replay
from roadroute.steiner.outcome import RELOAD, BreakTaken, GraphRoute, GraphVisit
from roadroute.steiner.problem import Break, Customer, Problem, Vehicle
from tests.steiner.brute import make_graph

# A street 0 - 1 - 2 whose edges cost 1 and take 2, and another like it, 3 - 4 - 5.
GRAPH = make_graph(6, [(0, 1, 1, 2), (1, 2, 1, 2), (3, 4, 1, 2), (4, 5, 1, 2)], undirected=True)
ONE_TRIP = {
    "arcs": (0, 2, 3, 1),
    "visits": (GraphVisit(0, 1), GraphVisit(1, 2)),
}  # there at 2 and 5, back at 10
TWO_TRIPS = {
    "arcs": (0, 1, 0, 2, 3, 1),
    "visits": (GraphVisit(0, 1), GraphVisit(RELOAD, 2), GraphVisit(1, 4)),
}
FREE = {"depart_by": math.inf}


def drive(van=(), near=(), far=(), route=(), **rules):
    stops = [Customer(**{"node": node, "service": 1, **dict(own)}) for node, own in ((1, near), (2, far))]
    vehicle = Vehicle(**{"name": "van", "start": 0, "end": 0, **dict(van)})
    problem = Problem(GRAPH, 0, 0, tuple(stops), vehicles=(vehicle,), **rules)
    (done,) = replay(problem, [GraphRoute(**ONE_TRIP | dict(route))])
    return done


def refused(fault, *parts, **named):
    with pytest.raises(WrongAnswer, match=fault):
        drive(*parts, **named)


def loads(done):
    return [done.first_loads, *(service.loads for service in done.services)]


def test_the_cost_adds_distance_driving_duty_and_the_fixed_cost():
    van = {"fixed_cost": 7, "distance_rate": 1000, "driving_rate": 100, "duty_rate": 1}
    assert drive(van, budget=4817).cost == 7 + 4000 + 800 + 10
    refused("over the budget", van, budget=4816.9)


@pytest.mark.parametrize(
    ("limit", "value", "fault"),
    [("max_stops", 2, "too many"), ("max_distance", 4, "a distance of"), ("max_duty", 10, "a duty of")],
)
def test_a_vehicle_s_limits(limit, value, fault):
    assert drive({limit: value, "depart": 5}).finish == 15
    refused(fault, {limit: value - 0.01, "depart": 5})


def test_leaving_later_saves_paid_waiting():
    van, near = {"duty_rate": 1, "depart": 1, "depart_by": 6}, {"windows": ((8, 9),)}
    early, late = drive(van, near), drive(van, near, route={"leave": 6})
    assert [(done.leave, done.finish, done.cost) for done in (early, late)] == [(1, 16, 19), (6, 16, 14)]
    refused("it leaves at", van, near, route={"leave": 6.01})
    refused("it leaves at", van, near, route={"leave": 0.99})
    refused("it leaves at", route={"leave": 0.01})


def test_setup_comes_before_the_window_and_once_for_a_door():
    near, far = {"setup": 3, "windows": ((0, 5),)}, {"node": 1, "setup": 3}
    route = {"arcs": (0, 1), "visits": (GraphVisit(0, 1), GraphVisit(1, 1))}
    assert [s[1:5] for s in drive({}, near, far, route).services] == [(2, 5, 6, 3), (6, 6, 7, 0)]
    refused("after closing", {}, near | {"setup": 3.01}, far, route)


def test_lateness_is_priced_from_the_chosen_window():
    near = {"windows": ((0, 0.5), (7, 8))}
    waits, hurries = drive({}, near, late_cost=2), drive({}, near, route={"windows": (0, 0)}, late_cost=2)
    assert (waits.cost, waits.finish) == (4, 15)
    assert (hurries.cost, hurries.finish, hurries.services[0].late) == (7, 10, 1.5)
    refused("after closing", {}, near, route={"windows": (0, 0)})


def test_each_unit_has_its_capacity():
    stop = {"demand": 0.1, "extra_demand": (2,)}
    assert loads(drive({"capacity": 0.2, "extra_capacity": (4,)}, stop, stop)) == [(0.2, 4), (0.1, 2), (0, 0)]
    refused("over the capacity", {"capacity": 0.2, "extra_capacity": (3.99,)}, stop, stop)


def test_a_collection_takes_the_room_that_deliveries_leave():
    near, far = {"demand": 1, "collect": (3,)}, {"demand": 2}
    assert loads(drive({"capacity": 5}, near, far)) == [(3,), (5,), (3,)]
    refused("over the capacity", {"capacity": 4.99}, near, far)


def test_a_shipment_rides_from_its_pickup_to_its_delivery():
    near = {"demand": 3, "deliver_to": 1}
    assert loads(drive({"capacity": 3}, near)) == [(0,), (3,), (0,)]
    refused("over the capacity", {"capacity": 2.99}, near)
    refused("not delivered", {}, near, route={"visits": (GraphVisit(1, 2), GraphVisit(0, 3))})
    refused("not delivered", {}, near, route={"visits": (GraphVisit(0, 1),)}, best_effort=True)
    refused("not picked up", {}, near, route={"visits": (GraphVisit(1, 2),)}, best_effort=True)


def test_a_reload_takes_its_time_and_waits_for_the_goods():
    van, stop = {"capacity": 2, "reload": 3}, {"demand": 2}
    done = drive(van, stop, stop, TWO_TRIPS)
    assert (done.reloads[0][1:4], done.reloads[0].loads, done.finish, done.cost) == ((5, 5, 8), (2,), 17, 6)
    assert drive(van, stop, stop | {"ready": 9}, TWO_TRIPS).finish == 18
    refused("over the capacity", van, stop, stop)
    refused("reload is not allowed", {}, stop, stop, TWO_TRIPS)
    refused("reload is not allowed", van, route={"visits": (GraphVisit(RELOAD, 0), *ONE_TRIP["visits"])})


def test_a_reload_unloads_collections_only_at_the_end_and_shipments_never():
    van, near, far = {"capacity": 2, "reload": 0}, {"collect": (2,)}, {"demand": 2}
    assert drive(van, near, far, TWO_TRIPS).reloads[0].loads == (2,)
    refused("over the capacity", van | {"end": 2}, near, far, TWO_TRIPS | {"arcs": (0, 1, 0, 2)})
    refused("over the capacity", van, {"demand": 1, "deliver_to": 1}, far, TWO_TRIPS)


def test_the_first_trip_waits_for_its_goods():
    done = drive({"depart_by": 3, "duty_rate": 1}, far={"ready": 3})
    assert (done.leave, done.finish, done.cost) == (3, 13, 14)
    refused("it leaves at", FREE, far={"ready": 3}, route={"leave": 2.99})
    refused("it leaves at", {"depart_by": 2.99}, far={"ready": 3})


def test_only_a_vehicle_with_the_skill_serves():
    assert drive(near={"vehicles": frozenset({0})}).cost == 4
    refused("wrong vehicle", near={"vehicles": frozenset({1})})


def test_a_profile_serves_at_its_own_nodes():
    stops = {"other_nodes": (4,)}, {"other_nodes": (5,)}
    assert drive({"start": 3, "end": 3, "profile": 1}, *stops, {"arcs": (4, 6, 7, 5)}).walk == (3, 4, 5, 4, 3)
    refused("somewhere else", {"profile": 1}, *stops)


def test_only_best_effort_leaves_a_stop_out():
    route = {"arcs": (0, 1), "visits": (GraphVisit(0, 1),)}
    assert drive(route=route, best_effort=True).cost == 2
    refused("served 0 times", route=route)


def lunch(opens, closes):
    return {"breaks": (Break(3, (opens, closes)),)}


def test_a_break_starts_in_its_window():
    before, on_arrival = {"pauses": (BreakTaken(0, 1, False),)}, {"pauses": (BreakTaken(0, 1, True),)}
    done = drive(lunch(4, 5), route=before)
    assert (done.breaks, done.finish) == ((Rest(1, False, 4, 7),), 14)
    assert drive(lunch(4, 5), route=on_arrival).services[1][1:4] == (5, 8, 9)
    refused("after its window", lunch(4, 4.99), route=on_arrival)
    refused("taken 2 times", lunch(0, 9), route={"pauses": before["pauses"] * 2})
    refused("out of place", lunch(0, 20), route={"pauses": (BreakTaken(0, 2, True),)})


def test_breaks_are_taken_in_the_order_of_their_windows():
    van = {"breaks": (Break(1, (2, 9)), Break(1, (1, 8)))}
    assert drive(van, route={"pauses": (BreakTaken(1, 1, False), BreakTaken(0, 2, False))}).finish == 12
    refused(
        "order of their windows", van, route={"pauses": (BreakTaken(0, 1, False), BreakTaken(1, 2, False))}
    )


def test_a_route_is_spared_a_break_that_it_ends_before_or_must_begin_after():
    assert drive(lunch(4, 10)).breaks == ()
    refused("taken 0 times", lunch(4, 9.99))
    assert drive(lunch(4, 5) | {"depart": 5}).finish == 15
    assert drive(lunch(4, 5), far={"ready": 5}).finish == 15
    assert drive(lunch(4, 5) | FREE, {"windows": ((5, 9),)}, route={"leave": 5}).finish == 15
    refused("taken 0 times", lunch(4, 5) | FREE, {"windows": ((4.99, 9),)}, route={"leave": 5})
    refused("taken 0 times", lunch(4, 5) | FREE, {"windows": ((5, 9),)}, route={"leave": 4.99})


def test_driving_counts_from_the_last_break_that_is_long_enough():
    route = {"pauses": (BreakTaken(0, 2, False),)}
    assert drive({"breaks": (Break(3, after=4),)}, route=route).finish == 13
    assert drive({"breaks": (Break(3, (6, 6)), Break(3, after=4))}, route=route).finish == 13
    refused("without a break", {"breaks": (Break(3, after=3.99),)}, route=route)
    refused("without a break", {"breaks": (Break(2.99, (6, 6)), Break(3, after=4))}, route=route)

"""Choices that are made before the search: they lose no stop, and no proof is claimed across them."""

from concurrent.futures import ProcessPoolExecutor

import pytest

import roadroute
from roadroute import InfeasibleError, SolverError, loading
from tests.line import run, write_csv
from tests.streets.maps import Map, about, at, bypass, town

NIGHTLY = "access:conditional=no @ (22:00-06:00)"


def row(name, east, north=0, **columns):
    return {"name": name, "lat": at(east, north).lat, "lon": at(east, north).lon, **columns}


def lanes():
    """Two lanes of 200 m, each under a low bridge, off a street of 2 km."""
    nodes = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0), "m": (1000, 200), "f": (2000, 200)}
    return Map(nodes, "abc").tagged(bm="maxheight=3", cf="maxheight=3").write()


def lorry_and_car(car_shift):
    rows = [("Lorry", "truck", "08:00-16:00"), ("Car", "drive", car_shift)]
    return write_csv([dict(zip(("name", "mode", "shift"), own, strict=True)) for own in rows], "vans.csv")


def drivers(plan):
    return {visit.name: route.name for route in plan.routes for visit in route.visits}


DEPOT, MILL, FARM = row("Depot", 0), row("Mill", 1000, 200), row("Farm", 2000, 200)


@pytest.mark.parametrize("plan_by", [roadroute.plan, roadroute.plan_day])
def test_the_lorry_serves_from_afar_when_the_car_is_not_at_work(plan_by):
    stops = write_csv([DEPOT, MILL | {"window": "09:00-10:00"}])
    plan = plan_by(lanes(), stops, vehicles=lorry_and_car("13:00-17:00"))
    assert (drivers(plan), plan.status) == ({"Mill": "Lorry"}, "optimal")
    assert "200 m away" in plan.warnings[0]


@pytest.mark.parametrize("plan_by", [roadroute.plan, roadroute.plan_day])
def test_the_lorry_takes_only_what_the_car_has_no_time_for(plan_by):
    stops = write_csv([DEPOT, MILL | {"service": 5}, FARM | {"service": 60}])
    plan = plan_by(lanes(), stops, vehicles=lorry_and_car("13:00-13:30"))
    assert drivers(plan) == {"Mill": "Car", "Farm": "Lorry"}


def test_the_car_that_gets_to_the_door_is_preferred_and_no_proof_is_claimed():
    stops, vans = write_csv([DEPOT, MILL]), lorry_and_car("08:00-16:00")
    plan = roadroute.plan(lanes(), stops, vehicles=vans)
    assert (drivers(plan), plan.status) == ({"Mill": "Car"}, "feasible")
    assert (plan.objective, plan.bound) == about((2400, 2000))
    said = run("plan", lanes(), stops, "--vehicles", vans).stdout
    assert "best found with each stop left to a vehicle that gets near it, gap 16.6" in said
    assert "More time would not change it." in said


def test_check_lets_the_lorry_serve_from_afar():
    stops = write_csv([DEPOT | {"vehicle": ""}, MILL | {"vehicle": "Lorry"}])
    checked = roadroute.check(lanes(), stops, vehicles=lorry_and_car("08:00-16:00"))
    assert (drivers(checked), checked.violations) == ({"Mill": "Lorry"}, ())


def test_a_bike_that_is_cut_off_from_most_stops_does_not_refuse_the_whole_day():
    nodes = {"a": (0, 0), "b": (300, 0), "c": (2000, 0), "d": (4000, 0)}
    path = Map(nodes, "ab cd").tagged(bc="bicycle=no,foot=no").write()
    stops = write_csv([DEPOT, row("Near", 200), *(row(f"Far {n}", 2500 + 300 * n) for n in range(4))])
    vans = [{"name": "Van", "mode": "drive", "max_stops": 4}, {"name": "Bike", "mode": "bike"}]
    plan = roadroute.plan_day(path, stops, vehicles=write_csv(vans, "vans.csv"))
    assert (plan.skipped, drivers(plan)["Near"]) == ((), "Bike")


ENDS = [row("Depot", -100), row("Shop", 300)]


def test_a_night_van_does_not_close_the_street_to_the_day_van():
    vans = [{"name": "Night", "shift": "22:00-06:00"}, {"name": "Day", "shift": "08:00-16:00"}]
    path, stops, vans = bypass(NIGHTLY).write(), write_csv(ENDS), write_csv(vans, "vans.csv")
    with ProcessPoolExecutor(1) as executor:
        (apart,) = roadroute.plan_many(path, [stops], vehicles=vans, executor=executor)
    for plan in (roadroute.plan(path, stops, vehicles=vans), apart):
        assert (drivers(plan), plan.status, plan.distance_m) == ({"Shop": "Day"}, "optimal", about(800))


def test_many_shifts_share_the_streets_of_the_whole_fleet(monkeypatch):
    built, build = [], loading.build_network
    monkeypatch.setattr(loading, "build_network", lambda *args: built.append(args) or build(*args))
    rules = "; ".join(
        f"{limit} @ ({8 + limit // 5:02}:10-{8 + limit // 5:02}:20)" for limit in range(5, 35, 5)
    )
    vans = [{"name": f"At {hour}", "shift": f"{hour}:00-{hour + 1}:00"} for hour in range(9, 16)]
    streets = bypass(f"maxspeed:conditional={rules}").write()
    plan = roadroute.plan(streets, write_csv(ENDS), vehicles=write_csv(vans, "vans.csv"), minimize="time")
    assert (plan.status, plan.distance_m) == ("feasible", about(1200))
    assert len(built) <= 3


@pytest.mark.parametrize(
    "tags",
    [
        {"tags": NIGHTLY},
        {"tags": "access=no,access:conditional=yes @ (06:00-22:00)"},
        {"tags": "oneway=yes,oneway:conditional=-1 @ (22:00-06:00)"},
        {"middle": f"barrier=gate,{NIGHTLY}"},
    ],
)
def test_a_street_closed_for_part_of_the_shift_is_avoided_but_bounds_the_plan(tags):
    plan = roadroute.plan(bypass(**tags).write(), write_csv(ENDS), depart="10:00", return_by="23:00")
    assert (plan.status, plan.objective, plan.bound) == ("feasible", about(1200), about(800))
    assert plan.to_dict()["narrowed"] == "on the streets that are open throughout the shift"


def test_so_does_a_turn_that_is_banned_for_part_of_the_shift():
    banned = bypass().restricted("restriction:conditional=no_straight_on @ (22:00-06:00)", "sa", "a", "amb")
    plan = roadroute.plan(banned.write(), write_csv(ENDS), depart="10:00", return_by="23:00")
    assert (plan.status, plan.objective, plan.bound) == ("feasible", about(1000), about(800))


def test_a_closure_that_makes_no_difference_leaves_the_proof():
    path = bypass().tagged(acdb=NIGHTLY).write()
    plan = roadroute.plan(path, write_csv(ENDS), depart="10:00", return_by="23:00")
    assert plan.status == "optimal" and "narrowed" not in plan.to_dict()


def test_a_window_before_the_shift_is_impossible_with_no_time_to_try_other_streets(monkeypatch):
    monkeypatch.setattr("roadroute.planning.narrowing.solving.affords", lambda *_: False)
    stops = [ENDS[0], ENDS[1], {**ENDS[1], "name": "Early", "window": "08:00-09:00"}]
    plan = roadroute.plan_day(bypass(NIGHTLY).write(), write_csv(stops), depart="10:00", return_by="23:00")
    assert plan.bound is None
    assert [stop.reason.split(";")[0] for stop in plan.skipped] == ["cannot be served: it closes at 09:00"]


def test_a_stop_that_only_the_closure_keeps_out_is_not_said_to_be_impossible():
    path, rules = bypass(NIGHTLY).write(), {"depart": "10:00", "return_by": "23:00", "max_distance": "1km"}
    plan = roadroute.plan_day(path, write_csv(ENDS), **rules)
    assert plan.status == "feasible" and plan.skipped[0].reason.startswith("did not fit: going there alone")
    with pytest.raises(SolverError, match="No plan exists on the streets that are open throughout"):
        roadroute.plan(path, write_csv(ENDS), **rules)
    rules["max_distance"] = "500m"
    assert roadroute.plan_day(path, write_csv(ENDS), **rules).skipped[0].reason.startswith("cannot be served")
    with pytest.raises(InfeasibleError):
        roadroute.plan(path, write_csv(ENDS), **rules)


def test_a_stop_served_from_the_edge_of_a_zone_is_bounded_from_that_edge():
    path = bypass("highway=pedestrian,motor_vehicle:conditional=delivery @ (06:00-11:00)").write()
    plan = roadroute.plan(path, write_csv([ENDS[0], row("Shop", 90)]), depart="10:00", return_by="16:00")
    assert (plan.status, plan.distance_m) == ("optimal", about(200))


def test_a_stop_that_a_closure_puts_out_of_reach_leaves_no_proof():
    path = bypass("highway=pedestrian,motor_vehicle:conditional=delivery @ (06:00-11:00)").write()
    stops = write_csv([*ENDS, row("Kiosk", 100)])
    plan = roadroute.plan_day(path, stops, depart="10:00", return_by="16:00", max_snap_m=50, warn_snap_m=20)
    assert (plan.status, plan.bound, plan.skipped[0].cause) == ("feasible", None, "unreachable")


@pytest.mark.parametrize(("depart", "status"), [("08:00", "feasible"), ("10:00", "optimal")])
def test_a_proof_in_traffic_covers_every_departure_of_a_stated_shift(depart, status):
    stops = write_csv([row("Depot", 0), row("Shop", 1000, 1000)])
    assert roadroute.plan_day(town().write(), stops, depart=depart, return_by="16:00").status == status

"""Planning again, on a street where 100 m take 10 s."""

import random
from dataclasses import replace

import pytest

import roadroute
from roadroute import InfeasibleError, InputError
from roadroute.clock import format_clock
from roadroute.planning.pipeline import make_plan
from roadroute.planning.requests.request import make_request
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from tests.line import row, run, run_json, street, write_csv

pytestmark = pytest.mark.slow

DEPOT = row("Depot", 100)
A, B, C = (row(name, east, service=10, demand=1) for name, east in zip("ABC", (500, 1000, 1500), strict=True))
ROUND = [A | {"closes": "08:05"}, B | {"closes": "08:15"}, C]


def day(*stops, **options):
    return roadroute.plan_day(
        street(), write_csv([DEPOT, *stops]), **{"traffic": "free", "capacity": 9} | options
    )


def orders(plan):
    return {route.name: [visit.name for visit in route.visits] for route in plan.routes}


def changes(plan, name="Vehicle 1"):
    return next(each for each in plan.to_dict()["changes"]["vehicles"] if each["name"] == name)


def past(plan, now_s):
    return {
        (route.name, visit.name): pytest.approx(
            (route.depart_s, visit.arrive_s, visit.start_s, visit.leave_s, visit.leg_m, visit.load), abs=0.01
        )
        for route in plan.routes
        for visit in route.visits
        if visit.start_s <= now_s
    }


def test_a_kept_order_is_only_added_to():
    old = day(B | {"closes": "08:05"}, A | {"closes": "08:15"}, C)
    new = day(A, B, C, row("D", 1200), from_=old, keep="order")
    assert [name for name in orders(new)["Vehicle 1"] if name != "D"] == ["B", "A", "C"]
    assert "proven optimal given what was kept" in str(new)
    assert (changes(new)["added"], changes(new)["reordered"]) == (["D"], False)
    assert day(A, B, C, row("D", 1200), **{"from": old.to_dict()}).objective < new.objective


def test_a_new_stop_never_pushes_out_a_kept_one():
    new = day(A, B, row("D", 200, demand=1, priority=9), from_=day(A, B), keep="vehicles", capacity=2)
    assert [stop.name for stop in new.skipped] == ["D"]


def test_a_kept_stop_that_no_longer_fits_is_named():
    old, stops = day(*ROUND), [*ROUND[:2], C | {"closes": "08:04"}]
    new = day(*stops, from_=old, keep="order", vehicles=2)
    assert changes(new)["left_out"] and any("no longer fits" in warning for warning in new.warnings)
    with pytest.raises(InfeasibleError, match="keeps what is to be kept"):
        day(*stops, from_=old, keep="order", vehicles=2, best_effort=False)


def test_a_stop_that_moved_is_another_stop():
    new = day(A, B | row("B", 1800), from_=day(A, B), keep="order")
    assert (changes(new)["added"], changes(new)["cancelled"]) == (["B"], ["B"])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_what_is_done_stays_even_if_its_row_is_deleted(suffix):
    old = day(*ROUND, out=f"old.{suffix}")
    new = day(*ROUND[1:], row("D", 300), from_=f"old.{suffix}", now="08:15")
    assert orders(new)["Vehicle 1"][:2] == ["A", "B"]
    assert [v.start_s for v in new.routes[0].visits[:2]] == pytest.approx(
        [v.start_s for v in old.routes[0].visits[:2]], abs=0.01 if suffix == "json" else 60
    )
    assert not [warning for warning in new.warnings if "cannot give the times" in warning]


def test_goods_at_the_depot_have_to_be_fetched():
    old, stops = day(*ROUND), [*ROUND, row("D", 1100, demand=1)]
    (skipped,) = day(*stops, from_=old, now="08:15").skipped
    assert skipped.name == "D" and "goods are at the depot" in skipped.reason
    assert orders(day(*stops, from_=old, now="08:15", vehicles=2))["Vehicle 2"] == ["D"]
    (route,) = day(*stops, from_=old, now="08:15", reload=5).routes
    assert 8.25 * 3600 < route.reloads[0].start_s < route.visits[-1].start_s
    (route,) = day(*stops, from_=old, now="11:00", reload=5).routes
    assert route.reloads[0].leave == "11:00:00"


def test_a_van_on_its_way_to_a_cancelled_stop_goes_on_from_there():
    new = day(ROUND[0], row("D", 600), from_=day(*ROUND[:2]), now="08:11")
    (route,) = new.routes
    assert orders(new) == {"Vehicle 1": ["A", "D"]} and changes(new)["cancelled"] == ["B"]
    assert (route.visits[1].leg_m, route.first_load) == (pytest.approx(900, abs=5), 2)


def test_a_missing_van_keeps_its_past_and_gives_up_the_rest():
    def vans(*names):
        return write_csv([{"name": name} for name in names], "vans.csv")

    old = day(*(stop | {"vehicle": "Ann"} for stop in ROUND), vehicles=vans("Ann", "Bo"))
    new = day(A, B, C, from_=old, now="08:05", keep="order", vehicles=vans("Bo"))
    assert (orders(new)["Ann"], sorted(orders(new)["Bo"])) == (["A"], ["B", "C"])
    assert new.routes[-1].visits[0].load == old.routes[0].visits[0].load == 2
    assert "Ann: 1 stop done or under way; no longer available; gives" in str(new)
    assert min(route.depart for route in new.routes if route.name == "Bo") == "08:05:00"


def test_what_is_aboard_stays_with_its_van():
    def pinned(stops):
        return [stop | {"vehicle": "Vehicle 2"} for stop in stops]

    stops = [row("From", 300, demand=2, deliver_to="To", service=10), row("To", 1900, opens="12:00")]
    stops.append(row("Parcel", 1800, demand=1, opens="12:00"))
    options = {"vehicles": 2, "depart_by": "08:00"}
    new = day(*stops, from_=day(*pinned(stops), **options), now="08:05", vehicles=2)
    assert {name: sorted(own) for name, own in orders(new).items()} == {"Vehicle 2": ["From", "Parcel", "To"]}


def test_collections_and_a_break_so_far_count():
    stops = [row("A", 500, collect=2, service=20, closes="08:05"), row("B", 900, service=60)]
    rules = {"capacity": 3, "breaks": "10min 08:20-08:25"}
    old = day(*stops, **rules)
    new = day(*stops, row("C", 700, collect=2), row("D", 600, collect=1), from_=old, now="09:00", **rules)
    assert [stop.name for stop in new.skipped] == ["C"]
    assert [rest.start for rest in new.routes[0].breaks] == [rest.start for rest in old.routes[0].breaks]


@pytest.mark.parametrize("seed", range(16))
def test_the_past_and_what_is_kept_never_change(seed):
    rng = random.Random(seed)
    stops = [
        row(f"S{number}", rng.randrange(200, 2000), service=rng.randint(5, 20), demand=rng.randint(0, 2))
        | rng.choice([{}, {"opens": "08:30", "closes": "09:15"}, {"closes": "08:40"}])
        for number in range(6)
    ]
    rules = {"vehicles": 2, "capacity": 3, "traffic": rng.choice(["free", "typical"])}
    rules |= rng.choice([{}, {"reload": 5}, {"breaks": "10min 08:15-08:45"}, {"late_cost": 0.1}])
    old, keep = day(*stops[:5], **rules), ("vehicles", "order")[seed % 2]
    now_s = 8 * 3600 + 60 * rng.randrange(5, 60)
    new = day(*stops, from_=old, keep=keep, now=format_clock(now_s), **rules)
    assert past(new, now_s) == {key: value.expected for key, value in past(old, now_s).items()}
    for name, had in orders(old).items():
        has = [stop for stop in orders(new)[name] if stop in had]
        assert has == had if keep == "order" else sorted(has) == sorted(had)


def test_single_stops_and_vehicles_can_be_locked():
    old = day(A | {"vehicle": "Vehicle 1"}, *(s | {"vehicle": "Vehicle 2"} for s in (B, C)), vehicles=2)
    settings = Settings(from_=old, vehicles=2)
    request = make_request(read_stops(write_csv([DEPOT, A, B, C]), settings), settings)

    def planned(**locks):
        locked = replace(request, earlier=replace(request.earlier, **locks))
        return {name: sorted(own) for name, own in orders(make_plan(street(), locked, silent, [])).items()}

    assert planned(locked_stops={("Vehicle 1", 0): "vehicles"}) == {"Vehicle 1": ["A", "B", "C"]}
    assert planned(locked_vehicles={"Vehicle 2": "order"}) == {"Vehicle 2": ["A", "B", "C"]}


def test_the_command_plans_again():
    assert "changes" not in run_json("plan", street(), write_csv([DEPOT, A, C]), "--out", "old.json")
    flags = "--from", "old.json", "--keep", "order", "--now", "08:01"
    done = run("plan", street(), write_csv([DEPOT, A, C, row("D", 900)]), *flags)
    assert done.exit_code == 0 and "new: D" in done.stdout


def test_keeping_needs_an_earlier_plan():
    with pytest.raises(InputError, match="--from"):
        day(A, keep="order")

"""Seeded days, from the stop list on: more freedom never makes a plan worse, and no verdict is false."""

import random
from itertools import permutations

import pytest

import roadroute
from roadroute.loading import open_streets
from roadroute.planning.checking.checker import Checker
from roadroute.planning.pipeline import locate_with_networks
from roadroute.planning.requests.request import make_request
from roadroute.progress import silent
from roadroute.settings import Settings
from roadroute.settings.day import DAY_FLAGS
from roadroute.steiner.outcome import RELOAD
from roadroute.stops.reading import read_stops
from tests.line import write_csv
from tests.streets.maps import Map, at

pytestmark = pytest.mark.slow

SEEDS = 120
DOORS = [(0, 900), (1500, 0), (3000, 0), (1500, 300), (3000, 300), (3000, 900), (2200, 900), (-200, 0)]
SHIFTS = [(22, 31), (20, 28), (23, 30), (6, 14), (4, 12), (8, 16), (13, 17), (14, 23), (16, 25)]
DATES = ["2027-03-01", "2027-03-02"]


def streets(rng):
    """A block with a main road and signals, and three lanes under low bridges."""
    signal = "highway=traffic_signals"
    nodes = {"a": (0, 0), "b": (1500, 0, signal), "c": (3000, 0, signal), "d": (3000, 900), "e": (0, 900)}
    nodes |= {"m": (1500, 300), "w": (-200, 0), "f": (1500, 900), "y": (3300, 0)}
    ways = {"abc": "highway=secondary", "cd": "", "dfe": "highway=tertiary", "ea": ""}
    ways |= {lane: f"maxheight={rng.choice((2.2, 3))}" for lane in ("bm", "aw", "cy")}
    return Map(nodes, ways).write()


def clock(hour):
    return f"{int(hour) % 24:02}:{round(hour % 1 * 60):02}"


def draw_van(rng, name):
    size = rng.choice([{"mode": "drive"}, {"mode": "truck"}, {"mode": "drive", "vehicle_height": 2.6}])
    rates = {"cost_per_km": rng.choice((0.2, 0.5)), "cost_per_hour": rng.choice((20, 30))}
    own = {"shift": rng.choice(SHIFTS), "capacity": rng.choice((4, 6, 20)), "skills": rng.choice("abc")}
    return {"name": name, **size, **rates, **own}


def draw_stop(rng, name, dated):
    door, opens = at(*rng.choice(DOORS)), rng.choice((1, 3, 5, 5.5, 6, 9, 13, 16, 22, 23))
    stop = {"name": name, "lat": door.lat, "lon": door.lon, "service": rng.choice((5, 20, 90)), "demand": 3}
    if rng.random() < 0.8:
        stop["hours"] = opens, opens + rng.choice((0.25, 1, 4))
        stop["day"] = rng.choice((0, 1, None)) if dated else None
    if rng.random() < 0.2:
        stop["ready"] = clock(rng.choice((2, 8.5, 13.5)))
    if rng.random() < 0.15:
        stop["needs"] = rng.choice("ab")
    return stop


def draw_day(rng):
    dated = rng.random() < 0.5
    stops = [draw_stop(rng, f"S{n}", dated) for n in range(rng.randint(1, 3))]
    stops += [stops[0] | {"name": "Today", "hours": (0, 23.9), "day": 0}] * dated
    vans = [draw_van(rng, f"V{n}") for n in range(rng.randint(1, 2))]
    rules = {"date": DATES[0] if dated else None, "traffic": rng.choice(("typical", "typical", "free"))}
    limits = {"max_duty": "2h", "max_distance": "7km", "max_stops": 2, "breaks": ["30min 12:00-13:00"]}
    rules |= {name: value for name, value in limits.items() if rng.random() < 0.3}
    rules |= {"reload": 10} if rng.random() < 0.3 else {}
    rules |= {"minimize": "distance", "reload": 10} if rng.random() < 0.2 else {}
    return stops, vans, rules


def loosened(rng, stops, vans, rules):
    """The same day with one vehicle more, or with one rule looser."""
    stop, van = rng.randrange(len(stops)), rng.randrange(len(vans))

    def with_stop(**cells):
        return [*stops[:stop], stops[stop] | cells, *stops[stop + 1 :]], vans, rules

    def with_van(**cells):
        return stops, [*vans[:van], vans[van] | cells, *vans[van + 1 :]], rules

    (begins, ends), hours = vans[van]["shift"], stops[stop].get("hours")
    choices = [
        with_van(shift=(begins, ends + 2)),
        with_van(capacity=40),
        with_van(skills="a;b;c"),
        (stops, vans, rules | {"reload": 10}),
        *(
            (stops, vans, rules | {name: None})
            for name in rules.keys() & {"max_duty", "max_distance", "max_stops"}
        ),
        *[(stops, vans, rules | {"breaks": []})] * ("breaks" in rules),
        *[with_stop(needs="")] * ("needs" in stops[stop]),
    ]
    if "minimize" not in rules:  # otherwise it has to leave as the shift begins, which is no looser
        choices += [with_van(shift=(begins - 2, ends)), with_stop(ready="")]
    if hours and hours[1] < 23:
        choices += [with_stop(hours=(max(hours[0] - 1, 0), hours[1] + 1))]
        choices += [with_stop(hours=None)] * (stops[stop]["day"] is None)
    added = stops, [*vans, draw_van(rng, "Extra")], rules
    return added if rng.random() < 0.45 else rng.choice(sorted(choices, key=str))


def files(stops, vans, rules):
    def cells(stop):
        own = {name: value for name, value in stop.items() if name not in ("hours", "day")}
        for end, hour in zip(("opens", "closes"), stop.get("hours") or (), strict=False):
            date = "" if stop["day"] is None else f"2027-03-0{1 + stop['day'] + int(hour // 24)} "
            own[end] = date + clock(hour)
        return own

    depot = {"name": "Depot", "lat": at(0, 0).lat, "lon": at(100, 0).lon}
    fleet = [van | {"shift": "-".join(map(clock, van["shift"]))} for van in vans]
    options = {name: value for name, value in rules.items() if value is not None}
    return write_csv([depot, *map(cells, stops)]), options | {"vehicles": write_csv(fleet, "vans.csv")}


def served(plan):
    return {visit.name for route in plan.routes for visit in route.visits}


def impossible(plan):
    return {stop.name for stop in plan.skipped if stop.reason.startswith("cannot be served")}


def in_a_plan_that_check_passes(path, listed, options):
    """Tries every route of every vehicle, as `check` would."""
    settings = Settings.model_validate(DAY_FLAGS | options)
    request = make_request(read_stops(listed, settings), settings)
    job, networks = locate_with_networks(open_streets(path, settings, silent), request, silent)
    checker, names = Checker(networks, job), set()
    stops = range(len(checker.request.stops))
    orders = [list(order) for size in (1, 2, 3) for order in permutations(stops, size)]
    orders += [[order[0], RELOAD, order[1]] for order in orders if len(order) == 2]
    for vehicle in range(len(request.vehicles)):
        for order in orders:
            if not (plan := checker.check({vehicle: order})).violations:
                names |= served(plan)
    return names


@pytest.mark.parametrize("seed", range(SEEDS))
def test_more_freedom_loses_no_stop_and_raises_no_proven_cost(seed):
    rng = random.Random(seed)
    path, day = streets(rng), draw_day(rng)
    plans = []
    for each in (day, loosened(rng, *day)):
        listed, options = files(*each)
        plans.append(plan := roadroute.plan_day(path, listed, solver="scip", **options))
        assert not plan.routes or roadroute.check(path, plan).violations == ()
        assert served(plan) | {stop.name for stop in plan.skipped} == {stop["name"] for stop in each[0]}
        if impossible(plan):
            assert not impossible(plan) & in_a_plan_that_check_passes(path, listed, options)
    strict, loose = plans
    assert len(served(loose)) >= len(served(strict))
    assert not served(strict) & (impossible(loose) | {s.name for s in loose.skipped if s.cause == "date"})
    if len(served(loose)) == len(served(strict)) and loose.bound is not None:
        assert loose.bound <= strict.objective + 1e-5  # the bound of a proven plan is its cost

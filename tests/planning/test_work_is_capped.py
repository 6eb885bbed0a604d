"""Work that could grow without end has a cap. It is counted here; `benchmarks.deadlines` times it."""

import numpy as np
import pytest

import roadroute
from roadroute.steiner.paths import dijkstra
from roadroute.steiner.problem import Customer, Graph, Problem, Vehicle
from roadroute.steiner.search import leg_table
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.layered.legs import least_legs
from roadroute.steiner.search.timing import Timing
from tests.line import write_csv
from tests.streets.maps import at, town

pytestmark = pytest.mark.slow

RULES = {"late_cost": 0.2, "breaks": ["30min 12:00-13:30", "45min after 4.5h"], "max_distance": "200km"}


def stops(count, **columns):
    places = [at(100 * (n * 7 % 11), 100 * (n * 4 % 9) + 30) for n in range(count + 1)]
    rows = [{"name": f"S{n}", "lat": place.lat, "lon": place.lon} for n, place in enumerate(places)]
    cells = [{name: value(n) for name, value in columns.items()} for n in range(count)]
    return write_csv([rows[0], *(row | own for row, own in zip(rows[1:], cells, strict=True))])


def two_windows(n):
    return f"{9 + n % 3}:00-{9 + n % 3}:45; {13 + n % 3}:00-{14 + n % 3}:00"


@pytest.fixture
def labels(monkeypatch):
    """How many are weighed at each step of timing a route."""
    counts, front = [], Timing.front

    def counted(timing, given):
        counts.append(len(given := list(given)))
        return front(timing, given)

    monkeypatch.setattr(Timing, "front", counted)
    return counts


@pytest.mark.parametrize("count", [12, 60])
@pytest.mark.parametrize("pace", [[], ["5min after 10min"]])
def test_soft_windows_and_breaks_do_not_multiply_the_labels(labels, count, pace):
    listed, rules = stops(count, window=two_windows, service=lambda n: 180 // count), dict(RULES)
    rules["breaks"] = [*RULES["breaks"], *pace]
    checked = roadroute.check(town().write(), listed, minimize="day", traffic="typical", **rules)
    assert checked.violations == () and len(checked.routes[0].visits) == count
    assert sum(labels) < 30_000


def test_such_a_day_is_planned_and_checks_at_its_own_cost():
    path, listed = town().write(), stops(12, window=two_windows, service=lambda n: 15)
    plan = roadroute.plan_day(path, listed, time_limit=2, solver="scip", **RULES)
    checked = roadroute.check(path, plan)
    assert (plan.skipped, checked.violations) == ((), ())
    assert checked.objective == pytest.approx(plan.objective)


@pytest.fixture
def searches(monkeypatch):
    """From how many points the streets are searched."""
    counts, search = [], dijkstra.dijkstra

    def counted(matrix, indices, **options):
        counts.append(len(indices) if hasattr(indices, "__len__") else 1)
        return search(matrix, indices=indices, **options)

    monkeypatch.setattr(dijkstra, "dijkstra", counted)
    return counts


def unlike_vans():
    vans = [{"name": f"V{n}", "cost_per_km": 0.2 + n / 100, "vehicle_height": 2 + n / 50} for n in range(30)]
    return write_csv(vans, "vans.csv")


def test_unlike_vans_share_their_searches(searches):
    rules = {"vehicles": unlike_vans(), "traffic": "free", "time_limit": 1, "solver": "scip"}
    assert roadroute.plan_day(town().write(), stops(60), **rules).skipped == ()
    assert sum(searches) < 30 * 60


def test_shared_searches_never_price_a_leg_above_its_own_best(monkeypatch):
    rng = np.random.default_rng(0)
    tail, head = np.nonzero(rng.random((30, 30)) < 0.3)
    graph = Graph(30, tail, head, *rng.uniform(1, 10, (2, len(tail))))
    fleet = tuple(Vehicle(str(n), 0, 0, distance_rate=n, duty_rate=7 - n) for n in range(1, 7))
    problem = Problem(graph, 0, 0, tuple(map(Customer, range(1, 12))), vehicles=fleet)

    def least():
        instance = shortest_instance(problem)
        return len(instance.tables), least_legs(problem, instance, instance.stops).cost

    tables, exact = least()
    monkeypatch.setattr(leg_table, "_SEARCHES", 0)
    fewer, shared = least()
    assert (tables, fewer) == (6, 2)
    assert (shared <= exact + 1e-9).all() and (shared >= exact / 2).all() and (shared < exact - 1e-6).any()


def test_a_check_searches_only_for_the_legs_that_are_driven(searches):
    listed = stops(90, vehicle=lambda n: f"V{n % 30}")
    roadroute.check(town().write(), listed, vehicles=unlike_vans(), minimize="day", traffic="typical")
    assert sum(searches) < 4 * (90 + 30)

"""Times that vary by the hour."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from roadroute.errors import InfeasibleError
from roadroute.steiner.congestion import Congestion
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.jit import engine
from roadroute.steiner.problem import Customer, Graph, Problem, Vehicle
from roadroute.steiner.run import Run
from roadroute.steiner.search import day
from roadroute.steiner.search.fleet import heuristic
from tests.steiner.day_brute import best_day, random_day, rank_of

pytestmark = pytest.mark.slow

RUSH = Congestion((-math.inf, 10.0, 20.0, 100.0), (0.0, 2.0, 0.0, -1.0))


def test_a_leg_changes_pace_when_the_level_does():
    assert RUSH.travel(10.0, 5.0, 0.0) == 10
    assert RUSH.travel(10.0, 5.0, 5.0) == 15  # half at the usual pace, and half at twice that
    assert RUSH.travel(10.0, 5.0, 15.0) == 12.5
    assert RUSH.travel(10.0, 5.0, 200.0) == 5


def test_leaving_later_never_arrives_earlier_and_all_ways_to_time_a_leg_agree():
    leave = np.linspace(-5, 120, 501)
    for time, delay in ((10.0, 5.0), (90.0, 80.0), (3.0, 0.0), (0.0, 0.0)):
        taken = RUSH.travel(np.full(501, time), np.full(501, delay), leave)
        assert (np.diff(leave + taken) > 0).all()
        assert [RUSH.travel(time, delay, at) for at in leave.tolist()] == pytest.approx(taken)
        assert [RUSH.travel_until(time, delay, at) for at in (leave + taken).tolist()] == pytest.approx(taken)


def there_and_back(stop, **vehicle):
    ten = np.full(2, 10.0)
    graph = Graph(2, np.array([0, 1]), np.array([1, 0]), ten, ten, delay=ten / 2)
    van = Vehicle("van", 0, 0, **{"depart_by": math.inf, "duty_rate": 1.0} | vehicle)
    problem = Problem(graph, 0, 0, (stop,), vehicles=(van,), best_effort=True, congestion=RUSH)
    return solve_problem(problem, "auto", Run(solver="scip"))


def test_a_vehicle_leaves_late_to_save_waiting_and_allows_for_the_rush():
    (done,) = there_and_back(Customer(1, windows=((25.0, 25.0),))).replays
    assert (done.leave, *done.drives, done.finish) == pytest.approx((10, 15, 10, 35))


def test_a_vehicle_does_not_wait_for_the_night():
    (done,) = there_and_back(Customer(1)).replays
    assert (done.leave, done.finish) == (0, 25)


def test_a_window_that_only_the_rush_rules_out_is_named_with_the_arrival():
    result = there_and_back(Customer(1, windows=((0.0, 19.0),)), depart=10.0)
    assert result.omissions[0].reason.startswith("cannot be served: it closes at 19")


def test_a_day_within_one_level_is_proven():
    result = there_and_back(Customer(1), depart=30.0)
    assert (result.status, result.objective) == ("optimal", 40)


def congested_day(seed):
    problem, draw = random_day(seed), random.Random(seed)
    starts = sorted(draw.sample(range(1, 30), 4))
    levels = [draw.choice([-1.0, -0.5, 0.0, 0.5, 1.0]) for _ in range(5)]
    graph = replace(problem.graph, delay=problem.graph.time / 2)
    return replace(
        problem, graph=graph, congestion=Congestion((-math.inf, *map(float, starts)), tuple(levels))
    )


@pytest.mark.parametrize("enumerating", [True, False])
def test_proofs_and_bounds_hold_in_traffic_and_plans_are_near_the_best(enumerating, monkeypatch):
    """Brute force leaves only at whole times, so it gives a plan that may not be the very best."""
    monkeypatch.setattr(engine, "INTERPRETED_STEPS", 0)
    monkeypatch.setattr(heuristic, "_IDLE_ROUNDS", 1)
    monkeypatch.setattr(day, "MOST_STOPS", 10 if enumerating else -1)
    near = []
    for seed in range(120):
        problem = congested_day(seed)
        if "traffic" not in problem.rules or (known := best_day(problem)) is None:
            continue
        try:
            result = solve_problem(problem, "auto", Run(solver="scip"))
        except InfeasibleError:
            pytest.fail(f"day {seed} has a plan")
        rank, sign = rank_of(problem, result), 1 if problem.goal == "cost" else -1
        ours, theirs = ((-r[0], -r[1], round(r[2], 5), round(sign * r[3], 5)) for r in (rank, known))
        assert ours <= theirs or result.status == "feasible", seed
        if result.bound is not None and ours[:2] == theirs[:2] and not problem.balance:
            assert sign * result.bound <= theirs[3] + 1e-4, seed
        near.append(
            ours[:2] <= theirs[:2] and (ours <= theirs or ours[3] <= theirs[3] + 0.05 * abs(theirs[3]))
        )
    assert len(near) > 60 and sum(near) >= 0.9 * len(near)

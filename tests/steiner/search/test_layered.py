"""The bound from flows through the periods of the day, held to brute force."""

import math
from dataclasses import replace

import pytest

from roadroute.errors import InfeasibleError, InputError
from roadroute.steiner.prepare import prepare
from roadroute.steiner.run import Run
from roadroute.steiner.search import layered
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.schedule import shortfall
from tests.steiner.day_brute import best_day, random_day
from tests.steiner.search.test_traffic import congested_day

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("draw", [random_day, congested_day])
def test_no_bound_passes_the_best_day(draw):
    tight = partial_days = 0
    for seed in range(150):
        try:
            problem = replace(prepare(draw(seed)).problem, balance=None)
        except (InfeasibleError, InputError):
            continue
        if not problem.customers or (best := best_day(problem)) is None:
            continue
        incumbent = Incumbent(shortest_instance(problem), Run())
        priority, count = shortfall(incumbent.instance, []) if problem.best_effort else (0, 0)
        incumbent.routes, incumbent.rank = [], (priority - best[0], count - best[1], 0)
        layered.raise_bounds(problem, incumbent, Run())
        value = best[3] if problem.goal == "cost" else -best[3]
        bound = incumbent._known_bound(fully_ranked=False) if not incumbent.rank[1] else incumbent.bound
        assert bound <= value + 1e-5 and incumbent.least_missing <= incumbent.rank[1], seed
        tight += math.isclose(bound, value, abs_tol=1e-5)
        partial_days += incumbent.least_missing > 0
    assert tight > 10 and partial_days > 1

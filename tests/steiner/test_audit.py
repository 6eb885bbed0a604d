"""Given orders, timed and priced. On the line, nodes are 1 apart in cost and in time."""

import random

import numpy as np
import pytest

from roadroute.errors import InfeasibleError
from roadroute.steiner.audit import Audit, audit
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.outcome import RELOAD
from roadroute.steiner.problem import ANYWHERE, Break, Customer, Graph, Problem, Vehicle
from roadroute.steiner.run import Run
from tests.steiner.random_days import random_day

LINE = Graph(10, np.r_[0:9, 1:10], np.r_[1:10, 0:9], np.ones(18), np.ones(18))
A, B = Customer(2), Customer(5)


def broken(customers, order, whole=(), **van):
    fleet = Vehicle("Van", 0, 0, **van), Vehicle("Other", 0, 0)
    found = audit(Problem(LINE, 0, 0, customers, vehicles=fleet, **dict(whole)), {0: order})
    assert [visit.customer for visit in found.replays[0].route.visits] == order
    return [(each.rule, each.customer, each.by) for each in found.violations]


@pytest.mark.parametrize(
    ("customers", "order", "van", "expected"),
    [
        ((Customer(2, windows=((0, 3),)), B), [1, 0], {}, ("window", 0, 5)),
        ((Customer(2, windows=((0, 3),)), B), [0, 1], {"depart": 4}, ("window", 0, 3)),
        ((A, B), [0, 1], {"return_by": 7}, ("return_by", None, 3)),
        ((Customer(2, demand=2), Customer(5, demand=3)), [0, 1], {"capacity": 4}, ("capacity", 1, 1)),
        ((Customer(2, extra_demand=(3,)), B), [1, 0], {"extra_capacity": (1,)}, ("capacity", 0, 2)),
        ((Customer(2, collect=(2,)), Customer(5, demand=3)), [0, 1], {"capacity": 3}, ("capacity", 0, 2)),
        ((A, Customer(5, vehicles=frozenset({1}))), [0, 1], {}, ("skills", 1, None)),
        ((Customer(2, after=(1,)), B), [0, 1], {}, ("after", 0, None)),
        ((Customer(2, deliver_to=1), B), [1, 0], {}, ("shipment", 1, None)),
        ((Customer(2, group="g"), Customer(5, group="g")), [0, 1], {}, ("group", 1, 1)),
        ((A, B), [0, 1, 0], {}, ("duplicate", 0, 1)),
        ((A, B), [0], {}, ("missing", 1, 1)),
        ((A, B), [0, 1], {"max_stops": 1}, ("max_stops", 1, 1)),
        ((A, B), [0, 1], {"max_distance": 6}, ("max_distance", None, 4)),
        ((A, B), [0, 1], {"max_duty": 8}, ("max_duty", None, 2)),
        ((B,), [0], {"breaks": (Break(1, (1, 2)),)}, None),
        ((B, Customer(3)), [0, 1], {"breaks": (Break(1, after=4),)}, ("break", 0, 1)),
        ((Customer(2, ready=9),), [0], {"depart_by": 5}, ("ready", 0, 4)),
        ((A, B), [0, RELOAD, 1], {}, ("reload", 1, 1)),
    ],
)
def test_each_broken_rule_is_found_with_its_stop_and_amount(customers, order, van, expected):
    assert broken(customers, order, **van) == ([expected] if expected else [])


def test_the_budget_is_a_rule_of_the_whole_plan():
    assert broken((A, B), [0, 1], {"budget": 9}) == [("budget", None, 1)]


def test_a_path_between_the_cheapest_and_the_quickest_is_found():
    ways = Graph(2, np.zeros(3, int), np.ones(3, int), np.array([1.0, 4, 9]), np.array([9.0, 5, 1]))
    problem = Problem(ways, 0, ANYWHERE, (Customer(1, windows=((0, 6),)),))
    ((done,), violations) = audit(problem, {0: [0]})
    assert (done.cost, done.route.arcs, violations) == (4, (1,), ())
    # A plan that was made without that path is driven again as it was.
    assert Audit(problem)({0: [0]}, {0: [1.0, 1.0]}).replays[0].cost == 9


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_costs_the_same_again_and_any_other_order_can_be_driven(seed):
    problem, rng = random_day(seed, stops=2 + seed % 3), random.Random(seed)
    checking = Audit(problem)
    for _ in range(5):
        calls = [*range(len(problem.customers)), *[RELOAD] * rng.randrange(2)]
        orders = {}
        for index in rng.sample(calls, len(calls)):
            orders.setdefault(rng.randrange(len(problem.fleet)), []).append(index)
        replays, violations = checking(orders)
        if all(each.rule != "unreachable" for each in violations):
            assert {r.route.vehicle: [v.customer for v in r.route.visits] for r in replays} == orders
    try:
        result = solve_problem(problem, "auto", Run(10))
    except InfeasibleError:
        assert violations
        return
    if not problem.graph.direct:
        replays, violations = checking(
            {r.route.vehicle: [c for c, _ in r.route.visits] for r in result.replays}
        )
        assert not violations
        assert sum(done.cost for done in replays) == pytest.approx(result.cost)

"""The comparison with the list's order, on a line of nodes that are 1 apart in cost and in time."""

from itertools import pairwise

import numpy as np
import pytest

from roadroute.planning.input_order import input_order
from roadroute.steiner.checking.checker import replay
from roadroute.steiner.outcome import RELOAD, BreakTaken, GraphRoute, Outcome
from roadroute.steiner.paths.legs import Legs, join
from roadroute.steiner.problem import Break, Customer, Graph, Problem, Vehicle
from roadroute.steiner.result import conclude

LINE = Graph(10, np.r_[0:9, 1:10], np.r_[1:10, 0:9], np.ones(18), np.ones(18))
FAR, NEAR, MIDDLE = Customer(9), Customer(2), Customer(8)  # 30 as listed, and 18 at best


def compared(customers, order, pauses=(), leave=None, **vehicle):
    van = Vehicle("Van", 0, 0, **{"duty_rate": 2.0, "depart_by": 1000.0} | vehicle)
    problem = Problem(LINE, 0, 0, customers, vehicles=(van,))
    nodes = [0, *(0 if index == RELOAD else customers[index].node for index in order), 0]
    way = join(order, Legs(LINE, nodes).paths(list(pairwise(range(len(nodes))))))
    route = GraphRoute(way.arcs, way.visits, leave=leave, pauses=pauses)
    result = conclude(problem, "auto", Outcome((route,), None, False), replay(problem, [route]))
    listed = input_order(problem, result)
    return listed and (pytest.approx(listed.cost, abs=0.05), listed.late)


def test_it_is_priced_at_the_same_rates_and_its_late_stops_are_counted():
    customers = (FAR, Customer(2, windows=((0, 5),)), MIDDLE)
    assert compared(customers, [1, 2, 0], fixed_cost=7, return_by=20) == (7 + 30 + 2 * 30, 1)


def test_it_too_leaves_when_it_suits_and_pays_for_the_waiting_that_is_left():
    opens_late = Customer(8, windows=((100, 200),))
    assert compared((FAR, NEAR, opens_late), [1, 0, 2], leave=90) == (30 + 2 * 30, 0)
    assert compared((FAR, NEAR, opens_late), [1, 0, 2], leave=50, depart_by=50) == (30 + 2 * 58, 0)
    closes_early = Customer(9, windows=((0, 19),))
    assert compared((closes_early, NEAR, opens_late), [1, 0, 2], leave=10) == (30 + 2 * 98, 0)


@pytest.mark.parametrize(
    ("rule", "taken"), [(Break(5, (2, 10)), 1), (Break(5, (2, 40)), 0), (Break(5, after=10), 3)]
)
def test_it_takes_the_breaks_that_are_due(rule, taken):
    pauses = (BreakTaken(0, 3, False),) if rule.window != (2, 40) else ()
    found = compared((FAR, NEAR, MIDDLE), [1, 2, 0], pauses, breaks=(rule,))
    assert found == (30 + 2 * (30 + 5 * taken), 0)


def test_it_keeps_the_trips_between_reloads():
    customers = tuple(Customer(node, demand=1) for node in (9, 2, 8, 1))
    assert compared(customers, [1, 2, 0, RELOAD, 3], capacity=3, reload=4) == (32 + 2 * 36, 0)


def test_an_order_that_cannot_be_driven_is_not_compared():
    assert compared((FAR, Customer(2, demand=1, deliver_to=0)), [1, 0]) is None
    assert compared((Customer(2, collect=(1,)), Customer(9, demand=1)), [1, 0], capacity=1) is None


def test_nor_is_one_that_is_cheaper_by_breaking_the_order():
    assert compared((NEAR, MIDDLE, FAR), [2, 0, 1], duty_rate=0) == (18, 0)
    assert compared((Customer(2, after=(2,)), Customer(8, after=(0,)), FAR), [2, 0, 1], duty_rate=0) is None

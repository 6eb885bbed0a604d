"""Every cut, bound and fixing rule against all the tours of small tasks."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from roadroute.instances.instance import matrix_graph
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.bounds import quick_bound, worst_value
from roadroute.steiner.search.schedule import is_plan, schedule
from roadroute.steiner.search.selective.exact import inequality, separation
from roadroute.steiner.search.selective.exact.branching import Core
from roadroute.steiner.search.selective.exact.formulation import Formulation, LegColumns
from roadroute.steiner.search.selective.exact.precedence import order_cuts, precedence_cuts
from roadroute.steiner.search.selective.exact.relaxation import SelectiveRelaxation
from roadroute.steiner.search.selective.pruning import cycle_instance, pruned, usable_legs
from roadroute.steiner.solvers import Mip, solve_lp
from tests.steiner.brute import random_problem

pytestmark = pytest.mark.slow

KINDS = [
    {"prizes": True, "budget": True, "directed": False},
    {"prizes": True, "capacity": True, "directed": False, "end": "other"},
    {"prizes": True, "budget": True, "groups": True},
    {"groups": True, "directed": False},
    {"after": True},
    {"prizes": True, "after": True, "groups": True, "capacity": True},
]


def allows(instance, order):
    tour = schedule(instance, [0, *order, 0])
    return bool(tour and is_plan(instance, [tour]))


def values_of(instance, orders):
    return [schedule(instance, [0, *order, 0]).value for order in orders]


def tours(task):
    points = range(1, task.size)
    orders = (list(order) for count in range(2, task.size) for order in itertools.permutations(points, count))
    return [order for order in orders if allows(task, order)]


def cases(kind, count=6):
    for seed in range(count):
        task = cycle_instance(random_problem(seed, stops=6, direct=True, **kind))
        if orders := tours(task):
            yield task, orders


def everything(formulation, orders):
    legs = LegColumns(*np.nonzero(formulation.usable))
    return legs, np.array([formulation.values(legs, order) for order in orders])


def fractional_points(formulation, legs, count):
    """Vertices of the degree equations alone, and mixtures of them."""
    rng, rows = np.random.default_rng(0), formulation.degrees(legs)
    width = rows.matrix.shape[1]
    mips = (
        Mip(rng.normal(size=width), np.zeros(width), np.ones(width), np.zeros(width, bool), rows)
        for _ in range(count)
    )
    vertices = np.array([solve_lp(mip, Run()).values for mip in mips])
    return [*vertices, *(vertices + np.roll(vertices, 1, axis=0)) / 2]


def assert_valid_and_violated(formulation, legs, vectors, cuts, point):
    rows = formulation.rows(cuts, legs)
    assert np.all(rows.matrix @ vectors.T <= rows.upper[:, None] + 1e-9)
    assert np.all(rows.matrix @ point > rows.upper + 1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_pruning_and_quick_bounds_hold_for_every_tour(kind):
    for task, orders in cases(kind):
        lost, usable = ~pruned(task).alive, usable_legs(task)
        assert all(not lost[order].any() and usable[[0, *order], [*order, 0]].all() for order in orders)
        values = values_of(task, orders)
        assert quick_bound(task) <= min(values) + 1e-9
        assert max(values) <= worst_value(task)


@pytest.mark.parametrize("kind", KINDS)
def test_cuts_remove_the_point_and_no_tour(kind):
    seen = 0
    for task, orders in cases(kind):
        formulation = Formulation(task)
        legs, vectors = everything(formulation, orders)
        for point in fractional_points(formulation, legs, 5):
            flow = formulation.flow(legs, point)
            cuts = [*separation.separate(formulation, flow), *order_cuts(formulation, flow)]
            assert_valid_and_violated(formulation, legs, vectors, cuts, point)
            seen += len(cuts)
    assert seen > 10


@pytest.mark.parametrize("kind", KINDS)
def test_fixing_spares_every_tour_under_the_ceiling(kind):
    fixed = 0
    for task, orders in cases(kind):
        formulation = Formulation(task)
        relaxation = SelectiveRelaxation(formulation, [])
        values = np.array(values_of(task, orders))
        while not relaxation.solved:
            relaxation.advance(Run())
            assert relaxation.prices.bound <= values.min() + 1e-6
            ceiling = values.min() + 1.5
            core = Core(relaxation, ceiling)
            mip = core.mip()
            for at in np.flatnonzero(values <= ceiling):
                vector = formulation.values(core.legs, orders[at])
                assert mip.admits(vector)
                assert mip.value(vector) == pytest.approx(values[at])
        fixed += formulation.usable.sum() - len(core.legs.tail)
    assert fixed > 0


def complete(stops, after=None):
    customers = tuple(Customer(k + 1, after=(after or {}).get(k, ())) for k in range(stops))
    cluster = (np.arange(stops + 1) + 2) // 3
    cost = np.where(cluster[:, None] == cluster, 1.0, 10.0)
    return Formulation(cycle_instance(Problem(matrix_graph(cost), 0, 0, customers)))


def test_two_triangles_of_halves_break_a_blossom():
    formulation = complete(5)
    legs, vectors = everything(formulation, tours(formulation.instance))
    used = np.zeros((6, 6))
    used[[0, 0, 1, 3, 3, 4], [1, 2, 2, 4, 5, 5]] = 0.5
    used[[0, 1, 2], [3, 4, 5]] = 1
    cuts = separation.separate(formulation, formulation.flow(legs, used[legs]))
    assert cuts
    assert_valid_and_violated(formulation, legs, vectors, cuts, used[legs])


def test_clusters_that_wait_for_each_other_need_the_cuts_on_sets():
    # Points 1 to 3 and 4 to 6 are each passed once, in either order, though 5 follows 1 and 2 follows 4.
    formulation = complete(6, after={4: (0,), 1: (3,)})
    legs, vectors = everything(formulation, tours(formulation.instance))
    shuffles = itertools.product(itertools.permutations([1, 2, 3]), itertools.permutations([4, 5, 6]))
    orders = [order for one, other in shuffles for order in ([*one, *other], [*other, *one])]
    orders = [order for order in orders if formulation.usable[[0, *order], [*order, 0]].all()]
    point = everything(formulation, orders)[1].mean(axis=0)
    cuts = list(order_cuts(formulation, formulation.flow(legs, point)))
    assert_valid_and_violated(formulation, legs, vectors, cuts, point)
    assert {cut.limit for cut in cuts} == {-3, 0}  # broken cycles, and rotations


def test_every_wrong_order_is_cut_off_and_no_right_one():
    formulation = complete(5, after={1: (0,), 2: (1,), 4: (3,)})
    legs = LegColumns(*np.nonzero(~np.eye(6, dtype=bool)))
    for order in map(list, itertools.permutations(range(1, 6))):
        flow = formulation.flow(legs, formulation.values(legs, order))
        assert separation.depot_cycle(flow) == order
        assert any(precedence_cuts(formulation.instance, flow)) != allows(formulation.instance, order)


@pytest.mark.parametrize("after", [None, {1: (0,)}])
def test_the_sparser_form_of_a_cut_has_the_same_slack(after):
    formulation, rng = complete(11, after), np.random.default_rng(0)
    inside = inequality.mask(12, range(3, 9))
    orders = [[1, *rng.permutation(range(3, 12)).tolist(), 2] for _ in range(5)]
    legs = LegColumns(
        *np.nonzero(formulation.usable & ((inside[:, None] == inside) | (rng.random((12, 12)) < 0.2)))
    )
    cut = inequality.subtour(inside, np.array([4]))
    sparser = formulation.sparser(cut, legs)
    assert formulation.rows([sparser], legs).matrix.nnz < formulation.rows([cut], legs).matrix.nnz
    legs, vectors = everything(formulation, orders)
    rows = formulation.rows([cut, sparser], legs)
    first, second = rows.upper[:, None] - rows.matrix @ vectors.T
    assert first == pytest.approx(second)


def test_covers_remove_a_cycle_over_a_limit_and_no_tour():
    task = cycle_instance(random_problem(2, stops=5, direct=True, prizes=True, budget=True, capacity=True))
    formulation = Formulation(task)
    legs = LegColumns(*np.nonzero(~np.eye(task.size, dtype=bool)))
    vectors = np.array([formulation.values(legs, order) for order in tours(task)])
    limits = Counter()
    for order in map(list, itertools.permutations(range(1, task.size))):
        point = formulation.values(legs, order)
        cuts = list(separation.covers(task, formulation.flow(legs, point), order))
        assert_valid_and_violated(formulation, legs, vectors, cuts, point)
        limits.update(math.copysign(1, cut.limit) for cut in cuts)
    assert len(limits) == 2  # of both kinds

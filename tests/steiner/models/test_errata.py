"""The places where the paper's models, built as printed, give a wrong answer. See docs/models.md."""

from dataclasses import replace

import pytest

from roadroute.errors import InfeasibleError
from tests.steiner.models.cases import STEINER, case, solved

pytestmark = pytest.mark.parametrize(("solver", "reduce"), [("scip", False), ("gurobi", True)])
steiner = pytest.mark.parametrize("model", STEINER)


def at(opens, closes=None, service=0):
    return {"windows": ((opens, opens if closes is None else closes),), "service": service}


@pytest.mark.parametrize("model", ["ts1", "ts2"])
def test_1_a_time_staged_tour_may_end_early(model, solver, reduce):
    assert solved(case([(1, 2), (2, 3), (3, 4)], [2]), model, solver, reduce).objective == 2


@steiner
def test_2_a_one_way_arc_may_be_driven_twice(model, solver, reduce):
    problem = case([(1, 2), (2, 3), (3, 4), (3, 5), (4, 1), (5, 1)], [4, 5], directed=True)
    assert solved(problem, model, solver, reduce).objective == 8


@pytest.mark.parametrize("model", ["ts1", "ts2"])
def test_3_one_way_streets_need_more_stages(model, solver, reduce):
    arcs = [(1, 2), (2, 3), (3, 4), (4, 5), (4, 6), (4, 7), (4, 1), (5, 2), (6, 2), (7, 2)]
    assert solved(case(arcs, [5, 6, 7], directed=True), model, solver, reduce).objective == 16


def test_4_the_example_with_windows_needs_no_service_time(solver, reduce):
    def example(service):
        stops = {2: at(1, 1, service), 3: at(3, 3, service), 4: at(6, 6, service)}
        return case([(1, 2), (1, 3), (2, 4)], stops)

    result = solved(example(0), "stsptw", solver, reduce)
    assert (result.objective, result.replays[0].walk) == (8, (0, 1, 0, 2, 0, 1, 3, 1, 0))
    with pytest.raises(InfeasibleError, match="stop 3"):
        solved(example(1), "stsptw", solver, reduce)


def test_5_the_deadline_bounds_the_arrival(solver, reduce):
    assert solved(case([(1, 2, 5)], [2], return_by=20), "stsptw", solver, reduce).objective == 10
    with pytest.raises(InfeasibleError):
        solved(case([(1, 2, 5)], [2], return_by=7), "stsptw", solver, reduce)


@pytest.mark.parametrize(("closes", "cost"), [(11, 11), (12, 6)])
def test_6_the_clock_runs_on_past_the_depot_and_past_a_customer(closes, cost, solver, reduce):
    # From 2 to 4, the cheap way passes the depot and 3 and arrives at 12. The dear way is quick.
    edges = [(1, 2, 1, 3), (1, 3, 1, 3), (3, 4, 1, 3), (2, 4, 8, 1)]
    problem = case(edges, {2: at(3), 4: at(4, closes), 3: at(20, 30)})
    assert solved(problem, "stsptw", solver, reduce).objective == cost


@steiner
@pytest.mark.parametrize(("limit", "best"), [({"budget": 8}, 20), ({"capacity": 2}, 12)])
def test_flows_add_up_over_the_passes_of_an_arc(model, limit, best, solver, reduce):
    stops = {node: {"prize": 10, "demand": 1} for node in (4, 5)}
    problem = case([(1, 2), (2, 3), (3, 4), (3, 5), (4, 1), (5, 1)], stops, directed=True, **limit)
    assert solved(problem, model, solver, reduce).objective == best


@steiner
@pytest.mark.parametrize("limit", [{"budget": 3}, {"capacity": 5}])
def test_staying_at_the_depot_can_be_best(model, limit, solver, reduce):
    result = solved(case([(1, 2, 5)], {2: {"prize": 3, "demand": 1}}, **limit), model, solver, reduce)
    assert (result.objective, result.cost, result.skipped) == (0, 0, (0,))


@steiner
@pytest.mark.parametrize("limit", [{"budget": 30}, {"budget": 0}, {"capacity": 5}, {}])
def test_a_detached_free_loop_collects_nothing(model, limit, solver, reduce):
    problem = case([(1, 2, 50), (2, 3, 0)], {2: {"prize": 9}, 3: {"prize": 9}}, **limit)
    assert solved(problem, model, solver, reduce).objective == 0


@steiner
def test_the_budget_covers_all_trips_from_the_depot_together(model, solver, reduce):
    problem = case([(1, 2), (1, 3)], {2: {"prize": 1}, 3: {"prize": 1}}, budget=2)
    assert solved(problem, model, solver, reduce).objective == 1


def test_a_stop_on_the_depot_is_served_in_mid_tour(solver, reduce):
    problem = case([(1, 2), (1, 3)], {2: at(1), 1: at(2), 3: at(3)})
    assert solved(problem, "stsptw", solver, reduce).objective == 4
    assert solved(replace(problem, customers=problem.customers[1:2]), "stsptw", solver, reduce).objective == 0

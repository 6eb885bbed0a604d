import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from roadroute import choices
from roadroute.errors import InfeasibleError, InputError, SolverError
from roadroute.instances import read_instance
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.models import MODELS, staging
from roadroute.steiner.models.solving import SOLVING
from roadroute.steiner.prepare import prepare
from roadroute.steiner.run import Run
from tests.reference import shared
from tests.steiner.brute import brute_force, random_problem
from tests.steiner.models.cases import STEINER, case, solved


def grid(side, stops, **limits):
    nodes = np.arange(1, side * side + 1).reshape(side, side)
    across = zip(nodes[:, :-1].flat, nodes[:, 1:].flat, strict=True)
    down = zip(nodes[:-1].flat, nodes[1:].flat, strict=True)
    return case([(u, v, 1 + (u * v) % 7) for u, v in itertools.chain(across, down)], stops, **limits)


def test_the_command_offers_every_model():
    assert ("auto", *MODELS) == choices.MODELS


@pytest.mark.parametrize(
    ("model", "options", "fault"),
    [
        ("scf", {"windows": 1}, r"time windows\nUse the model auto or stsptw"),
        ("tsp-dfj", {"return_by": True}, "a time to return by"),
        ("stsptw", {"windows": 3}, r"several windows at one stop\nUse the model auto\."),
        ("stsptw", {"prizes": True}, "prizes"),
        ("tsp-mtz", {"prizes": True}, "prizes"),
        ("mcf", {"after": True, "groups": True}, r"\(after\)\n.*\(group\)"),
        ("ts2", {"vehicles": 2}, "vehicle"),
        ("simplex", {}, "scf-basic"),
    ],
)
def test_refuses_by_name(model, options, fault):
    with pytest.raises(InputError, match=f"(?s){model}.*{fault}"):
        solve_problem(random_problem(1, stops=6, **options), model, Run())


@pytest.mark.parametrize(
    ("models", "options"),
    [
        (MODELS, {}),
        (STEINER, {"prizes": True, "budget": True}),
        (STEINER, {"prizes": True, "capacity": True}),
        (["stsptw"], {"windows": 1}),
    ],
)
@pytest.mark.parametrize("directed", [True, False])
def test_the_starting_tour_is_a_solution_of_the_model(models, options, directed):
    checked = 0
    for seed, name in enumerate([*models, *models, *models]):
        end = ["depot", "other"][seed // len(models) % 2]
        problem = prepare(random_problem(seed, directed=directed, end=end, **options)).problem
        staged = staging.reduced(name, problem, Run()) if seed % 5 < 2 else staging.unreduced(name, problem)
        if start := staging.starting_route(staged, Run()):
            model, values = staged.model, staged.model.values_on(start)
            mip = model.build()
            assert mip.admits(values), (name, seed)
            size = model.size_as_built(mip) if model.network.orders else model.size
            assert mip.rows.matrix.shape == (size.constraints, size.variables)
            checked += 1
    assert checked >= len(models)


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("model", ["scf", "ts2", "stsptw", "tsp-mtz"])
def test_ctrl_c_at_the_start_of_the_solve_still_gives_a_tour_and_a_gap(model, reduce):
    def interrupt(progress):
        run.flags.interrupted |= progress is SOLVING

    problem, run = random_problem(2, nodes=9, stops=5), Run(reduce=reduce, listener=interrupt)
    result = solve_problem(problem, model, run)
    assert result.status == "feasible"
    assert result.bound <= brute_force(problem) <= result.objective


@pytest.mark.parametrize("options", [{}, {"prizes": True}])
def test_no_time_at_all_still_gives_a_tour(options):
    assert solve_problem(random_problem(2, **options), "mcf", Run(0)).status == "feasible"


def test_sizes_before_and_after():
    result = solved(grid(6, [8, 29, 36]), "mcf", reduce=True)
    before, after = result.size_before, result.size_after
    assert (before.nodes, before.arcs, before.variables) == (36, 120, 120 + 3 * 120)
    assert after.arcs <= 12
    assert after.variables == 4 * after.arcs


def test_a_huge_model_is_refused_before_memory_is_spent_but_fits_once_reduced():
    problem = grid(60, [77, 1900, 3600])
    tracemalloc.start()
    with pytest.raises(SolverError, match=r"(?s)ts1 would have 200,505,600 variables.*--no-reduce"):
        solved(problem, "ts1")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert solved(problem, "ts1", reduce=True).objective == solved(problem, "auto").objective


@pytest.mark.parametrize("solver", ["gurobi", "scip"])
@pytest.mark.parametrize("model", ["scf", "mcf", "classical"])
def test_a_budget_missed_by_a_hair_is_missed(model, solver):
    edges = [(1, 2, 400_000.1), (2, 3, 300_000.1), (3, 1, 300_000.1)]
    problem = case(edges, {2: {"prize": 5}, 3: {"prize": 4}}, budget=1_000_000)
    assert solved(problem, model, solver).objective == 5


def test_orienteering_takes_no_detour_that_the_budget_would_allow():
    problem = grid(3, {9: {"prize": 1}}, budget=500)
    shortest = solved(grid(3, [9]), "auto").cost
    assert {solved(problem, model).cost for model in ("scf", "mcf", "classical")} == {shortest}


@pytest.mark.parametrize(("limit", "text"), [({"budget": 3}, "budget of 3"), ({"capacity": 3}, "need 4")])
def test_compulsory_stops_that_do_not_fit_are_named(limit, text):
    problem = case([(1, 2), (1, 3), (1, 4)], {2: {"demand": 2}, 3: {"demand": 2}, 4: {"prize": 1}}, **limit)
    with pytest.raises(InfeasibleError, match=f"(?s){text}.*stop 2.*stop 3$"):
        solved(problem, "mcf")


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("model", MODELS)
def test_stops_on_rival_one_way_branches(model, reduce):
    problem = replace(case([(1, 2), (1, 3), (2, 4), (3, 4)], [2, 3], directed=True), end=3)
    with pytest.raises(InfeasibleError, match=r"(?s)stop 2.*stop 3"):
        solved(problem, model, reduce=reduce)


@pytest.mark.parametrize("solver", ["gurobi", "scip"])
@pytest.mark.parametrize("model", MODELS)
def test_the_only_stop_is_on_the_depot(model, solver):
    assert solved(case([(1, 2)], [1]), model, solver, reduce=True).objective == 0


@pytest.mark.parametrize("model", ["mcf", "classical"])
def test_a_published_optimum(model):
    problem = read_instance(shared("bench/steiner-tsp/STSP_50-1over3.sttsp")).problem
    assert solved(problem, model).objective == 789

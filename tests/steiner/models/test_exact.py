"""Every model against brute force: on both solvers, reduced or not, on every kind of graph."""

import itertools
import os
import zlib

import pytest

from tests.steiner.brute import assert_exact, random_problem
from tests.steiner.models.cases import STANDARD, STEINER

VARIANTS = {
    "orienteering": {"prizes": True, "budget": True},
    "profitable": {"prizes": True, "capacity": True},
    "prize-collecting": {"prizes": True},
    "budget and capacity": {"prizes": True, "budget": True, "capacity": True},
}
SHAPES = [
    {"directed": directed, "end": end, "direct": direct}
    for direct, end, directed in itertools.product(
        [False, True], ["depot", "other", "anywhere"], [True, False]
    )
]
ROUNDS = int(os.environ.get("ROADROUTE_TEST_ROUNDS", "1"))  # more for a deeper search

pytestmark = [
    pytest.mark.slow,
    pytest.mark.parametrize("solver", ["gurobi", "scip"]),
    pytest.mark.parametrize("reduce", [True, False]),
]


def check(model, solver, reduce, shapes=SHAPES, **options):
    first = zlib.crc32(repr((model, solver, reduce, options)).encode())
    for seed, shape in enumerate(shapes * ROUNDS, first):
        nodes, stops = (4, 3) if model == "ts1" else (6, 4)
        problem = random_problem(seed, nodes=nodes, stops=stops, fractional=seed % 3 == 0, **shape, **options)
        result = assert_exact(problem, model, solver=solver, reduce=reduce)
        assert result is None or result.solver == solver


@pytest.mark.parametrize("model", [*STEINER, "stsptw", *STANDARD])
def test_plain_tours(model, solver, reduce):
    check(model, solver, reduce)


@pytest.mark.parametrize("model", STEINER)
@pytest.mark.parametrize("variant", VARIANTS)
def test_prizes(model, variant, solver, reduce):
    # Between them, the four runs of a model and variant cover every shape.
    turn = 2 * reduce + (solver == "scip")
    shapes = [*SHAPES[:2], *SHAPES[2 + turn :: 4]]
    check(model, solver, reduce, shapes, **VARIANTS[variant])


@pytest.mark.parametrize(("windows", "return_by"), [(1, False), (1, True), (0, True)])
def test_windows(windows, return_by, solver, reduce):
    check("stsptw", solver, reduce, windows=windows, return_by=return_by)

import json

import pytest

from roadroute.errors import InfeasibleError, InputError
from roadroute.steiner.compare import compare
from roadroute.steiner.models import MODELS, solving
from roadroute.steiner.run import Run
from tests.steiner.models.cases import case

PATH = case([(1, 2), (2, 3), (3, 4), (4, 5)], [2, 5])


def test_every_model_gets_a_row_with_the_bound_of_the_graph_as_given():
    comparison = compare(PATH, None, Run(solver="scip"))
    rows = {row.model: row for row in comparison.rows}
    assert tuple(rows) == MODELS
    assert {(row.status, row.objective) for row in rows.values()} == {("optimal", 8)}
    assert (comparison.optimum, comparison.proven) == (8, True)
    basic = rows["scf-basic"]
    assert (basic.variables, basic.constraints, basic.solved_variables) == (16, 19, 8)
    # One unit of two goes on past stop 2, so x is a half there, but for the last edge, which (24) fills.
    assert (basic.lp_bound, basic.gap) == pytest.approx((6, 0.25))
    assert (rows["mcf"].lp_bound, rows["mcf"].gap) == pytest.approx((8, 0))
    assert all(row.build_s > 0 and row.solve_s > 0 for row in rows.values())
    assert json.loads(json.dumps(comparison.to_dict()))["format"] == 1


def test_a_model_that_is_too_large_or_refuses_does_not_stop_the_rest(monkeypatch):
    monkeypatch.setattr(solving, "MOST_VARIABLES", 30)
    problem = case([(1, 2), (2, 3), (3, 4)], {2: {"prize": 5}, 4: {"prize": 1}})
    too_large, refused, solved = compare(problem, ["ts1", "tsp-dfj", "scf"], Run(reduce=False)).rows
    assert (too_large.status, too_large.variables) == ("too large", 38)
    assert (refused.status, refused.note) == ("refused", "It cannot honour prizes.")
    assert (solved.status, solved.objective) == ("optimal", 3)
    assert solved.lp_bound >= 3


def test_ctrl_c_keeps_the_rows_so_far():
    def interrupt(progress):
        run.flags.interrupted |= progress.message.startswith("mcf")

    run = Run(listener=interrupt)
    rows = compare(PATH, ["scf", "mcf", "ts2"], run).rows
    assert [row.status for row in rows] == ["optimal", "feasible", "interrupted"]


def test_bad_input():
    with pytest.raises(InputError, match="no model called tsp"):
        compare(PATH, ["tsp"], Run())
    with pytest.raises(InfeasibleError):
        compare(case([(1, 2)], [2], budget=1), ["scf"], Run())

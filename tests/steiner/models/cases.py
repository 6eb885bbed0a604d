"""Problems written as the paper writes them: nodes from 1, which is the depot."""

from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.models.staging import unreduced
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import solve_lp
from tests.steiner.brute import make_graph

STEINER = ["scf", "scf-basic", "mcf", "ts1", "ts2", "classical"]
STANDARD = ["tsp-dfj", "tsp-mtz", "tsp-ts", "tsp-scf", "tsp-mcf"]


def case(links, stops, *, directed=False, **limits):
    """Links are (u, v), (u, v, cost and time) or (u, v, cost, time). Stops may map to their details."""
    rows = [(u - 1, v - 1, *([*weights, *weights, 1, 1][:2])) for u, v, *weights in links]
    graph = make_graph(max(max(u, v) for u, v, *_ in links), rows, undirected=not directed)
    details = stops if isinstance(stops, dict) else {node: {} for node in stops}
    customers = tuple(Customer(node - 1, f"stop {node}", **more) for node, more in details.items())
    return Problem(graph, 0, 0, customers, **limits)


def solved(problem, model, solver="scip", reduce=False):
    result = solve_problem(problem, model, Run(solver=solver, reduce=reduce))
    assert result.status == "optimal"
    return result


def relaxed(problem, name):
    """The model on the graph as given, and its LP solution."""
    model = unreduced(name, problem).model
    return model, solve_lp(model.build(), Run(), separate=model.separate)

import signal

import networkx as nx
import pytest

import roadroute
from roadroute import InfeasibleError, InputError


def path(kind=nx.Graph):
    """1 - 2 - 3 - 4, each edge of length 1 and travel time 2."""
    graph = nx.path_graph([1, 2, 3, 4], kind)
    nx.set_edge_attributes(graph, 1, "length")
    nx.set_edge_attributes(graph, 2, "travel_time")
    return graph


def test_the_walk_runs_from_depot_to_depot_in_the_graph_s_own_nodes():
    solution = roadroute.solve(nx.relabel_nodes(path(), dict(enumerate("abcd", 1))), ["c", "b"], depot="a")
    assert (solution.status, solution.objective, solution.bound, solution.gap) == ("optimal", 4, 4, 0)
    assert (solution.walk, solution.order) == (list("abcba"), ["b", "c"])


def test_the_first_stop_is_the_depot_unless_one_is_given():
    assert roadroute.solve(path(), [2, 4]).order == [4]
    assert roadroute.solve(path(), [2, 4], depot=2).order == [2, 4]
    assert roadroute.solve(path(), [], depot=2).walk == [2]


def test_windows_choose_between_parallel_edges():
    graph = nx.MultiGraph([(1, 2, {"km": 1, "min": 9}), (1, 2, {"km": 5, "min": 2})])
    assert roadroute.solve(graph, [2], 1, cost="km", time="min", windows={2: (0, 3)}).cost == 6


def test_several_windows_an_order_a_group_and_an_end():
    assert roadroute.solve(path(), [2, 4], 1, windows={2: [(0, 1), (9, None)], 4: (0, 7)}).order == [4, 2]
    assert roadroute.solve(path(), [2, 4], 1, after={2: 4}, end="anywhere").walk == [1, 2, 3, 4, 3, 2]
    assert roadroute.solve(path(), [2, 4], 1, groups={2: "x", 4: "x"}).skipped == [4]
    assert roadroute.solve(path(), [2], 1, end=4).walk == [1, 2, 3, 4]


def test_prizes_with_a_budget_or_a_capacity():
    chosen = roadroute.solve(path(), [2, 4], 1, prizes={2: 1, 4: 9}, budget=5)
    assert (chosen.objective, chosen.cost, chosen.skipped) == (1, 2, [4])
    assert (
        roadroute.solve(path(), [2, 4], 1, prizes={2: 4, 4: 9}, demands={2: 2, 4: 2}, capacity=3).objective
        == 3
    )


def test_unreachable_stops_are_all_named_unless_they_are_optional():
    with pytest.raises(InfeasibleError, match=r"(?s)stop 3.*stop 4"):
        roadroute.solve(path(nx.DiGraph), [3, 4], 1)
    graph = path(nx.DiGraph)
    graph.add_edge(2, 1, length=1)
    for limits, objective in (({}, -2), ({"budget": 5}, 0)):
        solution = roadroute.solve(graph, [2, 4], 1, prizes={4: 9}, **limits)
        assert (solution.status, solution.objective, solution.skipped) == ("optimal", objective, [4])


def test_every_fault_in_the_arguments_is_named_at_once():
    graph = path()
    graph.edges[1, 2]["length"] = -1
    with pytest.raises(InputError) as error:
        roadroute.solve(graph, [2, 9], 1, windows={2: (5, 1), 3: (0, 1)}, service={2: float("nan")})
    for fault in ("stop 9 is not a node", "names 3", "closes at 1", "service time", "1 of 3 edges"):
        assert fault in str(error.value)


@pytest.mark.parametrize(
    "options", [{"model": "sfc"}, {"solver": "cplex"}, {"time_limit": 0}, {"service": 5}]
)
def test_a_wrong_option_is_bad_input(options):
    with pytest.raises(InputError, match=next(iter(options))):
        roadroute.solve(path(), [2], 1, **options)


def test_the_handler_of_ctrl_c_is_put_back():
    before = signal.getsignal(signal.SIGINT)
    roadroute.solve(path(), [2, 3, 4], 1, model="scf", solver="scip")
    assert signal.getsignal(signal.SIGINT) is before

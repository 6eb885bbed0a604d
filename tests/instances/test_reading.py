import csv
import gzip
import math

import numpy as np
import pytest

from roadroute.abstract.solution import make_solution
from roadroute.cli.solving import _summary
from roadroute.errors import InputError
from roadroute.instances import lines, read_instance
from roadroute.instances.overrides import overridden
from roadroute.settings.tour import TourSettings
from roadroute.steiner.checking.checker import replay
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.outcome import RELOAD, GraphRoute, GraphVisit, Outcome
from roadroute.steiner.paths.legs import Legs
from roadroute.steiner.result import conclude
from roadroute.steiner.run import Run
from tests.reference import shared

TSP = """NAME : triangle
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
EOF
"""
OP = TSP.replace("TYPE : TSP", "TYPE : OP\nCOST_LIMIT : 7").replace(
    "EOF", "NODE_SCORE_SECTION\n1 2\n2 5\n3 40\nDEPOT_SECTION\n1\n-1\nEOF"
)
CVRP = TSP.replace("TYPE : TSP", "TYPE : CVRP\nCAPACITY : 9").replace(
    "EOF", "DEMAND_SECTION\n1 4\n2 0\n3 6\nDEPOT_SECTION\n 2\n -1\nEOF"
)
STEINER = """NAME: path
TYPE: STTSP
DIMENSION: 4
EDGE_DATA_FORMAT: EDGE_LIST
EDGE_DATA_SECTION
1 2 5
2 3 7
3 4 1
-1
REQUIRED_NODES_SECTION
3
1
-1
EOF"""
TSPTW = "3\n0 2 9\n4 0 1\n3 8 0\n10 60\n12 20\n15 30\n# Sum of service times: 0\n"
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          5       100          0
    1      2         3         10         20        30          9
"""
LI_LIM = "2 50 1\n0 0 0 0 5 100 0 0 0\n1 1 1 -10 20 30 9 2 0\n2 3 4 10 0 40 2 0 1\n"
_WINDOWS = """EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 2
NODE_COORD_SECTION
1 0 0
2 2 5
3 0 -1
DEMAND_SECTION
1 0
2 4
3 5
TIME_WINDOW_SECTION
1 5 100
2 20 30
3 0 90
"""
SKILLS = f"""TYPE: SDVRPTW
VEHICLES_MAX_DURATION: 40
{_WINDOWS}SERVICE_TIME_SECTION
1 0
2 3
3 1
CAPACITY_SECTION
1 5
2 9
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3
2 2 3
EOF
"""
RELOADS = f"""TYPE: MTVRPTWR
CAPACITY: 5
SERVICE_TIME: 2
{_WINDOWS}RELEASE_TIME_SECTION
1 0
2 0
3 50
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
DEPOT_SECTION
1
EOF
"""
SAMPLES = [TSP, OP, CVRP, STEINER, TSPTW, SOLOMON, LI_LIM, SKILLS, RELOADS]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "instance.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_instance(path)

    return read


def matrix(instance):
    graph = instance.problem.graph
    return Legs(graph, range(graph.size)).cost.tolist()


def explicit(layout, weights, size=4):
    head = f"TYPE: ATSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{weights}\n"


def optimum(instance):
    return solve_problem(instance.problem, "auto", Run(solver="scip")).objective


def test_a_tour_starts_at_the_first_node_and_keeps_the_file_s_numbers(read):
    instance = read(TSP)
    assert (instance.name, list(instance.labels), instance.warnings) == ("triangle", [1, 2, 3], ())
    assert [customer.label for customer in instance.problem.customers] == ["node 2", "node 3"]
    assert matrix(instance) == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "99 1 2 30 1 -1\n4 5 2 4 0 6 30 5 6 0"),
        ("UPPER_ROW", "1 2 30 4 5 6"),
        ("LOWER_COL", "1 2 30 4 5 6"),
        ("LOWER_ROW", "1 2 4 30 5 6"),
        ("UPPER_COL", "1 2 4 30 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 30 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 30 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 30 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 30 5 6 0"),
    ],
)
def test_every_layout_gives_the_matrix_with_no_shortcut_taken(read, layout, weights):
    instance = read(explicit(layout, weights))
    assert matrix(instance) == [[0, 1, 2, 30], [1, 0, 4, 5], [2, 4, 0, 6], [30, 5, 6, 0]]
    assert instance.problem.graph.undirected


def test_a_row_of_an_asymmetric_matrix_holds_the_ways_out(read):
    instance = read(explicit("FULL_MATRIX", "0 1 7 0", size=2))
    assert (matrix(instance), instance.problem.graph.undirected) == ([[0, 1], [7, 0]], False)


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # halves round up
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "-3 4.4", 7),
        ("MAX_2D", "-3 4.4", 4),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("ATT", "10 0", 4),
        ("GEO", "0 -1.30", 167),  # a degree and a half along the equator
    ],
)
def test_distance_functions(read, kind, point, distance):
    origin = " 0" * len(point.split())
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}\n"
    assert matrix(read(text))[0][1] == distance


def test_the_depot_s_own_score_counts(read):
    assert optimum(read(OP)) == 2 + 5


def test_a_steiner_tour_passes_through_other_nodes(read):
    instance = read(STEINER)
    assert (instance.labels[instance.problem.depot], optimum(instance)) == (3, 24)


def test_a_repeated_edge_keeps_its_first_weight_and_is_reported_if_they_differ(read):
    instance = read(STEINER.replace("3 4 1", "3 2 6\n2 1 5\n3 4 1"))
    assert optimum(instance) == 24
    assert len(instance.warnings) == 1
    assert "on line 8." in instance.warnings[0]


@pytest.mark.parametrize(
    ("header", "count"),
    [("", 2), ("VEHICLES: 5\n", 5), ("COMMENT: (Min no of\N{NO-BREAK SPACE}trucks: 1, value: 7)\n", 1)],
)
def test_the_fleet_is_the_one_stated_or_else_never_too_small(read, header, count):
    problem = read(header + CVRP).problem
    assert [(vehicle.start, vehicle.end, vehicle.capacity) for vehicle in problem.vehicles] == [
        (1, 1, 9)
    ] * count
    assert [(customer.node, customer.demand) for customer in problem.customers] == [(0, 4), (2, 6)]


def test_tsptw_windows_count_from_the_opening_of_the_depot(read):
    instance = read(TSPTW)
    problem = instance.problem
    assert [customer.windows for customer in problem.customers] == [((2, 10),), ((5, 20),)]
    assert (problem.return_by, problem.show_time(2), list(instance.labels)) == (50, "12", [0, 1, 2])
    assert matrix(instance) == [[0, 2, 9], [4, 0, 1], [3, 8, 0]]


def test_solomon_distances_are_cut_to_one_decimal(read):
    instance = read(SOLOMON.replace("2         3", "2         5"))  # 5.385 apart
    (customer,), (vehicle, _) = instance.problem.customers, instance.problem.vehicles
    assert (instance.name, matrix(instance)[0][1]) == ("T1", 5.3)
    assert (customer.demand, customer.windows, customer.service) == (10, ((20, 30),), 9)
    assert (vehicle.depart, vehicle.return_by, vehicle.capacity) == (5, 100, 50)


def test_a_shipment_s_demand_is_at_its_pickup_and_distances_are_not_rounded(read):
    instance = read(LI_LIM)
    stops, fleet = instance.problem.customers, instance.problem.vehicles
    assert [(c.demand, c.deliver_to, c.service) for c in stops] == [(0, None, 9), (10, 0, 2)]
    assert [(v.depart, v.return_by, v.capacity) for v in fleet] == [(5, 100, 50)] * 2
    assert matrix(instance)[0] == [0, math.sqrt(2), 5]


def test_site_dependent_vehicles_have_their_own_stops_and_leave_when_it_suits(read):
    instance = read(SKILLS)
    stops, fleet = instance.problem.customers, instance.problem.vehicles
    assert [(c.vehicles, c.service, c.demand) for c in stops] == [({1}, 3, 4), ({0, 1}, 1, 5)]
    assert [(v.capacity, v.max_duty, v.depart_by) for v in fleet] == [(5, 40, math.inf), (9, 40, math.inf)]
    assert matrix(instance)[0] == [0, 5.385, 1]
    with pytest.raises(InputError, match="their number cannot be changed"):
        overridden(instance, TourSettings(vehicles=3))


def test_multi_trip_vehicles_reload_at_once_and_goods_have_release_times(read):
    instance = read(RELOADS)
    stops, fleet = instance.problem.customers, instance.problem.vehicles
    assert [(c.ready, c.service, c.windows) for c in stops] == [(0, 2, ((20, 30),)), (50, 2, ((0, 90),))]
    assert [(v.capacity, v.reload, v.depart, v.return_by) for v in fleet] == [(5, 0, 5, 100)] * 2
    assert matrix(instance)[0] == [0, 5.3, 1]


def test_a_reload_is_marked_in_the_printed_route(read):
    instance = read(RELOADS)
    problem = instance.problem
    route = GraphRoute((0, 1, 2, 3), (GraphVisit(0, 1), GraphVisit(RELOAD, 2), GraphVisit(1, 3)))
    result = conclude(problem, "auto", Outcome((route,), None, False), replay(problem, [route]))
    answer = make_solution(result, problem, instance.labels, Run().flags).to_dict()
    assert _summary(instance, problem, result, answer)[0] == "Vehicle 1: 1 2 1 (reload) 3 1"
    assert answer["routes"][0]["order"] == [2, 3]


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: ("# Grötschel\n\n" + text).encode("cp1252"),
        lambda text: text.replace("\n", "  \r\n\r\n").replace(" ", "\t"),
        lambda text: text.replace("\n", "\r").lower(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_the_way_a_file_was_saved_makes_no_difference(read, sample, saved):
    clean, other = read(sample), read(saved(sample))
    assert (other.problem.customers, matrix(other)) == (clean.problem.customers, matrix(clean))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        (b"\x89PNG\0\0", "not a text file"),
        (gzip.compress(TSP.encode(), mtime=0)[:30], "cannot be read"),
        ("name,lat,lon\n", "line 1: 'name,lat,lon' does not begin"),
        (TSP.replace("TYPE : TSP", "TYPE : HCP"), "line 2: TYPE 'HCP' is not supported"),
        (TSP.replace("DIMENSION : 3\n", ""), "DIMENSION is missing"),
        (TSP.replace(": 3", ": 85900"), "line 3: DIMENSION must be a whole number from 1 to 5,001"),
        (TSP.replace("3 3 4\n", ""), "line 5: NODE_COORD_SECTION lacks 1 of the 3 nodes, first node 3"),
        (TSP.replace("3 3 4", "2 3 4"), "line 8: node 2 is listed twice"),
        (TSP.replace("3 3 4", "3 3,5 4"), "line 8: expected a number .* found '3,5'"),
        (TSP.replace("3 3 4", "3 nan 4"), "line 8: expected a number"),
        (TSP.replace("3 3 4", "3 3"), "line 8: expected node, x, y"),
        (TSP + TSP, "line 10: the file goes on after EOF"),
        ("TYPE: TSP\n" + TSP, "line 3: TYPE was already given on line 1"),
        (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 9: FIXED_EDGES_SECTION"),
        (CVRP.replace("CAPACITY", "DISTANCE : 50\nCAPACITY"), "line 3: DISTANCE"),
        (CVRP.replace(" 2\n -1", "1 2 -1"), "expected one depot, found 2"),
        (OP.replace("2 5", "2 -5"), "line 12: score cannot be negative"),
        (explicit("UPPER_ROW", "1 2 3\n4"), "line 7: expected 6 numbers .* found 4"),
        (explicit("UPPER_ROW", "1 2 3\n4 -5 6"), "line 7: a weight cannot be negative"),
        (STEINER.replace("3 4 1", "3 5 1"), "line 8: a node must be a whole number from 1 to 4"),
        (STEINER.removesuffix("-1\nEOF"), "line 12: REQUIRED_NODES_SECTION does not end with -1"),
        (TSPTW.replace("15 30", "35 30"), "line 7: the window closes at 30, before it opens at 35"),
        (TSPTW.replace("15 30\n", ""), "line 6: expected 15 numbers"),
        (SOLOMON.replace("    1  ", "    2  "), "line 11: expected customer 1, found 2"),
        (SOLOMON.replace(" 10 ", "-10 "), "line 11: a demand cannot be negative"),
        (LI_LIM.replace("50 1", "50 2"), "line 1: the speed must be 1"),
        (LI_LIM.replace("9 2 0", "9 0 2"), "line 3: expected either a pickup or a delivery"),
        (LI_LIM.replace("9 2 0", "9 3 0"), "line 3: a partner must be a whole number from 0 to 2"),
        (LI_LIM.replace("-10", "-9"), "line 3: the demands of a shipment are -9 and 10"),
        (SKILLS.replace("2 2 3\n", ""), "CLIENTS_SECTION lacks 1 of the 2 vehicles, first vehicle 2"),
        (SKILLS.replace("2 2 3", "2 2 4"), "line 27: a customer must be a whole number from 2 to 3"),
        (SKILLS.replace("2 20 30", "2 40 30"), "line 16: the window closes at 30"),
        (RELOADS.replace("2 1\nDEPOT", "2 3\nDEPOT"), "line 25: a vehicle can reload only at the depot"),
        (RELOADS.replace("1\nEOF", "2\nEOF"), "line 26: expected one depot, node 1"),
    ],
)
def test_a_broken_file_is_refused_with_line_and_cause(read, content, cause):
    with pytest.raises(InputError, match=f"(?s)instance.dat: .*{cause}"):
        read(content)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_cut_anywhere_is_read_or_refused(read, sample):
    refused = 0
    for length in range(len(sample)):
        try:
            read(sample[:length])
        except InputError:
            refused += 1
    assert refused > len(sample) / 3


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in (tmp_path / "absent.tsp", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_instance(path)


def test_the_size_limit_is_on_the_unpacked_file(read, monkeypatch):
    monkeypatch.setattr(lines, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        read(gzip.compress(TSP.encode() + b"\n" * 10**6))


@pytest.mark.parametrize(
    "name",
    [
        "tsp/burma14.tsp",
        "tsp/gr17.tsp",
        "atsp/br17.atsp",
        "tsptw-afg/rbg010a.tw",
        "steiner-tsp/STSP_50-1over3.sttsp",
    ],
)
def test_the_optimum_is_the_published_one(name):
    path = shared(f"bench/{name}")
    with path.with_name("values.csv").open() as values:
        assert optimum(read_instance(path)) == float(dict(csv.reader(values))[path.name])


def test_the_reference_files_are_read():
    for values in shared("bench").glob("*/values.csv"):
        if values.parent.name in ("carp", "darp", "pvrp"):  # problems that roadroute does not solve
            continue
        for path in sorted(set(values.parent.iterdir()) - {values})[::6]:
            problem = read_instance(path).problem
            assert problem.customers
            assert np.all((problem.graph.cost >= 0) & (problem.graph.cost < math.inf))

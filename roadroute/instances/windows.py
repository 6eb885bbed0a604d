"""The two formats with time windows: TSPTW matrices and Solomon's fleets."""

import numpy as np
from scipy.spatial.distance import cdist

from roadroute.instances.instance import MAX_STOPS, Instance, identical_vehicles, matrix_graph, node_label
from roadroute.instances.lines import Line, Stream
from roadroute.steiner.problem import Customer, Problem

_SOLOMON_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")


def read_tsptw(name: str, lines: list[Line]) -> Instance:
    """The size, a matrix of times that are also the costs, then a window for each node."""
    heading = lines[0]
    size = heading.whole(heading.fields("the number of nodes")[0], "the number of nodes", 1, MAX_STOPS + 1)
    cells = size * size
    stream = Stream(heading, lines[1:], cells + 2 * size, f"the matrix and windows of {size} nodes")
    matrix = stream.values[:cells].reshape(size, size)
    stream.refuse_negative(np.flatnonzero((matrix < 0) & ~np.eye(size, dtype=bool)))
    windows = [
        stream.line(at).window(*stream.values[at : at + 2]) for at in range(cells, cells + 2 * size, 2)
    ]
    depart, return_by = windows[0]  # a problem's clock starts on leaving
    customers = tuple(
        Customer(node, node_label(node), windows=((opens - depart, closes - depart),))
        for node, (opens, closes) in enumerate(windows)
        if node
    )
    problem = Problem(
        matrix_graph(matrix), 0, 0, customers, return_by - depart, show_time=lambda time: f"{time + depart:g}"
    )
    return Instance(name, problem, range(size))


def is_solomon(lines: list[Line]) -> bool:
    return any(line.text.upper() == "VEHICLE" for line in lines[:5])


def read_solomon(name: str, lines: list[Line]) -> Instance:
    """A name, the size and capacity of the fleet, then a row for the depot and each customer."""
    title = next(at for at, line in enumerate(lines) if line.text.upper() == "VEHICLE")
    data = [line for line in lines[title:] if not line.text.upper().startswith(("VEHICLE", "NUMBER", "CUST"))]
    if not 2 <= len(data) <= MAX_STOPS + 2:
        raise lines[-1].fault(f"expected the fleet, the depot and at most {MAX_STOPS:,} customers")
    fleet, *rows = data
    count, capacity = fleet.fields("number of vehicles", "capacity")
    depot, *customers = (_solomon_customer(node, line) for node, line in enumerate(rows))
    if depot.demand or depot.service:
        raise rows[0].fault("the depot cannot have a demand or a service time")
    points = np.array([line.numbers()[1:3] for line in rows])
    matrix = np.floor(np.sqrt(100 * cdist(points, points, "sqeuclidean"))) / 10  # cut to one decimal
    vehicles = identical_vehicles(
        fleet.whole(count, "the number of vehicles", 1, MAX_STOPS),
        0,
        fleet.amount(capacity, "the capacity"),
        *depot.windows[0],
    )
    problem = Problem(matrix_graph(matrix), 0, 0, tuple(customers), vehicles=vehicles)
    return Instance(lines[title - 1].text if title else name, problem, range(len(rows)))


def _solomon_customer(node: int, line: Line) -> Customer:
    number, _, _, demand, opens, closes, service = line.fields(*_SOLOMON_COLUMNS)
    if number != node:
        raise line.fault(f"expected customer {node}, found {number:g}")
    return Customer(
        node,
        node_label(node),
        service=line.amount(service, "a service time"),
        windows=(line.window(opens, closes),),
        demand=line.amount(demand, "a demand"),
    )

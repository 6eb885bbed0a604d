"""Plain tables with time windows: TSPTW matrices, Solomon's fleets, and Li and Lim's shipments."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from roadroute.arrays import Floats
from roadroute.instances.instance import MAX_STOPS, InstanceFile, identical_vehicles, matrix_graph, node_label
from roadroute.instances.lines import Line, Stream
from roadroute.instances.weights import cut_to_tenths
from roadroute.steiner.problem import Customer, Problem

_SOLOMON_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
_SOLOMON_FLEET = ("number of vehicles", "capacity")
_LI_LIM_COLUMNS = (*_SOLOMON_COLUMNS, "pickup", "delivery")
_LI_LIM_FLEET = (*_SOLOMON_FLEET, "speed")


def read_tsptw(name: str, lines: list[Line]) -> InstanceFile:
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
    return InstanceFile(name, problem, range(size))


def is_solomon(lines: list[Line]) -> bool:
    return any(line.text.upper() == "VEHICLE" for line in lines[:5])


def read_solomon(name: str, lines: list[Line]) -> InstanceFile:
    """A name, the size and capacity of the fleet, then a row for the depot and each customer."""
    title = next(at for at, line in enumerate(lines) if line.text.upper() == "VEHICLE")
    data = [line for line in lines[title:] if not line.text.upper().startswith(("VEHICLE", "NUMBER", "CUST"))]
    problem = _fleet(data or lines[-1:], _SOLOMON_FLEET, _SOLOMON_COLUMNS, cut_to_tenths)
    for line, customer in zip(data[2:], problem.customers, strict=True):
        line.amount(customer.demand, "a demand")
    return InstanceFile(lines[title - 1].text if title else name, problem, range(problem.graph.size))


def is_li_lim(lines: list[Line]) -> bool:
    return lines[0].text[0].isdecimal() and len(lines[0].text.split()) == len(_LI_LIM_FLEET)


def read_li_lim(name: str, lines: list[Line]) -> InstanceFile:
    """Solomon's rows without headings, each with the other end of its shipment."""
    problem = _fleet(lines, _LI_LIM_FLEET, _LI_LIM_COLUMNS, lambda points: cdist(points, points))
    if lines[0].numbers()[2] not in (0, 1):  # the published files have either, and mean 1
        raise lines[0].fault("the speed must be 1")
    rows, customers = [line.numbers() for line in lines[1:]], []
    for line, customer in zip(lines[2:], problem.customers, strict=True):
        pickup, delivery = (
            line.whole(end, "a partner", 0, len(rows) - 1) for end in rows[customer.node][-2:]
        )
        partner = rows[pickup or delivery]
        if bool(pickup) == bool(delivery) or partner[-1 if pickup else -2] != customer.node:
            raise line.fault("expected either a pickup or a delivery, which names this node in return")
        if partner[3] != -customer.demand:
            raise line.fault(f"the demands of a shipment are {customer.demand:g} and {partner[3]:g}")
        demand = line.amount(customer.demand, "a pickup's demand") if delivery else 0.0
        customers.append(replace(customer, demand=demand, deliver_to=delivery - 1 if delivery else None))
    return InstanceFile(name, replace(problem, customers=tuple(customers)), range(len(rows)))


def _fleet(
    lines: list[Line], heading: Sequence[str], columns: Sequence[str], distances: Callable[[Floats], Floats]
) -> Problem:
    if not 2 <= len(lines) <= MAX_STOPS + 2:
        raise lines[-1].fault(f"expected the fleet, the depot and at most {MAX_STOPS:,} customers")
    fleet, *rows = lines
    count, capacity = fleet.fields(*heading)[:2]
    depot, *customers = (_customer(node, line, columns) for node, line in enumerate(rows))
    if depot.demand or depot.service:
        raise rows[0].fault("the depot cannot have a demand or a service time")
    matrix = distances(np.array([line.numbers()[1:3] for line in rows]))
    vehicles = identical_vehicles(
        fleet.whole(count, "the number of vehicles", 1, MAX_STOPS),
        0,
        fleet.amount(capacity, "the capacity"),
        *depot.windows[0],
    )
    return Problem(matrix_graph(matrix), 0, 0, tuple(customers), vehicles=vehicles)


def _customer(node: int, line: Line, columns: Sequence[str]) -> Customer:
    number, _, _, demand, opens, closes, service = line.fields(*columns)[:7]
    if number != node:
        raise line.fault(f"expected customer {node}, found {number:g}")
    return Customer(
        node,
        node_label(node),
        service=line.amount(service, "a service time"),
        windows=(line.window(opens, closes),),
        demand=float(demand),
    )

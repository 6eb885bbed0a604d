"""What a method hands back, before the checker has replayed it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

BUILTIN = "builtin"  # the solver's name when a method needed neither Gurobi nor SCIP
CANNOT_BE_SERVED = "cannot be served"  # how a reason begins that is proven
RELOAD = -1  # the customer of a visit to the vehicle's start, between two trips


class GraphVisit(NamedTuple):
    """Serving a customer, after ``position`` arcs of the route have been driven."""

    customer: int
    position: int


class BreakTaken(NamedTuple):
    """Taking one of a vehicle's breaks, at one end of the leg that leads to ``visits[leg]`` or to the end."""

    rule: int
    leg: int
    on_arrival: bool


@dataclass(frozen=True)
class GraphRoute:
    """One vehicle's walk, as arcs of the problem's own graph, and its visits in order."""

    arcs: tuple[int, ...]
    visits: tuple[GraphVisit, ...]
    vehicle: int = 0
    leave: float | None = None  # none is as soon as it can
    pauses: tuple[BreakTaken, ...] = ()  # in the order taken
    windows: tuple[int, ...] = ()  # the one that each visit is served in or late for; else the first in reach


class Omission(NamedTuple):
    """Why a compulsory customer is left out under best effort."""

    cause: str  # window, capacity, skills, hours, distance, stops, unreachable or group
    reason: str


@dataclass(frozen=True)
class ModelSize:
    """The size of a model and of the graph under it."""

    nodes: int
    arcs: int
    variables: int
    constraints: int


@dataclass(frozen=True)
class Outcome:
    """The best routes found. A method with none raises InfeasibleError (proven) or SolverError."""

    routes: tuple[GraphRoute, ...]  # unused vehicles of a fleet have none
    bound: float | None  # on the problem's objective: from below for cost, else from above
    proven: bool
    solver: str = BUILTIN
    size_before: ModelSize | None = None  # named models only: without reduction, and as solved
    size_after: ModelSize | None = None
    omissions: Mapping[int, Omission] = field(default_factory=dict)  # by customer
    most_served: int | None = None  # under best effort, no plan serves more compulsory stops

"""A fleet problem as arrays. Customer c is point c, and the starts and ends come after them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.problem import Problem, Vehicle, lenient
from roadroute.steiner.search.fleet.ways import Extremes


@dataclass(frozen=True)
class Kind:
    """Vehicles that differ only in name."""

    vehicle: Vehicle
    members: tuple[int, ...]
    start: int  # points
    end: int


class Fleet:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        customers = problem.customers
        self.size = len(customers)
        bases = sorted({node for vehicle in problem.vehicles for node in (vehicle.start, vehicle.end)})
        self.nodes = [*(customer.node for customer in customers), *bases]
        alike: dict[Vehicle, list[int]] = {}
        for index, vehicle in enumerate(problem.vehicles):
            alike.setdefault(replace(vehicle, name=""), []).append(index)
        self.kinds = [
            Kind(v, tuple(members), self.size + bases.index(v.start), self.size + bases.index(v.end))
            for v, members in alike.items()
        ]
        self.demand = np.array([customer.demand for customer in customers], dtype=float)
        self.prize = np.array([customer.prize or 0 for customer in customers], dtype=float)
        self.service = np.array([customer.service * problem.timed for customer in customers], dtype=float)
        self.windows = [customer.windows or ((-math.inf, math.inf),) for customer in customers]
        # A choice is a group, or a customer that has none. At most one of its customers is served.
        self.choices = [*problem.groups, *((i,) for i, c in enumerate(customers) if c.group is None)]
        self.required = np.array([any(customers[i].prize is None for i in choice) for choice in self.choices])
        self.choice_of = np.empty(self.size, dtype=np.int64)
        for index, choice in enumerate(self.choices):
            self.choice_of[list(choice)] = index
        self.ways = Extremes(problem.graph, self.nodes, problem.timed)
        self.least_time = self.ways.least_time()
        self.servable: Bools = np.array([self._servable(kind) for kind in self.kinds])  # [kind, customer]
        self.in_reach: Bools = np.logical_or.reduce(self.servable)  # of some vehicle

    def leave(self, customer: int, arrive: float) -> float:
        """The earliest end of service, which is infinite after the last window."""
        for opens, closes in self.windows[customer]:
            if arrive <= lenient(closes):
                return max(arrive, opens) + float(self.service[customer])
        return math.inf

    def leave_all(self, customer: int, arrive: Floats) -> Floats:
        opens, closes = np.array([(opens, lenient(closes)) for opens, closes in self.windows[customer]]).T
        leave: Floats = np.maximum(arrive, np.append(opens, np.inf)[np.searchsorted(closes, arrive)])
        return leave + float(self.service[customer])

    def earliest_leave(self, kind: Kind) -> Floats:
        arrive = kind.vehicle.depart + self.least_time[kind.start]
        return np.array([self.leave(customer, arrive[customer]) for customer in range(self.size)])

    def _servable(self, kind: Kind) -> Bools:
        back = self.earliest_leave(kind) + self.least_time[: self.size, kind.end]
        in_time = np.isfinite(back) & (back <= lenient(kind.vehicle.return_by))
        servable: Bools = in_time & (self.demand <= lenient(kind.vehicle.capacity))
        return servable

    def least_total(self, values: Floats) -> float:
        """The least that any plan adds up of a value that each customer has."""
        needed = (choice for choice, required in zip(self.choices, self.required, strict=True) if required)
        return float(sum(min(values[customer] for customer in choice) for choice in needed))

    def fewest_vehicles(self) -> int:
        capacities = sorted((lenient(vehicle.capacity) for vehicle in self.problem.vehicles), reverse=True)
        full = int(np.searchsorted(np.cumsum(capacities), self.least_total(self.demand)))
        return full + 1 if self.required.any() else 0

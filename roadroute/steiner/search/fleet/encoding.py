"""A fleet in PyVRP's terms, which are whole numbers.

Times and loads are rounded up and their limits down, so what is feasible there is feasible here.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyvrp

from roadroute.arrays import Floats
from roadroute.steiner.search.fleet.fleet import Fleet, Kind
from roadroute.steiner.search.fleet.trips import Trip

MOST_PENALTY = 1e6  # for each unit of excess; with the ranges below, no sum can overflow
_COST_RANGE = 1e7
_LIMIT_RANGE = 1e8
_NOISE = 1e-10  # of floating point: 0.1 * 3 is not to be rounded up past 0.3
_PLACING_COST_RANGE = 1e2
_PLACING_PRIZE = 10_000  # far above any detour, and far below the penalty for a unit of excess


class _Scale:
    """A power of ten, so that decimal data stays exact. Values past ``largest`` are all alike."""

    def __init__(self, largest: float, target: float) -> None:
        self.factor = 10.0 ** math.floor(math.log10(target / (largest or 1.0)))
        self._most = largest * self.factor + 2

    def up(self, value: Any) -> Any:
        return np.ceil(np.clip((value - _NOISE) * self.factor, 0, self._most)).astype(np.int64)

    def down(self, value: float) -> int:
        return math.floor(min(max((value + _NOISE) * self.factor, 0), self._most))


class Encoding:
    """Each window of a customer is a client, and a group lets only one of them be served.

    If ``placing``, the aim is to serve as many required stops as possible, rather than all.
    """

    def __init__(self, fleet: Fleet, cost: Floats, time: Floats, *, placing: bool = False) -> None:
        self._fleet, self._placing = fleet, placing
        vehicles = [kind.vehicle for kind in fleet.kinds]
        self._epoch = min(vehicle.depart for vehicle in vehicles)
        marks = [mark for windows in fleet.windows for window in windows for mark in window]
        marks += [mark for vehicle in vehicles for mark in (vehicle.depart, vehicle.return_by)]
        self._time = _Scale(max(filter(math.isfinite, marks)) - self._epoch, _LIMIT_RANGE)
        self._load = _Scale(float(fleet.demand.sum()), _LIMIT_RANGE)
        exists = np.isfinite(cost)
        dearest = max(cost[exists].max(), max(v.fixed_cost for v in vehicles), fleet.prize.max()) / 1000
        largest = max(cost[exists].max(), dearest) if not placing else 1000 * dearest
        self._cost_factor = _Scale(largest, _PLACING_COST_RANGE if placing else _COST_RANGE).factor

        self.customers: list[int] = []  # of each client
        clients, groups = self._clients()
        missing = 10 * _PLACING_PRIZE if placing else 1e4 * _COST_RANGE
        distances: Any = np.where(exists, np.rint(cost * self._cost_factor), missing).astype(np.int64)
        durations = self._time.up(np.where(exists, time, 0.0))
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in fleet.nodes],
            clients,
            [pyvrp.Depot(point) for point in range(fleet.size, len(fleet.nodes))],
            [self._vehicle_type(kind) for kind in fleet.kinds],
            [distances],
            [durations],
            groups,
        )
        # To begin with, a stop's load too many or a leg's time too late costs about one more leg.
        leg = float(distances[exists].mean()) + self._cost_factor * float(fleet.prize.mean()) + 1
        load = self._load.factor * float(fleet.demand.mean()) + 1
        self.penalties = ([leg / load], leg / (float(durations.mean()) + 1), 1.0)

    def _clients(self) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
        fleet = self._fleet
        clients: list[pyvrp.Client] = []
        groups: list[pyvrp.ClientGroup] = []
        for choice, needed in zip(fleet.choices, fleet.required.tolist(), strict=True):
            if self._placing and not needed:
                continue
            required = needed and not self._placing
            slots = [
                (c, w)
                for c in choice
                if fleet.in_reach[c]
                for w in fleet.windows[c]
                if w[1] >= self._epoch - 1e-6
            ]
            group = len(groups) if len(slots) > 1 else None
            if group is not None:
                groups.append(
                    pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(slots))), required)
                )
            for customer, (opens, closes) in slots:
                early = int(self._time.up(opens - self._epoch))
                client = pyvrp.Client(
                    customer,
                    delivery=[int(self._load.up(fleet.demand[customer]))],
                    service_duration=int(self._time.up(fleet.service[customer])),
                    tw_early=early,
                    tw_late=self._deadline(closes, early),
                    prize=_PLACING_PRIZE
                    if self._placing
                    else round(fleet.prize[customer] * self._cost_factor),
                    required=required and group is None,
                    group=group,
                )
                clients.append(client)
                self.customers.append(customer)
        return clients, groups

    def _deadline(self, closes: float, early: int) -> int:
        # A window narrower than one unit is widened; driving the trip afterwards has the last word.
        return (
            max(early, self._time.down(closes - self._epoch)) if closes < math.inf else np.iinfo(np.int64).max
        )

    def _vehicle_type(self, kind: Kind) -> pyvrp.VehicleType:
        vehicle, size = kind.vehicle, self._fleet.size
        early = int(self._time.up(vehicle.depart - self._epoch))
        roomy = vehicle.capacity >= self._fleet.demand.sum()
        return pyvrp.VehicleType(
            min(len(kind.members), size),
            [int(2 * _LIMIT_RANGE) if roomy else self._load.down(vehicle.capacity)],
            kind.start - size,
            kind.end - size,
            round(vehicle.fixed_cost * self._cost_factor),
            early,
            self._deadline(vehicle.return_by, early),
        )

    def orders(self, solution: pyvrp.Solution) -> list[tuple[int, list[int]]]:
        """The kind and the customers of each route."""
        return [
            (route.vehicle_type(), [self.customers[call.idx] for call in route if call.is_client()])
            for route in solution.routes()
        ]

    def solution(self, trips: Iterable[Trip]) -> pyvrp.Solution:
        """The trips as a start. A customer gets its first window, which the search may change."""
        client = {customer: index for index, customer in reversed(list(enumerate(self.customers)))}
        routes = [pyvrp.Route(self.data, [client[c] for c in trip.order], trip.kind) for trip in trips]
        return pyvrp.Solution(self.data, routes)

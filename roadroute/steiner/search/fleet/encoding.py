"""An instance in PyVRP's terms, which are whole numbers.

Times and loads are rounded up and their limits down, so what is feasible there is feasible here. A pair has
its least cost and its least time, and every required stop is to be served.
"""

import math
from typing import Any

import numpy as np
import pyvrp

from roadroute.arrays import Floats
from roadroute.steiner.search.incumbent import Orders
from roadroute.steiner.search.infeasibility import servable
from roadroute.steiner.search.instance import NEVER, Instance, VehicleType

# With these ranges and the largest penalty, no sum can overflow.
_COST_RANGE = 1e7
_LIMIT_RANGE = 1e8
_NOISE = 1e-10  # of floating point: 0.1 * 3 is not to be rounded up past 0.3
_NO_LIMIT = np.iinfo(np.int64).max
_RULES = frozenset(  # that PyVRP is given. Any other keeps it out, a new one too.
    {"rates", "paid hours", "depart_by", "max_duty", "reload", "modes", "units", "collect", "deliver_to"}
    | {"ready", "setup", "skills", "former", "best_effort"}
)
_MOST_PROFILES = 16  # each takes two matrices


def has_rules(instance: Instance) -> bool:
    """Whether PyVRP can state the instance. Its shipments are plain pairs with one window at each end."""
    pickups = np.flatnonzero(instance.target >= 0)
    ends = np.append(pickups, instance.target[pickups])
    plain = len(set(ends)) == len(ends) and not instance.amounts[ends, :, :2].any()
    plain = plain and (np.bincount(instance.group)[instance.group[ends]] == 1).all()
    paired = plain and instance.opens.shape[1] == 1 and not instance.rules & {"reload", "ready"}
    few = len(instance.types) <= _MOST_PROFILES or "skills" not in instance.rules
    return few and instance.rules <= _RULES and (not len(pickups) or bool(paired))


class _Scale:
    """A power of ten, so that decimal data stays exact. Values past ``largest`` are all alike."""

    def __init__(self, largest: float, target: float) -> None:
        self.factor = 10.0 ** math.floor(math.log10(target / (largest or 1.0)))
        self._most = largest * self.factor + 2

    def up(self, value: Any) -> Any:
        return np.ceil(np.clip((value - _NOISE) * self.factor, 0, self._most)).astype(np.int64)

    def down(self, value: float) -> int:
        return math.floor(min(value * self.factor, self._most))


class Encoding:
    """Each window of a stop is a client, and a group lets only one of them be served.

    Its distances are what a leg costs to drive. A profile has no legs to a stop that it may not serve.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, stops, types = instance, instance.stops, instance.types
        self._epoch = min(kind.depart for kind in types)
        keys = [(k.profile, k.rates[:2], instance.allowed[:, n].tobytes()) for n, k in enumerate(types)]
        firsts = [keys.index(key) for key in dict.fromkeys(keys)]
        costs, times = zip(*map(self._legs, firsts), strict=True)
        exists = np.isfinite(costs[0])
        self._time = _Scale(self._horizon(times[0][exists]) - self._epoch, _LIMIT_RANGE)
        self._loads = [_Scale(total, _LIMIT_RANGE) for total in np.abs(instance.amounts).sum(axis=(0, 2))]
        dearest = max(*(kind.fixed_cost for kind in types), instance.prize.max()) / 1000
        self._cost_factor = _Scale(
            max(*(c[np.isfinite(c)].max() for c in costs), dearest), _COST_RANGE
        ).factor
        per_duty = max(kind.rates[2] for kind in types) / self._time.factor
        if per_duty:  # that rate must be whole too
            self._cost_factor = min(max(round(per_duty * self._cost_factor), 1), 1000) / per_duty

        self._points: list[int] = []  # of each client
        self._pickups = np.flatnonzero((instance.target >= 0) & instance.alive).tolist()
        bases = np.setdiff1d(np.arange(instance.size), stops).tolist()
        self._depots = [*((point, 0.0) for point in bases), *{(k.start, k.reload) for k in types if k.reload}]
        clients, groups = self._clients()
        distances: list[Any] = [
            np.where(np.isfinite(c), np.rint(c * self._cost_factor), 1e4 * _COST_RANGE) for c in costs
        ]
        durations = [
            self._time.up(np.where(np.isfinite(c), t, 0.0)) for c, t in zip(costs, times, strict=True)
        ]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in range(instance.size)],
            clients,
            [pyvrp.Depot(point, service_duration=int(self._time.up(time))) for point, time in self._depots],
            [
                self._vehicle_type(kind, firsts.index(keys.index(key)))
                for kind, key in zip(types, keys, strict=True)
            ],
            [matrix.astype(np.int64) for matrix in distances],
            durations,
            groups,
            [self._shipment(pickup) for pickup in self._pickups],
        )
        # To begin with, a stop's load too many or a leg's time too late costs about one more leg.
        time = float(durations[0].mean()) + 1
        leg = float(distances[0][exists].mean()) + self._cost_factor * (
            instance.prize[stops].mean() + per_duty * time
        )
        usual = np.abs(instance.amounts[stops]).sum(axis=2).mean(axis=0)
        loads = [
            (leg + 1) / (scale.factor * load + 1) for scale, load in zip(self._loads, usual, strict=True)
        ]
        self.penalties = (loads, (leg + 1) / time, 1.0)

    def orders(self, solution: pyvrp.Solution) -> Orders:
        return [
            (route.vehicle_type(), [self._point(visit) for visit in route][1:-1])
            for route in solution.routes()
        ]

    def _point(self, visit: Any) -> int:
        if visit.is_client() or visit.is_depot():
            return int(self._points[visit.idx] if visit.is_client() else self._depots[visit.idx][0])
        pickup = self._pickups[visit.idx]
        return int(pickup if visit.is_pickup() else self._instance.target[pickup])

    def _legs(self, number: int) -> tuple[Floats, Floats]:
        """What each leg costs this kind of vehicle, and its time after the service."""
        instance, kind = self._instance, self._instance.types[number]
        legs, allowed = instance.all_extremes[kind.profile], instance.allowed[:, number]
        exists = np.isfinite(legs.cost) & allowed & allowed[:, None]
        time = np.where(exists, legs.cheap_time if sum(kind.rates[1:]) else legs.time, 0.0)
        time = np.maximum(time - instance.service[:, None], 0.0)
        cost = np.where(
            exists, kind.rates[0] * np.nan_to_num(legs.cost, posinf=0) + kind.rates[1] * time, np.inf
        )
        np.fill_diagonal(cost, 0.0)
        np.fill_diagonal(time, 0.0)
        return cost, time

    def _horizon(self, times: Floats) -> float:
        """No time that matters is later."""
        instance = self._instance
        marks = np.append(
            [instance.opens, instance.closes], [*instance.ready, *(k.return_by for k in instance.types)]
        )
        last = float(marks[marks < NEVER].max())
        if not any(kind.counts_duty for kind in instance.types):
            return last
        return (
            last
            + 2 * float(times.max() + instance.service.max())
            + sum(k.max_duty for k in instance.types[:1] if k.max_duty < NEVER)
        )

    def _clients(self) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
        instance = self._instance
        plain = np.logical_or.reduce(servable(instance)) & instance.alive
        plain[[*self._pickups, *instance.target[self._pickups]]] = False
        clients: list[pyvrp.Client] = []
        groups: list[pyvrp.ClientGroup] = []
        for members in instance.members:
            required, points = bool(instance.required[members[0]]), members[plain[members]]
            released = np.maximum(instance.opens[points], instance.ready[points, None])
            slots = np.argwhere(released <= instance.closes[points]).tolist()
            group = len(groups) if len(slots) > 1 else None
            if group is not None:
                groups.append(pyvrp.ClientGroup([len(clients) + k for k in range(len(slots))], required))
            for point, window in ((int(points[member]), window) for member, window in slots):
                early, late, service = self._window(point, window)
                client = pyvrp.Client(
                    point,
                    delivery=self._amounts(point, 0),
                    pickup=self._amounts(point, 1),
                    service_duration=service,
                    tw_early=early,
                    tw_late=late,
                    release_time=min(int(self._time.up(instance.ready[point] - self._epoch)), late),
                    prize=round(instance.prize[point] * self._cost_factor),
                    required=required and group is None,
                    group=group,
                )
                clients.append(client)
                self._points.append(point)
        return clients, groups

    def _shipment(self, pickup: int) -> pyvrp.Shipment:
        instance, target = self._instance, int(self._instance.target[pickup])
        prize = round(instance.prize[[pickup, target]].sum() * self._cost_factor)
        required = bool(instance.required[[pickup, target]].any())
        times = *self._window(pickup, 0), *self._window(target, 0)
        return pyvrp.Shipment(pickup, target, *times, self._amounts(pickup, 2), prize, required)

    def _amounts(self, point: int, way: int) -> list[int]:
        return [
            int(scale.up(x))
            for scale, x in zip(self._loads, self._instance.amounts[point, :, way], strict=True)
        ]

    def _window(self, point: int, window: int) -> tuple[int, int, int]:
        instance = self._instance
        early = int(self._time.up(instance.opens[point, window] - self._epoch))
        return (
            early,
            self._deadline(instance.closes[point, window], early),
            int(self._time.up(instance.service[point])),
        )

    def _deadline(self, closes: float, early: int) -> int:
        # A window narrower than one unit is widened; the schedule has the last word.
        return max(early, self._time.down(closes - self._epoch)) if closes < NEVER else _NO_LIMIT

    def _vehicle_type(self, kind: VehicleType, profile: int) -> pyvrp.VehicleType:
        instance, early = self._instance, int(self._time.up(kind.depart - self._epoch))
        totals, late = np.abs(instance.amounts).sum(axis=(0, 2)), self._deadline(kind.return_by, early)
        # A sum of loads that are each rounded up may pass a limit that they only just meet.
        slack = [
            len(instance.stops) * bool((np.abs(x * s.factor % 1 - 0.5) < 0.499).any())
            for x, s in zip(instance.amounts.swapaxes(0, 1), self._loads, strict=True)
        ]
        limits = zip(self._loads, kind.capacities, totals, slack, strict=True)
        start_late = (
            kind.depart_by if kind.depart_by is not None else kind.depart if kind.counts_duty else NEVER
        )
        return pyvrp.VehicleType(
            min(len(kind.members), len(instance.stops)),
            [
                int(2 * _LIMIT_RANGE) if limit >= total else scale.down(limit) + more
                for scale, limit, total, more in limits
            ],
            self._depots.index((kind.start, 0.0)),
            self._depots.index((kind.end, 0.0)),
            round(kind.fixed_cost * self._cost_factor),
            early,
            late,
            shift_duration=self._time.down(kind.max_duty) if kind.max_duty < NEVER else _NO_LIMIT,
            unit_duration_cost=round(kind.rates[2] * self._cost_factor / self._time.factor),
            profile=profile,
            start_late=min(self._deadline(start_late, early), late),
            reload_depots=[] if kind.reload is None else [self._depots.index((kind.start, kind.reload))],
        )

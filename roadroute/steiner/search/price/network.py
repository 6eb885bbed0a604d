"""The day as pricing sees it: for each kind of vehicle, arcs with one clock and one load.

Node 0 is the start as a tail and the end as a head. No route that keeps the day's rules costs more here.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Problem, tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import NEVER, Instance, VehicleType, least_gaps
from roadroute.steiner.search.layered.legs import least_legs
from roadroute.steiner.search.layered.rows import load_shares

_MOST_KINDS = 6  # more are merged into one that is as good as each
_FULL = 1 + 1e-9


class Arcs(NamedTuple):
    """An arc may take as long as ``paid`` at no further cost."""

    tail: Ints
    head: Ints
    cost: Floats  # less the head's prize
    time: Floats
    paid: Floats

    def only(self, kept: Bools | Ints) -> "Arcs":
        return Arcs._make(column[kept] for column in self)


@dataclass(frozen=True, eq=False)
class PricingGraph:
    """Where no time binds, the clock counts the load, or else the stops."""

    kinds: tuple[int, ...]  # of the instance
    vehicles: int
    arcs: Arcs  # one for each pair, as cheap as its cheapest path and as quick as its quickest
    opens: Floats  # at node 0, the first departure
    closes: Floats  # at node 0, the last return
    last_departure: float
    rate: float  # for waiting
    load: Floats  # as a share of the limit
    timed: bool
    slack: float  # by which rounding may pass a closing time

    def waits(self, walks: Ints) -> Floats:
        """What each walk pays for waiting."""
        takes, paid = np.zeros((len(self.opens),) * 2), np.zeros(len(walks))
        takes[self.arcs[:2]], free = self.arcs.paid, paid + self.last_departure
        for tail, head in pairwise(walks.T):
            free += takes[tail, head]
            paid += self.rate * np.maximum(self.opens[head] - free, 0.0)
            free = np.clip(free, self.opens[head], self.closes[head])
        return paid


def networks(
    problem: Problem, instance: Instance, stops: Ints, cutoff: float, run: Run | None = None
) -> list[PricingGraph]:
    """For the plans with a value under ``cutoff``. With a ``run``, it may raise OutOfTime."""
    numbers = tuple(range(len(instance.types)))
    sets = [numbers] if len(numbers) > _MOST_KINDS else [(number,) for number in numbers]
    return [_network(problem, instance, stops, kinds, cutoff, run) for kinds in sets]


def least_costs(networks: list[PricingGraph]) -> Floats:
    cost = np.full((len(networks[0].opens),) * 2, np.inf)
    for network in networks:
        np.minimum.at(cost, network.arcs[:2], network.arcs.cost)
    return cost


def true_arcs(instance: Instance, stops: Ints, network: PricingGraph) -> Arcs:
    """An arc for each Pareto path, where the instance has them all."""
    kind = instance.types[network.kinds[0]]
    legs = instance.tables[kind.profile]
    if len(network.kinds) > 1 or not (network.timed and instance.complete and isinstance(legs, Paths)):
        return network.arcs
    tails, heads = np.full((2, instance.size), -1)
    tails[stops] = heads[stops] = np.arange(1, len(stops) + 1)
    tails[kind.start] = heads[kind.end] = 0
    standing = instance.standing(legs.tail, legs.head, kind.profile)
    cost = np.dot(kind.rates, [legs.cost, legs.time - standing, legs.time]) - instance.prize[legs.head]
    cost += kind.fixed_cost * (legs.tail == kind.start)
    arcs = Arcs(tails[legs.tail], heads[legs.head], cost, legs.time, legs.time)
    return arcs.only(np.minimum(arcs.tail, arcs.head) >= 0)


def _network(
    problem: Problem,
    instance: Instance,
    stops: Ints,
    numbers: tuple[int, ...],
    cutoff: float,
    run: Run | None,
) -> PricingGraph:
    kinds = tuple(instance.types[number] for number in numbers)
    own = replace(instance, types=kinds, allowed=instance.allowed[:, numbers])
    cost, time, unpaid = least_legs(problem, own, stops, run)
    rate, shares = min(kind.rates[2] for kind in kinds), load_shares(own)[:, stops]
    load = np.append(0.0, shares[shares.sum(axis=1).argmax()] if len(shares) else np.zeros(len(stops)))
    first = min(kind.depart for kind in kinds)
    last = min(max(kind.vehicle.return_by for kind in kinds), NEVER)
    due = instance.due[stops].max(axis=1) if instance.late_cost == math.inf else np.full(len(stops), NEVER)
    opens, closes = np.append(first, instance.earliest[stops]), np.minimum(np.append(last, due), last)
    last_departure = max(_last_departure(kind, instance) for kind in kinds)
    rate *= opens.max() > min(closes.min(), last_departure)  # or else no vehicle has to wait
    timed = bool(instance.timed and (closes.min() < NEVER or rate))
    cost[load[:, None] + load > _FULL] = math.inf
    if timed:
        most = cutoff + float(np.maximum(instance.prize[stops], 0).sum())
        closes = np.minimum(closes, opens.max() + 1.001 * _longest(cost, time, most))
        slack = tolerance(float(np.abs(closes).max()))
        out, back = least_gaps(time, 0), least_gaps(time.T, 0)
        late = np.maximum(opens, first + out)[:, None] + time > np.minimum(closes, closes[0] - back) + slack
        cost[late] = math.inf
    else:
        time = np.broadcast_to(load if load.any() else (np.arange(len(load)) > 0) / len(stops), cost.shape)
        opens, closes, load, last_departure, slack = 0 * load, np.ones(len(load)), 0 * load, 0.0, _FULL - 1
    tail, head = pairs = np.nonzero(np.isfinite(cost))
    paid = np.maximum((cost[pairs] - unpaid[pairs]) / rate, time[pairs]) if rate else time[pairs]
    arcs = Arcs(tail, head, cost[pairs] - np.append(0.0, instance.prize[stops])[head], time[pairs], paid)
    vehicles, last_departure = sum(len(kind.members) for kind in kinds), min(last_departure, closes[0])
    return PricingGraph(
        numbers, vehicles, arcs, opens, closes, last_departure, rate, load / _FULL, timed, slack
    )


def _last_departure(kind: VehicleType, instance: Instance) -> float:
    return max(kind.depart if kind.depart_by is None else kind.depart_by, float(instance.ready.max()))


def _longest(cost: Floats, time: Floats, most: float) -> float:
    """No route that costs at most ``most`` takes longer, waits aside. Its cost is priced in time."""
    exists = np.isfinite(cost)
    cost, time = np.where(exists, cost, 0.0), np.where(exists, time, 0.0)
    prices = time.sum() / (cost.sum() or 1.0) * np.append(0, np.geomspace(0.25, 16, 19))
    return min(float((time - price * cost).max(axis=1).sum() + price * max(most, 0)) for price in prices)

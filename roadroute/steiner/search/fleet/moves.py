"""The variables of the arc model: a kind of vehicle taking one path between two points."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.pareto import Paths
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.fleet.fleet import Fleet


class Moves(NamedTuple):
    """Point ``fleet.size`` stands for the kind's start as a tail, and for its end as a head."""

    kind: Ints
    tail: Ints
    head: Ints
    cost: Floats
    time: Floats

    def routes(self, values: Floats, base: int) -> list[list[int]]:
        """The moves of each vehicle in an integral solution."""
        used = np.flatnonzero(values > 0.5).tolist()
        onward = {self.tail[move]: move for move in used}
        routes = [[move] for move in used if self.tail[move] == base]
        for route in routes:
            while self.head[route[-1]] != base:
                route.append(onward[self.head[route[-1]]])
        return routes


def possible_moves(fleet: Fleet, paths: Paths) -> Moves:
    """Those that neither the load nor the clock rules out."""
    base, found = fleet.size, []
    tail, head = np.minimum(paths.tail, base), np.minimum(paths.head, base)
    demand, choice = np.append(fleet.demand, 0), np.append(fleet.choice_of, -1)
    for index, kind in enumerate(fleet.kinds):
        usable = np.append(fleet.servable[index], [False] * (len(fleet.nodes) - base))
        keep = (usable[paths.tail] | (paths.tail == kind.start)) & (
            usable[paths.head] | (paths.head == kind.end)
        )
        keep &= (choice[tail] != choice[head]) & (
            demand[tail] + demand[head] <= lenient(kind.vehicle.capacity)
        )
        back = np.append(fleet.earliest_leave(kind), kind.vehicle.depart)[tail] + paths.time
        for customer in range(base):
            into = head == customer
            back[into] = fleet.leave_all(customer, back[into]) + fleet.least_time[customer, kind.end]
        keep &= np.isfinite(back) & (back <= lenient(kind.vehicle.return_by))
        cost = paths.cost + kind.vehicle.fixed_cost * (tail == base)
        found.append((np.full(keep.sum(), index), tail[keep], head[keep], cost[keep], paths.time[keep]))
    return Moves(*map(np.concatenate, zip(*found, strict=True)))

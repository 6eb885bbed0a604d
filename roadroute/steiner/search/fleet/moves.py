"""The variables of the arc model: a kind of vehicle taking one leg."""

from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.search.infeasibility import round_trips, servable
from roadroute.steiner.search.instance import Instance


class ArcVariables(NamedTuple):
    """Point 0 stands for the kind's start as a tail, and for its end as a head."""

    kind: Ints
    tail: Ints
    head: Ints
    cost: Floats
    time: Floats

    def routes(self, values: Floats) -> list[list[int]]:
        """The moves of each vehicle in an integral solution."""
        used = np.flatnonzero(values > 0.5).tolist()
        onward = {self.tail[move]: move for move in used}
        routes = [[move] for move in used if not self.tail[move]]
        for route in routes:
            while self.head[route[-1]]:
                route.append(onward[self.head[route[-1]]])
        return routes


def possible_moves(instance: Instance) -> ArcVariables:
    """Those that neither the load nor the clock rules out."""
    legs, found = instance.legs, []
    tail, head = (np.where(points <= len(instance.stops), points, 0) for points in legs[:2])
    for index, (kind, usable) in enumerate(zip(instance.types, servable(instance), strict=True)):
        keep = (usable[legs.tail] | (legs.tail == kind.start)) & (usable[legs.head] | (legs.head == kind.end))
        keep &= instance.group[tail] != instance.group[head]
        keep &= instance.demand[tail] + instance.demand[head] <= kind.capacity
        leave = np.where(tail > 0, round_trips(instance, kind)[1][tail], kind.depart)
        back = np.where(head > 0, instance.least_time[head, kind.end], 0.0)
        keep &= instance.starts(legs.head, leave + legs.time) + back <= kind.return_by
        cost = legs.cost + kind.fixed_cost * (tail == 0)
        found.append((np.full(keep.sum(), index), tail[keep], head[keep], cost[keep], legs.time[keep]))
    return ArcVariables(*map(np.concatenate, zip(*found, strict=True)))

"""For each kind of vehicle, the cheapest route through every set of stops that it can serve."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.pareto import Paths
from roadroute.steiner.pareto.fronts import undominated
from roadroute.steiner.problem import lenient
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.fleet import Fleet, Kind


class _Labels(NamedTuple):
    """Partial routes with equally many stops. None beats another with its stops and its last one."""

    served: Ints  # a bit for each customer
    last: Ints
    cost: Floats
    clock: Floats
    load: Floats
    parent: Ints  # in the layer before


@dataclass(frozen=True)
class Routes:
    kind: Ints
    served: Ints
    cost: Floats
    _label: Ints  # in the layer that has as many stops
    _layers: list[list[_Labels]]  # of each kind

    def order(self, route: int) -> list[int]:
        label, order = self._label[route], []
        for layer in self._layers[self.kind[route]][int(self.served[route]).bit_count() : 0 : -1]:
            order.append(int(layer.last[label]))
            label = layer.parent[label]
        return order[::-1]


def list_routes(fleet: Fleet, paths: Paths, most_labels: int, run: Run) -> Routes | None:
    """None if there are too many, or time runs out."""
    lister = _Lister(fleet, paths, most_labels, run)
    all_layers, found = [], []
    for index in range(len(fleet.kinds)):
        layers = lister.layers(index)
        if layers is None:
            return None
        all_layers.append(layers)
        for layer in layers[1:]:
            label, cost = lister.finish(fleet.kinds[index], layer)
            found.append((np.full(len(label), index), layer.served[label], cost, label))
    kind, served, cost, label = map(np.concatenate, zip(*found, strict=True))
    return Routes(kind, served, cost, label, all_layers)


class _Lister:
    def __init__(self, fleet: Fleet, paths: Paths, most_labels: int, run: Run) -> None:
        self._fleet, self._paths, self._run = fleet, paths, run
        self._points = len(fleet.nodes)
        self._first = np.searchsorted(paths.tail * self._points + paths.head, np.arange(self._points**2 + 1))
        self._room = most_labels

    def layers(self, index: int) -> list[_Labels] | None:
        """The last layer is empty."""
        kind = self._fleet.kinds[index]
        start = (0, kind.start, float(kind.vehicle.fixed_cost), float(kind.vehicle.depart), 0.0, 0)
        layers = [_Labels(*(np.array([value]) for value in start))]
        while len(layers[-1].last):
            parts = [_Labels._make(column[:0] for column in layers[0])]
            for customer in np.flatnonzero(self._fleet.servable[index]).tolist():
                parts.append(self._extend(kind, layers[-1], customer))
                self._room -= len(parts[-1].last)
                if self._room < 0 or self._run.expired():
                    return None
            layers.append(_Labels(*map(np.concatenate, zip(*parts, strict=True))))
            before, now = len(layers[-2].last), len(layers[-1].last)
            if now > 2 * before and len(layers) > 3 and now * now / before > self._room:
                return None  # growing so fast that the next layer or two will not fit
        return layers

    def _move(self, labels: _Labels, chosen: Ints, head: int) -> tuple[Ints, Floats, Floats]:
        """Each chosen label along each path to ``head``: the label, the cost and the arrival."""
        pair = labels.last[chosen] * self._points + head
        counts = self._first[pair + 1] - self._first[pair]
        label = np.repeat(chosen, counts)
        path = np.repeat(self._first[pair] - np.cumsum(counts) + counts, counts) + np.arange(len(label))
        return (
            label,
            labels.cost[label] + self._paths.cost[path],
            labels.clock[label] + self._paths.time[path],
        )

    def _extend(self, kind: Kind, labels: _Labels, customer: int) -> _Labels:
        fleet = self._fleet
        rivals = sum(1 << rival for rival in fleet.choices[fleet.choice_of[customer]])
        load = labels.load + fleet.demand[customer]
        free = (labels.served & rivals == 0) & (load <= lenient(kind.vehicle.capacity))
        label, cost, arrive = self._move(labels, np.flatnonzero(free), customer)
        clock = fleet.leave_all(customer, arrive)
        back = clock + fleet.least_time[customer, kind.end]
        kept = np.flatnonzero(np.isfinite(back) & (back <= lenient(kind.vehicle.return_by)))
        if fleet.problem.timed and len(kept):
            same_stops = np.unique(labels.served[label[kept]], return_inverse=True)[1]
            kept = kept[undominated(same_stops, cost[kept], clock[kept])]
        else:
            kept = kept[_cheapest_of_each(labels.served[label[kept]], cost[kept])]
        label = label[kept]
        last = np.full(len(kept), customer)
        return _Labels(
            labels.served[label] | 1 << customer, last, cost[kept], clock[kept], load[label], label
        )

    def finish(self, kind: Kind, labels: _Labels) -> tuple[Ints, Floats]:
        """For each set of stops, the label that gets to the end at least cost, and that cost."""
        label, cost, arrive = self._move(labels, np.arange(len(labels.last)), kind.end)
        kept = np.flatnonzero(arrive <= lenient(kind.vehicle.return_by))
        kept = kept[_cheapest_of_each(labels.served[label[kept]], cost[kept])]
        return label[kept], cost[kept]


def _cheapest_of_each(served: Ints, cost: Floats) -> Ints:
    order = np.lexsort((cost, served))
    first: Ints = order[np.diff(served[order], prepend=-1) != 0]
    return first

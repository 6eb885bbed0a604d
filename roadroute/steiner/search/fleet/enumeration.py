"""For each kind of vehicle, the cheapest route through every set of stops that it can serve."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.paths.pareto.fronts import undominated
from roadroute.steiner.run import Run
from roadroute.steiner.search.infeasibility import servable
from roadroute.steiner.search.instance import Instance, VehicleType


class _Labels(NamedTuple):
    """Partial routes with equally many stops. None beats another with its stops and its last one."""

    served: Ints  # a bit for each point
    last: Ints
    cost: Floats
    clock: Floats
    load: Floats
    parent: Ints  # in the layer before


@dataclass(frozen=True)
class ListedRoutes:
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


def list_routes(instance: Instance, most_labels: int, run: Run) -> ListedRoutes | None:
    """None if there are too many, or time runs out."""
    lister = _Lister(instance, most_labels, run)
    all_layers, found = [], []
    for index, kind in enumerate(instance.types):
        layers = lister.layers(index)
        if layers is None:
            return None
        all_layers.append(layers)
        for layer in layers[1:]:
            label, cost = lister.finish(kind, layer)
            found.append((np.full(len(label), index), layer.served[label], cost, label))
    kind_of, served, cost, label = map(np.concatenate, zip(*found, strict=True))
    return ListedRoutes(kind_of, served, cost, label, all_layers)


class _Lister:
    def __init__(self, instance: Instance, most_labels: int, run: Run) -> None:
        self._instance, self._run, self._room = instance, run, most_labels
        self._servable = servable(instance)

    def layers(self, index: int) -> list[_Labels] | None:
        """The last layer is empty."""
        kind = self._instance.types[index]
        start = (0, kind.start, float(kind.fixed_cost), float(kind.depart), 0.0, 0)
        layers = [_Labels(*(np.array([value]) for value in start))]
        while len(layers[-1].last):
            parts = [_Labels._make(column[:0] for column in layers[0])]
            for point in np.flatnonzero(self._servable[index]).tolist():
                parts.append(self._extend(kind, layers[-1], point))
                self._room -= len(parts[-1].last)
                if self._room < 0 or self._run.expired():
                    return None
            layers.append(_Labels(*map(np.concatenate, zip(*parts, strict=True))))
            before, now = len(layers[-2].last), len(layers[-1].last)
            if now > 2 * before and len(layers) > 3 and now * now / before > self._room:
                return None  # growing so fast that the next layer or two will not fit
        return layers

    def _move(self, labels: _Labels, chosen: Ints, head: int) -> tuple[Ints, Floats, Floats]:
        """Each chosen label along each leg to ``head``: the label, the cost and the arrival."""
        leg, counts = self._instance.legs_of(labels.last[chosen] * self._instance.size + head)
        legs, label = self._instance.legs, np.repeat(chosen, counts)
        return label, labels.cost[label] + legs.cost[leg], labels.clock[label] + legs.time[leg]

    def _extend(self, kind: VehicleType, labels: _Labels, point: int) -> _Labels:
        instance = self._instance
        rivals = np.sum(1 << np.flatnonzero(instance.group == instance.group[point]))
        load = labels.load + instance.demand[point]
        free = (labels.served & rivals == 0) & (load <= kind.capacity)
        label, cost, arrive = self._move(labels, np.flatnonzero(free), point)
        clock = instance.starts(point, arrive)
        kept = np.flatnonzero(clock + instance.least_time[point, kind.end] <= kind.return_by)
        kept = kept[_best_of_each(labels.served[label[kept]], cost[kept], clock[kept])]
        label, last = label[kept], np.full(len(kept), point)
        return _Labels(labels.served[label] | 1 << point, last, cost[kept], clock[kept], load[label], label)

    def finish(self, kind: VehicleType, labels: _Labels) -> tuple[Ints, Floats]:
        """For each set of stops, the label that gets to the end at least cost, and that cost."""
        label, cost, arrive = self._move(labels, np.arange(len(labels.last)), kind.end)
        kept = np.flatnonzero(arrive <= kind.return_by)
        kept = kept[_best_of_each(labels.served[label[kept]], cost[kept], 0 * cost[kept])]
        return label[kept], cost[kept]


def _best_of_each(served: Ints, cost: Floats, clock: Floats) -> Ints:
    return undominated(np.unique(served, return_inverse=True)[1], cost, clock)

"""The fixed part of the linear program: all but the arcs and the cuts.

Its columns say how far each node is served, add up the arcs between each two periods in each of several
measures, and hold the paid waiting in each period. So an arc has few entries, whatever limits it bears on.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from roadroute.arrays import Floats
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.layered.layers import Layers
from roadroute.steiner.search.layered.legs import reloading

COUNT, TIME, PAID, COST = range(4)  # the measures


def load_shares(instance: Instance) -> Floats:
    """A row for each load that a trip can hold only so much of: the share of that limit at each point."""
    room = np.max([kind.capacities for kind in instance.types], axis=0)
    shares = [instance.amounts[:, unit, way] / room[unit] for unit in range(len(room)) for way in (0, 1)]
    shares.append(np.full(instance.size, 1 / max(1, *(kind.max_stops for kind in instance.types))))
    return np.array([share for share in shares if share[instance.stops].sum() > 1]).reshape(-1, instance.size)


class FixedRows:
    """In order: leaving each node, entering it, the sums, the groups, and the limits."""

    def __init__(self, instance: Instance, layers: Layers, serving_all: bool) -> None:
        self._instance, self._layers = instance, layers
        self.nodes, self.periods = len(layers.point) - 1, len(layers.times)
        exists = np.isfinite(layers.cost)
        measures = [exists * 1.0, layers.time, layers.paid]
        measures += [np.where(exists, layers.cost, 0.0)] if instance.budget < NEVER else []
        self.scales = np.array([float(measure[exists].mean()) or 1.0 for measure in measures])
        self.measures = [measure / scale for measure, scale in zip(measures, self.scales, strict=True)]
        sums, points = len(measures) * self.periods**2, layers.point[1:]
        groups, self.group = np.unique(instance.group[points], return_inverse=True)
        self.size = self.nodes + sums + self.periods
        limits, most = zip(*self._limits(), strict=True)
        own = -sparse.eye_array(self.size, format="csr")
        cover = sparse.csr_array(
            (np.ones(self.nodes), (self.group, np.arange(self.nodes))), (len(groups), self.size)
        )
        blocks = own[: self.nodes], own[: self.nodes + sums], cover, sparse.csr_array(np.array(limits))
        self.matrix = sparse.vstack(blocks, format="csc")
        equal = np.zeros(2 * self.nodes + sums)
        self.lower = np.concatenate(
            [equal, instance.required[groups] * serving_all, np.full(len(most), -np.inf)]
        )
        self.upper = np.concatenate([equal, np.ones(len(groups)), most])
        waiting = np.full(self.periods, instance.cost_weight * layers.per_duty * self.scales[TIME])
        self.cost = np.concatenate([-instance.prize[points], np.zeros(sums), waiting])
        # No plan needs more in a column than this.
        largest = np.repeat([2 * len(groups) * measure.max() for measure in self.measures], self.periods**2)
        span = layers.times[layers.times < NEVER].max() - layers.times[0]
        waits = np.full(self.periods, len(groups) * span / self.scales[TIME])
        self.most = np.concatenate([np.ones(self.nodes), largest, waits, np.zeros(len(groups))])
        # Skipping a group at a high price keeps the program feasible, and its duals tame, while arcs lack.
        skips = sparse.eye_array(len(self.lower), len(groups), k=-len(equal))
        dearest = layers.cost[0].max(where=exists[0], initial=0.0) + layers.cost.max(
            where=exists, initial=0.0
        )
        self.matrix, self.size = sparse.hstack([self.matrix, skips], format="csc"), self.size + len(groups)
        self.cost = np.append(self.cost, np.full(len(groups), 2 * dearest + layers.per_duty * span))

    def _blank(self) -> tuple[Floats, Floats, Floats, Floats]:
        """A row, and views of its parts."""
        row = np.zeros(self.size)
        sums = row[self.nodes : -self.periods].reshape(-1, self.periods, self.periods)
        return row, row[: self.nodes], sums, row[-self.periods :]

    def _limits(self) -> Iterator[tuple[Floats, float]]:
        instance, layers, unit = self._instance, self._layers, self.scales[TIME]
        vehicles = sum(len(kind.members) for kind in instance.types)
        row, _, sums, _ = self._blank()
        sums[COUNT, 0] = 1
        yield row, self.nodes if reloading(instance) else vehicles
        for share in load_shares(instance):
            row, served, sums, _ = self._blank()
            served[:], sums[COUNT, 0] = share[layers.point[1:]], -1
            yield row, 0.0
        duties = [min(kind.max_duty, kind.return_by - kind.depart) + layers.slack for kind in instance.types]
        if max(duties) < NEVER / 2:
            row, _, sums, _ = self._blank()
            sums[TIME] = 1
            yield (
                row.copy(),
                sum(len(k.members) * max(d, 0) for k, d in zip(instance.types, duties, strict=True)) / unit,
            )
            sums[COUNT, 0] = -max(duties) / unit
            yield row, 0.0
        if instance.budget < NEVER:
            row, served, sums, _ = self._blank()
            served[:], sums[COST] = instance.visit_cost[layers.point[1:]] / self.scales[COST], 1
            yield row, instance.budget / self.scales[COST]
        for first, last in combinations_with_replacement(range(1, self.periods), 2):
            if layers.times[last] < NEVER:
                yield from ((row, 0.0) for row in self._over_periods(first, last))

    def _over_periods(self, first: int, last: int) -> Iterator[Floats]:
        """The work within a span fits the vehicles that enter it, and those that pass through are paid."""
        layers, unit, period = self._layers, self.scales[TIME], np.arange(self.periods)
        length, inside = (
            (layers.times[last] - layers.times[first - 1]) / unit,
            (first <= period) & (period <= last),
        )
        tails, heads = inside.copy(), inside.copy()
        tails[0], heads[0] = first == 1, last == self.periods - 1
        row, _, sums, _ = self._blank()
        sums[TIME], sums[COUNT] = (
            np.outer(tails, heads),
            -(length + layers.slack / unit) * np.outer(~inside, inside),
        )
        yield row
        if first > 1 and last < self.periods - 1 and layers.per_duty and not reloading(self._instance):
            row, _, sums, waits = self._blank()
            tail, head = period[1:, None], period[1:]
            sums[COUNT, 1:, 1:], sums[COUNT, inside, 0] = 1.0 * (head >= first) - (tail >= first), -1
            sums[COUNT] *= max(length - layers.slack / unit, 0.0)
            touching = (np.minimum(tail, head) <= last) & (np.maximum(tail, head) >= first)
            sums[PAID, 1:, 1:], waits[inside] = touching * (-self.scales[PAID] / unit), -1
            yield row

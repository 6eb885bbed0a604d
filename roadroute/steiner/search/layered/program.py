"""The linear program over the layers' arcs, of which it holds only those that pricing asks for."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.layered.layers import Layers
from roadroute.steiner.search.layered.rows import FixedRows
from roadroute.steiner.search.lp import LinearProgram
from roadroute.steiner.support import Support

_FIRST_ARCS = 4, 1  # into and out of each node: within its period, and from one to the next
_ENTERING = 2
_MOST_ARCS = 10  # for each node, before the dearest are dropped
_PATIENCE = 3  # solves for which a slack cut is kept


class FlowCuts(NamedTuple):
    """In each row, the arcs within a set of nodes and the weighted service of nodes are at most a limit."""

    sets: sparse.csr_array
    weights: sparse.csr_array
    limits: Floats


class Duals(NamedTuple):
    bound: float
    reduced: Floats  # a plan that uses an arc is at least so far above the bound
    fixed: Floats  # of the fixed rows


class FlowProgram:
    """Its first two cuts ask for so many stops and so much priority."""

    def __init__(
        self, instance: Instance, layers: Layers, serving_all: bool, rows: FixedRows | None = None
    ) -> None:
        self.layers, self.rows = layers, rows or FixedRows(instance, layers, serving_all)
        rows, size, exists = self.rows, len(layers.point), np.isfinite(layers.cost)
        self._cost = layers.cost if instance.cost_weight == 1 else np.where(exists, 0.0, np.inf)
        nearest = self._cost.min(axis=0)
        self._unit = float(np.mean(nearest[np.isfinite(nearest)]) + np.abs(instance.prize).mean()) or 1.0
        self._lp = LinearProgram(rows.lower, rows.upper, self._unit)
        dearest = float(self._cost[exists].max()) / self._unit + 1
        self._lp.add_artificial(np.maximum(rows.lower, 0.0), 4 * dearest * size, math.inf)
        self._lp.add_columns(rows.matrix, rows.cost, math.inf)
        self.tail, self.head = np.zeros((2, 0), dtype=np.int64)
        self.cuts = FlowCuts(sparse.csr_array((0, size)), sparse.csr_array((0, size)), np.zeros(0))
        counted = instance.required[layers.point] * (layers.point > 0)
        weights = -sparse.csr_array(
            np.array([counted, counted * instance.priority[layers.point]], dtype=float)
        )
        self.add_cuts(
            FlowCuts(sparse.csr_array((2, size)), weights, np.zeros(2)), artificial=weights.sum(axis=1)
        )
        depot = np.arange(size) == 0
        step = layers.period - layers.period[:, None]
        same, next_ = (
            cheapest_arcs(np.where(step == k, layers.cost, np.inf), n) for k, n in enumerate(_FIRST_ARCS)
        )
        self._add_arcs(same | next_ | (exists & (depot | depot[:, None])))

    def ask_for(self, stops: float, priority: float) -> None:
        for cut, least in enumerate((stops, priority)):
            self.cuts.limits[cut] = -least
            self._lp.set_limit(cut, -least)

    def solve(self, run: Run) -> bool:
        """False if it stopped short, when `price` still gives a bound."""
        solved = bool(self._lp.solve(run, pivots=2000))
        self._vertex, self.objective = self._lp.vertex(), self._lp.objective
        return solved

    def support(self) -> Support:
        values, rows = self._vertex.values, self.rows
        served = np.append(0.0, np.clip(values[: rows.nodes], 0, 1))
        return Support.of(served, self.tail, self.head, values[rows.size :])

    def price(self) -> float:
        """The Lagrangian bound of the duals over all arcs. It holds whatever the duals are."""
        rows, cuts, period = self.rows, self.cuts, self.layers.period
        lower = np.append(rows.lower, np.full(len(cuts.limits), -np.inf))
        duals = np.where(np.isinf(lower), np.minimum(self._vertex.duals, 0.0), self._vertex.duals)
        bound = float(duals @ np.where(duals > 0, lower, np.append(rows.upper, cuts.limits)))
        fixed, of_cuts = np.split(duals, [len(rows.lower)])
        own = rows.cost - fixed @ rows.matrix
        own[: rows.nodes] -= (of_cuts @ cuts.weights)[1:]
        leaving, entering = (np.append(0.0, part) for part in fixed[: 2 * rows.nodes].reshape(2, -1))
        reduced = self._cost - leaving[:, None] - entering
        sums = fixed[2 * rows.nodes :][: len(rows.measures) * rows.periods**2].reshape(
            -1, rows.periods, rows.periods
        )
        for prices, measure in zip(sums, rows.measures, strict=True):
            if prices.any():
                reduced -= prices[period][:, period] * measure
        tight = cuts.sets[of_cuts < 0]
        reduced -= (tight.T @ (tight * of_cuts[of_cuts < 0, None])).toarray()
        self._reduced = reduced
        # A group is entered at most once, and left for an end at most once.
        gains = np.zeros((2, rows.group.max() + 1))
        np.minimum.at(gains[0], rows.group, reduced[:, 1:].min(axis=0))
        np.minimum.at(gains[1], rows.group, reduced[1:, 0])
        return bound + float(gains.sum() + np.minimum(own, 0.0) @ rows.most)

    def duals(self, bound: float) -> Duals:
        """After `price`, which gave this bound."""
        return Duals(bound, self._reduced.copy(), self._vertex.duals[: len(self.rows.lower)])

    def renew(self) -> int:
        """After `price`: drop idle cuts and dear arcs, and add the arcs that pay. Returns how many."""
        reduced, cuts, size = self._reduced, self.cuts, len(self.layers.point)
        patience = np.where(np.arange(len(cuts.limits)) < 2, np.inf, _PATIENCE)
        kept = self._lp.drop_idle(self._vertex.levels < cuts.limits - 1e-6, patience)
        self.cuts = FlowCuts._make(part[kept] for part in cuts)
        held = reduced[self.tail, self.head]
        reduced[self.tail, self.head] = np.inf
        if len(held) > _MOST_ARCS * size:
            unwanted = held > max(np.sort(held)[(_MOST_ARCS - 2) * size], 1e-3 * self._unit)
            self._lp.drop_columns(np.append(np.zeros(self.rows.size, dtype=bool), unwanted))
            self.tail, self.head = self.tail[~unwanted], self.head[~unwanted]
        return self._add_arcs(
            cheapest_arcs(np.where(reduced < -1e-6 * self._unit, reduced, np.inf), _ENTERING)
        )

    def add_cuts(self, cuts: FlowCuts, artificial: Floats | None = None) -> None:
        others = sparse.csr_array((len(cuts.limits), self.rows.size - self.rows.nodes))
        rows = sparse.hstack(
            [cuts.weights[:, 1:], others, _within(cuts.sets, self.tail, self.head)], format="csr"
        )
        self._lp.add_cuts(
            rows, cuts.limits, np.minimum(cuts.limits, 0.0) if artificial is None else artificial
        )
        sets, weights = (
            sparse.vstack(both, format="csr") for both in zip(self.cuts[:2], cuts[:2], strict=True)
        )
        self.cuts = FlowCuts(sets, weights, np.append(self.cuts.limits, cuts.limits))

    def columns(self, tail: Ints, head: Ints, measures: Floats | None = None) -> sparse.csc_array:
        """Of these arcs, in the fixed rows; with their own ``measures``, if given."""
        rows, period = self.rows, self.layers.period
        pair = 2 * rows.nodes + period[tail] * rows.periods + period[head]
        places = [np.maximum(tail - 1, 0), rows.nodes + head - 1]
        places += [pair + number * rows.periods**2 for number in range(len(rows.measures))]
        own = [measure[tail, head] for measure in rows.measures] if measures is None else measures
        entries = [tail > 0, head > 0, *own]
        where = np.concatenate(places), np.tile(np.arange(len(tail)), len(places))
        fixed = sparse.csc_array((np.concatenate(entries), where), (len(rows.lower), len(tail)))
        fixed.eliminate_zeros()
        return fixed

    def _add_arcs(self, wanted: np.ndarray) -> int:
        tail, head = np.nonzero(wanted)
        columns = sparse.vstack([self.columns(tail, head), _within(self.cuts.sets, tail, head)], format="csc")
        self._lp.add_columns(columns, self._cost[tail, head], math.inf)
        self.tail, self.head = np.append(self.tail, tail), np.append(self.head, head)
        return len(tail)


def _within(sets: sparse.csr_array, tail: Ints, head: Ints) -> sparse.csr_array:
    columns = sets.tocsc()
    return sparse.csr_array(columns[:, tail].multiply(columns[:, head]))


def cheapest_arcs(cost: Floats, count: int) -> np.ndarray:
    """The cheapest few arcs into each node, and out of each."""
    chosen = np.zeros(cost.shape, dtype=bool)
    for axis in (0, 1):
        best = np.argpartition(cost, min(count, len(cost)) - 1, axis=axis)
        np.put_along_axis(chosen, best[:count] if axis == 0 else best[:, :count], True, axis)
    return np.asarray(chosen & np.isfinite(cost))

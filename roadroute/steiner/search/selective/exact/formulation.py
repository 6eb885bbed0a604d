"""Which legs are variables, and inequalities as rows over them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.arcs import incidence
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.selective.exact.inequality import Block, Inequality, mask, rules
from roadroute.steiner.search.selective.pruning import usable_legs
from roadroute.steiner.solvers import Rows
from roadroute.steiner.support import Support


class LegColumns(NamedTuple):
    tail: Ints
    head: Ints


def _symmetric(cost: Floats) -> bool:
    return bool(np.allclose(cost, cost.T, rtol=1e-12, atol=0))


class Formulation:
    """The variables are y for the optional points, and then x for some legs.

    Where the direction between two stops makes no difference, a leg stands for both directions.
    If that holds for the depot's too, ``reversible`` is set.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.optional = np.flatnonzero(~instance.certain)
        self.undirected = not instance.ordered and _symmetric(instance.cost[1:, 1:])
        self.reversible = self.undirected and _symmetric(instance.cost)
        self.usable = self.folded(usable_legs(instance))
        self.cost = np.where(self.usable, instance.cost, 0.0)
        self.offset = -float(instance.prize[instance.certain].sum())
        self.equations = instance.size if self.undirected else 2 * instance.size

    @cached_property
    def clusters(self) -> Bools:
        """Sets of points that lie near each other, a row each, by average linkage."""
        from scipy.cluster.hierarchy import linkage

        size, cost = self.instance.size, self.instance.cost
        apart = np.minimum(np.minimum(cost, cost.T), 2 * self.cost.max() + 1)
        sets = np.eye(2 * size - 1, size, dtype=bool)
        for row, (one, other, *_) in enumerate(linkage(apart[np.triu_indices(size, 1)], "average"), size):
            sets[row] = sets[int(one)] | sets[int(other)]
        return sets[size:-1]

    def folded(self, legs: Bools) -> Bools:
        """The variables that stand for these legs."""
        if not self.undirected:
            return legs
        folded = np.triu(legs | legs.T, 1)
        if not self.reversible:
            folded[0], folded[:, 0] = legs[0], legs[:, 0]
        return folded

    def rules(self) -> list[Inequality]:
        found = list(rules(self.instance))
        if self.undirected and not self.reversible:  # of the depot's two legs, one leaves and one ends
            depot, nothing = mask(self.instance.size, [0]), np.zeros(self.instance.size)
            found += [Inequality(nothing, 1.0, (Block(1.0, side, ~side),)) for side in (depot, ~depot)]
        return found

    def objective(self, legs: LegColumns) -> Floats:
        return np.concatenate(
            [-self.instance.prize[self.optional], self.instance.cost_weight * self.cost[legs]]
        )

    def flow(self, legs: LegColumns, values: Floats) -> Support:
        served = np.ones(self.instance.size)
        served[self.optional], used = np.split(values, [len(self.optional)])
        return Support.of(served, *legs, used)

    def values(self, legs: LegColumns, order: list[int]) -> Floats:
        used = np.zeros_like(self.usable)
        used[[0, *order], [*order, 0]] = True
        return np.append(np.isin(self.optional, order), self.folded(used)[legs]).astype(float)

    def degrees(self, legs: LegColumns) -> Rows:
        """A point that is served is left once and entered once."""
        size = self.instance.size
        each = (
            2.0 * sparse.eye_array(size) if self.undirected else sparse.vstack([sparse.eye_array(size)] * 2)
        )
        touching = incidence(*legs, size, self.undirected)
        level = each @ self.instance.certain.astype(float)
        return Rows(sparse.hstack([-each.tocsc()[:, self.optional], touching], format="csr"), level, level)

    def sparser(self, inequality: Inequality, legs: LegColumns) -> Inequality:
        """The same inequality less some degree equations, where that leaves fewer entries."""
        if not inequality.blocks:
            return inequality
        weight, tails, heads = inequality.blocks[0]
        leaving = tails[legs.tail]
        entering = heads[legs.head]
        inside = np.count_nonzero(leaving & entering)
        if 2 * inside <= np.count_nonzero(leaving | entering if self.undirected else leaving) or inside < 10:
            return inequality
        if not self.undirected:
            blocks = [Block(-weight, tails, ~heads)]
        elif tails is heads:
            blocks = [Block(-weight / 2, tails, ~tails), Block(-weight / 2, ~tails, tails)]
        else:
            return inequality
        return inequality._replace(
            points=inequality.points + weight * tails, blocks=(*blocks, *inequality.blocks[1:])
        )

    def rows(self, inequalities: Sequence[Inequality], legs: LegColumns) -> Rows:
        blocks = [Rows.of([], len(self.optional) + len(legs.tail))]
        batch = max(1, 2_000_000 // (self.instance.size + len(legs.tail)))
        for first in range(0, len(inequalities), batch):
            blocks.append(self._batch(inequalities[first : first + batch], legs))
        return Rows.stack(blocks)

    def _batch(self, inequalities: Sequence[Inequality], legs: LegColumns) -> Rows:
        """Few enough rows to be written out in full."""
        points = np.array([inequality.points for inequality in inequalities])
        limits = np.array([inequality.limit for inequality in inequalities])
        on_legs = np.zeros((len(inequalities), len(legs.tail)))
        for row, inequality in zip(on_legs, inequalities, strict=True):
            for weight, tails, heads in inequality.blocks:
                row += weight * (tails[legs.tail] & heads[legs.head])
            if len(inequality.legs):
                keys = inequality.legs @ (self.instance.size, 1)
                row += np.isin(legs.tail * self.instance.size + legs.head, keys)
            if inequality.per_cost:
                row += inequality.per_cost * self.cost[legs]
        matrix = sparse.csr_array(np.hstack([points[:, self.optional], on_legs]))
        return Rows.at_most(matrix, limits - points @ self.instance.certain)

    def reduced_costs(
        self, inequalities: Sequence[Inequality], duals: Floats
    ) -> tuple[float, Floats, Floats]:
        """The objective less ``duals`` times the rows: its constant, and its terms in y and in every x."""
        instance = self.instance
        leaving, entering = duals[: instance.size], duals[self.equations - instance.size : self.equations]
        constant, per_cost = 0.0, instance.cost_weight
        on_points, on_legs = leaving + entering - instance.prize, -leaving[:, None] - entering
        binding = [
            (row, dual) for row, dual in zip(inequalities, duals[self.equations :], strict=True) if dual < 0
        ]
        for row, dual in binding:
            constant += dual * row.limit
            per_cost -= dual * row.per_cost
            on_points -= dual * row.points
            on_legs[row.legs[:, 0], row.legs[:, 1]] -= dual
        blocks = [
            (dual * weight * tails, heads) for row, dual in binding for weight, tails, heads in row.blocks
        ]
        if blocks:
            tails, heads = (np.array(side, dtype=float) for side in zip(*blocks, strict=True))
            on_legs -= sparse.csr_array(tails.T) @ heads
        on_legs = np.where(self.usable, on_legs + per_cost * self.cost, np.inf)
        return constant + float(on_points[instance.certain].sum()), on_points[self.optional], on_legs

"""From our plan to the first columns and duals, and from the routes in use back to a draft."""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.search.incumbent import Incumbent, Orders
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.price.columns import Columns
from roadroute.steiner.search.price.network import PricingGraph


def first_columns(networks: list[PricingGraph], points: Ints, incumbent: Incumbent) -> Columns:
    node, columns = np.zeros(incumbent.instance.size, np.int64), [Columns.none()]
    node[points] = np.arange(len(points))
    for route in incumbent.routes or ():
        number = next(n for n, network in enumerate(networks) if route.kind in network.kinds)
        walk = np.array([[0, *node[list(route.points[1:-1])], 0]])
        columns.append(Columns(np.array([number]), np.array([route.value]), walk))
    return Columns.join(columns)


def first_duals(cost: Floats, value: float) -> tuple[Floats, float]:
    """What it costs to fit each stop in, and the cost of a typical leg, service aside."""
    ways = [np.sort(matrix, axis=0)[:2].mean(axis=0) for matrix in (cost, cost.T)]
    near = np.nan_to_num(np.mean(ways, axis=0)[1:], posinf=0.0)
    spare = max(value - float(near.sum()), 0.0) / len(cost)
    least = float(np.abs(cost[np.isfinite(cost)]).sum()) / cost.size / 100
    return near + spare / 2, max(3 * spare, least) or 1.0


def draft_of(
    used: Columns, values: Floats, networks: list[PricingGraph], points: Ints, instance: Instance
) -> Orders:
    """The routes most in use, each without the stops that an earlier one has."""
    free, draft, seen = [len(kind.members) for kind in instance.types], [], set[int]()
    for column in np.argsort(-values, kind="stable").tolist():
        groups = {int(instance.group[point]): int(point) for point in points[used.order(column)]}
        order = [point for group, point in groups.items() if group not in seen]
        kind = max(networks[used.network[column]].kinds, key=free.__getitem__)
        if free[kind] and 2 * len(order) > len(groups):
            draft.append((kind, order))
            free[kind] -= 1
            seen.update(groups)
    return draft

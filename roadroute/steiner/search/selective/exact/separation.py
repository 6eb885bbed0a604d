"""The inequalities that a fractional or integral point violates."""

from collections.abc import Iterator

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.problem import lenient
from roadroute.steiner.search.selective.exact import inequality
from roadroute.steiner.search.selective.exact.flows import VIOLATION, Demands, bottlenecks
from roadroute.steiner.search.selective.exact.formulation import Flow, Formulation
from roadroute.steiner.search.selective.exact.inequality import Inequality
from roadroute.steiner.search.selective.exact.precedence import order_cuts, precedence_cuts
from roadroute.steiner.search.selective.task import Order, Task


def separate(formulation: Formulation, flow: Flow, integral: bool = False) -> list[Inequality]:
    """For an integral point there is at least one, unless it is a single cycle in a permitted order."""
    edges = _undirected(flow)
    found = [*_logical(edges), *_subtours(formulation, flow)]
    if formulation.task.ordered:
        found += precedence_cuts(formulation.task, flow)
    if found or integral:
        return found
    return [*order_cuts(formulation, flow), *_blossoms(edges)]


def depot_cycle(flow: Flow) -> Order:
    """The stops on the depot's cycle of an integral point."""
    neighbours: dict[int, list[int]] = {}
    for tail, head in zip(flow.tail.tolist(), flow.head.tolist(), strict=True):
        neighbours.setdefault(tail, []).insert(0, head)
        neighbours.setdefault(head, []).append(tail)
    order, previous, point = [], 0, neighbours[0][0]
    while point:
        order.append(point)
        previous, point = point, sum(neighbours[point]) - previous
    return order


def covers(task: Task, flow: Flow, order: Order) -> Iterator[Inequality]:
    """Solvers let a row be exceeded by more than the checker does; these cut off such a cycle."""
    if task.spent(order) > lenient(task.budget):
        yield inequality.cycle_cover(task.size, np.column_stack([flow.tail, flow.head]))
    if task.demand[order].sum() > lenient(task.capacity):
        yield inequality.knapsack_cover(task.size, np.array([point for point in order if task.demand[point]]))


def _undirected(flow: Flow) -> Flow:
    size = len(flow.served)
    keys = np.minimum(flow.tail, flow.head) * size + np.maximum(flow.tail, flow.head)
    edges, index = np.unique(keys, return_inverse=True)
    return Flow(flow.served, edges // size, edges % size, np.bincount(index, flow.used).astype(float))


def _logical(edges: Flow) -> Iterator[Inequality]:
    for ends, others in ((edges.tail, edges.head), (edges.head, edges.tail)):
        for edge in np.flatnonzero(edges.used > edges.served[ends] + VIOLATION):
            yield inequality.logical(len(edges.served), ends[edge], others[edge])


def _subtours(formulation: Formulation, flow: Flow) -> Iterator[Inequality]:
    task, (served, tail, head, used) = formulation.task, flow
    if formulation.undirected:
        tail, head, used = np.append(tail, head), np.append(head, tail), np.tile(used / 2, 2)
    share = np.bincount(task.choice, served)
    sinks = [
        task.members[k] for k in np.argsort(-share, kind="stable").tolist() if k and share[k] > VIOLATION
    ]
    demands = Demands(np.zeros(len(sinks), np.int64), sinks, np.zeros((len(sinks), task.size), dtype=bool))
    if violated := bottlenecks(tail, head, used, served, demands, disjoint=True):
        host = _hosts(task, served)
        for question, inside in violated:
            yield inequality.subtour(inside[host], sinks[question])


def _hosts(task: Task, served: Floats) -> Ints:
    """Each point, or if it is unserved the nearest that is.

    An unserved point may lie on either side of a cut. On its host's, the subtour cannot just move there.
    """
    host, idle, busy = np.arange(task.size), np.flatnonzero(served < 1e-7), np.flatnonzero(served >= 1e-7)
    host[idle] = busy[task.cost[np.ix_(idle, busy)].argmin(axis=1)]
    return host


def _blossoms(edges: Flow) -> Iterator[Inequality]:
    """Handles are the components of the edges that are far from both bounds (Padberg and Hong)."""
    seen = set()
    for margin in (1e-6, 0.15, 0.3):
        loose = (edges.used > margin) & (edges.used < 1 - margin)
        for handle in _components(len(edges.served), edges.tail[loose], edges.head[loose]):
            border = np.flatnonzero(handle[edges.tail] != handle[edges.head])
            teeth = _odd_teeth(edges.used[border])
            if teeth is not None and handle.tobytes() not in seen:
                seen.add(handle.tobytes())
                yield inequality.blossom(handle, np.column_stack([edges.tail, edges.head])[border[teeth]])


def _odd_teeth(border: Floats) -> Bools | None:
    """The best odd set of teeth among the edges that leave a handle, if its inequality is violated."""
    if not len(border):
        return None
    teeth = border > 0.5
    if np.count_nonzero(teeth) % 2 == 0:
        teeth[np.abs(border - 0.5).argmin()] ^= True
    return teeth if np.where(teeth, 1 - border, border).sum() < 1 - 20 * VIOLATION else None


def _components(size: int, tail: Ints, head: Ints) -> Iterator[Bools]:
    """Those of at least three points."""
    component: dict[int, list[int]] = {}
    for ends in zip(tail.tolist(), head.tolist(), strict=True):
        small, large = sorted((component.setdefault(end, [end]) for end in ends), key=len)
        if small is not large:
            large += small
            component.update(dict.fromkeys(small, large))
    for point, members in component.items():
        if point == members[0] and len(members) > 2:
            yield inequality.mask(size, members)

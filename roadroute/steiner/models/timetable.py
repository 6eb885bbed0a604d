"""The times of the layered model: its data, and the values of its variables on a known route."""

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.models.walks import Walk
from roadroute.steiner.problem import Problem, tolerance


class CustomerWindows:
    """Each customer's node, service time and one window, all within a finite horizon T."""

    def __init__(self, problem: Problem) -> None:
        customers, self._graph = problem.customers, problem.graph
        self.node = np.array([customer.node for customer in customers], dtype=int)
        self.service = np.array([customer.service for customer in customers], dtype=float)
        windows = np.array([c.windows[0] if c.windows else (0, np.inf) for c in customers], dtype=float)
        self.opens = np.maximum(windows[:, 0], 0)
        most_arcs = 1 if self._graph.direct else self._graph.size - 1
        slowest_leg = np.sort(self._graph.time)[::-1][:most_arcs].sum()
        # After the last service that has a deadline or a wait, only the open stops and the end remain.
        always_open = np.isinf(windows[:, 1])
        last = np.max(np.where(always_open, self.opens, windows[:, 1]) + self.service)
        latest = last + self.service[always_open].sum() + (always_open.sum() + 1) * slowest_leg
        unhurried = self.opens.max() + self.service.sum() + (len(customers) + 1) * slowest_leg
        self.horizon = float(min(problem.return_by, latest, unhurried))
        self.closes = np.minimum(windows[:, 1], self.horizon)

    def possible_places(self) -> Bools:
        """Whether the windows let each customer (column) come at each place in the order (row)."""
        # follows[i, j]: once i is served, j has closed
        follows = (self.opens + self.service)[:, None] > self.closes + tolerance(self.horizon)
        np.fill_diagonal(follows, False)
        before = np.arange(len(self.node))[:, None]
        return np.asarray((before >= follows.sum(axis=1)) & (before[::-1] >= follows.sum(axis=0)))

    def driven(self, walk: Walk) -> Floats:
        return np.isfinite(self._schedule(walk)[0]).astype(float)

    def entered(self, walk: Walk) -> Floats:
        return np.nan_to_num(self._schedule(walk)[0])

    def served(self, walk: Walk) -> Floats:
        return np.isfinite(self._schedule(walk)[1]).astype(float)

    def started(self, walk: Walk) -> Floats:
        return np.nan_to_num(self._schedule(walk)[1])

    def _schedule(self, walk: Walk) -> tuple[Floats, Floats]:
        """When each arc of each layer is entered and each service starts; NaN for those that do not."""
        n, (arcs, visits) = len(self.node), (walk.route.arcs, walk.route.visits)
        entered, started = np.full((n + 1, len(self._graph.tail)), np.nan), np.full((n, n), np.nan)
        marks = [0, *(visit.position for visit in visits), len(arcs)]
        clock = 0.0
        for layer in range(n + 1):
            for arc in arcs[marks[layer] : marks[layer + 1]]:
                entered[layer, arc] = clock
                clock += self._graph.time[arc]
            if layer < n:
                customer = visits[layer].customer
                started[layer, customer] = max(clock, self.opens[customer])
                clock = started[layer, customer] + self.service[customer]
        return entered, started

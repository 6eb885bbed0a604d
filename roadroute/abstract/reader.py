"""A networkx graph and the arguments of `roadroute.solve`, as a problem."""

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from roadroute.choices import MOST_STOPS
from roadroute.errors import InputError, listing
from roadroute.steiner.problem import ANYWHERE, Customer, Graph, Problem, Window, merge_windows


class ProblemReader:
    """Collects the faults as it reads, so as to name them all at once."""

    def __init__(self, graph: Any) -> None:
        if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
            raise InputError(f"The graph must be a networkx graph, not a {type(graph).__name__}.")
        self._graph = graph
        self.nodes: list[Hashable] = list(graph.nodes)
        self._index = {node: index for index, node in enumerate(self.nodes)}
        self._faults: list[str] = []

    def read(
        self,
        stops: Iterable[Hashable],
        depot: Hashable | None,
        end: Hashable | None,
        attributes: tuple[str, str],
        given: Mapping[str, Any],
        limits: Mapping[str, float | None],
    ) -> Problem:
        for name, values in given.items():
            if values is not None and not hasattr(values, "items"):
                raise InputError(f"{name} must map stops to values, such as {{stop: value}}.")
        by_stop = {name: {} if values is None else dict(values.items()) for name, values in given.items()}
        listed = list(dict.fromkeys(stops))
        if len(listed) > MOST_STOPS:
            raise InputError(f"There are {len(listed):,} stops, and one tour takes {MOST_STOPS:,}.")
        if depot is None and not listed:
            raise InputError("There are no stops and no depot.")
        described = {node for values in by_stop.values() for node in values}
        served = listed[1:] if depot is None and listed[0] not in described else listed
        depot = listed[0] if depot is None else depot
        position = {node: index for index, node in enumerate(served)}
        for name, values in by_stop.items():
            self._faults += [
                f"{name} names {node!r}, which is not a stop" for node in values if node not in position
            ]

        start = self._node(depot, "the depot")
        is_open = end == "anywhere" and end not in self._index
        finish = start if end is None else ANYWHERE if is_open else self._node(end, "the end")
        customers = tuple(self._customer(node, depot, position, by_stop) for node in served)
        bounds = {n: math.inf if v is None else self._amount(v, n, finite=False) for n, v in limits.items()}
        graph = self._arcs(*attributes, timed=bool(by_stop["windows"]) or math.isfinite(bounds["return_by"]))
        if self._faults:
            raise InputError(listing("The problem cannot be solved as given:", self._faults))
        return Problem(
            graph, start, finish, customers, bounds["return_by"], bounds["budget"], bounds["capacity"]
        )

    def _node(self, node: Hashable, role: str) -> int:
        if node not in self._index:
            self._faults.append(f"{role} {node!r} is not a node of the graph")
        return self._index.get(node, 0)

    def _amount(self, value: object, what: str, *, finite: bool = True) -> float:
        if isinstance(value, Real) and float(value) >= 0 and (math.isfinite(value) or not finite):
            return float(value)
        self._faults.append(f"{what} is {value!r}, and must be a number of 0 or more")
        return 0.0

    def _customer(
        self,
        node: Hashable,
        depot: Hashable,
        position: Mapping[Hashable, int],
        by_stop: Mapping[str, Mapping[Hashable, Any]],
    ) -> Customer:
        label = f"stop {node!r}"
        prize, group = by_stop["prizes"].get(node), by_stop["groups"].get(node)
        after = by_stop["after"].get(node, [])
        earlier = [after] if isinstance(after, Hashable) and after in self._index else after
        earlier = [
            other for other in (earlier if isinstance(earlier, Iterable) else [earlier]) if other != depot
        ]
        self._faults += [
            f"{label} comes after {n!r}, which is not a stop" for n in earlier if n not in position
        ]
        return Customer(
            node=self._node(node, "stop"),
            label=label,
            service=self._amount(by_stop["service"].get(node, 0), f"the service time of {label}"),
            windows=self._windows(by_stop["windows"].get(node), label),
            prize=None if prize is None else self._amount(prize, f"the prize of {label}"),
            demand=self._amount(by_stop["demands"].get(node, 0), f"the demand of {label}"),
            after=tuple(sorted({position[other] for other in earlier if other in position})),
            group=None if group is None else str(group),
        )

    def _windows(self, given: Any, label: str) -> tuple[Window, ...]:
        if given is None:
            return ()
        try:
            several = all(isinstance(part, Iterable) for part in given)
            pairs = [(opens, closes) for opens, closes in (given if several else [given])]
        except (TypeError, ValueError):
            self._faults.append(f"the window of {label} is {given!r}, not (opens, closes) or a list of such")
            return ()
        windows = []
        for opens, closes in pairs:
            first = 0.0 if opens is None else self._amount(opens, f"the opening of {label}")
            last = (
                math.inf if closes is None else self._amount(closes, f"the closing of {label}", finite=False)
            )
            if last < first:
                self._faults.append(f"the window of {label} closes at {closes}, before it opens at {opens}")
            windows.append((first, last))
        return merge_windows(windows)

    def _arcs(self, cost: str, time: str, timed: bool) -> Graph:
        edges = list(self._graph.edges(data=True))
        ends = np.array([(self._index[u], self._index[v]) for u, v, _ in edges], dtype=np.int64).reshape(
            -1, 2
        )
        costs = self._weights(edges, cost, "cost")
        times = self._weights(edges, time, "time") if timed else costs
        if self._graph.is_directed():
            return Graph(len(self.nodes), ends[:, 0].copy(), ends[:, 1].copy(), costs, times)
        tail, head = ends.ravel(), ends[:, ::-1].ravel()
        return Graph(len(self.nodes), tail, head, costs.repeat(2), times.repeat(2), undirected=True)

    def _weights(self, edges: list[tuple[Hashable, Hashable, Any]], attribute: str, argument: str) -> Any:
        values = (data.get(attribute) for _, _, data in edges)
        weights = np.array([value if isinstance(value, Real) else math.nan for value in values], dtype=float)
        bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
        if len(bad):
            u, v, data = edges[bad[0]]
            self._faults.append(
                f"{len(bad):,} of {len(edges):,} edges have no {attribute!r} of 0 or more, such as "
                f"({u!r}, {v!r}) with {dict(data)!r:.200}; name the attribute with {argument}="
            )
        return weights

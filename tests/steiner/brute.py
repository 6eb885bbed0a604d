"""Small random problems, and their optima by trying everything. Shares no code with the methods."""

import itertools
import math
import random

import numpy as np
import pytest

from roadroute.errors import InfeasibleError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.problem import ANYWHERE, Customer, Graph, Problem, Vehicle
from roadroute.steiner.run import Run


def make_graph(size, arcs, undirected=False, direct=False):
    """From (tail, head, cost, time) rows; with ``undirected`` each row is an edge."""
    if undirected:
        arcs = [row for u, v, c, t in arcs for row in ((u, v, c, t), (v, u, c, t))]
    table = np.array(arcs, dtype=float).reshape(-1, 4)
    tail, head = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64)
    return Graph(size, tail, head, table[:, 2].copy(), table[:, 3].copy(), undirected, direct)


def random_graph(rng, size, directed, direct=False, fractional=False):
    """Strongly connected, with some zero costs, and unless ``direct`` parallel arcs and loops."""

    def weight():
        if rng.random() < 0.08:
            return 0
        return round(rng.uniform(0.5, 9), 3) if fractional else rng.randint(1, 9)

    nodes = rng.sample(range(size), size)
    if direct:
        pairs = list((itertools.permutations if directed else itertools.combinations)(range(size), 2))
    elif directed:
        pairs = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    else:
        pairs = [(nodes[rng.randrange(k)], nodes[k]) for k in range(1, size)]
    if not direct:
        pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, size))]
    return make_graph(size, [(u, v, weight(), weight()) for u, v in pairs], not directed, direct)


def random_problem(
    seed,
    *,
    nodes=7,
    stops=4,
    directed=True,
    direct=False,
    fractional=False,
    windows=0,  # the most windows at one stop
    return_by=False,
    prizes=False,
    budget=False,
    capacity=False,
    after=False,
    groups=False,
    end="depot",  # or "other" or "anywhere"
    vehicles=0,
):
    rng = random.Random(seed)
    size = stops + 1 + (end == "other") if direct else nodes
    graph = random_graph(rng, size, directed, direct, fractional)
    horizon = 9 * stops

    def some_windows():
        if not windows or rng.random() < 0.2:
            return ()
        if windows == 1:
            opens = rng.randint(0, horizon)
            return ((opens, opens + rng.randint(0, horizon)),)
        marks = sorted(rng.sample(range(2 * horizon), 2 * rng.randint(1, windows)))
        return tuple(zip(marks[::2], marks[1::2], strict=True))

    customers = tuple(
        Customer(
            node=index + 1 if direct else rng.randrange(size),
            label=f"stop {index}",
            service=rng.choice([0, 0, 1, 3]),
            windows=some_windows(),
            prize=rng.randint(0, 20) if prizes and (index == 0 or rng.random() < 0.8) else None,
            demand=rng.randint(0, 5) if capacity else 0,
            visit_cost=rng.choice([0, 0, 2]) if budget else 0,
            after=(rng.randrange(index),) if after and index and rng.random() < 0.5 else (),
            group=rng.choice([None, "a", "a", "b"]) if groups else None,
        )
        for index in range(stops)
    )

    def some_end(start):
        other = size - 1 if direct else rng.randrange(size)
        return {"depot": start, "other": other, "anywhere": ANYWHERE}[end]

    def some_vehicle(number):
        start = 0 if direct or rng.random() < 0.6 else rng.randrange(size)
        depart = rng.choice([0, 0, 4]) if windows or return_by else 0
        latest = depart + rng.randint(horizon // 2, 2 * horizon) if return_by else math.inf
        load = rng.randint(stops, 3 * stops) if capacity else math.inf
        return Vehicle(f"van {number}", start, some_end(start), depart, latest, load, rng.choice([0, 0, 5]))

    if vehicles:
        return Problem(graph, 0, 0, customers, vehicles=tuple(map(some_vehicle, range(vehicles))))
    return Problem(
        graph,
        0,
        some_end(0),
        customers,
        return_by=rng.randint(horizon // 2, 3 * horizon) if return_by else math.inf,
        budget=rng.randint(0, horizon) if budget else math.inf,
        capacity=rng.randint(2, 3 * stops) if capacity else math.inf,
    )


def _front(labels):
    kept = []
    for cost, time in sorted(labels):
        if not kept or time < kept[-1][1]:
            kept.append((cost, time))
    return kept


def _all_paths(graph):
    """The (cost, time) of every simple path, by its two ends, less the dominated ones."""
    columns = (graph.tail, graph.head, graph.cost, graph.time)
    arcs = list(zip(*(column.tolist() for column in columns), strict=True))
    found = {}

    def extend(path, cost, time):
        found.setdefault((path[0], path[-1]), []).append((cost, time))
        if graph.direct and len(path) > 1:
            return
        for tail, head, c, t in arcs:
            if tail == path[-1] and head not in path:
                extend([*path, head], cost + c, time + t)

    for node in range(graph.size):
        extend([node], 0, 0)
        found[node, ANYWHERE] = [(0, 0)]
    return {ends: _front(labels) for ends, labels in found.items()}


def _cheapest_by_set(problem, vehicle, paths):
    """For each set of customers that the vehicle can serve, the least cost over all orders."""
    best = {}

    def moved(labels, source, target):
        return [(c + dc, t + dt) for c, t in labels for dc, dt in paths.get((source, target), [])]

    def extend(node, served, labels, load):
        for cost, time in moved(labels, node, vehicle.end):
            if time <= vehicle.return_by + 1e-9:
                best[served] = min(best.get(served, math.inf), cost + vehicle.fixed_cost)
        for index, customer in enumerate(problem.customers):
            if index in served or not served.issuperset(customer.after):
                continue
            onward = [
                (cost, max(time, opens) + customer.service)
                for cost, time in moved(labels, node, customer.node)
                for opens, closes in customer.windows or [(0, math.inf)]
                if time <= closes + 1e-9
            ]
            if onward and load + customer.demand <= vehicle.capacity:
                extend(customer.node, served | {index}, _front(onward), load + customer.demand)

    extend(vehicle.start, frozenset(), [(0, vehicle.depart)], 0)
    return best


def _covers(customers, served):
    for index, customer in enumerate(customers):
        rivals = [i for i, c in enumerate(customers) if c.group is not None and c.group == customer.group]
        count = len(served.intersection(rivals or [index]))
        if count > 1 or (count == 0 and customer.prize is None):
            return False
    return True


def brute_force(problem):
    """The optimal objective, or None if the problem is infeasible."""
    paths, customers = _all_paths(problem.graph), problem.customers
    if problem.vehicles:
        costs = {frozenset(): 0}
        for vehicle in problem.vehicles:
            trips = _cheapest_by_set(problem, vehicle, paths)
            for (served, cost), (more, extra) in itertools.product(list(costs.items()), trips.items()):
                if not served & more:
                    costs[served | more] = min(costs.get(served | more, math.inf), cost + extra)
    else:
        lone = Vehicle("", problem.depot, problem.end, 0, problem.return_by, problem.capacity)
        costs = _cheapest_by_set(problem, lone, paths)
    plans = [
        (cost, sum(customers[index].prize or 0 for index in served))
        for served, cost in costs.items()
        if _covers(customers, served)
        and cost + sum(customers[index].visit_cost for index in served) <= problem.budget + 1e-9
    ]
    if not plans:
        return None
    if all(customer.prize is None for customer in customers):
        return min(cost for cost, _ in plans)
    return max(prizes if math.isfinite(problem.budget) else prizes - cost for cost, prizes in plans)


def assert_exact(problem, model="auto", **run_options):
    """The model proves what brute force finds: the same optimum, or that there is none."""
    expected = brute_force(problem)
    if expected is None:
        with pytest.raises(InfeasibleError):
            solve_problem(problem, model, Run(**run_options))
        return None
    result = solve_problem(problem, model, Run(**run_options))
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, abs=1e-6))
    return result

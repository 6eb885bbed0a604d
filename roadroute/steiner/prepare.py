"""Brings a problem into the form that every method may rely on, and its routes back again."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from roadroute.errors import InfeasibleError, InputError, listing
from roadroute.steiner.outcome import RELOAD, GraphRoute, GraphVisit, Omission
from roadroute.steiner.paths.dijkstra import reached
from roadroute.steiner.problem import ANYWHERE, Customer, Graph, Problem, tolerance


@dataclass(frozen=True)
class Prepared:
    """``problem`` has real nodes for ends, and only customers that can be reached and left."""

    given: Problem  # with its ends made real, but all its customers
    problem: Problem
    kept: tuple[int, ...]  # the given index of each customer left

    def restore(self, route: GraphRoute) -> GraphRoute:
        visits = (
            GraphVisit(index if index == RELOAD else self.kept[index], at) for index, at in route.visits
        )
        return replace(route, visits=tuple(visits))

    def omissions(self, found: Mapping[int, Omission]) -> dict[int, Omission]:
        """Those of the problem by the given indices, and under best effort the customers out of reach."""
        lost = set(range(len(self.given.customers))).difference(self.kept) if self.given.best_effort else ()
        cut_off = Omission("unreachable", "cannot be served: no path leads to it, or to a stop that it needs")
        return dict.fromkeys(lost, cut_off) | {self.kept[index]: why for index, why in found.items()}


def prepare(problem: Problem) -> Prepared:
    """Raises InfeasibleError where a stop that must be served cannot be reached, or carried."""
    given = with_real_ends(problem)
    kept = _servable(given)
    new_index = {old: new for new, old in enumerate(kept)}
    customers = [given.customers[index] for index in kept]
    compulsory = {c.group for c in given.customers if c.group is not None and c.prize is None}
    orphaned = compulsory - {c.group for c in customers if c.prize is None}
    # The member that made such a group compulsory is gone, and the rest cannot say so.
    if orphaned and not given.best_effort:
        faults = (
            c.label for i, c in enumerate(given.customers) if c.group in orphaned and i not in new_index
        )
        raise InputError(listing("Remove these stops, which have no prize and cannot be reached:", faults))
    renumbered = tuple(
        replace(
            c,
            after=tuple(new_index[i] for i in c.after),
            deliver_to=c.deliver_to if c.deliver_to is None else new_index[c.deliver_to],
        )
        for c in customers
    )
    return Prepared(given, _without_idle_limits(replace(given, customers=renumbered)), kept)


def with_real_ends(problem: Problem) -> Problem:
    """An open tour ends at a new node, which is free to reach from any stop or start."""
    if ANYWHERE not in (problem.end, *(vehicle.end for vehicle in problem.vehicles)):
        return problem
    graph, sink = problem.graph, problem.graph.size
    starts = [problem.depot, *(vehicle.start for vehicle in problem.vehicles)]
    tails = np.unique([*starts, *(node for customer in problem.customers for node in customer.nodes)])
    free = np.zeros(len(tails))
    extended = Graph(
        sink + 1,
        np.append(graph.tail, tails),
        np.append(graph.head, np.full(len(tails), sink)),
        np.append(graph.cost, free),
        np.append(graph.time, free),
        direct=graph.direct,
        delay=None if graph.delay is None else np.append(graph.delay, free),
    )
    vehicles = tuple(replace(v, end=sink) if v.end == ANYWHERE else v for v in problem.vehicles)
    end = sink if problem.end == ANYWHERE else problem.end
    return replace(problem, graph=extended, end=end, vehicles=vehicles)


def _servable(problem: Problem) -> tuple[int, ...]:
    graph, customers = problem.graph, problem.customers
    starts = [vehicle.start for vehicle in problem.vehicles] or [problem.depot]
    ends = [vehicle.end for vehicle in problem.vehicles] or [problem.end]
    usable = reached(graph.size, graph.tail, graph.head, starts)
    usable &= reached(graph.size, graph.head, graph.tail, ends)
    if not usable[starts].any():
        raise InfeasibleError("No path leads from the depot to the end.")

    lost = {index for index, customer in enumerate(customers) if not usable[list(customer.nodes)].any()}
    while tied := _tied_to(lost, customers) - lost:
        lost |= tied
    live_groups = {c.group for i, c in enumerate(customers) if i not in lost} - {None}
    missed = [customers[index] for index in sorted(lost)]
    faults = [c.label for c in missed if c.prize is None and c.group not in live_groups]
    if faults and not problem.best_effort:
        raise InfeasibleError(listing("No tour can reach and leave these stops:", faults))
    return tuple(index for index in range(len(customers)) if index not in lost)


def _tied_to(lost: set[int], customers: tuple[Customer, ...]) -> set[int]:
    """The customers that must follow one of these, or have a shipment with one."""
    tied = {i for i, c in enumerate(customers) if lost.intersection(c.after) or c.deliver_to in lost}
    return tied | {target for index in lost if (target := customers[index].deliver_to) is not None}


def _without_idle_limits(problem: Problem) -> Problem:
    """With every stop compulsory, the capacity and the budget cannot shape a tour, only forbid it.

    The budget is held against the answer afterwards.
    """
    if problem.vehicles or problem.groups or problem.goal != "cost":
        return problem
    load = sum(customer.demand for customer in problem.customers)
    if load > problem.capacity + tolerance(problem.capacity):
        load, room = problem.quoted_load(load, 0), problem.quoted_load(problem.capacity, 0)
        raise InfeasibleError(
            f"The stops need {load:g} in all, and the capacity is {room:g}. "
            "Add vehicles, or give prizes to the stops that may be left out."
        )
    return replace(problem, capacity=math.inf, budget=math.inf)

"""What comes before a named model is built: the reduction that is exact for it, and a starting tour."""

import math
from dataclasses import dataclass, replace

import numpy as np

from roadroute.steiner import reduction
from roadroute.steiner.models.catalogue import follows_order, formulate, needs_matrix
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.outcome import GraphRoute
from roadroute.steiner.paths.legs import TourLegs
from roadroute.steiner.problem import Problem
from roadroute.steiner.reduction import Reduced
from roadroute.steiner.run import Run

_SHARE = 1 / 3  # of the time left, for each step
# More where the bounds are far stronger than those of the model that they serve.
_PROBING_SHARE, _WINDOWS_SHARE = 0.6, 0.8
_MOST_START_S = 5.0


@dataclass(frozen=True, eq=False)
class Staged:
    """A model that is written down but not built."""

    reduced: Reduced
    model: Model
    order: list[int] | None = None  # of a good tour, if the reduction found one
    bound: float | None = None  # likewise


def unreduced(name: str, problem: Problem) -> Staged:
    if needs_matrix(name):
        legs = TourLegs(problem)
        return _staged(name, reduction.on_matrix(problem, legs, np.isfinite(legs.cost)))
    return _staged(name, reduction.as_given(problem))


def reduced(name: str, problem: Problem, run: Run) -> Staged:
    if problem.timed:
        return _timed(name, problem, run)
    legs = TourLegs(problem)
    if problem.goal != "cost":
        return _staged(name, reduction.on_paths(problem, legs, reduction.within_budget(problem, legs.cost)))

    from roadroute.steiner.search.tour import candidate_pairs

    ordered = follows_order(name)
    part = run.share(_PROBING_SHARE if ordered else _SHARE, quiet=True)
    found = candidate_pairs(legs.cost, part, metric=not problem.graph.direct, probing=ordered)
    order, bound = list(found.order), found.bound
    if ordered and math.isfinite(legs.cost[[0, *order], [*order, 0]].sum()):
        from roadroute.steiner.reduction import narrowing

        route, bound, orders = narrowing.plain_tour(problem, legs, found, run.share(_SHARE, quiet=True))
        if orders:
            smaller = reduction.on_orders(problem, orders, route)
            if name == "mcf" and problem.graph.undirected:  # Lemma 1 may turn part of the tour around
                smaller = replace(smaller, orders=None)
            return _staged(name, smaller, bound=bound)
    shrink = reduction.on_matrix if needs_matrix(name) else reduction.on_paths
    return _staged(name, shrink(problem, legs, found.keep & np.isfinite(legs.cost)), order, bound)


def _timed(name: str, problem: Problem, run: Run) -> Staged:
    from roadroute.steiner.paths.pareto import useful_arcs
    from roadroute.steiner.reduction import narrowing

    useful = reduction.on_arcs(problem, useful_arcs(problem, run.share(_SHARE, quiet=True)))
    found = narrowing.timed_tour(useful.problem, run.share(_WINDOWS_SHARE, quiet=True))
    if found is None:
        return _staged(name, useful)
    if found.orders is None:
        return _staged(name, replace(useful, route=found.route), bound=found.bound)
    smaller = reduction.on_orders(useful.problem, found.orders, found.route)
    both = replace(smaller, restore=lambda route: useful.restore(smaller.restore(route)))
    return _staged(name, both, bound=found.bound)


def starting_route(staged: Staged, run: Run) -> GraphRoute | None:
    """A good route on the model's own graph, if one is found."""
    if staged.reduced.route:
        return staged.reduced.route
    network = staged.model.network
    problem, part = network.problem, run.part(min(run.remaining() * _SHARE, _MOST_START_S), quiet=True)
    if problem.timed:
        from roadroute.steiner.search import windows

        return windows.starting_route(problem, part)
    if problem.goal != "cost":
        from roadroute.steiner.search import selective

        route = selective.starting_route(problem, part)
        return route and network.legs.route([visit.customer for visit in route.visits])

    from roadroute.steiner.search.tour import good_tour

    points = staged.order or good_tour(network.legs.cost, part)
    exists = math.isfinite(network.legs.cost[[0, *points], [*points, 0]].sum())
    return network.legs.route([point - 1 for point in points]) if exists else None


def _staged(name: str, on: Reduced, order: list[int] | None = None, bound: float | None = None) -> Staged:
    return Staged(on, formulate(name, ModelGraph(on.problem, on.pairs, on.orders)), order, bound)

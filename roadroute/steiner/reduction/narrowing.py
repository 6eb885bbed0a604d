"""A good tour, and the legs and places in the order that the search's bounds leave to a better one.

Only relaxations rule anything out. The search in full is left to the model.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.errors import SolverError
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.outcome import GraphRoute
from roadroute.steiner.paths.legs import TourLegs, split
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Problem
from roadroute.steiner.reduction.orders import Orders, layers_of
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import instance_of
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import MOST_POINTS, Instance
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.tour.proof import CandidatePairs
from roadroute.steiner.search.windows.proof import Proof
from roadroute.steiner.search.windows.refinement import Refinement

# Effort is counted in steps of the inner loops, so that the same input gives the same model.
ROUNDS, GROWTH, MOST_STEPS = 10, 3, 5 * 10**9
FIRST_LABELS = 500_000  # of the search for paths
BOUNDS_SHARE = 0.9  # of the time; the rest is for finding and tracing the paths that are left
MOST_LEGS = 20_000  # more take long to trace, and leave a model that no solver finishes
TRACED_BETWEEN_POLLS = 200


class Narrowed(NamedTuple):
    """``orders`` hold the route too. There are none if too much is left, or time ran out."""

    route: GraphRoute
    bound: float
    orders: Orders | None


def plain_tour(problem: Problem, legs: TourLegs, found: CandidatePairs, run: Run) -> Narrowed:
    """Goes on from the pairs that the reduced costs of the subtour LP have left."""
    end = len(legs.cost)
    if end >= MOST_POINTS or found.keep.sum() > MOST_LEGS or run.expired():
        return Narrowed(legs.route([point - 1 for point in found.order]), found.bound, None)
    tail, head = np.nonzero(np.column_stack([np.zeros(end, bool), found.keep[:, 1:], found.keep[:, 0]]))
    paths = Paths(tail, head, legs.cost[tail, head % end], np.zeros(len(tail)))
    instance = instance_of(problem, paths, lambda pairs, _: legs.paths(pairs))
    incumbent = Incumbent(instance, run.share(BOUNDS_SHARE), found.bound)
    incumbent.offer_tour(found.order)
    left = _Left(instance, np.ones((instance.size,) * 2, dtype=bool))
    left.narrow(incumbent, Engine(), lambda _: None)
    return _narrowed(problem, incumbent, left, run)


def timed_tour(problem: Problem, run: Run) -> Narrowed | None:
    """Over the Pareto paths. Nothing if no tour is found, as there is then no cost to beat."""
    engine, bounding = Engine(), run.share(BOUNDS_SHARE)
    try:
        paths = Refinement(problem, engine, run)
    except SolverError:
        return None
    paths.find_paths(FIRST_LABELS)
    if paths.relaxed.hopeless.any() or paths.relaxed.size > MOST_POINTS:
        return None
    incumbent = Incumbent(paths.real, bounding)
    left = _Left(paths.relaxed, np.ones((paths.relaxed.size,) * 2, dtype=bool))

    def improve(steps: int) -> None:
        if not paths.real.complete and incumbent.routes:
            paths.relaxed = left.instance
            paths.find_paths(np.inf)
            incumbent.rest_on(paths.real)
            left.instance = paths.relaxed
        size = left.instance.size
        turns = max(5, min(steps // (150 * size), 100 * size**2))
        RuinRecreate(incumbent, engine, steps).descend(
            bounding, turns, [(0, incumbent.order)] if incumbent.routes else None
        )

    left.narrow(incumbent, engine, improve)
    return _narrowed(problem, incumbent, left, run) if incumbent.routes else None


@dataclass
class _Left:
    """What a tour that beats the incumbent can use."""

    instance: Instance
    places: Bools

    def narrow(self, incumbent: Incumbent, engine: Engine, improve: Callable[[int], None]) -> None:
        if incumbent.proven:
            return
        proof = Proof(self.instance, incumbent, engine, exact=False)
        for effort in range(ROUNDS):
            steps = min(30 * self.instance.size**3 * GROWTH**effort, MOST_STEPS)
            improve(steps)
            if self.instance.hopeless.any():
                incumbent.raise_bound(incumbent.cutoff)
            if incumbent.settled:
                return
            self.instance, self.places = proof.attempt(self.instance, steps, incumbent.run), proof.places
            if incumbent.settled or steps == MOST_STEPS:
                return


def _narrowed(problem: Problem, incumbent: Incumbent, left: _Left, run: Run) -> Narrowed:
    (route,), instance = incumbent.outcome(problem).routes, left.instance
    legs, trace = instance.legs, instance.traces[0]
    layers = layers_of(legs.tail, legs.head, left.places & (not incumbent.proven))
    kept = np.flatnonzero(layers.any(axis=0))
    # While paths are missing, a leg may stand for several.
    if len(kept) > (MOST_LEGS if incumbent.instance.complete else 0):
        return Narrowed(route, incumbent.bound, None)
    assert trace is not None
    tail, head = legs.tail[kept], legs.head[kept]
    pairs = list(zip(tail.tolist(), head.tolist(), strict=True))
    drives = (legs.time[kept] * (1 + 1e-12) - instance.service[tail]).tolist()
    paths: list[Ints] = []
    for first in range(0, len(kept), TRACED_BETWEEN_POLLS):
        if run.expired():
            return Narrowed(route, incumbent.bound, None)
        batch = slice(first, first + TRACED_BETWEEN_POLLS)
        paths += trace(pairs[batch], drives[batch])
    points = [0, *(visit.customer + 1 for visit in route.visits), instance.size - 1]
    orders = Orders(
        np.append(tail, points[:-1]),
        np.append(head, points[1:]),
        paths + split(route),
        np.hstack([layers[:, kept], np.eye(len(layers), dtype=bool)]),
        len(problem.graph.tail),
    )
    return Narrowed(route, incumbent.bound, orders)

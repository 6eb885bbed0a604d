"""From a matrix to a tour, a bound and a proof. Index 0 is the depot, and an order lists the rest."""

from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.closing import close
from roadroute.steiner.search.tour.cutting import cut_parity, cut_subtours
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.scout import Scout
from roadroute.steiner.search.tour.separation import SMALL
from roadroute.steiner.search.tour.standing import Standing, arcs_of, length
from roadroute.steiner.search.tour.twins import Twins


@dataclass(frozen=True)
class BestTour:
    """The cost is infinite if no tour without a missing arc was found; so is the bound if there is none."""

    order: list[int]
    cost: float
    bound: float
    proven: bool
    solver: str


@dataclass(frozen=True, eq=False)
class CandidatePairs:
    """``keep[i, j]`` holds the legs of ``order``, and those of every better tour."""

    order: list[int]
    keep: Bools
    bound: float


def good_tour(cost: Floats, run: Run) -> list[int]:
    """A tour that is seldom far from the best, found quickly and with no bound."""
    standing = Standing(cost, run)
    with Scout(standing) as scout:
        scout.take(3)
    return list(standing.tour[1:].tolist())


def best_tour(cost: Floats, run: Run, *, metric: bool = False) -> BestTour:
    """The best tour, or the best found in time. ``metric`` says that costs are those of cheapest paths."""
    twins = Twins(cost, metric)
    standing, solver = Standing(twins.cost, run), "scip"
    with Scout(standing) as scout:
        if standing.size > 3 and not run.expired():
            solver = close(_root(standing, scout, run), run)
    order = twins.order(standing.tour)
    total = length(cost, np.array([0, *order]))
    return BestTour(order, total, total if standing.proven else standing.bound, standing.proven, solver)


def candidate_pairs(cost: Floats, run: Run, *, metric: bool = False) -> CandidatePairs:
    """The legs that the LP's reduced costs cannot rule out."""
    twins = Twins(cost, metric)
    standing = Standing(twins.cost, run)
    alive = ~np.eye(standing.size, dtype=bool)
    with Scout(standing) as scout:
        if not standing.settled:
            alive = _root(standing, scout, run).alive
    keep = twins.pairs(alive & (not standing.proven)) & np.isfinite(cost)
    order = twins.order(standing.tour)
    tour = np.array([0, *order])
    keep[arcs_of(tour)] = True
    return CandidatePairs(order, keep, length(cost, tour) if standing.proven else standing.bound)


def _root(standing: Standing, scout: Scout, run: Run) -> Relaxation:
    scout.start(4)
    scout.take(1)
    lp = Relaxation(standing, run)
    cut_subtours(lp)
    scout.take(3)
    lp.fix()
    if standing.size > SMALL:
        cut_parity(lp, 0.05, np.random.default_rng(0))
        scout.take(4)
        lp.fix()
    return lp

"""From a matrix to a tour, a bound and a proof. Index 0 is the depot, and an order lists the rest."""

import contextlib
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.errors import SolverError
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.tour.coincident import Coincident
from roadroute.steiner.search.tour.cuts import SMALL
from roadroute.steiner.search.tour.cutting import Patience, cut_combs, cut_subtours
from roadroute.steiner.search.tour.heuristic import Heuristic
from roadroute.steiner.search.tour.heuristics.construction import (
    arcs_of,
    cycle_of,
    first_incumbent,
    length,
)
from roadroute.steiner.search.tour.mip import MOST_ARCS, close
from roadroute.steiner.search.tour.probing import probe
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.tree import search

ROOT_PATIENCE = Patience(6, 0.04)
LARGE = 300  # points, from which the heuristic runs ahead of what the proof has asked for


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
    incumbent = first_incumbent(cost, run)
    with Heuristic(incumbent) as heuristic:
        heuristic.take(3)
    return list(cycle_of(incumbent)[1:].tolist())


def best_tour(cost: Floats, run: Run, *, metric: bool = False) -> BestTour:
    """The best tour, or the best found in time. ``metric`` says that costs are those of cheapest paths."""
    merged = Coincident(cost, metric)
    incumbent, solver = first_incumbent(merged.cost, run), "gurobi" if run.solver == "gurobi" else "scip"
    with Heuristic(incumbent) as heuristic:
        if heuristic.await_kernels():
            relaxation = _root(incumbent, heuristic, run)
            if relaxation and not run.expired():
                solver = _finish(relaxation, heuristic, run.solver)
            if not run.flags.interrupted:
                heuristic.glance()
    order = merged.order(cycle_of(incumbent))
    total = length(cost, np.array([0, *order]))
    return BestTour(order, total, total if incumbent.proven else incumbent.bound, incumbent.proven, solver)


def candidate_pairs(cost: Floats, run: Run, *, metric: bool = False, probing: bool = False) -> CandidatePairs:
    """The legs that the LP cannot rule out by their reduced costs or, if ``probing``, by trying each."""
    merged = Coincident(cost, metric)
    incumbent = first_incumbent(merged.cost, run)
    with Heuristic(incumbent) as heuristic:
        relaxation = _root(incumbent, heuristic, run)
    if relaxation and probing:
        probe(relaxation)
    alive = relaxation.alive if relaxation else ~np.eye(incumbent.instance.size, dtype=bool)
    keep = merged.pairs(alive & (not incumbent.proven)) & np.isfinite(cost)
    order = merged.order(cycle_of(incumbent))
    tour = np.array([0, *order])
    keep[arcs_of(tour)] = True
    return CandidatePairs(order, keep, length(cost, tour) if incumbent.proven else incumbent.bound)


def _root(incumbent: Incumbent, heuristic: Heuristic, run: Run) -> Relaxation | None:
    """Cut, price and fix as far as it pays. Returns nothing if there was no time or need to begin."""
    heuristic.start(4 if incumbent.instance.size < LARGE else 7)
    heuristic.take(1)
    if incumbent.instance.size <= 3 or run.expired():
        return None
    relaxation = Relaxation(incumbent, run)
    cut_subtours(relaxation)
    heuristic.take(3)
    relaxation.fix()
    if incumbent.instance.size > SMALL:
        cut_combs(relaxation, ROOT_PATIENCE, np.random.default_rng(0))
        heuristic.take(4)
        relaxation.fix()
    return relaxation


def _finish(relaxation: Relaxation, heuristic: Heuristic, solver: str) -> str:
    """Branch, and return the solver that did."""
    if relaxation.incumbent.instance.size <= SMALL:
        return close(relaxation, solver)
    if not relaxation.incumbent.proven:
        heuristic.start(5)
    if solver == "gurobi":
        return close(relaxation, solver)
    if solver == "auto" and relaxation.alive.sum() <= MOST_ARCS:
        with contextlib.suppress(SolverError):  # its licence does not hold the model
            return close(relaxation, "gurobi")
    search(relaxation, heuristic)
    return "scip"

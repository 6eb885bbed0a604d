"""Proofs for small fleets. Listing routes suits tight limits, and branch-and-cut suits loose ones."""

import math

import numpy as np

from roadroute.arrays import Floats
from roadroute.errors import SolverError
from roadroute.steiner.pareto import Paths
from roadroute.steiner.problem import lenient
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.enumeration import list_routes
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.search.fleet.standing import Standing
from roadroute.steiner.search.fleet.ways import Pareto, Ways

MOST_STOPS = 60  # a set of stops has to fit the bits of one integer
_MOST_LABELS = (200_000, 4_000_000)  # at the first try and the second
_SHORT_TRY_S = 5.0


def prove(fleet: Fleet, standing: Standing, run: Run) -> None:
    """Raise the bound, and improve the plan, until they meet or time is up."""
    try:
        if run.expired():
            return
        if not fleet.ways.differ:
            _take_turns(fleet, fleet.ways.cheapest_paths(), fleet.ways, standing, run)
        elif (pareto := Pareto(fleet.problem, fleet.nodes, _room(fleet), run)).complete:
            _take_turns(fleet, pareto.paths, pareto, standing, run)
    except SolverError as error:  # the search needs no solver, so there can still be a plan
        if not run.expired():
            run.flags.warnings.append(f"The plan for the fleet could not be proven. {error}")


def _take_turns(fleet: Fleet, paths: Paths, ways: Ways, standing: Standing, run: Run) -> None:
    """Either method can be a hundred times quicker than the other, so each gets a short try first."""
    from roadroute.steiner.search.fleet.branching import branch_and_cut
    from roadroute.steiner.search.fleet.partition import partition

    for most_labels, seconds in zip(
        _MOST_LABELS, (min(_SHORT_TRY_S, run.remaining() / 2), math.inf), strict=True
    ):
        if routes := list_routes(fleet, paths, most_labels, run.part(run.remaining() / 2)):
            partition(fleet, routes, ways, standing, run)
            return
        # Branching needs a plan to beat, and limits too tight for one favour the longer list.
        if not run.expired() and (standing.trips is not None or most_labels == _MOST_LABELS[-1]):
            branch_and_cut(fleet, paths, ways, standing, run.part(seconds))
        if standing.settled or run.expired():
            return


def _room(fleet: Fleet) -> Floats:
    """The most time that a leg between two points can take."""
    vehicles = [kind.vehicle for kind in fleet.kinds]
    bases = len(fleet.nodes) - fleet.size
    first, last = min(v.depart for v in vehicles), max(v.return_by for v in vehicles)
    leave = [fleet.leave(customer, first) for customer in range(fleet.size)]
    closes = [lenient(min(windows[-1][1], last)) for windows in fleet.windows]
    leaves = np.array([*leave, *[first] * bases])
    room: Floats = (
        np.array([*closes, *[lenient(last)] * bases]) - np.where(np.isinf(leaves), first, leaves)[:, None]
    )
    return room

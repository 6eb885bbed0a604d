"""Proofs for small fleets. Listing routes suits tight limits, and branch-and-cut suits loose ones."""

import numpy as np

from roadroute.arrays import Floats
from roadroute.errors import SolverError
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.fleet import Fleet, lenient
from roadroute.steiner.search.fleet.standing import Standing
from roadroute.steiner.search.fleet.ways import Pareto, Ways

MOST_STOPS = 60  # a set of stops has to fit the bits of one integer


def prove(fleet: Fleet, standing: Standing, run: Run) -> None:
    """Raise the bound, and improve the plan, until they meet or time is up."""
    from roadroute.steiner.search.fleet.branching import branch_and_cut
    from roadroute.steiner.search.fleet.enumeration import list_routes
    from roadroute.steiner.search.fleet.partition import partition

    if run.expired():
        return
    ways: Ways = fleet.ways
    paths = fleet.ways.cheapest_paths()
    try:
        if fleet.ways.differ:
            ways = pareto = Pareto(fleet.problem, fleet.nodes, _room(fleet), run)
            paths = pareto.paths
            if not pareto.complete:
                return
        if routes := list_routes(fleet, paths, run):
            partition(fleet, routes, ways, standing, run)
        elif not run.expired():
            branch_and_cut(fleet, paths, ways, standing, run)
    except SolverError as error:  # the search needs no solver, so there can still be a plan
        if not run.expired():
            run.flags.warnings.append(f"No proof was tried for the fleet. {error}")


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

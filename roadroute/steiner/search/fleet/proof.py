"""Proofs for small fleets. Listing routes suits tight limits, and branch-and-cut suits loose ones."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from roadroute.errors import SolverError
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import pareto_instance
from roadroute.steiner.search.fleet.enumeration import ListedRoutes, list_routes
from roadroute.steiner.search.incumbent import Incumbent

if TYPE_CHECKING:
    from roadroute.steiner.search.partition import RoutePool

MOST_STOPS = 60  # a set of stops has to fit the bits of one integer
_MOST_LABELS = (200_000, 4_000_000)  # at the first try and the second
_SHORT_TRY_S = 5.0


def prove(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    """Raise the bound, and improve the plan, until they meet or time is up."""
    try:
        if not (run.expired() or incumbent.instance.complete):
            incumbent.rest_on(pareto_instance(problem, incumbent.instance, run) or incumbent.instance)
        if incumbent.instance.complete and not run.expired():
            _take_turns(incumbent, run)
    except SolverError as error:  # the search needs no solver, so there can still be a plan
        if not run.expired():
            run.flags.warnings.append(f"The plan for the fleet could not be proven. {error}")


def _take_turns(incumbent: Incumbent, run: Run) -> None:
    """Either method can be a hundred times quicker than the other, so each gets a short try first."""
    from roadroute.steiner.search.fleet.branching import branch_and_cut
    from roadroute.steiner.search.partition import partition

    tries = zip(_MOST_LABELS, (min(_SHORT_TRY_S, run.remaining() / 2), math.inf), strict=True)
    for most_labels, seconds in tries:
        if routes := list_routes(incumbent.instance, most_labels, run.share(0.5)):
            incumbent.raise_bound(partition(_pool(routes, incumbent), incumbent, run))
            return
        # Branching needs a plan to beat, and limits too tight for one favour the longer list.
        if not run.expired() and (incumbent.routes is not None or most_labels == _MOST_LABELS[-1]):
            branch_and_cut(incumbent, run.part(seconds))
        if incumbent.proven or run.expired():
            return


def _pool(routes: ListedRoutes, incumbent: Incumbent) -> "RoutePool":
    from roadroute.steiner.search.fleet.cover import cover_rows
    from roadroute.steiner.search.partition import RoutePool

    instance = incumbent.instance
    serves = sparse.csr_array(np.array([routes.served >> min(p, 62) & 1 == 1 for p in range(instance.size)]))
    return RoutePool(
        routes.cost - instance.prize @ serves,
        serves,
        cover_rows(instance, serves, routes.kind, np.ones(len(routes.cost), dtype=bool)),
        lambda used: incumbent.offer((int(routes.kind[r]), routes.order(r)) for r in used),
    )

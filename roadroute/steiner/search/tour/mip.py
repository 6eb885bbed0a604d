"""Handing the arcs that the LP has left to a MIP solver, with lazy subtour constraints."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.search.arcs import incidence
from roadroute.steiner.search.tour.heuristics.construction import (
    arcs_of,
    cycle_of,
    offer_cycle,
)
from roadroute.steiner.search.tour.program import TourProgram
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.rows import TourCuts
from roadroute.steiner.search.tour.separation import subtours
from roadroute.steiner.solvers import Mip, Rows, solve_mip
from roadroute.steiner.support import Support

MOST_ARCS = 30_000  # in the first attempt


def close(relaxation: Relaxation, solver: str) -> str:
    """Search until there is a proof or time is up. Returns the solver that did."""
    most = MOST_ARCS
    while True:
        tail, head, beyond = _cheapest_arcs(relaxation, most)
        used = _search(relaxation.lp, tail, head, beyond, solver)
        if relaxation.incumbent.settled or beyond == math.inf:
            return used
        relaxation.fix()
        most *= 4


def _cheapest_arcs(relaxation: Relaxation, most: int) -> tuple[Ints, Ints, float]:
    """The live arcs of least reduced cost with our tour's, and a bound on better tours that use others."""
    lp, beyond = relaxation.lp, math.inf
    tail, head = np.nonzero(np.triu(relaxation.alive) if lp.symmetric else relaxation.alive)
    if len(tail) > most:
        reduced = relaxation.reduced[tail, head]
        order = np.argpartition(reduced, most)
        beyond = relaxation.floor + max(0.0, reduced[order[most]])
        tail, head = tail[order[:most]], head[order[:most]]
    tail, head = np.divmod(np.union1d(lp.key(tail, head), lp.key(*arcs_of(cycle_of(lp.incumbent)))), lp.size)
    return tail, head, beyond


def _search(lp: TourProgram, tail: Ints, head: Ints, beyond: float, solver: str) -> str:
    incumbent, cuts, served = lp.incumbent, lp.cuts[lp.state["price"] > 0], np.ones(lp.size)
    degrees = Rows(incidence(tail, head, lp.size, lp.symmetric), lp.degrees, lp.degrees)
    rows = Rows.stack([degrees, Rows.at_most(cuts.rows(tail, head), cuts.limit)])
    mip = Mip.binary(incumbent.instance.cost[tail, head], rows)

    def separate(values: Floats, _: bool) -> Rows:
        found = TourCuts.of(subtours(Support.of(served, tail, head, values)), lp.size, lp.symmetric)
        return Rows.at_most(found.rows(tail, head), found.limit)

    run = incumbent.watched(lp.run, beyond)
    run.solver = solver
    start = np.isin(lp.key(tail, head), lp.key(*arcs_of(cycle_of(incumbent)))).astype(np.float64)
    result = solve_mip(mip, run, start=start, separate=separate, lean=True)
    if result.values is not None and (cycles := Support.of(served, tail, head, result.values).cycles()):
        offer_cycle(incumbent, np.array(cycles[0]))
    incumbent.raise_bound(min(result.bound, beyond))
    return result.solver

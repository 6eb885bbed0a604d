"""Branch-and-cut on Gurobi or SCIP, over the arcs that the LP has left."""

from collections.abc import Iterator

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.rows import Cuts
from roadroute.steiner.search.tour.separation import Point, subtours
from roadroute.steiner.search.tour.standing import arcs_of
from roadroute.steiner.solvers import Cut, Mip, Rows, solve_mip


def close(lp: Relaxation, run: Run) -> str:
    """Search for a better tour than the standing one. Returns the solver that did."""
    standing = lp.standing
    tail, head = np.nonzero(np.triu(lp.alive) if lp.symmetric else lp.alive)
    cuts = lp.cuts[lp.prices > 0]
    rows = Rows.stack(
        [
            Rows(lp.incidence(tail, head), lp.degrees, lp.degrees),
            Rows(cuts.rows(tail, head), np.full(len(cuts), -np.inf), cuts.limit),
        ]
    )
    count = len(tail)
    mip = Mip(standing.matrix[tail, head], np.zeros(count), np.ones(count), np.ones(count, bool), rows)

    def separate(values: Floats, _: bool) -> Iterator[Cut]:
        found = Cuts.of(subtours(Point.of(lp.size, tail, head, values)), lp.symmetric)
        matrix = found.rows(tail, head)
        for k, limit in enumerate(found.limit):
            entries = slice(matrix.indptr[k], matrix.indptr[k + 1])
            yield Cut(matrix.indices[entries], matrix.data[entries], upper=limit)

    start = np.isin(lp.key(tail, head), lp.key(*arcs_of(standing.tour))).astype(np.float64)
    result = solve_mip(mip, run.part(quiet=True), start=start, separate=separate, lean=True)
    standing.offer(np.array(Point.of(lp.size, tail, head, result.values).cycles()[0]))
    standing.raise_bound(result.bound)
    return result.solver

"""The best plan among listed routes: a set partitioning problem, cut down by reduced costs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.lp import LinearProgram
from roadroute.steiner.search.triples import broken_triples
from roadroute.steiner.solvers import Mip, Rows, solve_mip

_FIRST_BATCH = 1500
_MOST_BATCH = 100_000
_PRICED_AT_ONCE = 300
_CUTS_AT_ONCE, _CUT_ROUNDS = 60, 30
_LEAST_GAIN = 0.02  # of the gap, in a round of cuts


class RoutePool(NamedTuple):
    """Routes, as columns."""

    value: Floats
    serves: sparse.csr_array
    rows: Rows  # that every plan keeps
    offer: Callable[[Ints], None]  # given the routes of a plan


def partition(pool: RoutePool, incumbent: Incumbent, run: Run) -> float:
    """Solve over ever more of the routes, until the rest are of no use. Returns a bound on their plans."""
    cutoff, rows, alive = incumbent.cutoff, pool.rows, np.arange(len(pool.value))
    serves, bound, active = pool.serves.tocsc(), -math.inf, alive[:0]
    for number in range(_CUT_ROUNDS + 1):
        if not len(alive):
            return cutoff if (rows.lower > 0).any() else min(cutoff, 0.0)
        floor, reduced, active, values, binding = _relax(
            pool.value[alive], rows, active, serves.shape[0], run
        )
        gained, bound = floor - bound > _LEAST_GAIN * (cutoff - floor), max(bound, floor)
        if (
            len(alive) <= _FIRST_BATCH / 4
            or not gained
            or number == _CUT_ROUNDS
            or run.expired()
            or bound >= cutoff
        ):
            break
        members = broken_triples(serves[:, alive[active]].toarray() > 0, values, _CUTS_AT_ONCE)
        kept = np.flatnonzero(floor + reduced < cutoff)
        active, alive = np.flatnonzero(np.isin(kept, active)), alive[kept]
        binding[: len(pool.rows)] = True
        cuts = sparse.csr_array(1.0 * members) @ serves[:, alive] > 1
        old = Rows(rows.matrix[binding][:, kept], rows.lower[binding], rows.upper[binding])
        rows = Rows.stack([old, Rows.at_most(sparse.csr_array(cuts, dtype=float), np.ones(len(members)))])
    ranked, matrix, batch = np.argsort(reduced), rows.matrix.tocsc(), _FIRST_BATCH
    while bound < min(cutoff, incumbent.cutoff) and not run.expired() and batch <= _MOST_BATCH:
        useful = int(np.searchsorted(reduced[ranked], incumbent.value - floor, side="right"))
        chosen = ranked[: max(1, min(batch, useful))]
        mip = Mip.binary(pool.value[alive[chosen]], Rows(matrix[:, chosen].tocsr(), rows.lower, rows.upper))
        limit = None if incumbent.routes is None else incumbent.value
        result = solve_mip(mip, run.part(quiet=True), cutoff=limit)
        incumbent.solver = result.solver
        if result.values is not None:
            pool.offer(alive[chosen[result.values > 0.5]])
        beyond = floor + reduced[ranked[len(chosen)]] if len(chosen) < len(ranked) else math.inf
        bound, batch = max(bound, min(result.bound, beyond)), 4 * batch
        if len(chosen) >= useful:
            break
    return min(bound, cutoff)


def _relax(
    value: Floats, rows: Rows, active: Ints, most_routes: int, run: Run
) -> tuple[float, Floats, Ints, Floats, np.ndarray]:
    """A plan is worth at least the floor plus the reduced cost of any route in it."""
    matrix, capped, held = rows.matrix.tocsc(), np.isfinite(rows.upper), np.isfinite(rows.lower)
    lp = LinearProgram(rows.lower, rows.upper, (np.abs(value).max() + 1) / 1000)
    lp.add_artificial(np.maximum(rows.lower, 0.0), 10_000.0 * most_routes * len(rows), math.inf)
    lp.add_columns(matrix[:, active], value[active], math.inf)
    reduced, duals, values = value, np.zeros(len(rows)), np.zeros(len(active))
    while not run.expired() and lp.solve(run):
        _, values, duals, _ = lp.vertex()
        duals = np.clip(duals, np.where(capped, -np.inf, 0), np.where(held, np.inf, 0))
        reduced = value - duals @ matrix
        best = np.argpartition(reduced, min(_PRICED_AT_ONCE, len(reduced) - 1))[:_PRICED_AT_ONCE]
        entering = np.setdiff1d(best[reduced[best] < -1e-7], active)
        if not len(entering):
            break
        lp.add_columns(matrix[:, entering], value[entering], math.inf)
        active = np.append(active, entering)
    limits = np.where(duals < 0, rows.upper, np.where(held, rows.lower, 0.0))
    used = np.flatnonzero(values > 1e-6)
    return (
        float(duals @ limits + most_routes * min(reduced.min(), 0)),
        reduced,
        active[used],
        values[used],
        duals != 0,
    )

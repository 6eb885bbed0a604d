"""Branch and cut on the flows through a lone vehicle's phases, with a column for each Pareto leg."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.layered.cuts import separate
from roadroute.steiner.search.layered.program import Duals, FlowCuts, FlowProgram
from roadroute.steiner.search.layered.rows import PAID, TIME
from roadroute.steiner.solvers import Cut, Mip, Rows, solve_mip
from roadroute.steiner.support import Support

# The linear programs are slow to solve, so strong branching is kept short, and SCIP's own cuts do not pay.
_SCIP = {
    "separating/maxroundsroot": 5,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 20,
    "branching/relpscost/initcand": 8,
    "constraints/knapsack/sepafreq": -1,
    **{f"separating/{name}/freq": -1 for name in ("aggregation", "gomory", "zerohalf", "clique", "mcf")},
}


class PhaseTree:
    """Its columns are the program's, the legs that a better tour may drive, and what is done by each phase.

    ``instance`` must have every path, and one window for each stop.
    """

    def __init__(self, program: FlowProgram, duals: Duals, instance: Instance, incumbent: Incumbent) -> None:
        self._program, self._instance, self._incumbent, self._engine = program, instance, incumbent, Engine()
        layers, rows = program.layers, program.rows
        tail, head = np.nonzero(np.isfinite(layers.cost))
        pair = layers.point[tail] * instance.size + np.append(instance.size - 1, layers.point[1:])[head]
        leg, counts = instance.legs_of(pair)
        tail, head = tail.repeat(counts), head.repeat(counts)
        cost = instance.leg_value[leg] + instance.types[0].fixed_cost * (tail == 0)
        measures = np.ones((len(rows.measures), len(leg)))
        measures[[TIME, PAID]] = instance.legs.time[leg] / rows.scales[[TIME, PAID], None]
        measures[PAID] *= bool(instance.per_duty)
        columns = program.columns(tail, head, measures)
        extra = cost - layers.cost[tail, head] - duals.fixed @ (columns - program.columns(tail, head))
        room = incumbent.cutoff - duals.bound - instance.size * extra.min(initial=0.0)
        sums = (rows.cost - duals.fixed @ rows.matrix)[rows.nodes :][: len(measures) * rows.periods**2]
        if sums.min() < -1e-9 * abs(duals.bound):  # duals short of the optimum hold only for the least legs
            room = np.inf
        kept = np.maximum(duals.reduced[tail, head], 0.0) + extra <= room + 1e-9 * abs(duals.bound)
        self._tail, self._head, self._leg = tail[kept], head[kept], leg[kept]
        self._mip, self._priority = self._formulate(columns[:, kept], cost[kept])

    def search(self, run: Run) -> None:
        incumbent, cutoff = self._incumbent, self._incumbent.cutoff
        result = solve_mip(
            self._mip,
            incumbent.watched(run, cutoff),
            separate=self._separate,
            cutoff=cutoff,
            priority=self._priority,
            lean=True,
            scip_settings=_SCIP,
        )
        incumbent.raise_bound(min(result.bound, cutoff))
        if incumbent.proven:
            incumbent.solver = result.solver

    def _formulate(self, legs: sparse.csc_array, cost: Floats) -> tuple[Mip, Ints]:
        """Whether a stop is served by some phase splits the tours far more evenly than a leg does."""
        rows = self._program.rows
        stops = np.flatnonzero(rows.group[1:] == rows.group[:-1])[:, None]
        done = sparse.csr_array(1.0 * ((rows.group[stops] == rows.group) & (np.arange(rows.nodes) <= stops)))
        done.resize(len(stops), rows.size + len(cost))
        flows = sparse.hstack([rows.matrix, legs])
        matrix = sparse.block_array([[flows, None], [done, -sparse.eye_array(len(stops))]], format="csr")
        zeros, width = np.zeros(len(stops)), matrix.shape[1]
        fixed = Rows(matrix, np.append(rows.lower, zeros), np.append(rows.upper, zeros))
        every = Rows.stack([fixed, Rows.of(list(self._rows(self._program.cuts)), width)])
        priority = np.repeat([0, 1, 2], [rows.size, len(cost), len(stops)])
        upper = np.append(rows.most, np.ones(width - rows.size))
        upper[rows.nodes :][: len(rows.measures) * rows.periods**2] = np.inf  # slower legs add up to more
        objective = np.concatenate([rows.cost, cost, zeros])
        return Mip(objective, np.zeros(width), upper, priority > 0, every), priority

    def _separate(self, values: Floats, integral: bool) -> Iterator[Cut]:
        program, rows = self._program, self._program.rows
        used, served = (
            values[rows.size :][: len(self._leg)],
            np.append(0.0, np.clip(values[: rows.nodes], 0, 1)),
        )
        support = Support.of(served, self._tail, self._head, used)
        cuts = separate(program, support, np.zeros((0, 0)), self._engine)
        yield from self._rows(cuts)
        if integral and not len(cuts.limits):
            driven = np.flatnonzero(used > 0.5)
            following, legs, node = (
                dict(zip(self._tail[driven].tolist(), driven.tolist(), strict=True)),
                [],
                0,
            )
            while (column := following.pop(node, None)) is not None:
                node = int(self._head[column])
                legs.append(int(self._leg[column]))
            self._incumbent.offer_legs(self._instance, legs)
            if self._mip.value(values) < self._incumbent.cutoff:  # only the solver's rounding allows it
                yield Cut(rows.size + driven, np.ones(len(driven)), upper=len(driven) - 1)

    def _rows(self, cuts: FlowCuts) -> Iterator[Cut]:
        """By the legs within each set or by those into it, whichever are fewer."""
        sets, first = cuts.sets.toarray() > 0, self._program.rows.size
        for inside, weights, limit in zip(sets, cuts.weights.toarray(), cuts.limits.tolist(), strict=True):
            tail, head = inside[self._tail], inside[self._head]
            within, entering = np.flatnonzero(tail & head), np.flatnonzero(~tail & head)
            legs, sign = (within, 1.0) if len(within) <= len(entering) else (entering, -1.0)
            own = (weights + inside * (sign < 0))[1:]
            nodes = np.flatnonzero(own)
            entries = np.append(own[nodes], np.full(len(legs), sign))
            yield Cut(np.append(nodes, first + legs), entries, upper=limit)

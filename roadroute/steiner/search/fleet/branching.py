"""Branch-and-cut on the moves between stops, for fleets with too many routes to list."""

import math

import numpy as np

from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.cover import cover_rows, membership
from roadroute.steiner.search.fleet.cuts import MoveCuts
from roadroute.steiner.search.fleet.moves import ArcVariables, possible_moves
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.solvers import Mip, Rows, solve_mip

_MOST_MOVES = 30_000


def branch_and_cut(incumbent: Incumbent, run: Run) -> None:
    instance, moves = incumbent.instance, possible_moves(incumbent.instance)
    if not len(moves.kind):
        incumbent.raise_bound(math.inf)
    if not 0 < len(moves.kind) <= _MOST_MOVES:
        return
    mip, cutoff = _model(instance, moves), None if incumbent.routes is None else incumbent.value
    result = solve_mip(
        mip, incumbent.watched(run), separate=MoveCuts(instance, moves), cutoff=cutoff, lean=True
    )
    incumbent.solver = result.solver
    if result.values is not None:
        incumbent.offer(
            (int(moves.kind[r[0]]), moves.head[r[:-1]].tolist()) for r in moves.routes(result.values)
        )
    incumbent.raise_bound(math.inf if result.status == "infeasible" else result.bound)


def _model(instance: Instance, moves: ArcVariables) -> Mip:
    size, kinds, departs = instance.size, instance.types, moves.tail == 0
    # What enters a point leaves it, in a vehicle of the same kind.
    into, out_of = (
        membership(moves.kind * size + ends, len(kinds) * size) for ends in (moves.head, moves.tail)
    )
    balance = (into - out_of)[np.unique(moves.kind * size + [moves.head, moves.tail])]
    zeros = np.zeros(balance.shape[0])
    blocks = [
        cover_rows(instance, membership(moves.head, size), moves.kind, departs),
        Rows(balance, zeros, zeros),
    ]
    # The vehicles of a kind that depart have, between them, the room and the time for all that they do.
    limits = np.array([(kind.capacity, kind.return_by - kind.depart) for kind in kinds]).T
    for use, limit in zip((instance.demand[moves.head], moves.time), limits, strict=True):
        limited = limit < NEVER
        matrix = membership(moves.kind, len(kinds), use - departs * (limit * limited)[moves.kind])
        blocks.append(Rows.at_most(matrix[limited], np.zeros(limited.sum())))
    return Mip.binary(moves.cost - instance.prize[moves.head], Rows.stack(blocks))

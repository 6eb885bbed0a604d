"""Sets of nodes that too little flow enters: to reach a stop, or to carry their load."""

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.mincut import minimum_cuts
from roadroute.steiner.search.layered.program import FlowCuts, FlowProgram
from roadroute.steiner.search.overload import overloaded_sets
from roadroute.steiner.support import Support

_DEPTH = 0.03
_MOST_LOAD_STOPS = 400  # the search for overloaded sets takes cubic time
_MOST_LOAD_CUTS = 60
_MOST_INTERPRETED_NODES = 60


def separate(program: FlowProgram, support: Support, shares: Floats, engine: Engine | None) -> FlowCuts:
    """``shares`` has a row for each load, over the depot and the groups, with 0 for optional ones."""
    group = np.append(0, program.rows.group + 1)
    count = int(group.max()) + 1
    engine = engine if len(group) <= _MOST_INTERPRETED_NODES else None  # the cuts then compile at once
    merged = Support(
        np.bincount(group, support.served).astype(float),
        group[support.tail],
        group[support.head],
        support.used,
    )
    found: dict[bytes, tuple[Bools, Bools, float]] = {}  # the set, its weighted nodes and the limit

    def reaching(inside: Bools) -> None:
        most = np.bincount(group[inside], support.served[inside]).argmax()
        found[inside.tobytes()] = inside, inside & (group != most), 0.0

    # A set of whole stops binds in all periods at once.
    for _, side in minimum_cuts(merged, 0, np.arange(1, count)[:, None], depth=_DEPTH, engine=engine):
        reaching(side[group])
    for side in _two_cycles(merged):
        reaching(side[group])
    if program.rows.nodes >= count:
        copies = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])[1:]
        unbarred = np.zeros((len(copies), len(group)), dtype=bool)
        for _, side in minimum_cuts(support, 0, copies, unbarred, _DEPTH, engine):
            reaching(side)
    if len(shares) and count <= _MOST_LOAD_STOPS:
        flow = np.zeros((count, count))
        np.add.at(flow, (merged.tail, merged.head), merged.used)
        for share in shares:
            broken = overloaded_sets(flow, share, np.ones(count, dtype=bool))
            for key in sorted(broken, key=broken.__getitem__)[:_MOST_LOAD_CUTS]:
                side = np.frombuffer(key, dtype=bool)
                found[side[group].tobytes()] = side[group], side[group], -np.ceil(share @ side - 1e-9)
    sets, weights = (
        sparse.csr_array(np.array([cut[part] for cut in found.values()], dtype=float).reshape(-1, len(group)))
        for part in (0, 1)
    )
    return FlowCuts(sets, -weights, np.array([limit for _, _, limit in found.values()]))


def _two_cycles(support: Support) -> Bools:
    served, tail, head, used = support.undirected()
    broken = (tail > 0) & (used > np.minimum(served[tail], served[head]) + _DEPTH)
    nodes = np.arange(len(served))
    return np.asarray((nodes == tail[broken, None]) | (nodes == head[broken, None]))

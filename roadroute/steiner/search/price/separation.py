"""The cuts that a solution of the master program breaks, and the flows to branch on."""

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.mincut import minimum_cuts
from roadroute.steiner.search.overload import overloaded_sets
from roadroute.steiner.search.price.columns import Columns, RouteCuts
from roadroute.steiner.search.triples import broken_triples
from roadroute.steiner.support import Support

_DEPTH = 0.05
_MOST_SETS = 40
_REMEMBERED = 2.5  # new subset rows at each node, on average
_FRACTIONAL = 1e-3


def entry_cuts(flow: Floats, shares: Floats, certain: Bools, engine: Engine) -> RouteCuts:
    """A set with a compulsory stop is entered once at least, and often enough to carry its load."""
    size, (tail, head) = len(flow), np.nonzero(flow)
    support = Support.of(certain.astype(float), tail, head, flow[tail, head])
    sides = minimum_cuts(support, 0, np.flatnonzero(certain)[:, None], depth=_DEPTH, engine=engine)
    needs = {side.tobytes(): 1.0 for _, side in sides}
    for share in shares:
        broken = overloaded_sets(flow, share * certain, certain)
        for key in sorted(broken, key=broken.__getitem__)[:_MOST_SETS]:
            load = np.ceil((share * certain) @ np.frombuffer(key, dtype=bool) - 1e-9)
            needs[key] = max(needs.get(key, 0.0), load)
    sets = np.frombuffer(b"".join(needs), dtype=bool).reshape(-1, size)
    cuts = RouteCuts.on_arcs(~sets, sets, -1, np.array(list(needs.values())))
    return cuts.only(np.einsum("ci,ij,cj->c", ~sets, flow, sets) < -cuts.limit - _DEPTH / 2)


def subset_cuts(used: Columns, values: Floats, size: int, most: int) -> RouteCuts:
    """Each remembers no more than it needs to, for the routes in use."""
    members = broken_triples(used.visits(size).toarray() > 0, values, 2 * most)
    memory = members.copy()
    for inside, remembered in zip(members, memory, strict=True):
        counts = inside[used.walks].cumsum(axis=1)
        remembered[used.walks[(counts % 2 == 1) & (counts < counts[:, -1:])]] = True
    # What slows pricing is the number of cuts that a node remembers.
    cuts, sizes = RouteCuts.on_subsets(members, memory), memory.sum(axis=1)
    order = np.argsort((1 - cuts.entries(used.walks) @ values) / sizes, kind="stable")[:most]
    return cuts.only(order[np.cumsum(sizes[order]) <= _REMEMBERED * size])


def branchings(flow: Floats, most: int) -> list[tuple[RouteCuts, RouteCuts]]:
    """On the number of vehicles, and on the most fractional edges."""
    nodes, edges = np.arange(len(flow)), np.triu(flow + flow.T)[1:, 1:]
    doubt = np.minimum(edges, 1 - edges)
    pairs = 1 + np.column_stack(np.unravel_index(np.argsort(-doubt, axis=None)[:most], doubt.shape))
    choices = []
    for tails, heads in [(nodes == 0, nodes > 0), *((np.isin(nodes, pair),) * 2 for pair in pairs)]:
        level = flow[tails][:, heads].sum(keepdims=True)[0]
        if abs(level - level.round()) > _FRACTIONAL:
            fewer = RouteCuts.on_arcs(tails[None], heads[None], 1, np.floor(level), lasting=True)
            choices.append(
                (fewer, RouteCuts.on_arcs(tails[None], heads[None], -1, np.ceil(level), lasting=True))
            )
    return choices

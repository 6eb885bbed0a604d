"""Subset-row cuts (Jepsen and others 2008): at most one route serves two or more of any three stops."""

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Floats

_DEPTH = 0.08
_FOR_EACH_STOP = 30  # candidates
_MOST_SHARING = 3  # new cuts that hold the same stop


def broken_triples(serves: Bools, values: Floats, most: int) -> Bools:
    """A row of members for each of the deepest. ``serves`` is by stop and route."""
    fractional = values < 1 - 1e-6
    serves, values, size = serves[:, fractional], values[fractional], len(serves)
    matrix = sparse.csr_array(serves * values)
    both = np.asarray(matrix @ serves.T)
    found: list[tuple[float, int, int, int]] = []
    for first in range(size):
        others = (
            first
            + 1
            + np.flatnonzero((both[first, first + 1 :] > 0) & (both[first, first + 1 :] < 1 - _DEPTH))
        )
        own = serves[others][:, serves[first]]
        all_three = sparse.csr_array(own * values[serves[first]]) @ own.T
        level = both[first, others] + both[first, others, None] + both[np.ix_(others, others)] - 2 * all_three
        second, third = np.nonzero(np.triu(level, 1) > 1 + _DEPTH)
        best = np.argsort(-level[second, third], kind="stable")[:_FOR_EACH_STOP]
        found += [
            (-level[j, k], first, others[j], others[k])
            for j, k in zip(second[best], third[best], strict=True)
        ]
    chosen, kinds = np.zeros((0, size), dtype=bool), set()
    for _, *triple in sorted(found):
        # Of cuts that hold the same routes in use, one is enough.
        kind = (serves[triple].sum(axis=0) > 1).tobytes()
        if len(chosen) < most and kind not in kinds and chosen[:, triple].sum(axis=0).max() < _MOST_SHARING:
            chosen = np.vstack([chosen, np.isin(np.arange(size), triple)])
            kinds.add(kind)
    return chosen

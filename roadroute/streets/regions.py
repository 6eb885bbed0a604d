"""Which states of the turn graph hang together. Each labelling gives one number to each state."""

from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.streets.rules.access import Access
from roadroute.streets.segments import Layout
from roadroute.streets.sparse import components
from roadroute.streets.turns import Turns


@dataclass(frozen=True, eq=False)
class Regions:
    local: Bools  # on a street that is only for reaching and leaving stops
    part: Ints  # can reach each other; parts are numbered from the longest, and -1 lies on no round trip
    circuit: Ints  # can reach each other without a local street
    district: Ints  # the same, if one could turn round anywhere
    zone: Ints  # local streets that adjoin


def find_regions(layout: Layout, turns: Turns) -> Regions:
    """Label the states of a turn graph."""
    size, tail, head = turns.size, turns.tail, turns.head
    access = layout.access[turns.segment]
    local, public = access == Access.LOCAL, access == Access.OPEN
    through, inside = public[tail] & public[head], local[tail] & local[head]
    two_way = np.flatnonzero(public & public[turns.segment ^ 1])
    about = turns.segment[two_way] ^ 1
    return Regions(
        local=local,
        part=_parts(turns, layout.length_m[turns.segment]),
        circuit=components(size, tail[through], head[through]),
        district=components(size, np.r_[tail[through], two_way], np.r_[head[through], about]),
        zone=components(size, tail[inside], head[inside], "weak"),
    )


def _parts(turns: Turns, length_m: Floats) -> Ints:
    label = components(turns.size, turns.tail, turns.head)
    cyclic = np.unique(label[turns.tail[label[turns.tail] == label[turns.head]]])
    rank = np.full(turns.size, -1, np.int32)
    rank[cyclic[np.argsort(-np.bincount(label, length_m)[cyclic], kind="stable")]] = np.arange(len(cyclic))
    return rank[label]

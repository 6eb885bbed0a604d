"""Label setting on two weights: the inner loops of the search for Pareto paths."""

import math
from heapq import heappop, heappush
from typing import NamedTuple

from roadroute.arrays import Bools, Floats, Ints

SAME = 1 - 1e-12  # weights this close differ only by the order in which they were summed


class Star(NamedTuple):
    """Arcs sorted by tail. Paths are settled in order of ``major``, and then of ``minor``."""

    first: Ints
    head: Ints
    major: Floats
    minor: Floats


class Fence(NamedTuple):
    """For each node, what a path to it may weigh, and the lightest one queued. A search uses it up."""

    major: Floats
    minor: Floats
    queued_major: Floats
    queued_minor: Floats


class Settled(NamedTuple):
    """Room for the paths found. Each is an earlier one, or -1, and one more arc of the star."""

    node: Ints
    parent: Ints
    arc: Ints
    major: Floats
    minor: Floats


def settle(star: Star, seeds: Ints, offsets: Floats, fence: Fence, out: Settled, single: bool) -> int:
    """Find every Pareto path within the fence, or if ``single`` the first to each node.

    Returns their number, or -1 if there is no room for them all.
    """
    first, head, arc_major, arc_minor = star
    most_major, most_minor, queued_major, queued_minor = fence
    heap = [(0.0, 0.0, 0, 0)]
    heap.pop()
    for seed in range(len(seeds)):
        heappush(heap, (offsets[seed], 0.0, -1, seeds[seed]))
    count = 0
    while heap:
        major, minor, parent, arc = heappop(heap)
        node = arc if parent < 0 else head[arc]
        if minor >= most_minor[node]:
            continue
        if count == len(out.node):
            return -1
        most_minor[node] = -math.inf if single else minor * SAME
        out.node[count], out.parent[count], out.arc[count] = node, parent, arc
        out.major[count], out.minor[count] = major, minor
        for arc in range(first[node], first[node + 1]):
            to, to_major, to_minor = head[arc], major + arc_major[arc], minor + arc_minor[arc]
            if to_minor >= most_minor[to] or to_major > most_major[to]:
                continue
            if to_major < queued_major[to]:
                queued_major[to], queued_minor[to] = to_major, to_minor
            elif to_minor >= queued_minor[to] or (single and to_major > queued_major[to]):
                continue
            heappush(heap, (to_major, to_minor, count, arc))
        count += 1
    return count


def keep_ancestors(parent: Ints, keep: Bools) -> None:
    """Mark every path that a marked one extends."""
    for path in range(len(keep) - 1, 0, -1):
        if keep[path]:
            keep[parent[path]] = True

"""Whether roads beyond the edge of a download could matter to some stops.

A way round the outside drives to the edge, covers at least the straight line to where it comes back, at no
more than the top speed, and drives on from there. A leg that costs no more than that needs no wider map.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.geo.area import Box
from roadroute.geo.location import Location
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.settings.roads import RoadSettings
from roadroute.streets.nearby import StreetIndex
from roadroute.streets.network import Network
from roadroute.streets.reachability import segment_parts

Need = Literal["", "shortcut", "connection"]

_MOTORWAY_M_PER_S = 130 / 3.6
_STOPS_TRIED = 100  # those nearest to the edge; each costs two searches of the map
_GATES = 200  # the crossings of the edge are taken in this many groups
_TIE = 1.0  # a metre or a second


def need_beyond(
    network: Network, box: Box, locations: Sequence[Location], settings: RoadSettings, shortcuts: bool
) -> Need:
    """What the roads outside the box might give: the only way between two stops, a better one, or nothing."""
    border = _Border(network, box)
    if not len(border.states):
        return ""
    street, share = border.snap(locations, settings.max_snap_m)
    if len(street) < 2:
        return ""
    parts = segment_parts(network).reshape(-1, 2)[street]
    if not any(part >= 0 and (parts == part).any(axis=1).all() for part in parts[0]):
        return "connection"
    if not shortcuts:
        return ""
    layout = network.layout
    moving = (layout.access > 0) & (layout.time_s > 0)
    top = float((layout.length_m[moving] / layout.time_s[moving]).max(initial=1))
    top = top if settings.mode in ("walk", "bike") else max(top, _MOTORWAY_M_PER_S)
    street, share = street[:_STOPS_TRIED], share[:_STOPS_TRIED]
    measures = [
        (layout.length_m, 0 * network.turns.delay_s, 1.0),
        (layout.time_s, network.turns.delay_s, 1 / top),
    ]
    return "shortcut" if any(border.may_be_beaten(street, share, *each) for each in measures) else ""


class _Border:
    """The states that leave a box, with how far along each it is first and last outside."""

    def __init__(self, network: Network, box: Box) -> None:
        self._network, self._box = network, box
        layout, segment = network.layout, network.turns.segment
        lon, lat = layout.lon, layout.lat
        outside = (lon < box.west) | (lon > box.east) | (lat < box.south) | (lat > box.north)
        points = np.arange(len(lon))
        first = np.minimum.reduceat(np.where(outside, points, len(lon)), layout.start[:-1])
        last = np.maximum.reduceat(np.where(outside, points, -1), layout.start[:-1])
        self.states = np.flatnonzero((last[segment // 2] >= 0) & (layout.access[segment] > 0))
        street, self._backward = segment[self.states] // 2, segment[self.states] % 2 == 1
        self._exits = np.where(self._backward, last[street], first[street])
        self._entries = np.where(self._backward, first[street], last[street])

    def snap(self, locations: Sequence[Location], limit_m: float) -> tuple[Ints, Floats]:
        """The nearest street that is or might be connected, and the share along it; the outermost first."""
        from scipy.sparse.csgraph import dijkstra

        network, box = self._network, self._box
        graph = _graph(
            network.turns.tail, network.turns.head, np.ones(len(network.turns.tail)), network.turns.size
        )
        reached = [np.isfinite(dijkstra(way, indices=self.states, min_only=True)) for way in (graph, graph.T)]
        wanted: Bools = (segment_parts(network) == 0).reshape(-1, 2).any(axis=1)
        wanted[network.turns.segment[reached[0] & reached[1]] // 2] = True
        shrink = math.cos(math.radians(box.south))

        def inset(at: Location) -> float:
            return min(
                at.lat - box.south, box.north - at.lat, shrink * min(at.lon - box.west, box.east - at.lon)
            )

        finder, streets, shares = StreetIndex(network.layout), [], []
        for at in sorted(locations, key=inset):
            nearby = finder.until(at.lat, at.lon, wanted, limit_m)
            for index in np.flatnonzero(wanted[nearby.street])[:1]:
                streets.append(nearby.street[index])
                shares.append(nearby.share[index])
        return np.array(streets, int), np.array(shares, float)

    def may_be_beaten(self, street: Ints, share: Floats, cost: Floats, delay: Floats, per_m: float) -> bool:
        """Whether some leg costs more than the least that a way round the outside could."""
        from scipy.sparse.csgraph import dijkstra

        layout, turns = self._network.layout, self._network.turns
        size, count, whole = turns.size, len(street), cost[turns.segment]
        stop, state = np.nonzero((turns.segment // 2 == street[:, None]) & (layout.access[turns.segment] > 0))
        before = whole[state] * np.where(turns.segment[state] % 2, 1 - share[stop], share[stop])

        def search(tail: Ints, head: Ints, first: Floats) -> Floats:
            """From each stop, the cost to the far end of each state."""
            arcs = (np.r_[tail, size + stop], np.r_[head, state], np.r_[delay + whole[head], first])
            found: Floats = dijkstra(_graph(*arcs, size + count), indices=size + np.arange(count))
            return found

        onward = search(turns.tail, turns.head, whole[state] - before)
        backward = search(turns.head, turns.tail, before)
        legs = np.full((count, count), np.inf)
        np.minimum.at(legs.T, stop, np.abs(onward[:, state] - whole[state] + before).T)

        def along(points: Ints) -> Floats:
            return np.where(self._backward, 1 - layout.share[points], layout.share[points])

        out = onward[:, self.states] - whole[self.states] * (1 - along(self._exits))
        back = backward[:, self.states] - whole[self.states] * along(self._entries)
        (out, low, high), (back, low2, high2) = (
            self._gates(out, self._exits),
            self._gates(back, self._entries),
        )
        apart = np.maximum(np.maximum(low[:, None] - high2, low2 - high[:, None]), 0)
        gap = per_m * np.linalg.norm(apart, axis=2)
        return any(
            (legs[i] > ((out[i][:, None] + gap).min(axis=0) + back).min(axis=1) + _TIE).any()
            for i in range(count)
        )

    def _gates(self, costs: Floats, points: Ints) -> tuple[Floats, Floats, Floats]:
        """For groups of neighbouring points, the least costs and the corners of their box in metres."""
        layout, box = self._network.layout, self._box
        shrink = math.cos(math.radians(max(abs(box.south), abs(box.north))))
        x = (layout.lon[points] - (box.west + box.east) / 2) * shrink * M_PER_DEGREE
        y = (layout.lat[points] - (box.south + box.north) / 2) * M_PER_DEGREE
        sector = (np.arctan2(y, x) / math.tau * _GATES) // 1
        order = np.argsort(sector)
        starts = np.unique(sector[order], return_index=True)[1]
        spots = np.column_stack([x, y])[order]
        least = np.minimum.reduceat(costs[:, order], starts, axis=1)
        return least, np.minimum.reduceat(spots, starts), np.maximum.reduceat(spots, starts)


def _graph(tail: Ints, head: Ints, cost: Floats, size: int) -> Any:
    from scipy.sparse import csr_matrix

    return csr_matrix((cost + 1e-9, (tail, head)), shape=(size, size))  # a zero would be no arc

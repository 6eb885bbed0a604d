"""Stops put on a network: the graph that the solver sees, and the way back from its arcs to streets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Floats
from roadroute.geo.location import Location
from roadroute.geo.trace import Snap, Stretch
from roadroute.settings.roads import RoadSettings
from roadroute.steiner.problem import Graph
from roadroute.streets import traffic
from roadroute.streets.contraction import Shortcuts, contract
from roadroute.streets.last_resort import last_resort, without_avoided
from roadroute.streets.moves import NOWHERE, Moves, legal_moves
from roadroute.streets.network import Network
from roadroute.streets.reachability import keeps_to_kerb
from roadroute.streets.segments import Layout
from roadroute.streets.snapping import StreetPosition, snap_to_streets
from roadroute.streets.terminals import JunctionTerminal, Terminal, find_terminals


@dataclass(frozen=True, eq=False)
class Roads:
    """The legal ways between some locations."""

    nodes: tuple[int, ...]  # the graph's node for each location; those at one place share it
    snaps: tuple[Snap, ...]
    warnings: tuple[str, ...]  # what is doubtful about where the locations are
    _network: Network
    _moves: Moves
    _time_s: Floats  # of each move
    _arcs: Shortcuts

    @property
    def length_m(self) -> Floats:
        """The true length of each arc."""
        return self._arcs.length_m

    def graph(self, per_m: float, per_s: float) -> Graph:
        """The graph with c = per_m * length + per_s * time, and t in seconds."""
        arcs = self._arcs
        cost = per_m * arcs.length_m + per_s * arcs.time_s
        return Graph(arcs.size, arcs.tail, arcs.head, cost, arcs.time_s, delay=arcs.delay_s)

    def causes(self, paths: Iterable[Iterable[int]]) -> Floats:
        """In typical traffic, a row for each path: the sum of `traffic.causes` along it."""
        amounts = traffic.causes(self._network.layout, self._moves, len(set(self.nodes)))
        return np.array([amounts[list(self._arcs.moves(arcs))].sum(axis=0) for arcs in paths])

    def trace(self, arcs: Iterable[int], drive_s: float | None = None) -> tuple[Stretch, ...]:
        """The streets along a path of the graph. They take ``drive_s`` in all, or else their arcs' time."""
        layout, turns = self._network.layout, self._network.turns
        made = np.fromiter(self._arcs.moves(arcs), int)
        moves = self._moves.only(made)
        lengths_m = _measures(layout, moves)[0]
        times_s = _on_streets(moves, lengths_m, self._time_s[made])
        driven = (lengths_m > 0) | (times_s > 0)
        if drive_s is not None and times_s.any():
            times_s = times_s * (drive_s / times_s.sum())
        segments, ends = moves.segment[driven], moves.end[driven]
        streets = segments // 2
        columns = (
            segments,
            moves.begin[driven],
            ends,
            lengths_m[driven],
            times_s[driven],
            layout.name[streets],
            layout.kind[streets],
            layout.roundabout[streets],
            np.maximum(turns.exits[segments].astype(int) - 1, 0) * (ends == 1),
            segments == np.append(-1, turns.other_side[segments])[:-1],
        )
        return tuple(
            Stretch(
                layout.line(segment, begin, end),
                metres,
                seconds,
                layout.names[name],
                layout.kinds[kind],
                *rest,
            )
            for segment, begin, end, metres, seconds, name, kind, *rest in zip(
                *(column.tolist() for column in columns), strict=True
            )
        )


def attach(
    network: Network, locations: Sequence[Location], labels: Sequence[str], settings: RoadSettings
) -> Roads:
    """Put locations, of which the first is the depot, on the streets.

    Raises
    ------
    InputError
        Naming, by its label, every location that is too far from a street that can be reached and left.
    """
    spots, reach = snap_to_streets(network, locations, labels, settings)
    terminals = find_terminals(network, reach, spots, keeps_to_kerb(settings))
    node = {terminal: number for number, terminal in enumerate(dict.fromkeys(terminals))}
    moves, needs = without_avoided(network.layout, legal_moves(network, reach, list(node)), len(node))
    if in_traffic := traffic.in_traffic(settings):
        moves = traffic.with_spurs(moves, len(node))
    length_m, time_s = _measures(network.layout, moves)
    delay_s = None
    if in_traffic:
        time_s, delay_s = traffic.times(traffic.causes(network.layout, moves, len(node)), settings)
    doubts = [f"{label}: {at.warning}" for label, at in zip(labels, locations, strict=True) if at.warning]
    doubts += [
        f"{label}: {last_resort(network.layout, streets, settings)}"
        for label, terminal in zip(labels, terminals, strict=True)
        if len(streets := needs.get(node[terminal], np.empty(0, int)))
    ]
    if network.lacks_tags and settings.needs_tags:
        doubts.append(
            f"The map lacks the tags for {', '.join(settings.needs_tags)}, so a route may break such rules. "
            "It is an older download or an OSMnx graph: plan online from a name, or from an extract."
        )
    return Roads(
        tuple(node[terminal] for terminal in terminals),
        tuple(spot.snap for spot in spots),
        (*doubts, *dict.fromkeys(_warnings(labels, spots, terminals, settings))),
        network,
        moves,
        time_s,
        contract(len(node), moves.tail, moves.head, length_m, time_s, delay_s),
    )


def _warnings(
    labels: Sequence[str], spots: list[StreetPosition], terminals: list[Terminal], settings: RoadSettings
) -> Iterator[str]:
    for label, spot, terminal in zip(labels, spots, terminals, strict=True):
        yield from (f"{label}: {doubt}" for doubt in spot.doubts)
        if isinstance(terminal, JunctionTerminal) and terminal.narrowed:
            yield (
                f"{label}: it is right on a junction with a turn restriction, so not every way in and out is "
                "open to it; a position a few metres along its street may give a shorter tour"
            )
    if settings.curb and not keeps_to_kerb(settings):
        yield "curb has no effect on a walk"


def _on_streets(moves: Moves, length_m: Floats, time_s: Floats) -> Floats:
    """The moves' times, with pulling out and in counted to the street beside it."""
    spurs = np.flatnonzero((moves.segment == NOWHERE) & (time_s > 0))
    if not len(spurs):
        return time_s
    driven = np.flatnonzero(length_m if length_m.any() else moves.segment != NOWHERE)
    owner = np.arange(len(time_s))
    owner[spurs] = driven[np.minimum(driven.searchsorted(spurs), len(driven) - 1)]
    return np.asarray(np.bincount(owner, time_s, len(time_s)), float)


def _measures(layout: Layout, moves: Moves) -> tuple[Floats, Floats]:
    share = (moves.end - moves.begin) * (moves.segment != NOWHERE)
    return share * layout.length_m[moves.segment], moves.delay_s + share * layout.time_s[moves.segment]

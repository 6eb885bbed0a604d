"""The roads of vehicles that differ in their streets, as one graph of disjoint parts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from roadroute.arrays import Floats
from roadroute.geo.trace import Snap, Stretch
from roadroute.settings.roads import Profile
from roadroute.steiner.problem import Graph
from roadroute.streets.roads import Roads


@dataclass(frozen=True, eq=False)
class RoadsPart:
    """A job's points on the network of some of its vehicles."""

    profile: Profile
    vehicles: tuple[int, ...]
    roads: Roads
    held: Sequence[int]  # the points that the roads have
    faults: Mapping[int, str]  # why they lack each of the other stops

    @cached_property
    def snaps(self) -> dict[int, Snap]:
        return dict(zip(self.held, self.roads.snaps, strict=True))


class MixedRoads:
    """Stands in for a `Roads`. Each part holds some of the points, and an isolated node for each other."""

    def __init__(self, parts: Sequence[RoadsPart], points: int) -> None:
        self._parts = [part.roads for part in parts]
        self._first_nodes = [0, *accumulate(part.graph(0, 0).size for part in self._parts)]
        self._first_arcs = [0, *accumulate(len(part.length_m) for part in self._parts)]
        self._size = self._first_nodes[-1]
        self._snaps = [part.snaps for part in parts]
        self.profile_of = {vehicle: number for number, part in enumerate(parts) for vehicle in part.vehicles}
        self.profiles: list[list[int]] = []  # for each part, the node of each point
        for part, first in zip(parts, self._first_nodes, strict=False):
            nodes = {point: first + node for point, node in zip(part.held, part.roads.nodes, strict=True)}
            for point in sorted(set(range(points)) - nodes.keys()):
                nodes[point], self._size = self._size, self._size + 1
            self.profiles.append([nodes[point] for point in range(points)])
        self.snaps = self.snaps_for(0)
        self._doubts = [(part.profile, part.roads.warnings) for part in parts]
        self.warnings = self.warnings_given({})

    def warnings_given(self, served_by: Mapping[str, int]) -> tuple[str, ...]:
        """How a van would reach a stop is of no interest once a bike serves it. Stops go by their labels."""
        everywhere = set.intersection(*(set(doubts) for _, doubts in self._doubts))
        warnings = []
        for number, (profile, doubts) in enumerate(self._doubts):
            others = tuple(f"{label}: " for label, by in served_by.items() if self.profile_of[by] != number)
            warnings += [
                doubt if doubt in everywhere else f"{doubt} (mode {profile})"
                for doubt in doubts
                if doubt in everywhere or not doubt.startswith(others)
            ]
        return tuple(dict.fromkeys(warnings))

    @property
    def length_m(self) -> Floats:
        return np.concatenate([part.length_m for part in self._parts])

    def snaps_for(self, profile: int) -> tuple[Snap, ...]:
        """Where each point is served from in this profile, or else in the first that reaches it."""
        snaps = {point: snap for own in reversed(self._snaps) for point, snap in own.items()} | self._snaps[
            profile
        ]
        return tuple(snaps[point] for point in sorted(snaps))

    def graph(self, per_m: float, per_s: float) -> Graph:
        graphs = [part.graph(per_m, per_s) for part in self._parts]
        shifted = list(zip(graphs, self._first_nodes, strict=False))
        delays = [np.zeros(len(graph.time)) if graph.delay is None else graph.delay for graph in graphs]
        return Graph(
            self._size,
            np.concatenate([graph.tail + first for graph, first in shifted]),
            np.concatenate([graph.head + first for graph, first in shifted]),
            np.concatenate([graph.cost for graph in graphs]),
            np.concatenate([graph.time for graph in graphs]),
            delay=np.concatenate(delays) if any(graph.delay is not None for graph in graphs) else None,
        )

    def trace(self, arcs: Iterable[int], drive_s: float | None = None) -> tuple[Stretch, ...]:
        """The streets along a path, which lies within one part."""
        path = list(arcs)
        if not path:
            return ()
        part = int(np.searchsorted(self._first_arcs, path[0], side="right")) - 1
        return self._parts[part].trace((arc - self._first_arcs[part] for arc in path), drive_s)


AnyRoads = Roads | MixedRoads


def profile_of(roads: AnyRoads, vehicle: int) -> int:
    """The part of the roads that a vehicle drives on, which the problem calls its profile."""
    return roads.profile_of[vehicle] if isinstance(roads, MixedRoads) else 0

"""Turn restriction relations, as the runs of segments that they forbid."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadroute.maps.data import MapData, Restriction, Tags
from roadroute.settings.roads import Mode
from roadroute.streets.rules.access import VEHICLES
from roadroute.streets.rules.ways import unmerged
from roadroute.streets.segments import Layout
from roadroute.streets.sparse import spans

Run = tuple[int, ...]  # segments, one after the other
_MOST_RUNS = 10_000  # via ways form a chain; a faulty relation could name a maze


def forbidden_runs(data: MapData, layout: Layout, mode: Mode) -> set[Run]:
    """What the map's restrictions forbid. One whose members do not join up forbids nothing."""
    index = _Index(data, layout)
    forbidden: set[Run] = set()
    signs = [(rule, sign) for rule in data.restrictions for sign in _signs(rule.tags, mode)]
    for rule, sign in signs:
        if sign.startswith("no_") and not sign.endswith("_on_red"):
            forbidden.update(run for way in index.approaches(rule) for run in index.exits(rule, way, sign))
        elif sign.startswith("only_"):
            forbidden.update(_deviations(index, rule, sign))
    return forbidden


def _signs(tags: Tags, mode: Mode) -> set[str]:
    """Each restriction that holds at some time. Only a timed one has more than one."""
    return {_sign(part, mode) for part in unmerged(tags)}


def _sign(tags: Tags, mode: Mode) -> str:
    """The restriction that holds for this mode, such as "no_left_turn", or nothing."""
    vehicles = VEHICLES[mode]
    if any(name.strip() in vehicles for name in tags.get("except", "").replace(",", ";").split(";")):
        return ""
    for vehicle in vehicles:
        if f"restriction:{vehicle}" in tags:
            return tags[f"restriction:{vehicle}"]
    meant_for = tags["type"].partition(":")[2]
    return tags.get("restriction", "") if meant_for in vehicles or (not meant_for and mode != "walk") else ""


def _deviations(index: "_Index", rule: Restriction, sign: str) -> Iterator[Run]:
    """Every way of straying from a prescribed manoeuvre. It binds even if its last way is closed."""
    approaches = [run for run in index.approaches(rule) if index.meets(rule.to_ways, run[-1])]
    allowed = {run[:length] for run in approaches for length in range(1, len(run) + 1)}
    exits = {run for approach in approaches for run in index.exits(rule, approach, sign)}
    strays = {(*run, onward) for run in allowed for onward in index.after(run[-1])}
    yield from strays - allowed - exits


class _Index:
    """Finds segments by way and by junction."""

    def __init__(self, data: MapData, layout: Layout) -> None:
        self.data, self.layout = data, layout
        self.way = np.repeat(layout.way_id, 2)
        usable = np.flatnonzero(layout.access)
        self.by_way = usable[np.argsort(self.way[usable], kind="stable")]
        self.by_source = usable[np.argsort(layout.source[usable], kind="stable")]
        self.ways, self.sources = self.way[self.by_way], layout.source[self.by_source]
        self.map_ways = np.argsort(data.way_id)
        self.map_way_ids = data.way_id[self.map_ways]

    def after(self, segment: int) -> list[int]:
        junction = self.layout.target[segment]
        low, high = self.sources.searchsorted(junction), self.sources.searchsorted(junction, "right")
        return list(map(int, self.by_source[low:high]))

    def meets(self, way_ids: Sequence[int], segment: int) -> bool:
        """Whether one of these ways, open to this mode or not, touches the end of a segment."""
        lows, highs = self.map_way_ids.searchsorted(way_ids), self.map_way_ids.searchsorted(way_ids, "right")
        start, nodes = self.data.way_start, self.data.way_nodes
        ways = self.map_ways[spans(lows, highs)[1]]
        return self.layout.target[segment] in nodes[spans(start[ways], start[ways + 1])[1]]

    def approaches(self, rule: Restriction) -> Iterator[Run]:
        """Each run from a ``from`` way to the via node, or through all the via ways."""
        lows, highs = self.ways.searchsorted(rule.from_ways), self.ways.searchsorted(rule.from_ways, "right")
        runs: list[Run] = [(int(segment),) for segment in self.by_way[spans(lows, highs)[1]]]
        if not rule.via_ways:
            yield from (
                run for run in runs if self.data.node_id[self.layout.target[run[0]]] in rule.via_nodes
            )
            return
        for run in runs:  # the list grows as runs are extended
            if {self.way[segment] for segment in run[1:]} == set(rule.via_ways):
                yield run
            if len(runs) < _MOST_RUNS:
                fresh = (s for s in self.after(run[-1]) if s not in run and s ^ 1 not in run)
                runs += [(*run, segment) for segment in fresh if self.way[segment] in rule.via_ways]

    def exits(self, rule: Restriction, approach: Run, sign: str) -> Iterator[Run]:
        """The approach, continued onto a ``to`` way."""
        last = approach[-1]
        for segment in self.after(last):
            # Where one way is both from and to, the sign tells turning round from carrying on.
            same_way = self.way[segment] == self.way[last]
            meant = not same_way or (segment == last ^ 1) == sign.endswith("u_turn")
            if meant and self.way[segment] in rule.to_ways:
                yield (*approach, segment)

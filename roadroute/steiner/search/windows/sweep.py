"""One pass of labelling, level by level, from one end of the tour to the other."""

import math
from dataclasses import dataclass, field

import numpy as np

from roadroute.arrays import Bools, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.instance import NEVER
from roadroute.steiner.search.windows.labels import (
    ESTIMATE,
    LEG,
    PARENT,
    POINT,
    TALLY,
    TIME,
    UNTIL,
    VALUE,
    Completions,
    LabelPrices,
    Labels,
    extend,
)
from roadroute.steiner.search.windows.network import GroupMemory, LabelGraph, Side

MOST_BYTES = 300_000_000  # for each of: the level being built, the levels before it, and a table
STEPS_BETWEEN_POLLS = 100_000, 10_000_000  # interpreted, and compiled


@dataclass
class Swept:
    """No tour has a value below both ``bound`` and the cutoff."""

    bound: float = -math.inf
    whole: bool = False  # no label was given up, for lack of room or of time
    legs: list[int] = field(default_factory=list)  # of the best walk found, from the depot
    levels: list[Labels] = field(default_factory=list)  # of a relaxed pass


class Sweeper:
    """Runs passes from one side with one memory."""

    def __init__(
        self, network: LabelGraph, side: Side, memory: GroupMemory, engine: Engine, run: Run
    ) -> None:
        self.network, self.side, self.memory = network, side, memory
        self._engine, self._run = engine, run
        self._masks, self._deadlines = network.rules(side, memory)
        self._label_bytes = 8 * (12 + network.words)
        self._fan_out = int(np.diff(side.moves.first).max())
        self._room = 256
        self._used = np.zeros(len(side.legs), dtype=bool)
        self._last_step = math.inf

    @property
    def widest(self) -> int:
        """The most labels that an exact pass can keep at each level."""
        return min(MOST_BYTES // (3 * self._label_bytes), MOST_BYTES // (8 * self.network.most))

    def used_legs(self) -> Bools:
        """After a whole pass, the only legs that a tour below its cutoff can drive."""
        return self._used[self.side.move_of]

    def used_places(self, swept: Swept) -> Bools:
        """[k, point]: by a whole relaxed pass, where a better tour of all points can be after k legs."""
        places = np.zeros((self.network.instance.size,) * 2, dtype=bool)
        for row, labels in zip(places, swept.levels, strict=False):
            row[labels.links[:, POINT]] = True
        return places if self.side.forward else places[::-1]

    def sweep(
        self,
        prices: LabelPrices,
        table: Completions | None,
        cutoff: float,
        steps: float,
        width: float = math.inf,
    ) -> Swept:
        """Give up after so many steps, and keep only the ``width`` most promising labels of a level."""
        self._last_step, self._used[:] = self._engine.steps + steps, False
        table = table or _blind_table(self.network, prices)
        table = table._replace(cover=table.cover & self._masks.lasting)
        labels, swept, stored = self._first_level(), Swept(), 0
        trail: list[Ints] = []
        lost = finished = best = math.inf
        for level in range(1, self.network.most + 1):
            if not self.memory.exact:
                swept.levels.append(labels)
                stored += len(labels.links) * self._label_bytes
            following = self._next_level(labels, level, prices, table, cutoff, width)
            if following is None or stored > MOST_BYTES:
                return swept
            labels, dropped = following
            lost = min(lost, dropped)
            trail.append(labels.links[:, [PARENT, LEG]].astype(np.int32))
            done = labels.links[:, POINT] == self.side.finish
            values = np.where(done, labels.sums[:, VALUE], np.inf)
            if values.min(initial=np.inf) < best:
                best, swept.legs = float(values.min()), self._walk(trail, int(values.argmin()))
                finished = best + self._closing(prices)
            unfinished = float(labels.sums[~done, ESTIMATE].min(initial=np.inf))
            swept.bound = max(swept.bound, min(lost, finished, unfinished, cutoff))
            if done.all():
                break
        swept.levels.append(labels)
        swept.whole = lost >= min(finished, cutoff)
        return swept

    def table(self, swept: Swept) -> Completions:
        """A whole relaxed pass as the completions of a pass from the other side."""
        network, size = self.network, self.network.instance.size
        links, sums, bits = (np.concatenate(column) for column in zip(*swept.levels, strict=True))
        level = np.repeat(np.arange(len(swept.levels)), [len(labels.links) for labels in swept.levels])
        cell = level * size + links[:, POINT]
        order = np.lexsort((sums[:, VALUE], cell))
        first = np.searchsorted(cell[order], np.arange((network.most + 1) * size + 1))
        _, start, full = network.tallies
        times = sums[order, TIME], sums[order, UNTIL]
        columns = *times, sums[order, VALUE], bits[order], start + full - links[order, TALLY]
        return Completions(first, *columns, self._masks.lasting, network.fewest, network.most)

    def _closing(self, prices: LabelPrices) -> float:
        """What turns a finished label's value into a bound. An exact one owes nothing for unused room."""
        unused = prices.per_spend * prices.budget + prices.per_load * prices.capacity
        return prices.offset + (unused if self.memory.exact else 0.0)

    def _first_level(self) -> Labels:
        labels, start = self._blank(1), self.side.start
        labels.links[0], labels.sums[0], labels.bits[0] = start, 0.0, self._masks.marks[start]
        labels.links[0, TALLY] = self.network.tallies.start
        labels.sums[0, TIME] = self.side.moves.opens[start].min()
        labels.sums[0, UNTIL] = self.side.moves.due[start]
        return labels

    def _blank(self, rows: int) -> Labels:
        links, bits = (np.empty((rows, columns), dtype=np.int64) for columns in (5, self.network.words))
        return Labels(links, np.empty((rows, 7)), bits)

    def _next_level(
        self, old: Labels, level: int, prices: LabelPrices, table: Completions, cutoff: float, width: float
    ) -> tuple[Labels, float] | None:
        """The labels of the next level, best first, and the least estimate among those left out."""
        engine, rules = self._engine, (self.side.moves, self._masks, self._deadlines, prices, table)
        kept, parent, dropped = self._blank(0), 0, math.inf
        while parent < len(old.links):
            count, filed = len(kept.links), 0
            self._room = max(self._room, 3 * count)
            if self._room * self._label_bytes > MOST_BYTES:
                return None
            new = self._blank(self._room + self._fan_out)
            for column, rows in zip(new, kept, strict=True):
                column[:count] = rows
            slots = np.full(1 << self._room.bit_length(), -1, dtype=np.int64)
            while parent < len(old.links) and count <= self._room:
                if self._run.expired() or engine.steps > self._last_step:
                    return None
                allowed = STEPS_BETWEEN_POLLS[engine.compiles(extend)]
                given = *rules, old, new, slots, self._used, level, min(cutoff, dropped), parent, filed, count
                usual, meanwhile = (*given, allowed), (*given, STEPS_BETWEEN_POLLS[False])
                (parent, count, steps), _ = engine.call_long(extend, self._run, usual, meanwhile)
                engine.charge(steps, extend)
                filed = count
            estimates = new.sums[:count, ESTIMATE]
            order = np.argsort(estimates, kind="stable")[: np.isfinite(estimates).sum()]
            if len(order) > width:
                dropped, order = min(dropped, float(estimates[order[int(width)]])), order[: int(width)]
            kept = Labels._make(column.take(order, axis=0) for column in new)
        return kept, dropped

    def _walk(self, trail: list[Ints], label: int) -> list[int]:
        legs = []
        for level in reversed(trail):
            label, leg = level[label]
            legs.append(int(self.side.legs[leg]))
        return legs[::-1] if self.side.forward else legs


def _blind_table(network: LabelGraph, prices: LabelPrices) -> Completions:
    """Completions that know nothing: every leg still to come is as good as the best."""
    size, levels = network.instance.size, network.most + 1
    value = np.repeat(np.arange(levels) * prices.value.min(initial=0.0), size)
    bits = np.zeros((len(value), network.words), dtype=np.int64)
    time, tally = np.full(len(value), -NEVER), np.full(len(value), -1)
    return Completions(
        np.arange(len(value) + 1), time, -time, value, bits, tally, bits[0], network.fewest, network.most
    )

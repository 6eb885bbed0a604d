"""The rows of the arc model that are added only once they are broken."""

import math
from collections.abc import Iterator

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.mincut import minimum_cuts
from roadroute.steiner.search.fleet.moves import ArcVariables
from roadroute.steiner.search.infeasibility import round_trips
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.overload import LEAST_GAIN, overloaded_sets
from roadroute.steiner.solvers import Cut
from roadroute.steiner.support import Support

_MOST_CUTS = 30


class MoveCuts:
    def __init__(self, instance: Instance, moves: ArcVariables) -> None:
        self._instance, self._moves, self._engine = instance, moves, Engine()
        self._size = len(instance.stops) + 1
        self._demand, self._certain = instance.demand[: self._size], instance.certain[: self._size]
        self._earliest = [round_trips(instance, kind)[1] for kind in instance.types]

    def __call__(self, values: Floats, integral: bool) -> list[Cut]:
        cuts = list(self._entries(values))
        if integral and not cuts:
            routes = self._moves.routes(values)
            cuts = [cut for route in routes if (cut := self._impossible_stretch(route))]
        return cuts

    def _entries(self, values: Floats) -> Iterator[Cut]:
        """A set of stops is entered often enough to reach them and to carry their load."""
        size, shares = self._size, self._demand / self._instance.capacity
        flow = np.zeros((size, size))
        np.add.at(flow, (self._moves.tail, self._moves.head), values)
        served, broken = (
            flow.sum(axis=0) * (np.arange(size) > 0),
            overloaded_sets(flow, shares, self._certain),
        )
        support = Support.of(served, self._moves.tail, self._moves.head, values)
        sinks = 1 + np.argsort(-served[1:], kind="stable")[:, None]
        for _, side in minimum_cuts(support, 0, sinks, depth=LEAST_GAIN, engine=self._engine):
            rank = flow[~side][:, side].sum() - served[side].max(), side.sum(), False
            broken[side.tobytes()] = min(rank, broken.get(side.tobytes(), rank))
        for key in sorted(broken, key=broken.__getitem__)[:_MOST_CUTS]:
            yield self._entry_cut(np.frombuffer(key, dtype=bool), broken[key][2], served)

    def _entry_cut(self, inside: Bools, by_load: bool, served: Floats) -> Cut:
        moves, certain, shares = self._moves, self._certain, inside * self._demand / self._instance.capacity
        vehicles = max(1, math.ceil(shares @ certain))
        if not by_load and certain[inside].all() and 2 * inside.sum() < self._size:
            within = np.flatnonzero(inside[moves.tail] & inside[moves.head])  # the same cut, with fewer terms
            return Cut(within, np.ones(len(within)), upper=float(inside.sum() - vehicles))
        weights = (~inside[moves.tail] & inside[moves.head]).astype(float)
        if by_load:
            weights -= shares[moves.head]
        elif not certain[inside].any():
            weights -= moves.head == np.argmax(served * inside)
        columns = np.flatnonzero(weights)
        return Cut(columns, weights[columns], lower=vehicles if not by_load and certain[inside].any() else 0)

    def _impossible_stretch(self, route: list[int]) -> Cut | None:
        """Forbid the shortest run of moves that is overloaded or late, and slower runs like it."""
        moves = self._moves
        runs = [run for first in range(len(route)) if (run := self._until_impossible(route[first:]))]
        if not runs:
            return None
        run = min(runs, key=len)
        alike = np.zeros(len(moves.kind), dtype=bool)
        for move in run:
            pair = (moves.tail == moves.tail[move]) & (moves.head == moves.head[move])
            alike |= pair & (moves.kind == moves.kind[move]) & (moves.time >= moves.time[move])
        return Cut(np.flatnonzero(alike), np.ones(alike.sum()), upper=len(run) - 1)

    def _until_impossible(self, run: list[int]) -> list[int]:
        """The first moves, up to one that no vehicle of their kind can make; none if all can be made."""
        instance, moves = self._instance, self._moves
        index, first = moves.kind[run[0]], moves.tail[run[0]]
        kind = instance.types[index]
        clock, load = (
            self._earliest[index][[first]] if first else np.array([kind.depart]),
            self._demand[first],
        )
        for count, move in enumerate(run, 1):
            back = clock = clock + moves.time[move]
            if head := moves.head[move]:
                clock, load = instance.starts(head, clock), load + self._demand[head]
                back = clock + instance.least_time[head, kind.end]
            if back[0] > kind.return_by or load > kind.capacity:
                return run[:count]
        return []

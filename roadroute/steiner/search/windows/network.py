"""An instance laid out for labelling from either end, and what its labels remember."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.search.instance import NEVER, Instance, least_gaps
from roadroute.steiner.search.tightening import never_before
from roadroute.steiner.search.windows.clusters import tallies
from roadroute.steiner.search.windows.labels import WORD_BITS, Deadlines, Masks, Transitions


@dataclass(frozen=True, eq=False)
class GroupMemory:
    """The groups that a label never forgets, and those that it keeps in mind at each group."""

    lasting: Bools
    near: Bools
    exact: bool = False


@dataclass(frozen=True, eq=False)
class Side:
    """The instance as seen from one end. From the far end, time runs backwards and is negated."""

    forward: bool
    start: int
    finish: int
    legs: Ints  # the instance's number for each of the moves
    move_of: Ints  # for each of the instance's legs, the move that stands for it
    moves: Transitions
    value: Floats  # of each move
    slack: Floats  # [point, group]: the latest start of service at the point that leaves the group in reach

    def coarse(self, grain: float) -> "Side":
        """Legs of one pair whose times differ by under ``grain`` become one, with the best of each weight."""
        first, head, time = self.moves[:3]
        if not grain or not len(head):
            return self
        new_pair = np.diff(head, prepend=-1) != 0
        new_pair[first[first < len(head)]] = True
        delay = time - time[new_pair][np.cumsum(new_pair) - 1]
        quickest = new_pair | (np.diff(delay // grain, prepend=0) != 0)
        passed = np.append(0, np.cumsum(quickest))
        slowest = self.moves.slowest[np.append(quickest[1:], True)]
        moves = Transitions._make([passed[first], head[quickest], time[quickest], slowest, *self.moves[4:]])
        cheapest = np.lexsort((self.value, passed[1:]))[quickest]
        legs, value = self.legs[cheapest], self.value[cheapest]
        return replace(self, legs=legs, value=value, move_of=passed[1:][self.move_of] - 1, moves=moves)


class LabelGraph:
    """Both sides of a tightened instance."""

    def __init__(self, instance: Instance, clusters: Sequence[Ints] = ()) -> None:
        self.instance, self.tallies = instance, tallies(instance.size, clusters)
        size, group = instance.size, instance.group
        self.groups: Bools = np.isin(np.arange(size), group[instance.alive])
        self.required: Bools = self.groups & instance.required
        self.fewest, self.most = int(self.required.sum()) - 1, int(self.groups.sum()) - 1
        gaps = least_gaps(instance.extremes.time)
        self.never = never_before(instance, gaps)
        gaps[self.never] = np.inf
        # A point that may be left out and that others must follow has a bit of its own, past the groups.
        self._leaders = np.flatnonzero(instance.before.any(axis=1) & ~instance.certain)
        self.words = (size + len(self._leaders)) // WORD_BITS + 1
        ahead, behind = self._slack(instance.latest, gaps), self._slack(-instance.earliest, gaps.T)
        earlier = ((ahead < instance.earliest[:, None]) & self.required).sum(axis=1)
        later = ((behind < -instance.latest[:, None]) & self.required).sum(axis=1)
        self.forward = self._side(True, ahead, np.column_stack([earlier, self.most - later]))
        self.backward = self._side(False, behind, np.column_stack([later, self.most - earlier]))

    def packed(self, sets: Bools) -> Ints:
        """Rows of booleans as rows of words."""
        padded = np.zeros((*sets.shape[:-1], self.words * WORD_BITS), dtype=np.int64)
        padded[..., : sets.shape[-1]] = sets
        words: Ints = padded.reshape(*sets.shape[:-1], self.words, WORD_BITS) @ (1 << np.arange(WORD_BITS))
        return words

    def rules(self, side: Side, memory: GroupMemory) -> tuple[Masks, Deadlines]:
        instance, size = self.instance, self.instance.size
        earliest, latest = side.moves.opens.min(axis=1), side.moves.closes.max(axis=1)
        own = instance.group[:, None] == np.arange(size)
        watched = memory.lasting & self.groups
        needs = (side.slack < earliest[:, None]) & watched & self.required
        urgent = np.isin(np.arange(size), instance.group[instance.alive & (latest < NEVER)])
        due = (side.slack < latest[:, None]) & watched & ~needs
        keeps, marks, lasting = memory.near[instance.group] | memory.lasting, own, memory.lasting
        if memory.exact:
            needs = np.hstack([needs, instance.before[self._leaders].T])
            marks = np.hstack([own, np.arange(size)[:, None] == self._leaders])
            keeps, lasting = np.ones_like(marks), np.ones_like(marks[0])
        point, group = np.nonzero(due)
        order = np.lexsort((side.slack[point, group], point))
        first = np.searchsorted(point, np.arange(size + 1))
        masks = Masks._make([*map(self.packed, (own, needs, keeps, marks, lasting, urgent)), self.tallies])
        return masks, Deadlines(first, side.slack[point, group][order], group[order])

    def whole_memory(self) -> GroupMemory:
        size = self.instance.size
        return GroupMemory(np.ones(size, dtype=bool), np.ones((size, size), dtype=bool), exact=True)

    @cached_property
    def chain(self) -> Bools:
        """The groups of the longest run of certain points whose order is fixed.

        Remembering them costs next to nothing, as only the first few can have been served.
        """
        instance = self.instance
        points = np.flatnonzero(instance.certain)
        follows = self.never[np.ix_(points, points)] & ~np.eye(len(points), dtype=bool)
        width = np.minimum(instance.latest - instance.earliest, 1e12)[points]
        length, previous = 1 + 1e-3 / (1 + width), np.full(len(points), -1)  # among equals, tight windows
        for index in np.argsort(follows.sum(axis=1), kind="stable"):
            if follows[index].any():
                previous[index] = np.where(follows[index], length, 0).argmax()
                length[index] += length[previous[index]]
        chain, index = np.zeros(instance.size, dtype=bool), len(points) - 1
        while index >= 0 and not chain[instance.group[points[index]]]:
            chain[instance.group[points[index]]] = True
            index = previous[index]
        return chain

    @cached_property
    def closeness(self) -> Ints:
        """[group, other]: the other's rank by the cost of going there and back, where that can be done."""
        instance, size = self.instance, self.instance.size
        cost = least_gaps(instance.paid_cost)
        by_group = np.full((size, size), np.inf)
        trip = np.where(self.never | self.never.T, np.inf, cost + cost.T)
        np.minimum.at(by_group, (instance.group[:, None], instance.group), trip)
        by_group[:, self.chain] = np.inf
        np.fill_diagonal(by_group, -1.0)
        rank = np.argsort(np.argsort(by_group, axis=1, kind="stable"), axis=1)
        return np.where(np.isfinite(by_group), rank, size)

    def _slack(self, latest: Floats, gaps: Floats) -> Floats:
        group = self.instance.group
        slack = np.full(gaps.shape, -np.inf)
        np.maximum.at(slack.T, group, (latest - gaps).T)
        slack[np.arange(len(group)), group] = np.inf
        return slack

    def _side(self, forward: bool, slack: Floats, levels: Ints) -> Side:
        instance, end = self.instance, self.instance.size - 1
        tail, head, _, time = instance.legs
        opens, closes, kind = instance.opens, instance.closes.copy(), instance.types[0]
        due = np.minimum(instance.due.max(axis=1), instance.latest) if forward else -instance.earliest
        if instance.per_duty and kind.depart_by is not None:
            closes[0, 0] = max(closes[0, 0], min(kind.depart_by, NEVER))
            due[0] = max(kind.depart, min(kind.depart_by, NEVER)) if forward else due[0]
        if not forward:
            tail, head, opens, closes = head, tail, -closes[:, ::-1], -opens[:, ::-1]
        legs = np.argsort(tail, kind="stable")
        first = np.searchsorted(tail[legs], np.arange(end + 2))
        windows = np.ascontiguousarray(opens), np.ascontiguousarray(closes)
        last_opening = float(opens.max(where=np.isfinite(opens), initial=-NEVER))
        moves = Transitions(first, head[legs], time[legs], time[legs], *windows, due, levels, last_opening)
        start, finish = (0, end) if forward else (end, 0)
        return Side(forward, start, finish, legs, np.argsort(legs), moves, instance.leg_value[legs], slack)

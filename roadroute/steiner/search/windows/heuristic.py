"""Good tours without a proof, by ruin and recreate under simulated annealing."""

import math
from collections.abc import Sequence

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import Instance
from roadroute.steiner.search.windows.rebuilding import BEST, CURRENT, MISSING, Setting, State, rebuild

NEIGHBOURS = 40
HOTTEST, COLDEST = 1.0, 0.02  # in typical legs
STEPS_PER_POINT = 100  # in each turn
LONGEST_BATCH = 200  # turns between looks at the clock


class Heuristic:
    """Anneals one route, and keeps the best that served every required task."""

    def __init__(self, instance: Instance, engine: Engine) -> None:
        self._instance, self._engine = instance, engine
        self._setting = setting = _setting(instance)
        self._random = np.random.default_rng(0)
        size = instance.size
        self._state = State(
            np.zeros((3, size), dtype=np.int64),
            np.zeros(3, dtype=np.int64),
            np.full((3, 3), np.inf),
            np.ones(size),
            np.ones(1, dtype=np.int64),
            np.zeros(size, dtype=np.int64),
            np.zeros(size, dtype=bool),
            *np.zeros((2, size)),
        )
        self.resume_from([0, size - 1])
        leg_time, leg_cost = (
            _typical(legs, setting.neighbours) for legs in (setting.quickest, setting.cheapest)
        )
        # Where cost is no part of the value, a shorter route is still the one with room for more.
        self._thrift = 0.0 if instance.cost_weight else 0.2 * (instance.prize.mean() or 1.0) / leg_cost
        self._scales = np.array([0.3 * leg_time, leg_cost * (instance.cost_weight or 5 * self._thrift)])
        self._rank = _ranks(instance)

    def resume_from(self, points: Sequence[int]) -> None:
        """Go on from a route that keeps to the windows."""
        state = self._state
        state.routes[CURRENT, : len(points)], state.lengths[CURRENT] = points, len(points)
        state.scores[CURRENT] = math.inf

    def best(self) -> list[int]:
        """The points of the best tour, or none."""
        return self._route(BEST)

    def missing(self) -> Ints:
        """The required tasks that the current route lacks, those most often missed first."""
        instance = self._instance
        tasks = np.setdiff1d(instance.task[instance.required], instance.task[self._route(CURRENT)])
        return tasks[np.argsort(-self._state.absences[tasks], kind="stable")]

    def anneal(self, turns: int, run: Run) -> None:
        """Cool once, over so many turns or the time left. The first few are made in any case."""
        state, size = self._state, self._instance.size
        batch = max(1, min(turns // 20, LONGEST_BATCH, 20_000_000 // size**2))
        self._engine.charge(STEPS_PER_POINT * size * turns, rebuild)
        seconds = run.remaining()
        for done in range(0, turns, batch):
            time_spent = 1 - run.remaining() / seconds if 0 < seconds < math.inf else 0.0
            heats = self._scales * HOTTEST * (COLDEST / HOTTEST) ** max(done / turns, time_spent)
            arguments = self._setting, state, self._queues(batch), heats, float(self._thrift)
            self._engine.call(rebuild, *arguments)
            if 0 < state.scores[CURRENT, MISSING] < math.inf:
                missing = self.missing()
                state.absences[missing] += 1
                state.scores[CURRENT, MISSING] = state.absences[missing].sum()
            if run.expired():
                return

    def _route(self, row: int) -> list[int]:
        points: list[int] = self._state.routes[row, : self._state.lengths[row]].tolist()
        return points

    def _queues(self, count: int) -> Ints:
        """Orders of insertion: leaders first, then at random, by tightness, by prize or by absences."""
        instance, random = self._instance, self._random
        points = np.flatnonzero(instance.alive)
        width = np.minimum(instance.latest - instance.earliest, 1e12)
        leanings = np.array([_places(key[points]) for key in (width, -instance.prize, -self._state.absences)])
        keys = random.random((count, len(points))) + (random.random((count, 3)) ** 3 * 4) @ leanings
        return points[np.argsort(keys + 20 * self._rank[points], axis=1)]


def _typical(legs: Floats, neighbours: Ints) -> float:
    nearby = np.take_along_axis(legs, neighbours[:, :6], axis=1)
    nearby = nearby[np.isfinite(nearby)]
    return (float(nearby.mean()) if len(nearby) else 0.0) or 1.0


def _places(keys: Floats) -> Floats:
    """For each key, the share of all keys that are smaller."""
    return np.searchsorted(np.sort(keys), keys) / len(keys)


def _ranks(instance: Instance) -> Ints:
    """Required points go in before optional ones, and every point after its leaders."""
    rank = np.where(instance.required, 0, instance.size)
    follower, leader = np.nonzero(instance.after)
    for _ in range(min(len(leader), instance.size)):
        np.maximum.at(rank, follower, rank[leader] + 1)
    return rank


def _setting(instance: Instance) -> Setting:
    cheapest = instance.least(instance.legs.cost)
    apart = np.minimum(cheapest, cheapest.T)
    np.fill_diagonal(apart, -1.0)
    follower, leader = np.nonzero(instance.after)
    return Setting(
        instance.least(instance.legs.time),
        cheapest,
        instance.pair_first,
        instance.legs.time,
        instance.legs.cost,
        instance.opens,
        instance.closes,
        instance.task,
        instance.required,
        np.searchsorted(follower, np.arange(instance.size + 1)),
        leader.copy(),
        instance.prize,
        instance.demand,
        instance.visit_cost,
        np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS].copy(),
        instance.budget,
        instance.capacity,
        instance.cost_weight,
    )

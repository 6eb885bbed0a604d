"""The whole search: paths, then heuristic and proof in turn, with more effort each time."""

import math
from typing import NoReturn

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.legs import join
from roadroute.steiner.outcome import Route
from roadroute.steiner.pareto import Fronts
from roadroute.steiner.pareto.engine import Engine
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows import messages
from roadroute.steiner.search.windows.conflicts import FEW_STOPS, Conflicts
from roadroute.steiner.search.windows.heuristic import Heuristic
from roadroute.steiner.search.windows.instance import instance_of
from roadroute.steiner.search.windows.proof import Proof
from roadroute.steiner.search.windows.standing import Standing
from roadroute.steiner.search.windows.tightening import MOST_POINTS, least_gaps, tighten
from roadroute.steiner.search.windows.untimed import try_plain_tour

PATH_SHARE, PLAIN_TOUR_SHARE = 0.5, 0.2  # of the time left
GROWTH, MOST_STEPS = 3, 10**11
PLAIN_TOUR_STEPS = 3_000_000  # an attempt of fewer steps is over before a MIP solver has loaded
NAMING_S = 10.0  # for shrinking a conflict


class Search:
    """Raises InfeasibleError as soon as it has a proof."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run, self._engine = problem, run, Engine()
        self._fronts = Fronts(problem, run, self._engine)
        self._given = instance_of(problem, self._fronts.paths())
        self._least_time = self._shortcuts()
        messages.check_each_stop(problem, self._given, self._least_time)
        self._tight = tighten(self._given, run.part(run.remaining() * PATH_SHARE))
        self.standing = Standing(self._given, 1.0 if problem.goal == "cost" else -1.0, run)
        self._conflicts: Conflicts | None = None
        if self._tight.hopeless.any():
            self._refute(self._conflict_around(self._tight.task[self._tight.hopeless.argmax()], 10**7))
        self._steps = 30 * self._given.size**3
        self._refine()

    def pursue(self, *, any_tour: bool = False) -> None:
        """Until the time is up or all is proven, or if ``any_tour`` until there is one."""
        standing, run = self.standing, self._run
        while True:
            self._improve()
            if standing.settled or run.expired() or (any_tour and standing.tour):
                break
            self._prove()
            if standing.settled or run.expired():
                break
            self._steps = min(GROWTH * self._steps, MOST_STEPS)
        if standing.tour is None:
            if standing.settled:
                self._refute(None)
            raise messages.nothing_found(self._problem, self._heuristic.missing())

    def route(self) -> Route:
        tour, service = self.standing.tour, self._given.service
        assert tour is not None
        paths = [
            self._fronts.arcs(tail, head, duration - service[tail] + 8 * math.ulp(duration))
            for tail, head, duration in zip(tour.points, tour.points[1:], tour.durations, strict=False)
        ]
        return join([point - 1 for point in tour.points[1:-1]], paths)

    def _shortcuts(self) -> Floats:
        """The least time between points. In a matrix instance the way through other stops may be quicker."""
        least, given = self._fronts.least_time, self._given
        if not self._problem.graph.direct:
            return least
        return np.maximum(least_gaps(given, given.legs.time) - given.service[:, None], 0.0)

    def _refine(self) -> None:
        """Find more paths, and start both methods afresh on them."""
        tight, fronts, run = self._tight, self._fronts, self._run
        usable = np.isfinite(tight.least(tight.legs.time))
        room = tight.latest - (tight.earliest + tight.service)[:, None]
        fronts.refine(np.where(usable, room + 1e-7, -np.inf), run.part(run.remaining() * PATH_SHARE))
        real = self.standing.instance = tight.over(fronts.paths())
        relaxed = real if fronts.complete() else tight.over(fronts.paths(optimistic=True))
        self._relaxed = tighten(relaxed.keeping(usable[relaxed.legs.tail, relaxed.legs.head]), run)
        self.standing.bound_by(self._relaxed)
        self._heuristic = Heuristic(real, self._engine)
        self._proof = Proof(self._relaxed, self.standing, self._engine)
        self._plain_tour_due = bool(self._relaxed.certain.all())

    def _improve(self) -> None:
        standing, run = self.standing, self._run
        if standing.tour:
            self._heuristic.resume_from(standing.tour.points)
        turns = min(self._steps // (150 * self._given.size), 2000 * self._given.size)
        self._heuristic.anneal(max(turns, 5), run)
        standing.offer(self._heuristic.best())

    def _prove(self) -> None:
        standing, run, steps = self.standing, self._run, self._steps
        if standing.tour is None and self._given.size > FEW_STOPS:
            for task in self._heuristic.missing()[:2]:
                if (conflict := self._conflict_around(task, steps)) is not None:
                    self._refute(conflict)
        if self._plain_tour_due and steps >= PLAIN_TOUR_STEPS:
            self._plain_tour_due = False
            try_plain_tour(self._relaxed, standing, run.part(run.remaining() * PLAIN_TOUR_SHARE))
        if standing.settled or self._given.size > MOST_POINTS:
            return
        self._proof.attempt(steps, run)
        if self._proof.exhausted and not standing.settled and not run.expired():
            self._refine()  # the gap lies in the paths that there was no time for

    def _conflict_around(self, task: int, steps: int) -> Ints | None:
        return self._tester().around(task, steps, self._run.part(self._run.remaining() / 4))

    def _tester(self) -> Conflicts:
        self._conflicts = self._conflicts or Conflicts(self._given, self._least_time, self._engine)
        return self._conflicts

    def _refute(self, tasks: Ints | None) -> NoReturn:
        tasks = self._tester().smallest(tasks, self._run.part(NAMING_S))
        if tasks is None:
            raise messages.no_tour(self._problem, self._given)
        raise messages.conflict(self._problem, self._tester().points(tasks))

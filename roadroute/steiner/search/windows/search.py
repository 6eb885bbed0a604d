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
FIRST_LABELS = 500_000  # for paths; more are sought later, between fewer pairs
STEPS_PER_PATH_LABEL = 100
FAR_GAP = 0.05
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
        self._steps, self._plain_tour_due = 30 * self._given.size**3, True
        self._proof: Proof | None = None
        self._relaxed = self._tight
        self._find_paths(FIRST_LABELS)
        self._take_paths()

    def pursue(self, *, any_tour: bool = False) -> None:
        """Until the time is up or all is proven, or if ``any_tour`` until there is one."""
        standing, run = self.standing, self._run
        while True:
            self._improve()
            if standing.settled or run.expired() or (any_tour and standing.tour):
                break
            if not self._prove() or standing.settled or run.expired():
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

    def _find_paths(self, labels: float) -> bool:
        """Only pairs that a better tour may still use need them. Says whether any were new."""
        relaxed, run = self._relaxed, self._run
        usable = np.isfinite(relaxed.least(relaxed.legs.time))
        room = np.where(
            usable, relaxed.latest - (relaxed.earliest + relaxed.service)[:, None] + 1e-7, -np.inf
        )
        labels = labels if relaxed.size <= MOST_POINTS else 0
        return self._fronts.refine(room, run.part(run.remaining() * PATH_SHARE), labels)

    def _take_paths(self) -> None:
        """The heuristic works on the paths found, and the proof on ones as good as any yet to be found."""
        fronts, standing, before = self._fronts, self.standing, self._relaxed
        standing.instance = self._tight.over(fronts.paths())
        relaxed = before.over(fronts.paths(optimistic=True))
        usable = np.isfinite(before.least(before.legs.time))[relaxed.legs.tail, relaxed.legs.head]
        self._relaxed = tighten(relaxed.keeping(usable), self._run)
        standing.bound_by(self._relaxed, real=fronts.complete())
        if standing.tour:
            standing.offer(standing.tour.points)
        self._heuristic = Heuristic(standing.instance, self._engine)

    def _improve(self) -> None:
        """The heuristic gets more of the effort while a proof is far off."""
        standing, size = self.standing, self._given.size
        if standing.tour:
            self._heuristic.resume_from(standing.tour.points)
        far_off = size > 2 * FEW_STOPS and not self._plain_tour_due and standing.gap > FAR_GAP
        turns = min(self._steps * (5 if far_off else 1) // (150 * size), 100 * size**2)
        self._heuristic.anneal(max(turns, 5), self._run)
        standing.offer(self._heuristic.best())

    def _prove(self) -> bool:
        """Says whether more effort could achieve anything."""
        standing, run, steps = self.standing, self._run, self._steps
        if standing.tour is None and self._given.size > FEW_STOPS:
            for task in self._heuristic.missing()[:2]:
                if (conflict := self._conflict_around(task, steps)) is not None:
                    self._refute(conflict)
        if self._plain_tour_due and steps >= PLAIN_TOUR_STEPS:
            self._plain_tour_due = False
            if self._relaxed.certain.all():
                try_plain_tour(self._relaxed, standing, run.part(run.remaining() * PLAIN_TOUR_SHARE))
        if standing.settled or run.expired() or self._given.size > MOST_POINTS:
            return True
        proof = self._proof = self._proof or Proof(self._relaxed, standing, self._engine)
        self._relaxed = proof.attempt(self._relaxed, steps, run)
        if standing.settled or run.expired() or self._fronts.complete():
            return not proof.exhausted
        # Once the optimistic legs are searched in full, what is left of the gap lies in the paths.
        more = self._find_paths(math.inf if proof.exhausted else steps // STEPS_PER_PATH_LABEL)
        if (more or self._fronts.complete()) and not run.expired():
            self._take_paths()
        return more or self._fronts.complete() or not proof.exhausted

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

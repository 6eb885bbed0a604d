"""The whole search: heuristic, proof and more paths in turn, with more effort each time."""

import math
from functools import cached_property
from typing import NoReturn

from roadroute.arrays import Ints
from roadroute.steiner.engine import Engine
from roadroute.steiner.outcome import Route
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows import messages
from roadroute.steiner.search.windows.conflicts import FEW_STOPS, Conflicts
from roadroute.steiner.search.windows.heuristic import Heuristic
from roadroute.steiner.search.windows.proof import Proof
from roadroute.steiner.search.windows.standing import Standing
from roadroute.steiner.search.windows.tightening import MOST_POINTS
from roadroute.steiner.search.windows.untimed import try_plain_tour
from roadroute.steiner.search.windows.views import Views

# Effort is counted in steps of the inner loops, so that the same input gives the same proven tour.
MOST_FIRST_STEPS, GROWTH, MOST_STEPS = 10**8, 3, 10**11
FIRST_LABELS, STEPS_PER_LABEL = 500_000, 100  # of the search for paths
PLAIN_TOUR_STEPS = 3_000_000  # an attempt of fewer steps is over before a MIP solver has loaded
PLAIN_TOUR_SHARE, CONFLICT_SHARE = 0.2, 0.2  # of the time left
FAR_GAP = 0.05
NAMING_S = 5.0  # for shrinking a conflict


class Search:
    """Raises InfeasibleError as soon as it has a proof."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run, self._engine = problem, run, Engine()
        self._views = views = Views(problem, self._engine, run)
        self._size = views.given.size
        self._steps = min(30 * self._size**3, MOST_FIRST_STEPS)
        self._plain_tour_due = True
        messages.check_each_stop(problem, views.given, views.least_time)
        if views.relaxed.hopeless.any():
            self._refute(self._conflict_around(views.relaxed.task[views.relaxed.hopeless.argmax()]))
        self.standing = Standing(views.real, 1.0 if problem.goal == "cost" else -1.0, run)
        self._find_paths(FIRST_LABELS)

    def pursue(self, *, any_tour: bool = False) -> None:
        """Until the time is up or all is proven, or if ``any_tour`` until there is one."""
        standing = self.standing
        while True:
            self._improve()
            if self._over() or (any_tour and standing.tour):
                break
            self._seek_conflict()
            self._try_plain_tour()
            if not self._prove() or self._over():
                break
            self._steps = min(GROWTH * self._steps, MOST_STEPS)
        if standing.tour is None:
            if standing.settled:
                self._refute(None)
            raise messages.nothing_found(self._problem, self._heuristic.missing())

    def route(self) -> Route:
        assert self.standing.tour is not None
        return self._views.route(self.standing.tour)

    def _over(self) -> bool:
        return self.standing.settled or self._run.expired()

    def _find_paths(self, labels: float) -> bool:
        views = self._views
        changed = views.find_paths(labels)
        self.standing.rest_on(views.real, views.relaxed, complete=views.complete)
        self._heuristic = Heuristic(views.real, self._engine)
        return changed

    def _improve(self) -> None:
        """The heuristic gets more of the effort while a proof is far off."""
        standing, size = self.standing, self._size
        if standing.tour:
            self._heuristic.resume_from(standing.tour.points)
        far_off = size > 3 * FEW_STOPS and not self._plain_tour_due and standing.gap > FAR_GAP
        turns = min(self._steps * (5 if far_off else 1) // (150 * size), 100 * size**2)
        self._heuristic.anneal(max(turns, 5), self._run)
        standing.offer(self._heuristic.best())

    def _seek_conflict(self) -> None:
        """A few stops that the heuristic cannot fit in are far easier to refute than the whole."""
        if self.standing.tour is None and self._size > FEW_STOPS:
            for task in self._heuristic.missing()[:2]:
                if (conflict := self._conflict_around(task)) is not None:
                    self._refute(conflict)

    def _try_plain_tour(self) -> None:
        relaxed, run = self._views.relaxed, self._run
        if self._plain_tour_due and self._steps >= PLAIN_TOUR_STEPS and not self._over():
            self._plain_tour_due = False
            if relaxed.certain.all():
                try_plain_tour(relaxed, self.standing, run.part(run.remaining() * PLAIN_TOUR_SHARE))

    def _prove(self) -> bool:
        """Says whether more effort could achieve anything."""
        views = self._views
        if self._over() or self._size > MOST_POINTS:
            return True
        views.relaxed = self._proof.attempt(views.relaxed, self._steps, self._run)
        if self._over() or views.complete:
            return not self._proof.exhausted
        if self._proof.exhausted:  # what is left of the gap lies in the paths
            return self._find_paths(math.inf)
        if self.standing.tour or math.isfinite(self._problem.budget):  # else only the quickest paths matter
            self._find_paths(self._steps // STEPS_PER_LABEL)
        return True

    @cached_property
    def _proof(self) -> Proof:
        return Proof(self._views.relaxed, self.standing, self._engine)

    @cached_property
    def _conflicts(self) -> Conflicts:
        return Conflicts(self._views.given, self._views.least_time, self._engine)

    def _conflict_around(self, task: int) -> Ints | None:
        run = self._run
        return self._conflicts.around(task, self._steps, run.part(run.remaining() * CONFLICT_SHARE))

    def _refute(self, tasks: Ints | None) -> NoReturn:
        tasks = self._conflicts.smallest(tasks, self._run.part(NAMING_S))
        if tasks is None:
            raise messages.no_tour(self._problem, self._views.given)
        raise messages.conflict(self._problem, self._conflicts.points(tasks))

"""The instance as each method sees it, while the paths under it are still being found."""

import math

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.engine import Engine
from roadroute.steiner.legs import join
from roadroute.steiner.outcome import Route
from roadroute.steiner.pareto import Fronts
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.windows.instance import instance_of
from roadroute.steiner.search.windows.schedule import Tour
from roadroute.steiner.search.windows.tightening import MOST_POINTS, least_gaps, tighten

PATH_SHARE = 0.5  # of the time left


class Views:
    """Three instances of one problem.

    ``given`` has its own windows and the quickest paths. ``real`` has every path found, for making tours.
    ``relaxed`` is for bounds: it holds only what a better tour may use, and a pair whose paths are not
    all known has one leg as quick as the quickest and as cheap as the cheapest.
    """

    def __init__(self, problem: Problem, engine: Engine, run: Run) -> None:
        self._fronts, self._run = Fronts(problem, run, engine), run
        self.given = given = instance_of(problem, self._fronts.paths())
        self.real = self.relaxed = tighten(given, run.part(run.remaining() * PATH_SHARE))
        self.least_time: Floats = self._fronts.least_time
        if problem.graph.direct:  # the way through other stops may be quicker than the arc
            self.least_time = np.maximum(least_gaps(given, given.legs.time) - given.service[:, None], 0.0)

    @property
    def complete(self) -> bool:
        """Whether the relaxed legs are all real."""
        return self._fronts.complete()

    def find_paths(self, labels: float) -> bool:
        """Look between the pairs that are still in use, and say whether that changed anything."""
        relaxed, fronts, run = self.relaxed, self._fronts, self._run
        usable = np.isfinite(relaxed.least(relaxed.legs.time))
        room = relaxed.latest - (relaxed.earliest + relaxed.service)[:, None] + 1e-7
        labels = labels if relaxed.size <= MOST_POINTS else 0
        found = fronts.refine(np.where(usable, room, -np.inf), run.part(run.remaining() * PATH_SHARE), labels)
        paths = fronts.paths()
        self.real = self.real.over(paths)
        relaxed = self.relaxed.over(paths if self.complete else fronts.paths(optimistic=True))
        self.relaxed = tighten(relaxed.keeping(usable[relaxed.legs.tail, relaxed.legs.head]), run)
        return found or self.complete

    def route(self, tour: Tour) -> Route:
        paths = [
            self._fronts.arcs(tail, head, duration - self.given.service[tail] + 8 * math.ulp(duration))
            for tail, head, duration in zip(tour.points, tour.points[1:], tour.durations, strict=False)
        ]
        return join([point - 1 for point in tour.points[1:-1]], paths)

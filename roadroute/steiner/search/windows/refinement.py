"""The instance as the search and the bounds see it, while the paths under it are still being found."""

from dataclasses import replace

import numpy as np

from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.pareto import Fronts
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import instance_of
from roadroute.steiner.search.instance import MOST_POINTS
from roadroute.steiner.search.tightening import tighten

PATH_SHARE = 0.5  # of the time left


class Refinement:
    """Three instances of one problem.

    ``given`` has its own windows and the quickest paths. ``real`` has every path found, for making tours.
    ``relaxed`` is for bounds: it holds only what a better tour may use, and a pair whose paths are not
    all known has one leg as quick as the quickest and as cheap as the cheapest.
    """

    def __init__(self, problem: Problem, engine: Engine, run: Run) -> None:
        self._fronts, self._run = Fronts(problem, run, engine), run
        self.given = replace(instance_of(problem, self._fronts.paths(), self._fronts.trace), complete=False)
        self.real = self.relaxed = tighten(self.given, run.share(PATH_SHARE))

    def find_paths(self, labels: float) -> bool:
        """Look between the pairs that are still in use, and say whether that changed anything."""
        relaxed, fronts, run = self.relaxed, self._fronts, self._run
        usable = np.isfinite(relaxed.cost)
        room = relaxed.latest - (relaxed.earliest + relaxed.service)[:, None] + 1e-7
        labels = labels if relaxed.size <= MOST_POINTS else 0
        found = fronts.refine(np.where(usable, room, -np.inf), run.share(PATH_SHARE), labels)
        paths, complete = fronts.paths(), fronts.complete()
        self.real = replace(self.real.over(paths), complete=complete)
        relaxed = self.relaxed.over(paths if complete else fronts.paths(optimistic=True))
        self.relaxed = tighten(relaxed.keeping(usable[relaxed.legs.tail, relaxed.legs.head]), run)
        return found or complete

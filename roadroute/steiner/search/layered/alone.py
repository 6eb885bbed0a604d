"""A lone vehicle's bound from the flows through its phases, and its proof by branching on them."""

import numpy as np

from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import NEVER, Instance
from roadroute.steiner.search.layered import cutting
from roadroute.steiner.search.layered.branching import PhaseTree
from roadroute.steiner.search.layered.phases import Event, PhaseRows, events_of, phases_of
from roadroute.steiner.search.layered.program import Duals, FlowProgram

MOST_EVENTS, MOST_POINTS = 10, 200
MOST_TREE_POINTS = 82  # beyond, the time is better spent on the tour
_STALLED = 2e-3  # the tree gains more in the time than further cuts would


class Phases:
    def __init__(
        self, problem: Problem, given: Instance, incumbent: Incumbent, events: list[Event], exact: bool
    ) -> None:
        self.exact, self._incumbent = exact, incumbent
        layers = phases_of(problem, given, events)
        self._program = FlowProgram(given, layers, serving_all=True, rows=PhaseRows(given, layers, events))
        self._duals: Duals | None = None

    @classmethod
    def of(cls, problem: Problem, given: Instance, incumbent: Incumbent) -> "Phases | None":
        """None unless every stop is served, in any order, and the windows have few distinct ends."""
        unlimited = given.budget >= NEVER and given.cost_weight == 1 and not given.ordered
        if not (unlimited and 2 < given.size <= MOST_POINTS and given.certain.all()):
            return None
        events, exact = events_of(given)
        exact &= given.size <= MOST_TREE_POINTS
        return cls(problem, given, incumbent, events, exact) if len(events) <= MOST_EVENTS else None

    def bound(self, run: Run) -> None:
        for bound in cutting(self._program, np.zeros((0, 0)), run, _STALLED):
            self._incumbent.raise_bound(bound)
            if self._duals is None or bound > self._duals.bound:
                self._duals = self._program.duals(bound)
            if self._incumbent.proven:
                return

    def branch(self, instance: Instance, run: Run) -> None:
        """Only if the phases are ``exact``, and the instance has every path."""
        if self._duals and not self._incumbent.settled:
            PhaseTree(self._program, self._duals, instance, self._incumbent).search(run)

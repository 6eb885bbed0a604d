"""The whole search: heuristic, proof and more paths in turn, with more effort each time."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NoReturn

from roadroute.arrays import Ints
from roadroute.steiner import messages
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search import infeasibility
from roadroute.steiner.search.bounds import quick_bound
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import MOST_POINTS
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.windows.conflicts import FEW_STOPS, Conflicts
from roadroute.steiner.search.windows.proof import Proof
from roadroute.steiner.search.windows.refinement import Refinement
from roadroute.steiner.search.windows.untimed import try_plain_tour

# Effort is counted in steps of the inner loops, so that the same input gives the same proven tour.
MOST_FIRST_STEPS, GROWTH, MOST_STEPS = 10**8, 3, 10**11
FIRST_LABELS, STEPS_PER_LABEL = 500_000, 100  # of the search for paths
PLAIN_TOUR_STEPS = 3_000_000  # an attempt of fewer steps is over before a MIP solver has loaded
PLAIN_TOUR_SHARE, CONFLICT_SHARE = 0.2, 0.2  # of the time left
FAR_GAP, LAYERS_STEPS = 0.05, 2 * 10**8
PHASES_STEPS, PHASES_SHARE, TREE_SHARE = 300_000, 0.5, 0.85
NAMING_S = 5.0  # for shrinking a conflict


class WindowSearch:
    """Raises InfeasibleError as soon as it has a proof.

    The problem's vehicle may be paid for its duty. ``rival`` gives the best order of another search, or none.
    """

    def __init__(self, problem: Problem, run: Run, rival: Callable[[], list[int]] = list) -> None:
        self._rival = rival
        self._problem, self._run, self._engine = problem, run, Engine()
        self._paths = paths = Refinement(problem, self._engine, run)
        self._size = paths.given.size
        self._steps = min(30 * self._size**3, MOST_FIRST_STEPS)
        self._plain_tour_due = self._layers_due = self._phases_due = True
        infeasibility.refuse_impossible(problem, paths.given)
        if paths.relaxed.hopeless.any():
            self._refute(self._conflict_around(paths.relaxed.group[paths.relaxed.hopeless.argmax()]))
        self.incumbent = Incumbent(paths.real, run)
        self._find_paths(FIRST_LABELS)

    def pursue(self, *, any_tour: bool = False) -> None:
        """Until the time is up or all is proven, or if ``any_tour`` until there is one."""
        incumbent = self.incumbent
        while True:
            self._improve()
            if self.incumbent.settled or (any_tour and incumbent.routes):
                break
            self._seek_conflict()
            self._try_phases()
            self._try_plain_tour()
            if not self._prove() or self.incumbent.settled:
                break
            self._try_layers()
            self._steps = min(GROWTH * self._steps, MOST_STEPS)
        if incumbent.routes is None:
            if incumbent.proven:
                self._refute(None)
            raise messages.nothing_found(self._problem, self._paths.given.served(self._heuristic.missing()))

    def _find_paths(self, labels: float) -> bool:
        paths = self._paths
        changed = paths.find_paths(labels)
        self.incumbent.rest_on(paths.real)
        self.incumbent.raise_bound(math.inf if paths.relaxed.hopeless.any() else quick_bound(paths.relaxed))
        self._heuristic = RuinRecreate(self.incumbent, self._engine)
        return changed

    def _improve(self, *, thorough: bool = False) -> None:
        """The heuristic gets more of the effort while a proof is far off."""
        incumbent, size = self.incumbent, self._size
        if order := self._rival():
            incumbent.offer_tour(order)
        if order and not thorough:
            return
        far_off = size > 3 * FEW_STOPS and not self._plain_tour_due and incumbent.gap > FAR_GAP
        turns = min(self._steps * (5 if far_off else 1) // (150 * size), 100 * size**2)
        turns = max(turns, 30 * size**2 * thorough)
        if incumbent.routes is None and self._heuristic.would_wait(self._run, turns):
            from roadroute.steiner.search.fleet.heuristic import stand_in

            stand_in(incumbent, self._run)
        self._heuristic.descend(
            self._run, max(turns, 5), [(0, incumbent.order)] if incumbent.routes else None
        )

    def _seek_conflict(self) -> None:
        """A few stops that the heuristic cannot fit in are far easier to refute than the whole."""
        if self.incumbent.routes is None and self._size > FEW_STOPS:
            for group in self._heuristic.missing()[:2]:
                if (conflict := self._conflict_around(group)) is not None:
                    self._refute(conflict)

    def _try_plain_tour(self) -> None:
        relaxed, run = self._paths.relaxed, self._run
        if self._plain_tour_due and self._steps >= PLAIN_TOUR_STEPS and not self.incumbent.settled:
            self._plain_tour_due = False
            if relaxed.certain.all():
                try_plain_tour(relaxed, self.incumbent, run.share(PLAIN_TOUR_SHARE))

    def _try_phases(self) -> None:
        """Where many stops share a few wide windows, labels get nowhere and branch and cut does."""
        incumbent, paths, run = self.incumbent, self._paths, self._run
        if not (self._phases_due and incumbent.routes and self._steps >= PHASES_STEPS):
            return
        from roadroute.steiner.search.layered.alone import Phases

        self._phases_due = False
        if not (phases := Phases.of(self._problem, paths.given, incumbent)):
            return
        phases.bound(run.share(PHASES_SHARE))
        self._layers_due = not phases.exact
        if phases.exact and not (incumbent.settled or paths.real.complete):
            self._find_paths(math.inf)
        if phases.exact and paths.real.complete and not incumbent.settled:
            self._improve(thorough=True)
            self._improve()
            phases.branch(paths.relaxed, run.share(TREE_SHARE))
            if not incumbent.settled:
                self._improve(thorough=True)

    def _try_layers(self) -> None:
        """Where labels leave a wide gap, many stops are free, and flows do far better."""
        incumbent = self.incumbent
        if self._layers_due and self._steps >= LAYERS_STEPS and incumbent.routes and incumbent.gap > FAR_GAP:
            from roadroute.steiner.search.layered import raise_bounds

            self._layers_due = False
            raise_bounds(self._problem, incumbent, self._run.share(0.5))

    def _prove(self) -> bool:
        """Says whether more effort could achieve anything."""
        paths = self._paths
        if self.incumbent.settled or self._size > MOST_POINTS:
            return True
        paths.relaxed = self._proof.attempt(paths.relaxed, self._steps, self._run)
        if self.incumbent.settled or paths.real.complete:
            return not self._proof.exhausted
        if self._proof.exhausted:  # what is left of the gap lies in the paths
            return self._find_paths(math.inf)
        if self.incumbent.routes or math.isfinite(
            self._problem.budget
        ):  # else only the quickest paths matter
            self._find_paths(self._steps // STEPS_PER_LABEL)
        return True

    @cached_property
    def _proof(self) -> Proof:
        return Proof(self._paths.relaxed, self.incumbent, self._engine)

    @cached_property
    def _conflicts(self) -> Conflicts:
        return Conflicts(self._paths.given, self._engine)

    def _conflict_around(self, group: int) -> Ints | None:
        run = self._run
        return self._conflicts.around(group, self._steps, run.share(CONFLICT_SHARE))

    def _refute(self, groups: Ints | None) -> NoReturn:
        groups = self._conflicts.smallest(groups, self._run.part(NAMING_S))
        given = self._paths.given
        if groups is None:
            raise messages.no_tour(self._problem, given.served(given.required))
        raise messages.conflict(self._problem, given.served(self._conflicts.points(groups)))

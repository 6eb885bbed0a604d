"""The stages of the method: a heuristic, the root LP, and branching."""

import math

import numpy as np

from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.arcs import nearest_neighbour
from roadroute.steiner.search.bounds import quick_bound
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.selective.exact.branching import Core
from roadroute.steiner.search.selective.exact.formulation import Formulation
from roadroute.steiner.search.selective.exact.relaxation import SelectiveRelaxation
from roadroute.steiner.support import Support

FEW_POINTS = 26  # up to here the heuristic is kept so short that it needs no compiler
MOST_LP_POINTS = 1_500  # beyond it, one round of pricing takes seconds
MOST_LEGS = 15_000  # beyond it, the time is better spent on the heuristic
_LEGS_PER_ATTEMPT = 1_000


class SelectiveSearch:
    """The program covers tours of two stops or more. The shorter ones are simply tried."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.incumbent = Incumbent(instance, run, quick_bound(instance) if instance.size > 2 else -math.inf)
        self._heuristic = RuinRecreate(self.incumbent, Engine())
        self._relaxation: SelectiveRelaxation | None = None
        self._turns = 30 * instance.size if instance.size > FEW_POINTS else instance.size
        if len(np.unique(instance.group[instance.required])) <= 2:
            for order in [[], *([point] for point in range(1, instance.size))]:
                self.incumbent.offer_tour(order)
        if instance.size <= 2:
            self.incumbent.raise_bound(math.inf)

    def repair(self, order: list[int], run: Run) -> None:
        """Offer this order, and then the same with what does not pay dropped and what fits added."""
        self.incumbent.offer_tour(order)
        self._heuristic.descend(run, 0, [(0, order)])

    def start(self, run: Run) -> None:
        """Find a good tour, briefly: the descents that follow the LP do better."""
        if not self.incumbent.proven:
            self._heuristic.descend(run.share(0.15), max(self._turns // 3, self.incumbent.instance.size), [])

    def relax(self, run: Run) -> None:
        """Solve the root LP, and look for tours near its solution."""
        incumbent, stage = self.incumbent, run.share(0.5)
        too_large = incumbent.instance.size > MOST_LP_POINTS and run.remaining() < math.inf
        if incumbent.proven or run.expired() or too_large:
            return
        relaxation = self._relaxation = SelectiveRelaxation(Formulation(incumbent.instance), incumbent.order)
        while not (incumbent.proven or relaxation.solved or stage.expired()):
            relaxation.advance(stage)
            incumbent.raise_bound(relaxation.prices.bound)
        for _ in range(3):
            if relaxation.flow is not None and not incumbent.proven and not run.expired():
                self._follow(relaxation.flow, run.share(0.1), self._turns // 2)

    def finish(self, run: Run) -> None:
        """Branch if the core is small enough. A better tour shrinks it, so a large one earns more search."""
        incumbent, relaxation, attempts = self.incumbent, self._relaxation, 0
        while not (incumbent.proven or run.expired()):
            core = relaxation and Core(relaxation, incumbent.cutoff)
            legs = len(core.legs.tail) if core else math.inf
            hopeful = legs <= MOST_LEGS or run.remaining() == math.inf
            if core and hopeful and attempts >= legs // _LEGS_PER_ATTEMPT:
                self._branch(core, run)
                return
            attempts += 1
            stage = run.part(run.remaining() * (0.05 if hopeful else 0.3) + 0.1)
            if attempts % 2 and relaxation and relaxation.flow:
                self._follow(relaxation.flow, stage, self._turns)
            else:
                turns = (1 if hopeful else 10) * self._turns
                self._heuristic.descend(stage, turns, [(0, incumbent.order)], heat=0.7)

    def _branch(self, core: Core, run: Run) -> None:
        incumbent, cutoff, met = self.incumbent, self.incumbent.cutoff, 0
        if not len(core.legs.tail):
            incumbent.raise_bound(math.inf)
            return

        def guide(flow: Support) -> list[int] | None:
            nonlocal met
            met, value = met + 1, incumbent.value
            if met % 25 == 0:
                self._follow(flow, run, self._turns // 10)
            return incumbent.order if incumbent.value < value else None

        result = core.solve(incumbent.watched(run), incumbent.offer_tour, guide)
        incumbent.solver = result.solver
        incumbent.raise_bound(min(result.bound, cutoff) if result.status == "stopped" else math.inf)

    def _follow(self, flow: Support, run: Run, turns: int) -> None:
        """Descend from a walk through the points that the LP mostly serves, by its heaviest legs."""
        instance, random = self.incumbent.instance, self._heuristic.random
        likeliest = np.array([members[flow.served[members].argmax()] for members in instance.members])
        share = np.bincount(instance.group, flow.served)[instance.group[likeliest]]
        points = np.sort(likeliest[share > random.uniform(0.2, 0.8)])
        assert self._relaxation is not None
        _, tail, head, used = flow.both_ways() if self._relaxation.formulation.undirected else flow
        weight = np.minimum(instance.cost, 1e300)
        weight[tail, head] = -used * random.uniform(0.7, 1.0, len(used))
        draft = points[nearest_neighbour(weight[np.ix_(points, points)])[1:]]
        self._heuristic.descend(run, turns, [(0, draft.tolist())], heat=0.4)

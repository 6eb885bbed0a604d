"""Rounds of PyVRP's iterated local search."""

import itertools

from roadroute.steiner.problem import tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.encoding import Encoding
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.search.fleet.iterating import Orders, iterate
from roadroute.steiner.search.fleet.standing import Standing
from roadroute.steiner.search.fleet.trips import Trip, drive

_SCOUT_PATIENCE = 40  # iterations without a gain, for each stop, that end a round
_PATIENCE = 150
_PLACING_PATIENCE = 10
_IDLE_ROUNDS = 6  # so many rounds without a gain end the search
_TRIAL_SHARE = 0.5  # of the time left, for a round that others are to follow


class Search:
    """PyVRP knows one path for each pair, and gets the cost of the cheapest with the time of the quickest.

    That misses no plan, but underrates those that must hurry. When that happens, further
    rounds see the cheapest and the quickest paths as they are. Plans are always compared at their true cost.
    """

    def __init__(self, fleet: Fleet, standing: Standing) -> None:
        self._fleet, self._standing = fleet, standing
        self._seeds = itertools.count()

    def scout(self, run: Run) -> None:
        """A good plan quickly, for a proof to start from."""
        self._round(0, _SCOUT_PATIENCE, run)

    def pursue(self, run: Run) -> None:
        """Search until time is up, the plan meets the bound, or fresh starts stop paying."""
        standing, view, idle = self._standing, 0, 0
        for number in itertools.count():
            before = standing.value
            shared = self._fleet.ways.differ and number < 2
            part = run.part(_TRIAL_SHARE * run.remaining()) if shared else run
            self._round(view, _PATIENCE, part, warm=0 < number < 3 and self._fleet.ways.differ)
            idle = 0 if standing.value + tolerance(standing.value) < before else idle + 1
            if run.expired() or standing.settled or idle >= _IDLE_ROUNDS:
                return
            view = (view + 1) % 3 if view or self._hurried() else 0

    def left_over(self, run: Run) -> list[int]:
        """Place as many required stops as possible, and return the rest."""
        fleet = self._fleet
        encoding = Encoding(fleet, fleet.ways.cost, fleet.ways.time, placing=True)
        fullest: list[Trip] = []

        def keep(orders: Orders) -> None:
            fullest[:] = filter(None, (drive(fleet, kind, order) for kind, order in orders))

        iterate(encoding, [], 0, _PLACING_PATIENCE * fleet.size, run.expired, keep, strict=True)
        self._standing.offer(fullest)
        placed = {fleet.choice_of[customer] for trip in fullest for customer in trip.order}
        return [
            c for c, choice in enumerate(fleet.choice_of) if fleet.required[choice] and choice not in placed
        ]

    def _hurried(self) -> bool:
        """Whether the best plan costs more than its cheapest paths would."""
        fleet = self._fleet
        for trip in self._standing.trips or ():
            kind = fleet.kinds[trip.kind]
            least = fleet.ways.cost[[kind.start, *trip.order], [*trip.order, kind.end]].sum()
            if trip.cost > kind.vehicle.fixed_cost + least + tolerance(least):
                return True
        return False

    def _round(self, view: int, patience: int, run: Run, *, warm: bool = False) -> None:
        fleet, standing, ways = self._fleet, self._standing, self._fleet.ways
        if standing.trips and run.expired():
            return
        views = [(ways.cost, ways.time), (ways.cost, ways.cheap_time), (ways.quick_cost, ways.time)]
        iterate(
            Encoding(fleet, *views[view]),
            standing.trips if warm else None,
            next(self._seeds),
            patience * fleet.size,
            lambda: run.expired() or standing.settled,
            lambda orders: standing.offer(drive(fleet, kind, order) for kind, order in orders),
        )

"""The best plan and bound so far. Both are of cost less prizes, which is minimised."""

import math
from collections.abc import Iterable
from dataclasses import replace

from roadroute.steiner.outcome import BUILTIN, Outcome
from roadroute.steiner.problem import tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.search.fleet.trips import Trip


class Standing:
    def __init__(self, fleet: Fleet, run: Run) -> None:
        self._fleet, self._run = fleet, run
        self.trips: list[Trip] | None = None
        self.value = math.inf
        self.bound = -math.inf  # infinite once it is proven that there is no plan
        self.solver = BUILTIN
        self.offer([])

    @property
    def settled(self) -> bool:
        return self.bound >= self.value - tolerance(self.value)

    def offer(self, offered: Iterable[Trip | None]) -> None:
        """Keep the trips if they are all possible, serve every required stop, and beat the best plan."""
        fleet, listed = self._fleet, list(offered)
        trips = [trip for trip in listed if trip]
        served = [customer for trip in trips for customer in trip.order]
        if len(trips) < len(listed) or fleet.required[fleet.choice_of[served]].sum() < fleet.required.sum():
            return
        value = sum(trip.cost for trip in trips) - float(fleet.prize[served].sum())
        if value < self.value:
            self.trips, self.value = trips, value
            self.report()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.report()

    def _objective(self, value: float) -> float | None:
        return self._fleet.problem.objective(value, 0.0) if math.isfinite(value) else None

    def report(self, passing_bound: float | None = None) -> None:
        """Tell the listener, perhaps of a bound that a solver at work has reached."""
        bound = self.bound if passing_bound is None else max(self.bound, passing_bound)
        self._run.report(self._objective(self.value), self._objective(min(bound, self.value)))

    def outcome(self) -> Outcome:
        free = [iter(kind.members) for kind in self._fleet.kinds]
        trips = sorted(self.trips or (), key=lambda trip: min(trip.order))
        routes = [replace(trip.route(), vehicle=next(free[trip.kind])) for trip in trips]
        routes.sort(key=lambda route: route.vehicle)
        bound = self._objective(self.value if self.settled else self.bound)
        return Outcome(tuple(routes), bound, self.settled, self.solver)

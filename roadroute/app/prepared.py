"""A day on its streets: prepared once, to time any routes and to start a search from."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from roadroute.app.days import RELOAD, Found, Routes, SearchClaims
from roadroute.app.schemas import Locks
from roadroute.errors import RoadrouteError
from roadroute.geo.location import Location
from roadroute.loading import Misplaced, StreetMap
from roadroute.planning.checking.checker import Checker
from roadroute.planning.horizon import first_hours, plan_in_hours
from roadroute.planning.networks import Networks, load_networks
from roadroute.planning.pipeline import cover, with_streets
from roadroute.planning.placing import Job, job_of
from roadroute.planning.plan import Plan
from roadroute.planning.replanning.history import with_history
from roadroute.planning.requests.earlier import Earlier, EarlierCall, EarlierRoute
from roadroute.planning.requests.request import Request
from roadroute.progress import Listener
from roadroute.report.summary import missed
from roadroute.steiner import outcome
from roadroute.stops.stop import Stop, StopList

_OF_THE_SEARCH: tuple[str, ...] = ("input_order_cost", "input_order_late", "most_served", "interrupted")
_OF_THE_SEARCH += ("bundled_licence", "narrowed", "exhausted")
_SAME_COST = 1e-5


class Numbers:
    """Each stop's number in the list. Stops can be equal, so they go by identity, which a pickle keeps."""

    def __init__(self, stops: Sequence[Stop], count: int) -> None:
        self._given = stops, count
        self._numbers = {id(stop): n for n, stop in enumerate(stops, count - len(stops) + 1)}

    def __call__(self, stop: Stop) -> int:
        return self._numbers[id(stop)]

    def __reduce__(self) -> tuple[object, ...]:
        return Numbers, self._given


class PreparedDay:
    def __init__(
        self,
        streets: StreetMap,
        request: Request,
        listed: StopList,
        found: Sequence[Found],
        listener: Listener,
    ) -> None:
        self.request, self.number = request, Numbers(request.stops, len(listed.stops))
        self._streets, self._listener = streets, listener
        first, settings = listed.stops[0], request.settings_for(request.profiles[0])

        def depot_at(depot: Stop) -> Location:
            same = (depot.address, depot.lat, depot.lon) == (first.address, first.lat, first.lon)
            if same and isinstance(at := _place(found[0]), Location):
                return at
            return streets.locate([depot], settings, listener)[0]

        places = [*map(depot_at, request.depots), *(_place(found[self.number(s) - 1]) for s in request.stops)]
        self.covering, (self._job,) = cover(streets, [job_of(request, places)], listener)
        self._checkers: list[tuple[Networks, Checker]] = []
        self._making = threading.Lock()

    def job(self, plan: Plan | None, locks: Locks) -> Job:
        """With locks, the search amends the plan. Without, it starts afresh."""
        if plan is None or not (locks.stops or locks.vehicles):
            return self._job
        request = replace(self._job.request, earlier=self._earlier(plan, locks))
        return with_history(replace(self._job, request=request))

    def _earlier(self, plan: Plan, locks: Locks) -> Earlier:
        routes, locked = [], {}
        for route in plan.routes:
            calls, trip = list[EarlierCall](), 0
            for visit in route.calls:
                trip += visit.role == "reload"
                if visit.role == "stop":
                    if keep := locks.stops.get(self.number(visit.stop)):
                        locked[route.name, len(calls)] = keep
                    stop = replace(visit.stop, lat=visit.lat, lon=visit.lon)
                    calls.append(EarlierCall(stop, trip, visit.arrive_s, visit.start_s, visit.leave_s))
            pauses = tuple(b.start_s for b in route.breaks), tuple(r.leave_s for r in route.reloads)
            routes.append(EarlierRoute(route.name, tuple(calls), route.depart_s, route.finish_s, *pauses))
        vehicles = {r.name: locks.vehicles[r.vehicle] for r in plan.routes if r.vehicle in locks.vehicles}
        return Earlier(tuple(routes), locked_vehicles=vehicles, locked_stops=locked)

    def plan(self, routes: Routes) -> Plan:
        def timed(networks: Networks, _: Sequence[Job]) -> list[Plan]:
            return [self._timed(networks, routes)]

        ((plan, networks),) = plan_in_hours(self.covering, [self._job], timed, self._listener, proving=False)
        return with_streets(plan, self.request, self._streets, networks)

    def networks(self) -> Networks:
        return load_networks(self.covering, self._job.request, self._listener, first_hours(self._job))

    def warm_up(self, networks: Networks) -> None:
        """Safe beside any other call."""
        with suppress(RoadrouteError):  # the search meets the same fault, and tells it
            self._checker(networks)

    def _checker(self, networks: Networks) -> Checker:
        with self._making:
            for known, checker in self._checkers:
                if known.usable == networks.usable:
                    return checker
            self._checkers.append((networks, Checker(networks, self._job)))
            return self._checkers[-1][1]

    def _timed(self, networks: Networks, routes: Routes) -> Plan:
        checker, search = self._checker(networks), routes.search
        index = {self.number(stop): at for at, stop in enumerate(checker.request.stops)}
        orders = {}
        for vehicle, each in enumerate(self.request.vehicles):
            order = routes.orders.get(vehicle + 1, ())
            kept = [n for n in order if n in index or (n == RELOAD and each.reload_s is not None)]
            orders[vehicle] = [outcome.RELOAD if n == RELOAD else index[n] for n in _tidy(kept)]
        arrivals = {vehicle - 1: times for vehicle, times in search.arrivals.items()} if search else None
        plan = checker.check(orders, arrivals)
        skipped = tuple(
            replace(each, cause=why[0], reason=why[1])
            if each.snap and (why := routes.left_out.get(self.number(each.stop)))
            else each
            for each in plan.skipped
        )
        plan = replace(plan, skipped=skipped, solving=replace(plan.solving, checked="from the app's rules"))
        if (
            search
            and not plan.violations
            and math.isclose(plan.objective, search.objective, rel_tol=_SAME_COST)
        ):
            return replace(
                plan,
                **search.model_dump(include={"status", "model", "solver", "bound", "gap"}),
                warnings=tuple(search.warnings),
                solving=replace(plan.solving, checked=None, **search.solving),
            )
        return plan


def _place(found: Found) -> Location | Misplaced:
    if found.location is None or found.check == "off the map":
        return Misplaced(found.reason, found.location)
    return found.location


def _tidy(order: Sequence[int]) -> list[int]:
    """Without the reloads that have no stop on one side."""
    kept = [n for before, n in zip([RELOAD, *order], order, strict=False) if n != RELOAD or before != RELOAD]
    return kept[:-1] if kept[-1:] == [RELOAD] else kept


def orders_of(plan: Plan, number: Numbers) -> dict[int, list[int]]:
    return {
        route.vehicle: [
            number(c.stop) if c.role == "stop" else RELOAD for c in route.calls if c.role != "break"
        ]
        for route in plan.routes
    }


def routes_of(plan: Plan, number: Numbers) -> Routes:
    """What is kept of a search's plan. A proof or bound under locks is not: they can be lifted."""
    if plan.solving.changes and plan.solving.changes.constrained:
        plan = replace(plan, status="feasible", bound=None, gap=None)
    search = SearchClaims(
        status=plan.status,
        model=plan.model,
        solver=plan.solver,
        objective=plan.objective,
        bound=plan.bound if plan.bound is not None and math.isfinite(plan.bound) else None,
        gap=plan.gap if plan.gap is not None and math.isfinite(plan.gap) else None,
        warnings=list(plan.warnings),
        solving={
            name: value.item() if hasattr(value := getattr(plan.solving, name), "item") else value
            for name in _OF_THE_SEARCH
        },
        arrivals={
            route.vehicle: [*(c.arrive_s for c in route.calls if c.role != "break"), route.finish_s]
            for route in plan.routes
        },
    )
    left_out = {number(each.stop): (each.cause, each.reason) for each in missed(plan)}
    return Routes(orders=orders_of(plan, number), left_out=left_out, search=search)

"""Brings the earlier plan into a job: who had each stop, what has happened, and where the goods are."""

import math
from dataclasses import replace

from roadroute.errors import InputError
from roadroute.geo.location import Location
from roadroute.planning.placing import Job
from roadroute.planning.replanning.matching import match_stops, match_vehicles
from roadroute.planning.requests.earlier import Earlier, EarlierCall, EarlierRoute
from roadroute.planning.requests.orders import Order, make_orders
from roadroute.planning.requests.vehicles import Roster, RosterVehicle
from roadroute.steiner.problem import Break, Former, UnderWay
from roadroute.stops.columns.day import some
from roadroute.stops.stop import Stop


def with_history(job: Job) -> Job:
    """Stops and vehicles that are no longer listed come back, as far as they belong to the past."""
    return job if job.request.earlier is None else _History(job, job.request.earlier).job()


class _History:
    def __init__(self, job: Job, earlier: Earlier) -> None:
        request = self._request = job.request
        self._earlier, self._slack_s = earlier, earlier.rounding_s
        self._stops, self._orders = list(request.stops), list(request.orders)
        self._windows, self._after = list(request.windows), list(request.after)
        self._locations, self._vehicles = list(job.locations), list(request.vehicles)
        self._matches = match_stops(earlier, request.stops, job.locations[len(request.depots) :])
        self._warnings: list[str] = []
        self._loaded: set[int] = set()  # the stops whose goods have left the depot
        self._rising = any(order.collect or order.deliver_to is not None for order in request.orders)

    def job(self) -> Job:
        request, earlier = self._request, self._earlier
        for key, index in self._matches.items():
            self._change(index, call=key)
        if earlier.routes and not self._matches:
            self._warnings.append(
                "No stop of the earlier plan has the name and the place of one in the list."
            )
        for number, vehicle in enumerate(match_vehicles(earlier, request.vehicles)):
            if vehicle is None:
                self._withdraw(number)
            else:
                self._follow(number, vehicle)
        if earlier.now_s is not None:
            self._begin_at(earlier.now_s)
        amended = replace(
            request,
            stops=tuple(self._stops),
            windows=tuple(self._windows),
            after=tuple(self._after),
            orders=tuple(self._orders),
            vehicles=tuple(self._vehicles),
            fleet=request.fleet or len(self._vehicles) > 1,
            warnings=(*request.warnings, *self._warnings),
        )
        return Job(amended, self._locations)

    def _change(self, index: int, **values: object) -> None:
        self._orders[index] = replace(self._orders[index], **values)  # type: ignore[arg-type]

    def _follow(self, number: int, vehicle: int) -> None:
        """A vehicle that is still there."""
        route, now_s = self._earlier.routes[number], self._earlier.now_s
        begun = 0 if now_s is None else _begun(route, now_s)
        if begun and now_s is not None:
            self._record(number, vehicle, begun, now_s)
        trip, barred = route.calls[begun - 1].trip if begun else None, []
        picked_up = {order.deliver_to for order in self._orders if _is_past(order)}
        for place, call in enumerate(route.calls):
            index = self._matches.get((number, place))
            if index is None:
                if call.trip == trip and place >= begun:
                    self._stow(vehicle, self._order_of(call.stop))
                continue
            order, lock = self._orders[index], self._earlier.lock_on(route, place)
            if _is_past(order):
                continue
            aboard = call.trip == trip and (_has_goods(order) or order.ready_s > -math.inf)
            bound = aboard or index in picked_up
            if order.vehicles is not None and vehicle not in order.vehicles and index not in picked_up:
                barred += [self._stops[index].title] * bool(lock or aboard)
                continue
            was = Former(vehicle, place + 1, call.trip, aboard=aboard and self._rising)
            if lock or bound:
                was = replace(was, hold="order" if lock == "order" else "vehicle")
                self._change(index, vehicles=frozenset({vehicle}) if len(self._vehicles) > 1 else None)
            self._change(index, former=was)
            if aboard:
                self._load(index, vehicle)
        if barred:
            self._warnings.append(
                f"{some(barred)} cannot stay with {route.name}, by the column needs or vehicle."
            )

    def _withdraw(self, number: int) -> None:
        """A vehicle that is missing ends where it last served."""
        route, now_s = self._earlier.routes[number], self._earlier.now_s
        if now_s is None or not (done := sum(_start_s(call) <= now_s for call in route.calls)):
            return
        served = {self._matches.get((number, place)): place for place in range(done)}
        for index, place in served.items():
            if index is not None and self._orders[index].deliver_to not in (None, *served):
                del self._matches[number, place]
                self._warnings.append(
                    f"The shipment from {self._stops[index].title} is aboard {route.name}, which is missing. "
                    "It is planned to be picked up there again."
                )
        like, last_s = self._vehicles[0], _start_s(route.calls[done - 1])
        stand_in = replace(
            like,
            name=route.name,
            end=None,
            return_by_s=max(now_s, route.calls[done - 1].leave_s or now_s) + 3600,
            capacities=(math.inf,) * len(like.capacities),
            max_stops=done,
            max_distance_m=math.inf,
            max_duty_s=math.inf,
            breaks=tuple(rule for rule in like.breaks if _was_taken(rule, route, last_s)),
            reload_s=(like.reload_s or 0.0) if route.calls[done - 1].trip else None,
            withdrawn=True,
        )
        self._vehicles.append(stand_in)
        self._record(number, len(self._vehicles) - 1, done, now_s)
        for place, call in enumerate(route.calls):
            if place >= done and call.trip == route.calls[done - 1].trip:
                index = self._matches.get((number, place))
                order = self._order_of(call.stop) if index is None else self._orders[index]
                if _has_goods(order):
                    self._stow(len(self._vehicles) - 1, order)
        gone = {self._matches.get((number, place)) for place in range(done)}
        self._after = [tuple(other for other in own if other not in gone) for own in self._after]
        if any(
            _has_goods(self._orders[i]) for (n, at), i in self._matches.items() if n == number and at >= done
        ):
            self._warnings.append(f"What {route.name} had yet to deliver is taken to be at the depot.")

    def _record(self, number: int, vehicle: int, begun: int, now_s: float) -> None:
        """Fix the first calls of a route, and the vehicle's departure."""
        route, van, slack_s = self._earlier.routes[number], self._vehicles[vehicle], self._slack_s
        last, depart_s = route.calls[begun - 1], _depart_s(route)
        ahead = route.calls[begun : begun + 1]
        returning = van.withdrawn or (
            _has_left(route, begun - 1, now_s) and not (ahead and ahead[0].trip == last.trip)
        )
        loaded_s = min(_trip_left_s(route, last.trip) + slack_s, now_s - 1e-3)
        self._vehicles[vehicle] = replace(
            van,
            depart_s=van.depart_s if abs(van.depart_s - depart_s) <= slack_s else depart_s - slack_s,
            depart_by_s=depart_s + slack_s,
            breaks=tuple(_from_now(rule, route, now_s) for rule in van.breaks),
            under_way=UnderWay(begun + last.trip, loaded_s, now_s, returning),
        )
        for place, call in enumerate(route.calls[:begun]):
            index, start_s = self._matches.get((number, place)), _start_s(call)
            if start_s > now_s and (index is None or not self._is_open(index, start_s)):
                start_s = max(call.arrive_s or now_s, now_s)
                index = self._pass_by(call, vehicle, cancelled=index is None)
            elif index is None:
                index = self._add(call.stop, _minutes(call))
                self._change(index, call=(number, place))
            elif (minutes := _minutes(call)) is not None:
                stop = self._stops[index]
                listed = self._request.settings.service if stop.service is None else stop.service
                if 60 * abs(minutes - listed) > 2 * slack_s + 1e-6:
                    self._stops[index] = replace(stop, service=minutes)
            rests = sum(rest_s < start_s - slack_s for rest_s in route.breaks_s)
            was = Former(vehicle, place, call.trip, "past", False, call.arrive_s, start_s, rests)
            ready_s = _trip_left_s(route, call.trip) - slack_s if call.trip else -math.inf
            self._change(index, former=was, vehicles=frozenset({vehicle}), ready_s=ready_s)
            self._loaded.add(index)

    def _is_open(self, index: int, at_s: float) -> bool:
        windows, soft = self._windows[index], self._request.settings.late_cost is not None
        slack_s = self._slack_s + 1e-6
        return not windows or any(a - slack_s <= at_s and (soft or at_s <= b + slack_s) for a, b in windows)

    def _pass_by(self, call: EarlierCall, vehicle: int, *, cancelled: bool) -> int:
        """The van is on its way to a stop that it will not serve now, and goes on from there."""
        index, van = self._add(call.stop, 0.0), self._vehicles[vehicle]
        self._vehicles[vehicle] = replace(van, max_stops=van.max_stops + 1)
        if cancelled:
            self._stow(vehicle, self._orders[index])
        nothing = (0.0,) * len(self._orders[index].demands)
        self._change(index, demands=nothing, collect=(), setup_s=0.0, passed=True)
        self._warnings.append(
            f"{van.name} is already on its way to {call.stop.title}, and goes on from there."
        )
        return index

    def _stow(self, vehicle: int, order: Order) -> None:
        """Goods that it will not deliver stay aboard."""
        van = self._vehicles[vehicle]
        stowed = tuple(map(sum, zip(order.demands, van.stowed or (0.0,) * len(order.demands), strict=True)))
        room = (max(most - amount, 0.0) for most, amount in zip(van.capacities, order.demands, strict=True))
        tight = self._rising and van.reload_s is None
        self._vehicles[vehicle] = replace(
            van, stowed=stowed, capacities=tuple(room) if tight else van.capacities
        )

    def _load(self, index: int, vehicle: int) -> None:
        self._loaded.add(index)
        self._change(index, ready_s=-math.inf, aboard=vehicle)

    def _order_of(self, stop: Stop) -> Order:
        request = self._request
        roster = Roster(request.vehicles, request.fleet, False, request.units, ())
        bare = replace(stop, needs=(), vehicle=None, ready=None)
        return make_orders([bare], [None], roster, request.settings)[0]

    def _add(self, stop: Stop, minutes: float | None) -> int:
        if stop.lat is None or stop.lon is None:
            raise InputError(
                f"{stop.title} had been started, but is not in the list, and the earlier plan has no "
                "position for it. Put it back in the list."
            )
        self._stops.append(replace(stop, service=minutes, prize=None, group=None, after=(), row=None))
        self._orders.append(self._order_of(stop))
        self._windows.append(())
        self._after.append(())
        self._locations.append(Location(stop.lat, stop.lon, address=stop.address))
        return len(self._stops) - 1

    def _begin_at(self, now_s: float) -> None:
        """Nothing else leaves the depot sooner."""
        self._vehicles = [van if van.under_way else _waiting(van, now_s) for van in self._vehicles]
        fleet = frozenset(range(len(self._vehicles)))
        listed = frozenset(number for number in fleet if not self._vehicles[number].withdrawn)
        done = {
            n
            for n, v in enumerate(self._vehicles)
            if v.under_way and v.under_way.returning and v.reload_s is None
        }
        for index, order in enumerate(self._orders):
            if index in self._loaded:
                continue
            allowed = listed if order.vehicles is None else order.vehicles
            allowed = allowed - done or allowed
            self._change(index, vehicles=None if allowed == fleet else allowed)
            if _has_goods(order):
                self._change(index, ready_s=max(order.ready_s, now_s))


def _is_past(order: Order) -> bool:
    return order.former is not None and order.former.hold == "past"


def _has_goods(order: Order) -> bool:
    """From the depot."""
    return any(order.demands) and order.deliver_to is None


def _start_s(call: EarlierCall) -> float:
    start_s = call.arrive_s if call.start_s is None else call.start_s
    if start_s is None:
        raise InputError(f"--now needs the times of the earlier plan, which has none for {call.stop.title}.")
    return start_s


def _minutes(call: EarlierCall) -> float | None:
    return None if call.leave_s is None else max(call.leave_s - _start_s(call), 0.0) / 60


def _depart_s(route: EarlierRoute) -> float:
    if route.depart_s is None:
        raise InputError(f"--now needs the times of the earlier plan, which has no start for {route.name}.")
    return route.depart_s


def _trip_left_s(route: EarlierRoute, trip: int) -> float:
    return (_depart_s(route), *route.reloads_s)[min(trip, len(route.reloads_s))]


def _has_left(route: EarlierRoute, place: int, now_s: float) -> bool:
    call = route.calls[place]
    return (_start_s(call) if call.leave_s is None else call.leave_s) < now_s


def _begun(route: EarlierRoute, now_s: float) -> int:
    """How many calls have been started, or are being driven to."""
    for place, call in enumerate(route.calls):
        onward = place > 0 and route.calls[place - 1].trip == call.trip
        set_off = _has_left(route, place - 1, now_s) if onward else _trip_left_s(route, call.trip) < now_s
        if not (set_off or _start_s(call) <= now_s):
            return place
    return len(route.calls)


def _from_now(rule: Break, route: EarlierRoute, now_s: float) -> Break:
    """A break that has not been taken cannot be put into the past."""
    if rule.window is None:
        return rule
    opens, closes = rule.window
    owed = opens < now_s <= closes and not _was_taken(rule, route, now_s)
    return replace(rule, window=(now_s, closes)) if owed else rule


def _was_taken(rule: Break, route: EarlierRoute, by_s: float) -> bool:
    opens, closes = rule.window or (-math.inf, math.inf)
    return any(opens - 1 <= at_s <= min(closes + 1, by_s) for at_s in route.breaks_s)


def _waiting(van: RosterVehicle, now_s: float) -> RosterVehicle:
    """One that has not left. If it is too late to, it serves nobody."""
    if min(van.return_by_s, math.inf if van.depart_by_s is None else van.depart_by_s) < now_s:
        return replace(van, max_stops=0)
    return replace(van, depart_s=max(van.depart_s, now_s))

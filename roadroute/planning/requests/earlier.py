"""The earlier plan, and what is to be kept of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from roadroute.clock import DAY_S
from roadroute.errors import InputError
from roadroute.settings import Settings
from roadroute.settings.changing import Keep
from roadroute.stops.stop import Stop

if TYPE_CHECKING:
    from roadroute.stops.given_plans import GivenRoute


class EarlierCall(NamedTuple):
    """A stop as it was planned. Times are seconds after midnight."""

    stop: Stop
    trip: int  # how many reloads came before
    arrive_s: float | None
    start_s: float | None
    leave_s: float | None


class EarlierRoute(NamedTuple):
    name: str
    calls: tuple[EarlierCall, ...]
    depart_s: float | None
    finish_s: float | None
    breaks_s: tuple[float, ...]  # when each starts
    reloads_s: tuple[float, ...]  # when each ends


@dataclass(frozen=True, eq=False)
class Earlier:
    """To keep only some of it, leave ``keep`` out and lock those.

    Vehicles go by name, and stops by their vehicle's name and their place in its order, from 0. A stop's
    lock outranks its vehicle's, and that outranks ``keep``.
    """

    routes: tuple[EarlierRoute, ...]
    keep: Keep | None = None
    now_s: float | None = None
    locked_vehicles: Mapping[str, Keep] = field(default_factory=dict)
    locked_stops: Mapping[tuple[str, int], Keep] = field(default_factory=dict)

    def lock_on(self, route: EarlierRoute, place: int) -> Keep | None:
        return self.locked_stops.get((route.name, place), self.locked_vehicles.get(route.name, self.keep))

    @cached_property
    def rounding_s(self) -> float:
        """How far a saved time may be from the true one."""
        times = [time for route in self.routes for call in route.calls for time in call[2:] if time]
        return next((step for step in (60.0, 1.0) if not any(time % step for time in times)), 0.0005)


def read_earlier(settings: Settings) -> Earlier | None:
    """The plan that the settings name."""
    if settings.from_ is None:
        if given := [f"--{name}" for name in ("keep", "now") if getattr(settings, name) is not None]:
            raise InputError(
                f"For {' and '.join(given)}, name the earlier plan with --from (in Python, from_)."
            )
        return None
    from roadroute.stops.given_plans import read_plan

    try:
        plan = read_plan(settings.from_, settings.model_copy(update={"sheet": None}))
    except InputError as error:
        raise InputError(f"The earlier plan cannot be used. {error}") from None
    led = not plan.saved and settings.depot is None and plan.stop_list.first != "order"
    routes = tuple(_route(own, plan.stop_list.stops, depot=0 if led else None) for own in plan.routes)
    now_s, ends = settings.now, [route.finish_s or 0.0 for route in routes]
    if now_s is not None and now_s + DAY_S <= max(ends, default=0.0):  # a night shift, after midnight
        now_s += DAY_S
    return Earlier(tuple(route for route in routes if route.calls), settings.keep, now_s)


def _route(given: "GivenRoute", stops: Sequence[Stop], depot: int | None) -> EarlierRoute:
    calls, breaks_s, reloads_s, trip = list[EarlierCall](), list[float](), list[float](), 0
    for call in given.calls:
        if call.role == "break":
            breaks_s += filter(None, [call.arrive_s if call.start_s is None else call.start_s])
        elif call.role == "reload" and calls and calls[-1].trip == trip:
            trip += 1
            reloads_s += filter(None, [call.leave_s])
        elif call.stop is not None and call.stop != depot:
            calls.append(EarlierCall(stops[call.stop], trip, call.arrive_s, call.start_s, call.leave_s))
    finish_s = calls[-1].leave_s if calls and given.finish_s is None else given.finish_s
    name = given.name or "Vehicle 1"
    return EarlierRoute(name, tuple(calls), given.depart_s, finish_s, tuple(breaks_s), tuple(reloads_s))

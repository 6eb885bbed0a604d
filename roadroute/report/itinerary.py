"""The parts of a plan. Times are seconds after midnight on the day of departure, and may pass 24 h."""

from dataclasses import dataclass

from roadroute.osm.location import Location
from roadroute.stops.stop import Stop
from roadroute.streets.trace import Snap, Stretch


@dataclass(frozen=True, eq=False)
class Site:
    """A stop or depot: as given, as located, and as put on a street."""

    stop: Stop
    location: Location
    snap: Snap


@dataclass(frozen=True, eq=False)
class Leg:
    """The way from one site to the next. It has no stretches between two stops at one door."""

    stretches: tuple[Stretch, ...]

    @property
    def distance_m(self) -> float:
        return sum(stretch.distance_m for stretch in self.stretches)

    @property
    def drive_s(self) -> float:
        return sum(stretch.time_s for stretch in self.stretches)


@dataclass(frozen=True, eq=False)
class Visit:
    """A stop served, and the leg that leads to it."""

    site: Site
    leg: Leg
    arrive_s: float
    start_s: float
    leave_s: float
    windows: tuple[tuple[float, float], ...] = ()  # on this same clock; a bound may be infinite


@dataclass(frozen=True, eq=False)
class Trip:
    """One vehicle's day."""

    vehicle: int  # counted from 1
    name: str
    start: Site
    depart_s: float
    visits: tuple[Visit, ...]
    last_leg: Leg  # from the last visit to the end
    end: Site | None  # None for an open tour, which ends at its last visit
    finish_s: float
    load: float = 0.0


@dataclass(frozen=True, eq=False)
class Skipped:
    """A stop left out, and why."""

    site: Site
    reason: str

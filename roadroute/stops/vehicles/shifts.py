"""The hours that a plan spans. They decide which rows and windows are its own."""

import math
from typing import NamedTuple

from roadroute.clock import DAY_S, HOUR_S
from roadroute.settings import Settings
from roadroute.stops.vehicles.reading import VehicleSpec, read_vehicles

LOOK_AHEAD_S = 12 * HOUR_S  # how long a shift with no end is taken to last


class Shift(NamedTuple):
    """A vehicle's hours, in seconds after the midnight that begins the plan's date."""

    depart_s: float
    return_by_s: float = math.inf

    @property
    def end_s(self) -> float:
        return self.return_by_s if self.return_by_s < math.inf else self.depart_s + LOOK_AHEAD_S

    def meets(self, opens_s: float, closes_s: float) -> bool:
        """Whether the vehicle can be out while a window is open."""
        if self.return_by_s == math.inf and opens_s < DAY_S:
            return closes_s > self.depart_s
        if self.return_by_s == math.inf and opens_s == DAY_S:  # all of tomorrow is no errand for tonight
            return self.depart_s < closes_s <= self.end_s
        return closes_s > self.depart_s and opens_s < self.end_s


def shifts_of(settings: Settings) -> set[Shift]:
    """Those of all vehicles. What is wrong with them is told when the roster is made."""
    specs: tuple[VehicleSpec, ...] = (VehicleSpec(""),)
    if not isinstance(settings.vehicles, int | None):
        specs = read_vehicles(settings.vehicles, lambda _: None, settings.asks_for_day, settings.encoding)
    shifts = set()
    for spec in specs:
        depart_s = settings.depart if spec.depart_s is None else spec.depart_s
        end_s = settings.return_by if spec.return_by_s is None else spec.return_by_s
        shifts.add(Shift(depart_s, math.inf if end_s is None else end_s + DAY_S * (end_s < depart_s)))
    return shifts

"""Stops that name other stops: those that they come after, and those that they deliver to."""

import difflib
from collections.abc import Sequence

from roadroute.stops.stop import Stop


class References:
    """Looks names up among the stops, and adds what is wrong with them to ``faults``."""

    def __init__(self, stops: Sequence[Stop], depot: Sequence[Stop], faults: list[str]) -> None:
        self._stops, self._faults = stops, faults
        self._by_title: dict[str, list[int]] = {stop.title.casefold(): [] for stop in depot}
        for index, stop in enumerate(stops):
            self._by_title.setdefault(stop.title.casefold(), []).append(index)

    def after(self, index: int) -> tuple[int, ...]:
        """A comma separates names, except in a name that has one. Everything comes after the depot anyway."""
        known, given = self._by_title, self._stops[index].after
        split = ([name] if name.casefold() in known else name.split(",") for name in given)
        names = [part.strip() for parts in split for part in parts if part.strip()]
        return tuple(
            sorted({i for name in names for i in self._find(name, index, "comes after", "come after")})
        )

    def deliver_to(self, index: int) -> int | None:
        stop = self._stops[index]
        if stop.deliver_to is None:
            return None
        if self._by_title.get(stop.deliver_to.casefold()) == []:
            self._faults.append(f"{stop.label}: deliver_to names the depot; give that amount under collect")
        return next(iter(self._find(stop.deliver_to, index, "has deliver_to", "deliver_to")), None)

    def _find(self, name: str, index: int, does: str, do: str) -> list[int]:
        stops = self._stops
        label, found = stops[index].label, self._by_title.get(name.casefold())
        if found is None:
            near = difflib.get_close_matches(name, [stop.title for stop in stops], n=1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            self._faults.append(f"{label}: it {does} {name!r}, but no stop has that name{hint}")
        elif len(found) > 1:
            rivals = " and ".join(stops[rival].label for rival in found)
            self._faults.append(f"{label}: it {does} {name!r}, which could be {rivals}")
        elif found == [index]:
            self._faults.append(f"{label}: it cannot {do} itself")
        return found or []

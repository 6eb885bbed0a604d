"""Stops and depots, once they have been looked for on the map."""

from dataclasses import dataclass

from roadroute.geo.location import Location
from roadroute.geo.trace import Snap
from roadroute.stops.stop import Stop


@dataclass(frozen=True, eq=False, repr=False)
class Listed:
    """A stop or depot as given, and as far as it has been located and put on a street."""

    stop: Stop
    location: Location | None
    snap: Snap | None

    @property
    def name(self) -> str:
        return self.stop.title

    @property
    def address(self) -> str | None:
        return self.stop.address

    @property
    def row(self) -> int | None:
        return self.stop.row

    @property
    def prize(self) -> float | None:
        return self.stop.prize

    @property
    def demand(self) -> float | None:
        return self.stop.demand

    @property
    def lat(self) -> float | None:
        return None if self.location is None else float(self.location.lat)

    @property
    def lon(self) -> float | None:
        return None if self.location is None else float(self.location.lon)

    @property
    def snap_m(self) -> float | None:
        return None if self.snap is None else float(self.snap.distance_m)

    @property
    def columns(self) -> dict[str, object]:
        return {str(column): value for column, value in self.stop.source.items()}

    @property
    def doubt(self) -> str | None:
        """Why the stop may not be where it is drawn."""
        if self.location is None:
            return None
        if self.location.warning:
            return self.location.warning
        if self.location.precision in ("nearby", "street", "town"):
            return f"placed only roughly, at {self.location.matched or self.location.precision}"
        return None


@dataclass(frozen=True, eq=False, repr=False)
class Site(Listed):
    """A stop or depot: as given, as located, and as put on a street.

    Attributes
    ----------
    name : str
        Its name, else its address, else its position.
    address, row, prize, demand
        As in the stop list, or None.
    lat, lon : float
        Where it was found.
    snap_m : float
        How far that is from the street that serves it.
    columns : dict
        The cells of its row, by header.
    """

    location: Location
    snap: Snap

    @property
    def lat(self) -> float:
        return float(self.location.lat)

    @property
    def lon(self) -> float:
        return float(self.location.lon)

    def __repr__(self) -> str:
        return f"<Site {self.name!r}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Skipped(Listed):
    """A stop left out. It has the attributes of a `Site` too, with None for a position that is not known.

    Attributes
    ----------
    reason : str
        Why, in words.
    cause : str
        ``"window"``, ``"capacity"``, ``"skills"``, ``"hours"``, ``"distance"``, ``"stops"``,
        ``"unreachable"``, ``"not_found"``, ``"date"``, ``"prize"`` or ``"group"``;
        in a checked plan, ``"unassigned"``.
    """

    reason: str
    cause: str

    @property
    def site(self) -> Site | None:
        """Where the map shows it. One that is far from every street is nowhere near the tour."""
        return Site(self.stop, self.location, self.snap) if self.location and self.snap else None

    def __repr__(self) -> str:
        return f"<Skipped {self.name!r}: {self.reason}>"

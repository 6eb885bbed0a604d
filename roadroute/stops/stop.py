"""A stop as the user gave it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from roadroute.clock import parse_clock
from roadroute.errors import InputError
from roadroute.stops.cells.links import NO_COORDINATES, link_in
from roadroute.stops.cells.loads import parse_load
from roadroute.stops.cells.positions import check_position, find_position, parse_degrees
from roadroute.stops.cells.quantities import parse_amount, parse_minutes, parse_share
from roadroute.stops.cells.text import is_blank, labels_of, lines_of, text_of
from roadroute.stops.cells.windows import Span, pair_times, parse_ranges
from roadroute.stops.priorities import parse_priority

ClockWindow = tuple[float | None, float | None]  # seconds after midnight; None is unbounded
Time = str | dt.time | dt.datetime
SHIPMENT_END, DROP_OFF = "shipment_end", "drop-off"  # the column that tells the two stops of one row apart
TERM = "Term: "  # in a workbook's summary, before the name of a setting that the plan was made with


def _checked(parse: Callable[[object], object]) -> Callable[[object], object]:
    """A reader that leaves the value as it was given."""
    return lambda value: (parse(value), value)[1]


_NUMBERS: dict[str, Callable[[object], object]] = {
    "lat": lambda value: parse_degrees(value, "NS"),
    "lon": lambda value: parse_degrees(value, "EW"),
    "service": parse_minutes,
    "prize": parse_amount,
    "demand": parse_share,
    "priority": parse_priority,
    "setup": parse_minutes,
    "ready": _checked(parse_clock),
    "collect": _checked(parse_load),
    "amounts": parse_load,
}


@dataclass(frozen=True)
class Stop:
    """A place to visit: an address or a position, and what must hold there.

    Parameters
    ----------
    name
        What the map and the sheets call it.
    address, lat, lon
        An address, a position in degrees, or both. With both, the position decides.
    opens, closes
        When service may start: ``"9:00"``, ``"2pm"`` or a ``datetime.time``. Either may be left out.
        Two lists give several windows.
    service
        Minutes spent there. None takes the default of the settings.
    prize
        Makes the stop optional, and is earned by serving it.
    demand
        What it takes of a vehicle's capacity.
    after
        The names of the stops that must come first.
    group
        A label. One stop of each group is served.
    window
        Windows as ranges, such as ``"9-12; 14-17"``.
    priority
        A number, or ``"high"``, ``"normal"`` or ``"low"``. Under ``best_effort``, higher goes first.
    needs
        The skills that its vehicle must have.
    vehicle
        The name of the vehicle that must serve it.
    amounts
        Its demand in the units of the capacity: ``{"kg": 12, "m3": 0.5}`` or ``"12kg, 0.5m3"``.
    collect
        What is taken aboard there and brought to the end: a number, or amounts in units.
    deliver_to
        The name of the stop that its demand is carried to, from here.
    ready
        When its goods can leave the depot.
    setup
        Minutes spent once for the stops at its place. None takes the default of the settings.
    row, source
        The number and the cells of the row that the stop was read from.

    Raises
    ------
    InputError
        Naming every value that cannot be used.
    """

    name: str = ""
    address: str | None = None
    lat: float | None = None
    lon: float | None = None
    opens: Time | Sequence[Time | None] | None = None
    closes: Time | Sequence[Time | None] | None = None
    service: float | None = None
    prize: float | None = None
    demand: float | None = None
    after: Sequence[str] = ()
    group: str | None = None
    window: str | Sequence[str | tuple[Time | None, Time | None]] | None = field(default=None, kw_only=True)
    priority: float | str | None = field(default=None, kw_only=True)
    needs: Sequence[str] = field(default=(), kw_only=True)
    vehicle: str | None = field(default=None, kw_only=True)
    amounts: Mapping[str, float] | str | None = field(default=None, kw_only=True, hash=False)
    collect: Mapping[str, float] | str | float | None = field(default=None, kw_only=True, hash=False)
    deliver_to: str | None = field(default=None, kw_only=True)
    ready: Time | None = field(default=None, kw_only=True)
    setup: float | None = field(default=None, kw_only=True)
    row: int | None = field(default=None, kw_only=True)
    source: Mapping[str, object] = field(default_factory=dict, kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        self._tidy()
        faults = self._read_numbers() or self._place_faults()
        try:
            _ = self.windows
        except ValueError as error:
            faults.append(str(error))
        if faults:
            raise InputError(f"{label_of(self.row, self.name or self.address)}: {'; '.join(faults)}")

    def _tidy(self) -> None:
        after = ";".join(lines_of(self.after)).split(";") if isinstance(self.after, str) else self.after
        tidy = {
            "name": text_of(self.name),
            "address": ", ".join(line.strip(", ") for line in lines_of(self.address)) or None,
            "after": tuple(lines_of(after)),
            "group": text_of(self.group) or None,
            "needs": labels_of(self.needs),
            "vehicle": text_of(self.vehicle) or None,
            "deliver_to": text_of(self.deliver_to) or None,
            "source": dict(self.source),
        }
        for name in ("opens", "closes", "window"):
            if isinstance(times := getattr(self, name), list):
                tidy[name] = tuple(times)
        vars(self).update(tidy)

    def _read_numbers(self) -> list[str]:
        faults = []
        for name, parse in _NUMBERS.items():
            value = getattr(self, name)
            try:
                vars(self)[name] = None if value is None or is_blank(value) else parse(value)
            except ValueError as error:
                faults.append(f"{name}: {error}{negative_hint(name, error)}")
        return faults

    def _place_faults(self) -> list[str]:
        if self.lat is None and self.lon is None and self.address:
            if position := find_position(self.address):
                vars(self).update(address=None, lat=position[0], lon=position[1])
            elif (link := link_in(self.address)) and self.address.startswith(link):
                return [NO_COORDINATES]
        if self.lat is None and self.lon is None:
            return [] if self.address else ["it has neither an address nor a position"]
        if self.lat is None or self.lon is None:
            return ["it has only one of lat and lon"]
        try:
            check_position(self.lat, self.lon)
        except ValueError as error:
            return [str(error)]
        return []

    @cached_property
    def windows(self) -> tuple[ClockWindow, ...]:
        """Each window in seconds after midnight, None being unbounded. One may run across midnight."""
        spans = spans_of(self)
        return tuple(
            (opens.seconds if opens else None, closes.seconds if closes else None) for opens, closes in spans
        )

    @property
    def title(self) -> str:
        """What to call the stop on a map or sheet."""
        return self.name or self.address or f"{self.lat:.5f}, {self.lon:.5f}"

    @property
    def label(self) -> str:
        """What to call the stop in a message."""
        return label_of(self.row, self.title)


def parse_stop(text: str) -> Stop:
    """A stop from an address or from ``lat,lon``."""
    position = find_position(text)
    return Stop(lat=position[0], lon=position[1]) if position else Stop(address=text)


def spans_of(stop: Stop) -> list[Span]:
    """Its windows as they were written, with any dates."""
    return pair_times(stop.opens, stop.closes) + parse_ranges(stop.window)


def negative_hint(meaning: str, error: ValueError) -> str:
    """Other planners write a pickup or its delivery as a negative demand."""
    if meaning not in ("demand", "amounts") or "negative" not in str(error):
        return ""
    return (
        ". For goods carried between stops, give the pickup the amount, and the name of the other stop "
        "under deliver_to; for goods brought back to the depot, give the amount under collect"
    )


def label_of(row: int | None, title: str | None) -> str:
    """What to call a row in a message, even one that makes no stop."""
    if row is None:
        return title or "a stop"
    return f"row {row} ({title})" if title else f"row {row}"


class OtherDay(NamedTuple):
    """A stop that is left out for its date."""

    stop: Stop
    date: dt.date


@dataclass(frozen=True)
class StopList:
    """The stops of one list, and how it was read."""

    stops: tuple[Stop, ...]
    columns: Mapping[str, str] = field(default_factory=dict)  # meaning -> the column(s) taken for it
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    # For the columns of the working day, which are read once it is known which are in force:
    offered: Mapping[str, str] = field(default_factory=dict)  # meaning or unit -> its column
    spare: tuple[str, ...] = ()  # the columns that may hold a unit
    mark: str | None = None  # the list's decimal mark
    corrected: frozenset[int] | None = None  # in a list from locate, the rows that a person has settled
    first: Literal["depot", "order"] | None = None  # what the first stop is, where the list shows it
    other_days: tuple[OtherDay, ...] = ()  # not among ``stops``

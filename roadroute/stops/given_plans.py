"""A plan that someone gives: one of ours, perhaps edited since, or any stop list in its row order."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from typing import Literal

from roadroute.errors import InputError
from roadroute.settings.lists import ListSettings
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.columns.layout import stop_lexicon
from roadroute.stops.formats.files import read_grids
from roadroute.stops.formats.frames import grid_of_frame
from roadroute.stops.reading import read_stops, stops_of_table
from roadroute.stops.saved_plans.results import grid_of_result, is_result
from roadroute.stops.saved_plans.rows import AFRESH, SavedRow, saved_rows
from roadroute.stops.saved_plans.sheets import plan_table, saved_terms
from roadroute.stops.stop import DROP_OFF, SHIPMENT_END, Stop, StopList
from roadroute.stops.tables.grid import Grid, name_some_rows

_LIKE_VEHICLES = ("driver", "van", "truck", "route", "tour", "courier")


@dataclass(frozen=True)
class GivenCall:
    """A line of a route. The times are those saved, in seconds after midnight, and are stale if it moved."""

    role: Literal["stop", "reload", "break"]
    stop: int | None = None  # its place in ``GivenPlan.stop_list.stops``
    arrive_s: float | None = None
    start_s: float | None = None
    leave_s: float | None = None


@dataclass(frozen=True)
class GivenRoute:
    name: str  # empty where the plan names no vehicles
    calls: tuple[GivenCall, ...]
    depart_s: float | None = None
    finish_s: float | None = None
    start: Stop | None = None  # None where the plan does not say
    end: Stop | Literal["anywhere"] | None = None


@dataclass(frozen=True)
class GivenPlan:
    """As in any list, the first stop may be the depot. A stop may be in no route, or in several."""

    stop_list: StopList
    routes: tuple[GivenRoute, ...]
    skipped: Mapping[int, str] = field(default_factory=dict)  # the stops that it says it leaves out, and why
    terms: Mapping[str, object] = field(default_factory=dict)  # the settings that it was made with
    saved: bool = False  # by roadroute


@dataclass(frozen=True)
class _Opened:
    grids: list[Grid]
    path: Path | None = None


def open_plan(source: object, settings: ListSettings) -> tuple[object, Mapping[str, object]]:
    """What `read_plan` takes without opening anything again, and the terms, which may bear on reading it."""
    if hasattr(source, "routes") and hasattr(source, "to_dict") and not hasattr(source, "itertuples"):
        source = source.to_dict()
    if isinstance(source, Mapping) and is_result(source):
        try:
            source = _Opened([grid_of_result(source)])
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"The plan is not a whole result of roadroute ({error!r}).") from error
    elif isinstance(source, str | os.PathLike):
        path = None if source == "-" else Path(source).expanduser()
        source = _Opened(read_grids(path, settings.encoding, stop_lexicon(settings)), path)
    elif hasattr(source, "itertuples"):
        source = _Opened([grid_of_frame(source)])
    return source, saved_terms(source.grids) if isinstance(source, _Opened) else {}


def read_plan(source: object, settings: ListSettings) -> GivenPlan:
    """Read a saved plan, a `Plan`, its ``to_dict()``, or whatever `read_stops` takes.

    Raises
    ------
    InputError
        Naming every row that cannot be read.
    """
    source, terms = open_plan(source, settings)
    if not isinstance(source, _Opened):
        return _in_row_order(read_stops(source, settings), settings)
    table = plan_table(source.grids, stop_lexicon(settings), settings.sheet)
    rows = saved_rows(table)
    if not rows:
        return _in_row_order(stops_of_table(table, settings, source.path), settings)

    starts = list(accumulate(int(row.role == "start") for row in rows))
    if starts[-1] > 1 and not any(row.vehicle for row in rows):  # a fleet that has lost its names
        named = zip(rows, starts, strict=True)
        rows = [r if r.role == "skipped" or not n else replace(r, vehicle=f"Vehicle {n}") for r, n in named]
    warnings: list[str] = []
    vehicles, originals = _vehicles(rows, warnings), _originals(rows)
    table.rows = [row for row in table.rows if originals.get(row.number, row.number) == row.number]
    planned = {row.number for row in rows if vehicles[row.number] is not None}
    listed = stops_of_table(table, settings, source.path, planned)
    places = _places(rows, originals, listed, warnings)
    names = dict.fromkeys(name for name in vehicles.values() if name is not None)
    routes = tuple(
        _route(name, [row for row in rows if vehicles[row.number] == name], places) for name in names
    )
    left = [row for row in rows if row.role == "skipped" and vehicles[row.number] is None]
    skipped = {places[row.number]: row.note for row in left if row.number in places}
    warnings += _edits(rows, vehicles)
    kept = (warning for warning in listed.warnings if not warning.startswith(AFRESH))
    return GivenPlan(replace(listed, warnings=(*kept, *warnings)), routes, skipped, terms, saved=True)


def _vehicles(rows: Sequence[SavedRow], warnings: list[str]) -> dict[int, str | None]:
    """The vehicle of each row: that of the block which it stands in, unless its own cell was retyped."""
    spelt = {row.vehicle.casefold(): row.vehicle for row in reversed(rows) if row.role == "start"}
    named = {row.vehicle.casefold() for row in rows if row.vehicle}
    only = next((row.vehicle for row in rows if row.vehicle), "") if len(named) < 2 else None
    closed = {row.vehicle for row in rows if row.role == "end"}
    native = _in_place(rows)
    vehicles: dict[int, str | None] = {}
    moved, retyped, block = [], [], None
    for index, row in enumerate(rows):
        own = spelt.get(row.vehicle.casefold(), row.vehicle) or None
        block = row.vehicle if row.role == "start" else block
        if row.role == "skipped" and own is None:
            # Those that were left out are written right after the last row of an open tour.
            later = next((other.role for other in rows[index:] if other.role != "skipped"), "start")
            vehicles[row.number] = block if block in closed or later != "start" else None
        elif own is None or block is None or own == block or row.role == "end":
            vehicles[row.number] = next((name for name in (own, block, only) if name is not None), None)
        elif row.number in native or own not in spelt.values():
            vehicles[row.number] = own
            retyped.append(row.number)
        else:
            vehicles[row.number] = block
            moved.append(row.number)
        block = None if row.role == "end" else block
    if moved:
        warnings.append(
            f"Moved among another vehicle's rows, and so taken to ride with that one, whatever the column "
            f"vehicle says: {name_some_rows(moved, None)}."
        )
    if retyped:
        warnings.append(
            f"Given another vehicle but not moved, and so served first or last by it, as the rows stand: "
            f"{name_some_rows(retyped, None)}."
        )
    return vehicles


def _in_place(rows: Sequence[SavedRow]) -> set[int]:
    """The rows whose running distance shows that they stand in the block that they were written in."""
    native: set[int] = set()
    block: list[SavedRow] = []
    for row in rows:
        block = [row] if row.role == "start" else block
        # Every vehicle's first stop follows from a start, so there it takes the next row to tell.
        if not any(row.follows(before) for before in block) or row.role == "start":
            continue
        if row.order != 1 or row.vehicle == block[0].vehicle or _heads(row, block[0].vehicle, rows):
            block.append(row)
            native.add(row.number)
    return native


def _heads(first: SavedRow, vehicle: str, rows: Sequence[SavedRow]) -> bool:
    """Whether this vehicle has no other first stop, and the row still leads on to the vehicle's own."""
    if any(row.order == 1 and row.vehicle == vehicle for row in rows):
        return False
    before = first
    for row in rows[rows.index(first) + 1 :]:
        if row.role == "start":
            return True
        if not row.follows(before):
            return False
        if row.vehicle != first.vehicle:
            return True
        before = row
    return True


def _originals(rows: Sequence[SavedRow]) -> dict[int, int]:
    """The first row with each stop. Two orders may be alike, but only a copy has the same number and time."""
    first: dict[object, int] = {}
    timed = (row for row in rows if row.role == "stop" and row.arrive_s is not None)
    return {
        r.number: first.setdefault((r.cells, r.end, r.order, r.arrive_s, r.total), r.number) for r in timed
    }


def _places(
    rows: Sequence[SavedRow], originals: Mapping[int, int], listed: StopList, warnings: list[str]
) -> dict[int, int]:
    """Where the stop of each row is in the list. Both ends of a shipment may be read from its pickup."""
    index = {(s.row, s.source.get(SHIPMENT_END) == DROP_OFF): i for i, s in enumerate(listed.stops)}
    pickups: dict[object, list[int]] = {}
    for row in rows:
        if row.end == "pickup" and originals.get(row.number, row.number) == row.number:
            pickups.setdefault(row.cells, []).append(row.number)
    places, orphans = dict[int, int](), []
    for row in (row for row in rows if row.role in ("stop", "skipped")):
        number = originals.get(row.number, row.number)
        if number in places:
            places[row.number] = places[number]
        elif row.end == DROP_OFF and not pickups.get(row.cells):
            orphans.append(row.number)
        elif (key := (pickups[row.cells].pop(0), True) if row.end == DROP_OFF else (number, False)) in index:
            places[row.number] = index[key]
    if orphans:
        raise InputError(
            f"No pickup has the same cells as the drop-off in {name_some_rows(orphans, None)}. "
            "Change or delete both rows of a shipment."
        )
    if listed.first != "depot":
        warnings.append(
            "The plan has no row for its start, so its first stop is the depot unless one is set."
        )
    return places


def _route(name: str, rows: Sequence[SavedRow], places: Mapping[int, int]) -> GivenRoute:
    calls = []
    for row in rows:
        if row.role in ("break", "reload") or row.number in places:
            role: Literal["stop", "reload", "break"] = "stop"
            role = "break" if row.role == "break" else "reload" if row.role == "reload" else role
            calls.append(GivenCall(role, places.get(row.number), row.arrive_s, row.start_s, row.leave_s))
    start, end = (next((row for row in rows if row.role == role), None) for role in ("start", "end"))
    return GivenRoute(
        name,
        tuple(calls),
        depart_s=start.leave_s if start else None,
        finish_s=end.arrive_s if end else None,
        start=start.site if start else None,
        end=end.site if end else "anywhere" if start else None,
    )


def _edits(rows: Sequence[SavedRow], vehicles: Mapping[int, str | None]) -> list[str]:
    """What the column of numbers would have had otherwise."""
    numbers: dict[str, list[int]] = {}
    for row in rows:
        if row.order is not None and vehicles[row.number] is not None:
            numbers.setdefault(row.vehicle, []).append(row.order)
    warnings = []
    if any(own != sorted(own) for own in numbers.values()):
        warnings.append("The stops are taken in the order of their rows, and not by the column order.")
    if (gone := sum(max(own) - len(own) for own in numbers.values())) > 0:
        warnings.append(f"The column order skips {gone} of its numbers. A deleted row is a stop no longer.")
    if unread := [row.number for row in rows if row.unread]:
        warnings.append(f"The saved times in {name_some_rows(unread)} cannot be read, and are not used.")
    return warnings


def _in_row_order(listed: StopList, settings: ListSettings) -> GivenPlan:
    """A row that repeats the depot marks the start or the end of a route, or else a reload."""
    header, warnings = listed.offered.get("vehicle"), list(listed.warnings)
    cells = [stop.vehicle or stop.source.get(header or "") for stop in listed.stops]
    names = ["" if is_blank(cell) else text_of(cell) for cell in cells]
    if header is None and (like := [h for h in listed.spare if h.casefold() in _LIKE_VEHICLES]):
        warnings.append(
            f"If the column {like[0]!r} says who serves each stop, pass --column vehicle={like[0]}."
        )

    def place(stop: Stop) -> tuple[object, ...]:
        return stop.title.casefold(), stop.address, stop.lat, stop.lon

    led = listed.stops and listed.first != "order" and getattr(settings, "depot", None) is None
    stops, repeats = list[Stop](), list[int]()
    spelt, calls = dict[str, str](), dict[str, list[GivenCall]]()
    for stop, given in zip(listed.stops, names, strict=True):
        name = spelt.setdefault(given.casefold(), given)
        again = bool(led and stops and place(stop) == place(stops[0]) and not stop.demand)
        if name or not any(names):
            calls.setdefault(name, []).append(GivenCall("reload") if again else GivenCall("stop", len(stops)))
        if again:
            repeats.append(stop.row or len(stops) + len(repeats) + 1)
        else:
            stops.append(replace(stop, vehicle=None) if stop.vehicle else stop)
    if repeats:
        warnings.append(
            f"The depot comes again in {name_some_rows(repeats)}: as a start, an end or a reload."
        )
    routes = []
    for name, own in calls.items():
        served = [index for index, call in enumerate(own) if call.role == "stop"]
        routes.append(GivenRoute(name, tuple(own[served[0] : served[-1] + 1] if served else ())))
    # The column says who serves a stop now, and not who must.
    offered = {meaning: column for meaning, column in listed.offered.items() if meaning != "vehicle"}
    columns = {**listed.columns, **({"vehicle": header} if header else {})}
    listed = replace(listed, stops=tuple(stops), offered=offered, columns=columns, warnings=tuple(warnings))
    return GivenPlan(listed, tuple(routes))

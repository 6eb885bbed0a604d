"""A plan that roadroute saved as a table, read again: the list that it was made from, and what it added."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from roadroute.clock import DAY_S, parse_clock
from roadroute.errors import InputError
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.stop import DROP_OFF, SHIPMENT_END, Stop
from roadroute.stops.tables.grid import Grid, Row, name_some_rows
from roadroute.stops.tables.table import Table

_MARKS = ("arrive", "leave", "found_lat", "found_lon", "precision")
_NO_STOPS = ("start", "end", "break", "reload")
_GIVEN = ("name", "address", "lat", "lon")  # the columns of a depot that came from no row
_OURS = (
    "start",
    "day",
    "matched",
    "note",
    "wait_min",
    "late_min",
    "aboard",
    "leg_",
    "total_",
    "broken",
    *_MARKS,
)
_ALWAYS = (
    *_MARKS,
    "start",
    "wait_min",
    "leg_km",
    "leg_miles",
    "leg_min",
    "total_km",
    "total_miles",
    "matched",
    "note",
)
_TITLE_ROWS = 5  # the header may have been pushed down
_ROUNDING = 0.0016  # of three distances that are each written to the metre
AFRESH = "This is a saved plan: its stops are planned afresh, whatever their vehicles and times were."


@dataclass(frozen=True)
class SavedRow:
    """What a plan wrote beside the user's cells. Times are seconds after midnight on its first day."""

    number: int
    vehicle: str
    role: str  # stop, skipped, start, end, break or reload
    order: int | None
    cells: frozenset[tuple[str, str]]  # the user's, by header
    end: str  # of a shipment that was one row
    arrive_s: float | None
    start_s: float | None
    leave_s: float | None
    unread: bool  # a time is written, but not as one
    leg: float | None
    total: float | None
    site: Stop | None  # of a start or an end, where it was found
    note: str

    def follows(self, before: "SavedRow") -> bool:
        """Whether the running distance shows that it was written right after that row."""
        if self.total is None or self.leg is None or before.total is None:
            return False
        return abs(self.total - self.leg - before.total) <= _ROUNDING


def plan_sheet(grids: Sequence[Grid]) -> str | None:
    """The sheet that holds the whole plan. The others repeat parts of it."""
    return next((grid.name for grid in grids if grid.name == "Plan" and is_plan(grid)), None)


def is_plan(grid: Grid) -> bool:
    headers = ({_unprefixed(text_of(cell)) for cell in row.cells} for row in grid.rows[:_TITLE_ROWS])
    return any({"order", *_MARKS} <= header for header in headers)


def as_written(table: Table) -> Table:
    """With the plan's own columns back on both sides of the user's, if someone has moved them."""
    names = list(map(_unprefixed, table.header))
    if not {"order", "leg_min", *_MARKS} <= {*names}:
        return table
    # Of two columns with one name, ours is the one that made way.
    ours = {names[c]: c for c in sorted(range(len(names)), key=lambda c: len(table.header[c]))}
    back = [ours[name] for name in _ALWAYS if name in ours]
    if ours["order"] < 2 and min(back) == ours["arrive"] and _added(table.header):
        return table
    fleet = sum(_role(row.cells[ours["order"]]) == "start" for row in table.rows) > 1
    named = "vehicle" in ours and (fleet or ours["vehicle"] < ours["order"])
    front = [ours["vehicle"], ours["order"]] if named else [ours["order"]]
    back += [c for c, name in enumerate(names) if name.startswith(("aboard", "late_min", "broken_rules"))]
    back += [ours["day"]] if ours.get("day", -1) > ours["arrive"] else []
    columns = [*front, *(c for c in range(len(names)) if c not in (*front, *back)), *back]
    rows = [Row(row.number, [row.cells[c] for c in columns]) for row in table.rows]
    return replace(table, header=[table.header[c] for c in columns], rows=rows)


def saved_rows(table: Table) -> list[SavedRow]:
    """Empty if this is no plan."""
    if not (added := _added(table.header)):
        return []
    names = list(map(_unprefixed, table.header))
    later = [c for c in range(added["arrive"], len(names)) if names[c].startswith(_OURS)]
    ours = {names[c]: c for c in reversed([*range(added["order"] + 1), *later])}
    theirs = [c for c in range(len(names)) if c not in ours.values()]
    return [
        _saved_row(
            row.number,
            {name: row.cells[c] for name, c in ours.items()},
            {table.header[c]: text for c in theirs if (text := text_of(row.cells[c]))},
        )
        for row in table.rows
    ]


def _saved_row(number: int, ours: Mapping[str, object], theirs: dict[str, str]) -> SavedRow:
    role, order = _role(ours["order"]), _number(ours["order"])
    times: list[float | None] = []
    clock, unread = DAY_S * (_number(ours.get("day")) or 0.0), False
    for cell in map(ours.get, ("arrive", "start", "leave")):
        times.append(None)
        try:
            if isinstance(cell, dt.timedelta):
                times[-1] = cell.total_seconds()
            elif not is_blank(cell):
                time = parse_clock(cell) % DAY_S + clock // DAY_S * DAY_S
                times[-1] = clock = time + DAY_S * (time < clock - 60)
        except ValueError:
            unread = True
    site = None
    if role in ("start", "end"):
        with suppress(InputError):
            name = next((text for header, text in theirs.items() if header.casefold() == "name"), "")
            site = Stop(name, lat=_number(ours["found_lat"]), lon=_number(ours["found_lon"]))
    end = theirs.pop(SHIPMENT_END, "")
    return SavedRow(
        number,
        text_of(ours.get("vehicle")),
        role,
        None if order is None else int(order),
        frozenset(theirs.items()),
        end,
        arrive_s=times[0],
        start_s=times[1],
        leave_s=times[2],
        unread=unread,
        leg=_number(ours.get("leg_km", ours.get("leg_miles"))),
        total=_number(ours.get("total_km", ours.get("total_miles"))),
        site=site,
        note=text_of(ours.get("note")),
    )


def _role(cell: object) -> str:
    return role if (role := text_of(cell).casefold()) in (*_NO_STOPS, "skipped") else "stop"


def _number(cell: object) -> float | None:
    with suppress(ValueError):
        if abs(number := float(text_of(cell).replace(",", "."))) < float("inf"):
            return number
    return None


def restore_list(table: Table) -> tuple[bool, Stop | None]:
    """Leave the user's rows and columns, the depot first.

    Returns whether the list now starts with a depot, and that depot if it was never one of the rows.
    """
    added = _added(table.header)
    if not added:
        return False, None
    order = added["order"]
    roles = {row.number: _role(row.cells[order]) for row in table.rows}
    ends = [column for column, header in enumerate(table.header) if header == SHIPMENT_END]
    stops = [
        row
        for row in table.rows
        if roles[row.number] not in _NO_STOPS and not any(row.cells[end] == DROP_OFF for end in ends)
    ]
    start = next((row for row in table.rows if roles[row.number] == "start"), None)
    theirs = [column for column in range(order + 1, added["arrive"]) if column not in ends]
    theirs += [column for column in range(order) if _unprefixed(table.header[column]) != "vehicle"]
    filled = [c for c in theirs if any(not is_blank(row.cells[c]) for row in stops)]
    foreign = [c for c in theirs if c not in filled and table.header[c] in _GIVEN]
    depot = None
    if start and any(not is_blank(start.cells[c]) for c in foreign if table.header[c] != "name"):
        given = {table.header[c]: start.cells[c] for c in theirs if table.header[c] in _GIVEN}
        depot = Stop(**given)  # type: ignore[arg-type]
    kept = [start, *stops] if start and not depot else stops
    numbers = {row.number for row in kept} | ({start.number} if start else set())
    passed = [number for number in roles if number not in numbers]
    warning = AFRESH
    if passed:
        warning += f" Its ends, breaks and other repeats add no stops: {name_some_rows(passed)}."
    table.warnings.append(warning)
    later = range(added["arrive"], len(table.header))  # the user may have added columns of their own
    theirs += [c for c in later if not _unprefixed(table.header[c]).startswith(_OURS)]
    theirs = [column for column in theirs if column not in foreign]
    table.header = [table.header[column] for column in theirs]
    table.rows = [Row(row.number, [row.cells[column] for column in theirs]) for row in kept]
    return start is not None, depot


def _unprefixed(header: str) -> str:
    header = "_".join(header.casefold().replace("-", " ").split())
    while header.startswith("plan_"):
        header = header.removeprefix("plan_")
    return header


def _added(header: Sequence[str]) -> dict[str, int]:
    """Where the plan's own columns are; empty if this is no plan."""
    names = list(map(_unprefixed, header))
    found = {name: column for column, name in enumerate(names) if name in _MARKS}
    if len(found) < len(_MARKS):
        return {}
    # Columns may have been put in front. Ours then still stands beside the vehicle, or has made way.
    orders = (c for c, name in enumerate(names[: found["arrive"]]) if name == "order")
    order = next(
        (c for c in orders if c < 2 or names[c - 1] == "vehicle" or header[c].casefold() != "order"), None
    )
    return {} if order is None else found | {"order": order}

"""A vehicles file: one row for each vehicle, or for several alike."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from roadroute.errors import InputError, listing
from roadroute.settings import Settings
from roadroute.settings.roads import AVOIDABLE, Mode
from roadroute.stops.cells.loads import BARE, Load, parse_load
from roadroute.stops.cells.quantities import parse_amount
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.cells.windows import pair_times, parse_ranges
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.formats.files import read_grids
from roadroute.stops.rows import overflow_fault, table_mark
from roadroute.stops.stop import Stop, label_of, parse_stop
from roadroute.stops.tables.grid import MAX_STOPS, Row
from roadroute.stops.tables.table import Table, choose_table
from roadroute.stops.vehicles.columns import (
    LEXICON,
    SPARSE_LEXICON,
    capacity_unit,
    column_warnings,
    read_limit,
    vehicle_columns,
)
from roadroute.stops.vehicles.limits import LIMITS, BreakSpec, Limit

_OPEN_ENDS = ("anywhere", "any", "open")


@dataclass(frozen=True)
class VehicleSpec:
    """A vehicle as the user gave it. None takes the default of the settings."""

    name: str
    start: Stop | None = None
    end: Stop | Literal["anywhere"] | None = None
    depart_s: float | None = None  # after midnight
    return_by_s: float | None = None  # before depart_s for a shift across midnight
    capacity: float | Load | None = field(default=None, hash=False)
    fixed_cost: float | None = None
    depart_by_s: float | None = None
    max_stops: int | None = None
    max_distance_m: float | None = None
    max_duty_s: float | None = None
    breaks: tuple[BreakSpec, ...] | None = None
    reload_s: float | None = None
    skills: tuple[str, ...] | None = None
    mode: Mode | None = None
    cost_per_km: float | None = None
    cost_per_hour: float | None = None
    height: float | None = None  # metres
    width: float | None = None
    length: float | None = None
    weight: float | None = None  # tonnes
    avoid: tuple[str, ...] | None = None


def default_vehicle(settings: Settings) -> VehicleSpec:
    """What the settings say of every vehicle, but for its ends. Raises InputError naming those at fault."""
    fields: dict[str, Any] = {"depart_by_s": settings.depart_by}
    faults = []
    for name, limit in {"capacity": _CAPACITY, **LIMITS}.items():
        if limit.field not in fields and (value := getattr(settings, name, None)) is not None:
            try:
                fields |= limit.read(value)
            except ValueError as error:
                faults.append(f"{name}: {error}")
    if faults:
        raise InputError(listing("These settings cannot be used:", faults))
    return VehicleSpec("", depart_s=settings.depart, return_by_s=settings.return_by, **fields)


def _capacity(value: object, mark: str | None) -> float | Load:
    load = parse_load(value, mark)
    return load[BARE] if load.keys() == {BARE} else load


_CAPACITY = Limit("capacity", _capacity, "40 or '800kg, 6m3'")


def read_vehicles(
    path: str | os.PathLike[str],
    warn: Callable[[str], object] = lambda _: None,
    strict: bool = True,
    encoding: str | None = None,
) -> tuple[VehicleSpec, ...]:
    """Read a vehicles file in any format that a stop list may have. ``warn`` is told what was not used.

    Unless ``strict``, an unreadable cell in a column of the working day only gets a warning: the column may
    be the user's own.

    Raises
    ------
    InputError
        Naming every row that cannot be read.
    """
    grids = read_grids(Path(path).expanduser(), encoding, LEXICON)
    table = choose_table(grids, LEXICON, None)
    if not table.headed:
        table = choose_table(grids, SPARSE_LEXICON, None)
    columns = vehicle_columns(table, path)
    mark = table_mark(table, columns.get("capacity", []) + columns.get("fixed_cost", []))
    vehicles: list[VehicleSpec] = []
    faults = []
    for row in table.rows:
        cells = {meaning: row.cells[found[0]] for meaning, found in columns.items()}
        if len(columns.get("capacity", ())) > 1:
            amounts = {table.header[column]: row.cells[column] for column in columns["capacity"]}
            cells["capacity"] = {capacity_unit(h): n for h, n in amounts.items() if not is_blank(n)} or None
        label = label_of(row.number, text_of(cells.get("name")))
        limits, unread = _limits(table, row, columns)
        if "avoid" in limits:
            limits["avoid"] = tuple(_beside(Path(path).expanduser(), what) for what in limits["avoid"])
        try:
            alike = _read_row(table, row, cells, mark, len(vehicles))
            vehicles += [replace(vehicle, **limits) for vehicle in alike]
        except ValueError as error:
            faults.append(f"{label}: {error}")
        if strict:
            faults += [f"{label}: {cause}" for cause in unread]
        else:
            table.warnings += [f"Not used, in {label}: {cause}." for cause in unread]
    names = Counter(vehicle.name for vehicle in vehicles)
    faults += [f"{count} vehicles are called {name!r}" for name, count in names.items() if count > 1]
    if faults:
        raise InputError(listing(f"Some vehicles in {path} cannot be read:", faults))
    if not vehicles:
        raise InputError(f"{path} has no vehicles.")
    for warning in (*table.warnings, *column_warnings(table, columns, strict)):
        warn(f"{Path(path).name}: {warning}")
    return tuple(vehicles)


def _beside(path: Path, avoided: str) -> str:
    """The file of an area is looked for beside the vehicles file first."""
    area = path.parent / avoided
    return str(area) if avoided not in AVOIDABLE and os.path.isfile(area) else avoided  # noqa: PTH113


def _limits(table: Table, row: Row, columns: Columns) -> tuple[dict[str, Any], list[str]]:
    """The row's rules of the working day, and the faults of those that cannot be read."""
    fields: dict[str, Any] = {}
    faults = []
    for name, limit in LIMITS.items():
        for column in columns.get(name, ()):
            header, cell = table.header[column], row.cells[column]
            if is_blank(cell) or (name == "reload" and text_of(cell).lower() in ("no", "never", "false")):
                continue
            try:
                read = read_limit(table, column, name, cell)
                fields[limit.field] = fields[limit.field] + read if limit.field in fields else read
            except ValueError as error:
                faults.append(f"{header}: {error}")
    return fields, faults


def _read_row(
    table: Table, row: Row, cells: dict[str, Any], mark: str | None, before: int
) -> list[VehicleSpec]:
    if len(row.cells) > len(table.header):
        raise ValueError(overflow_fault(table, row))
    given = {meaning: cell for meaning, cell in cells.items() if not is_blank(cell)}
    readers: dict[str, Callable[[], dict[str, Any]]] = {
        "start": lambda: {"start": _place(given, "start")},
        "end": lambda: {"end": _place(given, "end")},
        "shift": lambda: _shift(given),
    }
    if "capacity" in given:
        readers["capacity"] = lambda: _CAPACITY.read(given["capacity"], mark)
    for amount in ("fixed_cost", "count"):
        if amount in given:
            readers[amount] = lambda amount=amount: {amount: parse_amount(given[amount], mark)}  # type: ignore[misc]
    fields: dict[str, Any] = {}
    faults = []
    for what, read in readers.items():
        try:
            fields |= read()
        except (ValueError, InputError) as error:
            faults.append(f"{what}: {str(error).removeprefix('a stop: ')}")
    count = fields.pop("count", 1)
    if count != int(count) or count > MAX_STOPS:
        faults.append(f"count: {count:g} is not a whole number up to {MAX_STOPS:,}")
    if faults:
        raise ValueError("; ".join(faults))
    vehicle = VehicleSpec(text_of(cells.get("name")), **fields)
    if not vehicle.name:
        return [replace(vehicle, name=f"Vehicle {before + n + 1}") for n in range(int(count))]
    return (
        [vehicle]
        if count == 1
        else [replace(vehicle, name=f"{vehicle.name} {n + 1}") for n in range(int(count))]
    )


def _place(given: dict[str, Any], side: str) -> Stop | Literal["anywhere"] | None:
    address, lat, lon = (given.get(f"{side}_{part}") for part in ("address", "lat", "lon"))
    if text_of(address).lower().rstrip(".") in _OPEN_ENDS:
        if side == "start":
            raise ValueError("a vehicle can end anywhere, but must start somewhere")
        return "anywhere"
    if lat is None and lon is None:
        return None if address is None else parse_stop(address)
    return Stop(address=address, lat=lat, lon=lon)


def _shift(given: dict[str, Any]) -> dict[str, float | None]:
    spans = pair_times(given.get("depart"), given.get("return_by")) + parse_ranges(given.get("shift"))
    if len(spans) > 1:
        raise ValueError("a vehicle has one shift; give a pause in it as a break")
    ends = spans[0] if spans else (None, None)
    return {name: end and end.seconds for name, end in zip(("depart_s", "return_by_s"), ends, strict=True)}

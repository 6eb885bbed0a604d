"""A vehicles file: one row for each vehicle, or for several alike."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from roadroute.errors import InputError, listing
from roadroute.stops.cells import is_blank, text_of
from roadroute.stops.columns import Columns, match_headers, unused
from roadroute.stops.formats.files import read_grids
from roadroute.stops.grid import MAX_STOPS, Row
from roadroute.stops.headers import Lexicon
from roadroute.stops.quantities import parse_amount
from roadroute.stops.reading import parse_stop
from roadroute.stops.rows import overflow_fault, table_mark
from roadroute.stops.stop import Stop, label_of
from roadroute.stops.table import Table, choose_table
from roadroute.stops.vocabulary import Meaning, is_clock, is_window
from roadroute.stops.windows import pair_times, parse_ranges

_MEANINGS = (
    Meaning(
        "name",
        "vehicle vehicle_name fahrzeug véhicule vehículo veicolo veículo voertuig pojazd fordon nom "
        "nombre nome naam",
        "driver van truck id vehicle_id fahrer chauffeur plate",
        strict=False,
    ),
    Meaning(
        "depart",
        "departs departure shift_start start_time abfahrt schichtbeginn",
        "start from von début salida partenza vertrek",
        is_clock,
    ),
    Meaning(
        "return_by",
        "shift_end end_time back_by rückkehr schichtende",
        "end return until to bis ende fin retour regreso ritorno",
        is_clock,
    ),
    Meaning("shift", "working_hours schicht arbeitszeit turno dienst", "hours horaires horario", is_window),
    Meaning(
        "start_address", "start_location startadresse", "start depot from origin address von origen partenza"
    ),
    Meaning(
        "end_address", "end_location zieladresse", "end to finish destination ziel ende arrivée fin destino"
    ),
    Meaning("start_lat", "start_latitude", "lat latitude"),
    Meaning("start_lon", "start_longitude start_lng", "lon lng longitude"),
    Meaning("end_lat", "end_latitude"),
    Meaning("end_lon", "end_longitude end_lng"),
    Meaning(
        "capacity",
        "max_load payload kapazität kapazitaet capacité capacidad capacità capacidade capaciteit "
        "ładowność kapacitet kapasiteetti",
        "load",
    ),
    Meaning(
        "fixed_cost",
        "fixed_costs fixkosten coût_fixe coste_fijo costo_fisso custo_fixo vaste_kosten",
        "cost kosten",
    ),
    Meaning("count", "anzahl", "quantity aantal cantidad"),
)
_LEXICON = Lexicon(_MEANINGS, anchors=("capacity", "shift", "depart", "return_by", "fixed_cost"))
_OPEN_ENDS = ("anywhere", "any", "open")


@dataclass(frozen=True)
class VehicleSpec:
    """A vehicle as the user gave it. None takes the default of the settings."""

    name: str
    start: Stop | None = None
    end: Stop | Literal["anywhere"] | None = None
    depart_s: float | None = None  # after midnight
    return_by_s: float | None = None  # before depart_s for a shift across midnight
    capacity: float | None = None
    fixed_cost: float | None = None


def read_vehicles(
    path: str | os.PathLike[str], warn: Callable[[str], object] = lambda _: None
) -> tuple[VehicleSpec, ...]:
    """Read a vehicles file in any format that a stop list may have. ``warn`` is told what was not used.

    Raises
    ------
    InputError
        Naming every row that cannot be read.
    """
    table = choose_table(read_grids(Path(path).expanduser(), None, _LEXICON), _LEXICON, None)
    columns = _columns(table, path)
    mark = table_mark(table, columns.get("capacity", []) + columns.get("fixed_cost", []))
    vehicles: list[VehicleSpec] = []
    faults = []
    for row in table.rows:
        cells = {meaning: row.cells[found[0]] for meaning, found in columns.items()}
        try:
            vehicles += _read_row(table, row, cells, mark, len(vehicles))
        except ValueError as error:
            faults.append(f"{label_of(row.number, text_of(cells.get('name')))}: {error}")
    names = Counter(vehicle.name for vehicle in vehicles)
    faults += [f"{count} vehicles are called {name!r}" for name, count in names.items() if count > 1]
    if faults:
        raise InputError(listing(f"Some vehicles in {path} cannot be read:", faults))
    if not vehicles:
        raise InputError(f"{path} has no vehicles.")
    if ignored := [table.header[c] for c in unused(table, columns) if not table.header[c].startswith("#")]:
        table.warnings.append(f"These columns are not used: {', '.join(ignored)}.")
    for warning in table.warnings:
        warn(f"{Path(path).name}: {warning}")
    return tuple(vehicles)


def _columns(table: Table, path: object) -> Columns:
    if not table.rows:
        raise InputError(f"{path} has no vehicles.")
    if not table.headed:
        raise InputError(f"{path} needs a header, such as: name, start, end, shift, capacity, fixed_cost.")
    columns: Columns = {}
    if faults := match_headers(table, _LEXICON, columns, "rename it to '#{header}'"):
        raise InputError(listing(f"The columns of {path} are not clear:", faults))
    return columns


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
    for amount in ("capacity", "fixed_cost", "count"):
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
        raise ValueError("a vehicle makes one trip, so it has one shift")
    ends = spans[0] if spans else (None, None)
    return {name: end and end.seconds for name, end in zip(("depart_s", "return_by_s"), ends, strict=True)}

"""The columns of a vehicles file: which is taken for what, and what is said of the others."""

import re
from collections.abc import Callable
from dataclasses import replace

from roadroute.errors import InputError, listing
from roadroute.settings.sizes import DIMENSIONS
from roadroute.stops.cells.loads import parse_load, unit_key
from roadroute.stops.cells.quantities import MINUTES_PER, parse_amount
from roadroute.stops.cells.text import readable_by, text_of
from roadroute.stops.cells.windows import parse_ranges
from roadroute.stops.columns.meanings import Columns, by_pattern, match_headers, unused
from roadroute.stops.rows import table_mark
from roadroute.stops.tables.headers import Lexicon, is_patterned
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import (
    FROM,
    UNTIL,
    Meaning,
    is_address,
    is_amount,
    is_clock,
    is_coordinate,
    is_hours,
    is_position,
    is_window,
    key_of,
    words_of,
)
from roadroute.stops.vehicles.limits import LIMITS

_WORK = "(driver|vehicle)?(shift|work|working|duty|tw|timewindow|available|availability)(time|hours)?"
_START, _END = "(start|starting|depot)(location|loc|point)?", "(end|ending|finish)(location|loc|point)?"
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
        pattern=f"({_WORK}|starting){FROM}(time)?|(start|begin)(of)?(shift|work)|earliest(start|departure)(time)?"
        "|(departure|depart|starting|routestart)time|(arbeits|dienst)beginn|abfahrtszeit",
    ),
    Meaning(
        "return_by",
        "shift_end end_time back_by rückkehr schichtende",
        "end return until to bis ende fin retour regreso ritorno",
        is_clock,
        pattern=f"{_WORK}{UNTIL}(time)?|end(of)?(shift|work)|latest(end|finish|return|arrival)(time)?"
        "|(return|finish|ending|routeend)time|(finish|end)by|(arbeits|dienst)ende",
    ),
    Meaning(
        "shift",
        "working_hours schicht arbeitszeit turno dienst",
        "hours horaires horario",
        is_window,
        pattern=f"{_WORK}(s|window)?|(arbeits|schicht|dienst)zeit(en)?",
    ),
    Meaning(
        "start_address",
        "start_location startadresse",
        "start depot from origin address von origen partenza",
        pattern=f"{_START}(address|addr)?",
    ),
    Meaning(
        "end_address",
        "end_location zieladresse",
        "end to finish destination ziel ende arrivée fin destino",
        pattern=f"{_END}(address|addr)?",
    ),
    Meaning("start_lat", "start_latitude", "lat latitude", pattern=f"({_START}|location)(lat|latitude|y)"),
    Meaning(
        "start_lon",
        "start_longitude start_lng",
        "lon lng longitude",
        pattern=f"({_START}|location)(lon|lng|long|longitude|x)",
    ),
    Meaning("end_lat", "end_latitude", pattern=f"{_END}(lat|latitude|y)"),
    Meaning("end_lon", "end_longitude end_lng", pattern=f"{_END}(lon|lng|long|longitude|x)"),
    Meaning(
        "capacity",
        "max_load payload kapazität kapazitaet capacité capacidad capacità capacidade capaciteit "
        "ładowność kapacitet kapasiteetti",
        "load",
        pattern="(max|maximum)?(vehicle|veh|van|truck|load|carrying)?(capacity|capacities|payload)"
        "|(max|vehicle|veh|load)cap|maximumload|loadlimit|nutzlast",
    ),
    Meaning(
        "fixed_cost",
        "fixed_costs fixkosten coût_fixe coste_fijo costo_fisso custo_fixo vaste_kosten",
        "cost kosten",
        pattern="(vehicle)?(startup|fixed|fix|activation)(vehicle)?costs?|costfixed|costper(use|route)",
    ),
    Meaning(
        "count", "anzahl", "quantity aantal cantidad", pattern="(number|num|no)(of)?vehicles|vehiclecount"
    ),
)
LEXICON = Lexicon(_MEANINGS, anchors=("capacity", "shift", "depart", "return_by", "fixed_cost"))
# These are known by their exact words alone, so that a file with other columns is read as it always was.
_LIMIT_KEYS = {key_of(word): name for name, limit in LIMITS.items() for word in (name, *limit.words.split())}
SPARSE_LEXICON = replace(
    LEXICON,
    named=("name", "vehicle", "vehicle_name", "driver", *_LIMIT_KEYS),
    tells=lambda headers: any(is_patterned(h, limit.pattern) for h in headers for limit in LIMITS.values()),
)
_UNITS = (
    *MINUTES_PER,
    "km",
    "mi",
    "miles",
    *(u for d in DIMENSIONS.values() for u in d.per_unit if u.isalpha()),
)
_UNIT = re.compile(rf"[\W_]+(?:in )?({'|'.join(_UNITS)})\W*$", re.IGNORECASE)
_CAPACITY_KEYS = next(meaning.spellings for meaning in _MEANINGS if meaning.name == "capacity")
_KM_PER_MILE = 1.609344
# Words in the header of a column that is not read, and what to do about it. The first that is found holds.
_CURES = {
    r"breaks?|lunch|pause|rest": "a break, call it 'break', and write it like '30min 11:00-12:00'",
    r"costs?|rate|wage|pay": "a cost, call it 'fixed_cost', 'cost_per_km' or 'cost_per_hour'",
    r"skills?|features?|capabilit\w+|equipment|certifi\w+|qualifi\w+|types|tags": "skills, call it 'skills'",
    r"(max\w*|limit).*(stops|orders?|tasks|jobs|visits)": "the most stops, call it 'max_stops'",
    r"(max\w*|limit).*(dist\w*|km|miles)|range": "a limit, call it 'max_distance', and write it like 120km",
    r"max\w*.*(shift|time|hours|duration|duty)|overtime|shift (length|duration)": (
        "the longest day, call it 'max_duty', and write it like 8h"
    ),
    r"capacit\w+|payload|load|volume|pallets|max\w* weight": (
        "a capacity, call it 'capacity', or each of several like 'capacity (kg)'"
    ),
    r"shift|hours|times?|window|earliest|latest|availab\w+": (
        "hours, call it 'shift', 'depart' or 'return_by'"
    ),
    r"depot|home|address|location|base|lat\w*|lon|lng|longitude": "a place, call it 'start' or 'end'",
    r"name|driver|plate|registration": "the vehicle's name, call it 'name'",
}


def vehicle_columns(table: Table, path: object) -> Columns:
    if not table.rows:
        raise InputError(f"{path} has no vehicles.")
    if not table.headed:
        raise InputError(f"{path} needs a header, such as: name, start, end, shift, capacity, fixed_cost.")
    columns: Columns = {}
    for column, header in enumerate(table.header):
        name = _limit_of(header)
        if name and not header.startswith("#") and (name == "breaks" or name not in columns):
            columns.setdefault(name, []).append(column)
    units = {column: unit for column, header in enumerate(table.header) if (unit := capacity_unit(header))}
    if len(set(units.values())) == len(units) > 1:
        columns["capacity"] = list(units)
    if faults := match_headers(table, LEXICON, columns, "rename it to '#{header}'"):
        raise InputError(listing(f"The columns of {path} are not clear:", faults))
    _match_patterns(table, columns)
    return columns


def _limit_of(header: str) -> str | None:
    spelt = (
        header,
        _UNIT.sub("", header),
        header.replace("/", " per "),
        re.sub(r"[(\[][^/)\]]*(?:/|per)", " per ", header),
    )
    name = next((_LIMIT_KEYS[key] for key in map(key_of, spelt) if key in _LIMIT_KEYS), None)
    return name or ("breaks" if re.fullmatch(r"break\d", key_of(header)) else None)


def capacity_unit(header: str) -> str | None:
    match = re.fullmatch(r"(\w[\w ]*?) ?[(\[](.+)[)\]]", header)
    return unit_key(match[2]) if match and key_of(match[1]) in _CAPACITY_KEYS else None


def _match_patterns(table: Table, columns: Columns) -> None:
    """Add the columns that route planners' headers identify, where they change nothing that is read."""
    meanings = {meaning.name: meaning for meaning in _MEANINGS}

    def take(tests: dict[str, Callable[[object], bool]], *rivals: str) -> None:
        """All of these, or none."""
        if not columns.keys() & {*tests, *rivals}:
            found = {name: by_pattern(table, meanings[name], columns, fits) for name, fits in tests.items()}
            columns.update(found if all(found.values()) else {})

    take({"depart": is_clock}, "shift")
    take({"return_by": is_clock}, "shift")
    take({"shift": lambda c: is_hours(c) and len(parse_ranges(c)) < 2}, "depart", "return_by")
    for side in ("start", "end"):
        take({f"{side}_lat": is_coordinate, f"{side}_lon": is_coordinate})
        take({f"{side}_address": lambda cell: is_address(cell) or is_position(cell)})
    mark = table_mark(table, list(range(len(table.header))))
    take({"capacity": readable_by(lambda cell: parse_load(cell, mark))})
    take({"fixed_cost": readable_by(lambda cell: parse_amount(cell, mark))})
    take({"count": lambda cell: text_of(cell).isdecimal()})
    for name, limit in LIMITS.items():
        free = [c for c in unused(table, columns) if is_patterned(table.header[c], limit.pattern)]
        found = [c for c in free if table.values(c) and _holds_limits(table, c, name)]
        if name not in columns and len(found) == 1:
            columns[name] = found
            if name == "max_duty" and (unit := _guessed_unit(table, found[0])):
                table.warnings.append(f"The numbers under {table.header[found[0]]!r} are read as {unit}.")


def _holds_limits(table: Table, column: int, name: str) -> bool:
    """Other planners write 0 for no limit."""
    try:
        read = [read_limit(table, column, name, cell) for cell in table.values(column)]
    except ValueError:
        return False
    return not name.startswith("max") or all(read)


def read_limit(table: Table, column: int, name: str, cell: object) -> object:
    """A cell of a rule of the working day, in the unit that its header gives. Raises ValueError."""
    header, limit = table.header[column], LIMITS[name]
    if name in ("max_distance", "max_duty", "reload", *DIMENSIONS) and _is_number(cell):
        unit = _unit_of(header) or (name == "max_duty" and _guessed_unit(table, column))
        number = f"{parse_amount(cell):f}" if "e" in text_of(cell).lower() else text_of(cell)  # 7.5E+00
        cell = f"{number}{unit}" if unit else cell
    value = limit.read(cell, table_mark(table, [column]))[limit.field]
    return value / _KM_PER_MILE if name == "cost_per_km" and re.search(r"mi(le)?$", key_of(header)) else value


def _is_number(cell: object) -> bool:
    return bool(re.fullmatch(r"[\d.,\s]+([eE][+-]?\d+)?", text_of(cell)))


def _unit_of(header: str) -> str | None:
    match = _UNIT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)) or _UNIT.search(header)
    return match[1] if match else None


def _guessed_unit(table: Table, column: int) -> str | None:
    """Planners give a shift's length as a bare number. In only one unit is it a working day."""
    header, cells = table.header[column], [cell for cell in table.values(column) if _is_number(cell)]
    if _unit_of(header) or _limit_of(header) or not cells or not all(map(is_amount, cells)):
        return None
    numbers = [parse_amount(cell, ".") for cell in cells]
    spans = {"hours": (1, 24), "minutes": (60, 1440), "seconds": (3600, 86400)}
    return next((u for u, (low, high) in spans.items() if low <= min(numbers) and max(numbers) <= high), None)


def column_warnings(table: Table, columns: Columns, asked: bool) -> list[str]:
    """Of the columns that are not used, and of sizes, which under a bare header may be those of the load."""
    warnings, ignored = [], []
    for column in unused(table, columns):
        if (header := table.header[column]).startswith("#"):
            continue
        if cure := _cure(header, table.values(column)):
            warnings.append(
                f"The column {header!r} is not used. If it holds {cure}; otherwise rename it to '#{header}'."
            )
        else:
            ignored.append(header)
    sizes = {name: table.header[c] for name in DIMENSIONS for c in columns.get(name, ()) if table.values(c)}
    warnings += [
        f"The column {header!r} is read as the vehicle's own {name}, which may close streets to it. If it is "
        f"the load's, rename it to '#{header}'; the header 'vehicle_{name}' silences this."
        for name, header in sizes.items()
        if not re.search("vehicle|gross|gvw|gesamt|ptac", key_of(header))
        and not (header.startswith(name) and (asked or header != name))  # as the manual spells it
    ]
    return warnings + [f"These columns are not used: {', '.join(ignored)}."] * bool(ignored)


def _cure(header: str, cells: list[object]) -> str | None:
    timed = any(re.search(r"\d:\d\d|\d ?[ap]m\b", text_of(cell).lower()) for cell in cells)
    words = words_of(header) + " time" * timed
    return next(
        (cure for pattern, cure in _CURES.items() if cells and re.search(rf"\b(?:{pattern})\b", words)), None
    )

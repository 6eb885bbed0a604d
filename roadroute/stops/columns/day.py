"""The columns of the working day. Each is read only when in force, since lists have others so called."""

import copy
import difflib
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from roadroute.clock import parse_clock
from roadroute.errors import InputError, listing
from roadroute.stops.cells.loads import BARE, Load, closeness, in_unit, parse_load, unit_key
from roadroute.stops.cells.quantities import MINUTES_PER, decimal_mark, parse_minutes
from roadroute.stops.cells.text import is_blank, labels_of, readable_by, text_of
from roadroute.stops.columns.everyday import bound_warnings, money_in
from roadroute.stops.columns.meanings import OTHER, column_flag
from roadroute.stops.columns.unread import is_about, unread_in_force, unread_warning
from roadroute.stops.priorities import parse_priority
from roadroute.stops.stop import DROP_OFF, SHIPMENT_END, Stop, StopList, negative_hint
from roadroute.stops.tables.headers import unit_of

_QUOTED = 5  # values in one warning


@dataclass(frozen=True)
class InForce:
    """What decides which columns are read."""

    strict: bool  # a rule of the working day was asked for, so its columns are not the user's own
    priority: bool
    ready: bool
    skills: Collection[str]
    vehicles: Collection[str]
    units: Sequence[str]  # of the capacities
    most: float  # the largest capacity in the first unit
    named: Collection[str]  # the meanings whose columns the user has chosen


def read_day_columns(stop_list: StopList, first: int, force: InForce) -> StopList:
    """The list with the keywords of its stops filled from the columns in force, and the others emptied.

    The stops before ``first`` are depots. ``amounts`` and ``collect`` come out as loads in the given units.
    """
    reader = _DayReader(stop_list, first, force)
    reader.priority()
    reader.needs()
    reader.vehicle()
    reader.amounts()
    reader.collect()
    reader.deliver_to()
    reader.ready()
    reader.setup()
    return reader.result()


def some(values: Iterable[str]) -> str:
    """The first few distinct values, quoted."""
    distinct = list(dict.fromkeys(values))
    more = f" and {len(distinct) - _QUOTED} more" if len(distinct) > _QUOTED else ""
    return ", ".join(map(repr, distinct[:_QUOTED])) + more


class _DayReader:
    def __init__(self, stop_list: StopList, first: int, force: InForce) -> None:
        self._list, self._first, self._force = stop_list, first, force
        self._stops = stop_list.stops[first:]
        self._fields: list[dict[str, Any]] = [{} for _ in self._stops]
        self._taken: dict[str, str] = {}
        self._noted: set[str] = set()  # headers over money
        self._faults: list[str] = []
        self._at_fault: list[str] = []  # headers
        self._warnings: list[str] = []

    def result(self) -> StopList:
        if self._faults:
            cures = [
                f"If the column {header!r} means something else, pass {column_flag(OTHER, header)}."
                for header in dict.fromkeys(self._at_fault)
            ]
            raise InputError("\n".join([listing("Some stops cannot be read:", self._faults), *cures]))
        stops = [_with(stop, fields) for stop, fields in zip(self._stops, self._fields, strict=True)]
        kept = [w for w in self._list.warnings if not any(is_about(w, h) for h in self._taken.values())]
        columns = {**self._list.columns, **self._taken}
        if self._force.units and BARE not in self._force.units:
            columns.pop("demand", None)
        force, given = self._force, (*kept, *self._warnings)
        chosen = {meaning: header for meaning, header in self._taken.items() if meaning not in force.named}
        read = {*self._list.columns.values(), *self._taken.values()}
        spare = {
            header: [stop.source.get(header) for stop in stops]
            for header in self._list.spare
            if header not in read and not any(repr(header) in warning for warning in given)
        }
        unread = unread_in_force(spare, columns, force.skills, force.vehicles, force.units, force.priority)
        return replace(
            self._list,
            stops=(*self._list.stops[: self._first], *stops),
            columns=columns,
            warnings=(*given, *bound_warnings(chosen, stops, force.strict), *unread),
        )

    def priority(self) -> None:
        if not self._force.priority:
            return self._idle("priority", "best_effort")
        cells, mark = self._cells("priority"), self._mark(self._list.offered.get("priority"))
        readable = readable_by(lambda cell: parse_priority(cell, mark))
        if unknown := [text_of(cell) for cell in cells.values() if not readable(cell)]:
            self._warnings.append(
                f"These priorities count as normal: {some(unknown)}. Write high, normal, low or a number."
            )
        known = {index: cell for index, cell in cells.items() if readable(cell)}
        self._read("priority", known, lambda cell: parse_priority(cell, mark), "high")
        found = {self._fields[index]["priority"] for index in known}
        if found & {"high", "low"} and found - {"high", "normal", "low"}:
            self._warnings.append(
                "The priorities mix words and numbers: high goes before any number, and normal and low are 0."
            )

    def needs(self) -> None:
        if not self._force.skills:
            return self._idle("needs", "a vehicle that has skills", empty=())
        self._read("needs", self._cells("needs"), labels_of, "'cooling; lift'")
        for meaning, header in self._list.offered.items():
            if meaning.startswith("needs "):
                self._take("needs", f"{self._taken['needs']} + {header}")
                for stop, fields in zip(self._stops, self._fields, strict=True):
                    if not is_blank(cell := stop.source.get(header)):
                        fields["needs"] = labels_of([*fields.get("needs", ()), *labels_of(cell)])

    def vehicle(self) -> None:
        names = {name.casefold(): name for name in self._force.vehicles}
        cells = {index: text_of(cell) for index, cell in self._cells("vehicle").items()}
        tied = {index: text for index, text in cells.items() if text.casefold() in names}
        loose = [text for index, text in cells.items() if index not in tied]
        meant = tied or self._force.strict or any(stop.vehicle for stop in self._stops)
        near = len(names) > 1 and any(
            difflib.get_close_matches(t.casefold(), names, 1, 0.8) for t in {*loose}
        )
        if loose and (meant or near):
            self._warnings.append(
                f"No vehicle is called {some(loose)}, so any may serve those stops. "
                f"The vehicles are {some(names.values())}."
            )
        for index in cells:
            self._fields[index]["vehicle"] = None
        if tied:
            exact = self._force.vehicles
            self._read("vehicle", tied, lambda text: text if text in exact else names[text.casefold()], "Van")

    def amounts(self) -> None:
        if not self._force.units:
            return self._idle("amounts", "a capacity")
        self._read("amounts", self._cells("amounts"), self._load, "'12kg, 0.5m3'")
        given = {unit for fields in self._fields for unit in fields.get("amounts", ())}
        collected = " ".join(map(text_of, self._cells("collect").values()))
        for unit in filter(None, self._force.units):
            if header := self._unit_column(unit):
                self._read_unit(unit, header)
            elif unit not in given and not collected:
                how = f"Call a column {unit}" if self._list.spare or self._list.columns else "Give amounts"
                self._faults.append(
                    f"the capacity is in {unit}, but no stop has an amount in it. {how}, "
                    "or give the capacity as a bare number, which reads demand"
                )
            elif unit not in given:
                self._warnings.append(f"No column is called {unit}, so nothing is delivered in that unit.")
        header = self._list.columns.get("demand")
        unread = BARE not in self._force.units and header not in self._taken.values()
        if unread and any(stop.demand for stop in self._stops):
            self._warnings.append(
                f"The {f'column {header!r}' if header else 'demand'} is not limited: only a capacity "
                "without a unit reads it."
            )

    def collect(self) -> None:
        if not self._force.units:
            return self._idle("collect", "a capacity")
        header = self._list.offered.get("collect")
        named = [unit for unit in self._force.units if unit and closeness(header or "", unit)]
        mark = self._mark(header)
        cells = self._cells("collect")
        strict = self._force.strict or any(self._force.units)
        whole = not any((stop.demand or 0) % 1 for stop in self._stops)
        cells = self._unless_money(
            "collect", cells, self._force.most if whole and not any(self._force.units) else None
        )
        if strict or self._mostly("collect", cells, lambda cell: self._load(cell, mark), loud=True):
            self._read("collect", cells, lambda c: self._load(c, mark, *named[:1]), "5 or '12kg, 0.5m3'")
        for unit in filter(None, self._force.units):
            for other in self._list.spare:
                if other != header and _is_collection(other) and closeness(other, unit):
                    self._read_unit(unit, other, "collect")

    def deliver_to(self) -> None:
        """Under another spelling, as on a form, the column is more often a person or a door."""
        cells, header = self._cells("deliver_to"), self._list.offered.get("deliver_to")
        titles = {stop.title.casefold() for stop in self._stops}

        def another_stop(index: int) -> bool:
            name = text_of(cells[index]).casefold()
            return name in titles and name != self._stops[index].title.casefold()

        if header in (None, "deliver_to") or any(map(another_stop, cells)):
            self._read("deliver_to", cells, text_of, "the name of a stop")
        elif cells and self._force.strict:
            self._warnings.append(f"The column {header!r} names no other stop, so it holds no shipments.")

    def ready(self) -> None:
        if not self._force.ready:
            header = self._list.offered.get("ready", "")
            if any(readable_by(parse_clock)(stop.source.get(header)) for stop in self._stops):
                self._warnings.append(
                    unread_warning(header, "It counts only with --reload or --minimize day")
                )
            return self._idle("ready", "reload or minimize day")

        def time(cell: object) -> object:
            typed = text_of(cell) if isinstance(cell, int | float) and 100 <= cell <= 2400 else cell
            parse_clock(typed)
            return typed

        self._read("ready", self._cells("ready"), time, "10:30")

    def setup(self) -> None:
        header, cells = self._list.offered.get("setup"), self._unless_money("setup", self._cells("setup"))
        mark, unit_min = self._mark(header), MINUTES_PER.get(unit_of(header or "") or "", 1.0)
        if self._force.strict or self._mostly("setup", cells, parse_minutes, loud=False):
            own = {index: cell for index, cell in cells.items() if self._stops[index].setup is None}
            self._read("setup", own, lambda cell: parse_minutes(cell, mark, unit_min), "3 or 3min")

    def _cells(self, meaning: str) -> dict[int, Any]:
        """What each stop gives, by keyword or else in its row."""
        header = self._list.offered.get(meaning, "")
        cells = {}
        for index, stop in enumerate(self._stops):
            own = getattr(stop, meaning)
            cell = stop.source.get(header) if own in (None, ()) else own
            if meaning in ("collect", "ready") and _is_drop_off(stop):
                continue
            if cell is not None and not is_blank(cell):
                cells[index] = cell
        return cells

    def _unless_money(self, meaning: str, cells: dict[int, Any], most: float | None = None) -> dict[int, Any]:
        """Cash on delivery and a fee for setting up are notes. What a keyword gives still counts."""
        header = self._list.offered.get(meaning)
        listed = {i: cell for i, cell in cells.items() if getattr(self._stops[i], meaning) is None}
        if not header or meaning in self._force.named or not money_in(header, list(listed.values()), most):
            return cells
        self._noted.add(header)
        cure = f"It reads as money, and so is a note. To plan with it, pass {column_flag(meaning, header)}"
        self._warnings.append(unread_warning(header, cure))
        return {index: cell for index, cell in cells.items() if index not in listed}

    def _mark(self, header: str | None) -> str | None:
        cells = (stop.source.get(header) for stop in self._stops) if header else ()
        return decimal_mark(cells) or self._list.mark

    def _read(
        self, meaning: str, cells: dict[int, Any], parse: Callable[[Any], object], example: str
    ) -> None:
        header = self._list.offered.get(meaning)
        if header and header not in self._noted:
            self._take(meaning, header)
        for index, cell in cells.items():
            try:
                self._fields[index][meaning] = parse(cell)
            except ValueError as error:
                self._refuse(index, header or meaning, error, example)

    def _take(self, meaning: str, header: str) -> None:
        self._taken[meaning] = header
        for depot in self._list.stops[: self._first]:
            if text_of(cell := depot.source.get(header)) != "0" and not is_blank(cell):
                self._warnings.append(
                    f"The first stop, {depot.label}, is the depot, so its {header} cannot count."
                )

    def _refuse(self, index: int, header: str, error: ValueError, example: str) -> None:
        how = "" if "write" in str(error) else f"; write it like {example}"
        if header not in (self._list.offered.get(other) for other in ("priority", "setup", "collect")):
            how = negative_hint("amounts", error) or how
        self._at_fault += [header] if header in self._list.spare else []
        self._faults.append(f"{self._stops[index].label}: {header}: {error}{how}")

    def _idle(self, meaning: str, lacking: str, empty: object = None) -> None:
        """A column not in force is the user's own. A keyword can only be meant."""
        given = [index for index, stop in enumerate(self._stops) if getattr(stop, meaning) not in (None, ())]
        for index in given:
            self._fields[index][meaning] = empty
        if given:
            self._warnings.append(f"The stops' {meaning} cannot count without {lacking}.")

    def _mostly(
        self, meaning: str, cells: dict[int, Any], parse: Callable[[Any], object], loud: bool
    ) -> bool:
        """Whether a column that nothing asked for holds what its header says, rather than free text."""
        readable = readable_by(parse)
        unread = [index for index, cell in cells.items() if not readable(cell)]
        if not unread or any(getattr(stop, meaning) is not None for stop in self._stops):
            return bool(cells)
        if loud or len(unread) < len(cells):
            self._warnings.append(
                f"The column {self._list.offered[meaning]!r} is not used, since it holds other things than "
                f"amounts: {some(text_of(cells[index]) for index in unread)}."
            )
        return False

    def _load(self, cell: object, mark: str | None = None, unit: str | None = None) -> Load:
        units = self._force.units
        load = parse_load(cell, mark, unit or (units[0] if len(units) == 1 else BARE))
        load = {next((u for u in units if closeness(name, u) == 2), name): n for name, n in load.items()}
        for name, amount in load.items():
            if amount and name not in units:
                raise ValueError(f"{text_of(cell)!r} has an amount {in_unit(name)}, and no capacity does")
        return load

    def _unit_column(self, unit: str) -> str | None:
        if named := self._list.offered.get(unit):
            return named
        headers = [header for header in self._list.spare if not _is_collection(header) and header[0] != "#"]
        best = max((closeness(header, unit) for header in headers), default=0)
        rivals = [header for header in headers if best and closeness(header, unit) == best]
        if len(rivals) > 1:
            self._faults.append(
                f"{' and '.join(map(repr, rivals))} could each be the {unit} column. "
                f"Remove one, or pass --column 'other={rivals[-1]}'"
            )
        return rivals[0] if rivals else None

    def _read_unit(self, unit: str, header: str, field: str = "amounts") -> None:
        self._take(unit if field == "amounts" else f"{field} {unit}", header)
        mark = self._mark(header)
        for index, stop in enumerate(self._stops):
            if is_blank(cell := stop.source.get(header)) or _is_drop_off(stop):
                continue
            try:
                load = self._load(cell, mark, unit)
                if load.keys() != {unit}:
                    raise ValueError(f"{text_of(cell)!r} is not an amount in {unit}")
                self._fields[index][field] = load | self._fields[index].get(field, {})
            except ValueError as error:
                self._refuse(index, header, error, "12, 0.5 or 1/3")


def _is_drop_off(stop: Stop) -> bool:
    """The goods of a row that is a shipment belong to its pickup."""
    return stop.source.get(SHIPMENT_END) == DROP_OFF


def _is_collection(header: str) -> bool:
    return bool(re.match(r"collect\b", unit_key(header)))


def _with(stop: Stop, fields: dict[str, Any]) -> Stop:
    """A copy with these values, which have been read already."""
    if not fields:
        return stop
    filled = copy.copy(stop)
    vars(filled).update(fields)
    return filled

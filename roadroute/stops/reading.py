"""A stop list from wherever it is kept."""

import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadroute.errors import InputError, listing
from roadroute.settings import Settings
from roadroute.settings.lists import ListSettings
from roadroute.stops.cells.positions import find_position
from roadroute.stops.columns.blocks import DELIVERY, PERSON, PICKUP, PLAIN, Blocks, has_shipments
from roadroute.stops.columns.layout import day_columns, lay_out, settle_choices, stop_lexicon
from roadroute.stops.columns.line_items import item_columns, merge_items, order_column, warn_of_closed
from roadroute.stops.columns.meanings import Columns, unused
from roadroute.stops.dates import calendar_of
from roadroute.stops.destinations import read_destinations
from roadroute.stops.formats.files import read_grids
from roadroute.stops.formats.frames import grid_of_frame, plain
from roadroute.stops.other_days import Sorter
from roadroute.stops.rows import RowReader
from roadroute.stops.saved_plans.located import as_listed
from roadroute.stops.saved_plans.rows import plan_sheet, restore_list
from roadroute.stops.stop import Stop, StopList, parse_stop
from roadroute.stops.tables.grid import Grid, grid_of_records
from roadroute.stops.tables.table import Table, choose_table
from roadroute.stops.tables.vocabulary import STOP_MEANINGS

_EMPTY = "The stop list has no stops."


def read_stops(source: object, settings: ListSettings) -> StopList:
    """Read a file, standard input ("-"), a (Geo)DataFrame, or addresses, pairs, dicts and Stops.

    Raises
    ------
    InputError
        Naming every row that cannot be read.
    """
    if isinstance(source, StopList):
        return source
    if isinstance(source, str | os.PathLike):
        path = None if source == "-" else Path(source).expanduser()
        return _from_grids(read_grids(path, settings.encoding, stop_lexicon(settings)), settings, path)
    if hasattr(source, "geometry") and hasattr(source, "to_frame"):  # a GeoSeries knows its CRS
        source = source.to_frame("geometry")
    if hasattr(source, "itertuples"):
        return _from_grids([grid_of_frame(source)], settings)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        return _from_items(list(source), settings)
    raise InputError(
        f"The stops must be a path, a DataFrame or a list of addresses, pairs or Stops, "
        f"not {reprlib.repr(source)}."
    )


def _from_grids(grids: list[Grid], settings: ListSettings, path: Path | None = None) -> StopList:
    return stops_of_table(table_of_grids(grids, settings), settings, path)


def table_of_grids(grids: list[Grid], settings: ListSettings) -> Table:
    sheet = plan_sheet(grids) if settings.sheet is None else settings.sheet
    return choose_table(grids, stop_lexicon(settings), sheet)


def stops_of_table(
    table: Table, settings: ListSettings, path: Path | None, planned: Collection[int] = ()
) -> StopList:
    """Rows that are ``planned`` already are kept whatever their dates."""
    sorter = _sorter(settings)
    stop_list, faults = _read_table(table, settings, path, sorter, planned=planned)
    _refuse(faults, path)
    return _with_other_days(stop_list, sorter)


def _sorter(settings: ListSettings) -> Sorter | None:
    return Sorter(settings, settings.date) if isinstance(settings, Settings) and settings.date else None


def _with_other_days(stop_list: StopList, sorter: Sorter | None) -> StopList:
    others, warnings = sorter.result() if sorter else ((), [])
    return replace(stop_list, other_days=others, warnings=(*stop_list.warnings, *warnings))


def _read_table(
    table: Table,
    settings: ListSettings,
    path: Path | None,
    sorter: Sorter | None,
    keywords: Collection[str] = (),
    planned: Collection[int] = (),
) -> tuple[StopList, list[str]]:
    """``keywords`` are the meanings whose columns are surely meant as such."""
    lexicon = stop_lexicon(settings)
    table, corrections = as_listed(table)
    led_by_depot, depot = restore_list(table)
    if not table.rows:
        raise InputError(f"{path} has no stops." if path else _EMPTY)
    columns, blocks = lay_out(table, lexicon, settings)
    whole = settings if isinstance(settings, Settings) else None
    settle_choices(table, columns, {*settings.columns, *keywords}, bool(whole and whole.minimize == "day"))
    merge_items(table, columns, list(blocks.values()))
    top = table.rows[0].number
    calendar = calendar_of(table, [columns, *blocks.values()], sorter.day) if sorter else None
    if sorter and calendar:
        sorter.sort_rows(table, columns, blocks, calendar, planned)
    shop = bool(blocks and item_columns(table)) and order_column(table) is not None
    exported = shop or bool(blocks and not blocks.keys() & {PLAIN, *DELIVERY})
    if shop:
        warn_of_closed(table)
    reader = RowReader(table, columns, calendar)
    if blocks:
        stops = read_destinations(table, blocks, reader, exported)
    else:
        stops = [stop for row in table.rows if (stop := reader.read(row))]
    if table.rows and not stops and (len(table.rows) > 1 or not reader.faults):
        reader.faults += [] if reader.faults else ["No row has an address."]
        reader.faults.append("If a column means something else, pass --column other=HEADER.")
    no_depot = exported or bool(stops and (stops[0].row != top or stops[0].deliver_to))
    spare = tuple(table.header[column] for column in (*unused(table, columns), *columns.get("demand", ())))
    stop_list = StopList(
        (depot, *stops) if depot else tuple(stops),
        _taken(table, columns, blocks),
        (*table.warnings, *reader.warnings()),
        path,
        day_columns(table, columns),
        spare,
        reader.mark,
        first="depot" if led_by_depot else "order" if no_depot else None,
    )
    return corrections.applied(stop_list, settings.address_book is not None), list(
        dict.fromkeys(reader.faults)
    )


def _taken(table: Table, columns: Columns, blocks: Blocks) -> dict[str, str]:
    """The headers taken for each meaning, with those of the preferred address."""
    shown = columns | next(iter(blocks.values()), {})
    shown["name"] = shown.get("name") or shown.get(PERSON, [])
    order = ["name", *(meaning.name for meaning in STOP_MEANINGS)]
    found = {name: shown[name] for name in order if shown.get(name)}
    if has_shipments(blocks):
        found |= {f"pickup {name}": blocks[PICKUP][name] for name in order if name in blocks[PICKUP]}
    return {name: " + ".join(table.header[column] for column in group) for name, group in found.items()}


def settle_depot(stop_list: StopList, first_is_depot: bool) -> StopList:
    """Exports have no row for the depot, and a saved plan has one whether or not it is wanted."""
    first, *rest = stop_list.stops
    if stop_list.first == "depot" and not first_is_depot and rest:
        warning = f"The saved plan's start, {first.title}, gives way to the one that is set."
        return replace(stop_list, stops=tuple(rest), warnings=(*stop_list.warnings, warning))
    if stop_list.first != "order" or not first_is_depot:
        return stop_list
    warning = f"The list has no depot, so the day starts at {first.label}. Pass --depot to start elsewhere."
    # The depot takes no part in a shipment, so the pickup stays a stop as well.
    start = [Stop("Start", first.address, first.lat, first.lon)] if first.deliver_to else []
    return replace(stop_list, stops=(*start, first, *rest), warnings=(*stop_list.warnings, warning))


def _from_items(items: list[Any], settings: ListSettings) -> StopList:
    if not items:
        raise InputError(_EMPTY)
    records = {
        number: {key: plain(value) for key, value in item.items()}
        for number, item in enumerate(items, 1)
        if isinstance(item, Mapping)
    }
    listed, faults, sorter = StopList(()), list[str](), _sorter(settings)
    if records:
        keywords = {key for record in records.values() for key in record}  # as those of a Stop
        table = choose_table([grid_of_records(records.items())], stop_lexicon(settings), settings.sheet)
        listed, faults = _read_table(table, settings, None, sorter, keywords)
    stops = [(stop.row or 0, stop) for stop in listed.stops]
    for number, item in enumerate(items, 1):
        try:
            stop = None if number in records else _from_item(item)
            if stop and (sorter is None or sorter.keeps([stop])):
                stops.append((number, stop))
        except InputError as error:
            faults.append(f"item {number}: {str(error).removeprefix('a stop: ')}")
    _refuse(faults, None)
    stops.sort(key=lambda numbered: numbered[0])
    first = listed.first if 1 in records else None
    return _with_other_days(replace(listed, stops=tuple(stop for _, stop in stops), first=first), sorter)


def _from_item(item: object) -> Stop:
    if isinstance(item, Stop):
        return item
    if isinstance(item, str):
        return parse_stop(item)
    if position := find_position(plain(item)):
        return Stop(lat=position[0], lon=position[1])
    raise InputError(f"{reprlib.repr(item)} is not an address, a (lat, lon) pair, a dict or a Stop")


def _refuse(faults: list[str], path: Path | None) -> None:
    if faults:
        raise InputError(listing(f"Some stops{f' in {path}' if path else ''} cannot be read:", faults))

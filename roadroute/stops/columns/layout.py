"""The columns of a stop list: from its header, or from its cells where the header says too little."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from roadroute.errors import InputError, listing
from roadroute.settings.lists import ListSettings
from roadroute.stops.cells.loads import COMMON_UNITS
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.columns.blocks import (
    ADDRESS_PARTS,
    PERSON,
    PLACE_PARTS,
    PLAIN,
    Blocks,
    find_blocks,
    names_a_block,
    split_label,
)
from roadroute.stops.columns.line_items import item_columns, order_column
from roadroute.stops.columns.meanings import OTHER, Columns, column_flag, match_headers, named_columns, unused
from roadroute.stops.columns.planners import match_patterns
from roadroute.stops.columns.unread import warn_of_unread
from roadroute.stops.tables.grid import Row
from roadroute.stops.tables.headers import Lexicon, is_patterned, split_header
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import (
    DAY_MEANINGS,
    STOP_MEANINGS,
    Meaning,
    is_address,
    is_clock,
    is_coordinate,
    is_hours,
    is_position,
    is_window,
    key_of,
)

_PLACES = ("address", "street", "position", "lat", "lon")
_NAME_ENDING = re.compile(
    r"(?<!file)(?<!user)(?<!contact)(?<!driver)(?<!city)(?<!town)(name|naam|namn|navn)$"
)
_IDS = ("id", "stopid", "stop", "ref", "code", "no", "nr", "nummer")
_CHOICES = {  # the headers that can mean nothing else, and what the column does
    "group": (("oneof", "anyof"), "only one stop of each group is served"),
    "prize": (("prize", "prizes"), "stops with a value there are optional"),
}
_LATER = (*DAY_MEANINGS, *(Meaning(unit, "") for unit in COMMON_UNITS))


def stop_lexicon(settings: ListSettings) -> Lexicon:
    wishes = [str(wish) for meaning, wish in settings.columns.items() if meaning != OTHER]
    named = [part for wish in wishes for part in {wish, *wish.split("+")} if not part.strip().isdecimal()]
    return Lexicon(STOP_MEANINGS, _PLACES, [name for name in named if name], names_a_block)


def lay_out(table: Table, lexicon: Lexicon, settings: ListSettings) -> tuple[Columns, Blocks]:
    """What each column holds, for all rows and in each block. Plain lines are rejoined into one column."""
    if not table.headed:
        _take_unknown_header(table)
    columns = named_columns(table, replace(lexicon, meanings=(*lexicon.meanings, *_LATER)), settings.columns)
    chosen = not table.headed or any(place in columns for place in _PLACES)
    if blocks := {} if chosen else find_blocks(table, unused(table, columns)):
        return _beside_blocks(table, lexicon, columns, blocks), blocks
    faults = []
    if table.headed:
        faults = match_headers(table, lexicon, columns, "pass --column 'other={header}'")
        _drop_doubtful(table, columns, {*settings.columns, *table.fixed})
        _take_hours_for_a_window(table, columns)
        match_patterns(table, columns, {})
    if not faults and not any(columns.get(place) for place in _PLACES):
        _guess_from_cells(table, columns)
    faults = faults or _missing_place(table, columns)
    if faults:
        raise InputError(listing("The columns of the stop list are not clear:", faults))
    _fall_back_on_a_name(table, columns)
    _warn_of_alternatives(table, columns)
    warn_of_unread(table, columns)
    return {meaning: found for meaning, found in columns.items() if found}, {}


def _beside_blocks(table: Table, lexicon: Lexicon, columns: Columns, blocks: Blocks) -> Columns:
    """The columns that hold for a row whichever of its addresses is served."""
    for block in blocks.values():
        for named in block.keys() & columns.keys():
            del block[named]
    name_given = "name" in columns
    # Company (Billing) would pass for the name of the whole row.
    taken = [
        column
        for block in blocks.values()
        for part, found in block.items()
        for column in found
        if part != PERSON or split_label(table.header[column])[0] != PLAIN
    ]
    columns[OTHER] = [*columns.get(OTHER, ()), *taken]
    columns |= {part: [] for part in PLACE_PARTS if part not in columns}
    if faults := match_headers(table, lexicon, columns, "pass --column 'other={header}'"):
        raise InputError(listing("The columns of the stop list are not clear:", faults))
    if columns.get("opens") and columns.get("closes") and _is_loose(table, columns, "window"):
        del columns["window"]
    match_patterns(table, columns, blocks)
    _warn_of_alternatives(table, columns)
    if not any(block[PERSON] for block in blocks.values()):
        _fall_back_on_a_name(table, columns, addressed=True)
    elif not name_given and _is_loose(table, columns, "name"):  # a contact's Title is Dr or Ms
        del columns["name"]
    if not name_given and item_columns(table) and (order := order_column(table)) is not None:
        names = [column for column in columns.get("name", ()) if column != order]
        for block in blocks.values():
            block["name"] = list(dict.fromkeys([order, *(names or block[PERSON])]))
    warn_of_unread(table, columns)
    return {meaning: found for meaning, found in columns.items() if found}


def _warn_of_alternatives(table: Table, columns: Columns) -> None:
    """A deadline beside opening hours is likely meant to narrow them, and is read as a further window."""
    ends = [found[0] for end in ("opens", "closes") if (found := columns.get(end))]
    for window in columns.get("window", [])[:1]:
        for row in table.rows:
            given = [end for end in ends if not is_blank(row.cells[end])]
            if len(given) == 1 and not is_blank(row.cells[window]):
                hours, end = table.header[window], table.header[given[0]]
                table.warnings.append(
                    f"Row {row.number} has both {hours!r} and {end!r}, so a stop may be served in either. "
                    f"For {end!r} alone to count, pass {column_flag(OTHER, hours)}."
                )
                return


def settle_choices(table: Table, columns: Columns, named: Collection[str], serve_all: bool) -> None:
    """Group and Profit are everyday headers, so they never leave stops out in silence."""
    for meaning, (plain, effect) in _CHOICES.items():
        if meaning in named or meaning not in columns or not table.values(columns[meaning][0]):
            continue
        header = table.header[columns[meaning][0]]
        if split_header(header)[0] in plain:
            continue
        if serve_all:
            columns[OTHER] = [*columns.get(OTHER, ()), *columns.pop(meaning)]
            table.warnings.append(
                f"The column {header!r} is only carried through. "
                f"With --column '{meaning}={header}', {effect}."
            )
        else:
            table.warnings.append(
                f"Because of the column {header!r}, {effect}. To serve all, pass --column 'other={header}'; "
                f"--column '{meaning}={header}' silences this."
            )


def day_columns(table: Table, columns: Columns) -> dict[str, str]:
    """The header of each column that may hold a rule of the working day. It is not yet taken for it."""
    free = [table.header[column] for column in unused(table, columns)]
    offered = {m.name: h for m in DAY_MEANINGS for h in reversed(free) if is_patterned(h, m.pattern)}
    offered |= {
        meaning.name: header
        for meaning in DAY_MEANINGS
        for key in reversed(meaning.spellings)
        for header in reversed(free)
        if split_header(header) == (key, 1) and not header.startswith("#")
    }
    offered |= {f"needs {n}": table.header[c] for n, c in enumerate(columns.get("needs", [])[1:], 2)}
    return offered | {m.name: table.header[columns[m.name][0]] for m in _LATER if columns.get(m.name)}


def _most(table: Table, column: int, test: Callable[[object], object]) -> bool:
    values = table.values(column)
    return 2 * sum(bool(test(value)) for value in values) > len(values)


def _has_digit(cell: object) -> bool:
    return bool(re.search(r"\d", text_of(cell)))


def _is_time(cell: object) -> bool:
    return bool(re.search(r":|\d ?[ap]m|^\d\d?\.\d\d$", text_of(cell).lower())) and is_clock(cell)


def _take_unknown_header(table: Table) -> None:
    """A full first row with no digit, above rows that all have some, is a header in unknown words."""
    first = [text_of(cell) for cell in table.rows[0].cells]
    rest = table.rows[1:]
    if key_of("".join(first)) in ("name", "stop", "stops", "place", "places", "locations") and rest:
        table.rows = rest  # the heading of plain lines
        return
    if len(set(first)) == len(first) > 1 and all(first) and not any(map(_has_digit, first)) and rest:
        prose = table.separator == "," and str(table.rows[0].cells[1]).startswith(" ")
        if not prose and all(any(map(_has_digit, row.cells)) for row in rest):
            table.header, table.rows, table.headed = first, rest, True


def _drop_doubtful(table: Table, columns: Columns, named: set[str]) -> None:
    """Give up columns whose header fits but whose company does not."""
    doubtful = set()
    street = columns.get("street") or columns.get("address")
    if not street:
        doubtful |= set(ADDRESS_PARTS)
    elif (house := columns.get("house_number")) and not _holds_house_numbers(table, house[0], street[0]):
        doubtful.add("house_number")
    if not (columns.get("town") or columns.get("postcode")):
        doubtful.add("region")
    if columns.get("lat") and columns.get("lon"):
        doubtful.add("position")
    elif street or columns.get("position"):
        doubtful |= {axis for axis in ("lat", "lon") if _is_loose(table, columns, axis)}
    if columns.get("street") and _is_loose(table, columns, "address"):
        doubtful.add("address")
    elif columns.get("address") and _is_loose(table, columns, "street"):
        doubtful.add("street")
    if columns.get("opens") and columns.get("closes") and _is_loose(table, columns, "window"):
        doubtful.add("window")
    for meaning in doubtful - named:
        columns.pop(meaning, None)


def _take_hours_for_a_window(table: Table, columns: Columns) -> None:
    """Opening hours is called like opens, but its ranges cannot be paired with a closing time."""
    opens = columns.get("opens", [])
    if (
        len(opens) == 1
        and columns.get("closes")
        and "window" not in columns
        and _most(table, opens[0], is_hours)
    ):
        columns["window"] = columns.pop("opens")


def _is_loose(table: Table, columns: Columns, name: str) -> bool:
    words = next(meaning.spellings for meaning in STOP_MEANINGS if meaning.name == name)
    return any(split_header(table.header[column])[0] not in words for column in columns.get(name, ()))


def _holds_house_numbers(table: Table, column: int, street: int) -> bool:
    """A column called "No" may as well count the rows."""
    if not _is_loose(table, {"house_number": [column]}, "house_number"):
        return True
    numbers = [text_of(value) for value in table.values(column)]
    counting = column < street and numbers == [str(n + 1) for n in range(len(numbers))]
    return abs(column - street) == 1 and not counting and not _most(table, street, _has_digit)


def _guess_from_cells(table: Table, columns: Columns) -> None:
    def free(test: Callable[[object], object]) -> list[int]:
        return [column for column in unused(table, columns) if _most(table, column, test)]

    if not table.headed and _is_plain_lines(table):
        table.rows = [Row(row.number, [_rejoin(row)]) for row in table.rows]
        table.header = ["whole line"]
        columns["address"] = [0]
        return
    numbers = free(is_coordinate)
    pairs = [column for column in numbers if column + 1 in numbers and not _most(table, column, _is_time)]
    if pairs := pairs or [column for column in numbers if column + 1 in numbers]:
        lat, lon = pairs[0], pairs[0] + 1
        if any(re.match(r"-?(9\d|1\d\d)", text_of(value)) for value in table.values(lat)):
            lat, lon = lon, lat
        columns["lat"], columns["lon"] = [lat], [lon]
    elif found := free(is_position):
        columns["position"] = found[:1]
    if not table.headed:
        times = free(_is_time)
        if len(times) == 2:
            columns.setdefault("opens", times[:1])
            columns.setdefault("closes", times[1:])
        columns.setdefault("window", free(lambda cell: is_window(cell) and ":" in text_of(cell)))
    _guess_texts(table, columns, free(lambda cell: re.search(r"[^\W\d]", text_of(cell))), free(is_address))


def _guess_texts(table: Table, columns: Columns, texts: list[int], addresses: list[int]) -> None:
    placed = "lat" in columns or "position" in columns
    if placed:
        addresses = [column for column in addresses if column != texts[0]]
    elif not table.headed and not addresses and texts:  # Street;12;Town
        addresses = texts[:1]
    if addresses:
        # What follows a street without a header is its number, postcode and town.
        last = max(texts) if not table.headed and not placed else addresses[0]
        columns["address"] = [column for column in unused(table, columns) if addresses[0] <= column <= last]
    if texts and texts[0] not in addresses:
        columns.setdefault("name", texts[:1])


def _is_plain_lines(table: Table) -> bool:
    """Whether the commas are those of addresses, one to a line."""
    if len(table.header) == 1 or table.separator != ",":
        return len(table.header) == 1
    typed = (is_coordinate, _is_time, is_position)
    if any(_most(table, c, test) and len(table.values(c)) == len(table.rows) and not _mixed(table, c)
           for c in range(len(table.header)) for test in typed):  # fmt: skip
        return False
    cells = [str(cell) for row in table.rows for cell in row.cells[1:] if cell]
    ragged = len({sum(cell is not None for cell in row.cells) for row in table.rows}) > 1
    return not any("," in cell for cell in cells) and (ragged or any(cell[0] == " " for cell in cells))


def _mixed(table: Table, column: int) -> bool:
    return any(re.search(r"[^\W\d]{3}", text_of(value)) for value in table.values(column))


def _rejoin(row: Row) -> object:
    cells = [cell for cell in row.cells if cell is not None]
    return cells[0] if len(cells) == 1 else ",".join(map(str, cells)).strip(", ")


def _missing_place(table: Table, columns: Columns) -> list[str]:
    if bool(columns.get("lat")) != bool(columns.get("lon")):
        found, lost = ("lat", "lon") if columns.get("lat") else ("lon", "lat")
        return [
            f"{table.header[columns[found][0]]!r} is {found}, but no column is {lost}; "
            f"pass --column {lost}=HEADER"
        ]
    if any(columns.get(place) for place in _PLACES):
        return []
    return [
        f"none of {', '.join(map(repr, table.header))} is an address, or lat and lon; "
        "name the right one with --column address=HEADER"
    ]


def _fall_back_on_a_name(table: Table, columns: Columns, addressed: bool = False) -> None:
    keys = {column: key_of(table.header[column]) for column in unused(table, columns)}
    names = [column for column, key in keys.items() if _NAME_ENDING.search(key) or key.startswith("name")]
    refers = columns.get("after") or columns.get("deliver_to") or "deliver_to" in table.header
    if refers or not (addressed or columns.get("address") or columns.get("street")):
        names += [column for column, key in keys.items() if key in _IDS]
    columns.setdefault("name", names[:1])

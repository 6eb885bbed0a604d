"""A shop's export, which has a row for each item of an order."""

import re
from collections.abc import Sequence
from contextlib import suppress

from roadroute.stops.cells.loads import COMMON_UNITS, closeness
from roadroute.stops.cells.quantities import decimal_mark, parse_share
from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.columns.blocks import place_in
from roadroute.stops.columns.meanings import OTHER, Columns
from roadroute.stops.stop import SHIPMENT_END
from roadroute.stops.tables.grid import Row, name_some_rows
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import key_of

_ORDER = re.compile(r"order(id|number|no|nr|name|ref|reference)?|bestell(ung|nummer|nr)|auftrags(nummer|nr)")
_ITEM = re.compile(r"lineitem|item|product|sku$|artikel")
_CLOSED = {"cancelled", "canceled", "refunded", "voided", "failed", "fulfilled", "completed"}


def item_columns(table: Table) -> list[int]:
    return [column for column, header in enumerate(table.header) if _ITEM.match(key_of(header))]


def order_column(table: Table) -> int | None:
    """The column of order numbers. Shopify calls it Name."""
    keys = [key_of(header) for header in table.header]
    found = [column for column, key in enumerate(keys) if _ORDER.fullmatch(key)]
    if "name" in keys and any(key.startswith("lineitem") for key in keys):
        found.append(keys.index("name"))
    return found[0] if found else None


def merge_items(table: Table, columns: Columns, blocks: Sequence[Columns]) -> None:
    """Leave one row for each order and address.

    In a list with a single address, rows that repeat it are stops of their own, as the user wrote them.
    """
    order, items = order_column(table), item_columns(table)
    if order is None or SHIPMENT_END in table.header:
        return
    groups: list[list[Row]] = []
    latest: dict[str, list[Row]] = {}
    by_place: dict[tuple[str, ...], list[Row]] = {}
    for row in table.rows:
        number = "" if is_blank(row.cells[order]) else text_of(row.cells[order])
        places = [place_in(row, block) for block in blocks or [columns]]
        if any(places):
            group = by_place.get((number, *places)) if number and items and blocks else None
        elif number:
            group = latest.get(number)
        else:
            group = groups[-1] if groups and any(text_of(row.cells[item]) for item in items) else None
        if group is None:
            groups.append(group := [])
            latest[number] = by_place[number, *places] = group
        group.append(row)
    if len(groups) < len(table.rows):
        table.warnings.append(
            f"Rows with the same {table.header[order]!r} are one order: "
            f"{len(table.rows)} rows make {len(groups)}, with their amounts added up."
        )
        table.rows = [_merged(table, columns, group) if group[1:] else group[0] for group in groups]


def warn_of_closed(table: Table) -> None:
    """Whether such an order is still to be driven is for the user to say."""
    keys = list(map(key_of, table.header))
    closed = [
        row.number
        for row in table.rows
        if any(
            (key.endswith("status") and text_of(cell).lower().removeprefix("wc-") in _CLOSED)
            or (key == "cancelledat" and not is_blank(cell))
            for key, cell in zip(keys, row.cells, strict=False)
        )
    ]
    if closed:
        table.warnings.append(
            f"Orders marked as cancelled, refunded or done are planned too: {name_some_rows(closed)}. "
            "Remove those that need no visit."
        )


def _merged(table: Table, columns: Columns, rows: list[Row]) -> Row:
    read = {column for meaning, found in columns.items() if meaning != OTHER for column in found}
    cells = list(rows[0].cells)
    for column, header in enumerate(table.header):
        values = [row.cells[column] for row in rows if not is_blank(row.cells[column])]
        if not values:
            continue
        texts = list(map(text_of, values))
        amount = column in columns.get("demand", ()) or any(closeness(header, u) for u in COMMON_UNITS)
        if amount and values[1:] and not re.search("total|order", key_of(header)):
            cells[column] = "; ".join(texts)  # refused later, if it is read
            with suppress(ValueError):
                mark = decimal_mark(values) or ("?" if table.separator == ";" else None)
                cells[column] = sum(parse_share(value, mark) for value in values)
        elif column in read or len(set(texts)) == 1:
            cells[column] = values[0]
        else:
            cells[column] = "; ".join(texts)
    return Row(rows[0].number, cells)

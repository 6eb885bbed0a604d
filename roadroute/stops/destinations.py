"""The stops of a row that has several addresses: the preferred one, or both ends of a shipment."""

from collections import Counter
from dataclasses import replace

from roadroute.stops.columns.blocks import (
    DELIVERY,
    PICKUP,
    PLAIN,
    SENDER,
    TIME_PARTS,
    Blocks,
    has_shipments,
    place_in,
    title_of,
)
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.rows import RowReader
from roadroute.stops.stop import DROP_OFF, SHIPMENT_END, Stop
from roadroute.stops.tables.grid import Row, name_some_rows
from roadroute.stops.tables.table import Table


def read_destinations(table: Table, blocks: Blocks, reader: RowReader, exported: bool) -> list[Stop]:
    """The stops of all rows. In an export, an order or a contact with no address is left out and named."""
    shipped = has_shipments(blocks)
    labels = [label for label in blocks if label not in (PICKUP, SENDER)] or list(blocks)
    used: dict[str | None, list[int]] = {}
    stops: list[Stop] = []
    pairs: list[int] = []  # where each pickup is among the stops
    for row, drop_row in _paired(table):
        label = _choose(row, blocks, labels)
        fetched = shipped and bool(place_in(row, blocks[PICKUP]))
        if fetched and label is not None and (label in DELIVERY or label == PLAIN):
            untimed: Columns = {part: [] for part in TIME_PARTS if part != "service"}
            pickup, drop = reader.read(row, untimed | blocks[PICKUP]), reader.read(drop_row, blocks[label])
            if pickup and drop:
                pairs.append(len(stops))
                stops += [pickup, drop]
            continue
        label = PICKUP if fetched else label
        used.setdefault(label, []).append(row.number)
        if (label or not exported) and (stop := reader.read(row, blocks[label or labels[0]])):
            stops.append(stop)
    _link(stops, pairs)
    titles = {label: repr(title_of(table, block)) for label, block in blocks.items()}
    if pairs:
        table.warnings.append(
            f"Each row with both is a shipment, from {titles[PICKUP]} to {titles[labels[0]]}."
        )
    served = [f"{titles[label]} in {name_some_rows(used[label])}" for label in blocks if label in used]
    if served and len(blocks) > 1:
        table.warnings.append(
            f"The list has several addresses. Stops are served at {'; '.join(served)}. "
            "To choose another, pass --column address=HEADER."
        )
    if exported and None in used:
        table.warnings.append(f"Left out, for want of an address: {name_some_rows(used[None], None)}.")
    return stops


def _paired(table: Table) -> list[tuple[Row, Row]]:
    """Each row, and that of its drop-off: itself, except in a list of ours that has a row for each end."""
    if SHIPMENT_END not in table.header:
        return [(row, row) for row in table.rows]
    end = table.header.index(SHIPMENT_END)
    pairs: list[tuple[Row, Row]] = []
    for row in table.rows:
        if row.cells[end] == DROP_OFF and pairs and pairs[-1][1].cells[end] == "pickup":
            pairs[-1] = (pairs[-1][0], row)
        else:
            pairs.append((row, row))
    return pairs


def _choose(row: Row, blocks: Blocks, labels: list[str]) -> str | None:
    given = [label for label in labels if place_in(row, blocks[label])]
    if PLAIN in given[1:]:
        # Where the two agree, the plain one may have a town or a position besides.
        first, plain = blocks[given[0]], blocks[PLAIN]
        lines: Columns = {part: plain[part] for part in ("address", "street") if part in plain}
        if place_in(row, first) == place_in(row, lines) and first.keys() < plain.keys():
            return PLAIN
    return given[0] if given else None


def _link(stops: list[Stop], pairs: list[int]) -> None:
    """Name the ends of each shipment apart from all others, since ``deliver_to`` goes by name."""
    counts = Counter(stops[index + 1].title.casefold() for index in pairs)
    for index in pairs:
        pickup, drop = stops[index : index + 2]
        which = f", row {drop.row}" if counts[drop.title.casefold()] > 1 else ""
        stops[index + 1] = drop = replace(
            drop,
            name=f"{drop.title} ({DROP_OFF}{which})",
            demand=None,
            prize=None if drop.prize is None else 0.0,
            group=None,
            source={**drop.source, SHIPMENT_END: DROP_OFF},
        )
        stops[index] = replace(
            pickup,
            name=f"{pickup.title} (pickup{which})",
            deliver_to=drop.name,
            source={**pickup.source, SHIPMENT_END: "pickup"},
        )

"""The columns of a stop list that route planners' headers identify.

Lists with these headers were once planned without them, so each is read only where that is beyond doubt.
"""

import re
from collections.abc import Callable

from roadroute.clock import DATE
from roadroute.stops.cells.text import from_epoch, readable_by, text_of
from roadroute.stops.cells.windows import pair_times, parse_ranges
from roadroute.stops.columns.blocks import Blocks
from roadroute.stops.columns.meanings import Columns, by_pattern
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import STOP_MEANINGS, is_coordinate, is_hours

_MEANINGS = {meaning.name: meaning for meaning in STOP_MEANINGS}
_ENDS = ("opens", "closes")


def match_patterns(table: Table, columns: Columns, blocks: Blocks) -> None:
    """Add those columns, where they change nothing that is read already."""
    taken = {name for group in (columns, *blocks.values()) for name, found in group.items() if found}

    def find(name: str, fits: Callable[[object], bool] | None = None) -> Columns:
        meaning, free = _MEANINGS[name], name not in taken and name not in columns
        found = by_pattern(table, meaning, columns, fits or meaning.fits) if free else []
        return {name: found} if found else {}

    axes = find("lat", is_coordinate) | find("lon", is_coordinate)  # whole numbers are a grid of one's own
    if len(axes) == 2 and "position" not in taken:
        columns |= axes
    if "window" not in taken:  # a further window would widen the one that is read
        ends = find("opens") | find("closes")
        if ends and _are_windows(table, *((columns | ends).get(end, []) for end in _ENDS)):
            columns |= ends
        elif not taken.intersection(_ENDS):
            window = find("window", readable_by(parse_ranges))
            columns |= window if window and any(map(is_hours, table.values(window["window"][0]))) else {}
    columns |= find("service", _is_stay)


def _are_windows(table: Table, opens: list[int], closes: list[int]) -> bool:
    if opens and closes:
        pairs = [
            (row.cells[a], row.cells[b]) for a, b in zip(opens, closes, strict=False) for row in table.rows
        ]
        try:
            for pair in pairs:
                pair_times(*(from_epoch(cell) or cell for cell in pair))
        except ValueError:
            return False
        return True
    # Alone, Deliver By may hold the number of a van, or deadlines that are days away.
    texts = [text_of(from_epoch(cell) or cell) for cell in table.values((opens or closes)[0])]
    dates = {date[0] for text in texts if (date := DATE.search(text))}
    return len(dates) < 2 and not all(re.fullmatch(r"\d\d?", text) for text in texts)


def _is_stay(cell: object) -> bool:
    """Unloading Time may be a time of day."""
    return _MEANINGS["service"].fits(cell) and not re.match(r"0?[1-9]:", text_of(cell))

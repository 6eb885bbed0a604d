"""An uploaded list, read as a file is, with what the page shows of how."""

from typing import NamedTuple

from roadroute.app.days import Upload
from roadroute.app.schemas import ListState
from roadroute.errors import InputError
from roadroute.planning.requests.request import check_count
from roadroute.settings import Settings
from roadroute.stops.cells.text import text_of
from roadroute.stops.columns.layout import stop_lexicon
from roadroute.stops.columns.meanings import OTHER
from roadroute.stops.formats.files import grids_of_content
from roadroute.stops.other_days import by_date_alone
from roadroute.stops.reading import stops_of_table, table_of_grids
from roadroute.stops.stop import StopList
from roadroute.stops.tables.vocabulary import DAY_MEANINGS, STOP_MEANINGS

_SAMPLE_ROWS = 5


class Read(NamedTuple):
    listed: StopList
    state: ListState


def label_of(name: str) -> str:
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, last)).strip()[:120] or "Pasted rows"


def read_upload(upload: Upload, settings: Settings, by_shifts: bool = True) -> Read:
    """A fault that another sheet or column could mend is only noted. Any other raises InputError."""
    grids = grids_of_content(upload.content, upload.name, settings.encoding, stop_lexicon(settings))
    if not any(grid.rows for grid in grids):
        raise InputError(f"{upload.name} has no stops.")
    listed, table, error = StopList(()), None, None
    try:
        table = table_of_grids(grids, settings)
        listed = stops_of_table(table, settings, None)
    except InputError as fault:
        error = str(fault)
    else:
        listed = by_date_alone(listed, settings.date) if settings.date and not by_shifts else listed
        check_count(listed)
    header, rows = (table.header, table.rows[:_SAMPLE_ROWS]) if table else ([], [])
    state = ListState(
        name=upload.name,
        headers=header,
        sample=[[text_of(cell) for cell in row.cells[: len(header)]] for row in rows],
        columns=dict(listed.columns),
        chosen={meaning: str(column) for meaning, column in settings.columns.items()},
        meanings=list(dict.fromkeys([*(each.name for each in (*STOP_MEANINGS, *DAY_MEANINGS)), OTHER])),
        sheets=[grid.name for grid in grids if grid.name],
        sheet=settings.sheet,
        warnings=list(listed.warnings),
        error=error,
    )
    return Read(listed, state)

"""The command that places a list, and enters its corrections in the address book."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from roadroute.addresses.book import writing
from roadroute.cli.invocation import print_json, read_flags
from roadroute.cli.planning import listed_stops
from roadroute.cli.status import showing_progress
from roadroute.cli.streams import echo
from roadroute.errors import InputError
from roadroute.files import check_outputs, write_together
from roadroute.loading import open_streets
from roadroute.planning.locating import locate_list, same_stops, settled
from roadroute.report.located import SUFFIXES, LocatedList, print_located
from roadroute.settings import Settings
from roadroute.stops.reading import read_stops
from roadroute.stops.stop import StopList

_NOTHING_SETTLED = "Nothing was remembered: no row has an address and a position that you gave or chose."


def run_locate(place: str, stops: str | None, remember: bool, flags: dict[str, Any]) -> None:
    call = read_flags(flags)
    settings, outputs = call.settings, [path.expanduser() for path in call.outputs]
    listed, book = listed_stops(stops, call), settings.address_book and settings.address_book.expanduser()
    if remember:
        if book is None:
            raise InputError("--remember needs an address book. Name one, new or not, with --address-book.")
        check_outputs([book], filter(None, [listed.path]), writing.SUFFIXES)
        if book.resolve() in map(Path.resolve, outputs):
            raise InputError(f"{book} is the address book. Give --out another name.")
        if not book.exists() or not book.stat().st_size:
            settings = settings.model_copy(update={"address_book": None})
    with showing_progress() as listener:
        streets = open_streets(place, settings, listener)
        check_outputs(outputs, filter(None, [listed.path, streets.path, book]), SUFFIXES)
        findings = locate_list(streets, listed, settings, listener)
        positions, warnings = settled(findings, listed) if remember else ([], [])
        if book and positions:
            writing.remember(book, positions)
            findings = locate_list(
                streets, listed, call.settings, listener
            )  # other rows may share an address
        elif remember:
            warnings.append(_NOTHING_SETTLED)
    located = LocatedList(findings, listed.columns, (*listed.warnings, *warnings), settings.sheet)
    write_together({path: located.render(path.suffix.lower()) for path in outputs})
    changed = [warning for path in outputs for warning in _changed(path, listed, settings)]
    located = replace(located, warnings=(*located.warnings, *changed))
    if call.as_json:
        print_json(located.to_dict() | ({"remembered": len(positions)} if remember else {}))
        return
    print_located(located, Console())
    if positions:
        echo(f"Remembered {len(positions):,} in {book}")
    if outputs:
        echo(f"Saved {', '.join(map(str, outputs))}")


def _changed(path: Path, listed: StopList, settings: Settings) -> list[str]:
    """A format may be unable to hold a list as it was, and that must not pass unsaid."""
    own = {"encoding": None, "sheet": settings.sheet if path.suffix.lower() == ".xlsx" else None}
    try:
        if same_stops(listed, read_stops(path, settings.model_copy(update=own))):
            return []
    except InputError as error:
        return [f"{path} cannot be planned as it is. {error}"]
    return [f"{path} does not read back as exactly the same stops. Compare them before you plan with it."]

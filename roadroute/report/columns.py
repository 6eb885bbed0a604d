"""The user's own columns, carried through to the outputs."""

import datetime
import math
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from roadroute.clock import format_clock
from roadroute.itinerary.route import Visit
from roadroute.itinerary.site import Listed
from roadroute.stops.cells.loads import parse_load
from roadroute.stops.stop import Stop

Plain = str | int | float | bool | None


def plain(value: object) -> Plain:
    """Any cell as a value that strict JSON can hold."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if str(value) in ("NaT", "<NA>"):  # the blanks of pandas, told without importing it
        return None
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def carried_row(entry: Listed) -> dict[str, object]:
    """The user's cells for a line of a sheet. A break has none, or its stop would seem to be served twice."""
    return {} if isinstance(entry, Visit) and entry.role == "break" else own_row(entry.stop)


def own_row(stop: Stop) -> dict[str, object]:
    """The stop's row in the user's file or, if it came from none, what was given for it."""
    if stop.source:
        return {str(column): value for column, value in stop.source.items()}
    names = (
        "name",
        "address",
        "lat",
        "lon",
        "opens",
        "closes",
        "window",
        "service",
        "prize",
        "demand",
        "group",
        "priority",
        "vehicle",
        "deliver_to",
        "ready",
        "setup",
    )
    given = {name: getattr(stop, name) for name in names} | {"after": "; ".join(stop.after)}
    given |= {"needs": "; ".join(stop.needs), "collect": _load(stop.collect)}
    given |= {unit: amount for unit, amount in parse_load(stop.amounts or {}).items() if unit}
    if any(isinstance(given[name], tuple) for name in ("opens", "closes", "window")):
        spans = ((_clock(opens, "00:00"), _clock(closes, "24:00")) for opens, closes in stop.windows)
        given |= {"opens": None, "closes": None, "window": "; ".join(map("-".join, spans))}
    return {name: value for name, value in given.items() if value not in (None, "")}


def _clock(seconds: float | None, unbounded: str) -> str:
    return unbounded if seconds is None else format_clock(seconds).removesuffix(":00")


def _load(load: object) -> object:
    if not isinstance(load, Mapping):
        return load
    return "; ".join(f"{amount} {unit}".strip() for unit, amount in load.items())


def free_names(wanted: Iterable[str], taken: Collection[str], prefix: str) -> dict[str, str]:
    """A name for each wanted column that hides no other; case is ignored, as GIS formats do."""
    used = {name.casefold() for name in taken}
    names = {}
    for column in wanted:
        name = column
        while name.casefold() in used:
            name = prefix + name
        used.add(name.casefold())
        names[column] = name
    return names

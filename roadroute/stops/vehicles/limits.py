"""What holds for a vehicle's day, read alike from a setting and from a cell of the vehicles file."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from roadroute.clock import HOUR_S, parse_clock
from roadroute.settings.roads import Mode, parse_avoid
from roadroute.settings.sizes import DIMENSIONS
from roadroute.settings.tour import parse_distance
from roadroute.stops.cells.quantities import parse_amount, parse_minutes
from roadroute.stops.cells.text import labels_of, lines_of, text_of
from roadroute.stops.cells.windows import parse_ranges
from roadroute.stops.tables.vocabulary import SKILLS, key_of

_MODES: dict[Mode, str] = {
    "drive": "drive driving car van",
    "truck": "truck lorry hgv",
    "bike": "bike bicycle cargobike ebike cycle cycling",
    "walk": "walk walking foot onfoot",
}

_MAX = "(max|maximum)"
_STOPS = "(deliveries|(stop|order|task|job|visit|drop)(s|count))"


class BreakSpec(NamedTuple):
    """A break that starts in a window of the day, or else before so much driving."""

    duration_s: float
    window_s: tuple[float, float] | None = None
    after_s: float | None = None


def _span_s(value: object, mark: str | None) -> float:
    """Hours of work, where a number alone could be hours or minutes, and 8:00 is eight hours."""
    if isinstance(value, dt.timedelta):
        return 60 * parse_minutes(value)
    text = text_of(value)
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", text):
        return int(clock[1]) * HOUR_S + 60.0 * int(clock[2])
    if not re.search(r"\d ?[a-z]", text.lower()):
        raise ValueError(f"{text!r} is not a duration with its unit")
    return 60 * parse_minutes(text, mark)


def _breaks(value: object, mark: str | None) -> tuple[BreakSpec, ...]:
    parts = [part.strip() for line in lines_of(value) for part in re.split(r"[;|]|, (?=\d+ ?[mh])", line)]
    return tuple(_break(part, mark) for part in parts if part.lower() not in ("", "no", "none", "0"))


def _break(written: str, mark: str | None) -> BreakSpec:
    text = re.sub(r"between (.+) and ", r"\1-", written.lower())
    if driven := re.fullmatch(r"(.+?),? (?:after|every) (.+?)(?: (?:of )?driving)?", text):
        duration_s, after_s = 60 * parse_minutes(driven[1], mark), _span_s(driven[2], mark)
        if ":" in driven[2]:
            raise ValueError(f"{driven[2]!r} could be a time of day or hours of driving")
        if duration_s and after_s:
            return BreakSpec(duration_s, after_s=after_s)
    for gap in re.finditer(",? (?:at |in |@ ?)?", text):
        with suppress(ValueError):
            duration_s, when = 60 * parse_minutes(text[: gap.start()], mark), text[gap.end() :]
            ((opens, closes),) = parse_ranges(f"{when}-{when}" if re.fullmatch(r"\d+:\d+", when) else when)
            if duration_s and opens and closes:
                return BreakSpec(duration_s, (opens.seconds, closes.seconds))
    raise ValueError(f"{written!r} does not say how long and when")


def _count(value: object, mark: str | None) -> int:
    count = parse_amount(value, mark)
    if not count.is_integer():
        raise ValueError(f"{count:g} is not a whole number")
    return int(count)


def _mode(value: object, _mark: str | None) -> Mode:
    for mode, words in _MODES.items():
        if key_of(text_of(value)) in words.split():
            return mode
    raise ValueError(f"{text_of(value)!r} is not a mode")


def _rate(per: str) -> Callable[[object, str | None], float]:
    """Reads an amount that may repeat what it is for, as ``0.40/km`` does."""
    suffix = re.compile(rf" ?(?:/|per) ?(?:{per})$", re.IGNORECASE)
    return lambda value, mark: parse_amount(suffix.sub("", value) if isinstance(value, str) else value, mark)


class Limit(NamedTuple):
    """A setting or column, and the field of a vehicle that it fills."""

    field: str
    parse: Callable[[object, str | None], Any]
    example: str
    words: str = ""  # its other headers
    pattern: str = ""  # route planners' headers, which are read only if every cell fits

    def read(self, value: object, mark: str | None = None) -> dict[str, Any]:
        try:
            return {self.field: self.parse(value, mark)}
        except ValueError as error:
            raise ValueError(f"{error}; write it like {self.example}") from None


def _size(name: str, words: str) -> Limit:
    dimension = DIMENSIONS[name]
    return Limit(name, lambda value, _: dimension.of_vehicle(text_of(value)), dimension.example, words)


LIMITS = {
    "depart_by": Limit(
        "depart_by_s",
        lambda value, _: parse_clock(value),
        "9:00",
        "leave_by",
        "latest(start|departure)(time)?",
    ),
    "max_stops": Limit(
        "max_stops",
        _count,
        "40",
        pattern=f"{_MAX}(number|num|no)?(of)?{_STOPS}(perroute|perday)?|stops?limit",
    ),
    "max_distance": Limit(
        "max_distance_m",
        lambda value, _: parse_distance(text_of(value)),
        "120km or 75mi",
        "max_km max_miles",
        pattern=f"{_MAX}(total|route|daily)?(travel|driving)?(distance|dist|mileage)(km|mi|miles)?|distancelimit",
    ),
    "max_duty": Limit(
        "max_duty_s",
        _span_s,
        "8h or 7h30",
        "max_hours",
        pattern=f"({_MAX}(shift|duty)(time|duration|length)?|{_MAX}(work|working|route|total|tour)?duration"
        f"|{_MAX}(work|working|route|total|tour)(time|hours)|shift(length|duration))(hours|hrs|minutes|mins?)?",
    ),
    "breaks": Limit(
        "breaks",
        _breaks,
        "'30min 11:00-12:00' or '45min after 4.5h'",
        "break",
        "(lunch|meal|driver|rest)breaks?|lunch|pause",
    ),
    "reload": Limit("reload_s", lambda value, mark: 60 * parse_minutes(value, mark), "15min", "reload_time"),
    "skills": Limit(
        "skills", lambda value, _: labels_of(value), "'cooling; lift'", "skill", f"(driver|vehicle)?{SKILLS}"
    ),
    "mode": Limit("mode", _mode, "drive, truck, bike or walk"),
    "height": _size("height", "vehicle_height höhe hauteur altura altezza hoogte"),
    "width": _size("width", "vehicle_width breite largeur anchura larghezza breedte"),
    "length": _size("length", "vehicle_length länge longueur lunghezza lengte"),
    "weight": _size("weight", "vehicle_weight gross_weight gvw gvwr gesamtgewicht ptac"),
    "avoid": Limit("avoid", lambda value, _: parse_avoid(value), "'tolls, unpaved' or area.geojson"),
    "cost_per_km": Limit(
        "cost_per_km", _rate("km"), "0.30", pattern="costs?(per)?(km|kilomet(er|re)|mile|mi)|(per)?kmcost"
    ),
    "cost_per_hour": Limit(
        "cost_per_hour",
        _rate("h|hr|hour"),
        "25",
        "cost_per_h cost_per_hr hourly_cost",
        "(per)?hourcost|costsperhour",
    ),
}

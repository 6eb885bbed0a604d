"""Columns that are not read but look like rules, by cells or header, and how to have them read."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

from roadroute.clock import DATE, parse_clock
from roadroute.stops.cells.loads import BARE, COMMON_UNITS, closeness, parse_load
from roadroute.stops.cells.quantities import names_a_currency
from roadroute.stops.cells.text import is_blank, labels_of, readable_by, text_of
from roadroute.stops.cells.windows import is_range, parse_ranges
from roadroute.stops.columns.meanings import OTHER, Columns, column_flag, unused
from roadroute.stops.priorities import parse_priority
from roadroute.stops.tables.headers import is_patterned, split_header
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import (
    DAY_MEANINGS,
    FROM,
    STOP_MEANINGS,
    UNTIL,
    is_clock,
    is_hours,
    is_window,
    key_of,
    words_of,
)

Cells = Sequence[object]
_Item = TypeVar("_Item")
_MEANINGS = {meaning.name: meaning for meaning in (*STOP_MEANINGS, *DAY_MEANINGS)}
_TIMES = ("opens", "closes", "window")
_HOLDS = {
    "opens": "the earliest time",
    "closes": "the latest time",
    "window": "the time window",
    "ready": "when the goods are ready",
    "date": "the day of the stop",
    "service": "the time spent at the stop",
    "prize": "a prize",
    "demand": "the load",
    "collect": "what is taken aboard",
    "after": "the stops that come first",
    "needs": "the skills needed",
    "vehicle": "the vehicle that must go",
    "priority": "the priority",
}
# The patterns below are searched for among a header's words.
_RECORD = (
    r"created?|creation|updated?|modified|edited|(time ?)?stamp|paid|payment|fulfilled|cancell?ed|refunded"
    r"|ordered|placed|submitted|entered|received|booked (at|on)|printed|imported|exported|synced"
    r"|scanned|logged|added|recorded|processed|completed|delivered|shipped|signed|actual|previous"
    r"|zone|timezone|birthday"
    r"|(order|purchase|invoice|booking) (date|time|datetime)|last (visit|order|contact|seen|login)\w*"
    r"|erstellt\w*|geandert\w*|bestell(t|zeit|datum)\w*|cree|creado|aangemaakt"
)
_DEMANDED = r"by|before|after|until|from|windows?|slot|deadline|must|latest|earliest|promised|requested"
_NO_CLOCK = r"invoice|balance|count|id|number|times|drive|driving|travel|transit|lead|cleaned"
_MONEY = (
    r"price|cost|total|subtotal|amount|fee|tax|taxes|value|discount|charge|tip|cod|cash|preis|betrag|prix"
)
_BOUND = (
    r"windows?|tw|(time ?)?slots?|deadline|earliest|latest|appointment|appt|cut ?off|due|before|until|eta|sla"
    r"|opening|closing|opens?|closes?|promised|termin|\w*fenster"
    r"|(deliver\w*|needed|required|arrive) (by|after)"
)
_TIMED = rf"{_BOUND}|times?|hours|arriv\w+|availab\w+|when|\w*zeit(en)?|heures?|horas?|h?orario|\w*tijd"
_SIDES = {
    "ready": "ready|released?",
    "closes": rf"{UNTIL}|by|before|latest|late|last|deadline|due|cut ?off|bis",
    "opens": rf"{FROM}|after|earliest|early|ab|von",
}
_STAY = r"duration|dur|dwell|minutes|mins?|(service|svc|stop|unload\w*|loading|handling|site) time|\w*dauer"
_LOAD = r"weight|wt|volume|vol|cube|loads?|qty|quantity|quantities|demand|pieces|pcs|cases|cartons|packages"
_LOAD += r"|crates|units|\w*gewicht|menge|volumen|poids|peso"
_SKILL = (
    r"skills?|skillset|special(i?ty|i?ties)|capabilit\w+|certifi\w+|qualifi\w+|vehicle (features?|req\w*)"
)
_KIND = r"requirements?|requires|required|equipment|(vehicle|truck|van) (type|class|size)"
_DRIVER = r"drivers?|assigned|assignee|vehicles?|van|truck|route|tour|courier|technician|fahrer|chauffeur"
_YES = frozenset({"x", "y", "yes", "true", "1", "ja", "oui", "si", "sí", "✓"})
_SAMPLE = 200  # cells that a column is judged by


def unread_warning(header: str, cure: str) -> str:
    return f"The column {header!r} is not used. {cure}; otherwise {column_flag(OTHER, header)} silences this."


def is_about(warning: str, header: str) -> bool:
    """Whether the warning says that this column is not used."""
    return warning.startswith(f"The column {header!r} is not used. ")


def warn_of_unread(table: Table, columns: Columns) -> None:
    """Those that would count whatever the vehicles are."""
    read = {name: [table.header[column] for column in found] for name, found in columns.items()}
    timed = [_clocks(table, column) for name in _TIMES for column in columns.get(name, ())]
    for column in unused(table, columns):
        header, cells = table.header[column], _filled([row.cells[column] for row in table.rows])
        if not table.headed and cells:
            table.warnings.append(f"With no header, {header} is not used; add a header or pass --column.")
        elif (
            cells
            and not _is_no_rule(table, header, cells)
            and (meanings := _resembled(header, cells, columns))
        ):
            if meanings[0] in _TIMES and timed and _clocks(table, column) in timed:  # the same, with its date
                continue
            table.warnings.append(
                unread_warning(header, _misfit(meanings, cells) + _cure(header, meanings, read))
            )


def unread_in_force(
    spare: Mapping[str, Cells],
    read: Mapping[str, str],
    skills: Collection[str],
    vehicles: Collection[str],
    units: Sequence[str],
    ranked: bool,
) -> list[str]:
    """Those that would count with these vehicles. ``spare`` has the cells under each free header."""
    warnings = []
    taken = {name: [header] for name, header in read.items()}
    for header, cells in spare.items():
        sample, cure = _filled(cells), ""
        if not sample or header.startswith("#"):
            continue
        if key_of(header) in map(key_of, skills) and any(text_of(cell).lower() in _YES for cell in sample):
            cure = f"It is called like a skill. For it to count, write {header!r} in a column called needs"
        elif skills and _holds_skills(header, sample, skills):
            both = taken.get("needs", [])
            cure = f"If it holds {_HOLDS['needs']}, pass {column_flag('needs', '+'.join([*both, header]))}"
        elif not skills and _says(header, "skills?|skillset|vehicle features?|specialty names"):
            known = split_header(header)[0] in _MEANINGS["needs"].spellings or _is_called(header, "needs")
            cure = "No vehicle has skills. For it to count, give the vehicles file a column called skills"
            cure += "" if known else f", and pass {column_flag('needs', header)}"
        elif len(vehicles) > 1 and not _says(header, _RECORD) and _holds_vehicles(header, sample, vehicles):
            cure = _cure(header, ["vehicle"], taken)
        elif ranked and _says(header, r"priority|prio|urgent|urgency|importance"):
            cure = _cure(header, ["priority"], taken)
        elif key_of(header) in _MEANINGS["priority"].spellings and all(
            map(readable_by(parse_priority), sample)
        ):
            cure = "It counts only with --best-effort, where it decides which stops are left out"
        elif units and _holds_loads(header, sample):
            cure = _load_cure(header, units, taken)
        if cure:
            warnings.append(unread_warning(header, cure))
    return warnings


def _says(header: str, words: str) -> bool:
    return bool(re.search(rf"\b(?:{words})\b", words_of(header)))


def _is_called(header: str, name: str) -> bool:
    return is_patterned(header, _MEANINGS[name].pattern)


def _sample(cells: Sequence[_Item]) -> Sequence[_Item]:
    """Spread over the list, which may be sorted."""
    return cells[:: len(cells) // _SAMPLE + 1]


def _filled(cells: Cells) -> Cells:
    given = [cell for cell in cells if cell is not None and (not isinstance(cell, str) or cell.strip(" -"))]
    return [cell for cell in _sample(given) if not is_blank(cell)]


def _half(cells: Cells, test: Callable[[object], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _is_no_rule(table: Table, header: str, cells: Cells) -> bool:
    """What has happened binds nothing, and neither do the times of an earlier plan."""
    if header.startswith("#"):
        return True
    if table.fixed and key_of(header) in (
        "time",
        "desc",
    ):  # when a GPS recorded a point, or a plan reaches it
        return not _half(cells, is_hours)
    own = ("arrive", "start", "leave", "waitmin", "latemin", "legmin")
    if key_of(header).removeprefix("plan") in own:
        return {"arrive", "leave"} <= {key_of(other).removeprefix("plan") for other in table.header}
    return _says(header, _RECORD) and not _says(header, _DEMANDED) and not _half(cells, _is_span)


def _clocks(table: Table, column: int) -> list[object]:
    cells = (row.cells[column] for row in _sample(table.rows))
    return [parse_clock(cell) if is_clock(cell) else text_of(cell) for cell in cells]


def _resembled(header: str, cells: Cells, columns: Columns) -> list[str]:
    """The meanings that the column may have, if it looks like a rule."""
    key = split_header(header)[0]
    called = [
        name
        for name in (*_TIMES, "service", "prize", "demand")
        if key in _MEANINGS[name].loose_keys or key in _MEANINGS[name].spellings or _is_called(header, name)
    ]
    numbers = any(re.search(r"\d", text_of(cell)) for cell in cells)
    if any(key in meaning.spellings for meaning in DAY_MEANINGS) and not _half(cells, _is_time):
        return []
    if key in _MEANINGS["ready"].spellings:  # it is known later whether that counts
        return []
    if ("service" in called or _says(header, _STAY)) and _half(cells, _MEANINGS["service"].fits):
        return ["service"]
    if _half(cells, _is_date):
        due = {*called} & {*_TIMES} or (_says(header, _BOUND) and not _says(header, _NO_CLOCK))
        return ["date"] if due else []
    if _holds_times(header, cells, bool({*called} & {*_TIMES})):
        if _half(cells, _is_span) or ("window" in called and not _half(cells, is_clock)):
            return ["window"]
        side = next((name for name, words in _SIDES.items() if name in called or _says(header, words)), None)
        return [side] if side else ["closes", "opens"]
    if numbers and (lost := [name for name in called if name == "service" or not columns.get(name)]):
        return lost[:1]
    follows = r"depends on|dependenc\w+|must follow|preceded by|(visit|deliver|serve|comes?) after"
    return ["after"] if _says(header, follows) else []


def _holds_times(header: str, cells: Cells, called: bool) -> bool:
    if _half(cells, lambda cell: _is_time(cell) or _is_span(cell)):
        return True
    texts = [text_of(cell).lower() for cell in cells]
    if not called and (_says(header, f"{_MONEY}|{_NO_CLOCK}|{_LOAD}|kg") or names_a_currency(header)):
        return False
    if called or _says(header, _TIMED):
        parts = r"\d|\b([ap]\.?m|morning|afternoon|evening|noon|asap|(vor|nach)mittags?)\b"
        bound = called or _says(header, _BOUND)
        timely = (
            is_clock(cell) or is_window(cell) or re.search(r"\d:\d\d|\d{10}|^\D+$", text_of(cell))
            for cell in cells
        )
        return any(
            re.search(parts, text) and (bound or fits) for text, fits in zip(texts, timely, strict=True)
        )
    # 09.30 and 0930 are as often prices and codes, so all must be round times of a working day.
    hour, minute = r"(0?[5-9]|1\d|2[0-2])", "(00|15|30|45)"
    return all(re.fullmatch(rf"{hour}\.{minute}", text) for text in texts) or (
        all(re.fullmatch(hour + minute, text) for text in texts) and any(text[0] == "0" for text in texts)
    )


def _is_date(cell: object) -> bool:
    """A spreadsheet gives a date as its midnight."""
    return bool(DATE.fullmatch(re.sub(r"[ T]00:00(:00)?$", "", text_of(cell))))


def _is_time(cell: object) -> bool:
    text = text_of(cell).lower()
    clear = re.search(r":|\d ?[ap]\.?m|\d ?uhr|\dh\d\d|noon|midday", text)
    return bool(clear) and not re.match(r"0?0:(?!00)", text) and is_clock(cell)


def _is_span(cell: object) -> bool:
    """Even one that would be refused, such as 9-5 or Mon-Fri 9:00-17:00."""
    text = text_of(cell).lower()
    if is_hours(cell) or re.fullmatch(r"([6-9]|1[01]) ?[-–] ?[1-6]", text):
        return True
    return len(text) < 60 and is_range(cell) and len(re.findall(r"\d:\d\d|\d ?[ap]m\b", text)) > 1


def _misfit(meanings: Sequence[str], cells: Cells) -> str:
    """A cell that would be refused, so that it can be mended first."""
    if meanings[0] not in (*_TIMES, "service"):
        return ""
    fits = readable_by(parse_ranges) if meanings[0] == "window" else _MEANINGS[meanings[0]].fits
    odd = next((text_of(cell) for cell in cells if not fits(cell)), None)
    return f"It has {odd[:40]!r}, which is not clearly a time. " if odd else ""


def _cure(header: str, meanings: Sequence[str], read: Mapping[str, Sequence[str]]) -> str:
    """Windows in several columns are alternatives, so the column that is read has to make way."""
    name, *others = meanings
    rivals = {"window": _TIMES, "opens": (name, "window"), "closes": (name, "window")}.get(name, (name,))
    displaced = [other for rival in rivals for other in read.get(rival, ())]
    cure = f"If it holds {_HOLDS[name]}, pass {column_flag(name, header)}"
    if displaced:
        cure += f" {column_flag(OTHER, '+'.join(displaced))} to read it instead"
    return cure + "".join(f", or for {_HOLDS[other]}, {column_flag(other, header)}" for other in others)


def _holds_skills(header: str, cells: Cells, skills: Collection[str]) -> bool:
    """Skills may be numbers, as amounts are, so only a word among them tells."""
    words = {skill for skill in skills if not skill.isdecimal()}

    def names_one(cell: object) -> bool:
        return any(label in words or words & {*re.split("[ /+&]", label)} for label in labels_of(cell))

    exact = any(words.intersection(labels_of(cell)) for cell in cells)
    flags = all(text_of(cell).lower() in {*_YES, "no", "n", "false", "0"} for cell in cells)
    return exact or _half(cells, names_one) or _says(header, _SKILL) or (_says(header, _KIND) and not flags)


def _holds_vehicles(header: str, cells: Cells, vehicles: Collection[str]) -> bool:
    names = {name.casefold() for name in vehicles}
    found = [text for cell in cells if (text := text_of(cell).casefold()) in names]
    if _says(header, _DRIVER):
        return bool(found) or _says(header, "assigned|assignee")
    return 2 * sum(not text.isdecimal() for text in found) >= len(cells)


def _holds_loads(header: str, cells: Cells) -> bool:
    sounds = _says(header, _LOAD) or key_of(header) in _MEANINGS["demand"].loose_keys
    sounds = sounds or any(closeness(header, unit) for unit in COMMON_UNITS if len(unit) > 1)
    return (
        sounds and not _says(header, "price|cost|id|no|number|ref") and _half(cells, readable_by(parse_load))
    )


def _load_cure(header: str, units: Sequence[str], read: Mapping[str, Sequence[str]]) -> str:
    if _says(header, r"pick ?up|collect\w*|returns?"):
        return _cure(header, ["collect"], read)
    if BARE in units:
        return _cure(header, ["demand"], read)
    return (
        "To limit it too, end its header with a unit, as in 'Volume (m3)', and give a capacity in that unit"
    )

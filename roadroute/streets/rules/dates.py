"""Dates and seasons as mappers write them, restated in the one form that the reader of hours gets right."""

import calendar
import datetime as dt
import re

_NAMES = "January February March April May June July August September October November December"
_MONTHS = [name[:3] for name in _NAMES.split()]
MONTH = "|".join(_MONTHS)
_YEAR = r"(?:19|20)\d\d"
_MONTH_NAME = re.compile(
    rf"(?<![a-z])({'|'.join(_NAMES.split())}|Sept|{MONTH})(?![a-z])\.?", re.IGNORECASE | re.ASCII
)
_Y, _D, _M = rf"(?P<y>{_YEAR})", r"(?P<d>\d\d?)", r"(?P<m>0?[1-9]|1[0-2])"
_NAMED = rf"(?P<m>{MONTH})"
_OTHER_ORDERS = [
    # In "Nov-Mar 2000-0600" there is no year, but the hours of a night.
    re.compile(rf"(?<![\w:.]){form}(?!\w|[:.]\d| (?:{MONTH})|-\d{{4}}(?![-/.]\w))")
    for form in (
        rf"{_Y}[-/.]{_M}[-/.]{_D}",
        rf"{_D}\.{_M}\.{_Y}",
        rf"{_Y}-{_NAMED}-{_D}",
        rf"(?:{_D}\.? )?{_NAMED} {_Y}",
        rf"{_NAMED} {_D},? {_Y}",
    )
]
_DATE = rf"(?:({_YEAR}) ?)?({MONTH})(?: ?(\d\d?)(?!\d|[:.]\d|-\d\d?\b))?"
_CLOCK = r" (\d\d?:\d\d)"
_SPAN = re.compile(rf"{_DATE}-{_DATE}")
_TIMED_SPAN = re.compile(rf"{_DATE}{_CLOCK}-{_DATE}{_CLOCK}")
_SINCE = re.compile(rf"(?:from |since |(?=.*[-+]$))({_YEAR} (?:{MONTH}))( \d\d?)?[-+]?", re.IGNORECASE)
_UNTIL = re.compile(rf"^(?:until |till |-)(?={_YEAR} (?:{MONTH}))", re.IGNORECASE)
WHOLE_SPAN = re.compile(rf"{_YEAR} (?:{MONTH}) \d\d-{_YEAR} (?:{MONTH}) \d\d")
# North of the tropics: the first and last month in which a season may hold, and in which it surely does.
_SEASONS = {
    "winter": ((10, 5), (1, 2)),
    "spring": ((2, 6), (4, 4)),
    "summer": ((4, 10), (7, 8)),
    **dict.fromkeys(("autumn", "fall"), ((8, 12), (10, 10))),
}
_SEASON = re.compile(rf"\b(?:{'|'.join(_SEASONS)})\b", re.IGNORECASE | re.ASCII)
_TROPIC = 23.5


def with_plain_dates(text: str) -> str:
    """Each span that has a year, as ``2024 Mar 01-2024 Jun 30``. The text has no spaces round its dashes."""
    text = _MONTH_NAME.sub(lambda name: name[1][:3].title(), text)
    for order in _OTHER_ORDERS:
        text = order.sub(_year_first, text)
    if since := _SINCE.fullmatch(text):
        return f"{since[1]}{since[2] or ' 01'}+"
    if timed := _TIMED_SPAN.fullmatch(text):
        return _with_clock_times(timed)
    return _SPAN.sub(_whole_days, _UNTIL.sub("1900 Jan 01-", re.sub(r"(?i)^from ", "", text)))


def season_readings(text: str, lat: float) -> set[str]:
    """The text with its seasons as months, at their longest and at their shortest."""

    def months(season: str, extent: int) -> str:
        return "-".join(_MONTHS[(n - 1 + 6 * (lat < 0)) % 12] for n in _SEASONS[season.lower()][extent])

    def reading(extent: int) -> str:
        return _SEASON.sub(lambda season: months(season[0], extent), text)

    return {reading(0), reading(1)} if abs(lat) > _TROPIC else {text}


def _year_first(date: re.Match[str]) -> str:
    month = _MONTHS[int(date["m"]) - 1] if date["m"].isdigit() else date["m"]
    return f"{date['y']} {month}" + (f" {int(date['d']):02}" if date["d"] else "")


def _ends(*parts: str | None) -> tuple[dt.date, dt.date] | None:
    """From the year, month and day of both ends. An end without a year lies within a year of the other."""
    year, month, day, last_year, last_month, last_day = parts
    if not (known := year or last_year):
        return None
    first = (_MONTHS.index(month or "") + 1, int(day or 1))
    last = (_MONTHS.index(last_month or "") + 1, int(last_day or 31))
    wraps = last < first
    return _date(int(year or int(known) - wraps), *first), _date(int(last_year or int(known) + wraps), *last)


def _date(year: int, month: int, day: int) -> dt.date:
    return dt.date(year, month, min(max(day, 1), calendar.monthrange(year, month)[1]))


def _written(*dates: dt.date) -> str:
    return "-".join(f"{date.year} {_MONTHS[date.month - 1]} {date.day:02}" for date in dates)


def _whole_days(span: re.Match[str]) -> str:
    if not (ends := _ends(*span.groups())):
        return span[0]
    return _written(*ends) if ends[0] <= ends[1] else "?"  # which of its years is the slip cannot be told


def _with_clock_times(span: re.Match[str]) -> str:
    ends, begin, end = _ends(*span.group(1, 2, 3, 5, 6, 7)), span[4], span[8]
    if not ends or ends[0] > ends[1]:
        return span[0]
    (first, last), day = ends, dt.timedelta(days=1)
    if first == last:
        return f"{_written(first)} {begin}-{end}"
    between = [f"{_written(first + day, last - day)} 00:00-24:00"] if last - first > day else []
    closing = [f"{_written(last)} 00:00-{end}"] if end.strip("0:") else []
    return ", ".join([f"{_written(first)} {begin}-24:00", *between, *closing])

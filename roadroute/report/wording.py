"""Figures and foreign text, as people read them."""

import math
import re
from collections.abc import Iterable, Sequence

from roadroute.clock import DAY_S

METRES = {"km": 1000.0, "miles": 1609.344}
_FOOT_M = 0.3048
# Control codes could drive a terminal or break XML, and direction overrides reorder the rest of a line.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")


def one_line(text: object) -> str:
    """Text from a user or from the map, with nothing in it but visible characters and spaces."""
    return _UNSHOWABLE.sub(" ", str(text))


def distance(metres: float, units: str) -> str:
    if units == "miles":
        miles = metres / METRES[units]
        return f"{metres / _FOOT_M:.0f} ft" if miles < 0.1 else f"{miles:,.1f} mi"
    return f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1000:,.1f} km"


def apportioned(parts: Sequence[float], total: int) -> list[int]:
    """Each part rounded up or down so that they add up to the total: the largest remainders go up."""
    whole = [math.floor(part + 1e-6) for part in parts]
    order = sorted(range(len(parts)), key=lambda index: (not parts[index], whole[index] - parts[index]))
    for index in order[: max(total - sum(whole), 0)]:
        whole[index] += 1
    return whole


def distances(parts_m: Sequence[float], units: str) -> list[str]:
    """Distances that add up to their total as it is shown, if all are shown in the same unit."""
    if all(distance(metres, units).endswith(("km", "mi")) for metres in parts_m):
        tenth_m = METRES[units] / 10
        total = round(10 * round(sum(parts_m) / METRES[units], 1))
        tenths = apportioned([metres / tenth_m for metres in parts_m], total)
        parts_m = [tenth_m * number + 1e-6 for number in tenths]
    return [distance(metres, units) for metres in parts_m]


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def minute(seconds: float) -> int:
    """The minute that a clock shows."""
    return round(seconds) // 60


def between(start_s: float, end_s: float) -> str:
    """A duration that is the difference of the two times as they are shown."""
    seconds = end_s - start_s
    return duration(seconds if seconds < 60 else 60 * (minute(end_s) - minute(start_s)) or seconds)


def clock(seconds: float) -> str:
    """``08:04``, and ``00:30+1`` on the next day, as in a timetable."""
    days, minutes = divmod(minute(seconds), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f"{days:+}" if days else "")


def windows(spans: Iterable[tuple[float, float]]) -> str:
    texts = []
    for opens, closes in spans:
        if math.isfinite(opens) and math.isfinite(closes):
            texts.append(f"{clock(opens % DAY_S)}-{clock(closes % DAY_S)}")
        elif math.isfinite(opens):
            texts.append(f"from {clock(opens % DAY_S)}")
        elif math.isfinite(closes):
            texts.append(f"by {clock(closes % DAY_S)}")
    return ", ".join(dict.fromkeys(texts))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(value: float) -> str:
    """A load or a prize."""
    return f"{round(value, 3) + 0.0:,.3f}".rstrip("0").removesuffix(".")


def money(value: float) -> str:
    return f"{value:,.2f}"

"""Priorities, in numbers or in words, as weights whose sum is to be as large as can be."""

from collections.abc import Sequence

from roadroute.stops.cells.quantities import parse_amount
from roadroute.stops.cells.text import text_of
from roadroute.stops.tables.vocabulary import key_of

Priority = float | str | None
_SPELLINGS = {
    "high": "hoch haute alta hoog wysoki",
    "normal": "medium mittel normale moyenne media normaal normalny",
    "low": "niedrig basse baja bassa baixa laag niski",
}
_LEVELS = {word: level for level, words in _SPELLINGS.items() for word in (level, *words.split())}


def parse_priority(value: object, mark: str | None = None) -> float | str:
    """A number, or one of high, normal and low."""
    try:
        return _LEVELS.get(key_of(text_of(value))) or parse_amount(value, mark)
    except ValueError:
        raise ValueError(f"{text_of(value)!r} is not high, normal, low or a number from 0 up") from None


def weigh(priorities: Sequence[Priority]) -> list[float]:
    """One high outranks all the rest together, and one normal all lows, which count only as stops.

    A blank is normal. Among numbers, normal is 0.
    """
    numbered = any(not isinstance(each, str | None) for each in priorities)
    normal = float("low" in priorities and not numbered)
    words: dict[Priority, float] = {"high": 0.0, "normal": normal, None: normal, "low": 0.0}
    weights = [words[each] if isinstance(each, str | None) else each for each in priorities]
    high = sum(weights) + 1
    return [high if each == "high" else weight for each, weight in zip(priorities, weights, strict=True)]

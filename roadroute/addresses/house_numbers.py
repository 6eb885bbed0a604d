"""House numbers: 12, 12a, 12 B, 12-14, 226 1/2, 12 bis, 12к2."""

import re
from dataclasses import dataclass, field

from roadroute.maps.houses.spelling import fold

_LETTER = r"[^\W\d_]"
_BLOCK = r"(?:,? ?(?:к|корп|корпус|с|стр|строение)\.? ?\d+| к[а-я]\b)"
NUMBER = (
    rf"\d{{1,6}}(?!\d|st\b|nd\b|rd\b|th\b)"
    rf"(?: 1/2|[а-я]?{_BLOCK}+|(?: ?-? ?(?:bis|ter|{_LETTER})(?!{_LETTER}))?"
    rf"(?: ?[-/] ?\d{{1,6}}[a-zа-я]?\b)?)"
)
_WIDEST_RANGE = 40


@dataclass(frozen=True, order=True)
class HouseNumber:
    """A number with its suffix, or a range from ``first`` to ``last``."""

    first: int
    last: int
    suffix: str
    written: str = field(default="", compare=False, repr=False)  # 37-35 is no range in Queens

    def __str__(self) -> str:
        return self.written or f"{self.first}{f'-{self.last}' * (self.last != self.first)}{self.suffix}"

    @classmethod
    def of(cls, text: str) -> "HouseNumber":
        """From folded text that matches `NUMBER`."""
        _, digits, rest = re.split(r"(\d+)", text, maxsplit=1)
        first = int(digits)
        if second := re.fullmatch(r" ?- ?(\d+)", rest):
            # 29-27 is a range written backwards; 147-26 and 12-3 are one house, or a flat in it.
            if -4 <= int(second[1]) - first <= _WIDEST_RANGE:
                return cls(min(first, int(second[1])), max(first, int(second[1])), "", text)
            return cls(first, first, f"-{second[1]}")
        return cls(first, first, re.sub(r"[ .,-]|(?<=к)орп(?:ус)?|(?<=с)тр(?:оение)?", "", rest))

    def overlaps(self, other: "HouseNumber") -> bool:
        """Whether the two share a number, suffixes aside."""
        return not set(self.numbers).isdisjoint(other.numbers)

    @property
    def numbers(self) -> range:
        return range(self.first, self.last + 1, 2 if (self.last - self.first) % 2 == 0 else 1)


def numbers_in(tag: str) -> list[HouseNumber]:
    """The numbers in an ``addr:housenumber``, which may list several or add a floor."""
    first, *others = (part.strip() for part in fold(tag).split(","))
    found = [re.search(NUMBER, first), *(re.fullmatch(NUMBER, part) for part in others)]
    return [HouseNumber.of(number[0]) for number in found if number]

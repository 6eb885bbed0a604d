"""A stop as the user gave it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

ClockWindow = tuple[float | None, float | None]  # seconds after midnight; None is unbounded


@dataclass(frozen=True)
class Stop:
    """A place to visit: an address or a position, and what must hold there."""

    name: str = ""
    address: str | None = None
    lat: float | None = None
    lon: float | None = None
    opens: str | None = None
    closes: str | None = None
    service: float | None = None  # minutes; None takes the default of the settings
    prize: float | None = None
    demand: float | None = None
    after: tuple[str, ...] = ()  # names of the stops that come first
    group: str | None = None
    row: int | None = None  # in the user's file, as their editor numbers it
    source: Mapping[str, object] = field(default_factory=dict)  # the user's whole row, by column

    @property
    def windows(self) -> tuple[ClockWindow, ...]:
        """The windows as written; one may close before it opens, across midnight."""
        return ()

    @property
    def title(self) -> str:
        """What to call the stop on a map or sheet."""
        return self.name or self.address or f"{self.lat:.5f}, {self.lon:.5f}"

    @property
    def label(self) -> str:
        """What to call the stop in a message."""
        return self.title if self.row is None else f"row {self.row} ({self.title})"


@dataclass(frozen=True)
class StopList:
    """The stops of one list, and how it was read."""

    stops: tuple[Stop, ...]
    columns: Mapping[str, str] = field(default_factory=dict)  # meaning -> the column(s) taken for it
    warnings: tuple[str, ...] = ()
    path: Path | None = None

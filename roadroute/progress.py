"""How the library, which prints nothing, tells a listener what it is doing."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A step under way and, while solving, the best objective and bound so far."""

    message: str
    objective: float | None = None
    bound: float | None = None
    notice: bool = False  # worth keeping on screen, as a wait for a busy server is


Listener = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The listener that ignores everything."""

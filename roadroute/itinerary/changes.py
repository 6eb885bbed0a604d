"""How a plan differs from the one that it was made from."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DriverChanges:
    """Stops go by their names."""

    name: str
    available: bool  # whether the vehicle is still in the fleet
    started: int  # stops that were done or under way
    added: tuple[str, ...]
    cancelled: tuple[str, ...]
    left_out: tuple[str, ...]
    taken_over: tuple[tuple[str, str], ...]  # each stop, and the vehicle that had it
    handed_over: tuple[tuple[str, str], ...]  # each stop, and the vehicle that has it
    reordered: bool  # the stops that stay
    former_depart_s: float | None
    depart_s: float | None
    former_finish_s: float | None
    finish_s: float | None


@dataclass(frozen=True, kw_only=True)
class Changes:
    keep: str | None
    now_s: float | None
    constrained: bool  # something was kept, so that a proof covers only the plans that keep it
    drivers: tuple[DriverChanges, ...]

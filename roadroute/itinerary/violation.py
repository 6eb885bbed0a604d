"""A rule that a checked plan breaks."""

from dataclasses import dataclass

from roadroute.stops.stop import Stop


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Violation:
    """A rule that a checked plan breaks.

    Attributes
    ----------
    stop, vehicle : str or None
        Their names, where the rule concerns one.
    rule : str
        Such as ``"window"``, ``"capacity"`` or ``"max_duty"``.
    by : float or None
        The excess, where the rule has a measure.
    unit : str or None
        That of ``by``: ``"s"``, ``"m"``, ``"stops"``, ``"reloads"``, ``"money"`` or a unit of load.
    reason : str
        The same in words.
    """

    rule: str
    reason: str
    by: float | None = None
    unit: str | None = None
    vehicle: str | None = None
    at: Stop | None = None

    @property
    def stop(self) -> str | None:
        return self.at.title if self.at else None

    def __repr__(self) -> str:
        return f"<Violation of {self.rule}: {self.stop or self.vehicle or 'the plan'} {self.reason}>"

"""Settings for the rules of the working day.

Those that a vehicles file or a stop list can also give stay as written, and are read as its cells are.
"""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from roadroute.settings.section import Section
from roadroute.settings.tour import optional_clock

DAY_FLAGS = {"minimize": "day", "best_effort": True, "traffic": "typical"}  # make `day` of `plan`
ALIASES = {"break": "breaks", "break_": "breaks", "from": "from_"}  # these flags are keywords of Python


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _texts(value: object) -> object:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


Written = Annotated[str | None, BeforeValidator(_text)]


class DaySettings(Section):
    best_effort: bool = Field(
        False, description="Leave out what does not fit: serve the most priority, then the most stops."
    )
    balance: Literal["hours", "stops"] | None = Field(
        None, description="hours or stops: make the longest duty, or the largest count, as small as can be."
    )
    depart_by: Annotated[float | None, BeforeValidator(optional_clock)] = Field(
        None, description="With minimize: day, the latest time to leave. Empty for any."
    )
    max_stops: int | None = Field(None, ge=1, description="The most stops that a vehicle serves.")
    max_distance: Written = Field(None, description="The furthest that a vehicle goes, such as 120km.")
    max_duty: Written = Field(None, description="The longest from leaving to finishing, such as 8h.")
    breaks: Annotated[tuple[str, ...], BeforeValidator(_texts)] = Field(
        (), description="Such as [30min 11:00-12:00, 45min after 4.5h]: in a window, or by so much driving."
    )
    reload: Written = Field(None, description="Minutes to reload at the start. Empty for one trip each.")
    setup: Written = Field(None, description="Minutes spent once for the stops at one place, as in parking.")
    late_cost: float | None = Field(
        None, ge=0, description="Lets windows be missed, at this cost for each minute."
    )

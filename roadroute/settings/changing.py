"""Settings for planning again from an earlier plan."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from roadroute.settings.section import Section
from roadroute.settings.tour import optional_clock


def _path_or_plan(value: object) -> object:
    return Path(value) if isinstance(value, str | os.PathLike) else value


Keep = Literal["vehicles", "order"]  # a stop's vehicle; or its place in that vehicle's order too


class ChangeSettings(Section):
    from_: Annotated[Any, BeforeValidator(_path_or_plan)] = Field(
        None, description="An earlier plan to start from: its .json, .csv or .xlsx. Also written from."
    )
    keep: Keep | None = Field(
        None, description="Of that plan. vehicles: each stop keeps its driver. order: its place too."
    )
    now: Annotated[float | None, BeforeValidator(optional_clock)] = Field(
        None, description="What that plan had started by this time stays as it was."
    )

"""Settings for the rules of the road."""

from typing import Literal

from pydantic import Field

from roadroute.settings.section import Section


class RoadSettings(Section):
    mode: Literal["drive", "bike", "walk"] = Field("drive", description="drive, bike or walk.")
    curb: bool = Field(False, description="Arrive with the stop on the kerb side, and leave without turning.")
    driving_side: Literal["right", "left"] = Field("right", description="The side that traffic keeps to.")
    max_snap_m: float = Field(500, gt=0, description="A stop further than this from a street is refused.")

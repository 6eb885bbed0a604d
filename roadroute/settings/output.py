"""Settings for the map and the exports."""

import re
from typing import Literal

from pydantic import Field, field_validator

from roadroute.settings.section import Section


class OutputSettings(Section):
    title: str | None = Field(
        default=None, description="The heading of the map and the sheets. Empty for the place."
    )
    units: Literal["km", "miles"] = Field(default="km", description="km or miles, in all that people read.")
    tiles: str | None = Field(
        default=None, description="A tile URL with {z}, {x} and {y}, offered as a map layer."
    )
    tiles_credit: str | None = Field(
        default=None, description="The credit that the tiles' provider asks for."
    )

    @field_validator("tiles")
    @classmethod
    def _is_tile_url(cls, url: str | None) -> str | None:
        if not url:
            return None
        fields = set(re.findall(r"\{(.*?)\}", url.replace("{-y}", "{y}"))) - {"s", "r"}
        if fields != {"z", "x", "y"} or not url.startswith(("http://", "https://")):
            raise ValueError("must be an http(s) URL with {z}, {x} and {y}, and any key filled in")
        return url

"""Settings for the map and the exports."""

from typing import Literal

from pydantic import Field, field_validator

from roadroute.settings.section import Section


class OutputSettings(Section):
    title: str | None = Field(None, description="The heading of the map and the sheets. Empty for the place.")
    units: Literal["km", "miles"] = Field("km", description="km or miles, in all that people read.")
    tiles: str | None = Field(None, description="A tile URL with {z}, {x} and {y}, offered as a map layer.")
    tiles_credit: str | None = Field(None, description="The credit that the tiles' provider asks for.")

    @field_validator("tiles")
    @classmethod
    def _is_tile_url(cls, url: str | None) -> str | None:
        if url and not (
            url.startswith(("http://", "https://")) and all(p in url for p in ("{z}", "{x}", "y}"))
        ):
            raise ValueError("must be an http(s) URL that holds {z}, {x} and {y}")
        return url

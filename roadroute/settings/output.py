"""Settings for the map and the exports."""

from pydantic import Field

from roadroute.settings.section import Section


class OutputSettings(Section):
    tiles: str | None = Field(None, description="A tile URL with {z}, {x} and {y}, offered as a map layer.")

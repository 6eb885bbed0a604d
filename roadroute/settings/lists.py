"""Settings for reading stop lists."""

from pydantic import Field

from roadroute.settings.section import Section


class ListSettings(Section):
    columns: dict[str, str] = Field({}, description="Which column holds what, such as {name: Customer}.")
    sheet: str | None = Field(None, description="The sheet of a workbook, or the layer of a GIS file.")
    encoding: str | None = Field(None, description="The encoding of a text file. Empty to detect it.")

"""Settings for Nominatim, Overpass and the cache."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from roadroute.settings.section import Section


class ServiceSettings(Section):
    nominatim_url: str = Field("https://nominatim.openstreetmap.org", description="The geocoder.")
    overpass_url: str = Field("https://overpass-api.de/api", description="Its base, ending in /api.")
    geocoder: Literal["auto", "local"] = Field("auto", description="local never sends out an address.")
    offline: bool = Field(False, description="Use only the cache.")
    cache_dir: Path | None = Field(None, description="Empty for the user's own cache folder.")

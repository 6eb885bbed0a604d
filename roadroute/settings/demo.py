"""The bundled demo: its files, and the settings that it overrules."""

from pathlib import Path

DEMO_MAP = Path(__file__).parent.parent / "data" / "helsinki.osm.pbf"
DEMO_STOPS = DEMO_MAP.with_name("helsinki_stops.csv")
# A settings file may describe the user's own lists, and the demo never asks a service.
DEMO_FLAGS = {"geocoder": "local", "offline": True, "columns": {}, "sheet": None, "encoding": None}

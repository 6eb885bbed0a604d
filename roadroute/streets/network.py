"""The legal road network of one mode, ready for stops to be put on it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from roadroute.arrays import Floats
from roadroute.geo.trace import BackdropStreet
from roadroute.maps import data as map_data
from roadroute.maps.data import MapData, pack, unpack
from roadroute.settings.roads import RoadSettings
from roadroute.streets.closures import Closures, find_closures
from roadroute.streets.regions import Regions, find_regions
from roadroute.streets.restrictions import forbidden_runs
from roadroute.streets.rules.avoiding import areas_of
from roadroute.streets.rules.conditional import resolved
from roadroute.streets.rules.hours import Period
from roadroute.streets.segments import Layout, lay_out
from roadroute.streets.turns import Turns, legal_turns

FORMAT = 8  # goes up with any change to the arrays or to the rules, so that cached networks are built again
_SNAP_SETTINGS = {"curb", "warn_snap_m", "max_snap_m"}


@dataclass(frozen=True, eq=False)
class Network:
    layout: Layout
    turns: Turns
    regions: Regions
    closures: Closures
    lacks_tags: bool = False  # as its map does

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        west, south, east, north = self.layout.boxes
        return float(west.min()), float(south.min()), float(east.max()), float(north.max())

    def same_streets(self, other: "Network") -> bool:
        """Whether the same moves are legal, and take as long. They may be closed for other reasons."""
        pieces = (self.layout, other.layout), (self.turns, other.turns), (self.regions, other.regions)
        pairs = ((getattr(a, f.name), getattr(b, f.name)) for a, b in pieces for f in fields(a))
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays, which NumPy stores without pickle."""
        pieces = (self.layout, self.turns, self.regions, self.closures)
        values = {field.name: getattr(piece, field.name) for piece in pieces for field in fields(piece)}
        return pack({**values, "lacks_tags": self.lacks_tags}, FORMAT)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The inverse of `to_arrays`. Raises ValueError or KeyError on anything else."""
        values = unpack(arrays, FORMAT)
        pieces: list[Any] = [Layout, Turns, Regions, Closures]
        layout, turns, regions, closures = (
            piece(*(values[f.name] for f in fields(piece))) for piece in pieces
        )
        return cls(layout, turns, regions, closures, values["lacks_tags"])

    def backdrop(self, west: float, south: float, east: float, north: float) -> tuple[BackdropStreet, ...]:
        """The streets that reach into a box."""
        layout = self.layout
        left, bottom, right, top = layout.boxes
        inside = (right >= west) & (left <= east) & (top >= south) & (bottom <= north)
        return tuple(
            BackdropStreet(layout.line(2 * s), layout.street_name(s), layout.kinds[layout.kind[s]])
            for s in np.flatnonzero(inside).tolist()
        )

    def junctions(self) -> Floats:
        """(lat, lon) rows: the junctions and dead ends of the main part at which a stop can be served."""
        layout = self.layout
        main = self.turns.segment[self.regions.part == 0]
        main = main[layout.stoppable[main // 2] & (np.bincount(layout.source)[layout.source[main]] != 2)]
        main = main[np.unique(layout.source[main], return_index=True)[1]]
        points = layout.start[main // 2 + main % 2] - main % 2
        return np.column_stack([layout.lat[points], layout.lon[points]])


def build_network(data: MapData, settings: RoadSettings, period: Period | None = None) -> Network:
    """Apply to a map the rules of the road that hold in a period, by default the whole of a working day."""
    data = resolved(data, settings, period or Period())
    layout = lay_out(data, settings)
    turns = legal_turns(layout, forbidden_runs(data, layout, settings.mode), settings)
    return Network(layout, turns, find_regions(layout, turns), find_closures(data, settings), data.lacks_tags)


def network_key(settings: RoadSettings) -> str:
    """A text that differs whenever the same map would give another network."""
    rules = {name: getattr(settings, name) for name in RoadSettings.model_fields.keys() - _SNAP_SETTINGS}
    rules["areas"] = areas_of(settings)
    digest = hashlib.sha256(json.dumps(_as_floats(rules), sort_keys=True).encode()).hexdigest()
    return f"{settings.mode}-{map_data.FORMAT}.{FORMAT}-{digest[:16]}"


def _as_floats(value: Any) -> Any:
    """A default of 8 and a given 8.0 are the same setting."""
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    return float(value) if isinstance(value, int) else value

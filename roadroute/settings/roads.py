"""Settings for the rules of the road."""

import difflib
import os
import re
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from roadroute.settings.section import Section
from roadroute.settings.sizes import DIMENSIONS

Mode = Literal["drive", "truck", "bike", "walk"]
MOTORISED = ("drive", "truck")
AVOIDABLE = ("tolls", "motorways", "unpaved", "ferries")
_AVOID_WORDS = {"toll": "tolls", "motorway": "motorways", "highways": "motorways", "ferry": "ferries"}
_USUAL_SIZE = {
    "drive": {"height": 1.9, "width": 1.9, "length": 4.8, "weight": 2.0},
    "truck": {"height": 3.6, "width": 2.5, "length": 9.0, "weight": 12.0},
}
LORRY_OVER_T = 3.5  # as road signs have it
_Speeds = dict[str, Annotated[float, Field(ge=0.1, le=300)]]
_KMH: dict[str, dict[str, float]] = {
    "drive_kmh": {
        "motorway": 110,
        "motorway_link": 60,
        "trunk": 80,
        "trunk_link": 50,
        "primary": 55,
        "primary_link": 40,
        "secondary": 50,
        "secondary_link": 35,
        "tertiary": 40,
        "tertiary_link": 30,
        "unclassified": 35,
        "residential": 30,
        "living_street": 10,
        "service": 15,
        "track": 15,
        "road": 30,
        "ferry": 15,
        "other": 10,
    },
    "bike_kmh": {"cycleway": 18, "track": 12, "path": 12, "pedestrian": 10, "ferry": 15, "other": 16},
    "walk_kmh": {"steps": 2.5, "ferry": 15, "other": 5},
}
_CLASSES = sorted({"footway", "bridleway", "corridor", *(kind for kmh in _KMH.values() for kind in kmh)})


def parse_avoid(value: object) -> tuple[str, ...]:
    """Kinds of road and GeoJSON files, from a list or from a text with commas."""
    found = set()
    for item in value if isinstance(value, list | tuple | set | frozenset) else [value or ""]:
        whole = os.path.isfile(str(item))  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        for part in [str(item)] if whole else map(str.strip, re.split("[,;]", str(item))):
            word = _AVOID_WORDS.get(part.lower(), part.lower())
            if word in AVOIDABLE or word.endswith((".geojson", ".json")):
                found.add(word if word in AVOIDABLE else part)
            elif word not in ("", "no", "none", "nothing"):
                raise ValueError(f"{part!r} is not {', '.join(AVOIDABLE)} or a .geojson file")
    return tuple(sorted(found))


class Profile(NamedTuple):
    """The settings in which the road rules of one vehicle can differ from another's."""

    mode: Mode
    height: float | None = None
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    avoid: tuple[str, ...] = ()

    def __str__(self) -> str:
        sizes = [
            kind.phrase.format(size) for name, kind in DIMENSIONS.items() if (size := getattr(self, name))
        ]
        return ", ".join([self.mode, *sizes, *(f"avoiding {what}" for what in self.avoid)])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What whoever routes this vehicle must be told."""
        if self.mode != "drive" or (self.weight or 0) <= LORRY_OVER_T:
            return ()
        return (
            f"A vehicle of {self.weight:g} t is not taken for a lorry, so it may be sent where lorries are "
            f"banned. Those bans apply over {LORRY_OVER_T} t. To keep to them, make it a truck (mode truck).",
        )


class RoadSettings(Section):
    mode: Mode = Field("drive", description="drive, truck, bike or walk.")
    height: float | None = Field(None, description="Metres, or as 8ft6in. Empty for 1.9, or a truck's 3.6.")
    width: float | None = Field(None, description="Metres. Empty for 1.9, or a truck's 2.5.")
    length: float | None = Field(None, description="Metres. Empty for 4.8, or a truck's 9.")
    weight: float | None = Field(
        None, description="Tonnes laden, or as 7500kg. Empty for 2, or a truck's 12."
    )
    avoid: Annotated[tuple[str, ...], BeforeValidator(parse_avoid)] = Field(
        (),
        description="Any of tolls, motorways, unpaved, ferries and GeoJSON files of areas. They are closed, "
        "unless a stop cannot be served otherwise.",
    )
    curb: bool = Field(False, description="Arrive with the stop on the kerb side, and leave without turning.")
    driving_side: Literal["right", "left"] = Field("right", description="The side that traffic keeps to.")
    u_turns: Literal["stops", "junctions"] = Field(
        "stops", description="stops: only at stops and dead ends. junctions: also there, for u_turn_s."
    )
    service_roads: Literal["stops", "through"] = Field(
        "stops", description="stops: driven only to reach or leave a stop. through: like any street."
    )
    private_roads: bool = Field(False, description="Use private roads and gates to reach or leave a stop.")
    ferries: bool = Field(True, description="Take ferries.")
    warn_snap_m: float = Field(100, ge=0, description="A stop further than this from its street is flagged.")
    max_snap_m: float = Field(500, gt=0, description="A stop further than this from a street is refused.")
    drive_kmh: _Speeds = Field(_KMH["drive_kmh"], description="By road class, where no limit is tagged.")
    truck_top_kmh: float = Field(
        85, ge=1, le=300, description="A truck goes as a car does, up to this speed."
    )
    bike_kmh: _Speeds = Field(_KMH["bike_kmh"], description="By road class; a lower tagged limit holds.")
    walk_kmh: _Speeds = Field(_KMH["walk_kmh"], description="By road class.")
    speed_factor: float = Field(1, ge=0.01, le=10, description="Scales all road speeds: 0.7 for a slow day.")
    signal_s: float = Field(8, ge=0, description="Seconds lost at a traffic signal.")
    turn_s: float = Field(3, ge=0, description="Seconds lost turning to the kerb side at a junction.")
    cross_turn_s: float = Field(6, ge=0, description="Seconds lost turning across oncoming traffic.")
    u_turn_s: float = Field(20, ge=0, description="Seconds lost turning a car round, other than at a stop.")
    boarding_s: float = Field(600, ge=0, description="Seconds lost waiting for a ferry and boarding it.")

    @property
    def needs_tags(self) -> tuple[str, ...]:
        """The settings in use that a map cannot honour if it `lacks_tags`."""
        names = ("height", "width", "length", "weight", "avoid", "date")
        return ("mode truck",) * (self.mode == "truck") + tuple(n for n in names if getattr(self, n, None))

    @property
    def profile(self) -> Profile:
        return Profile(*(getattr(self, name) for name in Profile._fields))

    @property
    def motorised(self) -> bool:
        return self.mode in MOTORISED

    @property
    def size(self) -> dict[str, float]:
        """Metres and tonnes. Bikes and walkers have only the dimensions that are given."""
        given = {name: size for name in DIMENSIONS if (size := getattr(self, name))}
        return _USUAL_SIZE.get(self.mode, {}) | given

    @field_validator(*DIMENSIONS, mode="before")
    @classmethod
    def _in_any_unit(cls, given: object, info: ValidationInfo) -> float | None:
        dimension = DIMENSIONS[str(info.field_name)]
        try:
            return None if given is None else dimension.of_vehicle(given)
        except ValueError as error:
            raise ValueError(f"{error}; write it like {dimension.example}") from None

    @field_validator(*_KMH)
    @classmethod
    def _over_defaults(cls, given: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        for kind in given:
            if kind not in _CLASSES:
                nearest = difflib.get_close_matches(kind, _CLASSES, n=1, cutoff=0)[0]
                raise ValueError(f"{kind!r} is not a road class; the nearest is {nearest!r}")
        return {**_KMH[str(info.field_name)], **given}

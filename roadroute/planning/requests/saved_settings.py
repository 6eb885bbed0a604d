"""The settings that time and price a plan, as plain values that are saved with it and read again."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, get_type_hints

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from roadroute.errors import InputError
from roadroute.settings import Settings
from roadroute.settings.day import DaySettings
from roadroute.settings.roads import RoadSettings
from roadroute.settings.tour import Budget, TourSettings
from roadroute.settings.traffic import TrafficSettings
from roadroute.stops.stop import Stop
from roadroute.stops.vehicles.reading import VehicleSpec

FLEET = "fleet"  # the vehicles of a file, which may be gone by the time of a check
_SECTIONS = (TourSettings, DaySettings, RoadSettings, TrafficSettings)
NAMES = (*(name for section in _SECTIONS for name in section.model_fields), "columns")
_ALWAYS = ("minimize", "traffic", "mode", "depart")
_CLOCKS = ("depart", "depart_by", "return_by")
_ENDS = ("start", "end")


def terms_of(settings: Settings, specs: Sequence[VehicleSpec] = ()) -> dict[str, object]:
    """But for a few, only those that differ from their defaults."""
    usual = Settings.model_validate({})
    names = [n for n in NAMES if n in _ALWAYS or getattr(settings, n) != getattr(usual, n)]
    terms = {
        name: _written(name, getattr(settings, name)) for name in names if not (specs and name == "vehicles")
    }
    return terms | ({FLEET: [_record(spec) for spec in specs]} if specs else {})


def settings_in(terms: Mapping[str, object]) -> dict[str, Any]:
    """A plan from elsewhere sets no service, and names no file of vehicles."""
    known = {name: value for name, value in terms.items() if name in NAMES}
    return {name: value for name, value in known.items() if name != "vehicles" or isinstance(value, int)}


def fleet_in(terms: Mapping[str, Any]) -> tuple[VehicleSpec, ...]:
    hints = get_type_hints(VehicleSpec) if terms.get(FLEET) else {}

    def read(name: str, value: Any) -> Any:
        if name in _ENDS:
            return value if value == "anywhere" else Stop(**value)
        return TypeAdapter(hints[name]).validate_python(value)

    try:
        records = terms.get(FLEET, ())
        return tuple(VehicleSpec(**{name: read(name, v) for name, v in each.items()}) for each in records)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError("The vehicles saved with the plan cannot be read. Pass --vehicles.") from error


def _written(name: str, value: Any) -> object:
    if name in _CLOCKS:
        minutes, seconds = divmod(round(value), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, Budget):
        unit = {"distance": "m", "time": "s"}.get(value.measure or "", "")
        return f"{value.amount:.6f}".rstrip("0").removesuffix(".") + unit
    return to_jsonable_python(value)


def _record(spec: VehicleSpec) -> dict[str, object]:
    def plain(value: object) -> object:
        if not isinstance(value, Stop):
            return to_jsonable_python(value)
        return {
            name: v for name in ("name", "address", "lat", "lon") if (v := getattr(value, name)) is not None
        }

    values = {field.name: getattr(spec, field.name) for field in fields(spec)}
    return {name: plain(value) for name, value in values.items() if value not in (None, float("inf"))}

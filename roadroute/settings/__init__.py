"""Settings: defaults, then a settings file, then flags or keywords. Validated once."""

import difflib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from roadroute.errors import InputError, listing
from roadroute.settings.changing import ChangeSettings
from roadroute.settings.day import ALIASES, DaySettings
from roadroute.settings.lists import ListSettings
from roadroute.settings.output import OutputSettings
from roadroute.settings.roads import RoadSettings
from roadroute.settings.section import Section
from roadroute.settings.services import ServiceSettings
from roadroute.settings.tour import SolveSettings, TourSettings
from roadroute.settings.traffic import TrafficSettings

AnySection = TypeVar("AnySection", bound=Section)


class Settings(
    TourSettings,
    DaySettings,
    ChangeSettings,
    SolveSettings,
    ListSettings,
    RoadSettings,
    TrafficSettings,
    ServiceSettings,
    OutputSettings,
):
    """Every setting, under one flat set of names."""

    @property
    def asks_for_day(self) -> bool:
        """Whether a setting of the working day is given. Its columns must then be readable."""
        given = (getattr(self, name) != field.default for name, field in DaySettings.model_fields.items())
        return self.minimize == "day" or isinstance(self.capacity, str) or any(given)


def gather(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, on top of the settings file that their ``config`` names. None means not given."""
    values = _unaliased({name: value for name, value in options.items() if value is not None})
    config = values.pop("config", None)
    if config is None:
        return values
    from roadroute.settings.file import read_config

    if not isinstance(config, str | os.PathLike):
        raise InputError("config must be the path of a settings file.")
    return _merged(_unaliased(read_config(Path(config))), values)


def _unaliased(given: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for alias, value in given.items():
        name = ALIASES.get(alias, alias)
        if values.get(name) in (None, [], ()):
            values[name] = value
        elif value:
            raise InputError(
                f"{name} is set twice, once as {min(a for a in given if ALIASES.get(a) == name)}."
            )
    return values


def _merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    known = Settings.model_fields
    values = {name: value for name, value in below.items() if value is not None or name not in known}
    for name, value in above.items():
        both = isinstance(value, Mapping) and isinstance(values.get(name), Mapping) and name != "capacity"
        values[name] = {**values[name], **value} if both else value
    return values


def validate(section: type[AnySection], values: Mapping[str, Any]) -> AnySection:
    """Raises one InputError that names every setting at fault."""
    try:
        return section.model_validate(values)
    except ValidationError as error:
        raise InputError(listing("These settings cannot be used:", _faults(section, error))) from None


def _faults(section: type[Section], error: ValidationError) -> Iterator[str]:
    for fault in error.errors():
        name = ".".join(str(part) for part in fault["loc"])
        if fault["type"] == "extra_forbidden":
            near = difflib.get_close_matches(str(fault["loc"][-1]), _names_beside(section, fault["loc"]), n=1)
            yield f"{name} is not a setting" + (f"; did you mean {near[0]}?" if near else "")
        else:
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            yield f"{name} is {fault['input']!r}: {cause}" if name else cause


def _names_beside(section: Any, location: tuple[int | str, ...]) -> list[str]:
    for part in location[:-1]:
        field = getattr(section, "model_fields", {}).get(part)
        section = field and field.annotation
    return list(getattr(section, "model_fields", ()))

"""What a day's place and rules mean, given what the command line said."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from roadroute.app.days import DayStep
from roadroute.app.schemas import Rules
from roadroute.clock import format_clock
from roadroute.errors import InputError
from roadroute.loading import StreetMap, names_a_file, open_streets
from roadroute.progress import silent
from roadroute.settings import Settings, validate
from roadroute.settings.changing import ChangeSettings
from roadroute.settings.day import DAY_FLAGS
from roadroute.settings.demo import DEMO_FLAGS, DEMO_MAP
from roadroute.settings.roads import AVOIDABLE, parse_avoid

DEMO = "Central Helsinki (demo)"
DEMO_RULES = {"vehicles": 2, "max_stops": 5, "service": 5}
_PATH = re.compile(r"^([/~.]|[a-z]:)|\\|://|/\.\.", re.IGNORECASE)  # Biel/Bienne is a town


@dataclass(frozen=True)
class Launch:
    """The only source of paths: a request can choose among these, and name none."""

    folder: Path
    options: Mapping[str, Any] = field(default_factory=dict)  # the settings file and the flags
    place: str | None = None
    map_file: Path | None = None

    @property
    def places(self) -> list[str]:
        return [*filter(None, [self.place]), DEMO]

    @property
    def book(self) -> Path:
        return Path(self.options.get("address_book") or self.folder / "address-book.csv").expanduser()

    def placed(self, step: DayStep, name: str) -> DayStep:
        name = name.strip()
        if name == step.place:
            return step
        if not name:
            raise InputError("The place is empty. Give a name such as 'Vaduz, Liechtenstein'.")
        if name not in self.places and (_PATH.search(name) or names_a_file(name)):
            raise InputError(
                "Give the name of a place, such as 'Vaduz, Liechtenstein'. "
                "To use a map file, start the app with it: roadroute app FILE."
            )
        return step.but(place=name, map_file=self.map_file if name == self.place else None, found=None)

    def streets(self, step: DayStep) -> StreetMap:
        if step.place is None:
            raise InputError("Name the place first.")
        file = DEMO_MAP if step.place == DEMO else step.map_file
        streets = open_streets(file, Settings.model_validate({}), silent) if file else StreetMap(step.place)
        streets.name = step.place
        return streets

    def settings(self, step: DayStep) -> Settings:
        values = {name: v for name, v in self.options.items() if name not in ChangeSettings.model_fields}
        values |= DAY_FLAGS | {"model": "auto"}
        if step.place == DEMO:
            values |= DEMO_FLAGS
        areas = [each for each in parse_avoid(values.get("avoid")) if each not in AVOIDABLE]
        values |= step.rules
        if "avoid" in step.rules:
            values["avoid"] = [*areas, *step.rules["avoid"]]
        if step.columns:
            values["columns"] = step.columns
        if step.sheet is not None:
            values["sheet"] = step.sheet
        values["address_book"] = self.book if self.book.is_file() and self.book.stat().st_size else None
        return validate(Settings, values)


def shown_rules(settings: Settings) -> Rules:
    values = {name: getattr(settings, name) for name in Rules.model_fields}
    for name in ("depart", "depart_by", "return_by"):
        values[name] = None if values[name] is None else format_clock(values[name])[:5]
    values["date"] = settings.date and settings.date.isoformat()
    values["vehicles"] = None if isinstance(settings.vehicles, Path) else settings.vehicles or 1
    values["avoid"] = [each for each in settings.avoid if each in AVOIDABLE]
    values["breaks"] = list(settings.breaks)
    return Rules.model_construct(**values)

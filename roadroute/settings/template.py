"""The text of ``config.yaml``, printed by ``python -m roadroute.settings.template``."""

import json
import textwrap

from roadroute.settings.changing import ChangeSettings
from roadroute.settings.day import DaySettings
from roadroute.settings.file import FORMAT
from roadroute.settings.lists import ListSettings
from roadroute.settings.output import OutputSettings
from roadroute.settings.roads import RoadSettings
from roadroute.settings.section import Section
from roadroute.settings.services import ServiceSettings
from roadroute.settings.tour import SolveSettings, TourSettings
from roadroute.settings.traffic import TrafficSettings

_SECTIONS: dict[str, type[Section]] = {
    "The tour": TourSettings,
    "The working day": DaySettings,
    "Planning again": ChangeSettings,
    "Solving": SolveSettings,
    "Stop lists": ListSettings,
    "Rules of the road": RoadSettings,
    "Traffic": TrafficSettings,
    "Services and the cache": ServiceSettings,
    "The map and the exports": OutputSettings,
}
_HEAD = f"""\
# Every setting of roadroute, at its default. Keep the lines that you change.
# The command reads ./config.yaml, or the file given with --config. Flags override it.

# The version of this file's format.
format: {FORMAT}"""


def template() -> str:
    blocks = [_HEAD]
    for title, section in _SECTIONS.items():
        blocks.append(f"# ---- {title} ".ljust(80, "-"))
        for name, field in section.model_fields.items():
            comment = textwrap.fill(field.description or "", 100, initial_indent="# ", subsequent_indent="# ")
            blocks.append(f"{comment}\n{name}:{_value(field.default)}")
    return "\n\n".join(blocks) + "\n"


def _value(default: object) -> str:
    if default is None:
        return ""
    if isinstance(default, dict) and default:
        return "".join(f"\n  {key}:{_value(value)}" for key, value in default.items())
    plain = isinstance(default, str) and not default[:1].isdigit()
    return f" {default if plain else json.dumps(default)}"


if __name__ == "__main__":
    print(template(), end="")

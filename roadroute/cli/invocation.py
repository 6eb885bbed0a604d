"""The flags of one command, sorted into settings, stops and what to do with the result."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from roadroute.errors import InputError
from roadroute.settings import Settings, gather, validate

_DEFAULT_CONFIG = Path("config.yaml")


@dataclass(frozen=True)
class Invocation:
    settings: Settings
    flagged: frozenset[str]  # the settings that came from flags
    extra_stops: tuple[str, ...]
    outputs: tuple[Path, ...]
    as_json: bool
    open_map: bool
    options: Mapping[str, Any]  # the settings as flagged, and ``config``


def read_flags(flags: dict[str, Any]) -> Invocation:
    values = dict(flags)
    stops, outputs = values.pop("stop", ()), tuple(Path(path) for path in values.pop("out", ()))
    as_json, open_map = bool(values.pop("json")), bool(values.pop("open", None))
    values["columns"] = _columns(values.pop("column", ())) or None
    values["breaks"] = values.pop("break", None) or None
    values["avoid"] = values.get("avoid") or None
    flagged = frozenset(name for name, value in values.items() if value is not None and name != "config")
    if values["config"] is None and _DEFAULT_CONFIG.is_file():
        values["config"] = _DEFAULT_CONFIG
    return Invocation(validate(Settings, gather(values)), flagged, stops, outputs, as_json, open_map, values)


def _columns(pairs: tuple[str, ...]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        meaning, equals, header = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"Write --column as MEANING=HEADER, such as name=Customer, not {pair!r}.")
        columns[meaning] = f"{columns[meaning]}+{header}" if meaning in columns else header
    return columns


def print_json(result: object) -> None:
    click.echo(json.dumps(result, allow_nan=False))

"""The command that checks a given plan."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from roadroute.cli.invocation import read_flags
from roadroute.cli.planning import present
from roadroute.errors import InfeasibleError
from roadroute.planning.checking.checker import check_plan
from roadroute.planning.checking.given import read_given
from roadroute.planning.plan import Plan
from roadroute.progress import Listener
from roadroute.settings import Settings, gather, validate
from roadroute.stops.stop import parse_stop


def run_check(place: str, file: str, flags: dict[str, Any]) -> None:
    compare, day, own_terms = flags.pop("compare"), flags.pop("day"), flags.pop("saved_terms")
    call = read_flags(flags)

    def settle(options: Mapping[str, Any]) -> Settings:
        return validate(Settings, gather(options))

    def make(listener: Listener, outputs: Sequence[Path]) -> Plan:
        extra = [parse_stop(text) for text in call.extra_stops]
        given = read_given(file, call.options, settle, day=day, saved_terms=own_terms, extra=extra)
        return check_plan(place, given, listener, outputs, compare)

    if present(make, call).violations:
        click.get_current_context().exit(InfeasibleError.exit_code)

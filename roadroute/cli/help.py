"""A command's ``--help``, with its options under headings and the common ones first."""

from collections.abc import Collection
from typing import Any

import click

_SECTIONS = {
    "Common options": "--vehicles --capacity --depot --depart --return-by --service --time-limit "
    "--out --open",
    "The stop list": "--stop --column --sheet --encoding --address-book",
    "Vehicles and streets": "--mode --height --width --length --weight --avoid --curb --traffic --date",
    "The working day": "--break --reload --setup --end --depart-by --max-stops --max-distance --max-duty",
    "What counts as best": "--minimize --cost-per-km --cost-per-hour --late-cost --balance --budget "
    "--best-effort",
    "Changing a plan": "--from --keep --now",
    "Solving": "--model --solver --no-reduce",
}
_GENERAL = "--offline --json --config -h --help"
_FEW = 12  # options, which are read more quickly as one list


class SectionedCommand(click.Command):
    """``refuses`` names shared flags of no use here. They still parse, so that an error can say why."""

    def __init__(self, *args: Any, refuses: Collection[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._refuses = refuses

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            option.opts[0]: record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            and option.opts[0] not in self._refuses
            and (record := option.get_help_record(ctx))
        }
        sections = {"Options": list(records)} if len(records) <= _FEW else _sections(records)
        for title, flags in sections.items():
            if flags:
                with formatter.section(title):
                    formatter.write_dl([records[flag] for flag in flags])


def _sections(flags: Collection[str]) -> dict[str, list[str]]:
    """Flags that no heading names are the command's own, and come first."""
    listed = {
        title: [flag for flag in names.split() if flag in flags]
        for title, names in (_SECTIONS | {"General": _GENERAL}).items()
    }
    own = [flag for flag in flags if not any(flag in section for section in listed.values())]
    return {"Options": own} | listed

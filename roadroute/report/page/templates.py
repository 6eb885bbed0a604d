"""The files in ``assets``, as text or as templates that escape whatever they are given."""

from functools import cache
from importlib.resources import files

import jinja2

from roadroute.report import findings, hours, lines, links, summary, wording


def asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


@cache
def environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    made.globals |= {"summary": summary, "wording": wording, "links": links}
    made.globals |= {"lines": lines, "findings": findings, "hours": hours}
    return made
